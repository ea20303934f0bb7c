//! Timed analysis: the step function under `atomic+global`, in which only time-outs take time.

mod error;
mod estimate;
mod markov;
mod phases;
mod simulation;
#[cfg(test)]
mod tests;
mod timers;

pub(crate) use error::TimedError;
pub(crate) use estimate::{Curve, Estimate, Evaluation};
pub(crate) use markov::{SolveSettings, solve};
pub(crate) use phases::PhaseType;
pub(crate) use simulation::{SimulationSettings, simulate};
pub(crate) use timers::{Clock, Timers};

use itertools::Itertools;

use crate::semantics::{Assumption, Rtc};
use crate::system::System;
use crate::uml::{Impact, Note};

pub(crate) const TIMED: Assumption = Assumption { rtc: Rtc::AtomicGlobal, pool_bound: None };

/// A transition that waits for the environment never fires here, which can make a figure look better than it is.
pub(crate) fn ignored_inputs(system: &System) -> Option<Note> {
    let objects = || system.objects.iter_enumerated().filter(|(_, object)| !object.inputs.is_empty());
    let names = objects().flat_map(|(id, object)| object.inputs.iter().map(move |&event| system.event_name(id, event)));
    Some(Note {
        impact: Impact::Interpreted,
        element: "the environment".into(),
        message: format!("it sends nothing in timed analysis, so these never arrive: {}", names.unique().join(", ")),
        span: objects().find_map(|(_, object)| object.chart.transitions.first())?.span.clone(),
    })
}

/// How exact a result has to be.
#[derive(Debug, Clone, Copy, PartialEq)]
#[non_exhaustive]
pub enum Precision {
    /// The error, or half the width of the confidence interval, is at most this.
    Absolute(f64),
    /// It is at most this fraction of the value.
    Relative(f64),
}

impl Precision {
    pub(crate) fn tolerance(self, value: f64) -> f64 {
        match self {
            Self::Absolute(error) => error,
            Self::Relative(fraction) => fraction * value,
        }
    }
}
