use clap::Args;
use xumlc::Outcome;

use super::arguments::Input;
use super::output::Style;

/// Show what was read, what flattening made of it, and all that was skipped or abstracted
#[derive(Args)]
#[command(after_help = "Example:\n  xumlc inspect micro.toml")]
pub struct Inspect {
    #[command(flatten)]
    input: Input,
    #[command(flatten)]
    style: Style,
}

impl Inspect {
    pub fn run(self) -> anyhow::Result<Outcome> {
        let (model, options) = self.input.load()?;
        self.style.show(&model.inspect(&options)?)
    }
}
