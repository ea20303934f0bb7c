//! The search for all reachable states.
//!
//! Without global RTC, no step waits for a stable state, and one saturation finds everything.
//!
//! # From stable state to stable state
//!
//! Under global RTC, a *stimulus* (an input or a time-out) needs the whole system to be stable. As
//! a guard, that would span every level and defeat saturation. So saturation covers only the other
//! steps, and stimuli are applied from outside it, to stable states alone. With `sat` for that
//! saturation, the search first finds the least set `S` that holds
//!
//! - the stable states in `sat(initial)`, and
//! - the stable states in `sat(stimuli(S))`.
//!
//! Every stimulus of every run starts in `S`: the first by the first rule, and each later one by
//! the second. A run has either had no stimulus, or has taken only other steps since its last one.
//! So `sat(initial ∪ stimuli(S))` is exactly the reachable set, unstable states included.
//!
//! This does not assume that the system ever settles. Nor does it assume that only stimuli leave a
//! stable state, which is untrue in an abstraction.

use std::collections::BTreeSet;

use super::budget::Budget;
use super::copying::CopiedValues;
use super::diagrams::{Diagrams, EMPTY, Set};
use super::encoding::{Encoding, encode};
use super::groups::{GroupKind, StepGroup};
use super::levels::Levels;
use super::operations::Operations;
use super::relations::{ByLevel, RelationId, Relations};
use super::rulebook::Rulebook;
use super::schedule::Schedule;
use crate::limits::{Stop, Watchdog};
use crate::semantics::Assumption;
use crate::system::{ObjectId, TraceMonitor};

/// What setting up a search counts as in `Watchdog::spend`.
const WORK_PER_OBJECT: u64 = 20_000;

/// What to search.
pub(super) struct Plan<'a> {
    pub book: &'a Rulebook<'a>,
    pub assumption: Assumption,
    /// The objects that are not hidden, from the top down.
    pub kept: &'a [ObjectId],
    pub trace_monitors: Vec<&'a TraceMonitor>,
    /// The objects that get inputs, if not all do. Such a search proves nothing.
    pub with_inputs: Option<&'a BTreeSet<ObjectId>>,
    pub budget: Budget,
    pub watchdog: &'a Watchdog,
}

impl<'a> Plan<'a> {
    /// For the system as it is, with no trace monitor.
    pub fn whole(
        book: &'a Rulebook<'a>,
        assumption: Assumption,
        budget: Budget,
        watchdog: &'a Watchdog,
    ) -> Self {
        Self {
            book,
            assumption,
            kept: book.order(assumption),
            trace_monitors: Vec::new(),
            with_inputs: None,
            budget,
            watchdog,
        }
    }
}

/// The states that a search has reached, and the steps between them.
pub(super) struct StateSpace<'a> {
    pub operations: Operations<'a>,
    pub schedule: Schedule,
    pub initial: Set,
    /// All reachable states or, if the search was stopped, some of them.
    pub reached: Set,
    /// Why the search ended before it was complete.
    stop: Option<Stop>,
}

impl<'a> StateSpace<'a> {
    /// Searches to the end, or until a limit is met. A space that was stopped can still be counted.
    pub fn explore(plan: &Plan<'a>) -> Result<Self, Stop> {
        let copied_slots = plan.kept.iter().flat_map(|&id| plan.book.copied_by(id));
        let mut copied = CopiedValues::at_start(copied_slots, &plan.book.starts);
        let mut effort = 0;
        loop {
            let mut space = Self::new(plan, &copied)?;
            // All passes share one budget.
            space.operations.diagrams.effort = effort;
            if let Err(stop) = space.reach() {
                space.stop = Some(stop);
                return Ok(space);
            }
            // A new value means that some rule lacked an instance, so steps may have been missed.
            let has_new_values = space.add_copied_values(&mut copied)?;
            if !has_new_values {
                return Ok(space);
            }
            effort = space.operations.diagrams.effort;
        }
    }

