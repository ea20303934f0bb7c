//! What each level of a diagram stands for, and the numbers of its values.

use std::collections::BTreeSet;

use index_vec::IndexVec;
use indexmap::IndexSet;
use rustc_hash::FxBuildHasher;

use crate::semantics::{ObjectState, Start, State};
use crate::system::{ObjectId, System, TraceMonitor};

pub(super) enum Level<'a> {
    Object(ObjectId, IndexSet<ObjectState, FxBuildHasher>),
    /// The value is 1 while it is armed.
    Watch(&'a TraceMonitor),
}

pub(super) struct Levels<'a> {
    pub system: &'a System,
    pub all: Vec<Level<'a>>,
    /// `None` for an object that an abstraction hides.
    pub of_object: IndexVec<ObjectId, Option<usize>>,
    pub of_watch: Vec<usize>,
}

impl<'a> Levels<'a> {
    /// `order` lists the objects from the top down. A trace monitor goes below the last object whose sends it watches.
    pub fn new(system: &'a System, order: &[ObjectId], watches: &[&'a TraceMonitor]) -> Self {
        let mut levels = Self {
            system,
            all: Vec::new(),
            of_object: index_vec::index_vec![None; system.objects.len()],
            of_watch: vec![0; watches.len()],
        };
        let anchor = |monitor: &&TraceMonitor| {
            let watched: BTreeSet<_> = monitor.actors(system).collect();
            order.iter().rposition(|object| watched.contains(object)).unwrap_or(0)
        };
        let anchors: Vec<_> = watches.iter().map(anchor).collect();
        for (place, &object) in order.iter().enumerate() {
            levels.of_object[object] = Some(levels.all.len());
            levels.all.push(Level::Object(object, IndexSet::default()));
            for watch in (0..watches.len()).filter(|&watch| anchors[watch] == place) {
                levels.of_watch[watch] = levels.all.len();
                levels.all.push(Level::Watch(watches[watch]));
            }
        }
        levels
    }

    pub fn is_kept(&self, object: ObjectId) -> bool {
        self.of_object[object].is_some()
    }

    pub fn objects(&self) -> impl Iterator<Item = ObjectId> {
        self.all.iter().filter_map(|level| if let Level::Object(object, _) = level { Some(*object) } else { None })
    }

    /// `None` at a monitor's level.
    pub fn part(&self, level: usize, value: u32) -> Option<(ObjectId, &ObjectState)> {
        if let Level::Object(object, parts) = &self.all[level] { Some((*object, &parts[value as usize])) } else { None }
    }

    pub fn is_stable(&self, level: usize, value: u32) -> bool {
        self.part(level, value).is_none_or(|(object, part)| part.is_stable(self.system.chart(object)))
    }

    pub fn initial_vector(&mut self, start: &Start, state: &State) -> Vec<u32> {
        let value = |level: &mut Level| match level {
            Level::Object(object, parts) => parts.insert_full(state.objects[*object].clone()).0 as u32,
            Level::Watch(monitor) => {
                let mut armed = monitor.starts_armed;
                start.messages().for_each(|message| _ = monitor.observe(&mut armed, message));
                armed.into()
            }
        };
        self.all.iter_mut().map(value).collect()
    }

    /// No object may be hidden.
    pub fn state(&self, vector: &[u32]) -> State {
        let parts = self.of_object.iter().flatten().filter_map(|&level| self.part(level, vector[level]));
        State { objects: parts.map(|(_, part)| part.clone()).collect() }
    }
}
