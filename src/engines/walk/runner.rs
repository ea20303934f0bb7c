//! Takes single steps, and notices what they lead to.

use index_vec::IndexVec;
use itertools::Itertools;
use rustc_hash::FxHashMap;

use crate::engines::discovery::Discovery;
use crate::limits::Watchdog;
use crate::semantics::cached::{Catalog, Origin, PartId, Stepper};
use crate::semantics::{Incident, Stimulus};
use crate::system::{Message, ObjectId, Target, TraceMonitor};
use crate::transition_system::MonitorState;

const WORK_PER_OFFER: u64 = 150;

/// Where a step comes from.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(super) enum Source {
    Stimulus(Stimulus),
    /// An accept, send, commit or notify of this object.
    Internal(ObjectId),
}

impl Source {
    /// The object that acts, or that gets the input.
    pub fn object(self) -> ObjectId {
        match self {
            Self::Stimulus(stimulus) => stimulus.object(),
            Self::Internal(object) => object,
        }
    }
}

/// A step, in a form that still makes sense after some steps before it have been left out.
#[derive(Debug, Clone, Copy)]
pub(super) struct Label {
    pub source: Source,
    /// Its place among the steps from that source.
    pub alternative: u32,
}

impl Label {
    pub fn is_stimulus(&self) -> bool {
        matches!(self.source, Source::Stimulus(_))
    }
}

/// A state of the system together with its trace monitors.
#[derive(Clone, PartialEq, Eq, Hash)]
pub(in crate::engines) struct Snapshot {
    pub parts: Box<[PartId]>,
    /// In the order of the goals that have one.
    pub monitors: Box<[MonitorState]>,
}

/// A goal that is a condition on states.
struct StateGoal {
    goal: usize,
    stable_only: bool,
    /// Whether an object that it reads has changed since it was last tested.
    is_stale: bool,
}

pub(super) struct Runner<'a> {
    pub catalog: &'a Catalog<'a>,
    pub stepper: Stepper<'a>,
    /// In the order of the stepper's conditions.
    state_goals: Vec<StateGoal>,
    /// For each object, the places of the state goals that read it.
    readers: IndexVec<ObjectId, Vec<usize>>,
    stale: Vec<usize>,
    monitors: Vec<(usize, &'a TraceMonitor)>,
    monitor_states: Vec<MonitorState>,
    /// For each message so far, the places of the monitors that notice it.
    noticing: FxHashMap<Message, Vec<usize>>,

    /// The steps since the last `load`.
    pub script: Vec<Label>,
    /// What has been noticed. The caller takes it out, after each offer or step.
    pub noticed: Vec<Discovery>,
    /// The objects whose committed state has changed. The caller clears it.
    pub changed: Vec<ObjectId>,
    /// Whether a trace monitor has changed. The caller clears it.
    pub has_monitor_changed: bool,
    /// The number of offers so far, as a measure of work.
    pub effort: u64,
    /// How much of that the watchdog has been told of.
    effort_paid: u64,
}

