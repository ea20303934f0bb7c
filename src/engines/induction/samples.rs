//! Reachable states as a table of bits, in which a combination of facts can be looked up quickly.

use fixedbitset::FixedBitSet;
use index_vec::IndexVec;
use itertools::Itertools;
use rustc_hash::FxHashMap;

use super::column::places;
use super::parts::Problem;
use crate::circuit::{Circuit, Grain, Lit};
use crate::engines::walk::{Explorer, Snapshot};
use crate::semantics::cached::{Catalog, PartId};
use crate::system::ObjectId;
use crate::transition_system::MonitorState;

/// A sample needs more places in a pool than the layout has.
pub(super) struct PoolTooSmall;

/// Gives the state bits that are set in a state.
pub(super) struct Encoder<'a> {
    catalog: &'a Catalog<'a>,
    problem: &'a Problem<'a>,
    known: IndexVec<ObjectId, FxHashMap<PartId, Vec<usize>>>,
    /// The state in hand, and its bits.
    parts: IndexVec<ObjectId, Option<PartId>>,
    monitors: Vec<Option<MonitorState>>,
    state: FixedBitSet,
}

impl Encoder<'_> {
    /// Makes this the state in hand, and calls `flip` for each state bit that changes. A bit may flip twice.
    fn go_to(
        &mut self,
        snapshot: &Snapshot,
        mut flip: impl FnMut(usize),
    ) -> Result<(), PoolTooSmall> {
        let mut flip = |bit| {
            self.state.toggle(bit);
            flip(bit);
        };
        for (object, &part) in self.known.indices().zip(&snapshot.parts) {
            let before = self.parts[object];
            if before == Some(part) {
                continue;
            }
            if !self.known[object].contains_key(&part) {
                let bits = bits_of_part(self.catalog, self.problem, object, part)?;
                self.known[object].insert(part, bits);
            }
            for part in before.into_iter().chain([part]) {
                for &bit in &self.known[object][&part] {
                    flip(bit);
                }
            }
            self.parts[object] = Some(part);
        }
        let Problem { model, layout, .. } = self.problem;
        for (place, &state) in snapshot.monitors.iter().enumerate() {
            let before = self.monitors[place].replace(state);
            if before != Some(state) {
                for state in before.into_iter().chain([state]) {
                    for bit in layout.bits_of_value(model.trace_monitors[place].0, state as i32) {
                        flip(bit);
                    }
                }
            }
        }
        Ok(())
    }

    pub fn encode(&mut self, snapshot: &Snapshot) -> Result<&FixedBitSet, PoolTooSmall> {
        self.go_to(snapshot, |_| {})?;
        Ok(&self.state)
    }
}

fn bits_of_part(
    catalog: &Catalog,
    Problem { model, layout, .. }: &Problem,
    object: ObjectId,
    part: PartId,
) -> Result<Vec<usize>, PoolTooSmall> {
    let valuation = model.object_valuation(object, &catalog.part(object, part));
    let mut bits = Vec::new();
    for (variable, value) in valuation.values {
        bits.extend(layout.bits_of_value(variable, value));
    }
    for (queue, events) in valuation.queues {
        if events.len() > model.queues[queue].capacity {
            return Err(PoolTooSmall);
        }
        bits.extend(layout.bits_of_events(queue, &events));
    }
    Ok(bits)
}

pub(super) struct Samples<'a> {
    /// Its state in hand is the last sample.
    encoder: Encoder<'a>,
    /// For states that are no samples.
    pub prober: Encoder<'a>,
    /// For each state bit, its value in each sample, 64 to a word.
    columns: Vec<Vec<u64>>,
    /// For each state bit, the number of samples in which it is set.
    counts: Vec<usize>,
    /// For each sample, its place in the archive.
    entries: Vec<usize>,
    entries_read: usize,
}

impl<'a> Samples<'a> {
    pub fn new(catalog: &'a Catalog<'a>, problem: &'a Problem<'a>) -> Self {
        let (objects, bits) = (problem.system.objects.len(), problem.layout.bits.len());
        let encoder = || Encoder {
            catalog,
            problem,
            known: index_vec::index_vec![FxHashMap::default(); objects],
            parts: index_vec::index_vec![None; objects],
            monitors: vec![None; problem.model.trace_monitors.len()],
            state: FixedBitSet::with_capacity(bits),
        };
        Self {
            encoder: encoder(),
            prober: encoder(),
            columns: vec![Vec::new(); bits],
            counts: vec![0; bits],
            entries: Vec::new(),
            entries_read: 0,
        }
    }

