//! Searches that ask about no property, and so need no traces.

use super::oversize::{Oversized, SizeCheck, Threshold, packing_as_needed};
use super::search::{Layers, Search};
use super::worker::Stride;
use crate::engines::result::Extent;
use crate::limits::Watchdog;
use crate::semantics::cached::Catalog;
use crate::semantics::{Assumption, Incident, POOL_CAPACITY};
use crate::system::System;

/// The room that a pool gets beyond the longest that an unfinished search has seen.
const POOL_MARGIN: usize = 4;

pub(super) fn explore(
    system: &System,
    assumption: Assumption,
    threshold: Threshold,
    watchdog: &Watchdog,
) -> (Extent, Vec<Incident>) {
    packing_as_needed(system, assumption, |catalog| {
        let search = search_all(catalog, threshold, watchdog)?;
        Ok((search.extent(), search.incidents().collect()))
    })
}

/// How many events each object's pool has to hold, and whether those sizes are exact.
///
/// They are estimates if the search meets a limit, or if a pool overflows.
pub(crate) fn pool_sizes(
    system: &System,
    assumption: Assumption,
    watchdog: &Watchdog,
) -> (Vec<usize>, bool) {
    let (extent, longest_pools) = packing_as_needed(system, assumption, |catalog| {
        let extent = search_all(catalog, Threshold::DEFAULT, watchdog)?.extent();
        let objects = system.objects.indices();
        let longest_pools: Vec<_> = objects.map(|object| catalog.longest_pool(object)).collect();
        Ok((extent, longest_pools))
    });
    let size_for = |longest: usize| {
        if extent.is_cut {
            POOL_CAPACITY
        } else if extent.stop.is_some() {
            (longest + POOL_MARGIN).min(POOL_CAPACITY)
        } else {
            longest.max(1)
        }
    };
    let sizes = longest_pools.into_iter().map(size_for).collect();
    (sizes, extent.is_complete())
}

fn search_all<'a>(
    catalog: &'a Catalog<'a>,
    threshold: Threshold,
    watchdog: &'a Watchdog,
) -> Result<Search<'a>, Oversized> {
    let mut search = Search::start(catalog, &[], Layers::Discard, Stride::Step, watchdog);
    let mut sizes = SizeCheck::new(threshold);
    while search.is_running() {
        sizes.check(&search)?;
        search.expand_layer();
    }
    Ok(search)
}
