//! What one thread does with the states of a layer: the inner loop of the search.
//!
//! The tables are far larger than the processor's caches, so most time goes in waiting for memory.
//! A worker therefore collects successors in a batch, and looks them all up with prefetching.

use std::sync::atomic::AtomicU64;
use std::sync::atomic::Ordering::Relaxed;

use super::discovery::{Discovery, LayerDiscoveries};
use super::fold_cache::{FoldCache, PackedChanges};
use super::responder::{Responder, Sequel};
use super::space::{Space, Walker};
use super::tree::Key;
use super::visited::{Batch, Visited};
use crate::limits::{Stop, Watchdog};
use crate::semantics::{Incident, State};

/// Keys are handed out to the workers this many at a time.
const CHUNK_SIZE: usize = 512;
/// Keys are inserted into the visited set this many at a time.
const BATCH_SIZE: usize = 8192;
/// How many states ahead of the one being visited the tree's tables are fetched.
const PREFETCH_DISTANCE: usize = 4;

/// The states at one distance from the start, in chunks.
pub(super) type Layer = Vec<Vec<Key>>;

/// How far it is from a stored state to its successors.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Stride {
    Step,
    /// A whole response; see [`reduced`](super::reduced).
    Response,
}

/// What all workers share while a layer is expanded.
pub(super) struct Shared<'s, 'a> {
    pub space: &'s Space<'a>,
    pub visited: &'s Visited,
    pub watchdog: &'s Watchdog,
    /// How many states the visited set holds.
    pub stored: &'s AtomicU64,
    /// For each goal, whether it is still sought.
    pub is_open: &'s [bool],
}

/// Aligned so that no two workers write to the same cache line.
#[repr(align(128))]
pub(super) struct Worker<'a> {
    pub walker: Walker<'a>,
    /// There is one if the stride is a response.
    responder: Option<Responder>,
    /// Successors that have yet to be looked up in the visited set.
    batch: Batch,
    fold_cache: FoldCache,
    /// Its share of the next layer.
    pub next_layer: Layer,
    pub stable_states: u64,
    pub discoveries: LayerDiscoveries,
    /// Whether `--max-states` has been passed. It then stores no more states, but still inspects
    /// the layer to its end, so that the result does not depend on timing.
    pub is_over_limit: bool,
}

impl<'a> Worker<'a> {
    pub fn new(space: &Space<'a>, stride: Stride) -> Self {
        Self {
            walker: Walker::new(space),
            responder: (stride == Stride::Response).then(|| Responder::new(space)),
            batch: Batch::default(),
            fold_cache: FoldCache::new(&space.tree),
            next_layer: Layer::new(),
            stable_states: 0,
            discoveries: LayerDiscoveries::default(),
            is_over_limit: false,
        }
    }

    /// Inspects these states, and offers their successors. Call `flush` after the last chunk.
    pub fn visit_all(&mut self, shared: &Shared, keys: &[Key]) {
        let mut work = 0;
        for (index, &key) in keys.iter().enumerate() {
            if shared.watchdog.stop().is_some() {
                break;
            }
            if let Some(&ahead) = keys.get(index + PREFETCH_DISTANCE) {
                shared.space.tree.prefetch(ahead);
            }
            work += self.visit(shared, key);
        }
        let (objects, goals) = (
            shared.space.catalog.system.objects.len(),
            shared.is_open.len(),
        );
        work += keys.len() * (100 + 5 * (objects + goals));
        shared.watchdog.spend(work as u64);
    }

    /// Returns the work that finding its successors counts as.
    #[inline]
    fn visit(&mut self, shared: &Shared, key: Key) -> usize {
        self.walker.load(shared.space, key);
        let is_stable = self.walker.stepper.is_stable();
        self.stable_states += u64::from(is_stable);
        self.test_conditions(shared, key, is_stable);
        if let Some(responder) = &mut self.responder {
            let sequel = responder.respond(shared.space, &mut self.walker, Some(shared.watchdog));
            let work = sequel.as_ref().map_or(0, |sequel| sequel.work);
            self.offer_sequel(shared, key, sequel);
            return work;
        }

        self.walker.stepper.expand();
        for index in 0..self.walker.stepper.moves.len() {
            self.offer_successor(shared, key, index);
        }
        let stepper = &self.walker.stepper;
        if stepper.moves.is_empty()
            || !stepper.failures.is_empty()
            || !self.walker.reached_goals.is_empty()
        {
            self.inspect_steps(shared, key);
        }
        self.walker.stepper.moves.len() * (30 + shared.space.catalog.system.objects.len())
    }

    /// Tests the loaded state for the goals that are conditions on states.
    #[inline]
    fn test_conditions(&mut self, shared: &Shared, key: Key, is_stable: bool) {
        for (index, condition) in shared.space.conditions.iter().enumerate() {
            if shared.is_open[condition.goal]
                && let Some(discovery) = self.walker.test_condition(shared.space, index, is_stable)
            {
                self.discover(shared, discovery, key);
            }
        }
    }

