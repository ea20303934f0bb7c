//! What a caller can choose.

use std::path::PathBuf;
use std::sync::Arc;

use itertools::Itertools;

use super::early::EarlyVerdict;
use super::error::UsageError;
use super::settings::{Setting, parse_setting};
use crate::engines::Engine;
use crate::limits::Limits;
use crate::project::RegionOrder;
use crate::scenarios::Coverage;
use crate::semantics::Rtc;
use crate::source::{Diagnostic, Problem, suggest};
use crate::system::Extras;
use crate::timed::Precision;

/// Options for all analyses; each reads those that concern it. Start from the default and set fields.
#[derive(Clone, Default)]
#[non_exhaustive]
pub struct Options {
    /// By default the project file's assumptions, and failing those [`Rtc::Global`].
    pub rtc: Vec<Rtc>,
    /// From 1 to 64. By default 1 without global RTC, and none with it.
    pub pool_bound: Option<u32>,
    /// The order of orthogonal regions. By default, as the project says.
    pub region_order: Option<RegionOrder>,
    /// The engine for `check` and `explore`.
    pub engine: Engine,
    /// The names of the properties, measures or saved traces to consider. By default, all.
    pub only: Vec<String>,
    /// Whether "holds" may be said although behaviour of the model was skipped. By default, as the project says.
    pub accept_opaque: Option<bool>,
    /// Names of constants, each with the values to give it, written as in a project file.
    pub constants: Vec<(String, Vec<String>)>,
    /// Whether an export leaves out the monitors of the properties.
    pub without_properties: bool,
    /// Whether an exported state space shows only inputs, time-outs and outputs, with all other steps as `tau`.
    pub hide_internal: bool,
    /// Whether an exported state space has its internal steps hidden, and is minimised by branching bisimulation.
    pub minimise: bool,
    /// A folder whose templates replace the built-in ones of the same name.
    pub templates: Option<PathBuf>,
    /// Whether to search or solve the model as it is, without the reductions that keep its results.
    pub without_reductions: bool,
    /// The number of runs of a simulation. By default, as many as the precision and the requirements need.
    pub runs: Option<u64>,
    /// The seed of a simulation.
    pub seed: u64,
    /// Of a simulation's intervals and verdicts. By default 0.95.
    pub confidence: Option<f64>,
    /// How exact a measure has to be.
    pub precision: Option<Precision>,
    /// A requirement on every measure, in place of the project's.
    pub at_least: Option<f64>,
    /// A requirement on every measure, in place of the project's.
    pub at_most: Option<f64>,
    /// The most exponential phases that approximate another delay. By default 10.
    pub phases: Option<u32>,
    /// What scenarios have to cover.
    pub coverage: Coverage,
    /// A condition for scenarios to reach, in place of coverage.
    pub reach: Option<String>,
    /// Whether to list all scenarios of up to `max_steps` stimuli, in place of a small set.
    pub all_scenarios: bool,
    /// The most stimuli in one scenario.
    pub max_steps: Option<usize>,
    /// Whether a check proves by induction, and keeps the files of [`Report::certificates`](crate::Report::certificates).
    pub wants_certificate: bool,
    /// Called once for each verdict of a check, from any thread, as soon as it is known.
    pub on_verdict: Option<Arc<dyn Fn(EarlyVerdict) + Send + Sync>>,
    /// What the analysis may use.
    pub limits: Limits,
}

impl Options {
    /// The values for constants, in an analysis that does not sweep.
    pub(super) fn single_settings(&self) -> Result<Vec<Setting>, Diagnostic> {
        let mut settings = Vec::new();
        for (name, values) in &self.constants {
            let [value] = &values[..] else {
                return Err(UsageError::Sweep(name.clone()).unplaced());
            };
            settings.push(parse_setting(name, value));
        }
        Ok(settings)
    }

    /// Every way to pick one value for each constant. If none is given values, that is one way.
    pub(super) fn setting_combinations(
        &self,
    ) -> Result<impl Iterator<Item = Vec<Setting>>, Diagnostic> {
        let mut choices = Vec::new();
        for (name, values) in &self.constants {
            if values.is_empty() {
                return Err(UsageError::Sweep(name.clone()).unplaced());
            }
            choices.push(values.iter().map(|value| parse_setting(name, value)));
        }
        Ok(choices.into_iter().multi_cartesian_product())
    }

    /// What a system is built with, beyond the model and its project.
    pub(super) fn extras(&self, settings: Vec<Setting>) -> Extras {
        Extras {
            settings,
            conditions: Vec::new(),
            region_order: self.region_order,
        }
    }

    /// Those of `all` that `only` names, in their own order. `what` is their table in a project file.
    pub(super) fn select<'a, T>(
        &self,
        what: &'static str,
        all: &'a [T],
        name: fn(&T) -> &String,
    ) -> Result<Vec<&'a T>, Diagnostic> {
        for wanted in &self.only {
            if !all.iter().any(|item| name(item) == wanted) {
                let error = UsageError::NotInProject {
                    what,
                    name: wanted.clone(),
                    suggestion: suggest(wanted, all.iter().map(name)),
                };
                return Err(error.unplaced());
            }
        }
        let is_selected = |item: &&T| self.only.is_empty() || self.only.contains(name(item));
        Ok(all.iter().filter(is_selected).collect())
    }
}
