//! The memoised reactions of each object.

use std::ops::Range;
use std::sync::Arc;

use index_vec::IndexVec;

use super::catalog::{LocalId, PartId};
use super::memo::{Memo, ReadTracker};
use super::parts::Parts;
use crate::semantics::chance::uniform_weights;
use crate::semantics::concrete::reactions;
use crate::semantics::fault::Failure;
use crate::semantics::reaction::{Cause, Reaction};
use crate::semantics::state::ObjectState;
use crate::system::{ObjectId, System, TimerId};

/// Asks how an object in one of its states reacts to a timer or, without one, to its agenda.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(super) struct Request {
    pub object: ObjectId,
    pub part: PartId,
    pub timer: Option<TimerId>,
}

impl Request {
    /// What the object may react to.
    pub fn causes(self, parts: &mut Parts) -> Vec<Cause> {
        let chart = parts.catalog.system.chart(self.object);
        match self.timer {
            Some(timer) => vec![Cause::Timeout(timer)],
            None => parts.state(self.object, self.part).agenda(chart),
        }
    }
}

pub(super) struct CachedReaction {
    pub reaction: Reaction,
    /// Its probability among its alternatives, if free choices are made uniformly.
    pub weight: f64,
    pub accepted: Result<Accepted, Failure>,
    /// Whether it has been added to the stepper's `Usage`.
    pub is_used: bool,
}

/// An object that has accepted a reaction.
#[derive(Clone, Copy)]
pub(super) struct Accepted {
    /// Its part right after the accept. Under atomic RTC, that has committed already.
    pub part: PartId,
    /// The local state that the reaction commits.
    pub next: LocalId,
}

pub(super) struct ReactionCache<'a> {
    system: &'a System,
    /// Each result is a place in `ranges`.
    memos: IndexVec<ObjectId, Memo>,
    /// The places in `entries` of the reactions that answer one request.
    ranges: Vec<Range<u32>>,
    pub entries: Vec<CachedReaction>,
    /// See `Stepper::log_reads`.
    pub log: Option<Vec<usize>>,
}

impl<'a> ReactionCache<'a> {
    pub fn new(system: &'a System) -> Self {
        Self {
            system,
            memos: system.objects.iter().map(|_| Memo::default()).collect(),
            ranges: Vec::new(),
            entries: Vec::new(),
            log: None,
        }
    }

    /// The places in `entries` of the reactions, when each object has its state in `locals`.
    #[inline]
    pub fn look_up(
        &mut self,
        request: Request,
        parts: &mut Parts,
        locals: &[LocalId],
    ) -> Range<u32> {
        let function = self.function_number(request);
        let place = match self.memos[request.object].get(function, locals) {
            Some(place) => place,
            None => self.learn(request, parts, locals),
        };
        if let Some(log) = &mut self.log {
            self.memos[request.object].trace(function, locals, log);
        }
        self.ranges[place as usize].clone()
    }

    /// In the memo of an object, each part has a function for its agenda, and one for each timer.
    #[inline]
    fn function_number(&self, request: Request) -> usize {
        let functions_per_part = self.system.chart(request.object).timers.len() + 1;
        let within_part = request.timer.map_or(0, |timer| timer.index() + 1);
        request.part as usize * functions_per_part + within_part
    }

    /// Computes the reactions, and returns the place of their range.
    #[cold]
    fn learn(&mut self, request: Request, parts: &mut Parts, locals: &[LocalId]) -> u32 {
        let system = self.system;
        let object = request.object;
        let state = Arc::clone(parts.state(object, request.part));
        let causes = request.causes(parts);
        let tracker = ReadTracker::new(parts, locals);
        let mut found = Vec::new();
        for cause in causes {
            found.extend(reactions(system, object, &state.local, cause, &tracker));
        }

        // The object's own part has chosen the function already, so reading it needs no node.
        let mut reads = tracker.into_reads();
        reads.retain(|&other| other != object.index());
        let function = self.function_number(request);
        let place = self.ranges.len() as u32;
        self.memos[object].insert(function, &reads, locals, place);

        let first = self.entries.len() as u32;
        let weights = uniform_weights(system, object, &found);
        for (reaction, weight) in found.into_iter().zip(weights) {
            self.add(request, parts, reaction, weight);
        }
        self.ranges.push(first..self.entries.len() as u32);
        place
    }

    /// Adds an entry for one of the reactions that answer `request`, and returns its place.
    pub fn add(
        &mut self,
        request: Request,
        parts: &mut Parts,
        reaction: Reaction,
        weight: f64,
    ) -> u32 {
        let state = Arc::clone(parts.state(request.object, request.part));
        self.entries.push(CachedReaction {
            accepted: accept(parts, request.object, &state, &reaction),
            reaction,
            weight,
            is_used: false,
        });
        self.entries.len() as u32 - 1
    }

    #[inline]
    pub fn size(&self) -> usize {
        self.entries.len() + self.ranges.len()
    }

    pub fn clear(&mut self) {
        for memo in &mut self.memos {
            *memo = Memo::default();
        }
        self.ranges.clear();
        self.entries.clear();
    }
}

fn accept(
    parts: &mut Parts,
    object: ObjectId,
    before: &ObjectState,
    reaction: &Reaction,
) -> Result<Accepted, Failure> {
    let next = reaction.next_of(object)?;
    let mut after = before.clone();
    after.accept(reaction, next, parts.catalog.assumption.rtc.is_atomic());
    Ok(Accepted {
        part: parts.catalog.number(object, after),
        next: parts.number_local(object, next),
    })
}
