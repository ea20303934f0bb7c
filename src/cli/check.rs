use std::path::PathBuf;

use clap::Args;
use itertools::chain;
use xumlc::Outcome;

use super::arguments::{Assumptions, EngineName, Input, Opaque};
use super::budget::Budget;
use super::files::create_folder;
use super::output::{HtmlReport, Output, Style, form};

/// Give a verdict and a counterexample for each property, and look for faults
#[derive(Args)]
#[command(
    after_help = "Example:\n  xumlc check locking.toml --rtc global,atomic --property point_still_under_proceed"
)]
pub struct Check {
    #[command(flatten)]
    input: Input,
    #[command(flatten)]
    assumptions: Assumptions,
    /// Check only this property; may be repeated
    #[arg(long, value_name = "NAME")]
    property: Vec<String>,
    /// How to search
    #[arg(long, value_enum, default_value = "auto")]
    engine: EngineName,
    /// Do not try properties on a few objects first, or step from stable state to stable state
    #[arg(long)]
    no_reductions: bool,
    /// What skipped actions mean for a verdict [default: the project's, else strict]
    #[arg(long, value_enum)]
    opaque: Option<Opaque>,
    /// Also write the verdicts as JUnit XML
    #[arg(long, value_name = "FILE")]
    junit: Option<PathBuf>,
    /// Also write each trace into this folder, as a sequence diagram in SVG and in PlantUML
    #[arg(long, value_name = "DIR")]
    traces: Option<PathBuf>,
    /// Prove by induction, and write into this folder what an outside tool needs to confirm each "holds"
    #[arg(long, value_name = "DIR")]
    certificate: Option<PathBuf>,
    #[command(flatten)]
    html: HtmlReport,
    #[command(flatten)]
    style: Style,
    #[command(flatten)]
    budget: Budget,
}

impl Check {
    pub fn run(self) -> anyhow::Result<Outcome> {
        let (model, mut options) = self.input.load()?;
        self.assumptions.apply(&mut options);
        options.only = self.property;
        options.engine = self.engine.into();
        options.without_reductions = self.no_reductions;
        options.accept_opaque = self.opaque.map(Opaque::is_accepted);
        options.wants_certificate = self.certificate.is_some();
        let report = self.budget.run(options, |options| model.check(options))?;

        let mut files = Vec::new();
        if let Some(folder) = self.traces {
            create_folder(&folder)?;
            for (name, content) in report.trace_diagrams() {
                let (path, content) = (folder.join(name), content.into_bytes());
                files.push(Output { path, content });
            }
        }
        if let Some(folder) = self.certificate {
            create_folder(&folder)?;
            for (name, content) in report.certificates() {
                let path = folder.join(name);
                create_folder(path.parent().unwrap_or(&folder))?;
                files.push(Output { path, content });
            }
        }
        let junit = form(self.junit, || report.junit());
        let html = self.html.output(&report);
        self.style
            .show_and_save(&report, chain!(junit, html, files))
    }
}
