//! A proof as files with which an outside tool confirms it.
//!
//! The parts become one sequential circuit, whose outputs are the obligations that were proved. The invariant
//! is the lemmas, and that each row of latches stands for a state. Three formulas then say that the invariant
//! holds at first, that each clock cycle keeps it, and that it keeps every output at 0.

use std::collections::BTreeMap;

use itertools::Itertools;

use super::lemmas::Lemmas;
use super::parts::{Obligation, Part, PartCircuit, Problem};
use super::prover::Prover;
use super::wording::describe_lemmas;
use crate::circuit::{Aiger, Circuit, Copies, Grain, Lit, Origin, Sequential, dimacs};
use crate::engines::result::Certificate;
use crate::system::Property;

/// A circuit, and an invariant that is claimed to keep its outputs at 0.
pub(super) struct Claim {
    whole: Sequential,
    /// The conditions on the latches that the invariant rules out, each with its meaning.
    pub exclusions: Vec<(String, Lit)>,
    grain: Grain,
}

impl Claim {
    /// What a prover has just shown, for a problem with these properties.
    pub fn of(
        prover: &Prover,
        properties: &[&Property],
        is_proved: impl Fn(Obligation) -> bool,
    ) -> Self {
        let goals = properties.iter();
        let goals = goals.flat_map(|&own| own.goals.iter().map(move |_| own));
        let goals = goals.collect_vec();
        let name_of = |obligation| is_proved(obligation).then(|| output_name(obligation, &goals));
        let parts = prover.parts.iter().map(|part| &*part.circuit).collect_vec();
        Self::new(prover.problem, &parts, &prover.lemmas, &name_of)
    }

    /// `name_of` gives the output for each obligation that is claimed.
    pub fn new(
        problem: &Problem,
        parts: &[&PartCircuit],
        lemmas: &Lemmas,
        name_of: &dyn Fn(Obligation) -> Option<String>,
    ) -> Self {
        let mut whole = sequential(problem, parts, name_of);
        let (circuit, has_started) = (&mut whole.circuit, whole.has_started);
        let bits = 0..problem.layout.bits.len();
        let clauses = bits.flat_map(|bit| problem.layout.well_formedness(bit));
        let malformed = clauses.map(|clause| !circuit.any(clause)).collect_vec();
        let mut exclusions = vec![("the latches stand for no state".into(), malformed)];
        let mut copies = Copies::default();
        for (family, lemma) in describe_lemmas(problem, lemmas) {
            let mut breaches = Vec::new();
            for member in &lemmas.all[family.members.clone()] {
                let copy =
                    |&lit| circuit.copy(&lemmas.circuit, lit, &mut |_, bit| bit, &mut copies);
                let cube = member.cube.iter().map(copy).collect_vec();
                breaches.push(circuit.all(cube));
            }
            exclusions.push((lemma.never, breaches));
        }
        let once_started = |(meaning, breaches): (String, Vec<Lit>)| {
            let is_broken = circuit.any(breaches);
            (meaning, circuit.and(has_started, is_broken))
        };
        Self {
            exclusions: exclusions.into_iter().map(once_started).collect(),
            whole,
            grain: problem.layout.grain,
        }
    }

    /// `subject` says in words which system this is about.
    pub fn certificate(&self, subject: &str) -> Certificate {
        let mut witness = self.whole.clone();
        let lemmas = self
            .exclusions
            .iter()
            .map(|&(_, lit)| ("lemma".into(), lit));
        witness.outputs.extend(lemmas);
        let mut files = vec![
            ("README.txt", self.instructions(subject).into_bytes()),
            ("circuit.aig", Aiger::new(&self.whole).binary(subject)),
            ("invariant.aig", Aiger::new(&witness).binary(subject)),
        ];
        let mut circuit = witness.circuit;
        let is_broken = circuit.any(self.exclusions.iter().map(|&(_, lit)| lit));
        let is_bad = circuit.any(self.whole.outputs.iter().map(|&(_, lit)| lit));
        let at_first = self.with_latches(&mut circuit, is_broken, |_| Lit::FALSE);
        let next = self.with_latches(&mut circuit, is_broken, |bit| self.whole.latches[bit].1);
        let obligations = [
            ("initiation.cnf", at_first),
            ("consecution.cnf", circuit.and(!is_broken, next)),
            ("safety.cnf", circuit.and(!is_broken, is_bad)),
        ];
        for (name, fails) in obligations {
            let formula = dimacs(&circuit, fails, "This must be unsatisfiable.");
            files.push((name, formula.into_bytes()));
        }
        Certificate { files }
    }

