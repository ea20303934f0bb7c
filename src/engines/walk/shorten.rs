//! Shortens the way to a discovery, by leaving out steps for as long as it still gets there.
//!
//! This is delta debugging (Zeller and Hildebrandt, "Simplifying and isolating failure-inducing input",
//! 2002). The result need not be the shortest, but no single stimulus can be left out of it. A stimulus that
//! has lost its effect goes too (Nakhost and Müller, "Action elimination and plan neighborhood graph
//! search", 2010), so that leaving out the request of a route also takes away its cancellation.

use itertools::Itertools;

use super::runner::{Label, Runner, Snapshot, Source};
use crate::engines::discovery::Discovery;
use crate::limits::Watchdog;

/// The most steps that are made up to bring the system to rest.
const MAX_SETTLING: usize = 10_000;
/// An attempt starts from a saved state. They lie this many steps apart.
const STEPS_PER_CHECKPOINT: usize = 64;

pub(super) struct Shortener<'r, 'a> {
    pub runner: &'r mut Runner<'a>,
    pub start: &'r Snapshot,
    pub discovery: Discovery,
    pub watchdog: &'r Watchdog,
    /// Whether a stimulus is left out if it would have no effect.
    pub skips_discarded: bool,
}

impl Shortener<'_, '_> {
    pub fn shorten(&mut self, script: Vec<Label>) -> Vec<Label> {
        // A trace monitor may need an input that is discarded.
        self.skips_discarded = true;
        let mut script = match self.attempt(None, &script) {
            Some(taken) => taken,
            None => {
                self.skips_discarded = false;
                self.attempt(None, &script).unwrap_or(script)
            }
        };
        // Leaving out one stimulus can free another, so it goes on until nothing more is gained.
        loop {
            let before = script.len();
            self.remove_blocks(&mut script, Label::is_stimulus, 1);
            if script.len() == before {
                self.remove_objects(&mut script);
                // Pairs such as "occupy, vacate" may go only together.
                self.remove_blocks(&mut script, Label::is_stimulus, 2);
            }
            if script.len() == before {
                self.remove_blocks(&mut script, |_| true, 1);
                return script;
            }
        }
    }

    /// Tries to leave out all the stimuli of one object, for each object.
    fn remove_objects(&mut self, script: &mut Vec<Label>) {
        let receiver = |label: &Label| match label.source {
            Source::Stimulus(stimulus) => Some(stimulus.object()),
            Source::Internal(_) => None,
        };
        for left_out in script.iter().filter_map(receiver).unique().collect_vec() {
            let rest = script
                .iter()
                .filter(|label| receiver(label) != Some(left_out));
            let shorter = rest.copied().collect_vec();
            if self.watchdog.stop().is_none()
                && let Some(taken) = self.attempt(None, &shorter)
                && taken.len() < script.len()
            {
                *script = taken;
            }
        }
    }

    /// Tries to leave out runs of at least `least` blocks, which get longer while that succeeds. It goes
    /// backwards, so that each attempt has to follow only what is short already.
    fn remove_blocks(
        &mut self,
        script: &mut Vec<Label>,
        starts_block: impl Fn(&Label) -> bool,
        least: usize,
    ) {
        let mut checkpoints = Vec::new();
        self.runner.load(self.start);
        for steps in script.chunks(STEPS_PER_CHECKPOINT) {
            checkpoints.push(self.runner.snapshot());
            self.runner.repeat(steps);
        }
        let starts = script.iter().positions(starts_block);
        let bounds = starts.chain([script.len()]).collect_vec();
        let (mut end, mut length) = (bounds.len() - 1, least);
        while end > 0 && self.watchdog.stop().is_none() {
            let first = end.saturating_sub(length);
            let checkpoint = bounds[first] / STEPS_PER_CHECKPOINT;
            let settled = checkpoint * STEPS_PER_CHECKPOINT;
            let rest = script.get(bounds[end]..).unwrap_or_default();
            let taken = script
                .get(settled..bounds[first])
                .and_then(|lead_in| {
                    self.attempt(checkpoints.get(checkpoint), &[lead_in, rest].concat())
                })
                .filter(|taken| settled + taken.len() < script.len());
            match taken {
                Some(taken) => {
                    script.splice(settled.., taken);
                    (end, length) = (first, length * 2);
                }
                None if length > least => length = (length / 4).max(least),
                None => end -= 1,
            }
        }
    }

    /// Follows a script from a checkpoint or the start, and skips what is not possible. Returns the steps
    /// taken up to the discovery.
    fn attempt(&mut self, checkpoint: Option<&Snapshot>, script: &[Label]) -> Option<Vec<Label>> {
        self.runner.pay(self.watchdog);
        self.runner.noticed.clear();
        match checkpoint {
            Some(checkpoint) => self.runner.load(checkpoint),
            None => self.runner.load_and_test(self.start),
        }
        let is_found = self.has_arrived()
            || self.follow(script)
            || self.looks_around()
            || self.settle()
            || self.looks_around();
        is_found.then(|| self.runner.script.clone())
    }

    fn has_arrived(&mut self) -> bool {
        self.runner.noticed.drain(..).contains(&self.discovery)
    }

    fn follow(&mut self, script: &[Label]) -> bool {
        let is_global = self.runner.catalog.assumption.rtc.is_global();
        for &label in script {
            let is_stable = self.runner.stepper.is_stable();
            let is_needless = match label.source {
                Source::Internal(_) => is_stable,
                Source::Stimulus(stimulus) => {
                    if is_global && !is_stable && self.settle() {
                        return true;
                    }
                    self.skips_discarded
                        && self.runner.stepper.is_stable()
                        && !self.runner.has_effect(stimulus)
                }
            };
            if !is_needless && self.step(label) {
                return true;
            }
        }
        false
    }

    /// Whether this step, or the offer of it, makes the discovery.
    fn step(&mut self, label: Label) -> bool {
        let count = self.runner.offer(label.source);
        if self.has_arrived() {
            return true;
        }
        if count > 0 {
            self.runner
                .take(label.source, (label.alternative as usize).min(count - 1));
        }
        self.has_arrived()
    }

    /// An incident shows only when the steps from the last state are looked at.
    fn looks_around(&mut self) -> bool {
        if self.discovery.incident().is_some() {
            self.runner.is_stuck();
        }
        self.has_arrived()
    }

    /// Lets the objects take turns until none has a step. Says whether that makes the discovery.
    fn settle(&mut self) -> bool {
        let limit = self.runner.script.len() + MAX_SETTLING;
        while !self.runner.stepper.is_stable() {
            let before = self.runner.script.len();
            let unstable = self.runner.stepper.unstable_objects().collect_vec();
            if unstable.into_iter().any(|object| {
                self.step(Label {
                    source: Source::Internal(object),
                    alternative: 0,
                })
            }) {
                return true;
            }
            if self.runner.script.len() == before || before > limit {
                break;
            }
        }
        false
    }
}
