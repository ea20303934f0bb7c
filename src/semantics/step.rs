//! The step function, written for clarity. Every engine and every export is tested against it.
//!
//! Without atomic RTC, an object *accepts* an event, which makes the reaction its work; does the
//! *sends* of that work one by one; and *commits* its next local state. A commit raises the change
//! monitors whose conditions it turns true, and each of those later *notifies* its object. With
//! atomic RTC, all that is one step. The environment gives *inputs*.
//!
//! See Hansen, Ketema, Luttik, Mousavi and van de Pol, "Towards Model Checking Executable UML
//! Specifications in mCRL2", 2010.

use itertools::Itertools;

use super::assumption::Assumption;
use super::concrete::reactions;
use super::evaluate::holds;
use super::fault::{Failure, Fault};
use super::reaction::{Cause, Happening, Reaction, Send};
use super::state::State;
use super::trail::MAX_ALTERNATIVES;
use crate::system::{ChangeMonitorId, ConditionId, Event, Message, ObjectId, System};

/// What kind of step it is, and what it does.
#[derive(Debug, Clone)]
pub(crate) enum StepLabel {
    Accept(Reaction),
    Send(Send),
    /// With the change monitors that it raises.
    Commit(Vec<ChangeMonitorId>),
    Notify(ConditionId),
    Input(Event),
    /// A whole reaction, and the change events that it appends, in order.
    Atomic(Reaction, Vec<ChangeMonitorId>),
}

#[derive(Debug, Clone)]
pub(crate) struct Step {
    /// The object that acts, or that gets the input.
    pub object: ObjectId,
    pub label: StepLabel,
    pub result: Result<State, Failure>,
}

/// All the steps from one state.
#[derive(Debug, Default)]
pub(crate) struct Successors {
    pub steps: Vec<Step>,
    /// Whether a step waits for room in a pool, or among the deferred signals.
    pub is_bounded: bool,
}

impl Step {
    /// The step in which the environment gives `event` to `object`, whether or not that has room.
    pub fn input(state: &State, object: ObjectId, event: Event) -> Self {
        let mut next = state.clone();
        let result = next.append(object, event).map(|()| next);
        Self {
            object,
            label: StepLabel::Input(event),
            result,
        }
    }

    /// Whether it is an input or a time-out, which is what global RTC makes wait.
    pub fn is_stimulus(&self) -> bool {
        let cause = self.reaction().map(|reaction| reaction.cause);
        matches!(self.label, StepLabel::Input(_)) || matches!(cause, Some(Cause::Timeout(_)))
    }

    /// Whether it runs a statement of a do-activity.
    pub fn continues_activity(&self) -> bool {
        let first = self
            .reaction()
            .and_then(|reaction| reaction.record.happenings.first());
        matches!(first, Some(Happening::Progressed(_)))
    }

    pub fn reaction(&self) -> Option<&Reaction> {
        match &self.label {
            StepLabel::Accept(reaction) | StepLabel::Atomic(reaction, _) => Some(reaction),
            StepLabel::Send(_)
            | StepLabel::Commit(_)
            | StepLabel::Notify(_)
            | StepLabel::Input(_) => None,
        }
    }

    /// What trace monitors see of it. They see nothing of a step that fails.
    pub fn messages(&self) -> Vec<Message> {
        if self.result.is_err() {
            return Vec::new();
        }
        match &self.label {
            StepLabel::Send(send) => vec![send.by(self.object)],
            StepLabel::Atomic(reaction, _) => reaction.record.messages(self.object).collect(),
            StepLabel::Input(event) => Vec::from_iter(event.as_input(self.object)),
            StepLabel::Accept(_) | StepLabel::Commit(_) | StepLabel::Notify(_) => Vec::new(),
        }
    }
}

/// Every step that is enabled in `state`, object by object.
pub(crate) fn successors(system: &System, assumption: Assumption, state: &State) -> Successors {
    steps_of(system, assumption, state, state.objects.indices())
}

