//! Translations for other tools. All are written from `semantics::rules`, with one table of names.

mod aut;
mod commands;
mod diagrams;
mod error;
mod ground;
mod jani;
mod mcrl2;
mod minimise;
mod modest;
mod names;
mod net;
mod promela;
mod syntax;
mod templates;
#[cfg(test)]
mod tests;

pub(crate) use aut::{Detail, aut};
pub(crate) use diagrams::{dot, plantuml, plantuml_escape};
pub(crate) use ground::Ground;
pub(crate) use jani::jani;
pub(crate) use mcrl2::mcrl2;
pub(crate) use modest::modest;
pub(crate) use net::{net_drawing, pnml};
pub(crate) use promela::promela;
pub(crate) use templates::Templates;
