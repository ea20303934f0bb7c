//! The step function on numbered object states, with everything that it computes memoised.
//!
//! A system has very many states, but each of its objects has few. So [`catalog`] numbers the
//! states of each object, which are called *parts*, and a state of the system is a vector of those
//! numbers. Nearly every step of a large search is then a few look-ups in the tables of a
//! [`Stepper`].
//!
//! An object with very many states would fill those tables and gain nothing from them. A catalogue
//! can therefore be told to *pack* it; see [`packing`] and [`packed_reactions`].
//!
//! # Why it takes the same steps as `step.rs`
//!
//! No table is filled by a second version of the semantics. Each entry is the result of calling the
//! function that `step.rs` calls, and is filed under all that the call could depend on:
//!
//! | File | Remembers | Filed under |
//! |---|---|---|
//! | [`parts`] | the methods of `ObjectState` | the part, and the method's argument |
//! | [`conditions`] | `holds` | the condition, and the local states that it read |
//! | [`reactions`] | `reactions` | the object's part, the timer if any, and the local states read |
//!
//! Those functions are pure, and see other objects only through the `Committed` trait, where
//! [`memo`] notes each read. Equal numbers mean equal states, since the catalogue compares them in
//! full.
//!
//! A packed object is the exception: it reacts by its rules, which `rules.rs` derives from the same
//! reaction code. The tests here compare its steps with those of `step.rs`, state by state.
//!
//! What is written twice is how these pieces make up a step: when it is enabled, and which objects
//! it changes. [`expand`] does that rule for rule as `step.rs` does, though it lists the steps in
//! another order. The explicit engine's tests compare the two on random models, and every
//! counterexample is replayed on `step.rs` before it is shown.

mod branching;
mod catalog;
mod conditions;
mod expand;
mod memo;
mod packed_reactions;
mod packing;
mod parts;
mod reactions;
mod stepper;
#[cfg(test)]
mod tests;
mod usage;

pub(crate) use catalog::{Catalog, PartId};
pub(crate) use memo::Memo;
pub(crate) use stepper::{Move, Origin, Stepper};
pub(crate) use usage::Usage;
