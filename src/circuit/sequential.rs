//! A circuit with latches: a whole system, for an outside checker.
//!
//! All latches start at 0. One more than the layout has says whether the system has started, so the first
//! clock cycle is the start-up, of which there may be several.

use fixedbitset::FixedBitSet;
use itertools::Itertools;

use super::gates::{Circuit, Lit};
use super::layout::Layout;
use super::state::SymbolicState;
use super::step::{hazards, step};
use crate::system::{Property, System};
use crate::transition_system::{Term, TransitionSystem};

#[derive(Clone)]
pub(crate) struct Sequential {
    /// Its state bits are the latches.
    pub circuit: Circuit,
    /// For each latch, its name and its next value.
    pub latches: Vec<(String, Lit)>,
    /// The conditions that must never hold, each with its name.
    pub outputs: Vec<(String, Lit)>,
    pub has_started: Lit,
}

impl Sequential {
    /// Nothing changes in it yet.
    pub fn new(system: &System, model: &TransitionSystem, layout: &Layout) -> Self {
        let bits = layout.bits.len();
        let names = (0..bits).map(|bit| layout.name(system, model, bit));
        let names = names.chain(["has started".into()]);
        Self {
            circuit: Circuit::new(bits + 1),
            latches: names.zip((0..).map(Lit::of_bit)).collect(),
            outputs: Vec::new(),
            has_started: Lit::of_bit(bits),
        }
    }

    /// Takes one step of the step function in each cycle. Its outputs are the goals of `properties`, for
    /// which the model was made, and the findings.
    pub fn of_steps(
        system: &System,
        model: &TransitionSystem,
        layout: &Layout,
        properties: &[&Property],
    ) -> Self {
        let mut whole = Self::new(system, model, layout);
        let (circuit, has_started) = (&mut whole.circuit, whole.has_started);
        let state = SymbolicState::current(layout, model).with_stability(circuit);
        let mut outputs = Vec::new();
        let goals = model.goals.iter().zip(&model.undefined_goals);
        for (property, (reached, undefined)) in properties.iter().zip(goals) {
            let ways = Term::any(reached.iter().chain(undefined).cloned());
            outputs.push((property.name.clone(), state.condition(circuit, &ways)));
        }
        let hazards = hazards(circuit, model, &state);
        outputs.push((
            "a step fails".into(),
            circuit.any(hazards.failures.into_values()),
        ));
        outputs.push(("deadlock".into(), hazards.deadlock));
        outputs.push(("a pool is too small".into(), hazards.overflow));
        for (name, holds) in outputs {
            whole.outputs.push((name, circuit.and(has_started, holds)));
        }
        let can_start_fail = model.starts.iter().any(|start| start.valuation.is_err());
        whole
            .outputs
            .push(("the start-up fails".into(), Lit::constant(can_start_fail)));

        let changes = step(circuit, &state, &model.commands).changed_bits();
        let mut moves = whole.start_ups(model, layout);
        moves.push((has_started, changes));
        whole.set_moves(&moves);
        whole
    }

    /// A move for each initial state.
    pub fn start_ups(&mut self, model: &TransitionSystem, layout: &Layout) -> Vec<Move> {
        let valuations = model.starts.iter().flat_map(|start| &start.valuation);
        let states = valuations.map(|own| layout.bits_of(own)).collect_vec();
        let picked = self.circuit.pick_by_number(states.len());
        let start_up = |(is_picked, state): (Lit, FixedBitSet)| {
            let bits = (0..state.len()).map(|bit| (bit, Lit::constant(state[bit])));
            let changes = bits.chain([(self.has_started.bit(), Lit::TRUE)]);
            let is_taken = self.circuit.and(is_picked, !self.has_started);
            (is_taken, changes.collect())
        };
        picked.into_iter().zip(states).map(start_up).collect()
    }

    /// At most one of the moves may be taken at a time. If none is, the state stays as it is.
    pub fn set_moves(&mut self, moves: &[Move]) {
        let mut updates = vec![Vec::new(); self.latches.len()];
        for (is_taken, changes) in moves {
            for &(bit, value) in changes {
                updates[bit].push((*is_taken, value));
            }
        }
        let circuit = &mut self.circuit;
        for (bit, updates) in updates.into_iter().enumerate() {
            let stays = updates.iter().map(|&(is_taken, _)| !is_taken);
            let mut ways = vec![circuit.all(stays.chain([Lit::of_bit(bit)]))];
            for (is_taken, value) in updates {
                ways.push(circuit.and(is_taken, value));
            }
            self.latches[bit].1 = circuit.any(ways);
        }
    }
}

/// The condition that it is taken, and the latches that it sets, each with its new value.
pub(crate) type Move = (Lit, Vec<(usize, Lit)>);
