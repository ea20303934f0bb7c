//! Which stimulus a walk tries next.
//!
//! A walk draws the *kind* of a stimulus first, and then one of that kind that would have an effect. So a
//! train that can move at just one of a hundred joints still moves as often as routes are requested.

use fixedbitset::FixedBitSet;
use index_vec::IndexVec;
use indexmap::IndexSet;
use rand::RngExt;
use rand::seq::{IndexedRandom, SliceRandom};
use rand_xoshiro::Xoshiro256PlusPlus;

use crate::semantics::Stimulus;
use crate::system::{ObjectId, System};

/// The weights from which a walk draws one for each kind.
const WEIGHTS: [f64; 7] = [0.0, 0.03, 0.2, 1.0, 1.0, 1.0, 1.0];
/// A walk has at least this many objects in its arena.
pub(super) const SMALLEST_ARENA: usize = 16;

pub(super) struct Swarm {
    /// Each with the number of its kind. Stimuli are of one kind if only their objects differ.
    pub stimuli: Vec<(Stimulus, usize)>,
    of_object: IndexVec<ObjectId, Vec<usize>>,
    /// For each object, itself and those whose reactions read it.
    readers: IndexVec<ObjectId, Vec<ObjectId>>,

    /// For each kind, how much the current walk favours it.
    weights: Vec<f64>,
    /// The objects to which the current walk gives stimuli.
    arena: Vec<ObjectId>,
    /// For each kind, the stimuli in the arena that are not known to be without effect.
    candidates: Vec<Vec<usize>>,
    is_candidate: FixedBitSet,
    /// The objects in the arena that have a stimulus which is no candidate.
    lacks_candidate: FixedBitSet,
}

impl Swarm {
    pub fn new(system: &System) -> Self {
        let mut kinds = IndexSet::new();
        let mut stimuli = Vec::new();
        let mut of_object = IndexVec::new();
        let mut readers: IndexVec<ObjectId, _> =
            system.objects.indices().map(|id| vec![id]).collect();
        for object in system.objects.indices() {
            let first = stimuli.len();
            for stimulus in Stimulus::all_of(system, object) {
                stimuli.push((stimulus, kinds.insert_full(kind_of(system, stimulus)).0));
            }
            of_object.push((first..stimuli.len()).collect());
            for read in system.read_by(object) {
                readers[read].push(object);
            }
        }
        Self {
            is_candidate: FixedBitSet::with_capacity(stimuli.len()),
            lacks_candidate: FixedBitSet::with_capacity(system.objects.len()),
            stimuli,
            of_object,
            readers,
            weights: vec![1.0; kinds.len()],
            arena: Vec::new(),
            candidates: vec![Vec::new(); kinds.len()],
        }
    }

    /// Draws the habits of a new walk, and an arena around `focus`. Returns the size of the arena.
    pub fn reconfigure(
        &mut self,
        rng: &mut Xoshiro256PlusPlus,
        focus: ObjectId,
        neighbours: &IndexVec<ObjectId, Vec<ObjectId>>,
    ) -> usize {
        for weight in &mut self.weights {
            *weight = WEIGHTS[rng.random_range(0..WEIGHTS.len())];
        }
        // Each doubling of the size is equally likely.
        let doublings = (neighbours.len() / SMALLEST_ARENA).max(1).ilog2() + 1;
        let size = SMALLEST_ARENA << rng.random_range(0..=doublings);
        self.choose_arena(rng, focus, size, neighbours);

        self.is_candidate.clear();
        for candidates in &mut self.candidates {
            candidates.clear();
        }
        for place in 0..self.arena.len() {
            self.make_candidates(self.arena[place]);
        }
        self.arena.len()
    }

    /// Takes the objects nearest to `focus`, and leaves `lacks_candidate` set for just those.
    fn choose_arena(
        &mut self,
        rng: &mut Xoshiro256PlusPlus,
        focus: ObjectId,
        size: usize,
        neighbours: &IndexVec<ObjectId, Vec<ObjectId>>,
    ) {
        self.arena.clear();
        self.lacks_candidate.clear();
        if size >= neighbours.len() {
            self.arena.extend(neighbours.indices());
            self.lacks_candidate.insert_range(..);
            return;
        }
        self.arena.push(focus);
        self.lacks_candidate.insert(focus.index());
        let mut expanded = 0;
        while expanded < self.arena.len() && self.arena.len() < size {
            let known = self.arena.len();
            for &other in &neighbours[self.arena[expanded]] {
                if !self.lacks_candidate.put(other.index()) {
                    self.arena.push(other);
                }
            }
            self.arena[known..].shuffle(rng);
            expanded += 1;
        }
    }

    fn make_candidates(&mut self, object: ObjectId) {
        self.lacks_candidate.remove(object.index());
        for &place in &self.of_object[object] {
            if !self.is_candidate.put(place) {
                self.candidates[self.stimuli[place].1].push(place);
            }
        }
    }

    /// A change in an object may give an effect to stimuli that had none.
    pub fn note_change(&mut self, changed: ObjectId) {
        for place in 0..self.readers[changed].len() {
            let reader = self.readers[changed][place];
            if self.lacks_candidate.contains(reader.index()) {
                self.make_candidates(reader);
            }
        }
    }

    /// A stimulus that `has_effect`, unless the walk has none left.
    pub fn draw(
        &mut self,
        rng: &mut Xoshiro256PlusPlus,
        mut has_effect: impl FnMut(Stimulus) -> bool,
    ) -> Option<Stimulus> {
        loop {
            let kind = self.draw_kind(rng)?;
            let candidates = &mut self.candidates[kind];
            while !candidates.is_empty() {
                let drawn = rng.random_range(0..candidates.len());
                let (stimulus, _) = self.stimuli[candidates[drawn]];
                if has_effect(stimulus) {
                    return Some(stimulus);
                }
                self.is_candidate.remove(candidates.swap_remove(drawn));
                self.lacks_candidate.insert(stimulus.object().index());
            }
        }
    }

    /// One of the kinds that have candidates, by their weights.
    fn draw_kind(&self, rng: &mut Xoshiro256PlusPlus) -> Option<usize> {
        let mut kinds = (0..self.weights.len())
            .filter(|&kind| self.weights[kind] > 0.0 && !self.candidates[kind].is_empty());
        let total: f64 = kinds.clone().map(|kind| self.weights[kind]).sum();
        let mut rest = total * rng.random::<f64>();
        kinds.find(|&kind| {
            rest -= self.weights[kind];
            rest <= 0.0
        })
    }

    /// Any stimulus in the arena, with an effect or not. `None` if this draw gave nothing.
    pub fn draw_blindly(&self, rng: &mut Xoshiro256PlusPlus) -> Option<Stimulus> {
        let &object = self.arena.choose(rng)?;
        let (stimulus, kind) = self.stimuli[*self.of_object[object].choose(rng)?];
        rng.random_bool(self.weights[kind]).then_some(stimulus)
    }
}

/// The class of its object, and the stimulus as if it went to the first object.
pub(in crate::engines) fn kind_of(system: &System, stimulus: Stimulus) -> (&str, Stimulus) {
    let first = ObjectId::new(0);
    let anonymous = match stimulus {
        Stimulus::Input(_, event) => Stimulus::Input(first, event),
        Stimulus::Timeout(_, timer) => Stimulus::Timeout(first, timer),
    };
    (&system.chart(stimulus.object()).name, anonymous)
}
