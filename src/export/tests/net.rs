//! The Petri net, checked by pm4py.

use std::collections::BTreeSet;

use serde_json::{Value, json};

use super::cases::{self, Case, compare_all};
use super::export;
use crate::semantics::State;
use crate::system::System;
use crate::testing::{self, Graph, Workbench};
use crate::timed::TIMED;
use crate::{Format, Options, Rtc};

/// The names of the places for the active states and the attribute values, sorted.
type Configuration = Vec<String>;

fn configuration(system: &System, state: &State) -> Configuration {
    let mut places = Vec::new();
    for (object, own) in system.objects.iter().zip(&state.objects) {
        let name = &object.name;
        for active in own.local.active_states(&object.chart) {
            places.push(format!("{name} in {}", object.chart.vertices[active].label));
        }
        for attribute in &object.chart.attributes {
            let value = system.value_name(attribute.data_type, own.local.slots[attribute.slot]);
            places.push(format!("{name} with {} = {value}", attribute.name));
        }
    }
    places.sort();
    places
}

fn stable_configurations(case: &Case) -> BTreeSet<Configuration> {
    let system = testing::system(&case.model);
    let graph = Graph::new(&system, TIMED, usize::MAX).unwrap();
    let stable = graph.states.iter().filter(|state| state.is_stable(&system));
    stable.map(|state| configuration(&system, state)).collect()
}

fn compare(case: &Case) {
    let scenarios = case.model.scenarios(&case.options).unwrap();
    let bench = Workbench::new();
    bench.write("net.pnml", case.export(Format::Pnml));
    bench.write("scenarios.json", scenarios.json());
    // The result is the last line of the output. The errors are shown only after a failure.
    let printed = bench.run(
        "python3 \"$PROJECT/scripts/net_check.py\" net.pnml scenarios.json > out 2> errors \
         && tail -n1 out || ! cat errors",
    );
    let mut found: Value = serde_json::from_str(&printed).unwrap();

    let stable: BTreeSet<Configuration> = serde_json::from_value(found["stable"].take()).unwrap();
    assert_eq!(stable, stable_configurations(case));
    let report = testing::json(Ok(scenarios));
    let count = report["scenarios"].as_array().unwrap().len();
    assert_eq!(found["fired"], json!(vec![true; count]));
}

#[test]
#[ignore = "needs pm4py"]
fn pm4py_finds_our_stable_states_and_fires_our_scenarios() {
    let mut cases = cases::conformance(2000);
    let constructs = cases::constructs(24).into_iter();
    cases.extend(constructs.filter(|case| case.states < Some(1000)));
    cases.retain(|case| {
        case.options.rtc == [Rtc::AtomicGlobal] && case.options.pool_bound.is_none()
    });
    // pm4py takes minutes to load a net of many megabytes.
    cases.retain(|case| case.export(Format::Pnml).len() < 3_000_000);
    compare_all(&cases, compare);
}

#[test]
fn a_counter_without_a_bound_has_no_net_until_it_gets_a_range() {
    let sketch = "
class C
  attribute axles: Integer
  machine
    initial -> a
    state a
    a -> a : e / axles := axles + 1";
    let refusal = testing::model(sketch, "").export(Format::Pnml, &Options::default());
    let error = refusal.err().unwrap().to_string();
    assert!(error.contains("`C.axles`"), "{error}");
    assert!(error.contains("[ranges]"), "{error}");

    let bounded = testing::model(sketch, "[ranges]\n'C.axles' = [0, 3]");
    let net = export(&bounded, Format::Pnml, &Options::default());
    assert!(net.contains("C with axles = 3"));
}
