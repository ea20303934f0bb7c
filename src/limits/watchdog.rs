//! Limits on states, memory and time, and the watchdog that enforces them.
//!
//! Reading the clock or the memory in use is too slow for an inner loop. So a thread of its own
//! does that, and the workers only read one flag. Nothing is stopped by force: an analysis has to
//! look.

use std::sync::atomic::Ordering::Relaxed;
use std::sync::atomic::{AtomicBool, AtomicU64};
use std::sync::{Arc, OnceLock};
use std::time::{Duration, Instant};

use crossbeam::channel::{self, RecvTimeoutError};

use super::process::{default_memory_limit, memory_in_use};
use super::stop::Stop;
use super::turns::Turn;

/// How often the watchdog looks at the clock, the memory and the interrupt flag.
const POLL_INTERVAL: Duration = Duration::from_millis(20);

/// What an analysis may use. One that meets a limit ends as inconclusive.
#[derive(Clone, Default)]
#[non_exhaustive]
pub struct Limits {
    /// By default, one for each core. No result depends on it.
    pub threads: Option<usize>,
    /// The most states that a search may store.
    pub max_states: Option<u64>,
    /// In bytes, for the whole process. By default, most of what is free.
    pub memory: Option<u64>,
    /// When to give up.
    pub deadline: Option<Instant>,
    /// Set it from any thread to stop the analysis.
    pub interrupt: Arc<AtomicBool>,
    /// Called a few times a second, from another thread.
    pub progress: Option<Arc<dyn Fn(Progress) + Send + Sync>>,
    /// Set if the analysis takes turns with others.
    pub(crate) turn: Option<Arc<Turn>>,
}

/// How far an analysis has got.
#[derive(Debug, Clone, Copy)]
#[non_exhaustive]
pub struct Progress {
    /// How many of `unit` are done.
    pub done: u64,
    /// What is being counted, such as "states".
    pub unit: &'static str,
    /// The memory of the process, in bytes.
    pub memory: u64,
}

/// Lets workers learn of a limit by reading one flag.
pub(crate) struct Watchdog {
    /// How many threads the analysis may use; at least one.
    pub threads: usize,
    /// The analysis enforces this limit itself, so that where it stops does not depend on timing.
    pub max_states: u64,
    /// The first reason to stop. Later ones are ignored.
    stop: OnceLock<Stop>,
    done: AtomicU64,
    turn: Option<Arc<Turn>>,
}

impl Watchdog {
    /// Why the analysis must stop, if it must.
    pub fn stop(&self) -> Option<Stop> {
        self.stop.get().copied()
    }

    /// The same, for use with `?`.
    pub fn check(&self) -> Result<(), Stop> {
        self.stop().map_or(Ok(()), Err)
    }

    /// Tells all workers to stop.
    pub fn halt(&self, reason: Stop) {
        self.stop.get_or_init(|| reason);
    }

    /// Counts work, in rough nanoseconds. If the analysis takes turns with others, this may wait for the next.
    /// Its total must not depend on timing.
    pub fn spend(&self, work: u64) {
        if let Some(Err(stop)) = self.turn.as_ref().map(|turn| turn.spend(work)) {
            self.halt(stop);
        }
    }

    /// Adds to the progress shown, and returns the new total.
    pub fn count(&self, more: u64) -> u64 {
        self.done.fetch_add(more, Relaxed) + more
    }
}

impl Limits {
    /// Runs `work` under these limits. `unit` says what it counts with [`Watchdog::count`].
    pub(crate) fn with_watchdog<T>(
        &self,
        unit: &'static str,
        work: impl FnOnce(&Watchdog) -> T,
    ) -> T {
        let watchdog = Watchdog {
            threads: self.threads.unwrap_or_else(cores).max(1),
            max_states: self.max_states.unwrap_or(u64::MAX),
            stop: OnceLock::new(),
            done: AtomicU64::new(0),
            turn: self.turn.clone(),
        };
        watchdog.spend(0);
        let memory_limit = self.memory.unwrap_or_else(default_memory_limit);
        // A limit that is passed already must stop even an analysis too short for a poll.
        self.enforce(&watchdog, memory_in_use(), memory_limit);

        // Nothing is ever sent. Dropping the sender wakes the thread at once, even on a panic.
        let (sender, receiver) = channel::bounded::<()>(0);
        std::thread::scope(|scope| {
            scope.spawn(|| {
                while receiver.recv_timeout(POLL_INTERVAL) == Err(RecvTimeoutError::Timeout) {
                    let memory = memory_in_use();
                    self.enforce(&watchdog, memory, memory_limit);
                    let is_waiting = self.turn.as_ref().is_some_and(|turn| turn.is_waiting());
                    if let Some(report) = self.progress.as_ref().filter(|_| !is_waiting) {
                        let done = watchdog.done.load(Relaxed);
                        report(Progress { done, unit, memory });
                    }
                }
            });
            let _held_until_work_ends = sender;
            work(&watchdog)
        })
    }

    /// Halts the analysis if it is interrupted, or past the deadline or the memory limit.
    fn enforce(&self, watchdog: &Watchdog, memory: u64, memory_limit: u64) {
        let turn = self.turn.as_ref();
        let memory_limit = turn.map_or(memory_limit, |turn| turn.share_of(memory_limit));
        if self.interrupt.load(Relaxed) {
            watchdog.halt(Stop::Interrupted);
        } else if let Some(deadline) = self.deadline
            && Instant::now() >= deadline
        {
            watchdog.halt(Stop::Timeout);
        } else if memory > memory_limit {
            watchdog.halt(Stop::Memory);
        }
    }
}

fn cores() -> usize {
    std::thread::available_parallelism().map_or(1, usize::from)
}
