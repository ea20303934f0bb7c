//! Finds the stable states that follow a stored state, from memoised responses.
//!
//! Each stimulus has a decision tree over what its responses have read. Each thread has its own
//! trees, and a hit gives just what a search would, so no result depends on who learnt what.

use indexmap::IndexSet;
use rustc_hash::FxBuildHasher;

use super::discovery::Discovery;
use super::response::{Outcome, Response};
use super::space::{Space, Walker};
use super::tree::Key;
use crate::limits::{Stop, Watchdog};
use crate::semantics::cached::Memo;
use crate::semantics::{State, Stimulus};

/// The memo is emptied beyond this many nodes and outcomes.
const MAX_REMEMBERED: usize = 1 << 20;

pub(super) struct Responder {
    stimuli: Vec<Stimulus>,
    /// A function for each stimulus. Each result is a place in `outcomes`.
    memo: Memo,
    outcomes: IndexSet<Outcome, FxBuildHasher>,
    /// What the memo branches on: the local state of each object, and then the armed monitors.
    /// In a stable state, the local state is all that there is to an object.
    values: Vec<u32>,
}

/// What the responses from one state lead to.
#[derive(Default)]
pub(super) struct Sequel {
    pub successors: Vec<Key>,
    pub discoveries: Vec<Discovery>,
    /// What they count as in `Watchdog::spend`.
    pub work: usize,
}

impl Sequel {
    fn add(&mut self, space: &Space, walker: &mut Walker, outcome: &Outcome) -> Result<(), Stop> {
        for changes in &outcome.ends {
            let key = walker.key_after(space, changes).ok_or(Stop::Memory)?;
            self.successors.push(key);
        }
        self.discoveries.extend(&outcome.discoveries);
        self.work += 40 + 100 * outcome.ends.len();
        Ok(())
    }
}

impl Responder {
    pub fn new(space: &Space) -> Self {
        let system = space.catalog.system;
        let objects = system.objects.indices();
        Self {
            stimuli: objects
                .flat_map(|object| Stimulus::all_of(system, object))
                .collect(),
            memo: Memo::default(),
            outcomes: IndexSet::default(),
            values: Vec::new(),
        }
    }

    /// Follows every response from the walker's state. The watchdog is for `Response::search`.
    pub fn respond(
        &mut self,
        space: &Space,
        walker: &mut Walker,
        watchdog: Option<&Watchdog>,
    ) -> Result<Sequel, Stop> {
        let mut sequel = Sequel::default();
        if !walker.stepper.is_stable() {
            let start_up = Response::search(space, walker, None, watchdog)?;
            sequel.add(space, walker, &start_up.outcome())?;
            return Ok(sequel);
        }
        self.values.clear();
        self.values.extend(walker.stepper.locals());
        self.values.push(walker.armed());
        let mut has_step = false;
        let mut is_bounded = false;
        for stimulus in 0..self.stimuli.len() {
            let place = match self.memo.get(stimulus, &self.values) {
                Some(place) => place as usize,
                None => self.learn(space, walker, stimulus, watchdog)?,
            };
            let outcome = &self.outcomes[place];
            has_step |= outcome.has_step;
            is_bounded |= outcome.is_bounded;
            sequel.add(space, walker, outcome)?;
        }
        if !has_step && let Some(incident) = walker.dead_end(is_bounded) {
            sequel.discoveries.push(Discovery::Incident(incident));
        }
        Ok(sequel)
    }

    /// Searches a response, and returns the place of its outcome.
    #[cold]
    fn learn(
        &mut self,
        space: &Space,
        walker: &mut Walker,
        stimulus: usize,
        watchdog: Option<&Watchdog>,
    ) -> Result<usize, Stop> {
        if self.memo.size() + self.outcomes.len() > MAX_REMEMBERED {
            self.memo = Memo::default();
            self.outcomes.clear();
        }
        let response = Response::search(space, walker, Some(self.stimuli[stimulus]), watchdog)?;
        let (place, _) = self.outcomes.insert_full(response.outcome());
        // The new branch grows from where the look-up ended, so the order of the reads is free.
        let mut path = Vec::new();
        self.memo.trace(stimulus, &self.values, &mut path);
        let further: Vec<_> = response
            .reads
            .into_iter()
            .filter(|read| !path.contains(read))
            .collect();
        path.extend(further);
        self.memo
            .insert(stimulus, &path, &self.values, place as u32);
        Ok(place)
    }

    /// All the states of a run through the stored states `keys`, and on to `discovery`.
    ///
    /// If a piece were missing, the run would not replay, and that is reported.
    pub fn fill_in(
        &self,
        space: &Space,
        walker: &mut Walker,
        keys: &[Key],
        discovery: Discovery,
    ) -> Vec<State> {
        let Some(&first) = keys.first() else {
            return Vec::new();
        };
        walker.load(space, first);
        let mut vectors = vec![walker.vector().into()];
        for (&from, &to) in keys.iter().zip(&keys[1..]) {
            walker.load(space, to);
            let end = walker.vector();
            walker.load(space, from);
            vectors.extend(self.shortest(space, walker, |response| response.path_to_state(&end)));
            walker.load(space, to);
        }
        let is_stable = walker.stepper.is_stable();
        let mut conditions = 0..space.conditions.len();
        if !conditions
            .any(|index| walker.test_condition(space, index, is_stable) == Some(discovery))
        {
            vectors.extend(self.shortest(space, walker, |response| {
                response.path_to_discovery(discovery)
            }));
        }
        vectors
            .iter()
            .map(|vector| space.catalog.state(vector))
            .collect()
    }

    /// The shortest of the paths that `path_in` finds in the responses from the walker's state.
    fn shortest(
        &self,
        space: &Space,
        walker: &mut Walker,
        path_in: impl Fn(&Response) -> Option<Vec<Box<[u32]>>>,
    ) -> Vec<Box<[u32]>> {
        let stimuli = if walker.stepper.is_stable() {
            self.stimuli.iter().copied().map(Some).collect()
        } else {
            vec![None]
        };
        let mut paths = Vec::new();
        for stimulus in stimuli {
            if let Ok(response) = Response::search(space, walker, stimulus, None) {
                paths.extend(path_in(&response));
            }
        }
        paths.into_iter().min_by_key(Vec::len).unwrap_or_default()
    }
}
