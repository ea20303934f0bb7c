//! What a state bit says, in the model's own names.

use super::gates::Lit;
use super::layout::{Layout, Meaning};
use crate::system::{Event, ObjectId, Slot, SlotKind, System, VertexId};
use crate::transition_system::{
    MonitorState, QueueId, QueueKind, Role, TransitionSystem, VariableId,
};

/// What is said of an object, such as "is in ready", and the opposite.
pub(crate) struct Phrase {
    pub affirmed: String,
    pub denied: String,
}

impl Phrase {
    fn is(rest: String) -> Self {
        Self {
            affirmed: format!("is {rest}"),
            denied: format!("is not {rest}"),
        }
    }

    fn has(rest: String) -> Self {
        Self {
            affirmed: format!("has {rest}"),
            denied: format!("does not have {rest}"),
        }
    }

    pub(super) fn negated_if(self, negate: bool) -> Self {
        if negate {
            Self {
                affirmed: self.denied,
                denied: self.affirmed,
            }
        } else {
            self
        }
    }

    fn after_its_work(self) -> Self {
        Self {
            affirmed: self.affirmed + " after its work",
            denied: self.denied + " after its work",
        }
    }

    pub(super) fn of_value(
        system: &System,
        model: &TransitionSystem,
        variable: VariableId,
        value: i32,
    ) -> Self {
        let flag = |phrase: Self| phrase.negated_if(value == 0);
        match model.variables[variable].role {
            Role::Committed(object, slot) => Self::of_slot(system, object, slot, value),
            Role::Next(object, slot) => Self::of_slot(system, object, slot, value).after_its_work(),
            Role::Work(_) if value == 0 => flag(Self::has("work".into())),
            Role::Work(_) if value == 1 => Self::is("about to commit".into()),
            Role::Work(_) => Self::has(format!("its list of sends number {} to do", value - 1)),
            Role::WorkTakesRecalled(_) => flag(Self::is("at work on a recalled signal".into())),
            Role::WorkRecalls(_) => flag(Self::has("work that recalls signals".into())),
            Role::Raised(monitor) => {
                let monitor = &system.monitors[monitor];
                let condition = &system.chart(monitor.object).conditions[monitor.event].wording;
                flag(Self::has(format!("when({condition}) raised")))
            }
            Role::TraceMonitor { property } => {
                let state = MonitorState::ALL[value as usize].name();
                Self::has(format!("the monitor of property {} {state}", property + 1))
            }
        }
    }

    fn of_slot(system: &System, object: ObjectId, slot: Slot, value: i32) -> Self {
        let chart = system.chart(object);
        let label = |state: VertexId| &chart.vertices[state].label;
        let state_in = |region| chart.state_with_code(region, value).map(label);
        let flag = |phrase: Self| phrase.negated_if(value == 0);
        match chart.slots[slot] {
            SlotKind::Region(region) => match (state_in(region), chart.regions[region].parent) {
                (Some(state), _) => Self::is(format!("in {state}")),
                // A region is active exactly when its state is.
                (None, Some(parent)) => Self::is(format!("in {}", label(parent))).negated_if(true),
                (None, None) => Self::is("terminated".into()),
            },
            SlotKind::Memory { of, .. } => match state_in(of) {
                Some(state) => Self::has(format!("{state} as its history")),
                None => Self::has(format!("a history of {}", chart.describe_region(of)))
                    .negated_if(true),
            },
            SlotKind::Pending(state) => flag(Self::has(format!(
                "the completion of {} pending",
                label(state)
            ))),
            SlotKind::Spent(timer) => flag(Self::is(format!(
                "past the timer of {}",
                chart.describe_timer(timer)
            ))),
            SlotKind::Progress(state) => Self::is(format!(
                "at step {value} of the do-activity of {}",
                label(state)
            )),
            SlotKind::Attribute(index) => {
                let attribute = &chart.attributes[index];
                let value = system.value_name(attribute.data_type, value);
                Self::has(format!("{} = {value}", attribute.name))
            }
        }
    }

    /// That a binary digit is 1.
    pub(super) fn of_digit(
        system: &System,
        model: &TransitionSystem,
        variable: VariableId,
        place: usize,
    ) -> Self {
        let role = model.variables[variable].role;
        let (Role::Committed(object, slot) | Role::Next(object, slot)) = role else {
            unreachable!("only attributes are held in binary")
        };
        let attribute = system.chart(object).attribute_in(slot);
        let name = attribute.map_or("", |attribute| &attribute.name);
        let phrase = Self::has(format!("binary digit {place} of {name} set"));
        if matches!(role, Role::Next(..)) {
            phrase.after_its_work()
        } else {
            phrase
        }
    }

    pub(super) fn of_place(
        system: &System,
        model: &TransitionSystem,
        queue: QueueId,
        place: usize,
        event: Option<Event>,
    ) -> Self {
        let queue = &model.queues[queue];
        let kind = match queue.kind {
            QueueKind::Pool => "pool",
            QueueKind::Deferred => "deferred signals",
            QueueKind::Recalled => "recalled signals",
        };
        let held = match event {
            Some(event) => system.event_name(queue.object, event).to_string(),
            None => "an event".into(),
        };
        Self::has(format!("{held} at place {} of its {kind}", place + 1))
            .negated_if(event.is_none())
    }
}

impl Layout {
    /// What a state bit says, such as "r1 is in ready".
    pub fn name(&self, system: &System, model: &TransitionSystem, bit: usize) -> String {
        let owner = match self.bits[bit] {
            Meaning::Holds(queue, ..) => Some(model.queues[queue].object),
            Meaning::Is(variable, _) | Meaning::Digit(variable, _) => {
                model.variables[variable].role.owner(system)
            }
        };
        let subject = owner.map_or("the system", |id| &system.objects[id].name);
        let phrase = self.phrase(system, model, Lit::of_bit(bit));
        format!("{subject} {}", phrase.affirmed)
    }

    /// What a fact says of the object that it is about.
    pub fn phrase(&self, system: &System, model: &TransitionSystem, fact: Lit) -> Phrase {
        let phrase = match self.bits[fact.bit()] {
            Meaning::Is(variable, value) => Phrase::of_value(system, model, variable, value),
            Meaning::Digit(variable, place) => Phrase::of_digit(system, model, variable, place),
            Meaning::Holds(queue, place, event) => {
                Phrase::of_place(system, model, queue, place, Some(event))
            }
        };
        phrase.negated_if(fact.is_negated())
    }
}
