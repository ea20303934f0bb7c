use std::collections::BTreeMap;

use itertools::Itertools;
use proptest::prelude::*;

use super::Explicit;
use crate::engines::checker::{Checker, Query};
use crate::engines::result::Answer;
use crate::limits::Limits;
use crate::semantics::{Assumption, Rtc};
use crate::testing::{self, Flavour, Graph};
use crate::{Engine, Model, Options};

fn threads(count: usize) -> Limits {
    Limits {
        threads: Some(count),
        ..Limits::default()
    }
}

proptest! {
    #![proptest_config(testing::seeded(200))]

    #[test]
    fn the_search_agrees_with_the_step_function(
        seed: u64,
        rtc in 0..4_usize,
        bound in prop::option::of(1..3_u32),
    ) {
        let system = testing::system(&testing::random(seed, Flavour::Untimed));
        let assumption = Assumption::new(Rtc::ALL[rtc], bound);
        let graph = Graph::new(&system, assumption, 3000);
        prop_assume!(graph.is_some());
        let graph = graph.unwrap();

        let engine = Explicit { system: &system };
        let limits = threads(2);
        let (extent, _) = engine.explore(assumption, &limits);
        let count = extent.count.unwrap();
        prop_assert_eq!(count.states, graph.states.len().into());
        prop_assert_eq!(count.stable_states, graph.stable_states().into());
        prop_assert_eq!(count.depth, Some(graph.depths.last().copied().unwrap_or(0)));

        let properties = system.properties.iter().collect_vec();
        let query = Query::new(assumption, &properties, &limits);
        let result = engine.check(query).unwrap();
        prop_assert_eq!(result.properties.len(), properties.len());
        for (property, found) in properties.iter().zip(&result.properties) {
            let length = match &found.answer {
                Answer::Reached(trace) => Some(trace.steps.len()),
                _ => None,
            };
            prop_assert_eq!(length, graph.trace_length(property), "{}", property.name);
        }
        let incidents: BTreeMap<_, _> = result
            .incidents
            .iter()
            .map(|(incident, trace)| (*incident, trace.steps.len()))
            .collect();
        prop_assert_eq!(incidents, graph.incidents());
    }
}

#[test]
fn reports_do_not_depend_on_the_number_of_threads() {
    let model = Model::load("xmi-samples/locking.toml").unwrap();
    for max_states in [None, Some(50_000)] {
        let report = |count| {
            let options = Options {
                rtc: vec![Rtc::Atomic],
                engine: Engine::Explicit,
                limits: Limits {
                    max_states,
                    ..threads(count)
                },
                ..Options::default()
            };
            model.check(&options).unwrap().json()
        };
        assert!([1, 2, 5].map(report).iter().all_equal());
    }
}
