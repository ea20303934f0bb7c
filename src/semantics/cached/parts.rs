//! One thread's tables of object states: what each can do, and what small edits turn it into.
//!
//! An entry is computed on first use, by the method of `ObjectState` that `step.rs` calls.

use std::hash::{DefaultHasher, Hash, Hasher};
use std::sync::Arc;

use index_vec::IndexVec;
use rustc_hash::FxHashMap;

use super::catalog::{Catalog, LocalId, PartId};
use crate::semantics::local::Local;
use crate::semantics::reaction::Send;
use crate::semantics::state::ObjectState;
use crate::system::{ConditionId, Event, ObjectId, Slot};

/// The step that an object takes next, apart from time-outs, notifications and inputs.
#[derive(Clone, Copy)]
pub(super) enum NextStep {
    None,
    /// It accepts a completion or an event.
    React,
    /// It does the first send of its work, which leaves it as `after`.
    Send {
        send: Send,
        after: PartId,
    },
    /// It commits the local state `next`, which leaves it as `after`.
    Commit {
        next: LocalId,
        after: PartId,
    },
}

/// What a step needs to know about a part, in a form that is cheap to copy.
#[derive(Clone, Copy)]
pub(super) struct Summary {
    pub next_step: NextStep,
    /// Whether its pool is shorter than the bound.
    pub has_room: bool,
    /// Whether any of its change monitors is raised.
    pub has_raised: bool,
    pub may_time_out: bool,
}

/// All that loading a state needs to know about a part.
///
/// It packs into 32 bits, so that the table of all parts stays in the processor's cache.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) struct LoadInfo(u32);

impl LoadInfo {
    const UNKNOWN: Self = Self(u32::MAX);

    fn new(local: LocalId, is_unstable: bool) -> Self {
        Self((local << 1) | u32::from(is_unstable))
    }

    #[inline]
    pub fn local(self) -> LocalId {
        self.0 >> 1
    }

    #[inline]
    pub fn is_unstable(self) -> bool {
        self.0 & 1 != 0
    }
}

/// What a step does to an object, other than to go on with its work.
#[derive(Clone, Copy)]
pub(super) enum Edit {
    /// Appends an event to its pool.
    Append(Event),
    /// Raises one of its change monitors.
    Raise(ConditionId),
    /// Lowers a change monitor, and appends its event.
    Notify(ConditionId),
}

impl Edit {
    /// One word for this edit of `part`, which hashes faster than the pair would.
    #[inline]
    fn key(self, part: PartId) -> u64 {
        let code = match self {
            Self::Append(Event::Signal(signal)) => signal.raw() << 2,
            Self::Append(Event::Change(condition)) => (condition.raw() << 2) | 1,
            Self::Raise(condition) => (condition.raw() << 2) | 2,
            Self::Notify(condition) => (condition.raw() << 2) | 3,
        };
        (u64::from(part) << 32) | u64::from(code)
    }

    /// `None` if it overflows the pool, or raises a monitor that is still raised.
    fn applied_to(self, mut state: ObjectState) -> Option<ObjectState> {
        match self {
            Self::Append(event) => state.pool.push(event),
            Self::Raise(condition) if state.raised.contains(&condition) => return None,
            Self::Raise(condition) => state.raise(condition),
            Self::Notify(condition) => state.notify(condition),
        }
        if state.overflows() { None } else { Some(state) }
    }
}

/// Stands in the table of edits for one that cannot be made.
const REFUSED: PartId = PartId::MAX;

struct KnownPart {
    summary: Summary,
    state: Arc<ObjectState>,
    fingerprint: u64,
}

/// The tables of one object. They have gaps where only other threads have met a number.
#[derive(Default)]
struct Tables {
    /// By `PartId`.
    known: Vec<Option<KnownPart>>,
    /// By `PartId`.
    load_infos: Vec<LoadInfo>,
    /// By `LocalId`.
    locals: Vec<Option<Arc<Local>>>,
    /// By `Edit::key`.
    edits: FxHashMap<u64, PartId>,
}

/// One thread's view of the catalogue. It takes no lock for what it has met before.
pub(crate) struct Parts<'a> {
    pub catalog: &'a Catalog<'a>,
    tables: IndexVec<ObjectId, Tables>,
}

impl<'a> Parts<'a> {
    pub fn new(catalog: &'a Catalog<'a>) -> Self {
        let objects = catalog.system.objects.iter();
        Self {
            catalog,
            tables: objects.map(|_| Tables::default()).collect(),
        }
    }

    #[inline]
    pub(super) fn summary(&mut self, object: ObjectId, id: PartId) -> Summary {
        self.known(object, id).summary
    }

