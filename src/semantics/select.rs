//! Which transitions an event fires.

use itertools::Itertools;
use num_traits::Signed;

use super::fire::Escape;
use super::reaction::{Halt, Reactor};
use super::store::Store;
use super::{Cause, Decision, FaultKind, FaultSite, Happening};
use crate::system::*;

/// Transitions that follow each other through junctions and the like, all with true guards.
pub(super) type Chain = Vec<TransitionId>;

impl<S: Store> Reactor<'_, S> {
    pub fn react(&mut self, cause: Cause) -> Result<(), Halt> {
        let chart = self.chart;
        match cause {
            Cause::Start => self.start(),
            Cause::Completion(state) => {
                let vertex = &chart.vertices[state];
                vertex.pending.into_iter().for_each(|slot| self.store.set(slot, 0));
                let has = |id: TransitionId, trigger| chart.transitions[id].triggers.contains(&trigger);
                let is_complete = !chart.reacts_to_entry(state) || self.is_complete(state);
                let is_triggered =
                    |&id: &TransitionId| has(id, Trigger::Entry) || (is_complete && has(id, Trigger::Completion));
                let enabled = self.enabled(vertex.outgoing.iter().copied().filter(is_triggered))?;
                if enabled.is_empty() { Ok(()) } else { self.fire_one(&enabled) }
            }
            Cause::Timeout(timer) => {
                let enabled = self.enabled([chart.timers[timer].transition])?;
                if enabled.is_empty() { Err(Halt::Void) } else { self.fire_one(&enabled) }
            }
            Cause::Event(Event::Change(condition)) => {
                let enabled = self.enabled(chart.conditions[condition].transitions.iter().copied().dedup())?;
                self.fire_conflict_free(enabled)
            }
            Cause::Event(Event::Signal(signal)) | Cause::Recalled(signal) => self.dispatch(signal),
        }
    }

    fn dispatch(&mut self, signal: SignalId) -> Result<(), Halt> {
        let (chart, signals) = (self.chart, &self.system.signals);
        let lineage = &signals.kinds[signals[signal].kind].lineage;
        let named = lineage.iter().filter_map(|kind| chart.by_signal.get(kind)).flatten().copied().collect_vec();
        let source = |id: TransitionId| chart.transitions[id].source;
        let unnamed = chart.on_any_signal.iter().filter(|&&any| named.iter().all(|&id| source(id) != source(any)));
        let mut enabled = self.enabled(named.iter().chain(unnamed).copied().sorted().dedup())?;

        let defers = |&state: &VertexId| chart.vertices[state].deferred.iter().any(|kind| lineage.contains(kind));
        let deferring =
            chart.deferring.iter().copied().filter(defers).filter(|&state| self.is_active(state)).collect_vec();
        enabled.retain(|chain| !deferring.iter().any(|&state| lies_within_a_source(chart, state, chain[0])));
        if enabled.is_empty() && !deferring.is_empty() {
            self.record.happenings.push(Happening::Deferred);
            return Ok(self.store.defer(signal).map_err(|kind| kind.at(FaultSite::Deferred))?);
        }
        self.fire_conflict_free(enabled)
    }

    fn enabled(&mut self, triggered: impl IntoIterator<Item = TransitionId>) -> Result<Vec<Chain>, Halt> {
        let mut chains = Vec::new();
        for id in triggered {
            if self.is_active(self.chart.transitions[id].source)
                && self.partners_are_ready(id)?
                && self.guard_holds(id)?
            {
                self.extend(&mut vec![id], &mut chains)?;
            }
        }
        Ok(chains)
    }

    /// Whether the other transitions into the same join, if there is one, can fire too.
    fn partners_are_ready(&mut self, id: TransitionId) -> Result<bool, Halt> {
        let target = &self.chart.vertices[self.chart.transitions[id].target];
        for &other in target.incoming.iter().filter(|&&other| target.joins && other != id) {
            let partner = &self.chart.transitions[other];
            let waits_for_completion = partner.triggers.contains(&Trigger::Completion);
            if !self.is_active(partner.source)
                || (waits_for_completion && !self.is_complete(partner.source))
                || !self.guard_holds(other)?
            {
                return Ok(false);
            }
        }
        Ok(true)
    }

    fn guard_holds(&mut self, id: TransitionId) -> Result<bool, Halt> {
        Ok(match &self.object.guards[id] {
            Guard::Holds(condition) => self.store.test(condition).map_err(|kind| kind.at(FaultSite::Guard(id)))?,
            Guard::Else => false,
            Guard::Probability(probability) => probability.is_positive(),
            Guard::Opaque => {
                let guess = self.choose(2)? == 0;
                self.record.happenings.push(Happening::Guessed(id, guess));
                guess
            }
        })
    }

    pub fn open_branches(&mut self, branches: &[TransitionId]) -> Result<Vec<TransitionId>, Halt> {
        let mut open = Vec::new();
        for &id in branches {
            if self.guard_holds(id)? {
                open.push(id);
            }
        }
        if open.is_empty() {
            open.extend(branches.iter().filter(|&&id| matches!(self.object.guards[id], Guard::Else)));
        }
        Ok(open)
    }

    /// Adds to `chains` every way in which `chain` goes on to a state, or to a pseudostate that decides later.
    fn extend(&mut self, chain: &mut Chain, chains: &mut Vec<Chain>) -> Result<(), Halt> {
        let end = self.chart.transitions[chain[chain.len() - 1]].target;
        if !self.chart.is_static_branch(end) {
            chains.push(chain.clone());
            return Ok(());
        }
        for next in self.open_branches(&self.chart.vertices[end].outgoing)? {
            chain.push(next);
            self.extend(chain, chains)?;
            chain.pop();
        }
        Ok(())
    }

    /// Decides, in the middle of a reaction, by which of `branches` to leave `vertex`.
    pub fn decide(&mut self, vertex: VertexId, branches: &[TransitionId]) -> Result<Chain, Halt> {
        let open = self.open_branches(branches)?;
        self.decide_among(vertex, open)
    }

    /// The same, for branches whose guards have been found true.
    pub fn decide_among(&mut self, vertex: VertexId, mut open: Vec<TransitionId>) -> Result<Chain, Halt> {
        if open.len() > 1 && matches!(self.object.guards[open[0]], Guard::Probability(_)) {
            open = vec![open[self.branch_on_trail(open.len())?]];
            self.record.decisions.push(Decision::Drawn(open[0]));
        }
        let mut chains = Vec::new();
        for first in open {
            self.extend(&mut vec![first], &mut chains)?;
        }
        if chains.is_empty() {
            return Err(FaultKind::Stuck.at(FaultSite::Vertex(vertex)).into());
        }
        Ok(chains.swap_remove(self.choose(chains.len())?))
    }

    fn fire_one(&mut self, enabled: &[Chain]) -> Result<(), Halt> {
        let taken = self.choose(enabled.len())?;
        self.fire(&enabled[taken]).map(drop)
    }

    /// Drops the transitions that an inner one overrides, and fires one maximal conflict-free set of the rest.
    fn fire_conflict_free(&mut self, enabled: Vec<Chain>) -> Result<(), Halt> {
        let chart = self.chart;
        let source = |chain: &Chain| chart.transitions[chain[0]].source;
        let candidates = not_overridden(chart, &enabled);
        let would_exit = |chain: &Chain, other: &Chain| {
            let mut exited = chart.reach_of(chain).into_iter().chain(joined_scopes(chart, chain[0]));
            exited.any(|region| chart.region_contains(region, source(other)))
        };
        let conflict = |a: &Chain, b: &Chain| source(a) == source(b) || would_exit(a, b) || would_exit(b, a);

        let (mut taken, mut passed): (Vec<&Chain>, Vec<&Chain>) = (Vec::new(), Vec::new());
        for (index, &chain) in candidates.iter().enumerate() {
            let is_free = |chain: &Chain| !taken.iter().any(|other| conflict(chain, other));
            if is_free(chain) {
                let has_rival = candidates[index + 1..].iter().any(|later| conflict(chain, later) && is_free(later));
                if has_rival && self.choose(2)? == 1 { passed.push(chain) } else { taken.push(chain) }
            }
        }
        if passed.iter().any(|chain| !taken.iter().any(|other| conflict(chain, other))) {
            return Err(Halt::Void);
        }
        // An initial transition can lead out of its region, and so exit more than any conflict foresaw.
        let mut exited = Vec::new();
        for chain in taken {
            if exited.iter().any(|&region| chart.region_contains(region, source(chain))) {
                continue;
            }
            match self.fire(chain)? {
                Escape::Terminated => break,
                Escape::ToDepth(depth) => {
                    let mut around = chart.enclosing_regions(chart.vertices[source(chain)].region);
                    exited.extend(around.find(|&region| chart.regions[region].depth == depth));
                }
                Escape::None => {}
            }
        }
        Ok(())
    }
}

