//! Numbers for the states of each object, shared by all threads.
//!
//! Two states of an object get the same number exactly if they are equal. This is the collapse
//! compression of Holzmann, "State Compression in SPIN: Recursive Indexing and Compression Training
//! Runs", 1997. Each call takes a lock, so a stepper asks only about what it has not met before.

use std::collections::BTreeSet;
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};

use index_vec::IndexVec;
use indexmap::IndexSet;
use rustc_hash::FxBuildHasher;

use super::packing::Packing;
use crate::semantics::assumption::Assumption;
use crate::semantics::local::Local;
use crate::semantics::state::{ObjectState, State};
use crate::system::{ObjectId, System};

/// The number of an `ObjectState`, which is one object's part of a state.
///
/// The numbers depend on the timing of threads, so no result may depend on their order.
pub(crate) type PartId = u32;
/// The number of a `Local`, which is all that other objects can see of a part.
pub(crate) type LocalId = u32;

pub(crate) struct Catalog<'a> {
    pub system: &'a System,
    pub assumption: Assumption,
    pub packing: Packing,
    objects: IndexVec<ObjectId, Mutex<Numbering>>,
}

/// The states of one object so far. The place of each is its number.
#[derive(Default)]
struct Numbering {
    parts: IndexSet<Arc<ObjectState>, FxBuildHasher>,
    locals: IndexSet<Arc<Local>, FxBuildHasher>,
}

impl<'a> Catalog<'a> {
    pub fn new(system: &'a System, assumption: Assumption) -> Self {
        Self::packing(system, assumption, &BTreeSet::new())
    }

    /// A catalogue that numbers only the skeletons of the `packed` objects.
    ///
    /// Whoever steps with it must handle their words too: see `Stepper::load_word` and
    /// `Stepper::word_changes`. Their reactions have no weights.
    pub fn packing(
        system: &'a System,
        assumption: Assumption,
        packed: &BTreeSet<ObjectId>,
    ) -> Self {
        Self {
            system,
            assumption,
            packing: Packing::new(system, assumption.rtc, packed),
            objects: system.objects.iter().map(|_| Mutex::default()).collect(),
        }
    }

    fn lock(&self, object: ObjectId) -> MutexGuard<'_, Numbering> {
        self.objects[object]
            .lock()
            .unwrap_or_else(PoisonError::into_inner)
    }

    /// The number of a part, which is a new one if need be.
    pub fn number(&self, object: ObjectId, part: ObjectState) -> PartId {
        let parts = &mut self.lock(object).parts;
        // Looking first saves allocating an `Arc` for a part that is known.
        let number = match parts.get_index_of(&part) {
            Some(number) => number,
            None => parts.insert_full(Arc::new(part)).0,
        };
        number as PartId
    }

    pub(super) fn number_local(&self, object: ObjectId, local: &Arc<Local>) -> LocalId {
        self.lock(object).locals.insert_full(Arc::clone(local)).0 as LocalId
    }

    pub fn part(&self, object: ObjectId, id: PartId) -> Arc<ObjectState> {
        Arc::clone(&self.lock(object).parts[id as usize])
    }

    /// The longest pool among the object's states so far.
    pub fn longest_pool(&self, object: ObjectId) -> usize {
        let parts = &self.lock(object).parts;
        parts.iter().map(|part| part.pool.len()).max().unwrap_or(0)
    }

    /// How many parts the object has so far, and how many local states.
    pub fn sizes(&self, object: ObjectId) -> (usize, usize) {
        let numbering = self.lock(object);
        (numbering.parts.len(), numbering.locals.len())
    }

    /// The number of each object's part of `state`, and then the words of the packed objects.
    pub fn number_state(&self, state: &State) -> Vec<PartId> {
        let mut vector = vec![0; self.packing.vector_length()];
        for (object, whole) in state.objects.iter_enumerated() {
            let part = match self.packing.layout(object) {
                Some(layout) => layout.split(whole, &mut vector),
                None => whole.clone(),
            };
            vector[object.index()] = self.number(object, part);
        }
        vector
    }

    /// The inverse of `number_state`.
    pub fn state(&self, vector: &[PartId]) -> State {
        let mut objects = IndexVec::new();
        for (object, &id) in self.objects.indices().zip(vector) {
            let part = self.part(object, id);
            objects.push(match self.packing.layout(object) {
                Some(layout) => layout.join(&part, vector),
                None => ObjectState::clone(&part),
            });
        }
        State { objects }
    }
}
