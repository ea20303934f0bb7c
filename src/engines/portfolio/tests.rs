use std::sync::atomic::Ordering;
use std::sync::{Arc, Mutex};

use itertools::Itertools;
use proptest::prelude::*;

use super::{Engine, Portfolio};
use crate::engines::checker::{Checker, Query};
use crate::engines::result::{Answer, Method, SearchResult};
use crate::limits::Limits;
use crate::semantics::{Assumption, Rtc};
use crate::system::System;
use crate::testing::{self, Flavour, Graph};
use crate::{Model, Options};

/// `auto`, with hand-overs that come early enough for a small model to reach them.
fn impatient(system: &System, max_local_states: usize) -> Portfolio<'_> {
    Portfolio {
        first_states: 3,
        max_local_states,
        ..Portfolio::new(system, Engine::Auto, true)
    }
}

fn check_all(portfolio: &Portfolio, assumption: Assumption) -> SearchResult {
    let properties = portfolio.system.properties.iter().collect_vec();
    portfolio
        .check(Query::new(assumption, &properties, &Limits::default()))
        .unwrap()
}

/// Every answer must be definite, and that of the step function.
fn assert_answers(result: &SearchResult, system: &System, graph: &Graph) {
    for (property, found) in system.properties.iter().zip(&result.properties) {
        let is_reached = match &found.answer {
            Answer::Reached(_) => true,
            Answer::Unreachable => false,
            other => panic!("{} is not settled: {other:?}", property.name),
        };
        assert_eq!(
            is_reached,
            graph.trace_length(property).is_some(),
            "{}",
            property.name
        );
    }
}

proptest! {
    #![proptest_config(testing::seeded(80))]

    #[test]
    fn every_course_through_the_engines_agrees_with_the_step_function(
        seed: u64,
        rtc in 0..4_usize,
        bound in prop::option::of(1..3_u32),
    ) {
        let system = testing::system(&testing::random(seed, Flavour::Untimed));
        let assumption = Assumption::new(Rtc::ALL[rtc], bound);
        let graph = Graph::new(&system, assumption, 1000).filter(|graph| !graph.is_cut());
        prop_assume!(graph.is_some());
        let graph = graph.unwrap();
        let portfolios = [
            Portfolio::new(&system, Engine::Symbolic, false),
            Portfolio::new(&system, Engine::Auto, true),
            impatient(&system, usize::MAX),
        ];
        for portfolio in &portfolios {
            assert_answers(&check_all(portfolio, assumption), &system, &graph);
        }
    }
}

#[test]
fn explore_hands_over_to_the_symbolic_engine_and_back() {
    let system = testing::system(&Model::load("xmi-samples/locking.toml").unwrap());
    let assumption = Assumption::new(Rtc::AtomicGlobal, None);
    let graph = Graph::new(&system, assumption, 100_000).unwrap();
    let courses = [
        (
            Portfolio::new(&system, Engine::Auto, true),
            Method::Explicit,
        ),
        (impatient(&system, usize::MAX), Method::Symbolic),
        (impatient(&system, 1), Method::Explicit),
    ];
    for (portfolio, last_engine) in courses {
        let (extent, _) = portfolio.explore(assumption, &Limits::default());
        assert_eq!((extent.method, extent.stop), (last_engine, None));
        assert_eq!(extent.count.unwrap().states, graph.states.len().into());
    }
}

#[test]
fn a_race_is_settled_although_one_engine_gives_up() {
    let system = testing::system(&Model::load("xmi-samples/locking.toml").unwrap());
    for rtc in [Rtc::AtomicGlobal, Rtc::Global] {
        let assumption = Assumption::new(rtc, None);
        let graph = Graph::new(&system, assumption, 200_000).unwrap();
        let result = check_all(&impatient(&system, 1), assumption);
        assert_answers(&result, &system, &graph);
        assert!(result.extent.is_complete());
        assert_ne!(result.extent.method, Method::Symbolic);
    }
}

