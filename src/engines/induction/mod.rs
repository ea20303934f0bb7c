//! The induction engine: a proof by lemmas that every step keeps true, with no search of the states.
//!
//! # How it works
//!
//! A *lemma* says that a few things never hold together, such as "this route is cleared, and one of its
//! points is moving". The engine starts with none, and asks a SAT solver for a state that meets all lemmas
//! and from which a step leads to a violation, or breaks a lemma. Such a state is a *counterexample to
//! induction* (`visit`). It is compared with a sample of states that random walks have really reached, and
//! one of these follows (`repair`):
//!
//! - Around some object it shows a *pattern* that no sample shows around any object of that kind. The pattern
//!   gives a lemma for each of those objects (`patterns`). So the number of guesses does not grow with the
//!   layout.
//! - It fits no pattern, and breaks a lemma that was guessed so. That lemma is dropped.
//! - A sample has the facts that matter for the step. The step is really taken from there, which gives a real
//!   violation, or a new sample that refutes the lemma.
//! - In later rounds (`tactic`), a few of those facts that no sample has together become a lemma
//!   (`generalise`). That is slow, but needs no regularity in the model.
//!
//! This is Houdini (Flanagan and Leino, "Houdini, an annotation assistant for ESC/Java", 2001), with
//! candidates made on demand as in IC3 (Bradley, "SAT-based model checking without unrolling", 2011).
//! Where IC3 generalises by further SAT queries, this consults the samples, which costs far less. Reachable
//! states refute lemmas as in Quip (Gurfinkel and Ivrii, "Pushing to the top", 2015). After a round that
//! leaves something open, the walks go on for twice as long.
//!
//! # Why it never gives a wrong "holds"
//!
//! The samples only guide it. It answers `Unreachable` when these three hold for the lemmas that are left:
//!
//! 1. The initial states meet them all, since those are samples, and a lemma that a sample breaks is dropped.
//! 2. From any state that meets them, every step leads to one that does. The steps are divided into
//!    *parts*, and the solver has shown it for each part. A part is checked again whenever a lemma that
//!    it may have relied on is dropped (`progress`).
//! 3. From any state that meets them, no step reaches the goal, and none overflows a pool.
//!
//! By induction, no reachable state is a violation. A pool has as many places in the circuit as the samples
//! need, and 3 proves that to be enough.
//!
//! Under global RTC it first tries whole responses as its steps, which need far fewer lemmas. Then 3 also
//! asks that each response ends, that none of its steps fails, and that their order cannot matter; see
//! `circuit::response`. If one of those cannot be shown, it starts again on single steps.

mod certificate;
mod check;
mod column;
mod generalise;
mod lemmas;
mod parts;
mod patterns;
mod progress;
mod prover;
mod question;
mod repair;
mod samples;
mod solver;
mod tactic;
#[cfg(test)]
mod tests;
mod visit;
mod wording;

pub(super) use check::Induction;
