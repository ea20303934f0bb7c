//! Results to standard output and to files, and remarks to standard error.

use std::fmt::Display;
use std::io::{self, ErrorKind, Write};
use std::path::{Path, PathBuf};

use anstream::{AutoStream, ColorChoice};
use anyhow::{Context, Result, ensure};
use clap::Args;
use xumlc::{Outcome, Report};

use super::files::{Drafts, save_all};

const MAX_WARNINGS: usize = 30;

/// A form of a report, other than its text, and where it is to go.
pub struct Output {
    pub path: PathBuf,
    pub content: Vec<u8>,
}

/// Renders a form if the user has given a path for it.
pub fn form(path: Option<PathBuf>, render: impl FnOnce() -> Option<String>) -> Option<Output> {
    Some(Output {
        path: path?,
        content: render()?.into_bytes(),
    })
}

#[derive(Args)]
pub struct Style {
    /// Print one JSON object instead of text
    #[arg(long)]
    pub json: bool,
}

impl Style {
    pub fn show(&self, report: &Report) -> Result<Outcome> {
        self.show_and_save(report, [])
    }

    /// An output that goes to standard output takes the place of the text. No file is replaced until all are ready.
    pub fn show_and_save(
        &self,
        report: &Report,
        outputs: impl IntoIterator<Item = Output>,
    ) -> Result<Outcome> {
        warn(report.warnings());
        let (printed, saved): (Vec<_>, Vec<_>) = outputs
            .into_iter()
            .partition(|output| is_stdout(&output.path));
        ensure!(
            printed.len() + usize::from(self.json) <= 1,
            "only one form can go to standard output; give the others a file"
        );
        let files: Vec<_> = saved
            .iter()
            .map(|output| (output.path.as_path(), &output.content))
            .collect();
        let drafts = Drafts::new(&files)?;
        if let Some(output) = printed.first() {
            print(&String::from_utf8_lossy(&output.content))?;
            if report.outcome() == Outcome::Inconclusive {
                remark("warning: the result is inconclusive; the text form says why");
            }
        } else if self.json {
            print(&report.json())?;
        } else {
            print(&text(report))?;
        }
        drafts.move_in()?;
        Ok(report.outcome())
    }
}

#[derive(Args)]
pub struct HtmlReport {
    /// Also write a self-contained HTML report
    #[arg(long, value_name = "FILE.html")]
    report: Option<PathBuf>,
}

impl HtmlReport {
    pub fn output(self, report: &Report) -> Option<Output> {
        form(self.report, || report.html(&command_line()))
    }
}

/// This call of the program, for a reader of the report to repeat.
fn command_line() -> String {
    let mut words = Vec::new();
    for argument in std::env::args_os().skip(1) {
        let word = argument.to_string_lossy();
        if word.contains([' ', '(', '[', '*', '<', '>']) {
            words.push(format!("'{word}'"));
        } else {
            words.push(word.into_owned());
        }
    }
    format!("xumlc {}", words.join(" "))
}

/// In colour if standard output and the environment allow that.
pub fn text(report: &Report) -> String {
    let colour = AutoStream::choice(&io::stdout()) != ColorChoice::Never;
    report.text(colour)
}

pub fn warn(warnings: &[String]) {
    for warning in warnings.iter().take(MAX_WARNINGS) {
        remark(format_args!("warning: {warning}"));
    }
    if warnings.len() > MAX_WARNINGS {
        let more = warnings.len() - MAX_WARNINGS;
        remark(format_args!(
            "warning: {more} more; `xumlc inspect` lists them all"
        ));
    }
}

/// A reader that has gone away, as `head` does, is no error.
pub fn print(text: &str) -> Result<()> {
    let mut stdout = io::stdout().lock();
    let written = stdout.write_all(text.as_bytes());
    match written.and_then(|()| stdout.flush()) {
        Err(error) if error.kind() != ErrorKind::BrokenPipe => {
            Err(error).context("cannot write to standard output")
        }
        _ => Ok(()),
    }
}

pub fn remark(text: impl Display) {
    // There is nowhere left to report a failure to write here.
    writeln!(io::stderr(), "{text}").ok();
}

pub fn is_stdout(path: &Path) -> bool {
    path == Path::new("-")
}

pub fn save(path: &Path, text: &str) -> Result<()> {
    if is_stdout(path) {
        print(text)
    } else {
        save_all(&[(path, text)])
    }
}
