//! The breadth-first search, one layer at a time.
//!
//! Between two layers, the frontier holds exactly the states whose distance from the start is
//! `depth`, and all nearer states have been inspected. So the first discovery of anything is one
//! with a shortest trace, and an empty frontier means that every reachable state was inspected.
//! A limit can break off a layer, but then `stop` is set, and the search is incomplete.

use std::collections::BTreeMap;
use std::sync::atomic::AtomicU64;

use super::discovery::{Discovery, LayerDiscoveries, Location};
use super::space::Space;
use super::visited::Visited;
use super::worker::{Layer, Shared, Stride, Worker};
use crate::engines::result::{Extent, Method, StateCount};
use crate::limits::{Stop, Watchdog, share_out};
use crate::semantics::cached::{Catalog, Usage};
use crate::semantics::{Incident, starts};
use crate::system::Target;

/// What becomes of a layer once it is expanded. Traces need the layers, at 8 bytes for each state.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Layers {
    Keep,
    Discard,
}

pub(super) struct Search<'a> {
    pub space: Space<'a>,
    pub visited: Visited,
    stored: AtomicU64,
    /// One for each thread.
    pub workers: Vec<Worker<'a>>,
    pub watchdog: &'a Watchdog,
    /// The layers expanded so far, if they are kept.
    pub layers: Vec<Layer>,
    retention: Layers,
    pub stride: Stride,
    /// The layer to expand next.
    frontier: Layer,
    /// How many layers have been expanded.
    depth: usize,
    /// How many states those layers hold.
    pub states: u64,
    /// For each goal, whether it is still sought.
    pub is_open: Vec<bool>,
    /// Where each discovery was first made.
    pub discovered: BTreeMap<Discovery, Location>,
    pub stop: Option<Stop>,
}

impl<'a> Search<'a> {
    /// A search whose frontier holds the initial states.
    pub fn start(
        catalog: &'a Catalog<'a>,
        targets: &[&'a Target],
        retention: Layers,
        stride: Stride,
        watchdog: &'a Watchdog,
    ) -> Self {
        let space = Space::new(catalog, targets);
        let workers = (0..watchdog.threads)
            .map(|_| Worker::new(&space, stride))
            .collect();
        let mut search = Self {
            space,
            visited: Visited::new(watchdog.threads),
            stored: AtomicU64::new(0),
            workers,
            watchdog,
            layers: Vec::new(),
            retention,
            stride,
            frontier: Layer::new(),
            depth: 0,
            states: 0,
            is_open: vec![true; targets.len()],
            discovered: BTreeMap::new(),
            stop: None,
        };
        search.add_initial_states();
        search.gather_frontier();
        search
    }

    fn add_initial_states(&mut self) {
        let shared = Shared {
            space: &self.space,
            visited: &self.visited,
            watchdog: self.watchdog,
            stored: &self.stored,
            is_open: &self.is_open,
        };
        let worker = &mut self.workers[0];
        for start in starts(self.space.catalog.system) {
            for (object, reaction) in start.reactions.iter_enumerated() {
                worker.walker.stepper.usage.add(object, &reaction.record);
            }
            match &start.result {
                Ok(state) => {
                    let key = worker.walker.initial_key(&self.space, &start, state);
                    worker.offer(&shared, key);
                }
                Err(failure) => {
                    let discovery = Discovery::Incident(Incident::Failure(*failure));
                    self.discovered.insert(discovery, Location::StartUp);
                }
            }
            if self.watchdog.stop().is_some() || worker.is_over_limit {
                break;
            }
        }
        worker.flush(&shared);
        for goal in worker.walker.reached_goals.drain(..) {
            self.discovered
                .insert(Discovery::Goal(goal), Location::StartUp);
        }
    }

    pub fn is_running(&self) -> bool {
        self.stop.is_none() && !self.frontier.is_empty()
    }

    /// Inspects the states of the frontier, and replaces them with their new successors.
    pub fn expand_layer(&mut self) {
        let layer = std::mem::take(&mut self.frontier);
        let shared = Shared {
            space: &self.space,
            visited: &self.visited,
            watchdog: self.watchdog,
            stored: &self.stored,
            is_open: &self.is_open,
        };
        share_out(&mut self.workers, layer.len(), |worker, chunks| {
            for chunk in chunks {
                worker.visit_all(&shared, &layer[chunk]);
            }
            worker.flush(&shared);
        });
        // How much of this layer a dismissed search has seen depends on timing.
        if self.watchdog.stop() != Some(Stop::Decided) {
            self.gather_discoveries();
        }
        self.states += layer.iter().map(|chunk| chunk.len() as u64).sum::<u64>();
        self.depth += 1;
        if self.retention == Layers::Keep {
            self.layers.push(layer);
        }
        self.gather_frontier();
    }

    /// Takes the least candidate over all workers, so it does not matter who had which chunk.
    fn gather_discoveries(&mut self) {
        let mut merged = LayerDiscoveries::default();
        for worker in &mut self.workers {
            for (discovery, candidate) in worker.discoveries.take() {
                merged.add(discovery, candidate);
            }
        }
        for (discovery, candidate) in merged.take() {
            self.discovered.entry(discovery).or_insert(Location::State {
                depth: self.depth,
                key: candidate.key,
            });
        }
    }

    fn gather_frontier(&mut self) {
        for worker in &mut self.workers {
            self.frontier.append(&mut worker.next_layer);
        }
        self.stop = self.watchdog.stop();
        if self.stop.is_none() && self.workers.iter().any(|worker| worker.is_over_limit) {
            self.stop = Some(Stop::MaxStates);
        }
        // This visits every node of the tree, which would slow down a long, narrow search.
        if self.frontier.len() > 1 {
            self.space.tree.free_old_indexes();
        }
    }

    pub fn incidents(&self) -> impl Iterator<Item = Incident> {
        self.discovered
            .keys()
            .filter_map(|discovery| discovery.incident())
    }

    /// What the steps of all workers have entered, fired and sent.
    pub fn usage(&self) -> Usage {
        let mut usage = Usage::new(self.space.catalog.system);
        for worker in &self.workers {
            usage.merge(&worker.walker.stepper.usage);
        }
        usage
    }

    pub fn extent(&self) -> Extent {
        let stable_states: u64 = self.workers.iter().map(|worker| worker.stable_states).sum();
        let cuts_search =
            |incident| matches!(incident, Incident::Failure(failure) if failure.cuts_search());
        let (method, depth) = match self.stride {
            Stride::Step => (Method::Explicit, Some(self.depth.saturating_sub(1))),
            Stride::Response => (Method::Reduced, None),
        };
        Extent {
            method,
            count: Some(StateCount {
                states: self.states.into(),
                stable_states: stable_states.into(),
                depth,
            }),
            stop: self.stop,
            is_cut: self.incidents().any(cuts_search),
        }
    }
}
