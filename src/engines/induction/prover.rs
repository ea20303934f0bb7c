//! Makes and drops lemmas until every part keeps them all and meets its obligations.

use std::collections::BTreeSet;
use std::sync::Arc;

use fixedbitset::FixedBitSet;
use itertools::Itertools;

use super::lemmas::Lemmas;
use super::parts::{Obligation, Part, PartCircuit, Problem};
use super::patterns::Guesser;
use super::progress::Progress;
use super::samples::{PoolTooSmall, Samples};
use super::tactic::Tactic;
use super::visit::{Aim, Visit};
use crate::circuit::Origin;
use crate::engines::walk::{Explorer, kind_of};
use crate::limits::{Stop, Watchdog, share_out};
use crate::semantics::cached::Catalog;

/// This many parts are checked side by side. It is fixed, so that the course of a proof is too.
const PARTS_PER_GROUP: usize = 64;

/// Why a proof ends without a result.
#[derive(Debug)]
pub(super) enum Abort {
    Stopped(Stop),
    PoolTooSmall,
    /// A premise of the circuits is false in a reachable state.
    PremiseFails,
    /// The tactic has no lemma for a premise, or its queries are used up.
    GivenUp,
    /// Some part goes beyond `Problem::max_hardness`.
    TooHard,
}

impl From<Stop> for Abort {
    fn from(stop: Stop) -> Self {
        match stop {
            Stop::Effort => Self::TooHard,
            _ => Self::Stopped(stop),
        }
    }
}

impl From<PoolTooSmall> for Abort {
    fn from(_: PoolTooSmall) -> Self {
        Self::PoolTooSmall
    }
}

/// How the visit of a part goes on.
#[derive(PartialEq)]
pub(super) enum Sequel {
    Continue,
    /// The visit ends, and what it has not recorded is shown anew.
    StartAfresh,
}

/// Says whether an obligation still has to be proved, given what the walks have found.
pub(super) type IsOpen<'a> = &'a dyn Fn(Obligation, &Explorer) -> bool;

pub(super) struct Prover<'p, 'a> {
    pub problem: &'p Problem<'p>,
    pub explorer: &'p mut Explorer<'a>,
    pub watchdog: &'p Watchdog,
    pub samples: Samples<'p>,
    /// The first sample.
    pub usual: Arc<FixedBitSet>,
    pub tactic: Tactic,
    pub guesser: Guesser<'p>,
    pub lemmas: Lemmas,
    pub parts: Vec<Progress>,
    /// The parts that are brought up to date first: one of each kind, and those that have needed new lemmas.
    leading: Vec<usize>,
    /// The obligations for which the tactic has found no lemma.
    pub given_up: BTreeSet<Obligation>,
}

impl<'p, 'a> Prover<'p, 'a> {
    pub fn new(
        problem: &'p Problem<'p>,
        catalog: &'p Catalog<'p>,
        explorer: &'p mut Explorer<'a>,
        watchdog: &'p Watchdog,
        tactic: Tactic,
    ) -> Result<Self, Abort> {
        let mut samples = Samples::new(catalog, problem);
        samples.catch_up(explorer)?;
        // With no sample, even the empty set of facts would look unreachable.
        let first = samples.find(&[]).ok_or(Abort::PremiseFails)?;
        let usual = samples.prober.encode(&explorer.entries[first].snapshot)?;
        let usual = Arc::new(usual.clone());
        let lemmas = Lemmas::new(problem);
        let circuits = in_parallel(watchdog, &problem.parts, |part| {
            build(problem, part, 0, watchdog)
        });
        let mut parts = Vec::new();
        for circuit in circuits {
            parts.push(Progress::new(Arc::new(circuit?), 0, &lemmas));
        }
        let guesser = Guesser::new(problem, tactic.reach);
        Ok(Self {
            leading: one_of_each_kind(problem, &guesser),
            problem,
            explorer,
            watchdog,
            samples,
            usual,
            tactic,
            guesser,
            lemmas,
            parts,
            given_up: BTreeSet::new(),
        })
    }

    /// Goes on with another tactic, and forgets what the last one gave up.
    pub fn adopt(&mut self, tactic: Tactic) {
        self.tactic = tactic;
        self.guesser = Guesser::new(self.problem, tactic.reach);
    }

    /// Makes the lemmas inductive. They then imply that no obligation is broken that is still open, but for
    /// those that it returns. After `Abort::GivenUp` there are no lemmas.
    pub fn prove(&mut self, is_open: IsOpen) -> Result<BTreeSet<Obligation>, Abort> {
        let outcome = self.make_inductive(is_open);
        let given_up = std::mem::take(&mut self.given_up);
        if let Err(Abort::GivenUp) = outcome {
            self.lemmas = Lemmas::new(self.problem);
            self.leading = one_of_each_kind(self.problem, &self.guesser);
            for part in &mut self.parts {
                part.start_afresh(&self.lemmas);
            }
        }
        outcome.map(|()| given_up)
    }

