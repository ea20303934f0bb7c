use std::path::{Path, PathBuf};

use anyhow::bail;
use clap::Args;
use clap::builder::{PossibleValue, PossibleValuesParser};
use xumlc::Outcome;

use super::files::{create_folder, save_all};
use super::output;

struct Sample {
    name: &'static str,
    about: &'static str,
    /// The command to try first.
    command: &'static str,
    /// The project file and the model, as name and content.
    files: [(&'static str, &'static str); 2],
}

/// The name and the content of a file in `xmi-samples`.
macro_rules! bundled {
    ($stem:literal, $extension:literal) => {
        (
            concat!($stem, $extension),
            include_str!(concat!("../../xmi-samples/", $stem, $extension)),
        )
    };
}

/// Each row has the project, its model, the command and the description.
macro_rules! samples {
    ($($name:literal $model:literal $command:literal $about:literal,)*) => {
        &[$(Sample {
            name: $name,
            about: $about,
            command: $command,
            files: [bundled!($name, ".toml"), bundled!($model, ".xmi")],
        }),*]
    };
}

const SAMPLES: &[Sample] = samples![
    "loop" "interlocking" "check" "A passing loop with trains and 8 routes",
    "loop-flawed" "interlocking" "check" "The same loop, with a section missing from one route",
    "through" "interlocking" "check" "A through station with trains and 20 routes",
    "through-flawed" "interlocking" "check" "The same station, with a point the wrong way in one route",
    "junction" "interlocking" "check" "A junction station with trains and 48 routes",
    "locking" "locking" "check" "A small interlocking with route locking",
    "micro" "micro" "check" "The Micro interlocking, which has a flaw",
    "station-3" "locking" "check" "A station with three platforms",
    "station-8" "locking" "check" "A station with eight platforms",
    "crossing" "crossing" "check" "A level crossing",
    "single-line" "single-line" "check" "A single line that is worked in both directions",
    "start-of-mission" "start-of-mission" "scenarios" "The start of an ETCS mission",
    "etcs-link" "etcs-radio" "simulate" "The reliability of the ETCS radio link",
    "etcs-trip" "etcs-radio" "simulate" "The same link over a whole trip",
    "ertms-availability" "ertms-availability" "simulate" "The availability of an ERTMS line",
    "handover-2" "handover" "solve" "The hand-over of trains between radio block centres",
    "heater" "heater" "solve" "A heater that can fail",
];

/// Write a bundled sample to disk
#[derive(Args)]
#[command(after_help = "Example:\n  xumlc example locking && xumlc check locking.toml")]
pub struct Example {
    /// The sample; without it, they are listed
    #[arg(value_parser = sample_names())]
    name: Option<String>,
    /// The folder to write it into [default: the current one]
    #[arg(long, value_name = "DIR")]
    dir: Option<PathBuf>,
}

fn sample_names() -> PossibleValuesParser {
    let name = |sample: &Sample| PossibleValue::new(sample.name).help(sample.about);
    PossibleValuesParser::new(SAMPLES.iter().map(name))
}

impl Example {
    pub fn run(self) -> anyhow::Result<Outcome> {
        let name = self.name.as_deref();
        match SAMPLES.iter().find(|sample| Some(sample.name) == name) {
            Some(sample) => write_sample(sample, &self.dir.unwrap_or_default())?,
            None => list_samples()?,
        }
        Ok(Outcome::Holds)
    }
}

fn list_samples() -> anyhow::Result<()> {
    for sample in SAMPLES {
        output::print(&format!("{:20}{}\n", sample.name, sample.about))?;
    }
    Ok(())
}

fn write_sample(sample: &Sample, folder: &Path) -> anyhow::Result<()> {
    let files = sample.files.map(|(name, text)| (folder.join(name), text));
    // Samples share models, so a file that is there already and unchanged is no obstacle.
    for (path, text) in &files {
        if std::fs::read(path).is_ok_and(|existing| existing != text.as_bytes()) {
            bail!(
                "`{}` exists and differs from the sample; choose another folder with --dir",
                path.display()
            );
        }
    }
    create_folder(folder)?;
    save_all(&files.each_ref().map(|(path, text)| (path.as_path(), text)))?;
    let [project, model] = files.each_ref().map(|(path, _)| path.display());
    let command = sample.command;
    output::print(&format!(
        "Wrote {project} and {model}. Try: xumlc {command} {project}\n"
    ))
}
