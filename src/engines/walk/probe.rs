//! Small, complete searches from one archived state, for something that the prover expects to be there.

use itertools::Itertools;
use rustc_hash::FxHashSet;

use super::explorer::Explorer;
use super::runner::{Label, Snapshot, Source};
use crate::semantics::Stimulus;

/// The most states that `respond_from` goes through.
const MAX_SEARCHED: usize = 20_000;

impl Explorer<'_> {
    /// Goes through the steps from an entry. If one leads to a state that `is_wanted`, that is archived.
    pub fn step_from(
        &mut self,
        entry: usize,
        is_wanted: &mut dyn FnMut(&Snapshot) -> bool,
    ) -> bool {
        self.go_to(entry);
        self.runner.is_stuck();
        self.record_discoveries();
        let stimuli = self
            .swarm
            .stimuli
            .iter()
            .map(|&(stimulus, _)| Source::Stimulus(stimulus));
        let sources = self
            .runner
            .stepper
            .unstable_objects()
            .map(Source::Internal)
            .chain(stimuli)
            .collect_vec();
        let from = self.runner.snapshot();
        for (snapshot, script) in self.successors(&from, &[], &sources) {
            if is_wanted(&snapshot) {
                self.keep_found(&snapshot, script);
                return true;
            }
        }
        false
    }

    /// Goes through the responses to a stimulus, or without one through the rest of the start-up. If one
    /// ends in a stable state that `is_wanted`, that is archived. It also ends at any new discovery.
    pub fn respond_from(
        &mut self,
        entry: usize,
        stimulus: Option<Stimulus>,
        is_wanted: &mut dyn FnMut(&Snapshot) -> bool,
    ) -> bool {
        self.origin = entry;
        let from = self.entries[entry].snapshot.clone();
        let known = self.discovered.len();
        let mut open = match stimulus {
            Some(stimulus) => self.successors(&from, &[], &[Source::Stimulus(stimulus)]),
            None => vec![(from, Vec::new())],
        };
        let mut seen = FxHashSet::default();
        while let Some((snapshot, script)) = open.pop() {
            if self.discovered.len() > known || seen.len() > MAX_SEARCHED {
                break;
            }
            if !seen.insert(snapshot.clone()) {
                continue;
            }
            self.runner.load(&snapshot);
            let sources = self
                .runner
                .stepper
                .unstable_objects()
                .map(Source::Internal)
                .collect_vec();
            if sources.is_empty() && is_wanted(&snapshot) {
                self.keep_found(&snapshot, script);
                return true;
            }
            open.extend(self.successors(&snapshot, &script, &sources));
        }
        false
    }

    /// The states after each step from these sources, each with its script. `script` leads to `from`.
    fn successors(
        &mut self,
        from: &Snapshot,
        script: &[Label],
        sources: &[Source],
    ) -> Vec<(Snapshot, Vec<Label>)> {
        let mut found = Vec::new();
        for &source in sources {
            for alternative in 0.. {
                self.runner.load(from);
                self.runner.script.extend(script);
                let count = self.runner.offer(source);
                self.record_discoveries();
                if alternative >= count {
                    break;
                }
                self.runner.take(source, alternative);
                self.record_discoveries();
                found.push((self.runner.snapshot(), self.runner.script.clone()));
            }
        }
        found
    }

    fn keep_found(&mut self, snapshot: &Snapshot, script: Vec<Label>) {
        self.runner.load(snapshot);
        self.runner.script = script;
        self.keep();
    }
}
