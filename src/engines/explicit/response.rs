//! The search of one response: all that can follow a stimulus until the system is stable again.
//!
//! It is breadth first, on plain vectors, and notes which of their positions it depends on.
//! [`reduced`](super::reduced) says why those are enough.

use std::collections::BTreeMap;

use indexmap::IndexSet;
use rustc_hash::FxBuildHasher;

use super::discovery::Discovery;
use super::space::{Space, Walker};
use super::tree::Change;
use crate::limits::{Stop, Watchdog};
use crate::semantics::{Incident, Stimulus};
use crate::system::ObjectId;

/// The states of a response may take up this many words. A larger one suits the plain search.
const MAX_WORDS: usize = 1 << 23;
/// What a state takes up beside its vector, roughly.
const WORDS_OF_OVERHEAD: usize = 24;

/// All that the search of the stable states needs to know about a response.
#[derive(PartialEq, Eq, Hash)]
pub(super) struct Outcome {
    /// The other stable states in which it can end, as changes to the state in which it began.
    pub ends: Vec<Vec<Change>>,
    pub discoveries: Vec<Discovery>,
    /// Whether the stimulus could come, even if only to fail.
    pub has_step: bool,
    /// Whether the stimulus had to wait for room.
    pub is_bounded: bool,
}

/// How a state was first reached.
#[derive(Clone, Copy)]
struct Arrival {
    parent: usize,
    /// The object that took the step. No step changes the local state of any other.
    mover: ObjectId,
    /// The number of its local state before the step.
    local_before: u32,
}

/// One response. Its states are known by their places in breadth-first order, so it begins in 0.
#[derive(Default)]
pub(super) struct Response {
    states: IndexSet<Box<[u32]>, FxBuildHasher>,
    /// For each state but the first.
    arrivals: Vec<Arrival>,
    /// Each step, as its target and its source.
    steps: Vec<(usize, usize)>,
    /// The stable states, but for the first.
    ends: Vec<usize>,
    /// The states in which a run can end: by being stable, by a failure, or for lack of a step.
    exits: Vec<usize>,
    /// The nearest state that shows each discovery, or whose step does.
    discoveries: BTreeMap<Discovery, usize>,
    has_step: bool,
    is_bounded: bool,
    /// The positions of the first state on which all this depends, in the order of their first use.
    pub reads: IndexSet<usize, FxBuildHasher>,
}

impl Response {
    /// Searches from the walker's state, which is loaded again afterwards.
    ///
    /// A stable state needs a stimulus, and any other must have none. Only with a watchdog can it
    /// be stopped, which it also is if it is too large.
    pub fn search(
        space: &Space,
        walker: &mut Walker,
        stimulus: Option<Stimulus>,
        watchdog: Option<&Watchdog>,
    ) -> Result<Self, Stop> {
        let mut response = Self::default();
        response.states.insert(walker.vector().into());
        response
            .reads
            .extend(stimulus.map(|stimulus| stimulus.object().index()));
        walker.stepper.log_reads(true);
        let searched = response.visit_all(space, walker, stimulus, watchdog);
        walker.stepper.log_reads(false);
        walker.load_vector(&response.states[0]);
        searched?;
        if let Some(state) = response.nearest_unsettled_state() {
            response.discover(Discovery::Incident(Incident::NeverSettles), state);
        }
        Ok(response)
    }

    fn visit_all(
        &mut self,
        space: &Space,
        walker: &mut Walker,
        stimulus: Option<Stimulus>,
        watchdog: Option<&Watchdog>,
    ) -> Result<(), Stop> {
        if let Some(stimulus) = stimulus {
            walker.stepper.expand_stimulus(stimulus);
            self.exits.push(0);
        } else {
            self.expand(space, walker, 0);
        }
        self.has_step = walker.has_step();
        self.is_bounded = walker.stepper.is_bounded;
        self.follow_steps(space, walker, 0);

        let max_states = MAX_WORDS / (self.states[0].len() + WORDS_OF_OVERHEAD);
        let work_per_step = 200 + 4 * self.states[0].len();
        let mut steps_paid = 0;
        let mut state = 1;
        while state < self.states.len() {
            if let Some(watchdog) = watchdog {
                watchdog.spend(((self.steps.len() - steps_paid + 1) * work_per_step) as u64);
                steps_paid = self.steps.len();
                watchdog.check()?;
                if self.states.len() > max_states || state as u64 > watchdog.max_states {
                    return Err(Stop::Unsuited);
                }
            }
            walker.load_vector(&self.states[state]);
            if walker.stepper.is_stable() {
                self.ends.push(state);
                self.exits.push(state);
            } else {
                self.test_conditions(space, walker, state);
                self.expand(space, walker, state);
                self.follow_steps(space, walker, state);
            }
            state += 1;
        }
        Ok(())
    }