/// No search of these counters ends, so the check ends only because the listener has heard in time.
#[test]
fn a_verdict_is_announced_while_the_others_are_still_open() {
    let mut options = Options {
        rtc: vec![Rtc::Local],
        ..Options::default()
    };
    let heard = Arc::new(Mutex::new(Vec::new()));
    let (log, interrupt) = (Arc::clone(&heard), Arc::clone(&options.limits.interrupt));
    options.on_verdict = Some(Arc::new(move |verdict| {
        log.lock().unwrap().push(verdict);
        interrupt.store(true, Ordering::Relaxed);
    }));
    let objects = (0..40).map(|number| format!("c{number} = {{ class = 'Counter' }}"));
    let project = format!(
        "[objects]\n{}\n[ranges]\n'Counter.n' = [0, 100000000]\n\
         [[property]]\nname = 'near'\nnever = 'c0.n = 20'\n\
         [[property]]\nname = 'far'\nnever = 'c0.n = 90000000'",
        objects.format("\n")
    );
    let sketch = "class Counter\n  attribute n: Integer = 0\n  machine\n    initial -> s\n    state s\n    \
        s -> s : up [n < 100000000] / n := n + 1";
    let report = testing::json(testing::model(sketch, &project).check(&options));
    let run = &report["runs"][0];
    assert_eq!(run["stopped"], "interrupted");
    assert_eq!(run["properties"][0]["verdict"], "violated");
    assert_eq!(run["properties"][1]["verdict"], "inconclusive");
    let heard = heard
        .lock()
        .unwrap()
        .iter()
        .map(ToString::to_string)
        .collect_vec();
    assert_eq!(heard, ["near is violated under local"]);
}

#[test]
fn no_engine_says_holds_past_an_overflow() {
    let flood = ["send ping to peers"; 65].join("; ");
    let cases = [
        (
            "initial -> s".into(),
            format!("s -> t : go / {flood}"),
            "b1.in_state(bad)",
        ),
        (
            format!("initial -> s / {flood}"),
            "s -> t : go".into(),
            "b1.in_state(ok)",
        ),
        (
            "initial -> s".into(),
            "s -> t : go".into(),
            "a.x*a.x*a.x*a.x > 0",
        ),
        (
            "initial -> s".into(),
            "s -> t : go [x*x*x*x > 0]".into(),
            "a.in_state(t)",
        ),
    ];
    for (start, transition, never) in cases {
        let sketch = format!(
            "
class A
  attribute x: Integer = 100000
  role peers: B *
  machine
    {start}
    state s
    state t
    {transition}
    s -> s : idle
    t -> t : idle
class B
  machine
    initial -> ok
    state ok
    state bad
    ok -> bad : ping"
        );
        let objects = "[objects]\na = { class = 'A', peers = ['b1', 'b2'] }\nb1 = { class = 'B' }\nb2 = { class = 'B' }";
        let model = testing::model(
            &sketch,
            &format!("{objects}\n[[property]]\nname = 'p'\nnever = '{never}'"),
        );
        for engine in [Engine::Explicit, Engine::Symbolic] {
            let report = testing::json(model.check(&Options {
                engine,
                rtc: vec![Rtc::AtomicGlobal],
                ..Options::default()
            }));
            // The last model has a range finding, beside which a verdict covers only the runs up to that step.
            let run = &report["runs"][0];
            let is_fault = run["findings"][0]["kind"] == "range";
            assert!(
                is_fault || run["properties"][0]["verdict"] == "inconclusive",
                "{never}: {report}"
            );
        }
    }
}

