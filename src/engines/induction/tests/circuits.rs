//! The circuits beside the step function, state by state. A SAT solver lists what a circuit can do.

use std::collections::BTreeSet;

use fixedbitset::FixedBitSet;
use itertools::Itertools;
use proptest::prelude::*;

use super::has_few_transitions;
use crate::circuit::{
    Circuit, Grain, Layout, Lit, Origin, Responder, SymbolicState, hazards, step,
};
use crate::engines::induction::solver::Solver;
use crate::limits::{Limits, Watchdog};
use crate::semantics::{Assumption, Cause, Rtc, State, Step, StepLabel, Stimulus, successors};
use crate::system::{ObjectId, System};
use crate::testing::{self, Flavour, Graph};
use crate::transition_system::{RuleTable, TransitionSystem};

/// The state bits that are set.
type Bits = BTreeSet<usize>;

fn bits_of(model: &TransitionSystem, layout: &Layout, state: &State) -> Bits {
    let mut bits = Bits::new();
    for (id, object) in state.objects.iter_enumerated() {
        let valuation = model.object_valuation(id, object);
        for (variable, value) in valuation.values {
            bits.extend(layout.bits_of_value(variable, value));
        }
        for (queue, events) in valuation.queues {
            bits.extend(layout.bits_of_events(queue, &events));
        }
    }
    bits
}

/// A circuit whose state bits have known values.
struct Probe<'a> {
    solver: Solver<'a>,
    before: Bits,
}

impl<'a> Probe<'a> {
    fn new(circuit: &Circuit, layout: &Layout, before: Bits, watchdog: &'a Watchdog) -> Self {
        static NO_BITS: FixedBitSet = FixedBitSet::new();
        let mut solver = Solver::new(circuit.clone(), &NO_BITS, watchdog);
        for bit in 0..layout.bits.len() {
            solver.add_clause([Lit::of_bit(bit).negated_if(!before.contains(&bit))]);
        }
        Self { solver, before }
    }

    fn can_be_true(&mut self, lit: Lit) -> bool {
        self.solver.is_satisfiable(&[lit]).unwrap()
    }

    /// All that the choices can make of a state.
    fn outcomes(&mut self, state: &SymbolicState) -> BTreeSet<Bits> {
        let changes = state.changed_bits();
        for &(_, lit) in &changes {
            self.solver.encode(lit);
        }
        let is_new = self.solver.circuit.choice();
        let mut outcomes = BTreeSet::new();
        while self.can_be_true(is_new) {
            let mut bits = self.before.clone();
            let mut differs = vec![!is_new];
            for &(bit, lit) in &changes {
                if self.solver.is_true(lit) {
                    bits.insert(bit);
                    differs.push(!lit);
                } else {
                    bits.remove(&bit);
                    differs.push(lit);
                }
            }
            outcomes.insert(bits);
            self.solver.add_clause(differs);
        }
        outcomes
    }
}

fn compare_steps(system: &System, assumption: Assumption, graph: &Graph, watchdog: &Watchdog) {
    let table = RuleTable::new(system).unwrap();
    let longest = |id: ObjectId| {
        graph
            .states
            .iter()
            .map(|state| state.objects[id].pool.len())
            .max()
            .unwrap_or(0)
    };
    let capacities = system
        .objects
        .indices()
        .map(|id| longest(id).max(1))
        .collect_vec();
    let model = TransitionSystem::new(system, &table, assumption, &[], &capacities);
    let layout = Layout::new(system, &model, Grain::Steps);
    let mut circuit = Circuit::new(layout.bits.len());
    let current = SymbolicState::current(&layout, &model).with_stability(&mut circuit);
    let next = step(&mut circuit, &current, &model.commands);
    let hazards = hazards(&mut circuit, &model, &current);

    let all = graph.states.iter().zip(&graph.successors);
    for (state, found) in all.step_by(graph.states.len() / 12 + 1) {
        let before = bits_of(&model, &layout, state);
        let mut probe = Probe::new(&circuit, &layout, before.clone(), watchdog);
        let (states, failures): (Vec<_>, BTreeSet<_>) = found
            .steps
            .iter()
            .map(|step| step.result.clone())
            .partition_result();
        let mut expected: BTreeSet<_> = states
            .iter()
            .map(|state| bits_of(&model, &layout, state))
            .collect();
        // The circuit may also pick no step.
        expected.insert(before.clone());
        let mut outcomes = probe.outcomes(&next);
        outcomes.insert(before);
        assert_eq!(outcomes, expected);

        let possible = hazards
            .failures
            .iter()
            .filter(|&(_, &fails)| probe.can_be_true(fails));
        assert_eq!(
            possible
                .map(|(&failure, _)| failure)
                .collect::<BTreeSet<_>>(),
            failures
        );
        assert!(!probe.can_be_true(hazards.overflow));
        let is_deadlock =
            found.steps.is_empty() && !found.is_bounded && !state.has_finished(system);
        assert_eq!(probe.can_be_true(hazards.deadlock), is_deadlock);
    }
}