    /// Tests the goals whose values the step into this unstable state may have changed.
    fn test_conditions(&mut self, space: &Space, walker: &mut Walker, state: usize) {
        let arrival = self.arrivals[state - 1];
        if walker.stepper.locals()[arrival.mover.index()] == arrival.local_before {
            return;
        }
        for &index in &space.conditions_on[arrival.mover] {
            if let Some(discovery) = walker.test_condition(space, index, false) {
                self.discover(discovery, state);
            }
        }
    }

    /// Finds the steps of an unstable state, and records what their absence shows.
    fn expand(&mut self, space: &Space, walker: &mut Walker, state: usize) {
        walker.stepper.expand_internal();
        if walker.has_step() {
            return;
        }
        self.exits.push(state);
        if !walker.stepper.is_bounded {
            // Whether this is a deadlock depends on whether every object has finished.
            self.reads.extend(0..space.catalog.system.objects.len());
        }
        if let Some(incident) = walker.dead_end(walker.stepper.is_bounded) {
            self.discover(Discovery::Incident(incident), state);
        }
    }

    /// Records the failures that the stepper has found, and the states after its moves.
    fn follow_steps(&mut self, space: &Space, walker: &mut Walker, state: usize) {
        self.reads.extend(walker.stepper.take_reads());
        for &failure in &walker.stepper.failures {
            self.discover(Discovery::Incident(Incident::Failure(failure)), state);
            self.exits.push(state);
        }
        for index in 0..walker.stepper.moves.len() {
            if walker.is_noticed(space, index) {
                self.reads.insert(space.monitor_position());
            }
            let monitor_change = walker.observe(space, index);
            let mut successor = self.states[state].clone();
            for Change { position, value } in walker.object_changes(index).chain(monitor_change) {
                self.reads.insert(position);
                successor[position] = value;
            }
            let (target, is_new) = self.states.insert_full(successor);
            self.steps.push((target, state));
            if is_new {
                let mover = walker.stepper.moves[index].object;
                self.arrivals.push(Arrival {
                    parent: state,
                    mover,
                    local_before: walker.stepper.locals()[mover.index()],
                });
            }
        }
        for goal in walker.reached_goals.drain(..) {
            self.discover(Discovery::Goal(goal), state);
        }
    }

    fn discover(&mut self, discovery: Discovery, state: usize) {
        self.discoveries.entry(discovery).or_insert(state);
    }

    /// The first state from which no exit can be reached, found by going backwards from the exits.
    fn nearest_unsettled_state(&mut self) -> Option<usize> {
        self.steps.sort_unstable();
        let mut settles = vec![false; self.states.len()];
        let mut pending = std::mem::take(&mut self.exits);
        while let Some(state) = pending.pop() {
            if settles[state] {
                continue;
            }
            settles[state] = true;
            let first = self.steps.partition_point(|&(target, _)| target < state);
            let incoming = self.steps[first..]
                .iter()
                .take_while(|&&(target, _)| target == state);
            pending.extend(incoming.map(|&(_, source)| source));
        }
        settles.iter().position(|&settles| !settles)
    }

    pub fn outcome(&self) -> Outcome {
        let first = &self.states[0];
        let mut ends = Vec::new();
        for &end in &self.ends {
            let changes = Change::all_of(&self.states[end]);
            ends.push(
                changes
                    .filter(|change| change.value != first[change.position])
                    .collect(),
            );
        }
        Outcome {
            ends,
            discoveries: self.discoveries.keys().copied().collect(),
            has_step: self.has_step,
            is_bounded: self.is_bounded,
        }
    }

    /// The states after the first on a shortest way to `vector`, if the response gets there.
    pub fn path_to_state(&self, vector: &[u32]) -> Option<Vec<Box<[u32]>>> {
        Some(self.path_to(self.states.get_index_of(vector)?))
    }

    /// The same, for the state that shows `discovery`.
    pub fn path_to_discovery(&self, discovery: Discovery) -> Option<Vec<Box<[u32]>>> {
        Some(self.path_to(*self.discoveries.get(&discovery)?))
    }

    fn path_to(&self, mut state: usize) -> Vec<Box<[u32]>> {
        let mut path = Vec::new();
        while state > 0 {
            path.push(self.states[state].clone());
            state = self.arrivals[state - 1].parent;
        }
        path.reverse();
        path
    }
}