/// The steps in which one of these objects acts, or gets an input.
pub(super) fn steps_of(
    system: &System,
    assumption: Assumption,
    state: &State,
    objects: impl IntoIterator<Item = ObjectId>,
) -> Successors {
    let mut expansion = Expansion {
        system,
        assumption,
        state,
        found: Successors::default(),
    };
    let allows_stimuli = !assumption.rtc.is_global() || state.is_stable(system);
    for id in objects {
        expansion.internal_steps(id);
        if allows_stimuli {
            expansion.stimuli(id);
        }
    }
    expansion.found
}

/// Collects the steps from one state. Each method adds those of one kind that are enabled.
struct Expansion<'a> {
    system: &'a System,
    assumption: Assumption,
    state: &'a State,
    found: Successors,
}

impl Expansion<'_> {
    fn internal_steps(&mut self, id: ObjectId) {
        let object = &self.state.objects[id];
        match &object.work {
            None => {
                for cause in object.agenda(self.system.chart(id)) {
                    self.react(id, cause);
                }
            }
            Some(work) => match work.sends.first() {
                Some(&send) => self.send(id, send),
                None => self.commit(id),
            },
        }
        for &condition in &object.raised {
            self.notify(id, condition);
        }
    }

    /// Time-outs and inputs.
    fn stimuli(&mut self, id: ObjectId) {
        let chart = self.system.chart(id);
        if self.state.objects[id].may_time_out(chart) {
            for timer in chart.timers.indices() {
                self.react(id, Cause::Timeout(timer));
            }
        }
        for &event in &self.system.objects[id].inputs {
            self.input(id, event);
        }
    }

    fn react(&mut self, id: ObjectId, cause: Cause) {
        let local = &self.state.objects[id].local;
        for reaction in reactions(self.system, id, local, cause, self.state) {
            if self.assumption.rtc.is_atomic() {
                self.atomic(id, &reaction);
            } else {
                let result = self.after_accepting(id, &reaction);
                self.add(id, StepLabel::Accept(reaction), result);
            }
        }
    }

    /// Adds the atomic steps of one reaction: one for each order of its change events.
    fn atomic(&mut self, id: ObjectId, reaction: &Reaction) {
        let system = self.system;
        let committed = match self.after_accepting(id, reaction) {
            Ok(state) => state,
            Err(failure) => return self.fail_atomic(id, reaction, failure),
        };
        let rising = match rising_monitors(system, id, self.state, &committed) {
            Ok(monitors) => monitors,
            Err(failure) => return self.fail_atomic(id, reaction, failure),
        };

        let sends = &reaction.record.sends;
        let receivers = sends.iter().filter_map(|send| send.receiver.object());
        let notified = rising
            .iter()
            .map(|&monitor| system.monitors[monitor].object);
        let mut others = receivers.chain(notified).filter(|&other| other != id);
        if !others.all(|other| self.has_room(other)) {
            return;
        }

        let Some(orders) = change_event_orders(system, &rising) else {
            return self.fail_atomic(id, reaction, Fault::UNBOUNDED.of(id));
        };
        for order in orders {
            let result = with_events(system, committed.clone(), sends, &order);
            self.add(id, StepLabel::Atomic(reaction.clone(), order), result);
        }
    }

    fn fail_atomic(&mut self, id: ObjectId, reaction: &Reaction, failure: Failure) {
        let label = StepLabel::Atomic(reaction.clone(), Vec::new());
        self.add(id, label, Err(failure));
    }

    /// Under atomic RTC, the object has committed in this state, but has sent nothing yet.
    fn after_accepting(&self, id: ObjectId, reaction: &Reaction) -> Result<State, Failure> {
        let local = reaction.next_of(id)?;
        let mut next = self.state.clone();
        next.objects[id].accept(reaction, local, self.assumption.rtc.is_atomic());
        Ok(next)
    }

    fn send(&mut self, id: ObjectId, send: Send) {
        // An object that waited for room in its own pool would wait for ever.
        if let Some(receiver) = send.receiver.object()
            && receiver != id
            && !self.has_room(receiver)
        {
            return;
        }
        let mut next = self.state.clone();
        next.objects[id].advance();
        let result = next.deliver(send).map(|()| next);
        self.add(id, StepLabel::Send(send), result);
    }

    fn commit(&mut self, id: ObjectId) {
        let mut next = self.state.clone();
        next.objects[id].advance();
        let rising = match rising_monitors(self.system, id, self.state, &next) {
            Ok(monitors) => monitors,
            Err(failure) => return self.add(id, StepLabel::Commit(Vec::new()), Err(failure)),
        };
        for &monitor in &rising {
            let monitor = &self.system.monitors[monitor];
            let owner = &mut next.objects[monitor.object];
            // Raising it twice would lose an event, so the commit waits until it has notified.
            if owner.raised.contains(&monitor.event) {
                return;
            }
            owner.raise(monitor.event);
        }
        self.add(id, StepLabel::Commit(rising), Ok(next));
    }

    fn notify(&mut self, id: ObjectId, condition: ConditionId) {
        if self.has_room(id) {
            let mut next = self.state.clone();
            next.objects[id].notify(condition);
            let result = next.check_capacity(id).map(|()| next);
            self.add(id, StepLabel::Notify(condition), result);
        }
    }

    fn input(&mut self, id: ObjectId, event: Event) {
        if self.state.objects[id].holds_back(self.system, id, event) {
            self.found.is_bounded = true;
        } else if self.has_room(id) {
            self.found.steps.push(Step::input(self.state, id, event));
        }
    }

    /// Whether the object's pool has room. If not, notes that the bound holds a step back.
    fn has_room(&mut self, object: ObjectId) -> bool {
        let pool = &self.state.objects[object].pool;
        let has_room = self.assumption.has_room(pool.len());
        self.found.is_bounded |= !has_room;
        has_room
    }

    fn add(&mut self, object: ObjectId, label: StepLabel, result: Result<State, Failure>) {
        self.found.steps.push(Step {
            object,
            label,
            result,
        });
    }
}

