//! Rebuilds a run from the states that an engine claims to have found.
//!
//! Every step comes from the plain step function, and the end is tested again. So a bug in an
//! engine gives a `Mismatch`, and not a counterexample that the model does not have. The exception
//! is a state that never settles, of which only its not being stable is tested again.

use super::assumption::Assumption;
use super::fault::Failure;
use super::start::starts;
use super::state::State;
use super::step::{Step, Successors, steps_of, successors};
use super::trace::{Incident, Trace, satisfies};
use crate::source::Problem;
use crate::system::{Message, System, Target, TraceMonitor};

/// What the end of a trace must show.
#[derive(Debug, Clone, Copy)]
pub(crate) enum Sought<'a> {
    Target(&'a Target),
    /// The condition of this target cannot be evaluated.
    Undefined(&'a Target),
    Incident(Incident),
}

/// An engine's claim that the step function does not bear out.
#[derive(Debug, thiserror::Error)]
#[error("internal error: a trace that an engine found does not replay at step {0}")]
pub(crate) struct Mismatch(pub usize);

impl Problem for Mismatch {
    fn hint(&self) -> Option<String> {
        Some("this is a bug in xumlc; please report it with the model".into())
    }
}

/// A run along the path so far.
///
/// Steps between the same states can differ in their sends, so a replay keeps up to two runs: one
/// after which the sought trace monitor is armed, and one after which it is not.
struct Prefix {
    trace: Trace,
    is_armed: bool,
}

/// The result of the start-up, or of one more step.
enum Progress {
    /// This run ends in what is sought.
    Found(Trace),
    /// These runs have reached the next state of the path.
    Prefixes(Vec<Prefix>),
}

/// What the sought trace monitor, if there is one, makes of some messages.
struct Observation {
    is_armed: bool,
    is_violated: bool,
}

impl Trace {
    /// Finds steps through the states of `path` that end in what is sought.
    ///
    /// A failing or forbidden step is not on the path: it leaves the last state or, for an empty
    /// path, is the start-up.
    pub fn replay(
        system: &System,
        assumption: Assumption,
        path: &[State],
        sought: Sought,
    ) -> Result<Self, Mismatch> {
        // The object that acts nearly always changes, and in a large system the steps of all the
        // others would cost far more.
        let likely_steps = |state: &State, next: &State| {
            let objects = state.objects.indices();
            let changed = objects.filter(|&id| state.objects[id] != next.objects[id]);
            let found = steps_of(system, assumption, state, changed);
            let is_enough = |step: &Step| leads_to(&step.result, Some(next));
            found.steps.iter().any(is_enough).then_some(found)
        };
        follow(system, assumption, path, sought, &likely_steps)
            .or_else(|_| follow(system, assumption, path, sought, &|_, _| None))
    }
}

/// `some_steps` may give a part of the steps from a state, given the next one. Otherwise all are tried.
fn follow(
    system: &System,
    assumption: Assumption,
    path: &[State],
    sought: Sought,
    some_steps: &dyn Fn(&State, &State) -> Option<Successors>,
) -> Result<Trace, Mismatch> {
    let mut prefixes = match start_up(system, path.first(), sought) {
        Progress::Found(trace) => return Ok(trace),
        Progress::Prefixes(prefixes) => prefixes,
    };
    for (index, state) in path.iter().enumerate() {
        let next = path.get(index + 1);
        let found = next
            .and_then(|next| some_steps(state, next))
            .unwrap_or_else(|| successors(system, assumption, state));
        if next.is_none() && sought.is_shown_by_state(system, state, &found) {
            let prefix = prefixes.pop().ok_or(Mismatch(index))?;
            return Ok(prefix.trace);
        }
        prefixes = match extend(prefixes, &found.steps, next, sought) {
            Progress::Found(trace) => return Ok(trace),
            Progress::Prefixes(longer) => longer,
        };
        if prefixes.is_empty() {
            return Err(Mismatch(index + 1));
        }
    }
    Err(Mismatch(0))
}

/// Looks for the ways to start up in the state `first`.
fn start_up(system: &System, first: Option<&State>, sought: Sought) -> Progress {
    let starts_armed = sought.monitor().is_some_and(|monitor| monitor.starts_armed);
    let mut prefixes: Vec<Prefix> = Vec::new();
    for start in starts(system) {
        let observation = sought.observe(starts_armed, start.messages());
        let is_armed = observation.is_armed;
        let trace = Trace {
            start,
            steps: Vec::new(),
        };
        if sought.is_shown_by_step(&trace.start.result, &observation) {
            return Progress::Found(trace);
        }
        let is_new = prefixes.iter().all(|prefix| prefix.is_armed != is_armed);
        if is_new && leads_to(&trace.start.result, first) {
            prefixes.push(Prefix { trace, is_armed });
        }
    }
    Progress::Prefixes(prefixes)
}

/// Extends the runs by those of `steps` that lead to the state `next`.
fn extend(prefixes: Vec<Prefix>, steps: &[Step], next: Option<&State>, sought: Sought) -> Progress {
    let mut longer = Vec::new();
    let mut monitor_states = Vec::new();
    for mut prefix in prefixes {
        let mut continuations = Vec::new();
        for step in steps {
            let observation = sought.observe(prefix.is_armed, step.messages());
            if sought.is_shown_by_step(&step.result, &observation) {
                prefix.trace.steps.push(step.clone());
                return Progress::Found(prefix.trace);
            }
            if !monitor_states.contains(&observation.is_armed) && leads_to(&step.result, next) {
                monitor_states.push(observation.is_armed);
                continuations.push((step, observation.is_armed));
            }
        }
        // `repeat_n` moves its last copy, so a run that does not fork is never cloned.
        let copies = std::iter::repeat_n(prefix.trace, continuations.len());
        for (mut trace, (step, is_armed)) in copies.zip(continuations) {
            trace.steps.push(step.clone());
            longer.push(Prefix { trace, is_armed });
        }
    }
    Progress::Prefixes(longer)
}

fn leads_to(result: &Result<State, Failure>, wanted: Option<&State>) -> bool {
    result.as_ref().is_ok_and(|state| Some(state) == wanted)
}

impl<'a> Sought<'a> {
    fn monitor(self) -> Option<&'a TraceMonitor> {
        match self {
            Self::Target(Target::Forbidden(monitor)) => Some(monitor),
            _ => None,
        }
    }

    fn observe(
        self,
        mut is_armed: bool,
        messages: impl IntoIterator<Item = Message>,
    ) -> Observation {
        let mut is_violated = false;
        if let Some(monitor) = self.monitor() {
            for message in messages {
                if monitor.observe(&mut is_armed, message) {
                    is_violated = true;
                    break;
                }
            }
        }
        Observation {
            is_armed,
            is_violated,
        }
    }

    /// Whether a step, or the start-up, is the sought failure or sends the forbidden message.
    fn is_shown_by_step(self, result: &Result<State, Failure>, observation: &Observation) -> bool {
        match result {
            Ok(_) => observation.is_violated,
            Err(failure) => {
                matches!(self, Self::Incident(Incident::Failure(wanted)) if wanted == *failure)
            }
        }
    }

    /// Whether `state`, whose steps are `found`, is what is sought.
    fn is_shown_by_state(self, system: &System, state: &State, found: &Successors) -> bool {
        let is_stuck = found.steps.is_empty();
        match self {
            Self::Target(target) => satisfies(system, state, target) == Ok(true),
            Self::Undefined(target) => satisfies(system, state, target).is_err(),
            Self::Incident(Incident::Deadlock) => {
                is_stuck && !found.is_bounded && !state.has_finished(system)
            }
            Self::Incident(Incident::Starved) => is_stuck && found.is_bounded,
            Self::Incident(Incident::NeverSettles) => !state.is_stable(system),
            Self::Incident(Incident::Failure(_)) => false,
        }
    }
}
