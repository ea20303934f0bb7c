//! One run at a time: its steps in the engineer's names, driven by events or by a saved trace.

mod describe;
mod runner;
mod saved;
mod timing;
mod values;

pub(crate) use describe::{
    StepKind, StepView, TraceView, abridged, describe_failure, event_wording, innermost, weakness,
};
pub(crate) use runner::{Ending, Runner};
pub(crate) use saved::{FORMAT, SavedError, changed_constants, parse_saved, replay, saved_rtc};
pub(crate) use values::{ValueView, attribute_values};
