use std::collections::BTreeMap;

use itertools::Itertools;
use proptest::prelude::*;

use super::Explicit;
use super::check::check;
use super::explore::explore;
use super::oversize::Threshold;
use crate::engines::checker::{Checker, Query};
use crate::engines::result::{Answer, Method, SearchResult};
use crate::limits::{Limits, Stop};
use crate::semantics::{Assumption, Incident, Rtc, State, Trace};
use crate::system::System;
use crate::testing::{self, Flavour, Graph};
use crate::{Engine, Model, Options};

fn threads(count: usize) -> Limits {
    Limits {
        threads: Some(count),
        ..Limits::default()
    }
}

/// Packs each object as soon as it has this many parts.
fn packing_from(parts: usize) -> Threshold {
    Threshold {
        parts,
        locals: 0,
        states_per_part: u64::MAX,
        interval: 0,
    }
}

fn check_plainly(system: &System, assumption: Assumption, threshold: Threshold) -> SearchResult {
    let properties = system.properties.iter().collect_vec();
    let limits = threads(2);
    let query = Query::new(assumption, &properties, &limits);
    check(system, query, threshold).unwrap()
}

fn check_reduced(system: &System, assumption: Assumption, limits: &Limits) -> SearchResult {
    let properties = system.properties.iter().collect_vec();
    let query = Query::new(assumption, &properties, limits);
    Explicit { system }.reduced().check(query).unwrap()
}

/// The states of each trace in a result.
fn traces(result: &SearchResult) -> Vec<Vec<&State>> {
    let mut traces: Vec<&Trace> = result.incidents.iter().map(|(_, trace)| trace).collect();
    for property in &result.properties {
        if let Answer::Reached(trace) | Answer::Undefined(trace) = &property.answer {
            traces.push(trace);
        }
    }
    traces
        .iter()
        .map(|trace| trace.states().collect())
        .collect()
}

/// Compares the counts, and the lengths of all traces, with those of the step function.
fn compare_plain(
    graph: &Graph,
    system: &System,
    assumption: Assumption,
    threshold: Threshold,
) -> SearchResult {
    let (extent, _) = threads(2).with_watchdog("states", |watchdog| {
        explore(system, assumption, threshold, watchdog)
    });
    let count = extent.count.unwrap();
    assert_eq!(count.states, graph.states.len().into());
    assert_eq!(count.stable_states, graph.stable_states().into());
    assert_eq!(count.depth, Some(graph.depths.last().copied().unwrap_or(0)));

    let result = check_plainly(system, assumption, threshold);
    assert_eq!(result.properties.len(), system.properties.len());
    for (property, found) in system.properties.iter().zip(&result.properties) {
        let length = match &found.answer {
            Answer::Reached(trace) => Some(trace.steps.len()),
            _ => None,
        };
        assert_eq!(length, graph.trace_length(property), "{}", property.name);
    }
    let incidents: BTreeMap<_, _> = result
        .incidents
        .iter()
        .map(|(incident, trace)| (*incident, trace.steps.len()))
        .collect();
    assert_eq!(incidents, graph.incidents());
    result
}

/// Compares the answers and the incidents with those of the step function and the plain search.
fn compare_reduced(graph: &Graph, system: &System, assumption: Assumption) -> SearchResult {
    let result = check_reduced(system, assumption, &threads(1));
    assert_eq!(result.extent.method, Method::Reduced);
    assert_eq!(result.extent.is_complete(), !graph.is_cut());
    let incidents = result.incidents.iter().map(|&(incident, _)| incident);
    assert_eq!(
        incidents.collect_vec(),
        graph.incidents().into_keys().collect_vec()
    );

    let plain = check_plainly(system, assumption, Threshold::DEFAULT);
    assert_eq!(result.usage, plain.usage);
    // Unlike the graph, both searches count a state once for each state of the trace monitors.
    let counts = [&result, &plain].map(|result| result.extent.count.clone().unwrap());
    assert_eq!(counts[0].stable_states, counts[1].stable_states);
    for (place, property) in system.properties.iter().enumerate() {
        let answer = &result.properties[place].answer;
        let is_reached = matches!(answer, Answer::Reached(_));
        assert_eq!(
            is_reached,
            graph.trace_length(property).is_some(),
            "{}",
            property.name
        );
        let plain_answer = &plain.properties[place].answer;
        assert_eq!(
            std::mem::discriminant(answer),
            std::mem::discriminant(plain_answer)
        );
    }
    result
}

