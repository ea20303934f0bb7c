//! What has been shown about one part, and what that rests on.

use std::collections::BTreeSet;
use std::sync::Arc;

use fixedbitset::FixedBitSet;
use itertools::Itertools;

use super::lemmas::{LemmaId, Lemmas};
use super::parts::{Obligation, PartCircuit};
use super::visit::{Aim, Batch, Visit};

#[derive(Clone)]
pub(super) struct Progress {
    pub circuit: Arc<PartCircuit>,
    /// With which the circuit was built.
    pub depth: usize,
    /// It keeps all lemmas before this one.
    first_unchecked: LemmaId,
    met: BTreeSet<Obligation>,
    /// The components whose lemmas all that may rest on.
    region: FixedBitSet,
    /// How many lemmas had been dropped before any of that was shown, or were since found not to matter.
    drops_seen: usize,
    /// How many lemmas had been made when the last of that was shown.
    lemmas_seen: usize,
}

impl Progress {
    /// Nothing has been shown.
    pub fn new(circuit: Arc<PartCircuit>, depth: usize, lemmas: &Lemmas) -> Self {
        Self {
            circuit,
            depth,
            first_unchecked: 0,
            met: BTreeSet::new(),
            region: FixedBitSet::with_capacity(lemmas.by_anchor.len()),
            drops_seen: lemmas.dropped.len(),
            lemmas_seen: 0,
        }
    }

    pub fn start_afresh(&mut self, lemmas: &Lemmas) {
        *self = Self::new(Arc::clone(&self.circuit), self.depth, lemmas);
    }

    /// What to show next, if anything is left. The premises come first, since what the circuit says of the
    /// rest depends on them, and the lemmas last. The order within one visit is always this.
    pub fn next_batch(
        &self,
        lemmas: &Lemmas,
        is_open: impl Fn(Obligation) -> bool,
    ) -> Option<Batch> {
        let obligations = self.circuit.obligations.iter().map(|&(own, _)| own);
        let open = obligations.filter(|own| !self.met.contains(own) && is_open(*own));
        let (premises, others): (Vec<_>, Vec<_>) = open.partition(|own| own.is_premise());
        let obligations = premises.first().map_or(others, |&first| vec![first]);
        if !obligations.is_empty() {
            return Some(Batch {
                aims: obligations.into_iter().map(Aim::Avoid).collect(),
                checks_up_to: None,
            });
        }
        let changes = self.circuit.changes.iter();
        let unchecked = changes.flat_map(|&(bit, _)| lemmas.reading(bit, self.first_unchecked));
        let aims = unchecked.sorted().dedup().map(Aim::Keep).collect_vec();
        (!aims.is_empty()).then_some(Batch {
            aims,
            checks_up_to: Some(lemmas.all.len()),
        })
    }

    /// Notes that a visit has met those aims of a batch that are still wanted.
    pub fn record(
        &mut self,
        batch: &Batch,
        visit: &Visit,
        lemmas: &Lemmas,
        is_open: impl Fn(Obligation) -> bool,
    ) {
        self.region.union_with(&visit.region);
        self.lemmas_seen = lemmas.all.len();
        self.first_unchecked = batch.checks_up_to.unwrap_or(self.first_unchecked);
        for &aim in &batch.aims {
            if let Aim::Avoid(obligation) = aim
                && is_open(obligation)
            {
                self.met.insert(obligation);
            }
        }
    }

    /// Forgets what was shown if it may have relied on a lemma that has since been dropped. Says whether it did.
    pub fn withdraw_if_unfounded(&mut self, lemmas: &Lemmas) -> bool {
        let may_have_used = |&lemma: &LemmaId| {
            let mut anchors = lemmas.all[lemma].anchors.iter();
            lemma < self.lemmas_seen && anchors.all(|&anchor| self.region.contains(anchor))
        };
        let is_unfounded = lemmas.dropped[self.drops_seen..].iter().any(may_have_used);
        if is_unfounded {
            self.start_afresh(lemmas);
        }
        self.drops_seen = lemmas.dropped.len();
        is_unfounded
    }
}
