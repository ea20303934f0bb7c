//! The engine's answers beside those of the step function.

use std::collections::BTreeSet;

use itertools::Itertools;
use proptest::prelude::*;

use super::has_few_transitions;
use crate::engines::checker::{Checker, Query};
use crate::engines::induction::Induction;
use crate::engines::result::Answer;
use crate::limits::Limits;
use crate::semantics::{Assumption, Incident, Rtc};
use crate::system::System;
use crate::testing::{self, Flavour, Graph};
use crate::{Engine, Model, Options};

fn compare(system: &System, assumption: Assumption, graph: &Graph, effort_per_object: u64) {
    let properties = system.properties.iter().collect_vec();
    let limits = Limits::default();
    let query = Query::new(assumption, &properties, &limits);
    let result = Induction {
        system,
        effort_per_object,
    }
    .check(query)
    .unwrap();
    let is_cut = graph.is_cut();
    for (property, found) in properties.iter().zip(&result.properties) {
        let is_reached = graph.trace_length(property).is_some();
        match &found.answer {
            Answer::Reached(_) => assert!(is_reached, "{}", property.name),
            Answer::Unreachable => assert!(!is_reached && !is_cut, "{}", property.name),
            other => assert!(is_cut, "{} is not settled: {other:?}", property.name),
        }
    }
    if result.extent.is_complete() {
        let findings = |incidents: Vec<Incident>| -> BTreeSet<_> {
            incidents
                .into_iter()
                .filter(|incident| incident.is_finding())
                .collect()
        };
        let found = result
            .incidents
            .iter()
            .map(|&(incident, _)| incident)
            .collect();
        assert_eq!(
            findings(found),
            findings(graph.incidents().into_keys().collect())
        );
    }
}

proptest! {
    #![proptest_config(testing::seeded(200))]

    /// With hardly any walks, it is the solver that has to find the violations.
    #[test]
    fn induction_agrees_with_the_step_function(
        seed: u64,
        rtc in 0..4_usize,
        bound in prop::option::weighted(0.2, 1..3_u32),
        effort in prop::sample::select(vec![0, 1, 2000]),
    ) {
        let system = testing::system(&testing::random(seed, Flavour::Untimed));
        prop_assume!(has_few_transitions(&system));
        let assumption = Assumption::new(Rtc::ALL[rtc], bound);
        let graph = Graph::new(&system, assumption, 1000);
        prop_assume!(graph.is_some());
        compare(&system, assumption, &graph.unwrap(), effort);
    }
}

fn check(model: &Model, rtc: Rtc) -> serde_json::Value {
    let options = Options {
        engine: Engine::Induction,
        rtc: vec![rtc],
        ..Options::default()
    };
    testing::json(model.check(&options))["runs"][0].take()
}

#[test]
fn a_station_is_proved_with_lemmas_in_its_own_names() {
    let run = check(
        &Model::load("xmi-samples/station-2.toml").unwrap(),
        Rtc::Global,
    );
    for property in run["properties"].as_array().unwrap() {
        assert_eq!(
            [&property["verdict"], &property["method"]],
            ["holds", "induction"]
        );
    }
    let lemmas = run["lemmas"].to_string();
    let about_signals =
        "it is in proceed; no Route in its routes is in active.ready (for every Signal)";
    assert!(lemmas.contains(about_signals), "{lemmas}");
}

#[test]
fn an_error_that_no_walk_reaches_is_found_from_the_proof() {
    let sketch = "
class Lock
  attribute n: Integer = 0
  machine
    initial -> shut
    state shut
    shut -> shut : right [n < 40] / n := n + 1
    shut -> shut : wrong / n := 0";
    let project = "[ranges]\n'Lock.n' = [0, 40]\n[[property]]\nname = 'p'\nnever = 'n = 40'";
    let system = testing::system(&testing::model(sketch, project));
    for rtc in Rtc::ALL {
        let assumption = Assumption::new(rtc, None);
        compare(
            &system,
            assumption,
            &Graph::new(&system, assumption, 10_000).unwrap(),
            0,
        );
    }
}

#[test]
fn a_counterexample_keeps_only_the_inputs_that_it_needs() {
    let sketch = "
class Switch
  machine
    initial -> off
    state off
    state on
    off -> on : press
    on -> off : release";
    let objects = (0..12)
        .map(|number| format!("s{number} = {{ class = 'Switch' }}"))
        .join("\n");
    let claim = "never = 's1.in_state(on) and s5.in_state(on) and s9.in_state(on)'";
    let model = testing::model(
        sketch,
        &format!("[objects]\n{objects}\n[[property]]\nname = 'p'\n{claim}"),
    );
    let property = &check(&model, Rtc::AtomicGlobal)["properties"][0];
    assert_eq!(
        [&property["verdict"], &property["method"]],
        ["violated", "walk"]
    );
    assert_eq!(property["trace"].as_array().unwrap().len(), 6);
}

#[test]
fn induction_refuses_to_count_states() {
    let options = Options {
        engine: Engine::Induction,
        ..Options::default()
    };
    let refusal = Model::load("xmi-samples/locking.toml")
        .unwrap()
        .explore(&options)
        .err()
        .unwrap();
    assert_eq!(refusal.message(), "the induction engine counts no states");
}
