//! Translations for other tools.

use super::measures::DEFAULT_PHASES;
use super::model::Model;
use super::options::Options;
use crate::export::{self, Detail, Ground, Templates};
use crate::limits::Limits;
use crate::semantics::Assumption;
use crate::source::Diagnostic;
use crate::system::{Property, System};
use crate::timed::TIMED;
use crate::{engines, report};

/// A format that a model can be exported to.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
#[non_exhaustive]
pub enum Format {
    /// A process specification for the mCRL2 toolset and LTSmin.
    Mcrl2,
    /// A model for the Modest Toolset, with clocks and sampled delays.
    Modest,
    /// A Markov automaton for Storm and other tools that read JANI.
    Jani,
    /// A model for SPIN.
    Promela,
    /// A place/transition net.
    Pnml,
    /// The same net, for Graphviz.
    NetDot,
    /// The explored state space, in the Aldebaran format.
    Aut,
    /// The class diagram and the flattened state machines, for Graphviz.
    Dot,
    /// The class diagram and the flattened state machines, for PlantUML.
    PlantUml,
    /// A sequential circuit, for hardware model checkers such as ABC.
    Aiger,
}

/// An exported model.
#[non_exhaustive]
pub struct Export {
    /// The content of the file.
    pub text: String,
    /// The same in the binary form of the format, if it has one.
    pub binary: Option<Vec<u8>>,
    /// As [`Report::warnings`](crate::Report::warnings).
    pub warnings: Vec<String>,
    /// The sizes before and after minimising, in words.
    pub summary: Option<String>,
}

impl Format {
    /// These serve timed analysis and testing, where one stimulus is handled at a time.
    fn is_atomic_global(self) -> bool {
        matches!(self, Self::Modest | Self::Jani | Self::Pnml | Self::NetDot)
    }
}

impl Model {
    /// Translates the model under one assumption. The same input always gives the same text.
    pub fn export(&self, format: Format, options: &Options) -> Result<Export, Diagnostic> {
        let mut system = self.system(options)?;
        let mut warnings = report::warnings(&system.notes);
        let assumption = self.export_assumption(format, options, &mut warnings)?;
        if matches!(format, Format::Jani | Format::Modest) {
            keep_measures_or_properties(&mut system, options, &mut warnings);
        }
        let properties = exported_properties(&system, format, options)?;
        let templates = Templates {
            overrides: options.templates.as_deref(),
        };
        // Both take time, and not every format needs them.
        let ground = || Ground::new(&system, assumption, properties);
        let mut sizes = || pool_sizes(&system, assumption, format, &mut warnings);
        let mut binary = None;
        let text = match format {
            Format::Aiger => {
                let (text, bytes) = export::aiger(&ground()?, &sizes());
                binary = Some(bytes);
                text
            }
            Format::Mcrl2 => export::mcrl2(&ground()?, templates)?,
            Format::Modest => export::modest(&ground()?, &sizes(), templates)?,
            Format::Promela => export::promela(&ground()?, &sizes(), templates)?,
            Format::Jani => {
                let phases = options.phases.unwrap_or(DEFAULT_PHASES).max(1);
                export::jani(&ground()?, &sizes(), phases)?
            }
            Format::Pnml => export::pnml(&ground()?, &sizes(), templates)?,
            Format::NetDot => export::net_drawing(&ground()?, &sizes(), templates)?,
            Format::Aut => return export_state_space(&system, assumption, options, warnings),
            Format::Dot => export::dot(&self.uml, &system, templates)?,
            Format::PlantUml => export::plantuml(&self.uml, &system, templates)?,
        };
        Ok(Export {
            text,
            binary,
            warnings,
            summary: None,
        })
    }

    /// The assumption that was asked for, unless the format has its own.
    fn export_assumption(
        &self,
        format: Format,
        options: &Options,
        warnings: &mut Vec<String>,
    ) -> Result<Assumption, Diagnostic> {
        let asked = self.one_assumption(options)?;
        if !format.is_atomic_global() {
            return Ok(asked);
        }
        // A default, or a setting of the project file, is overruled without a word.
        let is_from_options = !options.rtc.is_empty() || options.pool_bound.is_some();
        if is_from_options && asked != TIMED {
            warnings.push(format!(
                "this format always has the assumption {TIMED}, not {asked}"
            ));
        }
        Ok(TIMED)
    }
}

/// Measures are taken without the environment's inputs, and properties need them. So a model with
/// inputs cannot have both in one file: the measures stay, unless a property was selected.
fn keep_measures_or_properties(system: &mut System, options: &Options, warnings: &mut Vec<String>) {
    let has_inputs = system
        .objects
        .iter()
        .any(|object| !object.inputs.is_empty());
    if !has_inputs || system.measures.is_empty() {
        return;
    }
    if !options.only.is_empty() {
        system.measures.clear();
        return;
    }
    if !system.properties.is_empty() && !options.without_properties {
        let warning = "the properties are left out, since the measures exclude inputs; \
                       export one with --property";
        warnings.push(warning.into());
    }
    system.properties.clear();
}

fn exported_properties<'a>(
    system: &'a System,
    format: Format,
    options: &Options,
) -> Result<Vec<&'a Property>, Diagnostic> {
    let mut properties =
        options.select("property", &system.properties, |property| &property.name)?;
    if options.without_properties {
        properties.clear();
    }
    // An assertion can only fail, so a witness would look like a violation among the others.
    if matches!(format, Format::Promela | Format::Aiger) && options.only.is_empty() {
        properties.retain(|property| !property.wants_witness);
    }
    Ok(properties)
}

/// How many events each object's pool must hold, in the formats where that is fixed.
fn pool_sizes(
    system: &System,
    assumption: Assumption,
    format: Format,
    warnings: &mut Vec<String>,
) -> Vec<usize> {
    // The search must be short enough not to be noticed, however many objects there are. It has
    // one thread, so that it always stops at the same point.
    let max_states = (4_000_000 / system.objects.len().pow(2)).clamp(20, 200_000) as u64;
    let limits = Limits {
        threads: Some(1),
        max_states: Some(max_states),
        ..Limits::default()
    };
    let (sizes, are_exact) = limits.with_watchdog("states", |watchdog| {
        engines::pool_sizes(system, assumption, watchdog)
    });
    // Promela asserts that its pools are large enough, and AIGER has an output for that.
    if !are_exact && !matches!(format, Format::Promela | Format::Aiger) {
        let warning = "the pools' sizes come from a partial search with a margin; \
                       a run that needs more is missing from the export";
        warnings.push(warning.into());
    }
    sizes
}

fn export_state_space(
    system: &System,
    assumption: Assumption,
    options: &Options,
    warnings: Vec<String>,
) -> Result<Export, Diagnostic> {
    let detail = if options.minimise {
        Detail::Minimal
    } else if options.hide_internal {
        Detail::Observable
    } else {
        Detail::Every
    };
    let aut = options.limits.with_watchdog("states", |watchdog| {
        export::aut(system, assumption, detail, watchdog)
    })?;
    let summary = options
        .minimise
        .then(|| format!("minimised from {} to {}", aut.explored, aut.written));
    Ok(Export {
        text: aut.text,
        binary: None,
        warnings,
        summary,
    })
}
