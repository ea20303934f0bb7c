//! The CEGAR loop for one case: abstract, search, try to confirm, and keep more objects.

use std::collections::BTreeSet;

use itertools::Itertools;

use crate::engines::checker::{Checker, Query};
use crate::engines::explicit::Explicit;
use crate::engines::result::Answer;
use crate::engines::symbolic::{
    AbstractAnswer, Budget, Rulebook, search_abstraction, search_with_few_inputs,
};
use crate::limits::{Limits, Watchdog};
use crate::semantics::{Assumption, Mismatch, Sought, Trace};
use crate::system::{Goal, ObjectId, Property, Target};

/// Beyond this many objects, or this budget, the whole system is no harder than its parts.
const MAX_KEPT: usize = 8;
const ABSTRACTION_BUDGET: Budget = Budget {
    effort: 3_000_000,
    local_states: 5000,
};

/// The most states for `confirm_explicitly`.
const CONFIRMATION_STATES: u64 = 20_000;
/// For each search of `confirm_symbolically`.
const CONFIRMATION_BUDGET: Budget = Budget {
    effort: 30_000_000,
    ..ABSTRACTION_BUDGET
};

pub(super) enum CaseAnswer {
    Unreachable,
    /// A real run to the goal, though perhaps to another of its cases.
    Violated(Trace),
    Open,
}

/// Answers the cases of one goal.
pub(super) struct Refinement<'a> {
    pub book: &'a Rulebook<'a>,
    pub assumption: Assumption,
    pub property: &'a Property,
    pub goal: &'a Goal,
    pub limits: &'a Limits,
    pub watchdog: &'a Watchdog,
}

impl Refinement<'_> {
    pub fn answer(&self, case: &Target) -> Result<CaseAnswer, Mismatch> {
        let system = self.book.system;
        // Soundness needs these to be kept. Which others are kept only decides whether a proof is
        // found.
        let mentioned: BTreeSet<ObjectId> = match case {
            Target::State { condition, .. } => condition.objects_read(),
            Target::Forbidden(monitor) => monitor.actors(system).collect(),
        };
        // With nothing hidden, this would be the search that the next engine makes anyway.
        let max_kept = MAX_KEPT.min(system.objects.len().saturating_sub(1));
        let mut kept = BTreeSet::new();
        let mut wanted = mentioned.clone();
        // Only hidden objects are ever wanted, so each round keeps more, and the loop ends.
        while !wanted.is_empty() {
            self.keep(&wanted, &mut kept);
            if kept.len() > max_kept {
                break;
            }
            let answer = search_abstraction(
                self.book,
                self.assumption,
                &kept,
                case,
                ABSTRACTION_BUDGET,
                self.watchdog,
            );
            wanted = match answer {
                Ok(AbstractAnswer::Unreachable) => return Ok(CaseAnswer::Unreachable),
                Ok(AbstractAnswer::Reached { relies_on }) => relies_on,
                // A larger abstraction is unlikely to do better.
                Err(_) => break,
            };
            if let Some(trace) = self.confirm_explicitly(&kept)? {
                return Ok(CaseAnswer::Violated(trace));
            }
        }
        // Without global RTC, even a few inputs interleave in too many ways for an explicit search.
        if !self.assumption.rtc.is_global()
            && let Some(trace) = self.confirm_symbolically(&mentioned, &kept)?
        {
            return Ok(CaseAnswer::Violated(trace));
        }
        Ok(CaseAnswer::Open)
    }

    /// Adds `wanted` to `kept`, with all that they copy values from, directly or not.
    ///
    /// Soundness needs that too: a test of a hidden object can be weakened, but an assignment from
    /// one would have to give every value.
    fn keep(&self, wanted: &BTreeSet<ObjectId>, kept: &mut BTreeSet<ObjectId>) {
        let mut pending = wanted.iter().copied().collect_vec();
        while let Some(object) = pending.pop() {
            if kept.insert(object) {
                let copied = self.book.copied_by(object);
                pending.extend(copied.into_iter().map(|(source, _)| source));
            }
        }
    }

    /// A short explicit search for the goal in the whole system, with inputs for `kept` alone.
    ///
    /// The environment is free to send nothing, so each run of that is a run of the real system. It
    /// leaves runs out, so no answer but a trace is taken from it.
    fn confirm_explicitly(&self, kept: &BTreeSet<ObjectId>) -> Result<Option<Trace>, Mismatch> {
        let mut system = self.book.system.clone();
        self.watchdog.spend(50_000 * system.objects.len() as u64);
        for (id, object) in system.objects.iter_mut_enumerated() {
            if !kept.contains(&id) {
                object.inputs.clear();
            }
        }
        let property = Property {
            goals: vec![self.goal.clone()],
            ..self.property.clone()
        };
        let limits = Limits {
            max_states: Some(CONFIRMATION_STATES),
            ..self.limits.clone()
        };
        let mut result = Explicit { system: &system }.check(Query::new(
            self.assumption,
            &[&property],
            &limits,
        ))?;
        Ok(match result.properties.pop().map(|found| found.answer) {
            Some(Answer::Reached(trace)) => Some(trace),
            _ => None,
        })
    }

    /// Symbolic searches for the goal in the whole system. The first has inputs for `mentioned`
    /// alone, and each later one for one other object of `kept` as well.
    fn confirm_symbolically(
        &self,
        mentioned: &BTreeSet<ObjectId>,
        kept: &BTreeSet<ObjectId>,
    ) -> Result<Option<Trace>, Mismatch> {
        let system = self.book.system;
        let target = &self.goal.target;
        for with_inputs in self.input_choices(mentioned, kept) {
            let found = search_with_few_inputs(
                self.book,
                self.assumption,
                &with_inputs,
                target,
                CONFIRMATION_BUDGET,
                self.watchdog,
            );
            match found {
                Ok(Some(path)) => {
                    let sought = Sought::Target(target);
                    return Trace::replay(system, self.assumption, &path, sought).map(Some);
                }
                Ok(None) => {}
                // The searches that remain are unlikely to be smaller.
                Err(_) => break,
            }
        }
        Ok(None)
    }

    /// The sets of objects that `confirm_symbolically` gives inputs to, in order.
    fn input_choices(
        &self,
        mentioned: &BTreeSet<ObjectId>,
        kept: &BTreeSet<ObjectId>,
    ) -> Vec<BTreeSet<ObjectId>> {
        let system = self.book.system;
        let mut others = kept.difference(mentioned).copied().collect_vec();
        others.retain(|&id| !system.objects[id].inputs.is_empty());
        // An object that sends to others is the likelier to interfere, and goes first.
        others.sort_by_key(|&id| system.receivers_of(id).is_empty());
        let mut choices = vec![mentioned.clone()];
        for other in others.into_iter().take(MAX_KEPT) {
            let mut choice = mentioned.clone();
            choice.insert(other);
            choices.push(choice);
        }
        choices
    }
}