    fn make_inductive(&mut self, is_open: IsOpen) -> Result<(), Abort> {
        self.take_new_samples()?;
        loop {
            self.settle_leading_parts(is_open)?;
            self.sweep(is_open)?;
            // No guess contradicts a sample, but the proof must not depend on that.
            let initial = 0..self.problem.model.starts.len();
            for lemma in self.lemmas.refuted_by(&self.samples, initial) {
                self.lemmas.drop(lemma);
            }
            for part in &mut self.parts {
                part.withdraw_if_unfounded(&self.lemmas);
            }
            if (0..self.parts.len()).all(|place| !self.has_work(place, is_open)) {
                return Ok(());
            }
        }
    }

    pub fn is_wanted(&self, aim: Aim, is_open: IsOpen) -> bool {
        match aim {
            Aim::Keep(lemma) => self.lemmas.all[lemma].is_alive,
            Aim::Avoid(obligation) => {
                !self.given_up.contains(&obligation) && is_open(obligation, self.explorer)
            }
        }
    }

    fn has_work(&self, place: usize, is_open: IsOpen) -> bool {
        let is_wanted = |obligation| self.is_wanted(Aim::Avoid(obligation), is_open);
        let batch = self.parts[place].next_batch(&self.lemmas, is_wanted);
        batch.is_some()
    }

    /// Most lemmas are found here, before any time is spent on the many parts that are alike.
    fn settle_leading_parts(&mut self, is_open: IsOpen) -> Result<(), Abort> {
        loop {
            let changes = self.lemmas.changes();
            for group in self.leading.clone().chunks(PARTS_PER_GROUP / 4) {
                self.bring_up_to_date(group, is_open)?;
            }
            // Looking for proofs that have lost their ground is left until nothing else is to do.
            if self.lemmas.changes() == changes {
                let mut has_withdrawn = false;
                for &place in &self.leading {
                    has_withdrawn |= self.parts[place].withdraw_if_unfounded(&self.lemmas);
                }
                if !has_withdrawn {
                    return Ok(());
                }
            }
        }
    }

    /// Goes through all parts once.
    fn sweep(&mut self, is_open: IsOpen) -> Result<(), Abort> {
        let stride = self.parts.len().div_ceil(PARTS_PER_GROUP);
        for first in 0..stride {
            // Each group is spread over the whole layout, so that missing lemmas show early.
            let group = (first..self.parts.len()).step_by(stride).collect_vec();
            for &place in &group {
                self.parts[place].withdraw_if_unfounded(&self.lemmas);
            }
            let changes = self.lemmas.changes();
            self.bring_up_to_date(&group, is_open)?;
            if self.lemmas.changes() > changes {
                self.settle_leading_parts(is_open)?;
            }
        }
        Ok(())
    }

    /// Checks some parts side by side, and then visits those that need new lemmas.
    fn bring_up_to_date(&mut self, group: &[usize], is_open: IsOpen) -> Result<(), Abort> {
        let mut open = BTreeSet::new();
        for &place in group {
            let obligations = self.parts[place].circuit.obligations.iter();
            let obligations = obligations.map(|&(obligation, _)| obligation);
            open.extend(obligations.filter(|&own| self.is_wanted(Aim::Avoid(own), is_open)));
        }
        let (problem, lemmas, parts) = (self.problem, &self.lemmas, &self.parts);
        let (usual, watchdog) = (&*self.usual, self.watchdog);
        let checked = in_parallel(watchdog, group, |&place| {
            check(
                problem,
                parts[place].clone(),
                lemmas,
                &open,
                usual,
                watchdog,
            )
        });
        for (&place, progress) in group.iter().zip(checked) {
            self.parts[place] = progress?;
        }
        for &place in group {
            let changes = self.lemmas.changes();
            while self.has_work(place, is_open) {
                self.visit(place, is_open)?;
            }
            if self.lemmas.changes() > changes && !self.leading.contains(&place) {
                self.leading.push(place);
            }
        }
        Ok(())
    }

    /// Shows all that is still to be shown about one part, or makes it start afresh.
    fn visit(&mut self, place: usize, is_open: IsOpen) -> Result<(), Abort> {
        let circuit = Arc::clone(&self.parts[place].circuit);
        let usual = Arc::clone(&self.usual);
        let mut visit = Visit::new(self.problem, &circuit, &usual, self.watchdog);
        loop {
            let is_wanted = |obligation| self.is_wanted(Aim::Avoid(obligation), is_open);
            let Some(batch) = self.parts[place].next_batch(&self.lemmas, is_wanted) else {
                return Ok(());
            };
            visit.aim_at(&batch, &self.lemmas);
            if self.meet_aims(place, &mut visit, is_open)? == Sequel::StartAfresh {
                return Ok(());
            }
            let (given_up, explorer) = (&self.given_up, &*self.explorer);
            let is_wanted = |own| !given_up.contains(&own) && is_open(own, explorer);
            self.parts[place].record(&batch, &visit, &self.lemmas, is_wanted);
        }
    }

