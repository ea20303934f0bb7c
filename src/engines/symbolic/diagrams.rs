//! Sets of vectors, as multi-valued decision diagrams.
//!
//! A node has an edge for each value that its level can take, which leads to the set of all that
//! can follow that value. The diagrams are *quasi-reduced*: every path meets every level, so the
//! level of a node is its depth and need not be stored.
//!
//! Edges are sorted, none leads to the empty set, and no two nodes have the same edges. So two sets
//! are equal exactly if their numbers are, on which every test for a fixed point relies.
//!
//! Kam, Villa, Brayton and Sangiovanni-Vincentelli, "Multi-valued decision diagrams: theory and
//! applications", 1998. The unique table and the caches follow Brace, Rudell and Bryant, "Efficient
//! implementation of a BDD package", 1990.

use std::hash::BuildHasher;
use std::ops::Range;

use fixedbitset::FixedBitSet;
use hashbrown::HashTable;
use num_bigint::BigUint;
use rustc_hash::{FxBuildHasher, FxHashMap};

use super::cache::Cache;
use crate::limits::{Stop, Watchdog};

/// A set of vectors, given by the number of its node. A child has a lower number than its parent.
pub(super) type Set = u32;

pub(super) const EMPTY: Set = 0;
/// Below the last level: the set that holds just the vector of no values.
pub(super) const END: Set = 1;

/// The watchdog hears of handled edges in batches of this size, and each counts as this much work.
const WORK_BATCH: u64 = 1 << 12;
const WORK_PER_EDGE: u64 = 60;
/// The watchdog hears of new nodes in batches of this size.
const PROGRESS_BATCH: u32 = 1024;

/// A value, and the set of all that can follow it.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(super) struct Edge {
    pub value: u32,
    pub child: Set,
}

/// An entry of the unique table. With the hash at hand, the table can grow without reading edges.
#[derive(Clone, Copy)]
struct UniqueEntry {
    set: Set,
    short_hash: u32,
}

/// The nodes of all the sets of one search, and the work done on them.
///
/// After an operation has returned a `Stop`, the sets made before it can still be read, but no new
/// operation may be started.
pub(super) struct Diagrams<'a> {
    /// Node `n` has the edges from `starts[n]` up to `starts[n + 1]`.
    starts: Vec<u32>,
    edges: Vec<Edge>,
    /// Finds a node by its edges.
    unique: HashTable<UniqueEntry>,
    /// The edges of the nodes under construction, innermost last.
    stack: Vec<Edge>,
    unions: Cache,
    differences: Cache,
    watchdog: &'a Watchdog,
    /// The edges handled so far, which measures work in a way that is the same on every machine.
    pub effort: u64,
    pub max_effort: u64,
}

impl<'a> Diagrams<'a> {
    pub fn new(watchdog: &'a Watchdog, max_effort: u64) -> Self {
        Self {
            // `EMPTY` and `END` have no edges.
            starts: vec![0; 3],
            edges: Vec::new(),
            unique: HashTable::new(),
            stack: Vec::new(),
            unions: Cache::default(),
            differences: Cache::default(),
            watchdog,
            effort: 0,
            max_effort,
        }
    }

    /// The places of a node's edges. Unlike a slice, they can be held while more nodes are made.
    #[inline]
    pub fn edge_places(&self, set: Set) -> Range<usize> {
        self.starts[set as usize] as usize..self.starts[set as usize + 1] as usize
    }

    #[inline]
    pub fn edge_at(&self, place: usize) -> Edge {
        self.edges[place]
    }

    #[inline]
    fn edges(&self, set: Set) -> &[Edge] {
        &self.edges[self.edge_places(set)]
    }

    /// Of all nodes together, garbage included.
    pub fn edge_count(&self) -> usize {
        self.edges.len()
    }

    /// Counts work, and tests the budget and the user's limits.
    #[inline]
    pub fn spend(&mut self, effort: usize) -> Result<(), Stop> {
        let batches = self.effort / WORK_BATCH;
        self.effort += effort as u64;
        if self.effort / WORK_BATCH > batches {
            let edges = (self.effort / WORK_BATCH - batches) * WORK_BATCH;
            self.watchdog.spend(edges * WORK_PER_EDGE);
        }
        if self.effort > self.max_effort {
            Err(Stop::Effort)
        } else {
            self.watchdog.check()
        }
    }

