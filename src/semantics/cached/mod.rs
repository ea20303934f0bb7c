//! The step function on numbered object states, with everything that it computes remembered.
//!
//! Objects have few states of their own, so nearly every step of a large search is a table look-up.

mod catalog;
mod memo;
mod parts;
mod stepper;

pub(crate) use catalog::{Catalog, PartId};
pub(crate) use parts::Usage;
pub(crate) use stepper::{Move, Origin, Stepper};