fn stimulus_of(step: &Step) -> Option<Stimulus> {
    match (&step.label, step.reaction().map(|reaction| reaction.cause)) {
        (StepLabel::Input(event), _) => Some(Stimulus::Input(step.object, *event)),
        (_, Some(Cause::Timeout(timer))) => Some(Stimulus::Timeout(step.object, timer)),
        _ => None,
    }
}

/// The states of all responses to a stimulus, up to the stable ones. `None` if a step fails.
fn real_response(
    system: &System,
    assumption: Assumption,
    state: &State,
    stimulus: Stimulus,
) -> Option<BTreeSet<State>> {
    let mut open = successors(system, assumption, state).steps;
    open.retain(|step| stimulus_of(step) == Some(stimulus));
    let mut states = BTreeSet::new();
    while let Some(step) = open.pop() {
        let state = step.result.ok()?;
        if states.insert(state.clone()) && !state.is_stable(system) {
            open.extend(successors(system, assumption, &state).steps);
        }
    }
    Some(states)
}

/// Wherever the circuit of a response claims to cover every order, it must. Returns how often it claims
/// that, and how often not.
fn compare_responses(system: &System, rtc: Rtc, graph: &Graph, watchdog: &Watchdog) -> [usize; 2] {
    let table = RuleTable::new(system).unwrap();
    let capacities = vec![1; system.objects.len()];
    let model = TransitionSystem::new(
        system,
        &table,
        Assumption::new(Rtc::AtomicGlobal, None),
        &[],
        &capacities,
    );
    let layout = Layout::new(system, &model, Grain::Responses);
    let responder = Responder::new(system, &model, &layout, rtc.is_atomic());
    let bits = |state: &State| bits_of(&model, &layout, state);
    let stable = graph
        .states
        .iter()
        .filter(|state| state.is_stable(system))
        .collect_vec();
    let mut counts = [0, 0];
    for stimulus in system
        .objects
        .indices()
        .flat_map(|id| Stimulus::all_of(system, id))
    {
        let mut circuit = Circuit::new(layout.bits.len());
        let response = responder.respond(&mut circuit, Origin::Stimulus(stimulus), 1);
        for state in stable.iter().step_by(stable.len() / 8 + 1) {
            let mut probe = Probe::new(&circuit, &layout, bits(state), watchdog);
            if !probe.can_be_true(response.is_active) {
                assert!(!probe.can_be_true(response.is_unfinished));
                assert!(!probe.can_be_true(response.order_matters));
                assert_eq!(probe.outcomes(&response.next), [bits(state)].into());
                assert_eq!(probe.outcomes(&response.midway), [bits(state)].into());
            }
            let premises = [
                response.is_unfinished,
                response.order_matters,
                response.fails,
            ];
            if premises
                .into_iter()
                .any(|is_broken| probe.can_be_true(is_broken))
            {
                counts[1] += 1;
                continue;
            }
            counts[0] += 1;
            let real = real_response(system, Assumption::new(rtc, None), state, stimulus)
                .expect("no step fails");
            let ends: BTreeSet<_> = real
                .iter()
                .filter(|state| state.is_stable(system))
                .map(bits)
                .collect();
            assert_eq!(ends.is_empty(), real.is_empty(), "the response ends");
            assert!(
                probe.outcomes(&response.next).is_superset(&ends),
                "{stimulus:?}"
            );
            assert!(
                probe
                    .outcomes(&response.midway)
                    .is_superset(&real.iter().map(bits).collect()),
                "{stimulus:?}"
            );
        }
    }
    counts
}

