//! The graph that is searched: the product of the system with the trace monitors of its properties.
//!
//! In the vector of a state, position `n` holds the part of object `n`. The words of any packed
//! objects come next. If there are trace monitors, one more position holds a number that says which
//! of them are armed.

use std::sync::{Mutex, MutexGuard, PoisonError};

use index_vec::{IndexVec, index_vec};
use indexmap::IndexSet;
use rustc_hash::FxHashMap;

use super::discovery::{Candidate, Discovery};
use super::tree::{Change, Cursor, Item, Key, Tree};
use super::visited::mix;
use crate::semantics::cached::{Catalog, Stepper};
use crate::semantics::{Incident, Start, State};
use crate::system::{Expr, Message, ObjectId, Target, TraceMonitor, interaction_order};

/// The number of one combination of armed and disarmed trace monitors.
type ArmedId = u32;

/// A goal that is reached in a state that satisfies a condition.
pub(super) struct StateGoal<'a> {
    pub goal: usize,
    condition: &'a Expr,
    stable_only: bool,
}

/// A goal that is reached by a message that a trace monitor forbids.
struct TraceGoal<'a> {
    goal: usize,
    monitor: &'a TraceMonitor,
}

/// What one message does to the trace monitors.
struct Observation {
    armed: ArmedId,
    reached_goals: Vec<usize>,
}

/// What the threads of one search share. Goals are known by their place in the list of targets.
pub(super) struct Space<'a> {
    pub catalog: &'a Catalog<'a>,
    pub conditions: Vec<StateGoal<'a>>,
    /// For each object, the places of the conditions that mention it.
    pub conditions_on: IndexVec<ObjectId, Vec<usize>>,
    monitors: Vec<TraceGoal<'a>>,
    /// For each `ArmedId`, whether each of `monitors` is armed.
    combinations: Mutex<IndexSet<Vec<bool>>>,
    pub tree: Tree,
}

impl<'a> Space<'a> {
    pub fn new(catalog: &'a Catalog<'a>, targets: &[&'a Target]) -> Self {
        let mut conditions = Vec::new();
        let mut monitors = Vec::new();
        for (goal, target) in targets.iter().enumerate() {
            match target {
                Target::State {
                    condition,
                    stable_only,
                } => conditions.push(StateGoal {
                    goal,
                    condition,
                    stable_only: *stable_only,
                }),
                Target::Forbidden(monitor) => monitors.push(TraceGoal { goal, monitor }),
            }
        }
        let mut conditions_on = index_vec![Vec::new(); catalog.system.objects.len()];
        for (index, goal) in conditions.iter().enumerate() {
            for object in goal.condition.objects_read() {
                conditions_on[object].push(index);
            }
        }
        let tree = tree_for(catalog, !monitors.is_empty());
        Self {
            catalog,
            conditions,
            conditions_on,
            monitors,
            combinations: Mutex::default(),
            tree,
        }
    }

    /// The position of the trace monitors, which comes after those of the objects.
    #[inline]
    pub fn monitor_position(&self) -> usize {
        self.catalog.packing.vector_length()
    }

    fn combinations(&self) -> MutexGuard<'_, IndexSet<Vec<bool>>> {
        self.combinations
            .lock()
            .unwrap_or_else(PoisonError::into_inner)
    }

    fn number_combination(&self, is_armed: Vec<bool>) -> ArmedId {
        self.combinations().insert_full(is_armed).0 as ArmedId
    }

    fn combination(&self, armed: ArmedId) -> Vec<bool> {
        self.combinations()[armed as usize].clone()
    }

    fn armed_at_start(&self) -> ArmedId {
        let is_armed = self.monitors.iter().map(|goal| goal.monitor.starts_armed);
        self.number_combination(is_armed.collect())
    }

    fn observe(&self, before: ArmedId, message: Message) -> Observation {
        let mut combination = self.combination(before);
        let mut reached_goals = Vec::new();
        for (TraceGoal { goal, monitor }, is_armed) in self.monitors.iter().zip(&mut combination) {
            if monitor.observe(is_armed, message) {
                reached_goals.push(*goal);
            }
        }
        Observation {
            armed: self.number_combination(combination),
            reached_goals,
        }
    }
}

