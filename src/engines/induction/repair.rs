//! What the prover does about a counterexample to induction.

use itertools::Itertools;

use super::generalise::generalise;
use super::lemmas::LemmaId;
use super::parts::{Obligation, Part};
use super::prover::{Abort, IsOpen, Prover, Sequel};
use super::samples::PoolTooSmall;
use super::visit::{Aim, Counterexample, Visit};
use crate::circuit::{Origin, Responder};
use crate::engines::walk::Snapshot;
use crate::system::ObjectId;

/// If more convincing patterns than this have fallen, they are pulling each other down.
const COLLAPSE: usize = 16;
/// A response is deepened this far even if no sample bears out that it is unfinished.
const DEPTH_ON_SUSPICION: usize = 3;

impl Prover<'_, '_> {
    /// Rules a counterexample out, or does away with its aim.
    pub(super) fn repair(
        &mut self,
        place: usize,
        visit: &Visit,
        counterexample: &Counterexample,
        is_open: IsOpen,
    ) -> Result<Sequel, Abort> {
        self.tactic.patience = self.tactic.patience.checked_sub(1).ok_or(Abort::GivenUp)?;
        self.watchdog
            .spend(200_000 + 100 * self.samples.len() as u64);
        if self.tactic.uses_patterns && self.learn_pattern(counterexample) {
            return Ok(Sequel::Continue);
        }
        let Counterexample { aim, facts, state } = counterexample;
        let sample = self.samples.find(facts).or_else(|| self.start_of(place));
        if let Some(lemma) = aim.lemma()
            && let Some(object) = self.object_of_pattern(lemma)
        {
            let is_in_doubt = sample.is_some() || self.lemmas.family_of(lemma).doubts > 0;
            if is_in_doubt || !self.tactic.uses_facts {
                self.guesser.admit(&visit.state_after(state), object);
                self.lemmas.drop(lemma);
                if self.tactic.is_hasty && self.lemmas.fallen_despite_evidence() > COLLAPSE {
                    return Err(Abort::GivenUp);
                }
                return Ok(Sequel::Continue);
            }
        }
        if let Some(entry) = sample {
            let known = self.explorer.discoveries().count();
            self.follow_up(place, entry, *aim)?;
            if self.is_wanted(*aim, is_open) {
                // The search ends at any new discovery, and so may not have got as far as the aim.
                if self.explorer.discoveries().count() == known {
                    self.recover(place, *aim)?;
                }
                return Ok(Sequel::StartAfresh);
            }
        } else if self.tactic.uses_facts {
            let cube = generalise(&self.samples, self.problem.layout, facts);
            self.lemmas.add_facts(self.problem, cube, aim.lemma());
            self.watchdog.count(1);
        } else {
            return self.give_up(place, *aim);
        }
        Ok(Sequel::Continue)
    }

    /// Says whether it has found one.
    fn learn_pattern(&mut self, Counterexample { aim, state, .. }: &Counterexample) -> bool {
        let unusual = state.symmetric_difference(&self.usual);
        let unusual = unusual.filter_map(|bit| self.problem.owner(bit));
        let unusual = unusual.unique().collect_vec();
        let family = aim.lemma().map(|lemma| self.lemmas.family_of(lemma));
        let doubts = family.map_or(0, |family| family.doubts.min(12));
        // Each doubt raises the bar, which ends the search for support of a false lemma.
        let least_evidence = match doubts {
            0 | 1 => 0.0,
            _ => f64::from(1 << (doubts - 1)),
        };
        let (samples, circuit) = (&self.samples, &mut self.lemmas.circuit);
        let guess = self
            .guesser
            .guess(state, &unusual, least_evidence, samples, circuit);
        let Some(pattern) = guess else {
            return false;
        };
        self.watchdog.count(pattern.instances.len() as u64);
        self.lemmas.add_pattern(pattern, aim.lemma());
        true
    }

    /// The object that a lemma is made for, if it comes from a pattern.
    fn object_of_pattern(&self, lemma: LemmaId) -> Option<ObjectId> {
        self.lemmas.family_of(lemma).text.as_ref()?;
        self.problem.object_of(self.lemmas.all[lemma].anchors[0])
    }

    fn give_up(&mut self, place: usize, aim: Aim) -> Result<Sequel, Abort> {
        match aim {
            Aim::Keep(lemma) => self.lemmas.drop(lemma),
            Aim::Avoid(Obligation::Unfinished) if self.parts[place].depth < DEPTH_ON_SUSPICION => {
                self.deepen(place)?;
                return Ok(Sequel::StartAfresh);
            }
            Aim::Avoid(obligation) if obligation.is_premise() || self.tactic.is_hasty => {
                return Err(Abort::GivenUp);
            }
            Aim::Avoid(obligation) => self.given_up.extend(self.problem.fellows_of(obligation)),
        }
        Ok(Sequel::Continue)
    }

    /// The entry of the archive in which a start-up begins, if the part is one.
    fn start_of(&self, place: usize) -> Option<usize> {
        let Part::Response(Origin::Start(start)) = self.problem.parts[place] else {
            return None;
        };
        let earlier = self.problem.model.starts[..start].iter();
        Some(earlier.filter(|start| start.valuation.is_ok()).count())
    }

    /// Really takes the steps of a part from a sample, to reach what the aim was to avoid.
    fn follow_up(&mut self, place: usize, entry: usize, aim: Aim) -> Result<(), Abort> {
        if let Aim::Avoid(Obligation::Unfinished | Obligation::OrderMatters) = aim {
            return Ok(());
        }
        let entry = self.start_of(place).unwrap_or(entry);
        let (encoder, lemmas) = (&mut self.samples.prober, &self.lemmas);
        // A state that does not fit the layout is always of interest.
        let is_wanted = &mut |snapshot: &Snapshot| match (encoder.encode(snapshot), aim) {
            (Ok(state), Aim::Keep(lemma)) => lemmas.is_broken_in(lemma, state),
            (Ok(_), Aim::Avoid(_)) => false,
            (Err(PoolTooSmall), _) => true,
        };
        let part = &self.problem.parts[place];
        let is_found = match part {
            Part::Response(Origin::Stimulus(stimulus)) => {
                self.explorer
                    .respond_from(entry, Some(*stimulus), is_wanted)
            }
            Part::Response(Origin::Start(_)) => self.explorer.respond_from(entry, None, is_wanted),
            Part::Steps(_) | Part::Goals(_) | Part::Hazards => {
                self.explorer.step_from(entry, is_wanted)
            }
        };
        if is_found && let Some(object) = self.problem.actor_of(part) {
            self.explorer.explore_around_latest(object);
        }
        self.take_new_samples()
    }

    /// Makes a part start afresh after a counterexample from a reachable state that real steps do not bear
    /// out. Its premises must then be false there.
    fn recover(&mut self, place: usize, aim: Aim) -> Result<(), Abort> {
        let part = &mut self.parts[place];
        if matches!(aim, Aim::Avoid(Obligation::Unfinished)) && part.depth < Responder::MAX_DEPTH {
            return self.deepen(place);
        }
        // The premises may have been shown only with the help of a false lemma.
        if part.withdraw_if_unfounded(&self.lemmas) {
            Ok(())
        } else {
            Err(Abort::PremiseFails)
        }
    }
}
