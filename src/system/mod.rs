//! The ground system: classes flattened, objects linked, names resolved and types checked.

mod amend;
mod build;
mod chart;
mod classes;
mod code;
mod compile;
mod constants;
mod environment;
mod error;
mod flatten;
mod hierarchy;
mod interference;
mod intervals;
mod layout;
mod order;
mod queries;
mod signals;
mod slice;
#[cfg(test)]
mod tests;
mod vacuity;

pub(crate) use amend::amend;
pub(crate) use build::{Extras, build};
pub(crate) use chart::*;
pub(crate) use code::*;
pub(crate) use constants::{Constants, Distribution};
pub(crate) use error::{IllFormed, LayoutError};
pub(crate) use interference::order_dependencies;
pub(crate) use order::{interaction_order, level_order};
pub(crate) use queries::*;
pub(crate) use signals::{Parameter, Signal, SignalId, SignalKindId, Signals};

use std::sync::Arc;

use index_vec::{IndexVec, define_index_type};

use crate::uml::{Enumeration, EnumerationId, Impact, Note};

define_index_type! { pub(crate) struct ObjectId = u32; }
define_index_type! { pub(crate) struct MonitorId = u32; }

#[derive(Debug, Clone)]
pub(crate) struct System {
    pub name: String,
    /// One for each class that has objects.
    pub charts: Vec<Arc<Chart>>,
    pub objects: IndexVec<ObjectId, Object>,
    pub monitors: IndexVec<MonitorId, Monitor>,
    pub signals: Signals,
    pub enumerations: IndexVec<EnumerationId, Enumeration>,
    pub constants: Constants,
    pub properties: Vec<Property>,
    pub measures: Vec<Measure>,
    /// The conditions given on the command line.
    pub extra_conditions: Vec<Expr>,
    pub max_deferred: usize,
    pub notes: Vec<Note>,
}

#[derive(Debug, Clone)]
pub(crate) struct Object {
    pub name: String,
    pub chart: Arc<Chart>,
    /// Before start-up: no state is active, and attributes have their initial values.
    pub initial_slots: IndexVec<Slot, i32>,
    /// By role name, for display.
    pub links: Vec<(String, Vec<ObjectId>)>,
    pub guards: IndexVec<TransitionId, Guard>,
    pub actions: IndexVec<ActionId, Vec<Statement>>,
    /// `None` where the condition is opaque; its event is then among the `inputs`.
    pub monitors: IndexVec<ConditionId, Option<MonitorId>>,
    /// The monitors, of any object, whose conditions read this object.
    pub watchers: Vec<MonitorId>,
    /// What the environment may put into its pool.
    pub inputs: Vec<Event>,
}

/// Watches one change condition for one object.
#[derive(Debug, Clone)]
pub(crate) struct Monitor {
    pub object: ObjectId,
    pub event: ConditionId,
    pub condition: Expr,
}

/// What a pool holds.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub(crate) enum Event {
    Signal(SignalId),
    Change(ConditionId),
}

impl Event {
    /// What trace monitors see when the environment gives it to `receiver`.
    pub fn as_input(self, receiver: ObjectId) -> Option<Message> {
        let Self::Signal(signal) = self else { return None };
        Some(Message { sender: Party::Environment, signal, receiver: Party::Object(receiver) })
    }
}

impl System {
    /// The condition that a state is active.
    pub fn is_in(&self, object: ObjectId, state: VertexId) -> Expr {
        Expr::InState(object, self.chart(object).slot_of(state), self.chart(object).vertices[state].code)
    }

    pub fn chart(&self, object: ObjectId) -> &Chart {
        &self.objects[object].chart
    }

    /// Whether behaviour of the model was left out, so that a complete search proves nothing.
    pub fn skips_behaviour(&self) -> bool {
        self.notes.iter().any(|note| note.impact == Impact::BehaviourSkipped)
    }

    pub fn event_name(&self, object: ObjectId, event: Event) -> String {
        match event {
            Event::Signal(signal) => self.signals[signal].label.clone(),
            Event::Change(condition) => format!("when({})", self.chart(object).conditions[condition].wording),
        }
    }

    pub fn party_name(&self, party: Party) -> &str {
        match party {
            Party::Environment => "environment",
            Party::Object(object) => &self.objects[object].name,
        }
    }

    pub fn value_name(&self, data_type: Type, value: i32) -> String {
        data_type.show(value, &self.enumerations)
    }
}