/// A tree over the positions of a vector, in a shape that keeps its tables small.
fn tree_for(catalog: &Catalog, has_monitors: bool) -> Tree {
    // Objects that interact change together, so the tree is smallest if they are neighbours.
    let mut items = Vec::new();
    for object in interaction_order(catalog.system) {
        items.push(Item::Position(object.index()));
        if let Some(layout) = catalog.packing.layout(object)
            && !layout.pending.is_empty()
        {
            items.push(Item::Tuple(layout.pending.clone()));
        }
    }
    if has_monitors {
        items.push(Item::Position(catalog.packing.vector_length()));
    }
    let layouts = catalog.packing.layouts();
    let words: Vec<_> = layouts
        .map(|layout| Item::Tuple(layout.committed.clone()))
        .collect();
    if words.is_empty() {
        return Tree::new(items.split_at(items.len() / 2).into());
    }
    // Committed words take very many values, and so would every node above them. So they go on top.
    let (left, right) = words.split_at(words.len().div_ceil(2));
    items.extend_from_slice(right);
    Tree::new([left, &items])
}

/// One thread's position in the space: the state that it has loaded, and the moves from there.
pub(super) struct Walker<'a> {
    pub stepper: Stepper<'a>,
    cursor: Cursor,
    armed: ArmedId,
    /// The results of `Space::observe`, which takes a lock.
    observations: FxHashMap<(ArmedId, Message), Observation>,
    /// The goals of trace monitors that observed moves have reached. The caller empties it.
    pub reached_goals: Vec<usize>,
}

impl<'a> Walker<'a> {
    pub fn new(space: &Space<'a>) -> Self {
        let conditions = space.conditions.iter().map(|goal| goal.condition);
        Self {
            stepper: Stepper::new(space.catalog, conditions),
            cursor: Cursor::new(&space.tree),
            armed: 0,
            observations: FxHashMap::default(),
            reached_goals: Vec::new(),
        }
    }

    #[inline]
    pub fn load(&mut self, space: &Space, key: Key) {
        let objects = space.catalog.system.objects.len();
        self.cursor.load(&space.tree, key, &mut |position, value| {
            if position < objects {
                self.stepper.load(ObjectId::new(position), value);
            } else if position < space.monitor_position() {
                self.stepper.load_word(position, value);
            } else {
                self.armed = value;
            }
        });
    }

    pub fn armed(&self) -> ArmedId {
        self.armed
    }

    /// The loaded vector. It has the position of the trace monitors even if there are none.
    pub fn vector(&self) -> Vec<u32> {
        [self.stepper.current(), &[self.armed]].concat()
    }

    /// Loads what `vector` gave, if no object is packed.
    ///
    /// The tree does not learn of it, so go back to the earlier vector before any use of a key.
    pub fn load_vector(&mut self, vector: &[u32]) {
        self.stepper.load_all(vector);
        self.armed = vector[vector.len() - 1];
    }

    /// The key of the loaded state after `changes`. `None` if a table is full.
    pub fn key_after(&mut self, space: &Space, changes: &[Change]) -> Option<Key> {
        self.cursor.fold(&space.tree, changes.iter().copied())
    }

    /// What the condition at `index` of the space shows in the loaded state.
    #[inline]
    pub fn test_condition(
        &mut self,
        space: &Space,
        index: usize,
        is_stable: bool,
    ) -> Option<Discovery> {
        let condition = &space.conditions[index];
        if condition.stable_only && !is_stable {
            return None;
        }
        match self.stepper.condition(index) {
            Ok(false) => None,
            Ok(true) => Some(Discovery::Goal(condition.goal)),
            Err(_) => Some(Discovery::Undefined(condition.goal)),
        }
    }

    /// Whether the stepper has found a move or a failure.
    pub fn has_step(&self) -> bool {
        !self.stepper.moves.is_empty() || !self.stepper.failures.is_empty()
    }