    #[inline]
    pub(super) fn load_info(&mut self, object: ObjectId, id: PartId) -> LoadInfo {
        match self.tables[object].load_infos.get(id as usize) {
            Some(&info) if info != LoadInfo::UNKNOWN => info,
            _ => self.learn(object, id),
        }
    }

    #[inline]
    pub fn state(&mut self, object: ObjectId, id: PartId) -> &Arc<ObjectState> {
        &self.known(object, id).state
    }

    /// A hash of the content, which is the same in every run.
    pub fn fingerprint(&mut self, object: ObjectId, id: PartId) -> u64 {
        self.known(object, id).fingerprint
    }

    /// The committed value of a slot. `locals` is that of a stepper.
    #[inline]
    pub(super) fn slot(&self, locals: &[LocalId], object: ObjectId, slot: Slot) -> i32 {
        match self.catalog.packing.field(object, slot) {
            Some(field) => locals[field.place] as i32,
            None => self.local(object, locals[object.index()]).slots[slot],
        }
    }

    #[inline]
    pub(super) fn local(&self, object: ObjectId, id: LocalId) -> &Local {
        self.tables[object].locals[id as usize]
            .as_ref()
            .expect("a local id comes from `number_local`")
    }

    pub(super) fn number_local(&mut self, object: ObjectId, local: &Arc<Local>) -> LocalId {
        let id = self.catalog.number_local(object, local);
        let entry = entry_at(&mut self.tables[object].locals, id, || None);
        if entry.is_none() {
            *entry = Some(Arc::clone(local));
        }
        id
    }

    /// The part after an edit. `None` if that overflows the pool, or raises a raised monitor.
    #[inline]
    pub(super) fn edit(&mut self, object: ObjectId, id: PartId, edit: Edit) -> Option<PartId> {
        let edited = match self.tables[object].edits.get(&edit.key(id)) {
            Some(&edited) => edited,
            None => self.learn_edit(object, id, edit),
        };
        (edited != REFUSED).then_some(edited)
    }

    #[cold]
    fn learn_edit(&mut self, object: ObjectId, id: PartId, edit: Edit) -> PartId {
        let before = ObjectState::clone(&self.catalog.part(object, id));
        let edited = match edit.applied_to(before) {
            Some(after) => self.catalog.number(object, after),
            None => REFUSED,
        };
        self.tables[object].edits.insert(edit.key(id), edited);
        edited
    }

    #[inline]
    fn known(&mut self, object: ObjectId, id: PartId) -> &KnownPart {
        if !matches!(self.tables[object].known.get(id as usize), Some(Some(_))) {
            self.learn(object, id);
        }
        self.tables[object].known[id as usize]
            .as_ref()
            .expect("it was just learnt")
    }

    /// Fills in the tables for a part that this thread has not met before.
    #[cold]
    fn learn(&mut self, object: ObjectId, id: PartId) -> LoadInfo {
        let chart = self.catalog.system.chart(object);
        let state = self.catalog.part(object, id);
        let summary = Summary {
            next_step: self.next_step(object, &state),
            has_room: self.catalog.assumption.has_room(state.pool.len()),
            has_raised: !state.raised.is_empty(),
            may_time_out: state.may_time_out(chart),
        };
        let local = self.number_local(object, &state.local);
        let load_info = LoadInfo::new(local, !state.is_stable(chart));
        let fingerprint = fingerprint(object, &state);

        let tables = &mut self.tables[object];
        *entry_at(&mut tables.load_infos, id, || LoadInfo::UNKNOWN) = load_info;
        *entry_at(&mut tables.known, id, || None) = Some(KnownPart {
            summary,
            state,
            fingerprint,
        });
        load_info
    }

    fn next_step(&mut self, object: ObjectId, state: &ObjectState) -> NextStep {
        let Some(work) = &state.work else {
            let agenda = state.agenda(self.catalog.system.chart(object));
            return if agenda.is_empty() {
                NextStep::None
            } else {
                NextStep::React
            };
        };
        let mut advanced = state.clone();
        advanced.advance();
        let after = self.catalog.number(object, advanced);
        match work.sends.first() {
            Some(&send) => NextStep::Send { send, after },
            None => NextStep::Commit {
                next: self.number_local(object, &work.next),
                after,
            },
        }
    }
}

/// A hash of an object's state, which is the same in every run.
pub(super) fn fingerprint(object: ObjectId, state: &ObjectState) -> u64 {
    // Unlike that of a `HashMap`, this hasher has no random seed.
    let mut hasher = DefaultHasher::new();
    (object, state).hash(&mut hasher);
    hasher.finish()
}

/// The entry at `index`. A table that is too short is first filled up with gaps.
fn entry_at<T>(table: &mut Vec<T>, index: u32, gap: impl FnMut() -> T) -> &mut T {
    let index = index as usize;
    if table.len() <= index {
        table.resize_with(index + 1, gap);
    }
    &mut table[index]
}