proptest! {
    #![proptest_config(testing::seeded(40))]

    #[test]
    fn the_circuit_of_a_step_has_exactly_the_steps_of_the_step_function(
        seed: u64,
        rtc in 0..4_usize,
    ) {
        let system = testing::system(&testing::random(seed, Flavour::Untimed));
        prop_assume!(has_few_transitions(&system));
        let assumption = Assumption::new(Rtc::ALL[rtc], None);
        let graph = Graph::new(&system, assumption, 1000).filter(|graph| !graph.is_cut());
        prop_assume!(graph.is_some());
        Limits::default().with_watchdog("", |watchdog| {
            compare_steps(&system, assumption, &graph.unwrap(), watchdog);
        });
    }
}

#[test]
fn a_response_covers_every_order_or_says_that_it_does_not() {
    let mut counts = [0, 0];
    for (seed, rtc) in (0..u64::from(testing::seeded(150).cases))
        .cartesian_product([Rtc::Global, Rtc::AtomicGlobal])
    {
        let system = testing::system(&testing::random(seed, Flavour::Untimed));
        let assumption = Assumption::new(rtc, None);
        if !has_few_transitions(&system) || !Responder::suits(&system, assumption) {
            continue;
        }
        if let Some(graph) = Graph::new(&system, assumption, 1000) {
            let found = Limits::default().with_watchdog("", |watchdog| {
                compare_responses(&system, rtc, &graph, watchdog)
            });
            counts = [counts[0] + found[0], counts[1] + found[1]];
        }
    }
    assert!(counts[0] > 300 && counts[1] > 10, "{counts:?}");
}

/// A sender that tells two relays to move, and a judge that may depend on which is first.
fn race(relay: &str, judge: &str) -> [[usize; 2]; 2] {
    let sketch = format!(
        "
class Sender
  role relays: Relay *
  machine
    initial -> ready
    state ready
    state done
    ready -> done : go / send move to relays
class Relay
  role judge: Judge *
  role next: Relay *
  machine
    initial -> down
    state down
    state up
    {relay}
class Judge
  machine
    initial -> waiting
    state waiting
    state won
    state lost
    {judge}"
    );
    let project = "[objects]
s = { class = 'Sender', relays = ['a', 'b'] }
a = { class = 'Relay', judge = ['j'] }
b = { class = 'Relay', next = ['c'] }
c = { class = 'Relay', judge = ['j'] }
j = { class = 'Judge' }
[environment]
s = ['go']";
    let system = testing::system(&testing::model(&sketch, project));
    [Rtc::Global, Rtc::AtomicGlobal].map(|rtc| {
        let graph = Graph::new(&system, Assumption::new(rtc, None), 10_000).unwrap();
        Limits::default().with_watchdog("", |watchdog| {
            compare_responses(&system, rtc, &graph, watchdog)
        })
    })
}

#[test]
fn each_kind_of_race_is_noticed_and_independent_steps_are_not() {
    let is_noticed = |relay, judge| race(relay, judge).map(|[_, refused]| refused > 0);
    let plain = "down -> up : move / send move to next";
    assert_eq!(
        is_noticed(
            plain,
            "waiting -> won : when(a.in_state(up) and c.in_state(up))"
        ),
        [false; 2]
    );
    // A glitch: the condition is true only if `b` is first.
    assert_eq!(
        is_noticed(
            plain,
            "waiting -> won : when(b.in_state(up) and a.in_state(down))"
        ),
        [true; 2]
    );
    // The same glitch does no harm in a state that the judge is never in.
    assert_eq!(
        is_noticed(
            plain,
            "lost -> won : when(b.in_state(up) and a.in_state(down))"
        ),
        [false; 2]
    );
    // A stale read: `c` may move before `a`.
    assert_eq!(
        is_noticed(
            "down -> up : move [not c.in_state(up)] / send move to next",
            ""
        ),
        [true; 2]
    );
    // Overtaking: the report of `c` comes a wave later than that of `a`, but may arrive first.
    let reports = "down -> up : move / send move to next; send report to judge";
    assert_eq!(
        is_noticed(reports, "waiting -> won : report\n    won -> lost : report"),
        [true; 2]
    );
}
