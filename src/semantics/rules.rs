//! An object's reactions as guarded commands, which the exports are written from.
//!
//! They come from running the reaction code itself on a state that it does not know, so they cannot drift from it.

use super::reaction::{Halt, MAX_ALTERNATIVES, Reactor};
use super::store::Trail;
use super::unknown::Unknown;
use super::{Cause, Fault, FaultKind, Happening, Record};
use crate::system::{Expr, ObjectId, Slot, System};

/// The new value of a slot. Slots and expressions in it refer to the state before the reaction.
#[derive(Debug, Clone, PartialEq, Eq, Hash)]
pub(crate) enum Update {
    Code(i32),
    Copy(Slot),
    /// For an attribute.
    Value(Expr),
}

/// One reaction, for all the committed states that satisfy its condition.
#[derive(Debug, Clone)]
pub(crate) struct Rule {
    /// It takes for granted that the cause is on the object's agenda.
    pub condition: Expr,
    pub record: Record,
    pub updates: Vec<(Slot, Update)>,
    /// Whether the deferred signals are offered again.
    pub recalls: bool,
    pub fault: Option<Fault>,
}

impl Rule {
    pub fn defers(&self) -> bool {
        self.record.happenings.contains(&Happening::Deferred)
    }

    /// `expr` after the rule of `object`, in terms of the state before it.
    pub fn after(&self, object: ObjectId, expr: &Expr) -> Expr {
        let update = |owner: &ObjectId, slot: &Slot| {
            self.updates.iter().find(|(updated, _)| *owner == object && updated == slot)
        };
        expr.substitute(&mut |variable| match variable {
            Expr::InState(owner, slot, code) => match update(owner, slot)? {
                (_, Update::Code(new)) => Some(Expr::boolean(new == code)),
                (_, Update::Copy(from)) => Some(Expr::InState(object, *from, *code)),
                (_, Update::Value(_)) => None,
            },
            Expr::Attribute(owner, slot) => match update(owner, slot)? {
                (_, Update::Value(value)) => Some(value.clone()),
                _ => None,
            },
            _ => None,
        })
    }
}

/// `None` if the rules are too many, or a loop through choices has no bound that is plain from its text.
pub(crate) fn rules(system: &System, object: ObjectId, cause: Cause) -> Option<Vec<Rule>> {
    let (chart, mut found, mut trail) = (system.chart(object), Vec::new(), Trail::default());
    for _ in 0..MAX_ALTERNATIVES {
        let mut store = Unknown::new(system, object, cause.signal(), &mut trail);
        if let Cause::Completion(state) = cause {
            store.assume(chart.slot_of(state), &|code| code == chart.vertices[state].code);
        }
        let mut reactor = Reactor::new(system, object, store);
        let fault = match reactor.react(cause) {
            Ok(()) => Some(None),
            Err(Halt::Fault(fault)) if fault.kind == FaultKind::Unbounded => return None,
            Err(Halt::Fault(fault)) => Some(Some(fault)),
            Err(Halt::Void) => None,
        };
        let (recalls, (condition, updates)) = (reactor.store.recalls, reactor.store.finish());
        found.extend(fault.map(|fault| Rule { condition, record: reactor.record, updates, recalls, fault }));
        if !trail.advance() {
            return Some(found);
        }
    }
    None
}