    /// A condition on the latches, with something else in the place of each.
    fn with_latches(&self, circuit: &mut Circuit, lit: Lit, latch: impl Fn(usize) -> Lit) -> Lit {
        let source = circuit.clone();
        let input = &mut |_: &mut Circuit, bit: Lit| latch(bit.bit());
        circuit.copy(&source, lit, input, &mut Copies::default())
    }

    fn instructions(&self, subject: &str) -> String {
        let cycle = match self.grain {
            Grain::Steps => "one step",
            Grain::Responses => "the whole response to one stimulus",
        };
        let count = self.whole.outputs.len();
        let listed = |first: usize, named: &[(String, Lit)]| {
            let line = |(place, (name, _)): (usize, &(String, Lit))| {
                format!("{place:6}  {}\n", name.replace(char::is_control, " "))
            };
            (first..).zip(named).map(line).join("")
        };
        format!(
            include_str!("certificate.txt"),
            subject = subject,
            cycle = cycle,
            count = count,
            outputs = listed(0, &self.whole.outputs),
            lemmas = listed(count, &self.exclusions),
        )
    }
}

/// `goals` has the property of each goal.
fn output_name(obligation: Obligation, goals: &[&Property]) -> String {
    match obligation {
        Obligation::Goal(goal) if goals[goal].wants_witness => {
            format!("{} has a witness that no walk has found", goals[goal].name)
        }
        Obligation::Goal(goal) => format!("{} is violated", goals[goal].name),
        Obligation::Unfinished => "a response is longer than the circuit allows for".into(),
        Obligation::OrderMatters => "the order of the steps in a response matters".into(),
        Obligation::ResponseFails | Obligation::Failure(_) => "a step fails".into(),
        Obligation::Overflow => "a pool is too small".into(),
        Obligation::Deadlock => "deadlock".into(),
    }
}

/// In each cycle, some inputs pick a part. The others make its choices, and all parts share them.
fn sequential(
    problem: &Problem,
    parts: &[&PartCircuit],
    name_of: &dyn Fn(Obligation) -> Option<String>,
) -> Sequential {
    let Problem { model, layout, .. } = *problem;
    let mut whole = Sequential::new(problem.system, model, layout);
    let mut moves = match layout.grain {
        Grain::Steps => whole.start_ups(model, layout),
        Grain::Responses => Vec::new(),
    };
    let (circuit, has_started) = (&mut whole.circuit, whole.has_started);
    let mut choices = Vec::new();
    let mut outputs = BTreeMap::<String, Vec<Lit>>::new();
    let picked = circuit.pick_by_number(parts.len());
    for ((part, built), is_picked) in problem.parts.iter().zip(parts).zip(picked) {
        let (mut copies, mut choices_used) = (Copies::default(), 0);
        let mut input = |circuit: &mut Circuit, input: Lit| {
            if built.circuit.is_state_bit(input.node()) {
                return input;
            }
            choices_used += 1;
            choices.resize_with(choices.len().max(choices_used), || circuit.choice());
            choices[choices_used - 1]
        };
        let mut copy =
            |circuit: &mut Circuit, lit| circuit.copy(&built.circuit, lit, &mut input, &mut copies);
        let is_start = matches!(part, Part::Response(Origin::Start(_)));
        let is_taken = circuit.and(is_picked, has_started.negated_if(is_start));
        let is_active = copy(circuit, built.is_active);
        for &(obligation, is_broken) in &built.obligations {
            if let Some(name) = name_of(obligation) {
                let mut conditions = vec![is_taken, copy(circuit, is_broken)];
                // A goal that is reached although nothing changes was reached in the cycle before.
                if let Obligation::Goal(_) = obligation {
                    conditions.push(is_active);
                }
                outputs
                    .entry(name)
                    .or_default()
                    .push(circuit.all(conditions));
            }
        }
        let changes = built.changes.iter();
        let mut changes = changes
            .map(|&(bit, next)| (bit, copy(circuit, next)))
            .collect_vec();
        if is_start {
            changes.push((has_started.bit(), Lit::TRUE));
        }
        moves.push((is_taken, changes));
    }
    for (name, ways) in outputs {
        whole.outputs.push((name, circuit.any(ways)));
    }
    // A circuit without outputs is no valid input for some tools.
    if whole.outputs.is_empty() {
        whole.outputs.push(("nothing".into(), Lit::FALSE));
    }
    whole.set_moves(&moves);
    whole
}
