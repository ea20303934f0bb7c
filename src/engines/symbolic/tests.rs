use std::collections::BTreeMap;

use itertools::Itertools;
use proptest::prelude::*;

use super::{Budget, Rulebook, Symbolic};
use crate::engines::checker::{Checker, Query};
use crate::engines::explicit::Explicit;
use crate::engines::result::{Answer, SearchResult};
use crate::limits::Limits;
use crate::semantics::{Assumption, Incident, Rtc};
use crate::system::System;
use crate::testing::{self, Flavour, Graph};

const UNLIMITED: Budget = Budget {
    effort: u64::MAX,
    local_states: usize::MAX,
};

/// Asserts that the engine finds all that the naive search in `graph` does, and nothing else.
fn compare(system: &System, assumption: Assumption, graph: &Graph) {
    let book = Rulebook::new(system).unwrap();
    let engine = Symbolic {
        book: &book,
        budget: UNLIMITED,
    };
    let limits = Limits::default();
    let is_cut = graph.incidents().keys().any(is_overflow);

    let (extent, _) = engine.explore(assumption, &limits);
    let count = extent.count.unwrap();
    assert_eq!(count.states, graph.states.len().into());
    assert_eq!(count.stable_states, graph.stable_states().into());
    assert_eq!(extent.is_cut, is_cut);

    let properties = system.properties.iter().collect_vec();
    let query = Query::new(assumption, &properties, &limits);
    let result = engine.check(query).unwrap();
    assert_eq!(result.extent.is_cut, is_cut);
    compare_answers(system, &result, graph);
    compare_incidents(&result, graph);

    // The naive search does not record which states and transitions are used.
    let without_properties = Query {
        properties: &[],
        ..query
    };
    let explicit = Explicit { system }.check(without_properties).unwrap();
    assert_eq!(result.usage, explicit.usage);
}

fn compare_answers(system: &System, result: &SearchResult, graph: &Graph) {
    for (property, found) in system.properties.iter().zip(&result.properties) {
        let length = match &found.answer {
            Answer::Reached(trace) => Some(trace.steps.len()),
            Answer::Unreachable => None,
            Answer::Open if graph.incidents().keys().any(is_overflow) => None,
            other => panic!("{} is not settled: {other:?}", property.name),
        };
        assert_eq!(length, graph.trace_length(property), "{}", property.name);
    }
}

/// Overflows are left out, since of several this engine shows only one.
fn compare_incidents(result: &SearchResult, graph: &Graph) {
    let mut expected = graph.incidents();
    expected.retain(|incident, _| !is_overflow(incident));
    let found: BTreeMap<_, _> = result
        .incidents
        .iter()
        .filter(|(incident, _)| !is_overflow(incident))
        .map(|(incident, trace)| (*incident, trace.steps.len()))
        .collect();
    assert_eq!(found, expected);
}

fn is_overflow(incident: &Incident) -> bool {
    matches!(incident, Incident::Failure(failure) if failure.cuts_search())
}

proptest! {
    #![proptest_config(testing::seeded(60))]

    #[test]
    fn the_symbolic_engine_agrees_with_the_step_function(
        seed: u64,
        rtc in 0..4_usize,
        bound in prop::option::of(1..3_u32),
    ) {
        let system = testing::system(&testing::random(seed, Flavour::Untimed));
        let assumption = Assumption::new(Rtc::ALL[rtc], bound);
        let graph = Graph::new(&system, assumption, 1000);
        prop_assume!(graph.is_some());
        compare(&system, assumption, &graph.unwrap());
    }
}

#[test]
fn values_copied_from_other_objects_and_failing_conditions_are_followed() {
    let sketch = "
class C
  attribute n: Integer = 1
  role peer: C 1
  machine
    initial -> a
    state a
    a -> a : copy / n := (peer.n + 1) mod 4
    a -internal-> a : when(6/(peer.n + n) = 2)";
    let system = testing::system(&testing::model(
        sketch,
        "[objects]\np = { class = 'C', peer = 'q' }\nq = { class = 'C', peer = 'p' }",
    ));
    for assumption in Rtc::ALL.map(|rtc| Assumption::new(rtc, None)) {
        let graph = Graph::new(&system, assumption, 100_000).unwrap();
        compare(&system, assumption, &graph);
    }
}

#[test]
fn the_rules_show_that_a_system_settles_unless_an_event_can_lead_back_to_itself() {
    let settles = |transitions: &str, bound| {
        let sketch = format!(
            "
class C
  attribute n: Integer = 0
  machine
    initial -> a
    state a
    state b
      defer held
    a -> b : go / send on to self
    {transitions}"
        );
        let system = testing::system(&testing::model(
            &sketch,
            "[environment]\nC = ['go', 'held']",
        ));
        Rulebook::new(&system)
            .unwrap()
            .always_settles(Assumption::new(Rtc::Global, bound))
    };
    assert!(settles("b -> a : on\n    a -> a : when(in_state(b))", None));
    assert!(!settles("b -> a : on", Some(1)));
    let cycles = [
        "b -> a : on / send go to self",
        "a -> b\n    b -> a",
        "b -> a : when(in_state(b))\n    a -> b : when(in_state(a))",
        "b -> a : on\n    a -> b : held / send on to self",
    ];
    for cycle in cycles {
        assert!(!settles(cycle, None), "{cycle}");
    }
}

#[test]
fn what_a_rulebook_knows_of_settling_holds_only_for_the_same_assumption() {
    let sketch = "
class C
  machine
    initial -> a
    state a
    a -> a : go";
    let system = testing::system(&testing::model(sketch, ""));
    let book = Rulebook::new(&system).unwrap();
    let settles = |bound| book.always_settles(Assumption::new(Rtc::Global, bound));
    assert_eq!([None, Some(1), None].map(settles), [true, false, true]);
}
