//! Lets several analyses take turns on the machine, by counted work.
//!
//! Each runs on a thread of its own, and blocks when it has spent its allowance. Work is counted in rough
//! nanoseconds, but never measured. So which analysis ends first is the same in every run, on every machine,
//! and with any number of threads.

use std::sync::atomic::AtomicBool;
use std::sync::atomic::Ordering::Relaxed;
use std::sync::{Condvar, Mutex, MutexGuard, PoisonError};

use super::stop::Stop;

/// One analysis's claim on the machine.
pub(crate) struct Turn {
    account: Mutex<Account>,
    has_changed: Condvar,
    /// How full memory may get before this analysis gives way to the others, in percent of the limit.
    memory_share: u64,
    is_alone: AtomicBool,
}

#[derive(Default)]
struct Account {
    spent: u64,
    allowance: u64,
    is_dismissed: bool,
    has_ended: bool,
}

impl Account {
    fn has_to_wait(&self) -> bool {
        self.spent >= self.allowance && !self.is_dismissed
    }
}

impl Turn {
    pub fn new(memory_share: u64) -> Self {
        Self {
            account: Mutex::default(),
            has_changed: Condvar::new(),
            memory_share,
            is_alone: AtomicBool::new(false),
        }
    }

    fn lock(&self) -> MutexGuard<'_, Account> {
        self.account.lock().unwrap_or_else(PoisonError::into_inner)
    }

    fn wait_while<'a>(
        &self,
        account: MutexGuard<'a, Account>,
        condition: impl FnMut(&mut Account) -> bool,
    ) -> MutexGuard<'a, Account> {
        self.has_changed.notify_all();
        let woken = self.has_changed.wait_while(account, condition);
        woken.unwrap_or_else(PoisonError::into_inner)
    }

    /// For the analysis: counts work, and waits for the next turn if the allowance is used up.
    pub fn spend(&self, work: u64) -> Result<(), Stop> {
        let mut account = self.lock();
        account.spent = account.spent.saturating_add(work);
        if account.has_to_wait() {
            account = self.wait_while(account, |account| account.has_to_wait());
        }
        if account.is_dismissed {
            Err(Stop::Decided)
        } else {
            Ok(())
        }
    }

    /// For the analysis, when it is over.
    pub fn end(&self) {
        self.lock().has_ended = true;
        self.has_changed.notify_all();
    }

    /// Lets the analysis do this much more work, and waits until it has. Says whether it has ended.
    pub fn grant(&self, work: u64) -> bool {
        let mut account = self.lock();
        account.allowance = account.allowance.saturating_add(work);
        let is_running = |account: &mut Account| !account.has_to_wait() && !account.has_ended;
        self.wait_while(account, is_running).has_ended
    }

    /// Tells the analysis to stop, since its result is no longer needed.
    pub fn dismiss(&self) {
        self.lock().is_dismissed = true;
        self.has_changed.notify_all();
    }

    /// From now on, the analysis may have all the memory.
    pub fn leave_alone(&self) {
        self.is_alone.store(true, Relaxed);
    }

    pub(super) fn share_of(&self, memory: u64) -> u64 {
        if self.is_alone.load(Relaxed) {
            memory
        } else {
            memory / 100 * self.memory_share
        }
    }

    pub(super) fn is_waiting(&self) -> bool {
        self.lock().has_to_wait()
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn an_analysis_ends_in_the_turn_that_covers_its_work() {
        let turn = Turn::new(100);
        std::thread::scope(|scope| {
            scope.spawn(|| {
                for _ in 0..25 {
                    turn.spend(1).unwrap();
                }
                turn.end();
            });
            assert_eq!(
                [10, 10, 5, 1].map(|work| turn.grant(work)),
                [false, false, false, true]
            );
        });
    }

    #[test]
    fn a_waiting_analysis_learns_that_it_is_dismissed() {
        let turn = Turn::new(100);
        std::thread::scope(|scope| {
            let analysis = scope.spawn(|| turn.spend(100));
            assert!(!turn.grant(10));
            turn.dismiss();
            assert_eq!(analysis.join().unwrap(), Err(Stop::Decided));
        });
    }
}
