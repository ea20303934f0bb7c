//! Shortest paths to given states, found backwards through the layers.
//!
//! The search stores no parent pointers, to save memory. But every state of a layer has a
//! predecessor in the layer before, so expanding that layer again finds one. That costs at most as
//! much as the search itself, and only if there is a trace to show.

use std::sync::{Mutex, PoisonError};

use itertools::Itertools;

use super::discovery::{Candidate, Location};
use super::space::Space;
use super::tree::Key;
use super::worker::{Layer, Worker};
use crate::limits::share_out;

/// For each of `ends`, the stored states from an initial one up to it. The start-up has none.
///
/// One pass over the layers serves all of them.
pub(super) fn shortest_paths(
    space: &Space,
    workers: &mut [Worker],
    layers: &[Layer],
    ends: &[Location],
) -> Vec<Vec<Key>> {
    let mut paths = ends.iter().copied().map(BackwardPath::new).collect_vec();
    let deepest = paths.iter().map(|path| path.end_depth).max().unwrap_or(0);
    for depth in (0..deepest).rev() {
        let passes_here = |path: &&mut BackwardPath| path.end_depth > depth;
        let mut passing = paths.iter_mut().filter(passes_here).collect_vec();
        extend_backwards(space, workers, &layers[depth], &mut passing);
    }

    let forwards = |path: BackwardPath| path.keys.into_iter().rev().collect();
    paths.into_iter().map(forwards).collect()
}

struct BackwardPath {
    end_depth: usize,
    /// From the end towards the start, as far as they are known.
    keys: Vec<Key>,
}

impl BackwardPath {
    fn new(end: Location) -> Self {
        let (end_depth, keys) = match end {
            Location::StartUp => (0, Vec::new()),
            Location::State { depth, key } => (depth, vec![key]),
        };
        Self { end_depth, keys }
    }
}

/// Adds a state of `layer` to each path, all of which have got back to the layer after it.
fn extend_backwards(
    space: &Space,
    workers: &mut [Worker],
    layer: &Layer,
    paths: &mut [&mut BackwardPath],
) {
    let earliest = paths.iter().filter_map(|path| path.keys.last().copied());
    let wanted = earliest.sorted().dedup().collect_vec();
    let found = predecessors(space, workers, layer, &wanted);
    for path in paths {
        // If a predecessor were missing, the path would not replay, and that is reported.
        if let Some(earliest) = path.keys.last()
            && let Ok(place) = wanted.binary_search(earliest)
            && let Some(predecessor) = found[place]
        {
            path.keys.push(predecessor.key);
        }
    }
}

/// For each of `wanted`, which is sorted, the least of its predecessors in `layer`.
fn predecessors(
    space: &Space,
    workers: &mut [Worker],
    layer: &Layer,
    wanted: &[Key],
) -> Vec<Option<Candidate>> {
    let found = Mutex::new(vec![None; wanted.len()]);
    share_out(workers, layer.len(), |worker, chunks| {
        let mut successors = Vec::new();
        for &key in chunks.flat_map(|chunk| &layer[chunk]) {
            worker.list_successors(space, key, &mut successors);
            for successor in &successors {
                if let Ok(place) = wanted.binary_search(successor) {
                    let candidate = worker.walker.candidate(space, key);
                    let mut found = found.lock().unwrap_or_else(PoisonError::into_inner);
                    candidate.compete_for(&mut found[place]);
                }
            }
        }
    });
    found.into_inner().unwrap_or_else(PoisonError::into_inner)
}
