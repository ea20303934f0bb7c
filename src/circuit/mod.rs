//! The transition system as Boolean circuits, for a SAT solver or an outside checker.
//!
//! A state is a row of *state bits*, laid out by a `Layout`. They are the first inputs of every
//! circuit. Further inputs make the choices that the model leaves open. There are two grains:
//!
//! - `step`: one step of the step function, under any assumption. It is exact.
//! - `response`: under global RTC, all the steps from one stable state to the next, with the
//!   conditions under which their order cannot matter.

mod aiger;
mod cells;
mod describe;
mod dimacs;
mod gates;
mod layout;
mod number;
mod response;
mod sequential;
mod state;
mod step;
#[cfg(test)]
mod tests;
mod value;

pub(crate) use aiger::Aiger;
pub(crate) use cells::{Cell, CellKey, CellValue};
pub(crate) use describe::Phrase;
pub(crate) use dimacs::dimacs;
pub(crate) use gates::{Circuit, Copies, Lit};
pub(crate) use layout::{Grain, Layout};
pub(crate) use response::{Origin, Responder};
pub(crate) use sequential::Sequential;
pub(crate) use state::SymbolicState;
pub(crate) use step::{hazards, step};
