//! The explicit engine: an exact breadth-first search on all cores.
//!
//! A state is a vector of numbers: one for the state of each object, and one for the trace monitors
//! if there are any. [`tree`] folds that vector into a 64-bit key, and [`visited`] stores the keys.
//! [`search`] expands one layer at a time, with a [`worker`] on each thread. Afterwards, [`settle`]
//! looks for runs that never become stable, [`retrace`] finds shortest paths to what was
//! discovered, and [`check`] replays each path on the plain step function before it is reported.
//!
//! An object with very many states is *packed*: most of its slots become further positions of the
//! vector. [`oversize`] decides which objects those are.
//!
//! [`reduced`] is a variant for `check` that stores only stable states.
//!
//! # Why the search is exact
//!
//! A new state must never be taken for one that was visited. From a state to the word that is
//! stored, each of the three steps is one-to-one:
//!
//! 1. The catalogue numbers the states of each object, and compares them in full to do so. The
//!    words of a packed object have a field for each slot, wide enough for all its values.
//! 2. Tree compression numbers tuples of those numbers, and compares them in full too. A key can be
//!    unfolded into its vector again. If a table runs out of numbers, the search stops as
//!    incomplete.
//! 3. The visited set stores all 64 bits of a key, scrambled by a bijection.
//!
//! So a hash only says where in a table to look first. Fingerprints never identify a state: they
//! only choose among counterexamples that are equally short.
//!
//! # Why results do not depend on the number of threads
//!
//! Numbers and keys go to whichever thread asks first, so they differ from run to run, and so does
//! the order within a layer. No result depends on either:
//!
//! - A layer is finished before the next begins. So it is the set of states at one distance from
//!   the start, whichever thread found each of them.
//! - Which goals are still sought, and whether to stop early, changes only between layers. A layer
//!   is inspected to its end even if `--max-states` is passed on the way.
//! - Where several states of a layer would serve, as the end of a trace or as a predecessor on it,
//!   the one with the least fingerprint is taken. That is a hash of its content, not of its
//!   numbers. Should two such hashes collide, the trace shown could vary, but not its length or the
//!   verdict.
//!
//! Only the limits on time and memory, and an interrupt, cut a layer short.

mod check;
mod discovery;
mod explore;
mod fold_cache;
mod interner;
mod oversize;
mod question;
mod reduced;
mod responder;
mod response;
mod retrace;
mod search;
mod settle;
mod space;
#[cfg(test)]
mod tests;
mod tree;
mod visited;
mod worker;

pub(crate) use check::Explicit;
pub(crate) use explore::pool_sizes;
