//! Results to standard output and to files, and remarks to standard error.

use std::fmt::Display;
use std::io::{self, ErrorKind, Write};
use std::path::Path;

use anyhow::{Context, Result};
use clap::Args;
use xumlc::{Outcome, Report};

const MOST_WARNINGS: usize = 30;

#[derive(Args)]
pub struct Style {
    /// Print one JSON object instead of text
    #[arg(long)]
    pub json: bool,
}

impl Style {
    pub fn show(&self, report: &Report) -> Result<Outcome> {
        warn(report.warnings());
        print(&if self.json { report.json() } else { text(report) })?;
        Ok(report.outcome())
    }
}

pub fn text(report: &Report) -> String {
    report.text(anstream::AutoStream::choice(&io::stdout()) != anstream::ColorChoice::Never)
}

pub fn warn(warnings: &[String]) {
    warnings.iter().take(MOST_WARNINGS).for_each(|warning| remark(format_args!("warning: {warning}")));
    if let more @ 1.. = warnings.len().saturating_sub(MOST_WARNINGS) {
        remark(format_args!("warning: {more} more; `xumlc inspect` lists them all"));
    }
}

/// A reader that has gone away, as `head` does, is no error.
pub fn print(text: &str) -> Result<()> {
    let mut stdout = io::stdout().lock();
    match stdout.write_all(text.as_bytes()).and_then(|()| stdout.flush()) {
        Err(error) if error.kind() != ErrorKind::BrokenPipe => Err(error).context("cannot write to standard output"),
        _ => Ok(()),
    }
}

pub fn remark(text: impl Display) {
    // There is nowhere left to report a failure to write here.
    let _ = writeln!(io::stderr(), "{text}");
}

/// Replaces a file in one step, so that a failure leaves it as it was. `-` is standard output.
pub fn save(path: &Path, text: &str) -> Result<()> {
    if path == Path::new("-") {
        return print(text);
    }
    replace(path, text).with_context(|| format!("cannot write `{}`", path.display()))
}

fn replace(path: &Path, text: &str) -> io::Result<()> {
    let existing = std::fs::metadata(path).ok();
    if existing.as_ref().is_some_and(|existing| !existing.is_file()) {
        return std::fs::write(path, text);
    }
    let path = if existing.is_some() { path.canonicalize()? } else { std::path::absolute(path)? };
    let mut file =
        tempfile::Builder::new().make_in(path.parent().unwrap_or(&path), |draft| std::fs::File::create_new(draft))?;
    file.write_all(text.as_bytes())?;
    existing.map_or(Ok(()), |existing| file.as_file().set_permissions(existing.permissions()))?;
    file.persist(&path).map(drop).map_err(|error| error.error)
}