    /// Gives the mark for `finish_node`. Other nodes may be begun and finished in between.
    #[inline]
    pub fn begin_node(&self) -> usize {
        self.stack.len()
    }

    /// Adds an edge to the node under construction. Values must come in rising order.
    #[inline]
    pub fn push_edge(&mut self, value: u32, child: Set) {
        if child != EMPTY {
            self.stack.push(Edge { value, child });
        }
    }

    /// The node with the edges pushed since `mark`.
    pub fn finish_node(&mut self, mark: usize) -> Result<Set, Stop> {
        self.spend(self.stack.len() - mark + 1)?;
        let edges = &self.stack[mark..];
        if edges.is_empty() {
            return Ok(EMPTY);
        }
        let short_hash = (FxBuildHasher.hash_one(edges) >> 8) as u32;
        let is_same =
            |entry: &UniqueEntry| entry.short_hash == short_hash && self.edges(entry.set) == edges;
        let set = match self.unique.find(widened(short_hash), is_same) {
            Some(entry) => entry.set,
            None => self.add_node(mark, short_hash)?,
        };
        self.stack.truncate(mark);
        Ok(set)
    }

    #[inline]
    fn add_node(&mut self, mark: usize, short_hash: u32) -> Result<Set, Stop> {
        let set = self.starts.len() as Set - 1;
        self.edges.extend_from_slice(&self.stack[mark..]);
        let end = u32::try_from(self.edges.len()).map_err(|_| Stop::Memory)?;
        self.starts.push(end);
        let entry = UniqueEntry { set, short_hash };
        self.unique
            .insert_unique(widened(short_hash), entry, |entry| {
                widened(entry.short_hash)
            });
        if set.is_multiple_of(PROGRESS_BATCH) {
            self.watchdog.count(PROGRESS_BATCH.into());
        }
        Ok(set)
    }

    /// The node with these edges, which must be sorted, and of which none may lead to `EMPTY`.
    #[inline]
    pub fn node(&mut self, edges: impl Iterator<Item = Edge>) -> Result<Set, Stop> {
        let mark = self.begin_node();
        self.stack.extend(edges);
        self.finish_node(mark)
    }

    pub fn singleton(&mut self, vector: &[u32]) -> Result<Set, Stop> {
        let mut child = END;
        for &value in vector.iter().rev() {
            child = self.node(std::iter::once(Edge { value, child }))?;
        }
        Ok(child)
    }

    #[inline]
    pub fn union(&mut self, a: Set, b: Set) -> Result<Set, Stop> {
        if a == b || a == EMPTY || b == EMPTY {
            // `EMPTY` is the lowest number, so this is the other set.
            Ok(a.max(b))
        } else {
            // In a fixed order, so that one cache entry serves both.
            self.merge(a.min(b), a.max(b))
        }
    }

    /// The union of two inner nodes, by merging their sorted edges.
    fn merge(&mut self, a: Set, b: Set) -> Result<Set, Stop> {
        if let Some(known) = self.unions.get(a, b) {
            return Ok(known);
        }
        let mark = self.begin_node();
        let mut left = self.edge_places(a);
        let mut right = self.edge_places(b);
        while !left.is_empty() && !right.is_empty() {
            let of_left = self.edges[left.start];
            let of_right = self.edges[right.start];
            let edge = if of_left.value == of_right.value {
                Edge {
                    value: of_left.value,
                    child: self.union(of_left.child, of_right.child)?,
                }
            } else {
                of_left.min(of_right)
            };
            // The side with the lower value advances, or both. A branch would be hard to predict.
            left.start += usize::from(of_left.value <= of_right.value);
            right.start += usize::from(of_right.value <= of_left.value);
            self.stack.push(edge);
        }
        let left_over = if left.is_empty() { right } else { left };
        self.stack.extend_from_slice(&self.edges[left_over]);
        let union = self.finish_node(mark)?;
        self.unions.put(a, b, union);
        Ok(union)
    }

    /// The vectors of `a` that are not in `b`.
    pub fn minus(&mut self, a: Set, b: Set) -> Result<Set, Stop> {
        if a == b || a == EMPTY {
            return Ok(EMPTY);
        }
        if b == EMPTY {
            return Ok(a);
        }
        if let Some(known) = self.differences.get(a, b) {
            return Ok(known);
        }
        let mark = self.begin_node();
        for place in self.edge_places(a) {
            let Edge { value, child } = self.edges[place];
            let remaining = self.minus(child, self.child(b, value))?;
            self.push_edge(value, remaining);
        }
        let difference = self.finish_node(mark)?;
        self.differences.put(a, b, difference);
        Ok(difference)
    }

