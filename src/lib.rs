//! A model checker and compiler for railway interlockings written in Executable UML.
//!
//! Load a [`Model`], ask it a question, and read the [`Report`]:
//!
//! ```
//! use xumlc::{Model, Options, Outcome, Rtc};
//!
//! let model = Model::load("xmi-samples/locking.toml")?;
//! let mut options = Options::default();
//! assert_eq!(model.check(&options)?.outcome(), Outcome::Holds);
//!
//! options.rtc = vec![Rtc::Atomic];
//! let report = model.check(&options)?;
//! assert_eq!(report.outcome(), Outcome::Violated);
//! assert!(report.text(false).contains("sends move_right"));
//! # Ok::<(), xumlc::Diagnostic>(())
//! ```
//!
//! The library prints nothing, writes no file and never exits. It recurses as deep as a model nests, so give it a thread
//! with a large stack for models that you do not know; the command line takes 256 MiB.

#![deny(clippy::print_stdout, clippy::print_stderr, clippy::exit)]

mod api;
mod circuit;
mod engines;
mod execution;
mod export;
mod language;
mod limits;
mod project;
mod report;
mod scenarios;
mod semantics;
mod source;
mod system;
#[cfg(test)]
mod testing;
mod timed;
mod transition_system;
mod uml;
mod verdict;
mod xmi;

pub use api::{EarlyVerdict, Engine, Export, Format, Model, Options, Precision, Session};
pub use limits::{Limits, Progress};
pub use project::RegionOrder;
pub use report::Report;
pub use scenarios::Coverage;
pub use semantics::{Rtc, UnknownRtc};
pub use source::Diagnostic;
pub use verdict::Outcome;
