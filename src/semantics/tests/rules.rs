use itertools::Itertools;
use proptest::prelude::*;

use crate::semantics::evaluate::{committed_value, evaluate};
use crate::semantics::*;
use crate::testing::{self, Flavour, Graph};

proptest! {
    #![proptest_config(testing::seeded(100))]

    #[test]
    fn rules_give_the_reactions_of_the_step_function(seed: u64) {
        let system = testing::system(&testing::random(seed, Flavour::Untimed));
        let graph = Graph::new(&system, Assumption::new(Rtc::AtomicGlobal, Some(2)), 1500);
        prop_assume!(graph.is_some());
        let mut tables = std::collections::HashMap::new();
        for (state, id) in graph.unwrap().states.iter().cartesian_product(system.objects.indices()) {
            let (chart, own) = (system.chart(id), &state.objects[id]);
            for cause in own.agenda(chart).into_iter().chain(chart.timers.indices().map(Cause::Timeout)) {
                let value = |expr| evaluate(expr, &|variable| committed_value(variable, state)).unwrap();
                let next = |rule: &Rule| {
                    let mut slots = own.local.slots.clone();
                    for (slot, update) in &rule.updates {
                        slots[*slot] = match update {
                            Update::Code(code) => *code,
                            Update::Copy(from) => own.local.slots[*from],
                            Update::Value(new) => evaluate(new, &|variable| committed_value(variable, state)).unwrap() as i32,
                        };
                    }
                    slots
                };
                let table = tables.entry((id, cause)).or_insert_with(|| rules(&system, id, cause).unwrap());
                let applicable = table.iter().filter(|rule| value(&rule.condition) != 0);
                let predicted = applicable.map(|rule| (rule.record.fired().collect_vec(), rule.record.sends.clone(), rule.fault.map_or_else(|| Ok(next(rule)), Err)));
                let actual = reactions(&system, id, &own.local, cause, state);
                if actual.iter().all(|reaction| !reaction.next.as_ref().is_err_and(|fault| fault.site == FaultSite::Deferred)) {
                    let actual = actual.into_iter().map(|reaction| (reaction.record.fired().collect_vec(), reaction.record.sends, reaction.next.map(|next| next.slots.clone())));
                    prop_assert_eq!(predicted.sorted().collect_vec(), actual.sorted().collect_vec());
                }
            }
        }
    }
}
