//! One part's SAT solver, with the lemmas that bear on it.

use fixedbitset::FixedBitSet;
use itertools::Itertools;

use super::lemmas::{LemmaId, Lemmas};
use super::parts::{Obligation, PartCircuit, Problem};
use super::solver::Solver;
use crate::circuit::{Copies, Lit};
use crate::limits::{Stop, Watchdog};

/// Something that a part must not do.
#[derive(Debug, Clone, Copy)]
pub(super) enum Aim {
    Keep(LemmaId),
    Avoid(Obligation),
}

impl Aim {
    pub fn lemma(self) -> Option<LemmaId> {
        match self {
            Self::Keep(lemma) => Some(lemma),
            Self::Avoid(_) => None,
        }
    }
}

/// Aims that the solver is asked about together.
pub(super) struct Batch {
    pub aims: Vec<Aim>,
    /// If they are to keep lemmas, all lemmas before this one are among them or were checked before.
    pub checks_up_to: Option<LemmaId>,
}

struct Target {
    aim: Aim,
    /// The part does it if all these are true.
    lits: Vec<Lit>,
}

/// A state that meets the lemmas, and from which the part misses an aim.
pub(super) struct Counterexample {
    pub aim: Aim,
    /// Those of its facts that are enough for that.
    pub facts: Vec<Lit>,
    /// It differs from the usual state only where those facts or the lemmas need it.
    pub state: FixedBitSet,
}

/// The most counterexamples that are taken from one answer of the solver.
const COUNTEREXAMPLES_PER_ANSWER: usize = 8;

pub(super) struct Visit<'a> {
    problem: &'a Problem<'a>,
    part: &'a PartCircuit,
    solver: Solver<'a>,
    /// The gates of the lemmas, over the state before the part and over the state after it.
    before: Copies,
    after: Copies,
    /// The solver holds just the lemmas whose anchors are all among these components. Leaving out the
    /// others is sound, and a counterexample that one of them would have ruled out brings it in.
    pub region: FixedBitSet,
    /// The components of which the solver has met any bit.
    pub met: FixedBitSet,
    /// The number of lemmas when the solver last took in new ones.
    lemmas_read: usize,
    /// The last is asked about first.
    targets: Vec<Target>,
}

impl<'a> Visit<'a> {
    /// Counterexamples differ little from `usual`, which is any reachable state.
    pub fn new(
        problem: &'a Problem<'a>,
        part: &'a PartCircuit,
        usual: &'a FixedBitSet,
        watchdog: &'a Watchdog,
    ) -> Self {
        let mut solver = Solver::new(part.circuit.clone(), usual, watchdog);
        solver.max_conflicts = problem.max_hardness;
        let nothing = FixedBitSet::with_capacity(problem.bits_of_component.len());
        Self {
            problem,
            part,
            solver,
            before: Copies::default(),
            after: Copies::default(),
            region: nothing.clone(),
            met: nothing,
            lemmas_read: 0,
            targets: Vec::new(),
        }
    }

    /// Sets the aims that `next_counterexample` is about.
    pub fn aim_at(&mut self, batch: &Batch, lemmas: &Lemmas) {
        self.targets.clear();
        self.catch_up(lemmas);
        // This batch and all later ones are about nothing but the cases in which the part is active.
        if !matches!(batch.aims[..], [Aim::Avoid(Obligation::ResponseFails)]) {
            self.solver.add_clause([self.part.is_active]);
        }
        let mut wanted = Vec::new();
        for &aim in &batch.aims {
            match aim {
                Aim::Keep(lemma) => {
                    let lits = self.cube_after(lemma, lemmas);
                    // This brings the lemma itself into the solver, as something that holds before the step.
                    if !lits.contains(&Lit::FALSE) {
                        wanted.extend(&lemmas.all[lemma].anchors);
                        self.add_target(aim, lits);
                    }
                }
                Aim::Avoid(obligation) => {
                    for breach in self.part.breaches(obligation) {
                        for way in self.part.circuit.disjuncts(breach) {
                            self.add_target(aim, vec![way]);
                        }
                    }
                }
            }
        }
        self.targets.reverse();
        wanted.extend(self.meet_new_components());
        self.extend_region(wanted, lemmas);
    }

    fn add_target(&mut self, aim: Aim, lits: Vec<Lit>) {
        for &lit in &lits {
            self.solver.encode(lit);
        }
        self.targets.push(Target { aim, lits });
    }

    fn cube_after(&mut self, lemma: LemmaId, lemmas: &Lemmas) -> Vec<Lit> {
        let circuit = &mut self.solver.circuit;
        let next = &mut |_: &mut _, bit| self.part.next(bit);
        let cube = lemmas.all[lemma].cube.iter();
        cube.map(|&lit| circuit.copy(&lemmas.circuit, lit, next, &mut self.after))
            .collect()
    }

    /// Gives up the aims that are no longer wanted.
    pub fn retain_aims(&mut self, is_wanted: impl Fn(Aim) -> bool) {
        self.targets.retain(|target| is_wanted(target.aim));
    }

    /// Takes in the lemmas that have been made since the last call, as far as they are in the region.
    pub fn catch_up(&mut self, lemmas: &Lemmas) {
        if !self.region.is_clear() {
            for lemma in self.lemmas_read..lemmas.all.len() {
                self.assume_if_in_region(lemma, lemmas);
            }
        }
        self.lemmas_read = lemmas.all.len();
        self.meet_new_components();
    }

    fn extend_region(&mut self, components: Vec<usize>, lemmas: &Lemmas) {
        for component in components {
            if !self.region.put(component) {
                for &lemma in &lemmas.by_anchor[component] {
                    self.assume_if_in_region(lemma, lemmas);
                }
            }
        }
        self.meet_new_components();
    }