/// Appends the sends, and then the events of the change monitors in `order`.
fn with_events(
    system: &System,
    mut state: State,
    sends: &[Send],
    order: &[ChangeMonitorId],
) -> Result<State, Failure> {
    for &send in sends {
        state.deliver(send)?;
    }
    for &monitor in order {
        let monitor = &system.monitors[monitor];
        state.append(monitor.object, Event::Change(monitor.event))?;
    }
    Ok(state)
}

/// Each order in which to append the events of `rising`, which is sorted. `None` if too many.
///
/// Each object has a pool of its own, so only the order among the events of one object matters.
pub(super) fn change_event_orders(
    system: &System,
    rising: &[ChangeMonitorId],
) -> Option<Vec<Vec<ChangeMonitorId>>> {
    let owner = |monitor: ChangeMonitorId| system.monitors[monitor].object;
    let groups = rising.chunk_by(|&a, &b| owner(a) == owner(b));
    let factors_of_factorials = groups.clone().flat_map(|group| 1..=group.len());
    if factors_of_factorials.fold(1, usize::saturating_mul) > MAX_ALTERNATIVES {
        return None;
    }
    // The product of no groups has one member, the empty order.
    let combinations = groups
        .map(|group| group.iter().copied().permutations(group.len()))
        .multi_cartesian_product();
    Some(combinations.map(|groups| groups.concat()).collect())
}

/// The change monitors whose conditions a commit by `id` turns from false to true.
fn rising_monitors(
    system: &System,
    id: ObjectId,
    before: &State,
    after: &State,
) -> Result<Vec<ChangeMonitorId>, Failure> {
    let mut rising = Vec::new();
    for &monitor in &system.objects[id].dependent_monitors {
        if condition_holds(system, monitor, after)? && !condition_holds(system, monitor, before)? {
            rising.push(monitor);
        }
    }
    Ok(rising)
}

/// Evaluates the condition of a change monitor. An error is a failure of the monitor's object.
pub(super) fn condition_holds(
    system: &System,
    monitor: ChangeMonitorId,
    state: &State,
) -> Result<bool, Failure> {
    let monitor = &system.monitors[monitor];
    holds(&monitor.condition, state).map_err(|error| Failure::of_monitor(monitor, error))
}
