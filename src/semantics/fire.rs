//! What firing a transition does: exits, effects and entries, in their order.

use itertools::Itertools;

use super::reaction::{Halt, Reactor, UNBOUNDED};
use super::select::Chain;
use super::store::Store;
use super::{FaultKind, FaultSite, Happening};
use crate::system::*;

/// Choices may loop, so these stop a reaction that would never end.
const MAX_HAPPENINGS: usize = 1 << 17;
const MAX_NESTING: usize = 512;

/// How far out the transitions taken while entering have exited again. Entering stops up to there.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Escape {
    Terminated,
    ToDepth(usize),
    None,
}

impl Escape {
    pub fn is_terminated(self) -> bool {
        self == Self::Terminated
    }
}

/// Where an entry is heading. Regions that hold no target take their initial transition.
#[derive(Clone, Copy)]
struct Heading<'a> {
    targets: &'a [VertexId],
    /// How to go on from a pseudostate among the targets, if that is decided already.
    onward: &'a [TransitionId],
}

fn towards(targets: &[VertexId]) -> Heading<'_> {
    Heading { targets, onward: &[] }
}

impl<S: Store> Reactor<'_, S> {
    pub fn start(&mut self) -> Result<(), Halt> {
        for &region in &self.chart.top_regions {
            if self.enter_region(region, towards(&[]))?.is_terminated() {
                break;
            }
        }
        Ok(())
    }

    pub fn fire(&mut self, chain: &[TransitionId]) -> Result<Escape, Halt> {
        self.remember_ahead(chain);
        let escape = self.follow(chain.to_vec());
        for unexited in std::mem::take(&mut self.remembered) {
            self.forget(unexited);
        }
        escape
    }

    /// A chain exits in stages, but deep history must hold what was active before the first of them.
    fn remember_ahead(&mut self, chain: &[TransitionId]) {
        let chart = self.chart;

        let (Some(first), Some(outermost)) = (chart.transitions[chain[0]].scope, chart.reach_of(chain)) else {
            return;
        };
        for region in chart.enclosing_regions(first).skip(1) {
            if chart.regions[region].depth >= chart.regions[outermost].depth && chart.regions[region].memory.len() > 1 {
                self.remember(region);
                self.remembered.push(region);
            }
        }
    }

    fn follow(&mut self, mut chain: Chain) -> Result<Escape, Halt> {
        let chart = self.chart;
        let mut escape = Escape::None;
        loop {
            if self.record.happenings.len() > MAX_HAPPENINGS {
                return Err(UNBOUNDED.into());
            }
            let id = chain.remove(0);
            let (transition, target) = (&chart.transitions[id], &chart.vertices[chart.transitions[id].target]);
            self.leave(if target.joins { &target.incoming } else { std::slice::from_ref(&id) })?;
            let Some(scope) = transition.scope else { return Ok(escape) };
            escape = escape.min(Escape::ToDepth(chart.regions[scope].depth));
            let stays_between_states = match target.kind {
                VertexKind::ExitPoint(_) => true,
                VertexKind::Choice | VertexKind::Junction | VertexKind::Join => target.region == scope,
                _ => false,
            };
            if !stays_between_states {
                return Ok(
                    escape.min(self.enter_region(scope, Heading { targets: &[transition.target], onward: &chain })?)
                );
            }
            if chain.is_empty() {
                chain = self.decide(transition.target, &target.outgoing)?;
            }
        }
    }

    /// Exits the scopes of transitions that fire as one, and runs their effects.
    fn leave(&mut self, together: &[TransitionId]) -> Result<(), Halt> {
        for scope in together.iter().filter_map(|&id| self.chart.transitions[id].scope).dedup() {
            self.exit_region(scope)?;
        }
        for &id in together {
            self.record.happenings.push(Happening::Fired(id));
            self.chart.transitions[id].effect.map_or(Ok(()), |effect| self.run(effect))?;
        }
        Ok(())
    }

    fn exit_region(&mut self, id: RegionId) -> Result<(), Halt> {
        let (chart, region) = (self.chart, &self.chart.regions[id]);
        if region.exits_silently && self.store.known(region.slot).is_none() {
            self.clear(id);
            return Ok(());
        }
        let Some(state) = self.state_in(id, region.slot) else { return Ok(()) };
        let vertex = &chart.vertices[state];
        match self.remembered.iter().position(|&done| done == id) {
            Some(place) => drop(self.remembered.remove(place)),
            None if vertex.kind != VertexKind::Final => self.remember(id),
            None => {}
        }
        vertex.regions.iter().try_for_each(|&inner| self.exit_region(inner))?;
        self.record.happenings.push(Happening::Exited(state));
        vertex.exit.map_or(Ok(()), |action| self.run(action))?;
        self.store.set(region.slot, INACTIVE);
        vertex.pending.into_iter().for_each(|slot| self.store.set(slot, 0));
        if !vertex.deferred.is_empty() {
            self.store.recall();
        }
        Ok(())
    }

    fn remember(&mut self, region: RegionId) {
        for &(of, memory) in &self.chart.regions[region].memory {
            self.store.copy(self.chart.regions[of].slot, memory);
        }
    }

    fn forget(&mut self, region: RegionId) {
        self.chart.regions[region].memory.iter().for_each(|&(_, memory)| self.store.set(memory, INACTIVE));
    }

    /// Deactivates all within a region, without running anything.
    fn clear(&mut self, region: RegionId) {
        let chart = self.chart;
        for region in chart.regions_within(region).into_iter().map(|id| &chart.regions[id]) {
            self.store.set(region.slot, INACTIVE);
            region
                .states
                .iter()
                .filter_map(|&state| chart.vertices[state].pending)
                .for_each(|slot| self.store.set(slot, 0));
        }
    }

    fn enter_region(&mut self, id: RegionId, heading: Heading) -> Result<Escape, Halt> {
        self.nesting += 1;
        if self.nesting > MAX_NESTING {
            return Err(UNBOUNDED.into());
        }
        let chart = self.chart;
        let inside =
            heading.targets.iter().find(|&&target| chart.region_contains(id, target)).map(|&target| {
                match chart.vertices[target].kind {
                    VertexKind::EntryPoint(state) => state,
                    _ => target,
                }
            });
        let child =
            inside.and_then(|target| chart.ancestry(target).find(|&vertex| chart.vertices[vertex].region == id));
        let escape = match child {
            None => self.take_initial(id),
            Some(state) if chart.vertices[state].kind.is_state() => self.enter_state(state, heading),
            Some(pseudostate) => self.arrive(pseudostate, heading.onward),
        };
        self.nesting -= 1;
        escape
    }

    fn take_initial(&mut self, region: RegionId) -> Result<Escape, Halt> {
        let initial = self.chart.regions[region].initial.ok_or(FaultKind::Stuck.at(FaultSite::Region(region)))?;
        self.arrive(initial, &[])
    }

    fn enter_state(&mut self, state: VertexId, heading: Heading) -> Result<Escape, Halt> {
        let (chart, vertex) = (self.chart, &self.chart.vertices[state]);
        let home = &chart.regions[vertex.region];
        self.forget(vertex.region);
        self.store.set(home.slot, vertex.code);
        self.record.happenings.push(Happening::Entered(state));
        vertex.entry.iter().try_for_each(|&action| self.run(action))?;

        let Heading { targets, onward } = heading;
        let point =
            targets.iter().copied().find(|&target| chart.vertices[target].kind == VertexKind::EntryPoint(state));
        let holder = |way: TransitionId| chart.region_holding(state, chart.transitions[way].target);
        let (ways, are_open) = match point {
            Some(point) if onward.is_empty() => self.ways_from(point, holder)?,
            Some(_) => (vec![onward[0]], false),
            None => Default::default(),
        };
        // `None` stands for ways from the entry point that lead straight out again.
        for region in std::iter::once(None).chain(vertex.regions.iter().copied().map(Some)) {
            let ways = ways.iter().copied().filter(|&way| holder(way) == region).collect_vec();
            let escape = match (point.filter(|_| !ways.is_empty()), region) {
                (Some(point), _) if are_open => self.decide_among(point, ways).and_then(|chain| self.follow(chain))?,
                (Some(point), _) => self.go_on(point, &ways, onward)?,
                (None, Some(region)) => self.enter_region(region, heading)?,
                (None, None) => Escape::None,
            };
            if escape <= Escape::ToDepth(home.depth) {
                return Ok(escape);
            }
        }
        self.complete(state);
        Ok(Escape::None)
    }

    /// The ways from an entry point that are still in question, and whether their guards have been found true.
    ///
    /// Each region decides among its own ways, but one that leads straight out again competes with all of them.
    fn ways_from(
        &mut self,
        point: VertexId,
        holder: impl Fn(TransitionId) -> Option<RegionId>,
    ) -> Result<(Vec<TransitionId>, bool), Halt> {
        let all = &self.chart.vertices[point].outgoing;
        if all.iter().map(|&way| holder(way).is_some()).all_equal() {
            return Ok((all.clone(), false));
        }
        let (inward, outward): (Vec<_>, Vec<_>) =
            self.open_branches(all)?.into_iter().partition(|&way| holder(way).is_some());
        let mut options = [inward, outward].into_iter().filter(|ways| !ways.is_empty()).collect_vec();
        if options.is_empty() {
            return Err(FaultKind::Stuck.at(FaultSite::Vertex(point)).into());
        }
        Ok((options.swap_remove(self.choose(options.len())?), true))
    }

    fn complete(&mut self, entered: VertexId) {
        let vertex = &self.chart.vertices[entered];
        vertex
            .pending
            .filter(|_| self.chart.reacts_to_entry(entered))
            .into_iter()
            .for_each(|slot| self.store.set(slot, 1));
        let completed = match vertex.kind {
            VertexKind::Final => self.chart.parent(entered),
            _ => vertex.regions.is_empty().then_some(entered),
        };
        if let Some(state) = completed
            && let Some(slot) = self.chart.vertices[state].pending
            && self.is_complete(state)
        {
            self.store.set(slot, 1);
        }
    }

    /// Follows `onward` if that was decided beforehand, and otherwise one of `branches`.
    fn go_on(&mut self, vertex: VertexId, branches: &[TransitionId], onward: &[TransitionId]) -> Result<Escape, Halt> {
        let chain = if onward.is_empty() { self.decide(vertex, branches)? } else { onward.to_vec() };
        self.follow(chain)
    }

    fn arrive(&mut self, pseudostate: VertexId, onward: &[TransitionId]) -> Result<Escape, Halt> {
        let (chart, vertex) = (self.chart, &self.chart.vertices[pseudostate]);
        match vertex.kind {
            VertexKind::History { deep } => self.restore(pseudostate, deep),
            VertexKind::Fork => {
                self.leave(&vertex.outgoing)?;
                let targets = vertex.outgoing.iter().map(|&id| chart.transitions[id].target).collect_vec();
                let scope = chart.transitions[vertex.outgoing[0]].scope.unwrap_or(vertex.region);
                Ok(self.enter_region(scope, towards(&targets))?.min(Escape::ToDepth(chart.regions[scope].depth)))
            }
            VertexKind::Terminate => {
                chart.top_regions.iter().for_each(|&region| self.clear(region));
                self.store.recall();
                self.record.happenings.push(Happening::Terminated);
                Ok(Escape::Terminated)
            }
            _ => self.go_on(pseudostate, &vertex.outgoing, onward),
        }
    }

    fn restore(&mut self, history: VertexId, deep: bool) -> Result<Escape, Halt> {
        let (chart, vertex) = (self.chart, &self.chart.vertices[history]);
        let mut remembered = Vec::new();
        for &(of, memory) in chart.regions[vertex.region].memory.iter().take(if deep { usize::MAX } else { 1 }) {
            if of == vertex.region || chart.regions[of].parent.is_some_and(|parent| remembered.contains(&parent)) {
                remembered.extend(self.state_in(of, memory));
            }
        }
        if !remembered.is_empty() {
            self.enter_region(vertex.region, towards(&remembered))
        } else if vertex.outgoing.is_empty() {
            self.take_initial(vertex.region)
        } else {
            self.go_on(history, &vertex.outgoing, &[])
        }
    }
}
