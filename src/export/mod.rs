//! Translations for other tools, all with one table of names.
//!
//! Promela, JANI and Modest are written from the transition system; the last two by way of
//! `program`, which spells out its queues. mCRL2 and the Petri net model pools in their own terms,
//! and are written from the rule table. `aiger` writes the circuit of a step. All six start from a [`Ground`]. `aut` lists the explored
//! state space, and `diagrams` draws the model itself.

mod aiger;
mod aut;
mod diagrams;
mod error;
mod escape;
mod ground;
mod jani;
mod mcrl2;
mod modest;
mod names;
mod net;
mod program;
mod promela;
mod syntax;
mod templates;
#[cfg(test)]
mod tests;
mod variables;

pub(crate) use aiger::aiger;
pub(crate) use aut::{Detail, aut};
pub(crate) use diagrams::{dot, plantuml};
pub(crate) use escape::plantuml_escape;
pub(crate) use ground::Ground;
pub(crate) use jani::jani;
pub(crate) use mcrl2::mcrl2;
pub(crate) use modest::modest;
pub(crate) use net::{net_drawing, pnml};
pub(crate) use promela::promela;
pub(crate) use templates::Templates;
