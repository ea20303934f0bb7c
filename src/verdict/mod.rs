//! From what the analyses found to verdicts. This is the only place that says "holds", and that adds its caveats.
//!
//! It decides, and `report` puts the decisions into words.
//!
//! - `judge` decides a check. `vacuity`, `idle` and `departures` find its caveats, with the static analyses of
//!   `potential`, `domains` and `satisfiable`.
//! - `measures` decides `simulate` and `solve`, `scenarios` the command of that name, and `runs` both `run` and `explore`.

mod caveat;
mod consent;
mod departures;
mod domains;
mod idle;
mod judge;
mod measures;
mod outcome;
mod potential;
mod runs;
mod satisfiable;
mod scenarios;
#[cfg(test)]
mod tests;
mod vacuity;

pub(crate) use caveat::{Caveat, Emptiness};
pub(crate) use consent::Consent;
pub(crate) use departures::departures_for_measure;
pub(crate) use idle::{Idle, Part};
pub(crate) use judge::{
    Judgement, Reason, Verdict, decide, hidden_by_bound, judge, outcome_of_check,
};
pub(crate) use measures::{Analysis, MeasureJudge, MeasureResult, Requirement};
pub use outcome::Outcome;
pub(crate) use runs::{outcome_of_exploration, outcome_of_run, violated_properties};
pub(crate) use scenarios::{outcome_of_diagram, outcome_of_scenarios};
