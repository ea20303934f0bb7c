//! The judgements of a check, in words. The serialised fields are the keys of its JSON.

use std::collections::BTreeMap;
use std::sync::Arc;

use itertools::Itertools;
use serde::Serialize;

use super::advice::advice;
use super::caveats::describe_caveat;
use super::remarks::{Remark, remarks};
use crate::engines::{Certificate, Method};
use crate::execution::{ConstantValues, TraceView};
use crate::report::extent::ExtentView;
use crate::system::{Property, System};
use crate::verdict::{Judgement, Outcome, Reason, Verdict, hidden_by_bound, outcome_of_check};

pub(crate) struct CheckReport {
    pub(super) system: Arc<System>,
    /// One for each assumption. All have the same properties, in the same order.
    pub(super) runs: Vec<CheckRun>,
    /// Where a bounded run missed a violation that a stricter assumption, which it should include, found.
    pub(super) hidden_by_bounds: Vec<String>,
    pub(super) constants: ConstantValues,
    pub(super) outcome: Outcome,
}

/// What was found under one assumption.
#[derive(Serialize)]
pub(super) struct CheckRun {
    #[serde(flatten)]
    pub extent: ExtentView,
    pub properties: Vec<PropertyView>,
    pub findings: Vec<Remark>,
    pub warnings: Vec<Remark>,
    /// Why there may be findings beyond those listed.
    pub findings_open: Option<String>,
    /// Whether every kind of warning was sought in every state.
    pub warnings_complete: bool,
    /// What a proof by induction has shown never to be so, by the classes that it is about.
    #[serde(skip_serializing_if = "BTreeMap::is_empty")]
    pub lemmas: BTreeMap<String, Vec<String>>,
    /// What to try, if a limit has left something open.
    #[serde(skip_serializing_if = "Vec::is_empty")]
    pub advice: Vec<&'static str>,
    #[serde(skip)]
    pub certificates: Vec<Certificate>,
    #[serde(skip)]
    pub findings_outcome: Outcome,
    /// Why verdicts are open, where neither the extent nor a trace explains that.
    #[serde(skip)]
    pub other_reasons: Vec<String>,
}

/// A property with its verdict.
#[derive(Serialize)]
pub(super) struct PropertyView {
    pub name: String,
    pub verdict: Outcome,
    pub claim: String,
    /// The object of its `for` class that the verdict is about.
    pub object: Option<String>,
    pub method: Method,
    /// Why there is no verdict, or no trace.
    pub reason: Option<String>,
    /// What a "holds" does not cover.
    pub caveats: Vec<String>,
    pub shortest: bool,
    #[serde(flatten)]
    pub trace: TraceView,
}

impl CheckReport {
    pub fn new(
        system: &Arc<System>,
        properties: &[&Property],
        judgements: Vec<Judgement>,
        constants: ConstantValues,
    ) -> Self {
        let outcome = outcome_of_check(&judgements);
        let hidden_by_bounds = hidden_by_bounds(properties, &judgements);
        let runs = judgements
            .into_iter()
            .map(|judgement| CheckRun::new(system, properties, judgement))
            .collect();
        Self {
            system: Arc::clone(system),
            runs,
            hidden_by_bounds,
            constants,
            outcome,
        }
    }

    /// Those of the first run, for their names and claims.
    pub(super) fn properties(&self) -> &[PropertyView] {
        self.runs.first().map_or(&[], |run| &run.properties)
    }

    /// A sentence on the values of the constants, which the command line may have changed.
    pub(super) fn describe_constants(&self) -> Option<String> {
        if self.constants.is_empty() {
            return None;
        }
        let values = self
            .constants
            .iter()
            .map(|(name, value)| format!("{name} = {value}"))
            .join(", ");
        Some(format!("The constants are {values}."))
    }
}

fn hidden_by_bounds(properties: &[&Property], judgements: &[Judgement]) -> Vec<String> {
    let mut notes = Vec::new();
    for (loose, strict) in judgements.iter().cartesian_product(judgements) {
        for index in hidden_by_bound(loose, strict) {
            notes.push(format!(
                "{} has a trace under {} that the bound hides under the looser {}; raise --pool-bound",
                properties[index].name, strict.assumption, loose.assumption
            ));
        }
    }
    notes
}

impl CheckRun {
    fn new(system: &System, properties: &[&Property], judgement: Judgement) -> Self {
        let extent = ExtentView::new(judgement.assumption, &judgement.extent);
        let findings_outcome = judgement.findings_outcome();
        let advice = advice(&judgement);
        let other_reasons = other_reasons(&judgement, &extent);
        let properties = properties
            .iter()
            .zip(judgement.verdicts)
            .map(|(property, verdict)| PropertyView::new(system, &extent, property, verdict))
            .collect();
        let mut warnings = remarks(system, judgement.warnings);
        for idle in &judgement.idle {
            warnings.push(Remark::of_idle_part(system, idle));
        }
        let mut lemmas = BTreeMap::<_, Vec<_>>::new();
        for lemma in judgement.lemmas {
            lemmas.entry(lemma.classes).or_default().push(lemma.never);
        }
        Self {
            lemmas,
            advice,
            certificates: judgement.certificates,
            properties,
            findings: remarks(system, judgement.findings),
            warnings,
            findings_open: judgement
                .findings_open
                .map(|reason| describe_reason(reason, &extent)),
            warnings_complete: judgement.warnings_complete,
            findings_outcome,
            other_reasons,
            extent,
        }
    }
}

fn other_reasons(judgement: &Judgement, extent: &ExtentView) -> Vec<String> {
    let without_trace = judgement
        .verdicts
        .iter()
        .filter(|verdict| !verdict.trace.exists());
    without_trace
        .filter_map(|verdict| verdict.reason)
        .chain(judgement.findings_open)
        .filter(|reason| !matches!(reason, Reason::SearchIncomplete | Reason::NoWitness))
        .map(|reason| describe_reason(reason, extent))
        .unique()
        .collect()
}

impl PropertyView {
    fn new(system: &System, extent: &ExtentView, property: &Property, verdict: Verdict) -> Self {
        let caveats = verdict
            .caveats
            .iter()
            .map(|caveat| describe_caveat(system, extent.assumption, caveat));
        Self {
            name: property.name.clone(),
            verdict: verdict.outcome,
            claim: property.wording.clone(),
            object: verdict.object.map(|id| system.objects[id].name.clone()),
            method: verdict.method,
            reason: verdict.reason.map(|reason| describe_reason(reason, extent)),
            caveats: caveats.collect(),
            shortest: verdict.trace.exists() && verdict.method.gives_shortest_traces(),
            trace: verdict.trace,
        }
    }
}

fn describe_reason(reason: Reason, extent: &ExtentView) -> String {
    match reason {
        Reason::SearchIncomplete => extent.describe(),
        Reason::StartFails => "the start-up fails, so there is no state to search".into(),
        Reason::NoConsent => "behaviour of the model was skipped (see the warnings); \
             replace it in the project file, or accept that with --opaque abstract"
            .into(),
        Reason::WitnessRestsOnOpaqueGuard => {
            "its witness rests on an opaque guard; accept that with --opaque abstract".into()
        }
        Reason::UndefinedCondition => {
            "its condition divides by zero or overflows at the end of this trace".into()
        }
        Reason::NoWitness => "no reachable state satisfies it".into(),
    }
}
