//! The archived states from which walks are most worth starting.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use super::novelty::{Combination, Novelty};
use crate::system::ObjectId;

/// A walk from a lead counts as much as meeting its combination this many times.
const COST_OF_A_WALK: u32 = 8;

/// An archived state that was the first to show some combination.
#[derive(Clone, Copy)]
pub(super) struct Lead {
    pub entry: usize,
    /// The object whose change brought the combination about.
    pub object: ObjectId,
    pub combination: Combination,
}

#[derive(Default)]
pub(super) struct Frontier {
    /// Each with the number of walks that have started from it.
    leads: Vec<(Lead, u32)>,
    /// The places in `leads`, each with how well explored it was when that was last looked at.
    queue: BinaryHeap<(Reverse<u32>, usize)>,
}

impl Frontier {
    pub fn add(&mut self, lead: Lead) {
        self.queue.push((Reverse(0), self.leads.len()));
        self.leads.push((lead, 0));
    }

    /// The lead that has been met and tried least. Among equals it is the latest, which is the deepest.
    pub fn next(&mut self, novelty: &Novelty) -> Option<Lead> {
        loop {
            let (Reverse(known), place) = self.queue.pop()?;
            let (lead, walks) = &mut self.leads[place];
            let explored = u32::from(novelty.count(lead.combination)) + *walks * COST_OF_A_WALK;
            self.queue.push((Reverse(explored), place));
            // The figures only grow, so one that is up to date is the least.
            if explored == known {
                *walks += 1;
                return Some(*lead);
            }
        }
    }
}
