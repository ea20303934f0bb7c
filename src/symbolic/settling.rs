//! Whether the rules alone show that every response to a stimulus comes to an end.

use petgraph::graphmap::DiGraphMap;

use super::events::Rulebook;
use crate::semantics::{Assumption, Cause, Rule, Update};
use crate::system::{Event, ObjectId};

impl Rulebook<'_> {
    /// If no event can lead back to itself, each has finitely many consequences. Only a full pool could hold those up.
    pub fn always_settles(&self, assumption: Assumption) -> bool {
        if assumption.pool_bound.is_some() {
            return false;
        }
        let mut leads_to = DiGraphMap::<(ObjectId, Cause), ()>::new();
        for (id, rules) in self.rules.iter_enumerated() {
            for (cause, rule) in rules {
                self.consequences(id, rule)
                    .for_each(|consequence| _ = leads_to.add_edge((id, *cause), consequence, ()));
            }
        }
        petgraph::algo::toposort(&leads_to, None).is_ok()
    }

    /// All that objects may have to react to because of a rule of `id`.
    fn consequences(&self, id: ObjectId, rule: &Rule) -> impl Iterator<Item = (ObjectId, Cause)> {
        let (system, chart) = (self.system, self.system.chart(id));
        let sent =
            rule.record.sends.iter().filter_map(|send| Some((send.receiver.object()?, Event::Signal(send.signal))));
        let raised = rule.may_raise(system, id).map(move |(monitor, ..)| &system.monitors[monitor]);
        let raised = raised.map(|monitor| (monitor.object, Event::Change(monitor.event)));
        let completed = chart.completing.iter().copied().filter(move |&state| {
            chart.vertices[state].pending.is_some_and(|slot| rule.updates.contains(&(slot, Update::Code(1))))
        });
        let recallable = if rule.recalls { &self.rules[id][..] } else { &[] };
        let recalled = recallable.iter().map(|&(cause, _)| cause).filter(|cause| matches!(cause, Cause::Recalled(_)));
        let own = completed.map(Cause::Completion).chain(recalled).map(move |cause| (id, cause));
        sent.chain(raised).map(|(object, event)| (object, Cause::Event(event))).chain(own)
    }
}
