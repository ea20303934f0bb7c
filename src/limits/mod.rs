//! The limits that every analysis works within, and the threads and the memory that it works with.

mod cgroup;
pub(crate) mod memory;
mod parallel;
mod process;
mod stop;
mod turns;
mod watchdog;

pub(crate) use parallel::share_out;
pub(crate) use stop::Stop;
pub(crate) use turns::Turn;
pub(crate) use watchdog::Watchdog;
pub use watchdog::{Limits, Progress};
