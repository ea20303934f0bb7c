//! A property as the search sees it: which discoveries settle it, and what answer they give.

use std::collections::BTreeMap;
use std::ops::Range;

use super::discovery::{Discovery, Location};
use crate::engines::result::{Answer, Extent, PropertyResult};
use crate::execution::witness_weakness;
use crate::semantics::Trace;
use crate::system::{Property, System};

pub(super) struct Question<'a> {
    pub property: &'a Property,
    /// The places of its goals among the targets of the search.
    pub goals: Range<usize>,
    /// The discoveries that have settled it: a violation, or a witness for each goal.
    settled_by: Option<Vec<Discovery>>,
}

impl<'a> Question<'a> {
    pub fn new(property: &'a Property, first_goal: usize) -> Self {
        Self {
            property,
            goals: first_goal..first_goal + property.goals.len(),
            settled_by: None,
        }
    }

    pub fn is_settled(&self) -> bool {
        self.settled_by.is_some()
    }

    /// Settles it, if the discoveries so far are enough.
    pub fn try_to_settle(&mut self, discovered: &BTreeMap<Discovery, Location>) {
        if self.property.wants_witness {
            if self.unreached_goal(discovered).is_none() {
                self.settled_by = Some(self.goals.clone().map(Discovery::Goal).collect());
            }
        } else if let Some(violation) = self.nearest(Discovery::Goal, discovered) {
            self.settled_by = Some(vec![violation]);
        }
    }

    /// The discoveries that settle it or else the nearest where its condition is
    /// undefined.
    pub fn evidence(&self, discovered: &BTreeMap<Discovery, Location>) -> Vec<Discovery> {
        match &self.settled_by {
            Some(discoveries) => discoveries.clone(),
            None => Vec::from_iter(self.nearest(Discovery::Undefined, discovered)),
        }
    }

    /// Its result after a search. The traces of its evidence are taken out of `traces`.
    pub fn result(
        &self,
        system: &System,
        discovered: &BTreeMap<Discovery, Location>,
        traces: &mut BTreeMap<Discovery, Trace>,
        extent: &Extent,
    ) -> PropertyResult {
        let weakest = self
            .evidence(discovered)
            .iter()
            .filter_map(|discovery| traces.remove_entry(discovery))
            .max_by_key(|(_, trace)| witness_weakness(system, trace));
        let (answer, goal) = match weakest {
            Some((Discovery::Goal(goal), trace)) => (Answer::Reached(trace), Some(goal)),
            Some((Discovery::Undefined(goal), trace)) => (Answer::Undefined(trace), Some(goal)),
            _ if !extent.is_complete() => (Answer::Open, None),
            _ if self.property.wants_witness => {
                (Answer::Unreachable, self.unreached_goal(discovered))
            }
            _ => (Answer::Unreachable, None),
        };
        PropertyResult {
            answer,
            context: goal.and_then(|goal| self.property.goals[goal - self.goals.start].context),
            method: extent.method,
        }
    }

    fn unreached_goal(&self, discovered: &BTreeMap<Discovery, Location>) -> Option<usize> {
        let mut goals = self.goals.clone();
        goals.find(|&goal| !discovered.contains_key(&Discovery::Goal(goal)))
    }

    /// Among the discoveries of one kind about its goals, the first of those nearest to the start.
    fn nearest(
        &self,
        kind: fn(usize) -> Discovery,
        discovered: &BTreeMap<Discovery, Location>,
    ) -> Option<Discovery> {
        self.goals
            .clone()
            .map(kind)
            .filter(|discovery| discovered.contains_key(discovery))
            .min_by_key(|discovery| discovered[discovery].depth())
    }
}