fn not_overridden<'c>(chart: &Chart, enabled: &'c [Chain]) -> Vec<&'c Chain> {
    let overrides = |inner: &Chain, outer: &Chain| {
        all_sources(chart, inner[0]).any(|source| lies_within_a_source(chart, source, outer[0]))
    };
    let has_join = enabled.iter().any(|chain| all_sources(chart, chain[0]).count() > 1);
    // Joins can override each other in a circle, and then none of them yields.
    let leads_back = |from: &'c Chain, to: &Chain| {
        let mut reached = vec![from];
        while let Some(next) =
            enabled.iter().find(|next| !reached.contains(next) && reached.iter().any(|chain| overrides(chain, next)))
        {
            reached.push(next);
        }
        reached.contains(&to)
    };
    let yields = |outer: &'c Chain| {
        enabled.iter().any(|inner| overrides(inner, outer) && !(has_join && leads_back(outer, inner)))
    };
    enabled.iter().filter(|chain| !yields(chain)).collect()
}

fn lies_within_a_source(chart: &Chart, state: VertexId, id: TransitionId) -> bool {
    all_sources(chart, id).any(|source| chart.strictly_contains(source, state))
}

/// The source of `id`, and those of the transitions that fire with it into a join.
fn all_sources(chart: &Chart, id: TransitionId) -> impl Iterator<Item = VertexId> {
    let target = &chart.vertices[chart.transitions[id].target];
    target.incoming.iter().copied().filter(|_| target.joins).chain([id]).map(|id| chart.transitions[id].source)
}

/// The scopes of all the transitions that fire with `id` into a join.
fn joined_scopes(chart: &Chart, id: TransitionId) -> impl Iterator<Item = RegionId> {
    let target = &chart.vertices[chart.transitions[id].target];
    target.incoming.iter().filter(|_| target.joins).filter_map(|&other| chart.transitions[other].scope)
}