    pub fn len(&self) -> usize {
        self.entries.len()
    }

    /// Takes in what has been archived since the last call.
    pub fn catch_up(&mut self, explorer: &Explorer) -> Result<(), PoolTooSmall> {
        let is_coarse = self.encoder.problem.layout.grain == Grain::Responses;
        let unread = self.entries_read..explorer.entries.len();
        let mut places = unread
            .filter(|&place| explorer.entries[place].is_stable || !is_coarse)
            .peekable();
        while places.peek().is_some() {
            let (word, first) = (self.entries.len() / 64, self.entries.len() % 64);
            // A sample differs little from the one before, so each word is made by flipping its rest.
            let state = &self.encoder.state;
            let is_set = |bit| 0u64.wrapping_sub(state.contains(bit).into());
            let mut words = (0..self.columns.len()).map(is_set).collect_vec();
            let mut is_new = 0;
            for (offset, place) in (first..64).zip(&mut places) {
                let snapshot = &explorer.entries[place].snapshot;
                self.encoder
                    .go_to(snapshot, |bit| words[bit] ^= u64::MAX << offset)?;
                self.entries.push(place);
                is_new |= 1 << offset;
            }
            for (bit, column) in self.columns.iter_mut().enumerate() {
                column.resize(word + 1, 0);
                column[word] |= words[bit] & is_new;
                self.counts[bit] += (words[bit] & is_new).count_ones() as usize;
            }
        }
        self.entries_read = explorer.entries.len();
        Ok(())
    }

    /// Shows each sample from the `first` on.
    pub fn for_each_from(&self, first: usize, mut visit: impl FnMut(&FixedBitSet)) {
        let mut state = FixedBitSet::with_capacity(self.columns.len());
        let mut flips = vec![Vec::new(); 64];
        for word in first / 64..self.len().div_ceil(64) {
            for (bit, column) in self.columns.iter().enumerate() {
                let before = (column[word] << 1) | u64::from(state.contains(bit));
                for offset in places(column[word] ^ before) {
                    flips[offset].push(bit);
                }
            }
            for (sample, flips) in (word * 64..).zip(&mut flips) {
                for bit in flips.drain(..) {
                    state.toggle(bit);
                }
                if (first..self.len()).contains(&sample) {
                    visit(&state);
                }
            }
        }
    }

    /// The value in each sample of a literal of a small circuit over the state bits.
    pub fn column(&self, circuit: &Circuit, lit: Lit) -> Vec<u64> {
        let mut column = vec![u64::MAX; self.len().div_ceil(64)];
        match circuit.operands(lit.node()) {
            [] if lit.node() == 0 => column.fill(0),
            [] => column.copy_from_slice(&self.columns[lit.bit()]),
            operands => {
                for &operand in operands {
                    for (word, other) in column.iter_mut().zip(self.column(circuit, operand)) {
                        *word &= other;
                    }
                }
            }
        }
        if lit.is_negated() {
            for word in &mut column {
                *word = !*word;
            }
        }
        column
    }

    /// The share of the samples that have a fact.
    pub fn frequency(&self, fact: Lit) -> f64 {
        let count = self.counts[fact.bit()];
        let count = if fact.is_negated() {
            self.len() - count
        } else {
            count
        };
        count as f64 / self.len().max(1) as f64
    }

    #[inline]
    pub fn word(&self, fact: Lit, place: usize) -> u64 {
        let word = self.columns[fact.bit()][place];
        if fact.is_negated() { !word } else { word }
    }

    /// The samples from the `first` on that have all these facts, as the words that are not 0, each with
    /// its place. It may include a few samples before the first.
    pub fn having(&self, facts: &[Lit], first: usize) -> impl Iterator<Item = (usize, u64)> {
        (first / 64..self.len().div_ceil(64)).filter_map(move |place| {
            let used = (self.len() - place * 64).min(64);
            let mut word = u64::MAX >> (64 - used);
            for &fact in facts {
                word &= self.word(fact, place);
                if word == 0 {
                    return None;
                }
            }
            Some((place, word))
        })
    }

    /// The place in the archive of some sample that has all these facts.
    pub fn find(&self, facts: &[Lit]) -> Option<usize> {
        let (place, word) = self.having(facts, 0).next()?;
        Some(self.entries[place * 64 + word.trailing_zeros() as usize])
    }
}
