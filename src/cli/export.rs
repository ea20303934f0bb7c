use std::path::PathBuf;

use anyhow::ensure;
use clap::{Args, ValueEnum};
use xumlc::{Format, Outcome};

use super::arguments::{Assumptions, Input};
use super::budget::Budget;
use super::files::save_all;
use super::output;

#[derive(Clone, Copy, PartialEq, ValueEnum)]
enum FormatName {
    /// For the mCRL2 toolset and LTSmin
    Mcrl2,
    /// For the Modest Toolset
    Modest,
    /// For Storm and other probabilistic model checkers
    Jani,
    /// For SPIN
    Promela,
    /// A place/transition net
    Pnml,
    /// The same net, for Graphviz
    NetDot,
    /// The explored state space, with the labels of the mCRL2 export
    Aut,
    /// A circuit for hardware model checkers such as ABC; binary in a file that does not end in .aag
    Aiger,
    /// Class diagram and state machines, for Graphviz
    Dot,
    /// Class diagram and state machines, for PlantUML
    Plantuml,
}

impl From<FormatName> for Format {
    fn from(name: FormatName) -> Self {
        match name {
            FormatName::Mcrl2 => Self::Mcrl2,
            FormatName::Modest => Self::Modest,
            FormatName::Jani => Self::Jani,
            FormatName::Promela => Self::Promela,
            FormatName::Pnml => Self::Pnml,
            FormatName::NetDot => Self::NetDot,
            FormatName::Aut => Self::Aut,
            FormatName::Aiger => Self::Aiger,
            FormatName::Dot => Self::Dot,
            FormatName::Plantuml => Self::PlantUml,
        }
    }
}

/// Translate the model for another tool
#[derive(Args)]
#[command(
    after_help = "Example:\n  xumlc export locking.toml --to mcrl2 --rtc atomic -o locking.mcrl2"
)]
pub struct Export {
    #[command(flatten)]
    input: Input,
    /// The format to write
    #[arg(long, value_enum, value_name = "FORMAT")]
    to: FormatName,
    /// The file to write [default: standard output]
    #[arg(
        short,
        long,
        value_name = "FILE",
        default_value = "-",
        hide_default_value = true
    )]
    output: PathBuf,
    #[command(flatten)]
    assumptions: Assumptions,
    /// Include only this property; may be repeated
    #[arg(long, value_name = "NAME")]
    property: Vec<String>,
    /// Leave the properties out
    #[arg(long, conflicts_with = "property")]
    no_properties: bool,
    /// For aut: show only inputs, time-outs and outputs, and all other steps as tau
    #[arg(long)]
    hide_internal: bool,
    /// For aut: hide the internal steps, and minimise by branching bisimulation
    #[arg(long, alias = "minimize")]
    minimise: bool,
    /// For jani: the most exponential phases for a delay that is neither exponential nor Erlang [default: 10]
    #[arg(long, value_name = "N", value_parser = clap::value_parser!(u32).range(1..=10_000))]
    phases: Option<u32>,
    /// A folder of templates that replace the built-in ones of the same name
    #[arg(long, value_name = "DIR")]
    templates: Option<PathBuf>,
    #[command(flatten)]
    budget: Budget,
}

impl Export {
    pub fn run(self) -> anyhow::Result<Outcome> {
        ensure!(
            self.to == FormatName::Aut || !(self.minimise || self.hide_internal),
            "--minimise and --hide-internal need --to aut"
        );
        ensure!(
            self.to == FormatName::Jani || self.phases.is_none(),
            "--phases needs --to jani"
        );
        let (model, mut options) = self.input.load()?;
        self.assumptions.apply(&mut options);
        options.only = self.property;
        options.without_properties = self.no_properties;
        options.hide_internal = self.hide_internal;
        options.minimise = self.minimise;
        options.phases = self.phases;
        options.templates = self.templates;
        let format = Format::from(self.to);
        let export = self
            .budget
            .run(options, |options| model.export(format, options))?;
        output::warn(&export.warnings);
        let wants_text = output::is_stdout(&self.output)
            || self
                .output
                .extension()
                .is_some_and(|ending| ending == "aag");
        match export.binary.filter(|_| !wants_text) {
            Some(bytes) => save_all(&[(&self.output, bytes)])?,
            None => output::save(&self.output, &export.text)?,
        }
        if let Some(summary) = export.summary {
            output::remark(summary);
        }
        Ok(Outcome::Holds)
    }
}
