//! Translations for other tools. All are written from `semantics::rules`, with one table of names.

mod aut;
mod diagrams;
mod error;
mod ground;
mod mcrl2;
mod names;
mod promela;
mod syntax;
mod templates;
#[cfg(test)]
mod tests;

pub(crate) use aut::aut;
pub(crate) use diagrams::{dot, plantuml};
pub(crate) use ground::Ground;
pub(crate) use mcrl2::mcrl2;
pub(crate) use promela::promela;
pub(crate) use templates::Templates;
