//! The state of each object as *cells*: small variables that mean the same in all objects of its class.

use index_vec::IndexVec;

use super::describe::Phrase;
use super::gates::Lit;
use super::layout::{Layout, Meaning};
use super::value::Value;
use crate::system::{ConditionId, Event, ObjectId, Slot, System};
use crate::transition_system::{QueueId, Role, TransitionSystem, VariableId};

/// Which part of an object's state a variable is.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub(crate) enum Field {
    Committed(Slot),
    TraceMonitor { property: usize },
    Next(Slot),
    Work,
    WorkTakesRecalled,
    WorkRecalls,
    Raised(ConditionId),
}

/// Cells of two objects of one class correspond if they have the same key.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub(crate) enum CellKey {
    Whole(Field),
    Digit(Field, usize),
    Place(u8, usize),
}

#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub(crate) enum CellValue {
    /// That of a place in a queue that holds nothing.
    Empty,
    Number(i32),
    Event(Event),
}

#[derive(Clone, Copy)]
enum Source {
    Variable(VariableId),
    Digit(VariableId, usize),
    Place(QueueId, usize),
}

pub(crate) struct Cell {
    pub key: CellKey,
    /// Its values, sorted, each with the condition that it has it. That of `Empty` is given as false.
    pub cases: Vec<(CellValue, Lit)>,
    source: Source,
}

impl Cell {
    /// The value of an attribute that never changes.
    pub fn constant_attribute(&self, system: &System, object: ObjectId) -> Option<CellValue> {
        let (CellKey::Whole(Field::Committed(slot)), &[(value, _)]) = (self.key, &self.cases[..])
        else {
            return None;
        };
        system.chart(object).attribute_in(slot).map(|_| value)
    }

    /// What it says of its object if it has this value.
    pub fn phrase(&self, system: &System, model: &TransitionSystem, value: CellValue) -> Phrase {
        match (self.source, value) {
            (Source::Variable(variable), CellValue::Number(value)) => {
                Phrase::of_value(system, model, variable, value)
            }
            (Source::Digit(variable, place), _) => Phrase::of_digit(system, model, variable, place)
                .negated_if(value == CellValue::Number(0)),
            (Source::Place(queue, place), CellValue::Event(event)) => {
                Phrase::of_place(system, model, queue, place, Some(event))
            }
            (Source::Place(queue, place), _) => Phrase::of_place(system, model, queue, place, None),
            (Source::Variable(_), _) => unreachable!("a variable holds numbers"),
        }
    }
}

impl Layout {
    /// `owners` has the object of each variable, if it has one.
    pub fn cells(
        &self,
        system: &System,
        model: &TransitionSystem,
        owners: &IndexVec<VariableId, Option<ObjectId>>,
    ) -> IndexVec<ObjectId, Vec<Cell>> {
        let mut cells: IndexVec<ObjectId, Vec<Cell>> =
            system.objects.iter().map(|_| Vec::new()).collect();
        for (variable, &owner) in owners.iter_enumerated() {
            if let Some(owner) = owner {
                let field = field_of(system, model.variables[variable].role);
                cells[owner].extend(self.cells_of_variable(variable, field));
            }
        }
        for (id, queue) in model.queues.iter_enumerated() {
            let contents = &self.queues[id];
            for (place, lits) in contents.places.iter().enumerate() {
                let events = contents.events.iter().copied().map(CellValue::Event);
                let held = events.zip(lits.iter().copied());
                cells[queue.object].push(Cell {
                    key: CellKey::Place(queue.kind as u8, place),
                    cases: [(CellValue::Empty, Lit::FALSE)]
                        .into_iter()
                        .chain(held)
                        .collect(),
                    source: Source::Place(id, place),
                });
            }
        }
        cells
    }

    fn cells_of_variable(&self, variable: VariableId, field: Field) -> Vec<Cell> {
        if let Value::OneHot { low, cases } = &self.variables[variable] {
            let all = (*low..).map(CellValue::Number).zip(cases.iter().copied());
            return vec![Cell {
                key: CellKey::Whole(field),
                cases: all.filter(|&(_, lit)| lit != Lit::FALSE).collect(),
                source: Source::Variable(variable),
            }];
        }
        let mut cells = Vec::new();
        for bit in self.variable_bits[variable].clone() {
            if let Meaning::Digit(_, place) = self.bits[bit] {
                let is_set = Lit::of_bit(bit);
                cells.push(Cell {
                    key: CellKey::Digit(field, place),
                    cases: vec![
                        (CellValue::Number(0), !is_set),
                        (CellValue::Number(1), is_set),
                    ],
                    source: Source::Digit(variable, place),
                });
            }
        }
        cells
    }
}

fn field_of(system: &System, role: Role) -> Field {
    match role {
        Role::Committed(_, slot) => Field::Committed(slot),
        Role::Next(_, slot) => Field::Next(slot),
        Role::Work(_) => Field::Work,
        Role::WorkTakesRecalled(_) => Field::WorkTakesRecalled,
        Role::WorkRecalls(_) => Field::WorkRecalls,
        Role::Raised(monitor) => Field::Raised(system.monitors[monitor].event),
        Role::TraceMonitor { property } => Field::TraceMonitor { property },
    }
}
