//! The public report, with a method for each of its forms.

use serde_json::json;

use super::content::{Content, add_keys};
use super::html::{self, Origin};
use super::page::Page;
use super::terminal;
use super::words::printable;
use crate::execution::{FORMAT, SEMANTICS};
use crate::uml::{Impact, Note};
use crate::verdict::Outcome;

/// The result of an analysis.
pub struct Report {
    content: Box<dyn Content>,
    warnings: Vec<String>,
    /// Only a report that has one has an HTML form.
    origin: Option<Origin>,
}

/// A line for each note that can bear on a result.
pub(crate) fn warnings(notes: &[Note]) -> Vec<String> {
    notes
        .iter()
        .filter(|note| note.impact > Impact::None)
        .map(|note| printable(&note.to_string()).into_owned())
        .collect()
}

impl Report {
    pub(crate) fn new(content: impl Content + 'static, notes: &[Note]) -> Self {
        Self {
            content: Box::new(content),
            warnings: warnings(notes),
            origin: None,
        }
    }

    pub(crate) fn with_warnings(mut self, more: impl IntoIterator<Item = String>) -> Self {
        for warning in more {
            self.warnings.push(printable(&warning).into_owned());
        }
        self
    }

    pub(crate) fn with_origin(self, origin: Origin) -> Self {
        Self {
            origin: Some(origin),
            ..self
        }
    }

    /// The overall result, from which the command line takes its exit status.
    pub fn outcome(&self) -> Outcome {
        self.content.outcome()
    }

    /// What was skipped, abstracted or guessed at while reading the model, one line each.
    pub fn warnings(&self) -> &[String] {
        &self.warnings
    }

    /// For people; its wording may change between releases. `colour` adds ANSI styles.
    pub fn text(&self, colour: bool) -> String {
        let mut page = Page::default();
        self.content.write(&mut page);
        terminal::render(&page, colour)
    }

    /// For programs: one object, whose keys stay in later releases.
    pub fn json(&self) -> String {
        let outcome = match self.outcome() {
            Outcome::Holds if !self.content.has_verdict() => "done",
            outcome => outcome.word(),
        };
        let mut object = json!({
            "format": FORMAT,
            "semantics": SEMANTICS,
            "outcome": outcome,
            "warnings": self.warnings,
        });
        add_keys(&mut object, self.content.json());
        format!("{object:#}\n")
    }

    /// One self-contained page, if it is a report of a check, of measures or of scenarios. It quotes `command`.
    pub fn html(&self, command: &str) -> Option<String> {
        let origin = self.origin.as_ref()?;
        Some(html::render(
            &*self.content,
            &self.warnings,
            origin,
            command,
        ))
    }

    /// JUnit XML for a build server, if it is a report of a check.
    pub fn junit(&self) -> Option<String> {
        self.content.junit(&self.warnings)
    }

    /// Each trace of a check as a sequence diagram in SVG and in PlantUML: a file name, and the content.
    pub fn trace_diagrams(&self) -> Vec<(String, String)> {
        self.content.trace_diagrams()
    }

    /// The files with which an outside tool confirms the proofs of a check: a relative path, and the content.
    /// There are some only if the options asked for them.
    pub fn certificates(&self) -> Vec<(String, Vec<u8>)> {
        self.content.certificates()
    }

    /// A Gherkin feature, if it is a report of scenarios.
    pub fn gherkin(&self) -> Option<String> {
        self.content.gherkin()
    }

    /// For spreadsheets, if it is a report of measures or of scenarios.
    pub fn csv(&self) -> Option<String> {
        let mut writer = csv::Writer::from_writer(Vec::new());
        for row in self.content.csv_rows()? {
            let cells = row.iter().map(|cell| inert_cell(cell));
            writer.write_record(cells).ok()?;
        }
        String::from_utf8(writer.into_inner().ok()?).ok()
    }
}

/// A spreadsheet would run a cell that starts like a formula, but not one with a quote in front.
fn inert_cell(text: &str) -> String {
    let cell = printable(text);
    let starts_like_formula = cell.trim_start().starts_with(['=', '+', '-', '@']);
    let is_number = cell.parse::<f64>().is_ok();
    if starts_like_formula && !is_number {
        format!("'{cell}")
    } else {
        cell.into_owned()
    }
}
