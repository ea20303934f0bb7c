//! From what a search found to verdicts. This is the only place that says "holds".

use std::sync::Arc;

use indexmap::IndexMap;
use itertools::Itertools;
use serde::Serialize;
use serde_json::{Value, json};

use super::explore::ExtentView;
use super::incidents::{Remark, remarks, unused};
use super::measures::plain;
use super::page::Page;
use super::{Content, Outcome};
use crate::execution::TraceView;
use crate::search::{Answer, Method, Resolution, Stop, Survey};
use crate::semantics::{Assumption, Incident};
use crate::system::{Property, System};

const SKIPPED: &str = "behaviour of the model was skipped (see the warnings); replace it in the project file, or accept that with --opaque abstract";

#[derive(Serialize)]
pub(super) struct Verdict {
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

#[derive(Serialize)]
pub(crate) struct CheckRun {
    #[serde(flatten)]
    pub(super) extent: ExtentView,
    pub(super) properties: Vec<Verdict>,
    pub(super) findings: Vec<Remark>,
    pub(super) warnings: Vec<Remark>,
    /// Why there may be findings beyond those listed.
    pub(super) findings_open: Option<String>,
    /// Whether every kind of warning was sought in every state.
    pub(super) warnings_complete: bool,
}

struct Judge<'a> {
    system: &'a System,
    extent: &'a ExtentView,
    incidents: Vec<Incident>,
    accepts_opaque: bool,
    /// Whether starvation, and runs that never settle, would have been seen.
    has_all_warnings: bool,
    always_settles: bool,
}

impl CheckRun {
    pub fn new(
        system: &System,
        assumption: Assumption,
        properties: &[&Property],
        survey: Survey,
        accepts_opaque: bool,
    ) -> Self {
        let extent = ExtentView::new(assumption, &survey.extent);
        let judge = Judge {
            system,
            extent: &extent,
            incidents: survey.incidents.iter().map(|&(incident, _)| incident).collect(),
            accepts_opaque,
            has_all_warnings: survey.extent.stop.is_none() && !survey.lacks_warnings,
            always_settles: survey.always_settles,
        };
        let properties = properties
            .iter()
            .zip(survey.resolutions)
            .map(|(property, resolution)| judge.verdict(property, resolution))
            .collect();
        let findings_open = if extent.complete || survey.has_no_findings {
            judge.lacks_consent().then(|| SKIPPED.into())
        } else {
            Some(extent.reach())
        };
        let warnings_complete = judge.has_all_warnings;
        let (findings, warnings) = survey.incidents.into_iter().partition(|(incident, _)| incident.is_finding());
        let unused = survey.usage.iter().flat_map(|usage| unused(system, usage));
        let warnings = remarks(system, warnings).into_iter().chain(unused).collect();
        Self { extent, properties, findings: remarks(system, findings), warnings, findings_open, warnings_complete }
    }

    pub(super) fn findings_outcome(&self) -> Outcome {
        match (&self.findings[..], &self.findings_open) {
            ([_, ..], _) => Outcome::Violated,
            ([], Some(_)) => Outcome::Inconclusive,
            ([], None) => Outcome::Holds,
        }
    }

    pub(super) fn ended_by_choice(&self) -> bool {
        self.extent.stopped == Some(Stop::Decided)
    }
}

impl Judge<'_> {
    fn lacks_consent(&self) -> bool {
        self.system.skips_behaviour() && !self.accepts_opaque
    }

    fn verdict(&self, property: &Property, Resolution { answer, context, method }: Resolution) -> Verdict {
        let view = |trace| TraceView::new(self.system, trace);
        let open = |reason: &str| (Outcome::Inconclusive, Some(reason.to_owned()));
        let (trace, (mut verdict, mut reason)) = match (answer, property.wants_witness) {
            (Answer::Reached(trace), false) => (view(trace), (Outcome::Violated, None)),
            (Answer::Reached(trace), true) => (view(trace), (Outcome::Holds, None)),
            (Answer::Unreachable, _) if self.extent.is_empty() => {
                (TraceView::default(), open("the start-up fails, so there is no state to search"))
            }
            (Answer::Unreachable, false) => (TraceView::default(), (Outcome::Holds, None)),
            (Answer::Unreachable, true) if self.lacks_consent() => (TraceView::default(), open(SKIPPED)),
            (Answer::Unreachable, true) => {
                (TraceView::default(), (Outcome::Violated, Some("no reachable state satisfies it".into())))
            }
            (Answer::Undefined(trace), _) => {
                (view(trace), open("its condition divides by zero or overflows at the end of this trace"))
            }
            (Answer::Open, _) => (TraceView::default(), open(&self.extent.reach())),
        };
        if verdict == Outcome::Holds && self.lacks_consent() {
            (verdict, reason) = open(SKIPPED);
        } else if verdict == Outcome::Holds && trace.rests_on_opaque_guard && !self.accepts_opaque {
            (verdict, reason) = open("its witness rests on an opaque guard; accept that with --opaque abstract");
        }
        Verdict {
            name: property.name.clone(),
            verdict,
            claim: property.wording.clone(),
            object: context.map(|object| self.system.objects[object].name.clone()),
            method,
            reason,
            caveats: match (verdict, property.wants_witness) {
                (Outcome::Holds, false) => self.caveats(property),
                (Outcome::Holds, true) => {
                    trace.doubts.iter().map(|doubt| format!("the witness may be spurious: {doubt}")).collect()
                }
                _ => Vec::new(),
            },
            shortest: trace.run.is_some() && method.gives_shortest_traces(),
            trace,
        }
    }

    fn caveats(&self, property: &Property) -> Vec<String> {
        let of_incident = |incident: &Incident| match incident {
            Incident::Starved => {
                Some("some runs are starved by the pool bound, which may hide violations; raise --pool-bound")
            }
            Incident::NeverSettles if property.is_stable_only() => {
                Some("some runs never settle, and `stable_only` says nothing about those")
            }
            Incident::Failure(_) => Some("runs end at a step that fails, so mend the findings and check again"),
            Incident::NeverSettles | Incident::Deadlock => None,
        };
        // Objects that block each other on full pools count as starved only while nothing else can move.
        let may_be_blocked = self.extent.assumption.pool_bound.is_some()
            && self.incidents.contains(&Incident::NeverSettles)
            && !self.incidents.contains(&Incident::Starved);
        let blocked = may_be_blocked.then_some(
            "some runs never settle, perhaps because of the pool bound, which may hide violations; raise --pool-bound",
        );
        let skipped =
            self.system.skips_behaviour().then_some("behaviour of the model was skipped, and that was accepted");
        let unsought = [
            (
                property.is_stable_only() && !self.always_settles,
                "runs that never settle were not sought, and `stable_only` says nothing about those",
            ),
            (
                self.extent.stopped.is_some() && self.extent.assumption.pool_bound.is_some(),
                "runs starved by the pool bound were not sought",
            ),
        ];
        let unsought =
            unsought.into_iter().filter_map(|(applies, caveat)| (applies && !self.has_all_warnings).then_some(caveat));
        self.incidents
            .iter()
            .filter_map(of_incident)
            .chain(property.is_vacuous.then_some("nothing in this layout can ever trigger it"))
            .chain(blocked)
            .chain(unsought)
            .chain(skipped)
            .unique()
            .map(String::from)
            .collect()
    }
}