    /// What it means that the loaded state has no step. `is_bounded` says if one waits for room.
    pub fn dead_end(&self, is_bounded: bool) -> Option<Incident> {
        if is_bounded {
            Some(Incident::Starved)
        } else if self.stepper.has_finished() {
            None
        } else {
            Some(Incident::Deadlock)
        }
    }

    /// Loads `key`, and returns the plain state of the system in it.
    pub fn state(&mut self, space: &Space, key: Key) -> State {
        self.load(space, key);
        space.catalog.state(self.stepper.current())
    }

    /// The loaded state, whose key is `key`, in a form that sorts alike in every run.
    pub fn candidate(&mut self, space: &Space, key: Key) -> Candidate {
        let mut fingerprint = self.stepper.fingerprint();
        if !space.monitors.is_empty() {
            for is_armed in space.combination(self.armed) {
                fingerprint = mix(fingerprint ^ u64::from(is_armed));
            }
        }
        Candidate { fingerprint, key }
    }

    /// The key of `state`, which `start` leads to. `None` if a table is full.
    pub fn initial_key(&mut self, space: &Space, start: &Start, state: &State) -> Option<Key> {
        let mut vector = space.catalog.number_state(state);
        if !space.monitors.is_empty() {
            let mut armed = space.armed_at_start();
            for message in start.messages() {
                let observation = space.observe(armed, message);
                armed = observation.armed;
                self.reached_goals.extend(observation.reached_goals);
            }
            vector.push(armed);
        }
        self.cursor.fold(&space.tree, Change::all_of(&vector))
    }

    /// What one of the stepper's moves does to the positions of the objects.
    #[inline]
    pub fn object_changes(&self, index: usize) -> impl Iterator<Item = Change> {
        object_changes(&self.stepper, index)
    }

    /// Whether a move has a message that matches a pattern of some trace monitor.
    pub fn is_noticed(&self, space: &Space, index: usize) -> bool {
        let mut is_noticed = false;
        self.stepper
            .messages(&self.stepper.moves[index], |message| {
                is_noticed |= space
                    .monitors
                    .iter()
                    .any(|goal| goal.monitor.notices(message));
            });
        is_noticed
    }

    /// Shows a move to the trace monitors, and returns the change to their position, if any.
    #[inline(always)]
    pub fn observe(&mut self, space: &Space, index: usize) -> Option<Change> {
        // Most searches have no monitors, and should not pay a call for each move.
        if space.monitors.is_empty() {
            return None;
        }
        self.observe_messages(space, index)
    }

    fn observe_messages(&mut self, space: &Space, index: usize) -> Option<Change> {
        let mut armed = self.armed;
        let step = &self.stepper.moves[index];
        self.stepper.messages(step, |message| {
            let observation = self
                .observations
                .entry((armed, message))
                .or_insert_with(|| space.observe(armed, message));
            armed = observation.armed;
            self.reached_goals
                .extend_from_slice(&observation.reached_goals);
        });
        (armed != self.armed).then_some(Change {
            position: space.monitor_position(),
            value: armed,
        })
    }

    /// Observes a move, and returns the key after it. `None` if a table is full.
    pub fn successor(&mut self, space: &Space, index: usize) -> Option<Key> {
        let monitor_change = self.observe(space, index);
        let words = self.stepper.word_changes(&self.stepper.moves[index]).iter();
        let changes = object_changes(&self.stepper, index)
            .chain(words.map(|&(position, value)| Change { position, value }))
            .chain(monitor_change);
        self.cursor.fold(&space.tree, changes)
    }
}

/// Borrows only the stepper, which leaves a walker's cursor free to fold the changes.
#[inline]
fn object_changes(stepper: &Stepper, index: usize) -> impl Iterator<Item = Change> {
    let parts = stepper.changes(&stepper.moves[index]);
    parts.iter().map(|&(object, part)| Change {
        position: object.index(),
        value: part,
    })
}
