//! The reduced search: under global RTC, it steps from stable state to stable state.
//!
//! Only the initial and the stable states are stored. All that follows one stimulus, until the
//! system is stable again, is a [`response`](super::response), which is searched on its own and
//! then forgotten. The [`responder`](super::responder) remembers its outcome under the few objects
//! that it read, so most responses are never searched at all.
//!
//! A response is the superstep of Harel and Naamad, "The STATEMATE Semantics of Statecharts", 1996.
//! Filing a result under what was read is from Acar, Blelloch and Harper, "Selective Memoization",
//! 2003.
//!
//! # Why it misses nothing
//!
//! 1. Under global RTC, stimuli come only in stable states. So every run is a series of responses,
//!    of which the last may be unfinished or endless. The start-up is a response without a
//!    stimulus.
//! 2. A response is searched in *every* order of its steps, together with the trace monitors, and
//!    each of its states is inspected as the plain search would. No step is left out, so failures,
//!    overflows, pool bounds and dead ends need no argument of their own. All that an unstable
//!    state can reach before it settles lies in its response, so that also shows whether it never
//!    does.
//! 3. An outcome is used again only in a stable state that agrees with the first on all that the
//!    response read. That is the object that got the stimulus, every object that a step changed,
//!    every object that a guard, an action, a change condition or a goal looked at, and the trace
//!    monitors if they noticed a message. Of any other object, a step asks at most whether its pool
//!    has room, and that pool is empty in both states. So by induction on the steps, the two
//!    responses take the same steps, make the same changes and discover the same things.
//! 4. Within a response, a goal is tested only after a step has changed an object that it mentions.
//!    Otherwise it has the value that it had one step earlier, and so on back to the stored state,
//!    where it is always tested.
//!
//! Traces have few stimuli, but need not have the fewest steps. Like all traces, they are replayed.

use super::check::{Explicit, conclude, questions_of, run};
use super::oversize::Threshold;
use super::search::{Layers, Search};
use super::worker::Stride;
use crate::engines::checker::{Checker, Query};
use crate::engines::result::SearchResult;
use crate::limits::{Stop, Watchdog};
use crate::semantics::Mismatch;
use crate::semantics::cached::Catalog;

/// The explicit engine with stable-to-stable steps. The limit on states counts those it stores.
///
/// It turns to the plain search without global RTC, or if a response or an object is too large.
pub(crate) struct Reduced<'a> {
    plain: Explicit<'a>,
}

impl<'a> Explicit<'a> {
    pub fn reduced(self) -> Reduced<'a> {
        Reduced { plain: self }
    }
}

impl Checker for Reduced<'_> {
    fn check(&self, query: Query) -> Result<SearchResult, Mismatch> {
        let attempt = |watchdog: &Watchdog| self.attempt(query, watchdog);
        let mut limits = query.limits.clone();
        // Which thread has met a response before depends on timing, and the work of a turn must not.
        if limits.turn.is_some() {
            limits.threads = Some(1);
        }
        if query.assumption.rtc.is_global()
            && let Some(result) = limits.with_watchdog("stable states", attempt)
        {
            return result;
        }
        self.plain.check(query)
    }
}

impl Reduced<'_> {
    /// `None` if the plain search suits the model better.
    fn attempt(&self, query: Query, watchdog: &Watchdog) -> Option<Result<SearchResult, Mismatch>> {
        let catalog = Catalog::new(self.plain.system, query.assumption);
        let (targets, mut questions) = questions_of(query);
        let mut search =
            Search::start(&catalog, &targets, Layers::Keep, Stride::Response, watchdog);
        run(&mut search, &mut questions, Threshold::DEFAULT).ok()?;
        if search.stop == Some(Stop::Unsuited) {
            return None;
        }
        Some(conclude(search, &questions, &targets))
    }
}
