//! A search for errors and witnesses by guided random walks. It proves nothing.
//!
//! In a large layout, a walk that picks its inputs uniformly gets nowhere: nearly all are discarded, and it
//! cancels a route as often as it sets one. Four things guide it here, and none of them knows the model.
//!
//! - It gives stimuli that have an effect, and draws their kind first (`swarm`).
//! - Each walk favours some kinds of stimulus and leaves others out, and stays in one part of the layout.
//!   That is swarm testing (Groce, Zhang, Eide, Chen and Regehr, "Swarm testing", 2012).
//! - A state is kept in an archive if it is *novel*: it shows some related objects in a combination that
//!   was not seen before (Lipovetzky and Geffner, "Width and serialization of classical planning
//!   problems", 2012). It counts for more if no other objects of those classes have shown that either.
//! - Walks start from the archived states whose combinations have stayed rarest (Ecoffet and others,
//!   "First return, then explore", 2021).
//!
//! Every step is one of the memoised step function, so all that a walk finds is real. The way to it is
//! shortened, and replayed like any other trace. The seed is fixed, and the effort is counted in steps,
//! so every run goes the same way.
//!
//! The archive also serves the induction engine, as its sample of the reachable states.

mod archive;
mod explorer;
mod frontier;
mod habits;
mod novelty;
mod probe;
mod runner;
mod shorten;
mod swarm;

pub(super) use explorer::Explorer;
pub(super) use runner::Snapshot;
pub(super) use swarm::kind_of;
