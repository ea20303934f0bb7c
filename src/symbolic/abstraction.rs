//! Looks for a target in a system of which only some objects are kept.
//!
//! The hidden objects may be in any state, and their signals and change events may arrive at any time. Every run of the
//! whole system is then a run of the kept part, so a target that the part cannot reach is unreachable.

use std::collections::BTreeSet;

use super::Budget;
use super::diagrams::EMPTY;
use super::events::Rulebook;
use super::inquiry::Inquiry;
use super::paths::Layers;
use super::reach::{Plan, Space};
use crate::search::{Stop, Watch};
use crate::semantics::{Assumption, Sought, Trace};
use crate::system::{ObjectId, Target};

pub(crate) enum Attempt {
    Proved,
    /// It is reached, by a trace that makes assumptions about these hidden objects.
    Reached(BTreeSet<ObjectId>),
}

/// `kept` must hold all that the target reads or watches, and all that the kept objects copy values from.
pub(crate) fn attempt(
    book: &Rulebook,
    assumption: Assumption,
    kept: &BTreeSet<ObjectId>,
    target: &Target,
    budget: Budget,
    watch: &Watch,
) -> Result<Attempt, Stop> {
    if book.starts.iter().any(|start| start.result.as_ref().is_err_and(|failure| failure.cuts_search())) {
        return Err(Stop::Unsuited);
    }
    if target.monitor().is_some() && Trace::replay(book.system, assumption, &[], Sought::Target(target)).is_ok() {
        return Ok(Attempt::Reached(BTreeSet::new()));
    }
    let order: Vec<_> = book.order(assumption).iter().copied().filter(|object| kept.contains(object)).collect();
    let (mut space, outcome) = Space::explored(&Plan {
        book,
        assumption,
        order: &order,
        watches: Vec::from_iter(target.monitor()),
        watch,
        budget,
    })?;
    outcome?;
    let ends = Inquiry::new(&mut space)?.meeting(target, 0)?;
    match ends {
        EMPTY if space.operations.relation.may_overflow => Err(Stop::Unsuited),
        EMPTY => Ok(Attempt::Proved),
        _ => {
            let path = Layers::new(&mut space).path(&mut space, ends)?;
            Ok(Attempt::Reached(
                path.events.into_iter().flat_map(|event| space.events[event].0.guesses_about.iter().copied()).collect(),
            ))
        }
    }
}
