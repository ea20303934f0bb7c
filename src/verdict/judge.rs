//! The verdicts of one search.

use std::collections::BTreeSet;

use itertools::Itertools;

use super::caveat::Caveat;
use super::consent::Consent;
use super::departures::{Observer, departures};
use super::domains::Domains;
use super::idle::{Idle, contradictory_transitions, idle_parts};
use super::outcome::Outcome;
use super::potential::{Known, Potential};
use super::vacuity::Vacuity;
use crate::engines::{Answer, Certificate, Extent, Lemma, Method, PropertyResult, SearchResult};
use crate::execution::TraceView;
use crate::semantics::{Assumption, Incident, Trace, starts};
use crate::system::{Expr, ObjectId, Property, System};

/// Why there is no verdict, or no trace.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) enum Reason {
    SearchIncomplete,
    StartFails,
    /// Behaviour was skipped, and the user has not accepted that.
    NoConsent,
    WitnessRestsOnOpaqueGuard,
    UndefinedCondition,
    NoWitness,
}

/// What is decided about one property under one assumption.
pub(crate) struct Verdict {
    pub outcome: Outcome,
    /// The object of its `for` class that the verdict is about.
    pub object: Option<ObjectId>,
    pub method: Method,
    pub reason: Option<Reason>,
    pub caveats: Vec<Caveat>,
    pub trace: TraceView,
}

/// All that is decided under one assumption.
pub(crate) struct Judgement {
    pub assumption: Assumption,
    pub extent: Extent,
    /// In the order of the properties.
    pub verdicts: Vec<Verdict>,
    pub findings: Vec<(Incident, Trace)>,
    /// Why there may be findings beyond those listed.
    pub findings_open: Option<Reason>,
    pub warnings: Vec<(Incident, Trace)>,
    pub idle: Vec<Idle>,
    /// Whether every kind of warning was sought in every state.
    pub warnings_complete: bool,
    pub lemmas: Vec<Lemma>,
    pub certificates: Vec<Certificate>,
}

impl Judgement {
    pub fn findings_outcome(&self) -> Outcome {
        if !self.findings.is_empty() {
            Outcome::Violated
        } else if self.findings_open.is_some() {
            Outcome::Inconclusive
        } else {
            Outcome::Holds
        }
    }

    fn outcome(&self) -> Outcome {
        self.verdicts
            .iter()
            .map(|verdict| verdict.outcome)
            .fold(self.findings_outcome(), Outcome::max)
    }
}

/// The worst outcome under any assumption.
pub(crate) fn outcome_of_check(judgements: &[Judgement]) -> Outcome {
    judgements
        .iter()
        .map(Judgement::outcome)
        .fold(Outcome::Holds, Outcome::max)
}

/// Turns the answers of a search for `properties` into verdicts, findings and warnings.
pub(crate) fn judge(
    system: &System,
    assumption: Assumption,
    properties: &[&Property],
    mut result: SearchResult,
    accepts_opaque: bool,
) -> Judgement {
    let answers = std::mem::take(&mut result.properties);
    let anything = Domains::unrestricted(system);
    let contradictory = contradictory_transitions(&anything);
    let known = match &result.usage {
        Some(usage) => Known::Searched(usage),
        None => Known::Dead(&contradictory),
    };
    let actual = Potential::new(system, known);
    let idle = idle_parts(&actual, &contradictory, result.usage.as_ref());
    let vacuity = Vacuity {
        system,
        anything: &anything,
        actual: &actual,
        idle: &idle,
    };
    let judge = Judge {
        system,
        assumption,
        result: &result,
        vacuity,
        accepts_opaque,
    };

    let verdicts = properties
        .iter()
        .zip(answers)
        .map(|(property, found)| judge.verdict(property, found))
        .collect();
    let findings_open = judge.why_findings_are_open();
    let warnings_complete = judge.has_all_warnings();
    let (findings, warnings) = result
        .incidents
        .into_iter()
        .partition(|(incident, _)| incident.is_finding());
    Judgement {
        assumption,
        extent: result.extent,
        verdicts,
        findings,
        findings_open,
        warnings,
        idle,
        warnings_complete,
        lemmas: result.lemmas,
        certificates: result.certificates,
    }
}

/// The properties, by their places, for which `loose` should have found the trace that `strict` has, but for its bound.
pub(crate) fn hidden_by_bound(loose: &Judgement, strict: &Judgement) -> Vec<usize> {
    if loose.assumption.pool_bound.is_none()
        || !loose.assumption.rtc.allows_all_of(strict.assumption.rtc)
    {
        return Vec::new();
    }
    let is_hidden = |(missed, found): (&Verdict, &Verdict)| {
        missed.outcome != Outcome::Inconclusive && !missed.trace.exists() && found.trace.exists()
    };
    loose
        .verdicts
        .iter()
        .zip(&strict.verdicts)
        .positions(is_hidden)
        .collect()
}

