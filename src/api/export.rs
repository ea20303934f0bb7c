//! Translations for other tools.

use super::{Model, Options};
use crate::export::{self, Ground, Templates};
use crate::search::Limits;
use crate::source::Diagnostic;
use crate::{explicit, report};

/// A format that a model can be exported to.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
#[non_exhaustive]
pub enum Format {
    /// A process specification for the mCRL2 toolset and LTSmin.
    Mcrl2,
    /// A model for SPIN.
    Promela,
    /// The explored state space, in the Aldebaran format.
    Aut,
    /// The class diagram and the flattened state machines, for Graphviz.
    Dot,
    /// The class diagram and the flattened state machines, for PlantUML.
    PlantUml,
}

/// An exported model.
#[non_exhaustive]
pub struct Export {
    /// The content of the file.
    pub text: String,
    /// As [`Report::warnings`](crate::Report::warnings).
    pub warnings: Vec<String>,
}

impl Model {
    /// Translates the model under one assumption. The same input always gives the same text.
    pub fn export(&self, format: Format, options: &Options) -> Result<Export, Diagnostic> {
        let (system, assumption) = (self.system(options)?, self.one_assumption(options)?);
        let templates = Templates { overrides: options.templates.as_deref() };
        let mut properties = options.select("property", &system.properties, |property| &property.name)?;
        // An assertion can only fail, so a witness would look like a violation among the others.
        properties.retain(|property| {
            !options.without_properties
                && !(format == Format::Promela && property.wants_witness && options.only.is_empty())
        });
        let ground = || Ground::new(&system, assumption, properties);
        let text = match format {
            Format::Mcrl2 => export::mcrl2(&ground()?, templates)?,
            Format::Promela => {
                let sample = Limits {
                    threads: Some(1),
                    max_states: Some(1_000_000 / system.objects.len().pow(2).div_ceil(20) as u64),
                    ..Limits::default()
                };
                export::promela(
                    &ground()?,
                    &sample.watch("states", |watch| explicit::pool_sizes(&system, assumption, watch)),
                    templates,
                )?
            }
            Format::Aut => options.limits.watch("states", |watch| export::aut(&system, assumption, watch))?,
            Format::Dot => export::dot(&self.uml, &system, templates)?,
            Format::PlantUml => export::plantuml(&self.uml, &system, templates)?,
        };
        Ok(Export { text, warnings: report::warnings(&system.notes) })
    }
}
