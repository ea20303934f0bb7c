//! A check for people: the verdicts as a table, what they rest on, and then the evidence.

use indexmap::IndexMap;
use itertools::Itertools;

use super::remarks::Remark;
use super::view::{CheckReport, CheckRun, PropertyView};
use crate::engines::Method;
use crate::limits::Stop;
use crate::report::page::{Cell, Page};
use crate::report::words::counted;
use crate::semantics::Assumption;
use crate::verdict::Outcome;

pub(super) fn write(report: &CheckReport, page: &mut Page) {
    write_verdicts(report, page);
    page.gap();
    if report.properties().is_empty() {
        page.line(
            "No property is given, so only the built-in findings were sought. \
             `xumlc init` starts a project file.",
        );
    }
    for run in &report.runs {
        write_extent(run, page);
    }
    if let Some(constants) = report.describe_constants() {
        page.line(constants);
    }
    for note in &report.hidden_by_bounds {
        page.line(format!("Note: {note}."));
    }
    for run in &report.runs {
        write_evidence(run, page);
    }
    page.section("Warnings", &warnings_without_trace(&report.runs));
}

/// A column for each assumption, a row for each property, and a last row for the findings.
fn write_verdicts(report: &CheckReport, page: &mut Page) {
    let runs = &report.runs;
    let mut header = vec!["property".to_owned()];
    header.extend(runs.iter().map(|run| run.extent.assumption.to_string()));

    let mut rows = Vec::new();
    for (index, property) in report.properties().iter().enumerate() {
        let mut row = vec![Cell::from(&property.name)];
        row.extend(runs.iter().map(|run| verdict_cell(&run.properties[index])));
        rows.push(row);
    }
    let mut findings = vec![Cell::from("(findings)")];
    findings.extend(runs.iter().map(findings_cell));
    rows.push(findings);
    page.table(header, rows);
}

fn verdict_cell(property: &PropertyView) -> Cell {
    let text = match property.verdict {
        // The star points to the caveats below the table.
        Outcome::Holds if !property.caveats.is_empty() => "holds *".into(),
        Outcome::Violated if property.trace.exists() => {
            format!("violated ({})", counted(property.trace.steps.len(), "step"))
        }
        verdict => verdict.word().into(),
    };
    Cell::coloured(text, property.verdict)
}

fn findings_cell(run: &CheckRun) -> Cell {
    let text = match run.findings_outcome {
        Outcome::Holds => "none".into(),
        // The search met no limit: it ended because every property was decided.
        Outcome::Inconclusive if run.extent.stopped == Some(Stop::Decided) => "none so far".into(),
        Outcome::Inconclusive => "inconclusive".into(),
        Outcome::Violated => {
            let kinds = run.findings.iter().map(|finding| finding.kind);
            kinds.unique().join(", ")
        }
    };
    Cell::coloured(text, run.findings_outcome)
}

/// How far the search under one assumption got, and what its verdicts leave open.
fn write_extent(run: &CheckRun, page: &mut Page) {
    let assumption = run.extent.assumption;
    page.line(format!("Under {assumption}, {}.", run.extent.describe()));
    let abstracted = run
        .properties
        .iter()
        .filter(|property| property.method == Method::Abstraction)
        .map(|property| &property.name)
        .join(", ");
    if !abstracted.is_empty() {
        page.line(format!(
            "  Settled by abstraction, on a few objects at a time: {abstracted}."
        ));
    }
    let lemmas: usize = run.lemmas.values().map(Vec::len).sum();
    if lemmas > 0 {
        page.line(format!(
            "  The proof rests on {}, which --report and --json list.",
            counted(lemmas, "lemma")
        ));
    }
    if !run.warnings_complete && run.findings_open.is_none() {
        page.line("  Not every kind of warning was sought.");
    }
    write_caveats(run, page);
    for reason in &run.other_reasons {
        page.line(format!("  Inconclusive: {reason}."));
    }
    write_advice(run, page);
}