/// The verdict that an answer amounts to.
///
/// The order of the arms matters: a counterexample stands without consent, and nothing else does.
///
/// `Unreachable` is taken on trust, whatever the extent: an abstraction proves without a complete search of the system.
pub(crate) fn decide(
    system: &System,
    property: &Property,
    answer: &Answer,
    accepts_opaque: bool,
) -> (Outcome, Option<Reason>) {
    let inconclusive = |reason| (Outcome::Inconclusive, Some(reason));
    match answer {
        Answer::Open => inconclusive(Reason::SearchIncomplete),
        Answer::Undefined(_) => inconclusive(Reason::UndefinedCondition),
        Answer::Reached(_) if !property.wants_witness => (Outcome::Violated, None),
        Answer::Unreachable if starts(system).all(|start| start.result.is_err()) => {
            inconclusive(Reason::StartFails)
        }
        // What was skipped could lead to a violation, supply a witness, or spoil one.
        _ if Consent::new(system.skips_behaviour(), accepts_opaque).is_missing() => {
            inconclusive(Reason::NoConsent)
        }
        Answer::Reached(witness) if witness.guesses().next().is_some() && !accepts_opaque => {
            inconclusive(Reason::WitnessRestsOnOpaqueGuard)
        }
        Answer::Reached(_) => (Outcome::Holds, None),
        Answer::Unreachable if property.wants_witness => {
            (Outcome::Violated, Some(Reason::NoWitness))
        }
        Answer::Unreachable => (Outcome::Holds, None),
    }
}

struct Judge<'a> {
    system: &'a System,
    assumption: Assumption,
    result: &'a SearchResult,
    vacuity: Vacuity<'a>,
    accepts_opaque: bool,
}

impl Judge<'_> {
    fn lacks_consent(&self) -> bool {
        Consent::new(self.system.skips_behaviour(), self.accepts_opaque).is_missing()
    }

    fn why_findings_are_open(&self) -> Option<Reason> {
        if !self.result.extent.is_complete() && !self.result.has_no_findings {
            Some(Reason::SearchIncomplete)
        } else if self.lacks_consent() {
            Some(Reason::NoConsent)
        } else {
            None
        }
    }

    /// Whether starvation, and runs that never settle, would have been seen.
    fn has_all_warnings(&self) -> bool {
        self.result.extent.stop.is_none() && !self.result.lacks_warnings
    }

    fn has_seen(&self, is_sought: impl Fn(Incident) -> bool) -> bool {
        self.result
            .incidents
            .iter()
            .any(|&(incident, _)| is_sought(incident))
    }

    fn verdict(&self, property: &Property, resolution: PropertyResult) -> Verdict {
        let (outcome, reason) = decide(
            self.system,
            property,
            &resolution.answer,
            self.accepts_opaque,
        );
        let trace = match resolution.answer {
            Answer::Reached(trace) | Answer::Undefined(trace) => TraceView::new(self.system, trace),
            Answer::Unreachable | Answer::Open => TraceView::default(),
        };
        let caveats = match outcome {
            Outcome::Holds if property.wants_witness => trace
                .doubts
                .iter()
                .cloned()
                .map(Caveat::DoubtfulWitness)
                .collect(),
            Outcome::Holds => self.caveats(property),
            Outcome::Inconclusive | Outcome::Violated => Vec::new(),
        };
        Verdict {
            outcome,
            object: resolution.context,
            method: resolution.method,
            reason,
            caveats,
            trace,
        }
    }

    fn caveats(&self, property: &Property) -> Vec<Caveat> {
        let system = self.system;
        let monitors = property
            .goals
            .iter()
            .filter_map(|goal| goal.target.monitor())
            .collect_vec();
        let mut subjects: BTreeSet<_> =
            property.conditions().flat_map(Expr::objects_read).collect();
        subjects.extend(monitors.iter().flat_map(|monitor| monitor.actors(system)));
        let cone = system.cone_of_influence(subjects);

        let mut caveats = self.caveats_of_search(property);
        if cone.iter().any(|&object| system.defers_inputs(object)) {
            caveats.push(Caveat::DeferralBound);
        }
        let observer = Observer {
            cone: &cone,
            conditions: property.conditions().collect(),
            monitors,
        };
        caveats.extend(
            departures(system, self.assumption.rtc, &observer)
                .into_iter()
                .map(Caveat::Departure),
        );
        caveats.extend(self.vacuity.caveats(property, &cone));
        if system.skips_behaviour() {
            caveats.push(Caveat::SkippedBehaviour);
        }
        caveats
    }

    fn caveats_of_search(&self, property: &Property) -> Vec<Caveat> {
        let is_bounded = self.assumption.pool_bound.is_some();
        let is_starved = self.has_seen(|incident| incident == Incident::Starved);
        let never_settles = self.has_seen(|incident| incident == Incident::NeverSettles);
        let mut caveats = Vec::new();
        if self.has_seen(|incident| matches!(incident, Incident::Failure(_))) {
            caveats.push(Caveat::FailingSteps);
        }
        if is_starved {
            caveats.push(Caveat::Starved);
        } else if is_bounded && never_settles {
            // Objects that block each other on full pools count as starved only while nothing else can move.
            caveats.push(Caveat::MayBeBlocked);
        }
        if property.is_stable_only() && never_settles {
            caveats.push(Caveat::NeverSettles);
        }
        if property.is_stable_only() && !self.has_all_warnings() && !self.result.always_settles {
            caveats.push(Caveat::SettlingNotSought);
        }
        if is_bounded && !self.has_all_warnings() {
            caveats.push(Caveat::StarvationNotSought);
        }
        caveats
    }
}