    fn assume_if_in_region(&mut self, lemma: LemmaId, lemmas: &Lemmas) {
        let lemma = &lemmas.all[lemma];
        if lemma.is_alive && lemma.anchors.iter().all(|&at| self.region.contains(at)) {
            let circuit = &mut self.solver.circuit;
            let mut copy =
                |lit: Lit| circuit.copy(&lemmas.circuit, lit, &mut |_, bit| bit, &mut self.before);
            let clause = lemma.cube.iter().map(|&lit| !copy(lit)).collect_vec();
            self.solver.add_clause(clause);
        }
    }

    /// Tells the solver what makes a state of the components whose bits it has just met, and returns those.
    fn meet_new_components(&mut self) -> Vec<usize> {
        let mut components = Vec::new();
        while let Some(bit) = self.solver.new_bits.pop() {
            let component = self.problem.component_of_bit[bit];
            components.push(component);
            if !self.met.put(component) {
                for &bit in &self.problem.bits_of_component[component] {
                    for clause in self.problem.layout.well_formedness(bit) {
                        self.solver.add_clause(clause);
                    }
                }
            }
        }
        components
    }

    /// Some counterexamples, which share their free choices. With none, all the aims are met.
    pub fn next_counterexamples(&mut self, lemmas: &Lemmas) -> Result<Vec<Counterexample>, Stop> {
        self.catch_up(lemmas);
        // Most targets are ruled out by propagation alone, so they are asked about one by one.
        while let Some(Target { lits, .. }) = self.targets.last() {
            if !self.solver.is_satisfiable(lits)? {
                self.solver.add_clause(lits.iter().map(|&lit| !lit));
                self.targets.pop();
                continue;
            }
            match self.counterexamples(lemmas) {
                Ok(found) => return Ok(found),
                Err(unheard) => self.hear_family(unheard, lemmas),
            }
        }
        Ok(Vec::new())
    }

    /// Those in the solver's answer. The error is a lemma that the answer breaks.
    fn counterexamples(&self, lemmas: &Lemmas) -> Result<Vec<Counterexample>, LemmaId> {
        let solver = &self.solver;
        let answer = solver.state();
        let is_hit = |target: &&Target| target.lits.iter().all(|&lit| solver.is_true(lit));
        let hit = self.targets.iter().rev().filter(is_hit);
        let mut found = Vec::new();
        for target in hit.take(COUNTEREXAMPLES_PER_ANSWER) {
            let facts = solver
                .circuit
                .justify(&target.lits, |lit| solver.is_true(lit));
            found.push(Counterexample {
                aim: target.aim,
                state: self.plainest_state(&facts, &answer, lemmas)?,
                facts,
            });
        }
        // No counterexample would be taken for a proof.
        assert!(
            !found.is_empty(),
            "the answer hits the target that was asked about"
        );
        Ok(found)
    }

    /// Brings a lemma into the solver, and those of its family that read what the solver has met, which are
    /// likely to be needed next.
    fn hear_family(&mut self, lemma: LemmaId, lemmas: &Lemmas) {
        let family = &lemmas.family_of(lemma).members;
        let bits = self
            .region
            .ones()
            .flat_map(|at| &self.problem.bits_of_component[at]);
        let near = bits.flat_map(|&bit| lemmas.reading(bit, family.start));
        let wanted = near.filter(|id| family.contains(id)).chain([lemma]);
        let anchors = wanted.flat_map(|id| &lemmas.all[id].anchors);
        self.extend_region(anchors.copied().collect(), lemmas);
    }

    /// The usual state, with as much of the solver's `answer` as these facts and the lemmas need.
    /// The rest of the answer is arbitrary, and would only suggest lemmas of no use.
    /// The error is a lemma that the answer breaks, since it is outside the region.
    fn plainest_state(
        &self,
        facts: &[Lit],
        answer: &FixedBitSet,
        lemmas: &Lemmas,
    ) -> Result<FixedBitSet, LemmaId> {
        let mut state = self.solver.usual.clone();
        let mut due = facts.to_vec();
        while !due.is_empty() {
            let mut affected = Vec::new();
            for fact in due.drain(..) {
                if fact.holds_in(&state) {
                    continue;
                }
                for bit in self.problem.layout.tied_to(fact.bit()) {
                    if state[bit] != answer[bit] {
                        state.toggle(bit);
                        affected.extend(lemmas.reading(bit, 0));
                    }
                }
            }
            let is_true = |lit| lemmas.circuit.holds(lit, answer);
            for lemma in affected.into_iter().sorted().dedup() {
                if lemmas.is_broken_in(lemma, &state) {
                    let mut cube = lemmas.all[lemma].cube.iter();
                    let way_out = cube.find(|&&lit| !is_true(lit)).ok_or(lemma)?;
                    due.extend(lemmas.circuit.justify(&[!*way_out], is_true));
                }
            }
        }
        Ok(state)
    }

    /// The state after the part, in the counterexample just found.
    pub fn state_after(&self, before: &FixedBitSet) -> FixedBitSet {
        let circuit = &self.part.circuit;
        let simulation = circuit.simulate(|input| {
            let is_true = if circuit.is_state_bit(input.node()) {
                input.holds_in(before)
            } else {
                self.solver.is_true(input)
            };
            0u64.wrapping_sub(is_true.into())
        });
        let mut state = before.clone();
        for &(bit, next) in &self.part.changes {
            state.set(bit, simulation.word(next) != 0);
        }
        state
    }
}
