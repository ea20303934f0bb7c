//! What the result of each command provides.

use serde_json::Value;

use super::page::Page;
use super::plot::Plot;
use crate::system::System;
use crate::verdict::Outcome;

/// Every result has an outcome, a page and JSON. The other forms are there only where they make sense.
pub(crate) trait Content: Send + Sync {
    fn outcome(&self) -> Outcome;

    /// Whether its outcome is a verdict on the model. If not, success means only that the job was done.
    fn has_verdict(&self) -> bool {
        false
    }

    fn write(&self, page: &mut Page);

    /// For a browser, where long cells wrap.
    fn write_wide(&self, page: &mut Page) {
        self.write(page);
    }

    /// An object, whose keys join those that all reports have.
    fn json(&self) -> Value;

    /// The first row is the header.
    fn csv_rows(&self) -> Option<Vec<Vec<String>>> {
        None
    }

    fn gherkin(&self) -> Option<String> {
        None
    }

    /// The argument has the warnings from reading the model.
    fn junit(&self, _warnings: &[String]) -> Option<String> {
        None
    }

    /// A name and the content for each file.
    fn trace_diagrams(&self) -> Vec<(String, String)> {
        Vec::new()
    }

    /// A relative path and the content for each file.
    fn certificates(&self) -> Vec<(String, Vec<u8>)> {
        Vec::new()
    }

    /// For a check, the system whose state machines are drawn beside the traces.
    fn checked_system(&self) -> Option<&System> {
        None
    }

    fn plots(&self) -> Vec<Plot> {
        Vec::new()
    }

    /// What the result rests on, beyond the warnings.
    fn premises(&self) -> Vec<String> {
        Vec::new()
    }
}

/// Adds the keys of the JSON object `more` to `object`. A key that both have keeps its place, and gets the new value.
pub(super) fn add_keys(object: &mut Value, more: Value) {
    if let (Value::Object(object), Value::Object(more)) = (object, more) {
        object.extend(more);
    }
}
