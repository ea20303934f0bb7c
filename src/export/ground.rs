//! What every behavioural export starts from: the rules of each object, the initial states and the
//! names.

use itertools::Itertools;
use serde::Serialize;

use super::error::ExportError;
use super::names::{Names, comment};
use crate::execution::describe_failure;
use crate::semantics::{Assumption, Cause, Happening, Rule, State, starts};
use crate::source::{Diagnostic, Problem};
use crate::system::{Expr, Message, ObjectId, Property, Slot, System};
use crate::transition_system::{RuleTable, TooManyRules, TransitionSystem};
use crate::uml::Impact;

/// The ground system under one assumption, prepared for export.
pub(crate) struct Ground<'a> {
    pub system: &'a System,
    pub assumption: Assumption,
    /// The properties to export, which may be fewer than the system has.
    pub properties: Vec<&'a Property>,
    pub(super) names: Names<'a>,
    pub(super) table: RuleTable,
    pub(super) start_ups: Vec<StartUp>,
}

/// One way to start that does not fail.
pub(super) struct StartUp {
    /// What the objects send on the way. Trace monitors see these too.
    pub messages: Vec<Message>,
    /// The initial state that it leads to.
    pub state: State,
}

/// What each export says of itself at its top.
#[derive(Serialize)]
pub(super) struct Header {
    model: String,
    version: &'static str,
    assumption: String,
    pub warnings: Vec<String>,
}

impl Header {
    /// For a format that has no template.
    pub fn lines(self) -> Vec<String> {
        let Self {
            model,
            version,
            assumption,
            ..
        } = &self;
        let title = format!("{model}, exported by xumlc {version} under {assumption}.");
        [vec![title], self.warnings].concat()
    }
}

impl<'a> Ground<'a> {
    pub fn new(
        system: &'a System,
        assumption: Assumption,
        properties: Vec<&'a Property>,
    ) -> Result<Self, Diagnostic> {
        let table = RuleTable::new(system).map_err(|error| too_many_rules(system, &error))?;
        let start_ups = start_ups(system).map_err(Problem::unplaced)?;
        Ok(Self {
            system,
            assumption,
            properties,
            names: Names::new(system),
            table,
            start_ups,
        })
    }

    pub(super) fn header(&self) -> Header {
        let warnings = self
            .system
            .notes
            .iter()
            .filter(|note| note.impact > Impact::None)
            .map(|note| comment(format!("{}: {}", note.element, note.message)))
            .collect();
        Header {
            model: comment(&self.system.name),
            version: env!("CARGO_PKG_VERSION"),
            assumption: self.assumption.to_string(),
            warnings,
        }
    }

    pub(super) fn transition_system(&self, pool_sizes: &[usize]) -> TransitionSystem<'_> {
        TransitionSystem::new(
            self.system,
            &self.table,
            self.assumption,
            &self.properties,
            pool_sizes,
        )
    }

    /// The rules that do not fail. A step that fails is absent from every export.
    pub(super) fn rules(&self, object: ObjectId) -> impl Iterator<Item = (Cause, &Rule)> {
        self.table
            .rules(object)
            .filter(|(_, rule)| rule.fault.is_none())
    }

    /// A comment that traces a rule to the model: the transitions that it fires, and their lines.
    pub(super) fn provenance(&self, object: ObjectId, rule: &Rule) -> String {
        let chart = self.system.chart(object);
        if let Some(&Happening::Progressed(timer)) = rule.record.happenings.first() {
            comment(chart.describe_timer(timer))
        } else if rule.record.has_fired() {
            let mut fired = rule.record.fired().map(|id| {
                let transition = &chart.transitions[id];
                format!("{} (line {})", transition.label, transition.span.line())
            });
            comment(fired.join("; "))
        } else if rule.defers() {
            "deferred".into()
        } else {
            "discarded".into()
        }
    }

    /// The slots that say, each for one state, whether its completion is pending.
    pub(super) fn completion_slots(&self, object: ObjectId) -> impl Iterator<Item = Slot> {
        let chart = self.system.chart(object);
        chart
            .completing
            .iter()
            .filter_map(|&state| chart.vertices[state].pending)
    }

    /// The condition that the object has no pending completion.
    pub(super) fn nothing_pending(&self, object: ObjectId) -> Expr {
        let slots = self.completion_slots(object);
        Expr::all(slots.map(|slot| Expr::InState(object, slot, 0)))
    }

    /// The condition on pending completions under which the object may react to `cause`. A
    /// completion must itself be pending, and any other cause waits until none is.
    pub(super) fn completions_allow(&self, object: ObjectId, cause: Cause) -> Expr {
        match cause {
            Cause::Completion(state) => {
                let slot = self.system.chart(object).vertices[state].pending;
                Expr::all(slot.map(|slot| Expr::InState(object, slot, 1)))
            }
            _ => self.nothing_pending(object),
        }
    }

    /// Whether some state of the object defers a signal.
    pub(super) fn defers(&self, object: ObjectId) -> bool {
        !self.system.chart(object).deferring.is_empty()
    }
}

/// The ways to start that do not fail. It is an error if they all do.
pub(super) fn start_ups(system: &System) -> Result<Vec<StartUp>, ExportError> {
    let mut start_ups = Vec::new();
    let mut failures = Vec::new();
    for start in starts(system) {
        let messages = start.messages().collect();
        match start.result {
            Ok(state) => start_ups.push(StartUp { messages, state }),
            Err(failure) => failures.push(failure),
        }
    }
    if start_ups.is_empty()
        && let Some(&failure) = failures.first()
    {
        return Err(ExportError::NoStart(describe_failure(system, failure).0));
    }
    Ok(start_ups)
}

fn too_many_rules(system: &System, error: &TooManyRules) -> Diagnostic {
    let object = system.objects[error.object].name.clone();
    let event = match error.cause {
        Cause::Event(event) => format!("`{}`", system.event_name(error.object, event)),
        _ => "an event".into(),
    };
    ExportError::TooManyRules { object, event }.unplaced()
}