    /// Records what the responses from the loaded state, whose key is `key`, have led to.
    #[inline(never)]
    fn offer_sequel(&mut self, shared: &Shared, key: Key, sequel: Result<Sequel, Stop>) {
        let sequel = match sequel {
            Ok(sequel) => sequel,
            Err(stop) => return shared.watchdog.halt(stop),
        };
        for successor in sequel.successors {
            self.offer(shared, Some(successor));
        }
        for discovery in sequel.discoveries {
            let is_sought = match discovery {
                Discovery::Goal(goal) | Discovery::Undefined(goal) => shared.is_open[goal],
                Discovery::Incident(_) => true,
            };
            if is_sought {
                self.discover(shared, discovery, key);
            }
        }
    }

    /// Offers the state after one of the stepper's moves from the loaded state, whose key is `key`.
    #[inline]
    fn offer_successor(&mut self, shared: &Shared, key: Key, index: usize) {
        let tree = &shared.space.tree;
        let monitor_change = self.walker.observe(shared.space, index);
        let mut changes = PackedChanges::default();
        for change in self.walker.object_changes(index) {
            changes.add(tree, change);
        }
        if let Some(change) = monitor_change {
            changes.add(tree, change);
        }
        // The words of a packed object seldom change the same way twice, so they skip the cache.
        let successor = if changes.fit() && !self.walker.stepper.moves[index].changes_words() {
            // The old key goes into the batch for now, and `flush` turns it into the successor's.
            self.fold_cache.queue(key, changes, self.batch.keys.len());
            Some(key)
        } else {
            self.walker.successor(shared.space, index)
        };
        self.offer(shared, successor);
    }

    /// Records what the steps of the loaded state show, or what their absence does.
    #[cold]
    fn inspect_steps(&mut self, shared: &Shared, key: Key) {
        for goal in std::mem::take(&mut self.walker.reached_goals) {
            if shared.is_open[goal] {
                self.discover(shared, Discovery::Goal(goal), key);
            }
        }
        for incident in self.incidents() {
            self.discover(shared, Discovery::Incident(incident), key);
        }
    }

    fn incidents(&self) -> Vec<Incident> {
        let stepper = &self.walker.stepper;
        if self.walker.has_step() {
            let failures = stepper.failures.iter().copied();
            failures.map(Incident::Failure).collect()
        } else {
            Vec::from_iter(self.walker.dead_end(stepper.is_bounded))
        }
    }

    /// Replaces `successors` with those of a state that has been visited before.
    pub fn list_successors(&mut self, space: &Space, key: Key, successors: &mut Vec<Key>) {
        successors.clear();
        self.walker.load(space, key);
        if let Some(responder) = &mut self.responder {
            if let Ok(sequel) = responder.respond(space, &mut self.walker, None) {
                *successors = sequel.successors;
            }
            return;
        }
        self.walker.stepper.expand();
        for index in 0..self.walker.stepper.moves.len() {
            successors.extend(self.walker.successor(space, index));
        }
        self.walker.reached_goals.clear();
    }

    /// The states of a run through the stored states `keys`, of which the last has `discovery`.
    pub fn run_through(&mut self, space: &Space, keys: &[Key], discovery: Discovery) -> Vec<State> {
        match &self.responder {
            Some(responder) => responder.fill_in(space, &mut self.walker, keys, discovery),
            None => keys
                .iter()
                .map(|&key| self.walker.state(space, key))
                .collect(),
        }
    }

    #[cold]
    fn discover(&mut self, shared: &Shared, discovery: Discovery, key: Key) {
        let candidate = self.walker.candidate(shared.space, key);
        self.discoveries.add(discovery, candidate);
    }

    /// Adds a state to the batch. `None`, for a tree with no key left, stops the search.
    #[inline]
    pub fn offer(&mut self, shared: &Shared, key: Option<Key>) {
        let Some(key) = key else {
            shared.watchdog.halt(Stop::Memory);
            return;
        };
        self.batch.keys.push(key);
        if self.batch.keys.len() >= BATCH_SIZE {
            self.flush(shared);
        }
    }

    /// Empties the batch, and adds the states in it that are new to the next layer.
    pub fn flush(&mut self, shared: &Shared) {
        let resolved = self
            .fold_cache
            .resolve(&shared.space.tree, &mut self.batch.keys);
        if !self.is_over_limit {
            if resolved.is_ok() && shared.visited.keep_new(&mut self.batch).is_ok() {
                let new = &self.batch.keys;
                let count = new.len() as u64;
                // The watchdog's count also has the states of any search that was begun again.
                shared.watchdog.count(count);
                let stored = shared.stored.fetch_add(count, Relaxed) + count;
                self.is_over_limit = stored > shared.watchdog.max_states;
                self.next_layer
                    .extend(new.chunks(CHUNK_SIZE).map(<[Key]>::to_vec));
            } else {
                shared.watchdog.halt(Stop::Memory);
            }
        }
        self.batch.keys.clear();
    }
}
