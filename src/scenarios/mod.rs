//! Test scenarios: stimuli given in stable states, each with the outputs and the stable state to expect.

mod coverage;
mod diagrams;
mod planner;
mod replay;
mod responses;
mod script;
#[cfg(test)]
mod tests;

pub(crate) use diagrams::{DiagramResult, check_diagram};
pub(crate) use planner::{Planner, Suite};
pub(crate) use replay::replay;
pub(crate) use script::{Exchange, Expectation};

/// What a set of scenarios has to cover, in every object.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Coverage {
    /// Every transition fires.
    #[default]
    Transitions,
    /// Every state is entered.
    States,
    /// Every transition into a vertex is followed by every transition out of it.
    Pairs,
}
