//! A certificate must be accepted if the proof is right, and refused otherwise.

use itertools::Itertools;
use proptest::prelude::*;

use super::has_few_transitions;
use crate::Model;
use crate::circuit::{Grain, Layout, Responder};
use crate::engines::checker::{Checker, Query};
use crate::engines::induction::Induction;
use crate::engines::induction::certificate::Claim;
use crate::engines::induction::parts::{Obligation, Problem};
use crate::engines::induction::prover::Prover;
use crate::engines::induction::tactic::Tactic;
use crate::engines::result::{Answer, Certificate};
use crate::engines::walk::Explorer;
use crate::limits::Limits;
use crate::semantics::cached::Catalog;
use crate::semantics::{Assumption, Rtc};
use crate::system::System;
use crate::testing::{self, Flavour, Graph, Workbench};
use crate::transition_system::{RuleTable, TransitionSystem};

/// The proof obligations, as texts in DIMACS.
fn obligations(certificate: &Certificate) -> Vec<&str> {
    let files = certificate.files.iter();
    let formulas = files.filter(|(name, _)| name.ends_with(".cnf"));
    let texts = formulas.map(|(_, bytes)| std::str::from_utf8(bytes).unwrap());
    texts.collect()
}

fn is_satisfiable(dimacs: &str) -> bool {
    let mut solver: cadical::Solver = cadical::Solver::new();
    for clause in dimacs.lines().skip(2) {
        let lits = clause.split(' ').map(|lit| lit.parse::<i32>().unwrap());
        solver.add_clause(lits.filter(|&lit| lit != 0));
    }
    solver.solve().unwrap()
}

proptest! {
    #![proptest_config(testing::seeded(25))]

    /// This checks each proof as a whole, and so the prover's account of what it still has to show.
    #[test]
    fn every_proof_of_a_random_model_has_a_valid_certificate(seed: u64, rtc in 0..4_usize) {
        let system = testing::system(&testing::random(seed, Flavour::Untimed));
        prop_assume!(has_few_transitions(&system));
        let assumption = Assumption::new(Rtc::ALL[rtc], None);
        let graph = Graph::new(&system, assumption, 300);
        prop_assume!(graph.is_some_and(|graph| !graph.is_cut() && !graph.states.is_empty()));
        let (properties, limits) = (system.properties.iter().collect_vec(), Limits::default());
        let query = Query { wants_certificate: true, ..Query::new(assumption, &properties, &limits) };
        let result = Induction { system: &system, effort_per_object: 500 }.check(query).unwrap();
        let has_proof = result.properties.iter().any(|own| matches!(own.answer, Answer::Unreachable));
        prop_assert!(!has_proof || !result.certificates.is_empty());
        for certificate in &result.certificates {
            let answers = obligations(certificate).into_iter().map(is_satisfiable).collect_vec();
            prop_assert_eq!(answers, [false; 3]);
        }
    }
}

/// Calls `work` with the responses of a system as a problem.
fn with_problem<T>(system: &System, work: impl FnOnce(&Problem) -> T) -> T {
    let (table, properties) = (
        RuleTable::new(system).unwrap(),
        system.properties.iter().collect_vec(),
    );
    let assumption = Assumption::new(Rtc::AtomicGlobal, None);
    let capacities = vec![1; system.objects.len()];
    let model = TransitionSystem::new(system, &table, assumption, &properties, &capacities);
    let layout = Layout::new(system, &model, Grain::Responses);
    let responder = Responder::new(system, &model, &layout, true);
    work(&Problem::new(
        system,
        &model,
        &layout,
        Some(&responder),
        &properties,
    ))
}

/// The lemmas that prove the sample `loop`, as a claim about that or another sample with the same objects.
fn lemmas_of_the_loop_for(name: &str) -> Claim {
    let load = |name| testing::system(&Model::load(format!("xmi-samples/{name}.toml")).unwrap());
    let (sound, other) = (load("loop"), load(name));
    let catalog = Catalog::new(&sound, Assumption::new(Rtc::AtomicGlobal, None));
    let mut explorer = Explorer::new(&catalog, &[], 0);
    Limits::default().with_watchdog("", |watchdog| {
        explorer.explore(1_000_000, watchdog);
        with_problem(&sound, |problem| {
            let tactic = Tactic::of_round(&sound, 0);
            let mut prover =
                Prover::new(problem, &catalog, &mut explorer, watchdog, tactic).unwrap();
            assert!(prover.prove(&|_, _| true).unwrap().is_empty());
            with_problem(&other, |problem| {
                assert_eq!(problem.layout.bits.len(), prover.problem.layout.bits.len());
                let parts = problem.parts.iter().zip(&prover.parts);
                let parts = parts.map(|(part, known)| problem.build(part, known.depth));
                let name_of = |own: Obligation| Some(format!("{own:?}"));
                let parts = parts.collect_vec();
                Claim::new(
                    problem,
                    &parts.iter().collect_vec(),
                    &prover.lemmas,
                    &name_of,
                )
            })
        })
    })
}

#[test]
#[ignore = "needs cadical on PATH"]
fn an_outside_solver_refuses_a_lemma_too_few_and_a_station_with_an_error() {
    let is_accepted = |claim: &Claim| {
        let bench = Workbench::new();
        obligations(&claim.certificate(""))
            .into_iter()
            .all(|formula| {
                bench.write("obligation.cnf", formula);
                let answer = bench.run("cadical -q -n obligation.cnf; true");
                assert!(answer.contains("SATISFIABLE"), "{answer}");
                answer.contains("UNSATISFIABLE")
            })
    };
    let mut claim = lemmas_of_the_loop_for("loop");
    assert!(is_accepted(&claim));

    // Without these, a train that cannot stop may face a route that is released.
    let about_braking = |(meaning, _): &(String, _)| meaning.contains("is in front.committed");
    claim.exclusions.retain(|lemma| !about_braking(lemma));
    assert!(!is_accepted(&claim));

    assert!(!is_accepted(&lemmas_of_the_loop_for("loop-flawed")));
}
