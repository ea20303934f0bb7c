use itertools::Itertools;
use proptest::prelude::*;

use super::{Answer, Assumption, Budget, Engine, Incident, Limits, Rulebook, symbolic};
use crate::semantics::Rtc;
use crate::system::{Expr, Target};
use crate::testing::{self, Flavour, Graph};
use crate::{Model, Options};

proptest! {
    #![proptest_config(testing::seeded(80))]

    #[test]
    fn the_engines_agree_with_and_without_reductions(seed: u64, rtc in 0..4_usize, bound in prop::option::of(1..3_u32)) {
        let system = testing::system(&testing::random(seed, Flavour::Untimed));
        let (assumption, limits) = (Assumption::new(Rtc::ALL[rtc], bound), Limits::default());
        let graph = Graph::new(&system, assumption, 1000).filter(|graph| graph.incidents().keys().all(|incident| !matches!(incident, Incident::Failure(failure) if failure.cuts_search())));
        prop_assume!(graph.is_some());
        let (graph, properties) = (graph.unwrap(), system.properties.iter().collect_vec());
        for (engine, reduces) in [(Engine::Symbolic, true), (Engine::Symbolic, false), (Engine::Auto, true)] {
            let survey = super::Strategy { system: &system, engine, reduces, limits: &limits }.check(assumption, &properties).unwrap();
            for (property, resolution) in properties.iter().zip(&survey.resolutions) {
                prop_assert_eq!(matches!(resolution.answer, Answer::Unreachable), graph.trace_length(property).is_none(), "{}", property.name);
            }
        }
    }

    /// The objects of these models are few, so each is kept alone in turn.
    #[test]
    fn an_abstraction_proves_nothing_false(seed: u64, rtc in 0..4_usize) {
        let system = testing::system(&testing::random(seed, Flavour::Untimed));
        let assumption = Assumption::new(Rtc::ALL[rtc], None);
        let graph = Graph::new(&system, assumption, 3000);
        prop_assume!(graph.is_some());
        let (graph, book) = (graph.unwrap(), Rulebook::new(&system).unwrap());
        for id in system.objects.indices().filter(|&id| book.copied_by(id).is_empty()) {
            for (local, stable_only) in graph.states.iter().map(|state| (&state.objects[id].local, state.is_stable(&system))).unique().take(5) {
                let slots = local.slots.iter_enumerated().map(|(slot, &value)| Expr::InState(id, slot, value));
                let target = Target::State { condition: Expr::all(slots), stable_only };
                let attempt = Limits::default().watch("", |watch| symbolic::attempt(&book, assumption, &[id].into(), &target, Budget { effort: 20_000, local_states: 150 }, watch));
                prop_assert!(!matches!(attempt, Ok(symbolic::Attempt::Proved)));
            }
        }
    }
}

#[test]
fn conflicting_routes_are_settled_on_two_objects_at_a_time() {
    let (project, xmi) = (
        std::fs::read_to_string("xmi-samples/station-3.toml").unwrap(),
        std::fs::read("xmi-samples/locking.xmi").unwrap(),
    );
    let verdict = |project: &str| {
        let model = Model::from_files(&[("station.toml", project.as_bytes()), ("locking.xmi", &xmi)]).unwrap();
        let report = testing::json(model.check(&Options {
            engine: Engine::Symbolic,
            only: vec!["conflicting_routes_exclude".into()],
            ..Options::default()
        }));
        ["verdict", "method"].map(|key| report["runs"][0]["properties"][0][key].as_str().unwrap().to_owned())
    };
    assert_eq!(verdict(&project), ["holds", "abstraction"]);
    assert_eq!(
        verdict(&project.replacen("conflicts = [\"west_route2\", ", "conflicts = [", 1)),
        ["violated", "abstraction"]
    );
}

#[test]
fn no_engine_says_holds_past_an_overflow() {
    let flood = ["send ping to peers"; 65].join("; ");
    let cases = [
        ("initial -> s".into(), format!("s -> t : go / {flood}"), "b1.in_state(bad)"),
        (format!("initial -> s / {flood}"), "s -> t : go".into(), "b1.in_state(ok)"),
        ("initial -> s".into(), "s -> t : go".into(), "a.x*a.x*a.x*a.x > 0"),
        ("initial -> s".into(), "s -> t : go [x*x*x*x > 0]".into(), "a.in_state(t)"),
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
        let objects =
            "[objects]\na = { class = 'A', peers = ['b1', 'b2'] }\nb1 = { class = 'B' }\nb2 = { class = 'B' }";
        let model = testing::model(&sketch, &format!("{objects}\n[[property]]\nname = 'p'\nnever = '{never}'"));
        for engine in [Engine::Explicit, Engine::Symbolic] {
            let report =
                testing::json(model.check(&Options { engine, rtc: vec![Rtc::AtomicGlobal], ..Options::default() }));
            let is_fault = report["outcome"] == "violated";
            assert!(is_fault || report["runs"][0]["properties"][0]["verdict"] == "inconclusive", "{never}: {report}");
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
        (property["verdict"].as_str().unwrap().to_owned(), property["caveats"].to_string())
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
    assert_eq!(agreed(&sketch("go [C:sensor()]"), project, Rtc::Global).0, "inconclusive");
    let (verdict, caveats) = agreed(&sketch("after(10 s)"), project, Rtc::Global);
    assert!(verdict == "holds" && caveats.contains("time-outs do not come in an order"), "{caveats}");
}

#[test]
fn a_violation_counts_although_the_condition_was_undefined_before() {
    let sketch = "class C\n  attribute n: Integer = 0\n  machine\n    initial -> s\n    state s\n    s -> s : up / n := (n + 1) mod 3";
    let verdict = |value| agreed(sketch, &format!("[[property]]\nname = 'p'\nnever = '10/n = {value}'"), Rtc::Global).0;
    assert_eq!([5, 4].map(verdict), ["violated", "inconclusive"]);
}

#[test]
fn objects_that_block_each_other_qualify_holds_although_another_can_move() {
    let sketch = "class Peer\n  role other: Peer 1\n  machine\n    initial -> s\n    state s\n    s -> s : go / send note to other\n\
        class Idle\n  machine\n    initial -> t\n    state t\n    t -> t : tick";
    let project = "[objects]\na = { class = 'Peer', other = 'b' }\nb = { class = 'Peer', other = 'a' }\nc = { class = 'Idle' }\n\
        [[property]]\nname = 'p'\nalways = 'a.in_state(s)'";
    assert!(agreed(sketch, project, Rtc::Local).1.contains("raise --pool-bound"));
}

#[test]
fn an_overflow_in_an_operand_that_folds_away_is_left_to_the_explicit_engine() {
    let sketch = "class C\n  attribute x: Integer = 3000000\n  machine\n    initial -> a\n    state a\n    state b\n    a -> b : e [x*x*x > 0 and in_state(b)]";
    let outcome = |engine| {
        testing::json(testing::model(sketch, "").check(&Options { engine, ..Options::default() }))["outcome"].take()
    };
    assert_eq!([Engine::Explicit, Engine::Symbolic].map(outcome), ["violated", "inconclusive"]);
}
