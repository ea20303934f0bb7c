//! The engines that search a state space. Each is a `Checker`, and the `Portfolio` decides which of them runs when.
//!
//! An engine only says what it reached, with a trace that the step function has replayed, and what it has shown to be
//! unreachable. Whether that amounts to "holds" is decided in `verdict`.

mod abstraction;
mod checker;
mod discovery;
mod explicit;
mod induction;
mod portfolio;
mod result;
mod symbolic;
mod walk;

pub(crate) use checker::{Checker, Query};
pub(crate) use explicit::pool_sizes;
pub use portfolio::Engine;
pub(crate) use portfolio::Portfolio;
pub(crate) use result::{Answer, Certificate, Extent, Lemma, Method, PropertyResult, SearchResult};
