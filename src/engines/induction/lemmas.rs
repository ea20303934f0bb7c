//! The lemmas so far.

use std::ops::Range;

use fixedbitset::FixedBitSet;
use itertools::Itertools;

use super::parts::Problem;
use super::patterns::{CONVINCING, Pattern};
use super::samples::Samples;
use crate::circuit::{Circuit, Lit};

pub(super) type LemmaId = usize;

pub(super) struct Lemma {
    /// The conditions that it says never hold together, as literals of `Lemmas::circuit`.
    pub cube: Vec<Lit>,
    /// A solver takes it in once it has met all these components.
    pub anchors: Vec<usize>,
    pub family: usize,
    pub is_alive: bool,
}

/// Lemmas that stand and fall together: those of one pattern, or a single one of plain facts.
pub(super) struct Family {
    /// That of its pattern.
    pub text: Option<String>,
    pub members: Range<LemmaId>,
    /// How many signs there are that it is false: supporters that have fallen, and feeble patterns in the
    /// chain that it supports.
    pub doubts: u32,
    pub is_feeble: bool,
    /// The family that it was made to keep from being broken.
    supported: Option<usize>,
    supporters: Vec<usize>,
}

pub(super) struct Lemmas {
    /// Its only inputs are the state bits.
    pub circuit: Circuit,
    /// Those that were dropped too.
    pub all: Vec<Lemma>,
    pub families: Vec<Family>,
    /// For each component, the lemmas that are alive and have it as an anchor.
    pub by_anchor: Vec<Vec<LemmaId>>,
    /// For each state bit, the lemmas that read it, in order.
    by_bit: Vec<Vec<LemmaId>>,
    /// In the order in which they were dropped.
    pub dropped: Vec<LemmaId>,
}

impl Lemmas {
    pub fn new(problem: &Problem) -> Self {
        let bits = problem.layout.bits.len();
        Self {
            circuit: Circuit::new(bits),
            all: Vec::new(),
            families: Vec::new(),
            by_anchor: vec![Vec::new(); problem.bits_of_component.len()],
            by_bit: vec![Vec::new(); bits],
            dropped: Vec::new(),
        }
    }

    /// Adds the lemma that these facts never hold together, for the sake of `supported`.
    pub fn add_facts(&mut self, problem: &Problem, facts: Vec<Lit>, supported: Option<LemmaId>) {
        let first = self.all.len();
        let anchors = facts
            .iter()
            .map(|fact| problem.component_of_bit[fact.bit()]);
        let anchors = anchors.sorted().dedup().collect();
        self.add(facts, anchors);
        self.add_family(first, None, true, supported);
    }

    pub fn add_pattern(&mut self, pattern: Pattern, supported: Option<LemmaId>) {
        let first = self.all.len();
        for (object, cube) in pattern.instances {
            if !cube.contains(&Lit::FALSE) {
                self.add(cube, vec![object.index()]);
            }
        }
        let is_feeble = pattern.evidence < CONVINCING;
        self.add_family(first, Some(pattern.text), is_feeble, supported);
    }

    fn add_family(
        &mut self,
        first: LemmaId,
        text: Option<String>,
        is_feeble: bool,
        supported: Option<LemmaId>,
    ) {
        let supported = supported.map(|lemma| self.all[lemma].family);
        let id = self.families.len();
        let mut doubts = 0;
        if let Some(supported) = supported {
            self.families[supported].supporters.push(id);
            doubts = self.families[supported].doubts;
        }
        self.families.push(Family {
            text,
            members: first..self.all.len(),
            doubts: if is_feeble { doubts + 1 } else { 0 },
            is_feeble,
            supported,
            supporters: Vec::new(),
        });
    }

    pub fn family_of(&self, lemma: LemmaId) -> &Family {
        &self.families[self.all[lemma].family]
    }

    fn add(&mut self, cube: Vec<Lit>, anchors: Vec<usize>) {
        let id = self.all.len();
        for &anchor in &anchors {
            self.by_anchor[anchor].push(id);
        }
        for bit in self.circuit.support(&cube) {
            self.by_bit[bit].push(id);
        }
        self.all.push(Lemma {
            cube,
            anchors,
            family: self.families.len(),
            is_alive: true,
        });
    }

    /// A number that grows whenever a lemma is made or dropped.
    pub fn changes(&self) -> usize {
        self.all.len() + self.dropped.len()
    }

    /// The number of convincing patterns that have been dropped.
    pub fn fallen_despite_evidence(&self) -> usize {
        let families = self.dropped.iter().map(|&id| self.all[id].family).dedup();
        families.filter(|&at| !self.families[at].is_feeble).count()
    }

    pub fn alive(&self) -> impl Iterator<Item = LemmaId> {
        self.all.iter().positions(|lemma| lemma.is_alive)
    }

    /// The lemmas from `first` on that are alive and read a state bit.
    pub fn reading(&self, bit: usize, first: LemmaId) -> impl Iterator<Item = LemmaId> {
        let latest_first = self.by_bit[bit].iter().rev().copied();
        latest_first
            .take_while(move |&id| id >= first)
            .filter(|&id| self.all[id].is_alive)
    }

    pub fn is_broken_in(&self, id: LemmaId, state: &FixedBitSet) -> bool {
        let mut cube = self.all[id].cube.iter();
        cube.all(|&lit| self.circuit.holds(lit, state))
    }

    /// The lemmas that one of these samples breaks. A few samples beside them may count too.
    pub fn refuted_by(&self, samples: &Samples, among: Range<usize>) -> Vec<LemmaId> {
        let mut refuted = Vec::new();
        let alive = self.alive().collect_vec();
        let is_among = |&(place, _): &(usize, u64)| !among.is_empty() && place * 64 < among.end;
        for (place, present) in samples.having(&[], among.start).take_while(is_among) {
            let simulation = self.circuit.simulate(|bit| samples.word(bit, place));
            let is_refuted = |&id: &LemmaId| simulation.all(&self.all[id].cube) & present != 0;
            refuted.extend(alive.iter().copied().filter(is_refuted));
        }
        refuted
    }

    /// Drops the family of a lemma, and with it the feeble ones that were made for its sake. One that is
    /// needed for something else will be made again.
    pub fn drop(&mut self, lemma: LemmaId) {
        let Lemma {
            family, is_alive, ..
        } = self.all[lemma];
        if is_alive && let Some(supported) = self.families[family].supported {
            self.families[supported].doubts += 1;
        }
        let mut open = vec![family];
        while let Some(family) = open.pop() {
            let supporters = std::mem::take(&mut self.families[family].supporters);
            open.extend(
                supporters
                    .into_iter()
                    .filter(|&at| self.families[at].is_feeble),
            );
            for id in self.families[family].members.clone() {
                let lemma = &mut self.all[id];
                if lemma.is_alive {
                    lemma.is_alive = false;
                    self.dropped.push(id);
                    for &anchor in &lemma.anchors {
                        self.by_anchor[anchor].retain(|&other| other != id);
                    }
                }
            }
        }
    }
}
