//! Which state bit stands for what.

use std::collections::BTreeSet;
use std::ops::Range;

use fixedbitset::FixedBitSet;
use index_vec::IndexVec;
use itertools::Itertools;

use super::gates::Lit;
use super::number::{Number, digit_of, width_of};
use super::value::{Contents, Value};
use crate::system::{Event, Interval, SlotKind, System};
use crate::transition_system::{
    QueueId, QueueKind, QueueOperation, Role, Term, TransitionSystem, Valuation, VariableId,
};

/// An attribute with more values than this is held in binary.
const MAX_ONE_HOT: i64 = 16;

/// Which states a layout can hold.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) enum Grain {
    Steps,
    /// Only stable states, which need no bits for queues or pending completions.
    Responses,
}

#[derive(Debug, Clone, Copy)]
pub(crate) enum Meaning {
    Is(VariableId, i32),
    /// A binary digit of a variable, counted from the lowest.
    Digit(VariableId, usize),
    /// This place of a queue holds this event.
    Holds(QueueId, usize, Event),
}

pub(crate) struct Layout {
    pub grain: Grain,
    /// For each state bit. Those of one variable or queue stand together.
    pub bits: Vec<Meaning>,
    pub variable_bits: IndexVec<VariableId, Range<usize>>,
    pub queue_bits: IndexVec<QueueId, Range<usize>>,
    pub(super) variables: IndexVec<VariableId, Value>,
    pub(super) queues: IndexVec<QueueId, Contents>,
}

impl Layout {
    /// A value that a variable can plainly never have gets no bit, and so neither does a constant.
    pub fn new(system: &System, model: &TransitionSystem, grain: Grain) -> Self {
        let mut layout = Self {
            grain,
            bits: Vec::new(),
            variable_bits: IndexVec::new(),
            queue_bits: IndexVec::new(),
            variables: IndexVec::new(),
            queues: IndexVec::new(),
        };
        for (id, mut values) in possible_values(model).into_iter_enumerated() {
            let variable = &model.variables[id];
            let slot = match variable.role {
                Role::Committed(object, slot) | Role::Next(object, slot) => {
                    Some(system.chart(object).slots[slot])
                }
                _ => None,
            };
            if grain == Grain::Responses && matches!(slot, Some(SlotKind::Pending(_))) {
                values = Some([0].into());
            }
            let range = Interval::new(variable.low.into(), variable.high.into());
            let is_wide = matches!(slot, Some(SlotKind::Attribute(_)))
                && range.high - range.low >= MAX_ONE_HOT;
            let first = layout.bits.len();
            let value = if is_wide {
                layout.binary(id, range, values)
            } else {
                layout.one_hot(id, variable.low, variable.high, values)
            };
            layout.variables.push(value);
            layout.variable_bits.push(first..layout.bits.len());
        }
        for (id, events) in possible_events(model).into_iter_enumerated() {
            let capacity = if grain == Grain::Steps {
                model.queues[id].capacity
            } else {
                0
            };
            let first = layout.bits.len();
            let mut place_for = |place| {
                events
                    .iter()
                    .map(|&event| layout.add(Meaning::Holds(id, place, event)))
                    .collect()
            };
            let places = (0..capacity).map(&mut place_for).collect();
            layout.queues.push(Contents {
                events: events.into_iter().collect(),
                places,
            });
            layout.queue_bits.push(first..layout.bits.len());
        }
        layout
    }

    fn add(&mut self, meaning: Meaning) -> Lit {
        self.bits.push(meaning);
        Lit::of_bit(self.bits.len() - 1)
    }

    fn one_hot(
        &mut self,
        id: VariableId,
        low: i32,
        high: i32,
        values: Option<BTreeSet<i32>>,
    ) -> Value {
        let values = values.map_or_else(|| (low..=high).collect(), Vec::from_iter);
        let mut cases = vec![Lit::FALSE; (high - low) as usize + 1];
        let place = |value: i32| (value - low) as usize;
        match values[..] {
            [only] => cases[place(only)] = Lit::TRUE,
            [first, second] => {
                cases[place(second)] = self.add(Meaning::Is(id, second));
                cases[place(first)] = !cases[place(second)];
            }
            _ => {
                for value in values {
                    cases[place(value)] = self.add(Meaning::Is(id, value));
                }
            }
        }
        Value::OneHot { low, cases }
    }

    fn binary(&mut self, id: VariableId, range: Interval, values: Option<BTreeSet<i32>>) -> Value {
        let width = width_of(range);
        let mut digits = Vec::new();
        for place in 0..width {
            let fixed = match &values {
                Some(values) => values
                    .iter()
                    .map(|&value| digit_of(value.into(), place))
                    .all_equal_value()
                    .ok(),
                None if place + 1 == width && range.low >= 0 => Some(false),
                None => None,
            };
            digits.push(fixed.map_or_else(|| self.add(Meaning::Digit(id, place)), Lit::constant));
        }
        Value::Binary(Number { digits, range })
    }

    /// The bits that are set when a variable has this value.
    pub fn bits_of_value(&self, variable: VariableId, value: i32) -> impl Iterator<Item = usize> {
        self.variable_bits[variable]
            .clone()
            .filter(move |&bit| match self.bits[bit] {
                Meaning::Is(_, own) => own == value,
                Meaning::Digit(_, place) => digit_of(value.into(), place),
                Meaning::Holds(..) => false,
            })
    }

    /// The bits that are set when a queue holds these events, as far as they fit.
    pub fn bits_of_events(&self, queue: QueueId, events: &[Event]) -> impl Iterator<Item = usize> {
        self.queue_bits[queue]
            .clone()
            .filter(move |&bit| match self.bits[bit] {
                Meaning::Holds(_, place, event) => events.get(place) == Some(&event),
                Meaning::Is(..) | Meaning::Digit(..) => false,
            })
    }

