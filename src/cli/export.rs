use std::path::PathBuf;

use clap::{Args, ValueEnum};
use xumlc::{Format, Outcome};

use super::arguments::{Assumptions, Budget, Input};
use super::output;

#[derive(Clone, Copy, ValueEnum)]
enum FormatName {
    /// For the mCRL2 toolset and LTSmin
    Mcrl2,
    /// For SPIN
    Promela,
    /// The explored state space, with the labels of the mCRL2 export
    Aut,
    /// Class diagram and state machines, for Graphviz
    Dot,
    /// Class diagram and state machines, for PlantUML
    Plantuml,
}

/// Translate the model for another tool
#[derive(Args)]
#[command(after_help = "Example:\n  xumlc export locking.toml --to mcrl2 --rtc atomic -o locking.mcrl2")]
pub struct Export {
    #[command(flatten)]
    input: Input,
    /// The format to write
    #[arg(long, value_enum, value_name = "FORMAT")]
    to: FormatName,
    /// The file to write [default: standard output]
    #[arg(short, long, value_name = "FILE", default_value = "-", hide_default_value = true)]
    output: PathBuf,
    #[command(flatten)]
    assumptions: Assumptions,
    /// Include only this property; may be repeated
    #[arg(long, value_name = "NAME")]
    property: Vec<String>,
    /// Leave the properties out
    #[arg(long, conflicts_with = "property")]
    no_properties: bool,
    /// A folder of templates that replace the built-in ones of the same name
    #[arg(long, value_name = "DIR")]
    templates: Option<PathBuf>,
    #[command(flatten)]
    budget: Budget,
}

impl Export {
    pub fn run(self) -> anyhow::Result<Outcome> {
        let (model, mut options) = self.input.load()?;
        self.assumptions.apply(&mut options);
        options.only = self.property;
        options.without_properties = self.no_properties;
        options.templates = self.templates;
        options.limits = self.budget.limits();
        let format = match self.to {
            FormatName::Mcrl2 => Format::Mcrl2,
            FormatName::Promela => Format::Promela,
            FormatName::Aut => Format::Aut,
            FormatName::Dot => Format::Dot,
            FormatName::Plantuml => Format::PlantUml,
        };
        let export = model.export(format, &{ options })?;
        output::warn(&export.warnings);
        output::save(&self.output, &export.text)?;
        Ok(Outcome::Holds)
    }
}
