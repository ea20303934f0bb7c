//! The untimed analyses.

use std::collections::BTreeSet;
use std::sync::{Arc, Mutex, PoisonError};

use super::early::EarlyVerdict;
use super::error::UsageError;
use super::model::Model;
use super::options::Options;
use super::settings::constant_values;
use crate::engines::{Checker, Engine, Portfolio, PropertyResult, Query, SearchResult};
use crate::project;
use crate::report::{
    CheckReport, ExploreReport, ExploreRun, InspectReport, Report, starter_project,
};
use crate::semantics::Assumption;
use crate::source::{Diagnostic, InMemory, Problem};
use crate::system::{self, Extras, IllFormed, LayoutError, Property, System, order_dependencies};
use crate::uml::Note;
use crate::verdict::{Outcome, decide, judge, outcome_of_exploration};

impl Model {
    /// A verdict for each property under each assumption, with counterexamples, and the built-in findings.
    pub fn check(&self, options: &Options) -> Result<Report, Diagnostic> {
        if options.wants_certificate
            && matches!(options.engine, Engine::Explicit | Engine::Symbolic)
        {
            return Err(UsageError::NoCertificate.unplaced());
        }
        let system = Arc::new(self.system(options)?);
        let properties =
            options.select("property", &system.properties, |property| &property.name)?;
        let accepts_opaque = self.accepts_opaque(options);
        let mut judgements = Vec::new();
        for assumption in self.assumptions(options)? {
            let announced = Mutex::new(BTreeSet::new());
            let listener = |property: &Property, found: &PropertyResult| {
                let (outcome, _) = decide(&system, property, &found.answer, accepts_opaque);
                let mut announced = announced.lock().unwrap_or_else(PoisonError::into_inner);
                if let Some(on_verdict) = &options.on_verdict
                    && outcome != Outcome::Inconclusive
                    && announced.insert(property.name.clone())
                {
                    on_verdict(EarlyVerdict {
                        property: property.name.clone(),
                        rtc: assumption.rtc,
                        outcome,
                    });
                }
            };
            let query = Query {
                listener: &listener,
                wants_certificate: options.wants_certificate,
                ..Query::new(assumption, &properties, &options.limits)
            };
            let result = portfolio(&system, options).check(query);
            let result = result.map_err(Problem::unplaced)?;
            for (property, found) in properties.iter().zip(&result.properties) {
                listener(property, found);
            }
            let judgement = judge(&system, assumption, &properties, result, accepts_opaque);
            judgements.push(judgement);
        }
        let constants = constant_values(&self.project, &options.single_settings()?);
        let report = CheckReport::new(&system, &properties, judgements, constants);
        Ok(Report::new(report, &system.notes).with_origin(self.origin()))
    }

    /// The exact size of the state space under each assumption.
    pub fn explore(&self, options: &Options) -> Result<Report, Diagnostic> {
        if options.engine == Engine::Induction {
            return Err(UsageError::NothingCounted.unplaced());
        }
        let system = self.system(options)?;
        let mut runs = Vec::new();
        let mut extents = Vec::new();
        for assumption in self.assumptions(options)? {
            let (extent, incidents) =
                portfolio(&system, options).explore(assumption, &options.limits);
            runs.push(ExploreRun::new(&system, assumption, &extent, &incidents));
            extents.push(extent);
        }
        let outcome = outcome_of_exploration(&extents);
        Ok(Report::new(ExploreReport { runs, outcome }, &system.notes))
    }

    /// What was read, what flattening made of it, and all that was skipped or abstracted.
    ///
    /// A model that is ill-formed, or has nothing to check, still gets a report, which says so.
    pub fn inspect(&self, options: &Options) -> Result<Report, Diagnostic> {
        let report = match self.system(options) {
            Ok(system) => {
                let notes = [system.notes.clone(), order_dependencies(&system)].concat();
                InspectReport::new(&self.uml, Ok(&system), &notes)
            }
            Err(error) if can_be_inspected_despite(&error) => {
                InspectReport::new(&self.uml, Err(&error), &self.uml.notes)
            }
            Err(error) => return Err(error),
        };
        // The notes are part of this report, so they are no warnings beside it.
        Ok(Report::new(report, &[]))
    }

    /// The text of a commented project file for this model, which it names as `model_path`.
    pub fn starter_project(&self, model_path: &str) -> Result<String, Diagnostic> {
        let system = self.system(&Options::default())?;
        let with_layout = starter_project(&system, model_path, true);
        if self.keeps_meaning(&system, &with_layout)? {
            Ok(with_layout)
        } else {
            Ok(starter_project(&system, model_path, false))
        }
    }

    /// Whether the model builds under this project file, with no note that `bare` lacks.
    fn keeps_meaning(&self, bare: &System, project_text: &str) -> Result<bool, Diagnostic> {
        let files = InMemory::default().with("starter.toml", project_text);
        let project = project::read("starter.toml".as_ref(), &files)?;
        let rebuilt = system::build(&self.uml, &project, &Extras::default());
        // A new note means that a name has come to mean something else.
        let is_known = |note: &Note| bare.notes.iter().any(|known| known.message == note.message);
        Ok(rebuilt.is_ok_and(|rebuilt| rebuilt.notes.iter().all(is_known)))
    }
}

fn portfolio<'a>(system: &'a System, options: &Options) -> Portfolio<'a> {
    Portfolio::new(system, options.engine, !options.without_reductions)
}

/// Searches with the engine, and within the limits, that the options give.
pub(super) fn search(
    system: &System,
    assumption: Assumption,
    properties: &[&Property],
    options: &Options,
) -> Result<SearchResult, Diagnostic> {
    let query = Query::new(assumption, properties, &options.limits);
    portfolio(system, options)
        .check(query)
        .map_err(Problem::unplaced)
}

fn can_be_inspected_despite(error: &Diagnostic) -> bool {
    error.is_ill_formed()
        || error.problem::<IllFormed>().is_some()
        || matches!(error.problem(), Some(LayoutError::NothingToCheck(_)))
}
