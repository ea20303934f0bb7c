//! One run at a time: its steps in the engineer's names, driven by events or by a saved trace.

mod describe;
mod runner;
mod saved;
mod timing;

pub(crate) use describe::{StepView, TraceView, describe_failure, innermost};
pub(crate) use runner::{Ending, Runner};
pub(crate) use saved::{FORMAT, replay};