fn write_advice(run: &CheckRun, page: &mut Page) {
    if run.advice.is_empty() {
        return;
    }
    let properties = run
        .properties
        .iter()
        .map(|own| (own.name.as_str(), own.verdict));
    let (open, settled): (Vec<_>, Vec<_>) = properties
        .chain([("the findings", run.findings_outcome)])
        .partition(|&(_, outcome)| outcome == Outcome::Inconclusive);
    for (label, group) in [("Settled", settled), ("Open", open)] {
        if !group.is_empty() {
            let names = group.iter().map(|(name, _)| name).join(", ");
            page.line(format!("  {label}: {names}."));
        }
    }
    page.line(format!("  Try {}.", run.advice.join("; or ")));
}

/// For each assumption and class, what the proof has shown never to be so.
pub(super) fn write_lemmas(report: &CheckReport, page: &mut Page) {
    for run in &report.runs {
        for (classes, lemmas) in &run.lemmas {
            let assumption = run.extent.assumption;
            page.section(
                &format!("Lemmas under {assumption}: never so for {classes}"),
                lemmas,
            );
        }
    }
}

/// Each caveat once, with the properties that it is about unless it is about all that hold.
fn write_caveats(run: &CheckRun, page: &mut Page) {
    let holding = run
        .properties
        .iter()
        .filter(|property| property.verdict == Outcome::Holds)
        .collect_vec();
    let caveats = holding.iter().flat_map(|property| &property.caveats);
    for caveat in caveats.unique() {
        let names = holding
            .iter()
            .filter(|property| property.caveats.contains(caveat))
            .map(|property| property.name.as_str())
            .collect_vec();
        if names.len() == holding.len() {
            page.line(format!("  * {caveat}."));
        } else {
            page.line(format!("  * {}: {caveat}.", names.join(", ")));
        }
    }
}

/// Every violation and every trace.
fn write_evidence(run: &CheckRun, page: &mut Page) {
    let assumption = run.extent.assumption;
    for property in &run.properties {
        if property.trace.exists() || property.verdict == Outcome::Violated {
            write_property(property, assumption, page);
        }
    }
    let finding = format!("Finding under {assumption}");
    write_remarks(&run.findings, &finding, Outcome::Violated, page);
    let warning = format!("Warning under {assumption}");
    write_remarks(&run.warnings, &warning, Outcome::Inconclusive, page);
}

fn write_property(property: &PropertyView, assumption: Assumption, page: &mut Page) {
    let name = &property.name;
    let verdict = match property.verdict {
        Outcome::Holds => "holds",
        Outcome::Inconclusive => "is inconclusive",
        Outcome::Violated => "is violated",
    };
    let heading = match &property.object {
        Some(object) => format!("{name} {verdict} for {object} under {assumption}"),
        None => format!("{name} {verdict} under {assumption}"),
    };
    page.coloured_heading(heading, property.verdict);
    page.line(format!("  Claim: {}", property.claim));
    if let Some(reason) = &property.reason {
        page.line(format!("  Reason: {reason}."));
    }
    if property.trace.exists() {
        let article = if property.shortest { "A shortest" } else { "A" };
        let noun = match property.verdict {
            Outcome::Violated => "counterexample",
            Outcome::Holds | Outcome::Inconclusive => "witness",
        };
        let steps = counted(property.trace.steps.len(), "step");
        page.line(format!("  {article} {noun}, of {steps}:"));
        page.trace(&property.trace);
    }
}

/// Those that have a trace.
fn write_remarks(remarks: &[Remark], title: &str, colour: Outcome, page: &mut Page) {
    for remark in remarks.iter().filter(|remark| remark.trace.exists()) {
        page.coloured_heading(format!("{title}: {}", remark.kind), colour);
        page.line(format!("  {}", remark.located_message()));
        page.trace(&remark.trace);
    }
}

/// Each once, with the assumptions under which it came up unless it did under all.
fn warnings_without_trace(runs: &[CheckRun]) -> Vec<String> {
    let mut rtcs_by_warning = IndexMap::<String, Vec<String>>::new();
    for run in runs {
        for warning in &run.warnings {
            if !warning.trace.exists() {
                let text = format!("{}: {}", warning.kind, warning.located_message());
                let rtc = run.extent.assumption.rtc.to_string();
                rtcs_by_warning.entry(text).or_default().push(rtc);
            }
        }
    }
    let lines = rtcs_by_warning.into_iter().map(|(text, rtcs)| {
        if rtcs.len() < runs.len() {
            format!("{text} (under {})", rtcs.join(", "))
        } else {
            text
        }
    });
    lines.collect()
}
