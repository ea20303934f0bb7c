//! The forms of a check.

use std::collections::BTreeMap;

use itertools::Itertools;
use serde_json::{Value, json};

use super::view::CheckReport;
use super::{diagrams, junit, text};
use crate::report::content::Content;
use crate::report::page::Page;
use crate::report::words::explain_assumption;
use crate::system::System;
use crate::verdict::Outcome;

impl Content for CheckReport {
    fn outcome(&self) -> Outcome {
        self.outcome
    }

    fn has_verdict(&self) -> bool {
        true
    }

    fn write(&self, page: &mut Page) {
        text::write(self, page);
    }

    fn write_wide(&self, page: &mut Page) {
        text::write(self, page);
        text::write_lemmas(self, page);
    }

    fn certificates(&self) -> Vec<(String, Vec<u8>)> {
        let mut files = Vec::new();
        for run in &self.runs {
            for (earlier, certificate) in run.certificates.iter().enumerate() {
                let folder = match earlier {
                    0 => run.extent.rtc.to_owned(),
                    _ => format!("{}-{}", run.extent.rtc, earlier + 1),
                };
                for (name, content) in &certificate.files {
                    files.push((format!("{folder}/{name}"), content.clone()));
                }
            }
        }
        files
    }

    fn json(&self) -> Value {
        json!({
            "model": self.system.name,
            "constants": self.constants,
            "region_order": self.system.region_order,
            "runs": self.runs,
            "notes": self.hidden_by_bounds,
        })
    }

    fn junit(&self, warnings: &[String]) -> Option<String> {
        Some(junit::render(self, warnings))
    }

    fn trace_diagrams(&self) -> Vec<(String, String)> {
        diagrams::files(self)
    }

    fn checked_system(&self) -> Option<&System> {
        Some(&self.system)
    }

    fn premises(&self) -> Vec<String> {
        let mut premises = Vec::new();
        for property in self.properties() {
            premises.push(format!("{} claims: {}", property.name, property.claim));
        }
        for run in &self.runs {
            premises.push(explain_assumption(run.extent.assumption));
        }
        premises.extend(describe_inputs(&self.system));
        let charts = &self.system.charts;
        if charts.iter().any(|chart| !chart.timers.is_empty()) {
            premises.push(
                "Time is not measured: \
                 a running time-out may expire at any moment that the assumption allows."
                    .into(),
            );
        }
        premises
    }
}

/// A sentence for each group of objects that have the same inputs.
fn describe_inputs(system: &System) -> Vec<String> {
    let mut receivers = BTreeMap::<String, Vec<&str>>::new();
    for (id, object) in system.objects.iter_enumerated() {
        if object.inputs.is_empty() {
            continue;
        }
        let inputs = object.inputs.iter();
        let events = inputs.map(|&event| system.event_name(id, event)).join(", ");
        receivers.entry(events).or_default().push(&object.name);
    }
    let sentences = receivers.into_iter().map(|(events, objects)| {
        let objects = objects.join(", ");
        format!("The environment may send {events} to {objects}.")
    });
    sentences.collect()
}