    /// Deals with counterexamples until there is none.
    fn meet_aims(
        &mut self,
        place: usize,
        visit: &mut Visit,
        is_open: IsOpen,
    ) -> Result<Sequel, Abort> {
        loop {
            let counterexamples = visit.next_counterexamples(&self.lemmas)?;
            if counterexamples.is_empty() {
                return Ok(Sequel::Continue);
            }
            let first_new = self.lemmas.all.len();
            for counterexample in counterexamples {
                let mut new = first_new..self.lemmas.all.len();
                let is_ruled_out =
                    new.any(|id| self.lemmas.is_broken_in(id, &counterexample.state));
                if !is_ruled_out
                    && self.is_wanted(counterexample.aim, is_open)
                    && self.repair(place, visit, &counterexample, is_open)? == Sequel::StartAfresh
                {
                    return Ok(Sequel::StartAfresh);
                }
            }
            visit.retain_aims(|aim| self.is_wanted(aim, is_open));
        }
    }

    /// Builds the circuit of a response anew, with room for longer ones.
    pub fn deepen(&mut self, place: usize) -> Result<(), Abort> {
        let depth = self.parts[place].depth + 1;
        let circuit = build(
            self.problem,
            &self.problem.parts[place],
            depth,
            self.watchdog,
        )?;
        self.parts[place] = Progress::new(Arc::new(circuit), depth, &self.lemmas);
        Ok(())
    }

    /// Drops the lemmas that new samples refute.
    pub fn take_new_samples(&mut self) -> Result<(), Abort> {
        let known = self.samples.len();
        self.samples.catch_up(self.explorer)?;
        if self.tactic.uses_patterns {
            let rows = self.guesser.catch_up(&self.samples);
            self.watchdog.spend(500 * rows);
        }
        for lemma in self
            .lemmas
            .refuted_by(&self.samples, known..self.samples.len())
        {
            self.lemmas.drop(lemma);
        }
        Ok(())
    }
}

fn build(
    problem: &Problem,
    part: &Part,
    depth: usize,
    watchdog: &Watchdog,
) -> Result<PartCircuit, Abort> {
    watchdog.check()?;
    let built = problem.build(part, depth);
    let gates = built.circuit.gate_count();
    watchdog.spend(400 * gates as u64);
    if gates > problem.max_hardness {
        return Err(Abort::TooHard);
    }
    Ok(built)
}

/// The places of some parts, such that every other part is like one of them.
fn one_of_each_kind(problem: &Problem, guesser: &Guesser) -> Vec<usize> {
    let likeness = |&place: &usize| {
        let part = &problem.parts[place];
        let stimulus = match part {
            Part::Response(Origin::Stimulus(stimulus)) => Some(kind_of(problem.system, *stimulus)),
            _ => None,
        };
        let kind = problem.actor_of(part).map(|actor| guesser.kind_of(actor));
        (std::mem::discriminant(part), kind, stimulus)
    };
    (0..problem.parts.len()).unique_by(likeness).collect()
}

/// Shows as much about a part as needs no new lemma.
fn check(
    problem: &Problem,
    mut progress: Progress,
    lemmas: &Lemmas,
    open: &BTreeSet<Obligation>,
    usual: &FixedBitSet,
    watchdog: &Watchdog,
) -> Result<Progress, Stop> {
    let is_open = |obligation| open.contains(&obligation);
    let circuit = Arc::clone(&progress.circuit);
    let mut visit = None;
    while let Some(batch) = progress.next_batch(lemmas, is_open) {
        let visit = visit.get_or_insert_with(|| Visit::new(problem, &circuit, usual, watchdog));
        visit.aim_at(&batch, lemmas);
        if !visit.next_counterexamples(lemmas)?.is_empty() {
            break;
        }
        progress.record(&batch, visit, lemmas, is_open);
    }
    Ok(progress)
}

fn in_parallel<T: Sync, R: Send>(
    watchdog: &Watchdog,
    items: &[T],
    work: impl Fn(&T) -> R + Sync,
) -> Vec<R> {
    let mut workers = (0..watchdog.threads).map(|_| Vec::new()).collect_vec();
    share_out(&mut workers, items.len(), |results, jobs| {
        results.extend(jobs.map(|job| (job, work(&items[job]))));
    });
    let results = workers.into_iter().flatten().sorted_by_key(|(job, _)| *job);
    results.map(|(_, result)| result).collect()
}
