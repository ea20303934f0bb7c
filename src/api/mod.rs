//! The public face of the library: a model, and one method for each command.
//!
//! Each method builds the ground system, runs an analysis on it, and hands the results to `verdict` and `report`.

mod analyses;
mod early;
mod error;
mod export;
mod measures;
mod model;
mod options;
mod replay;
mod scenarios;
mod session;
mod settings;

pub use early::EarlyVerdict;
pub use export::{Export, Format};
pub use model::Model;
pub use options::Options;
pub use session::Session;

pub use crate::engines::Engine;
pub use crate::timed::Precision;