/// The verdict and the caveats of the first property, on which the engines must agree.
fn agreed(sketch: &str, project: &str, rtc: Rtc) -> (String, String) {
    let [explicit, symbolic] = [Engine::Explicit, Engine::Symbolic].map(|engine| {
        let report = testing::json(testing::model(sketch, project).check(&Options {
            engine,
            rtc: vec![rtc],
            ..Options::default()
        }));
        let property = &report["runs"][0]["properties"][0];
        (
            property["verdict"].as_str().unwrap().to_owned(),
            property["caveats"].to_string(),
        )
    });
    assert_eq!(explicit, symbolic);
    explicit
}

#[test]
fn a_possible_property_is_as_weak_as_its_weakest_witness() {
    let sketch = |shortcut| {
        format!(
            "class P\n  attribute is_quick: Boolean = false\n  machine\n    initial -> a\n    state a\n    state b\n    state c\n    state done\n    \
             a -> b : after(1 s)\n    b -> c : go [not is_quick]\n    c -> done : go\n    a -> done : {shortcut}"
        )
    };
    let project = "[objects]\np = { class = 'P', is_quick = true }\nq = { class = 'P' }\n\
        [[property]]\nname = 'p'\nfor = 'P'\npossible = 'in_state(done) and is_quick or in_state(c)'";
    assert_eq!(
        agreed(&sketch("go [C:sensor()]"), project, Rtc::Global).0,
        "inconclusive"
    );
    let (verdict, caveats) = agreed(&sketch("after(10 s)"), project, Rtc::Global);
    assert!(
        verdict == "holds" && caveats.contains("time-outs do not come in an order"),
        "{caveats}"
    );
}

#[test]
fn a_violation_counts_although_the_condition_was_undefined_before() {
    let sketch = "class C\n  attribute n: Integer = 0\n  machine\n    initial -> s\n    state s\n    s -> s : up / n := (n + 1) mod 3";
    let verdict = |value| {
        agreed(
            sketch,
            &format!("[[property]]\nname = 'p'\nnever = '10/n = {value}'"),
            Rtc::Global,
        )
        .0
    };
    assert_eq!([5, 4].map(verdict), ["violated", "inconclusive"]);
}

#[test]
fn objects_that_block_each_other_qualify_holds_although_another_can_move() {
    let sketch = "class Peer\n  role other: Peer 1\n  machine\n    initial -> s\n    state s\n    s -> s : go / send note to other\n\
        class Idle\n  machine\n    initial -> t\n    state t\n    t -> t : tick";
    let project = "[objects]\na = { class = 'Peer', other = 'b' }\nb = { class = 'Peer', other = 'a' }\nc = { class = 'Idle' }\n\
        [[property]]\nname = 'p'\nalways = 'a.in_state(s)'";
    assert!(
        agreed(sketch, project, Rtc::Local)
            .1
            .contains("raise --pool-bound")
    );
}

#[test]
fn an_overflow_in_an_operand_that_folds_away_is_left_to_the_explicit_engine() {
    let sketch = "class C\n  attribute x: Integer = 3000000\n  machine\n    initial -> a\n    state a\n    state b\n    a -> b : e [x*x*x > 0 and in_state(b)]";
    let outcome = |engine| {
        testing::json(testing::model(sketch, "").check(&Options {
            engine,
            ..Options::default()
        }))["outcome"]
            .take()
    };
    assert_eq!(
        [Engine::Explicit, Engine::Symbolic].map(outcome),
        ["violated", "inconclusive"]
    );
}

#[test]
fn a_replayed_trace_outweighs_a_proof_in_either_order() {
    let system = testing::system(&Model::load("xmi-samples/locking.toml").unwrap());
    let explicit = Portfolio::new(&system, Engine::Explicit, true);
    let [proved, refuted] = [Rtc::AtomicGlobal, Rtc::Atomic]
        .map(|rtc| check_all(&explicit, Assumption::new(rtc, None)));
    assert!(matches!(proved.properties[1].answer, Answer::Unreachable));
    for merged in [
        proved.clone().completed_by(refuted.clone()),
        refuted.completed_by(proved),
    ] {
        assert!(matches!(merged.properties[1].answer, Answer::Reached(_)));
    }
}