    pub fn intersection(&mut self, a: Set, b: Set) -> Result<Set, Stop> {
        let outside = self.minus(a, b)?;
        self.minus(a, outside)
    }

    /// All that can follow `value` in `set`.
    pub fn child(&self, set: Set, value: u32) -> Set {
        let edges = self.edges(set);
        edges
            .binary_search_by_key(&value, |edge| edge.value)
            .map_or(EMPTY, |place| edges[place].child)
    }

    /// The vectors in which `keep` accepts every level with its value.
    pub fn select(
        &mut self,
        set: Set,
        keep: &mut dyn FnMut(usize, u32) -> bool,
    ) -> Result<Set, Stop> {
        self.select_from(set, 0, keep, &mut terminals_unchanged())
    }

    fn select_from(
        &mut self,
        set: Set,
        level: usize,
        keep: &mut dyn FnMut(usize, u32) -> bool,
        done: &mut FxHashMap<Set, Set>,
    ) -> Result<Set, Stop> {
        if let Some(&known) = done.get(&set) {
            return Ok(known);
        }
        let mark = self.begin_node();
        for place in self.edge_places(set) {
            let Edge { value, child } = self.edges[place];
            if keep(level, value) {
                let kept = self.select_from(child, level + 1, keep, done)?;
                self.push_edge(value, kept);
            }
        }
        let selected = self.finish_node(mark)?;
        done.insert(set, selected);
        Ok(selected)
    }

    /// The inner nodes that `roots` are made of, children before their parents.
    fn nodes_under(&self, roots: &[Set]) -> Vec<Set> {
        let end = roots.iter().max().map_or(0, |&last| last + 1);
        let mut used = FixedBitSet::with_capacity(end as usize);
        for &root in roots {
            used.insert(root as usize);
        }
        // Going down the numbers visits all the parents of a node before the node itself.
        for set in (END + 1..end).rev() {
            if used.contains(set as usize) {
                for edge in self.edges(set) {
                    used.insert(edge.child as usize);
                }
            }
        }
        let nodes = used.ones().map(|set| set as Set);
        nodes.filter(|&set| set > END).collect()
    }

    /// How many vectors a set holds.
    pub fn count(&self, set: Set) -> BigUint {
        let mut counts = FxHashMap::from_iter([(EMPTY, BigUint::ZERO), (END, BigUint::from(1_u8))]);
        for node in self.nodes_under(&[set]) {
            let of_children = self.edges(node).iter().map(|edge| &counts[&edge.child]);
            let count = of_children.sum();
            counts.insert(node, count);
        }
        counts.remove(&set).unwrap_or_default()
    }

    /// The least vector of a set that is not empty.
    pub fn first(&self, mut set: Set) -> Vec<u32> {
        let mut vector = Vec::new();
        while let Some(edge) = self.edges(set).first() {
            vector.push(edge.value);
            set = edge.child;
        }
        vector
    }

    /// Keeps only the nodes that `roots` need, and renumbers those. All other sets become invalid.
    pub fn collect_garbage(&mut self, roots: &mut [&mut Set]) -> Result<(), Stop> {
        let old_roots: Vec<Set> = roots.iter().map(|root| **root).collect();
        // Copying is not charged to the budget.
        let mut fresh = Self::new(self.watchdog, u64::MAX);
        let mut renumbered = terminals_unchanged();
        for node in self.nodes_under(&old_roots) {
            let copy = fresh.node(self.edges(node).iter().map(|edge| Edge {
                value: edge.value,
                child: renumbered[&edge.child],
            }))?;
            renumbered.insert(node, copy);
        }
        for (root, old) in roots.iter_mut().zip(old_roots) {
            **root = renumbered[&old];
        }
        fresh.effort = self.effort;
        fresh.max_effort = self.max_effort;
        *self = fresh;
        Ok(())
    }
}

/// The table uses both ends of a 64-bit hash, so a short one is spread over all the bits.
#[inline]
fn widened(short_hash: u32) -> u64 {
    u64::from(short_hash)
        .wrapping_mul(0x9e37_79b9_7f4a_7c15)
        .rotate_left(29)
}

/// The start of a map from old nodes to new ones.
fn terminals_unchanged() -> FxHashMap<Set, Set> {
    FxHashMap::from_iter([(EMPTY, EMPTY), (END, END)])
}