proptest! {
    #![proptest_config(testing::seeded(200))]

    #[test]
    fn the_search_agrees_with_the_step_function_whatever_is_packed(
        seed: u64,
        rtc in 0..4_usize,
        bound in prop::option::of(1..3_u32),
        parts in 0..16_usize,
    ) {
        let system = testing::system(&testing::random(seed, Flavour::Untimed));
        let assumption = Assumption::new(Rtc::ALL[rtc], bound);
        let graph = Graph::new(&system, assumption, 3000);
        prop_assume!(graph.is_some());
        let graph = graph.unwrap();

        let numbered = compare_plain(&graph, &system, assumption, Threshold::DEFAULT);
        let packed = compare_plain(&graph, &system, assumption, packing_from(parts));
        prop_assert_eq!(&packed.usage, &numbered.usage);
        prop_assert_eq!(traces(&packed), traces(&numbered));
    }

    #[test]
    fn the_reduced_search_agrees_with_the_step_function(
        seed: u64,
        rtc in prop::sample::select(&[Rtc::Global, Rtc::AtomicGlobal]),
        bound in prop::option::of(1..3_u32),
    ) {
        let system = testing::system(&testing::random(seed, Flavour::Untimed));
        let assumption = Assumption::new(rtc, bound);
        let graph = Graph::new(&system, assumption, 3000);
        prop_assume!(graph.is_some());
        compare_reduced(&graph.unwrap(), &system, assumption);
    }
}

#[test]
fn packed_words_hold_the_extremes_of_an_integer() {
    // Six integers fill more than one leaf of the tree, and the highest value sets every bit.
    let sketch = "
class C
  attribute a: Integer = 2147483647
  attribute b: Integer = 2147483647
  attribute c: Integer = 2147483647
  attribute d: Integer = 2147483647
  attribute e: Integer = 2147483647
  attribute f: Integer = 2147483647
  machine
    initial -> s
    state s
    s -> s : flip / a := -1 - a
    s -> s : shift / f := e; e := d; d := c; c := b; b := a
    s -> s : raise [f > 0] / f := f + 1";
    let system = testing::system(&testing::model(sketch, ""));
    for assumption in Rtc::ALL.map(|rtc| Assumption::new(rtc, None)) {
        let graph = Graph::new(&system, assumption, 10_000).unwrap();
        compare_plain(&graph, &system, assumption, packing_from(0));
    }
}

#[test]
fn packed_slots_are_compared_as_the_step_function_compares_them() {
    for operator in ["=", "<>", "<", "<=", ">", ">="] {
        let sketch = format!(
            "
class C
  attribute n: Integer = -3
  machine
    initial -> s
    state s
    state t
    s -> s : count [n < 3] / n := n + 1
    s -> t : test [n {operator} -1 or not (n {operator} 2 or n > 0)]"
        );
        let system = testing::system(&testing::model(&sketch, ""));
        let assumption = Assumption::new(Rtc::AtomicGlobal, None);
        let graph = Graph::new(&system, assumption, 100).unwrap();
        compare_plain(&graph, &system, assumption, packing_from(0));
    }
}

#[test]
fn starting_again_with_a_packed_object_does_not_use_up_the_limit_on_states() {
    let sketch = "
class C
  attribute x: Integer = 0
  attribute y: Integer = 0
  machine
    initial -> s
    state s
    s -> s : right [x < 199] / x := x + 1
    s -> s : up [y < 199] / y := y + 1";
    let system = testing::system(&testing::model(sketch, ""));
    // At each point of the grid, the pool is empty or holds one of two inputs.
    let states = 200 * 200 * 3;
    let limits = Limits {
        max_states: Some(states),
        ..threads(2)
    };
    let assumption = Assumption::new(Rtc::AtomicGlobal, None);
    let (extent, _) = Explicit { system: &system }.explore(assumption, &limits);
    assert!(extent.is_complete());
    assert_eq!(extent.count.unwrap().states, states.into());
}

/// Checks a lamp that flashes in answer to an input, beside a switch that it does not change.
///
/// The first flash is learnt while the switch is off. `transitions` and `property` each may make
/// the response depend on the switch, so that it must be searched again once that is on.
fn check_lamp(transitions: &str, property: &str) -> [SearchResult; 2] {
    let sketch = format!(
        "
signal blink
signal click
signal poke
class Switch
  machine
    initial -> off
    state off
    state on
    off -> on : turn / send click to environment
    on -> off : poke / send blink to environment
class Lamp
  attribute n: Integer = 0
  machine
    initial -> dark
    state dark
    state lit
    state broken
    dark -> lit : flash
    {transitions}"
    );
    let project = format!(
        "[objects]\nlamp = {{ class = 'Lamp' }}\nswitch = {{ class = 'Switch' }}
[environment]\nLamp = ['flash']\nSwitch = ['turn']
[[property]]\nname = 'p'\n{property}"
    );
    let system = testing::system(&testing::model(&sketch, &project));
    [Rtc::Global, Rtc::AtomicGlobal].map(|rtc| {
        let assumption = Assumption::new(rtc, None);
        let graph = Graph::new(&system, assumption, 10_000).unwrap();
        compare_reduced(&graph, &system, assumption)
    })
}