pub(super) fn premise(assumption: Assumption) -> String {
    let grain = if assumption.rtc.is_atomic() {
        "an object's whole reaction to an event is one step"
    } else {
        "other objects may act in the middle of an object's reaction"
    };
    let environment = match assumption.pool_bound {
        _ if assumption.rtc.is_global() => "the environment waits until the whole system has settled".into(),
        Some(bound) => format!("the environment may act at any time, and a pool holds at most {bound}"),
        None => "the environment may act at any time".into(),
    };
    format!("Under {assumption}, {grain}, and {environment}.")
}

pub(crate) struct CheckReport {
    pub system: Arc<System>,
    pub runs: Vec<CheckRun>,
    pub constants: IndexMap<String, Value>,
}

impl CheckReport {
    /// The values of the constants, which the command line may have changed.
    pub(super) fn settings(&self) -> Option<String> {
        let values = self.constants.iter().map(|(name, value)| format!("{name} = {}", plain(value))).join(", ");
        (!values.is_empty()).then(|| format!("The constants are {values}."))
    }

    /// Where a bounded run missed a violation that a stricter assumption, which it should include, found.
    pub(super) fn hidden_by_bounds(&self) -> Vec<String> {
        let mut notes = Vec::new();
        for (loose, strict) in self.runs.iter().cartesian_product(&self.runs) {
            let (wide, narrow) = (loose.extent.assumption, strict.extent.assumption);
            let verdicts = loose.properties.iter().zip(&strict.properties);
            for (missed, _) in verdicts.filter(|(missed, found)| {
                missed.trace.run.is_none() && missed.verdict != Outcome::Inconclusive && found.trace.run.is_some()
            }) {
                if wide.pool_bound.is_some() && wide.rtc.allows_all_of(narrow.rtc) {
                    let name = &missed.name;
                    notes.push(format!("{name} has a trace under {narrow} that the bound hides under the looser {wide}; raise --pool-bound"));
                }
            }
        }
        notes
    }
}

impl Content for CheckReport {
    fn outcome(&self) -> Outcome {
        let of_run = |run: &CheckRun| {
            run.properties.iter().map(|property| property.verdict).fold(run.findings_outcome(), Outcome::max)
        };
        self.runs.iter().map(of_run).fold(Outcome::Holds, Outcome::max)
    }

    fn write(&self, page: &mut Page) {
        super::check_text::write(self, page);
    }

    fn judges(&self) -> bool {
        true
    }

    fn as_check(&self) -> Option<&CheckReport> {
        Some(self)
    }

    fn premises(&self) -> Vec<String> {
        let claims = self.runs.iter().take(1).flat_map(|run| &run.properties);
        let claims = claims.map(|property| format!("{} claims: {}", property.name, property.claim));
        let inputs = self.system.objects.indices().filter(|&id| !self.system.objects[id].inputs.is_empty()).map(|id| {
            let object = &self.system.objects[id];
            let events = object.inputs.iter().map(|&event| self.system.event_name(id, event)).join(", ");
            (events, object.name.as_str())
        });
        let inputs = inputs.into_group_map().into_iter().sorted();
        let inputs =
            inputs.map(|(events, objects)| format!("The environment may send {events} to {}.", objects.join(", ")));
        let untimed = "Time is not measured: a running time-out may expire at any moment that the assumption allows.";
        let has_timers = self.system.charts.iter().any(|chart| !chart.timers.is_empty());
        let assumptions = self.runs.iter().map(|run| premise(run.extent.assumption));
        claims.chain(assumptions).chain(inputs).chain(has_timers.then(|| untimed.into())).collect()
    }

    fn json(&self) -> Value {
        json!({ "model": self.system.name, "constants": self.constants, "runs": self.runs, "notes": self.hidden_by_bounds() })
    }
}