    /// A space of just the initial states.
    fn new(plan: &Plan<'a>, copied: &CopiedValues) -> Result<Self, Stop> {
        let system = plan.book.system;
        plan.watchdog
            .spend(WORK_PER_OBJECT * system.objects.len() as u64);
        let mut levels = Levels::new(system, plan.assumption, plan.kept, &plan.trace_monitors);
        let Encoding { mut groups, rules } = encode(plan.book, &levels, plan.assumption, copied)?;
        if let Some(objects) = plan.with_inputs {
            groups.retain(|group| group.kind != GroupKind::Input || objects.contains(&group.actor));
        }
        let mut diagrams = Diagrams::new(plan.watchdog, plan.budget.effort);
        let mut initial = EMPTY;
        for start in &plan.book.starts {
            if let Ok(state) = &start.result {
                let one = diagrams.singleton(&levels.initial_vector(start, state))?;
                initial = diagrams.union(initial, one)?;
            }
        }
        let mut relations =
            Relations::new(levels, plan.assumption, rules, plan.budget.local_states);
        Ok(Self {
            schedule: Schedule::new(groups, &mut relations),
            operations: Operations::new(diagrams, relations),
            initial,
            reached: initial,
            stop: None,
        })
    }

    pub fn levels(&self) -> &Levels<'a> {
        &self.operations.relations.levels
    }

    /// All reachable stable states. If the search was stopped, this fails for the same reason.
    pub fn all_stable_states(&mut self) -> Result<Set, Stop> {
        match self.stop {
            Some(stop) => Err(stop),
            None => self.operations.stable(self.reached),
        }
    }

    /// See `Schedule::union`.
    pub fn union_of(&mut self, keep: impl Fn(&StepGroup) -> bool) -> ByLevel {
        self.schedule.union(&mut self.operations.relations, keep)
    }

    /// See `Schedule::turns`.
    pub fn turns_of(&mut self, keep: impl Fn(&StepGroup) -> bool) -> Vec<ByLevel> {
        self.schedule.turns(&mut self.operations.relations, keep)
    }

    /// Adds the values that the reached states hold in copied slots. Says whether any was new.
    fn add_copied_values(&mut self, copied: &mut CopiedValues) -> Result<bool, Stop> {
        let levels = &self.operations.relations.levels;
        let mut is_new = false;
        // A selection that keeps everything visits every edge.
        let mut visit = |level, value| {
            if let Some((object, local)) = levels.local(level, value) {
                is_new |= copied.add(object, local);
            }
            true
        };
        self.operations.diagrams.select(self.reached, &mut visit)?;
        Ok(is_new)
    }

    fn reach(&mut self) -> Result<(), Stop> {
        let turns = self.turns_of(|group| !group.is_stimulus);
        self.operations
            .saturate_in_rounds(&mut self.reached, &turns, |operations, reached| {
                operations.collect_garbage_if_due(&mut [&mut self.initial, reached])
            })?;
        // This is what makes the set closed, however far the rounds have got.
        let all_but_stimuli = self.union_of(|group| !group.is_stimulus);
        self.operations.saturate_under(all_but_stimuli);
        self.reached = self.operations.saturate(self.reached)?;
        if self.schedule.has_stimuli() {
            self.find_stable_states()?;
            self.add_unstable_states()?;
        }
        Ok(())
    }

    /// Takes `reached` from `sat(initial)` to `S`, in the terms of the overview.
    fn find_stable_states(&mut self) -> Result<(), Stop> {
        self.reached = self.operations.stable(self.reached)?;
        let stimuli = self
            .schedule
            .stimuli_by_object(&mut self.operations.relations);
        // The set is closed once every stimulus in a row has added nothing.
        let mut fruitless = 0;
        for &stimulus in stimuli.iter().cycle() {
            let before = self.reached;
            self.repeat_stimulus(stimulus)?;
            if self.reached == before {
                fruitless += 1;
            } else {
                fruitless = 0;
            }
            self.operations
                .collect_garbage_if_due(&mut [&mut self.initial, &mut self.reached])?;
            if fruitless == stimuli.len() {
                break;
            }
        }
        Ok(())
    }

    /// Adds the stable states that `stimulus` leads to, again and again until there are no more.
    fn repeat_stimulus(&mut self, stimulus: RelationId) -> Result<(), Stop> {
        let operations = &mut self.operations;
        loop {
            let stimulated = operations.image(self.reached, stimulus)?;
            let responses = operations.saturate(stimulated)?;
            let settled = operations.stable(responses)?;
            let grown = operations.diagrams.union(settled, self.reached)?;
            if grown == self.reached {
                return Ok(());
            }
            self.reached = grown;
        }
    }

    /// Takes `reached` from `S` to `sat(initial ∪ stimuli(S))`.
    fn add_unstable_states(&mut self) -> Result<(), Stop> {
        let stimuli = self.union_of(|group| group.is_stimulus);
        let stimulated = self.operations.image_under(self.reached, &stimuli)?;
        let seeds = self.operations.diagrams.union(self.initial, stimulated)?;
        self.reached = self.operations.saturate(seeds)?;
        Ok(())
    }
}