    /// The bits that are set in a state.
    pub fn bits_of(&self, valuation: &Valuation) -> FixedBitSet {
        let mut bits = FixedBitSet::with_capacity(self.bits.len());
        for (variable, &value) in valuation.values.iter_enumerated() {
            bits.extend(self.bits_of_value(variable, value));
        }
        for (queue, events) in valuation.queues.iter_enumerated() {
            bits.extend(self.bits_of_events(queue, events));
        }
        bits
    }

    /// The bits of which exactly one is set, if `bit` is among such.
    pub fn rivals(&self, bit: usize) -> Option<Range<usize>> {
        let Meaning::Is(variable, _) = self.bits[bit] else {
            return None;
        };
        Some(self.variable_bits[variable].clone()).filter(|bits| bits.len() > 1)
    }

    /// The bits that can only change together with `bit`, if the row is to stand for a state.
    pub fn tied_to(&self, bit: usize) -> Range<usize> {
        match self.bits[bit] {
            Meaning::Is(variable, _) => self.variable_bits[variable].clone(),
            Meaning::Digit(..) => bit..bit + 1,
            Meaning::Holds(queue, ..) => self.queue_bits[queue].clone(),
        }
    }

    /// Clauses that hold for every row of bits that stands for a state, and that every circuit keeps
    /// true. They are those of the variable or the queue whose first bit is `bit`, so each comes once.
    pub fn well_formedness(&self, bit: usize) -> Vec<Vec<Lit>> {
        let mut clauses = Vec::new();
        match self.bits[bit] {
            Meaning::Is(..) => {
                if let Some(rivals) = self.rivals(bit).filter(|rivals| rivals.start == bit) {
                    let lits = rivals.map(Lit::of_bit).collect_vec();
                    clauses.extend(at_most_one(&lits));
                    clauses.push(lits);
                }
            }
            Meaning::Holds(queue, ..) if self.queue_bits[queue].start == bit => {
                let places = &self.queues[queue].places;
                clauses.extend(places.iter().flat_map(|place| at_most_one(place)));
                for (ahead, behind) in places.iter().tuple_windows() {
                    clauses.extend(behind.iter().map(|&holds| [&[!holds], &ahead[..]].concat()));
                }
            }
            Meaning::Holds(..) | Meaning::Digit(..) => {}
        }
        clauses
    }
}

fn at_most_one(lits: &[Lit]) -> impl Iterator<Item = Vec<Lit>> {
    lits.iter()
        .array_combinations()
        .map(|[&a, &b]| vec![!a, !b])
}

/// For each variable, the constants that it starts with or is assigned, also by way of other variables.
/// `None` if it is assigned something computed.
fn possible_values(model: &TransitionSystem) -> IndexVec<VariableId, Option<BTreeSet<i32>>> {
    let mut values = index_vec::index_vec![Some(BTreeSet::new()); model.variables.len()];
    for valuation in model
        .starts
        .iter()
        .filter_map(|start| start.valuation.as_ref().ok())
    {
        for (known, &value) in values.iter_mut().zip(&valuation.values) {
            *known = known.take().map(|known| &known | &[value].into());
        }
    }
    let mut copies = BTreeSet::new();
    let mut open = model
        .commands
        .iter()
        .flat_map(|command| &command.assignments)
        .map(|(id, term)| (*id, term))
        .collect_vec();
    while let Some((id, term)) = open.pop() {
        match (term, &mut values[id]) {
            (Term::Code(_, code), Some(known)) => {
                known.insert(*code);
            }
            // A constant beyond the range is never assigned: that step fails.
            (Term::Constant(_, value), Some(known)) => {
                let variable = &model.variables[id];
                known.extend(
                    i32::try_from(*value)
                        .ok()
                        .filter(|value| (variable.low..=variable.high).contains(value)),
                );
            }
            (Term::Conditional(parts), _) => open.extend([(id, &parts[1]), (id, &parts[2])]),
            (Term::Variable(from), _) if is_within(model, *from, id) => {
                copies.insert((*from, id));
            }
            (_, known) => *known = None,
        }
    }
    let mut is_growing = true;
    while is_growing {
        is_growing = false;
        for &(from, to) in &copies {
            let merged = values[from]
                .as_ref()
                .zip(values[to].as_ref())
                .map(|(from, to)| from | to);
            is_growing |= merged != values[to];
            values[to] = merged;
        }
    }
    values
}

fn is_within(model: &TransitionSystem, inner: VariableId, outer: VariableId) -> bool {
    let (inner, outer) = (&model.variables[inner], &model.variables[outer]);
    outer.low <= inner.low && inner.high <= outer.high
}

fn possible_events(model: &TransitionSystem) -> IndexVec<QueueId, BTreeSet<Event>> {
    let mut events = index_vec::index_vec![BTreeSet::new(); model.queues.len()];
    for valuation in model
        .starts
        .iter()
        .filter_map(|start| start.valuation.as_ref().ok())
    {
        for (known, initial) in events.iter_mut().zip(&valuation.queues) {
            known.extend(initial);
        }
    }
    for command in &model.commands {
        for operation in &command.operations {
            if let QueueOperation::Append(queue, event) = *operation {
                events[queue].insert(event);
            }
        }
        for notification in &command.notifications {
            events[notification.pool].insert(notification.event);
        }
    }
    for (id, queue) in model.queues.iter_enumerated() {
        // An object's queue of recalled signals directly follows that of its deferred ones.
        if queue.kind == QueueKind::Recalled {
            events[id] = events[id - 1].clone();
        }
    }
    events
}
