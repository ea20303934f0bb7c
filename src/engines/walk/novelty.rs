//! Whether a state shows something that no earlier one has, and how rare that has stayed.

use std::collections::BTreeSet;
use std::hash::BuildHasher;

use fixedbitset::FixedBitSet;
use index_vec::IndexVec;
use itertools::Itertools;
use rustc_hash::FxBuildHasher;

use crate::system::{ObjectId, System};

/// An object that refers to no more than this many others ties them together, as a rail joint does.
const SMALL_GROUP: usize = 6;
/// The table has about this many places for each pair of neighbours.
const PLACES_PER_PAIR: usize = 256;
/// The same for all whole states together.
const WHOLE_STATE_BITS: u32 = 22;

/// Some related objects, each in one of its states.
#[derive(Clone, Copy)]
pub(super) struct Combination {
    place: usize,
    /// Whether it stands for all objects that are related in the same way.
    pub is_generic: bool,
}

/// An object, and the few that it refers to.
struct Group {
    /// Each with a hash of its class and its role, which is the same in groups of the same shape.
    members: Vec<(ObjectId, u64)>,
}

/// Combinations are remembered by a hash alone. A collision only loses a state from the archive.
pub(super) struct Novelty {
    /// For each object, those that it refers to, that refer to it, or that share a small group with it.
    pub neighbours: IndexVec<ObjectId, Vec<ObjectId>>,
    groups: Vec<Group>,
    groups_of: IndexVec<ObjectId, Vec<usize>>,
    /// How often each combination has come about, up to 255.
    counts: Vec<u8>,
    whole_states: FixedBitSet,
}

impl Novelty {
    pub fn new(system: &System) -> Self {
        let mut neighbours = index_vec::index_vec![BTreeSet::new(); system.objects.len()];
        let mut groups_of = index_vec::index_vec![Vec::new(); system.objects.len()];
        let mut groups = Vec::new();
        for id in system.objects.indices() {
            let group: BTreeSet<_> = system.referred_to_by(id).chain([id]).collect();
            let is_small = group.len() <= SMALL_GROUP + 1;
            for &member in &group {
                neighbours[id].insert(member);
                neighbours[member].insert(id);
                if is_small {
                    neighbours[member].extend(&group);
                    groups_of[member].push(groups.len());
                }
            }
            if is_small {
                let members = group
                    .into_iter()
                    .map(|own| (own, role_hash(system, id, own)));
                groups.push(Group {
                    members: members.collect(),
                });
            }
        }
        let pairs: usize = neighbours.iter().map(BTreeSet::len).sum();
        let places = (pairs * PLACES_PER_PAIR).clamp(1 << 20, 1 << 26);
        Self {
            neighbours: neighbours.into_iter().map(Vec::from_iter).collect(),
            groups,
            groups_of,
            counts: vec![0; places.next_power_of_two()],
            whole_states: FixedBitSet::with_capacity(1 << WHOLE_STATE_BITS),
        }
    }

    /// Counts the combinations that `object` is in, and returns one that is new, if any is. `values`
    /// numbers the state of each object, and `kind` says which numbering that is. `content` gives a hash of
    /// an object's committed state.
    pub fn note(
        &mut self,
        object: ObjectId,
        values: &[u32],
        kind: u8,
        content: impl Fn(ObjectId) -> u64,
    ) -> Option<Combination> {
        let value = |object: ObjectId| (object, values[object.index()]);
        let bits = self.counts.len().ilog2();
        let mut novel: Option<Combination> = None;
        let mut count = |hash, is_generic| {
            let place = place_of(hash, bits);
            let before = self.counts[place];
            if before == 0 && novel.is_none_or(|known| !known.is_generic) {
                novel = Some(Combination { place, is_generic });
            }
            self.counts[place] = before.saturating_add(1);
            before
        };
        for &other in &self.neighbours[object] {
            let pair = (kind, value(object.min(other)), value(object.max(other)));
            count(FxBuildHasher.hash_one(pair), false);
        }
        for &group in &self.groups_of[object] {
            let members = self.groups[group].members.iter();
            let hash = members
                .clone()
                .fold(kind.into(), |hash: u64, &(member, _)| {
                    FxBuildHasher.hash_one((hash, value(member)))
                });
            // What is common in one group is common among all like it, so that need not be counted further.
            if count(hash, false) < u8::MAX {
                let hashes =
                    members.map(|&(member, role)| FxBuildHasher.hash_one((role, content(member))));
                count(hashes.fold(0, u64::wrapping_add), true);
            }
        }
        novel
    }

    pub fn count(&self, combination: Combination) -> u8 {
        self.counts[combination.place]
    }

    /// Notes a whole state, and says whether it is new.
    pub fn note_whole(&mut self, state: impl std::hash::Hash) -> bool {
        let hash = FxBuildHasher.hash_one(state);
        !self.whole_states.put(place_of(hash, WHOLE_STATE_BITS))
    }
}

fn role_hash(system: &System, owner: ObjectId, member: ObjectId) -> u64 {
    let links = system.objects[owner].links.iter();
    let roles = links.filter(|(_, members)| members.contains(&member));
    let roles = roles.map(|(role, _)| role).collect_vec();
    FxBuildHasher.hash_one((&system.chart(owner).name, &system.chart(member).name, roles))
}

fn place_of(hash: u64, bits: u32) -> usize {
    // Multiplying by the golden ratio brings every bit of the hash into the highest ones.
    (hash.wrapping_mul(0x9e37_79b9_7f4a_7c15) >> (u64::BITS - bits)) as usize
}
