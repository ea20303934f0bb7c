//! Notices objects that have too many states to number them, and starts again with those packed.
//!
//! Numbering a state of an object costs a few hundred bytes, which pays only if that state recurs
//! in many states of the system. The model's text does not tell whether it will, so a search begins
//! with no object packed. The decision is taken between layers, from counts that are the same for
//! any number of threads, and it changes no result.

use std::collections::BTreeSet;

use super::search::Search;
use crate::semantics::Assumption;
use crate::semantics::cached::Catalog;
use crate::system::{ObjectId, System};

/// When an object is to be packed. All of these must be met.
#[derive(Clone, Copy)]
pub(super) struct Threshold {
    /// It has at least this many parts.
    pub parts: usize,
    /// It has at least this many local states. Packing does not help if only its pool varies.
    pub locals: usize,
    /// The search has at most this many states for each of its parts. So numbering them has been
    /// much of the work so far, and starting again loses little.
    pub states_per_part: u64,
    /// The counts are looked at after at least this many further states.
    pub interval: u64,
}

impl Threshold {
    pub const DEFAULT: Self = Self {
        parts: 1 << 15,
        locals: 1 << 10,
        states_per_part: 32,
        interval: 1 << 12,
    };
}

/// A search was given up, because these objects should be packed.
pub(super) struct Oversized(Vec<ObjectId>);

/// Watches the objects of one search.
pub(super) struct SizeCheck {
    threshold: Threshold,
    /// The number of states at which to look next. A narrow search has too many layers for each.
    due: u64,
}

impl SizeCheck {
    pub fn new(threshold: Threshold) -> Self {
        Self { threshold, due: 0 }
    }

    /// To be called between two layers.
    pub fn check(&mut self, search: &Search) -> Result<(), Oversized> {
        if search.states < self.due {
            return Ok(());
        }
        self.due = search.states + self.threshold.interval;
        let catalog = search.space.catalog;
        let mut oversized = Vec::new();
        for object in catalog.system.objects.indices() {
            let (parts, locals) = catalog.sizes(object);
            if catalog.packing.layout(object).is_none()
                && parts >= self.threshold.parts
                && locals >= self.threshold.locals
                && search.states / self.threshold.states_per_part <= parts as u64
            {
                oversized.push(object);
            }
        }
        if oversized.is_empty() {
            Ok(())
        } else {
            Err(Oversized(oversized))
        }
    }
}

/// Calls `attempt` with more and more objects packed, until it has a result.
pub(super) fn packing_as_needed<T>(
    system: &System,
    assumption: Assumption,
    attempt: impl Fn(&Catalog) -> Result<T, Oversized>,
) -> T {
    let mut packed = BTreeSet::new();
    loop {
        match attempt(&Catalog::packing(system, assumption, &packed)) {
            Ok(result) => return result,
            Err(Oversized(objects)) => packed.extend(objects),
        }
    }
}
