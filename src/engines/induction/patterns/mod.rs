//! Guesses at lemmas that are about a kind of object, and so carry over to all objects of that kind.
//!
//! The *surroundings* of an object are its own state, and a summary of the objects in each of its roles and
//! of those that have it in one of theirs: which of their states occur there, once or more often
//! (`surroundings`). Objects are of one *kind* if they have the same class, constants and roles, and so do
//! their single partners. Each kind has a table of all the surroundings that the samples show for any of its
//! objects (`table`). So a station that no walk has reached is known through the others.
//!
//! If the solver comes up with surroundings of which a few *traits* are in no row of the table together, those
//! traits make a *pattern*, such as "it is cleared, and one of its tracks is unlocked". The pattern gives a
//! lemma for each object of the kind (`guesser`). All of this is guesswork: the prover checks each lemma.
//!
//! Finding invariants on samples, and generalising them by symmetry, follows Ernst and others, "Dynamically
//! discovering likely program invariants", 2001, and Goel and Sakallah, "On symmetry and quantification", 2021.

mod guesser;
mod pages;
mod surroundings;
mod table;

pub(super) use guesser::{CONVINCING, Guesser, Pattern};
pub(super) use surroundings::Reach;