impl<'a> Runner<'a> {
    pub fn new(catalog: &'a Catalog<'a>, targets: &[&'a Target]) -> Self {
        let mut readers = index_vec::index_vec![Vec::new(); catalog.system.objects.len()];
        let (mut state_goals, mut conditions, mut monitors) = (Vec::new(), Vec::new(), Vec::new());
        for (goal, &target) in targets.iter().enumerate() {
            match target {
                Target::Forbidden(monitor) => monitors.push((goal, monitor)),
                Target::State {
                    condition,
                    stable_only,
                } => {
                    for object in condition.objects_read() {
                        readers[object].push(state_goals.len());
                    }
                    state_goals.push(StateGoal {
                        goal,
                        stable_only: *stable_only,
                        is_stale: false,
                    });
                    conditions.push(condition);
                }
            }
        }
        Self {
            catalog,
            stepper: Stepper::new(catalog, conditions),
            state_goals,
            readers,
            stale: Vec::new(),
            monitor_states: Vec::new(),
            monitors,
            noticing: FxHashMap::default(),
            script: Vec::new(),
            noticed: Vec::new(),
            changed: Vec::new(),
            has_monitor_changed: false,
            effort: 0,
            effort_paid: 0,
        }
    }

    /// Tells the watchdog of the work since the last call.
    pub fn pay(&mut self, watchdog: &Watchdog) {
        watchdog.spend((self.effort - self.effort_paid) * WORK_PER_OFFER);
        self.effort_paid = self.effort;
    }

    /// The states of the trace monitors after the sends of a start-up.
    pub fn monitors_after(&self, messages: &[Message]) -> Box<[MonitorState]> {
        let after = |&(_, monitor): &(usize, &TraceMonitor)| {
            MonitorState::after(monitor, monitor.starts_armed, messages)
        };
        self.monitors.iter().map(after).collect()
    }

    pub fn snapshot(&self) -> Snapshot {
        Snapshot {
            parts: self.stepper.current().into(),
            monitors: self.monitor_states[..].into(),
        }
    }

    /// Goes to a state whose goals have been tested before.
    pub fn load(&mut self, snapshot: &Snapshot) {
        self.stepper.load_all(&snapshot.parts);
        self.monitor_states.clear();
        self.monitor_states.extend_from_slice(&snapshot.monitors);
        self.script.clear();
        self.changed.clear();
        self.has_monitor_changed = false;
        // What counts only in stable states could not be tested here, so it is still due.
        if !self.stepper.is_stable() {
            for place in 0..self.state_goals.len() {
                if self.state_goals[place].stable_only {
                    self.mark_stale(place);
                }
            }
        }
    }

    /// Goes to a state, and tests all the goals in it.
    pub fn load_and_test(&mut self, snapshot: &Snapshot) {
        self.load(snapshot);
        for place in 0..self.state_goals.len() {
            self.mark_stale(place);
        }
        self.test_stale_goals();
        for (&(goal, _), &state) in self.monitors.iter().zip(&self.monitor_states) {
            if state == MonitorState::Failed {
                self.noticed.push(Discovery::Goal(goal));
            }
        }
    }

    /// Finds the steps from one source, and returns their number. Those that fail are noticed.
    pub fn offer(&mut self, source: Source) -> usize {
        self.effort += 1;
        match source {
            Source::Stimulus(stimulus) => self.stepper.expand_stimulus(stimulus),
            Source::Internal(object) => self.stepper.expand_only(object),
        }
        self.notice_failures();
        self.stepper.moves.len()
    }

    /// Whether a stimulus would do more in this stable state than be discarded. It takes no step.
    pub fn has_effect(&mut self, stimulus: Stimulus) -> bool {
        self.effort += 1;
        let stepper = &mut self.stepper;
        stepper.expand_stimulus(stimulus);
        if let Stimulus::Input(object, _) = stimulus
            && !stepper.moves.is_empty()
        {
            if !self.catalog.system.chart(object).deferring.is_empty() {
                return true;
            }
            let before = stepper.current()[object.index()];
            stepper.take(0);
            stepper.expand_only(object);
            stepper.load(object, before);
        }
        let fires = |origin| match origin {
            Origin::Reaction(index) => stepper.reaction(index).record.has_fired(),
            _ => false,
        };
        !stepper.failures.is_empty() || stepper.moves.iter().any(|step| fires(step.origin))
    }

    fn notice_failures(&mut self) {
        for &failure in &self.stepper.failures {
            self.noticed
                .push(Discovery::Incident(Incident::Failure(failure)));
        }
    }

    /// Looks at all steps, and notices those that fail. If there is none, it notices why, and says so.
    pub fn is_stuck(&mut self) -> bool {
        self.effort += self.catalog.system.objects.len() as u64;
        self.stepper.expand();
        self.notice_failures();
        let stepper = &self.stepper;
        if stepper.moves.is_empty() && stepper.failures.is_empty() {
            if stepper.is_bounded {
                self.noticed.push(Discovery::Incident(Incident::Starved));
            } else if !stepper.has_finished() {
                self.noticed.push(Discovery::Incident(Incident::Deadlock));
            }
        }
        stepper.moves.is_empty()
    }

    /// Takes one of the steps that `offer` has just found.
    pub fn take(&mut self, source: Source, alternative: usize) {
        self.script.push(Label {
            source,
            alternative: alternative as u32,
        });
        if !self.monitors.is_empty() {
            self.show_to_monitors(alternative);
        }
        // A step changes no committed state but that of the object that acts.
        let object = self.stepper.moves[alternative].object;
        let before = self.stepper.locals()[object.index()];
        self.stepper.take(alternative);
        if self.stepper.locals()[object.index()] != before {
            self.changed.push(object);
            for place in 0..self.readers[object].len() {
                self.mark_stale(self.readers[object][place]);
            }
        }
        if !self.stale.is_empty() {
            self.test_stale_goals();
        }
    }

    /// Takes steps that have been taken from this state before.
    pub fn repeat(&mut self, labels: &[Label]) {
        for label in labels {
            self.offer(label.source);
            self.take(label.source, label.alternative as usize);
        }
        self.noticed.clear();
    }

    fn show_to_monitors(&mut self, alternative: usize) {
        self.stepper
            .messages(&self.stepper.moves[alternative], |message| {
                let noticing = self.noticing.entry(message).or_insert_with(|| {
                    self.monitors
                        .iter()
                        .positions(|(_, monitor)| monitor.notices(message))
                        .collect()
                });
                for &place in noticing.iter() {
                    let ((goal, monitor), before) =
                        (self.monitors[place], self.monitor_states[place]);
                    if before == MonitorState::Failed {
                        continue;
                    }
                    let after =
                        MonitorState::after(monitor, before == MonitorState::Armed, &[message]);
                    self.monitor_states[place] = after;
                    self.has_monitor_changed |= after != before;
                    if after == MonitorState::Failed {
                        self.noticed.push(Discovery::Goal(goal));
                    }
                }
            });
    }

    fn mark_stale(&mut self, place: usize) {
        if !self.state_goals[place].is_stale {
            self.state_goals[place].is_stale = true;
            self.stale.push(place);
        }
    }

    fn test_stale_goals(&mut self) {
        let is_stable = self.stepper.is_stable();
        let Self {
            stale,
            state_goals,
            stepper,
            noticed,
            ..
        } = self;
        for place in stale
            .extract_if(.., |&mut place| {
                is_stable || !state_goals[place].stable_only
            })
            .collect_vec()
        {
            let state_goal = &mut state_goals[place];
            state_goal.is_stale = false;
            match stepper.condition(place) {
                Ok(false) => {}
                Ok(true) => noticed.push(Discovery::Goal(state_goal.goal)),
                Err(_) => noticed.push(Discovery::Undefined(state_goal.goal)),
            }
        }
    }
}