#[test]
fn a_response_is_searched_again_if_anything_that_it_read_differs() {
    let breaks = "never = 'lamp.in_state(broken)'";
    let cases = [
        // A guard reads the switch.
        (
            "lit -> dark : [switch.in_state(off)]\n    lit -> broken : [switch.in_state(on)]",
            breaks,
        ),
        // A change condition does.
        (
            "lit -> dark\n    dark -> broken : when(in_state(lit) and switch.in_state(on))",
            breaks,
        ),
        // A goal does, in a state that is not stable.
        (
            "lit -> dark",
            "never = 'lamp.in_state(lit) and switch.in_state(on)'",
        ),
        // The switch gets a signal.
        (
            "lit -> dark / send poke to switch",
            "forbid = 'switch sends blink'",
        ),
        // Only the trace monitor differs.
        (
            "lit -> dark / send blink to environment",
            "after = 'switch sends click'\nforbid = 'lamp sends blink'",
        ),
    ];
    for (transitions, property) in cases {
        for result in check_lamp(transitions, property) {
            let answer = &result.properties[0].answer;
            assert!(matches!(answer, Answer::Reached(_)), "{transitions}");
        }
    }
}

#[test]
fn the_reduced_search_finds_what_goes_wrong_within_a_response() {
    let incidents = |transitions| {
        let [result, _] = check_lamp(transitions, "never = 'lamp.n = 7'");
        result
            .incidents
            .iter()
            .map(|&(incident, _)| incident)
            .collect_vec()
    };
    assert_eq!(incidents("lit -> lit"), [Incident::NeverSettles]);
    assert!(matches!(
        incidents("lit -> lit / send poke to self")[..],
        [Incident::Failure(failure)] if failure.cuts_search()
    ));
    assert!(matches!(
        incidents("lit -> dark / n := 1 / n")[..],
        [Incident::Failure(failure)] if !failure.cuts_search()
    ));
    for result in check_lamp(
        "lit -> dark / n := 0",
        "never = 'lamp.in_state(lit) and 1 / lamp.n = 7'",
    ) {
        assert!(matches!(result.properties[0].answer, Answer::Undefined(_)));
    }
}

#[test]
fn the_reduced_search_turns_to_the_plain_one_where_it_does_not_apply() {
    let sketch = "
class C
  attribute n: Integer = 0
  machine
    initial -> idle
    state idle
    state busy
    idle -> busy : go
    busy -> busy / n := n + 1";
    let system = testing::system(&testing::model(sketch, ""));
    let limits = Limits {
        max_states: Some(1000),
        ..threads(2)
    };
    for rtc in Rtc::ALL {
        let extent = check_reduced(&system, Assumption::new(rtc, None), &limits).extent;
        assert_eq!(extent.method, Method::Explicit);
        assert_eq!(extent.stop, Some(Stop::MaxStates));
    }
}

#[test]
fn reduced_results_do_not_depend_on_the_number_of_threads() {
    // Five dials give layers of several chunks, and many states in which a goal is first reached.
    let sketch = "
class Dial
  attribute n: Integer = 0
  machine
    initial -> still
    state still
    state turning
    still -> turning : turn
    turning -> still / n := (n + 1) mod 6";
    let mut project = String::from("[objects]\n");
    for name in ["a", "b", "c", "d", "e"] {
        project += &format!("{name} = {{ class = 'Dial' }}\n");
    }
    project += "[[property]]\nname = 'p'\n";
    project += "never = 'a.in_state(turning) and a.n + b.n + c.n + d.n + e.n = 13'";
    let system = testing::system(&testing::model(sketch, &project));
    let assumption = Assumption::new(Rtc::Global, None);
    let results = [1, 2, 5].map(|count| check_reduced(&system, assumption, &threads(count)));
    assert_eq!(traces(&results[0]).len(), 1);
    assert!(results.iter().map(traces).all_equal());
    assert!(results.iter().map(|result| &result.extent).all_equal());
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
