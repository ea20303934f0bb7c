//! One thread's loaded state, and the moves that have been found from it.
//!
//! A caller loads a state, has its moves found by the methods in `expand.rs`, and then reads them.

use std::ops::Range;

use fixedbitset::FixedBitSet;

use super::catalog::{Catalog, LocalId, PartId};
use super::conditions::ConditionCache;
use super::packed_reactions::{PackedReaction, PackedReactions};
use super::packing::Difference;
use super::parts::{Parts, fingerprint};
use super::reactions::ReactionCache;
use super::usage::Usage;
use crate::semantics::fault::Failure;
use crate::semantics::reaction::{Reaction, Send};
use crate::semantics::state::ObjectState;
use crate::system::{
    ArithmeticError, ChangeMonitorId, ConditionId, Event, Expr, Message, ObjectId, System,
};

/// The caches are emptied beyond this many entries, which only models with large counters reach.
const MAX_CACHED: usize = 1 << 18;

/// A step with a successor.
#[derive(Clone)]
pub(crate) struct Move {
    /// Its places in the stepper's list of changes.
    pub(super) changes: Range<u32>,
    /// The same for the changes to the words of a packed object.
    pub(super) word_changes: Range<u32>,
    /// The object that acts, or that gets the input.
    pub object: ObjectId,
    pub origin: Origin,
}

impl Move {
    #[inline]
    pub fn changes_words(&self) -> bool {
        !self.word_changes.is_empty()
    }
}

/// What kind of step a move is. It stands for a `StepLabel`, and is cheap to copy.
#[derive(Clone, Copy)]
pub(crate) enum Origin {
    /// An accept, or an atomic step; see `Stepper::reaction`.
    Reaction(u32),
    Send(Send),
    Commit,
    Notify(ConditionId),
    Input(Event),
}

/// Takes the steps of one state at a time, from memoised tables.
pub(crate) struct Stepper<'a> {
    pub(super) system: &'a System,
    pub(super) is_atomic: bool,

    pub parts: Parts<'a>,
    /// The conditions of the change monitors, and then those of the caller.
    pub(super) conditions: ConditionCache<'a>,
    pub(super) reactions: ReactionCache<'a>,
    pub(super) packed_reactions: PackedReactions,
    /// What the reactions in all its moves and failures so far have done.
    pub usage: Usage,

    /// The loaded state: the part of each object, and then the words of the packed ones.
    pub(super) current: Vec<PartId>,
    /// The committed local state in each of those parts, and then the value of each packed slot.
    pub(super) locals: Vec<LocalId>,
    /// The objects whose parts are not stable. Only those have internal steps.
    pub(super) unstable: FixedBitSet,

    pub moves: Vec<Move>,
    /// The new parts of all the moves, in one list, so that a move allocates nothing.
    pub(super) changes: Vec<(ObjectId, PartId)>,
    /// The same for the new words, each with its position.
    pub(super) word_changes: Vec<(usize, u32)>,
    /// The steps that have no successor.
    pub failures: Vec<Failure>,
    /// Whether a step waits for room in a pool, or among the deferred signals.
    pub is_bounded: bool,
    /// The change monitors that the commit in hand raises. It is a field only to keep its memory.
    pub(super) rising: Vec<ChangeMonitorId>,
    /// What that commit does to the committed words. Empty unless its object is packed.
    pub(super) difference: Difference,
    /// The reactions of the packed object in hand. It too is a field only to keep its memory.
    pub(super) found: Vec<PackedReaction>,
}

impl<'a> Stepper<'a> {
    /// It can evaluate `conditions` too; see `condition`. Load every object before anything else.
    pub fn new(catalog: &'a Catalog<'a>, conditions: impl IntoIterator<Item = &'a Expr>) -> Self {
        let system = catalog.system;
        let objects = system.objects.len();
        let change_conditions = system.monitors.iter().map(|monitor| &monitor.condition);
        Self {
            system,
            is_atomic: catalog.assumption.rtc.is_atomic(),
            parts: Parts::new(catalog),
            conditions: ConditionCache::new(change_conditions.chain(conditions).collect()),
            reactions: ReactionCache::new(system),
            packed_reactions: PackedReactions::new(),
            usage: Usage::new(system),
            // No part has this number, so the first `load_all` loads every object.
            current: vec![PartId::MAX; catalog.packing.vector_length()],
            locals: vec![0; catalog.packing.place_count],
            unstable: FixedBitSet::with_capacity(objects),
            moves: Vec::new(),
            changes: Vec::new(),
            word_changes: Vec::new(),
            failures: Vec::new(),
            is_bounded: false,
            rising: Vec::new(),
            difference: Difference::default(),
            found: Vec::new(),
        }
    }

    /// Gives one object of the loaded state another part.
    #[inline(always)]
    pub fn load(&mut self, object: ObjectId, part: PartId) {
        let info = self.parts.load_info(object, part);
        let index = object.index();
        self.current[index] = part;
        self.locals[index] = info.local();
        self.unstable.set(index, info.is_unstable());
    }

    /// Gives the loaded state another word of a packed object.
    #[inline(never)]
    pub fn load_word(&mut self, position: usize, word: u32) {
        self.current[position] = word;
        for field in self.parts.catalog.packing.fields_at(position) {
            self.locals[field.place] = field.read(word) as LocalId;
        }
    }

    /// Loads the state in which the objects have these parts.
    pub fn load_all(&mut self, parts: &[PartId]) {
        for (object, &part) in self.system.objects.indices().zip(parts) {
            if self.current[object.index()] != part {
                self.load(object, part);
            }
        }
    }

    /// Loads the state after one of the moves.
    #[inline]
    pub fn take(&mut self, index: usize) {
        for place in self.moves[index].changes.clone() {
            let (object, part) = self.changes[place as usize];
            self.load(object, part);
        }
    }

    /// The parts of the loaded state.
    pub fn current(&self) -> &[PartId] {
        &self.current
    }

    /// A number for the committed local state of each object in the loaded state.
    pub fn locals(&self) -> &[LocalId] {
        &self.locals
    }

    #[inline]
    pub fn is_stable(&self) -> bool {
        // `is_clear` reads wider blocks than `load` has just written, which stalls the processor.
        self.unstable.as_slice().iter().all(|&block| block == 0)
    }

    /// The objects that are not stable, in order.
    pub fn unstable_objects(&self) -> impl Iterator<Item = ObjectId> {
        self.unstable.ones().map(ObjectId::new)
    }

    /// Whether every object has finished.
    pub fn has_finished(&self) -> bool {
        self.system.objects.indices().all(|object| {
            let chart = self.system.chart(object);
            if let Some(state) = self.unpacked(object) {
                return state.local.has_finished(chart);
            }
            let local = self.parts.local(object, self.locals[object.index()]);
            local.has_finished(chart)
        })
    }

    /// The whole state of an object in the loaded state, if it is packed.
    fn unpacked(&self, object: ObjectId) -> Option<ObjectState> {
        let catalog = self.parts.catalog;
        let layout = catalog.packing.layout(object)?;
        let skeleton = catalog.part(object, self.current[object.index()]);
        Some(layout.join(&skeleton, &self.current))
    }

    /// A hash of the loaded state's content, which is the same in every run and every packing.
    pub fn fingerprint(&mut self) -> u64 {
        let mut sum = 0_u64;
        for (object, &part) in self.system.objects.indices().zip(&self.current) {
            sum = sum.wrapping_add(match self.unpacked(object) {
                Some(state) => fingerprint(object, &state),
                None => self.parts.fingerprint(object, part),
            });
        }
        sum
    }

    /// The value, in the loaded state, of one of the conditions that `new` was given.
    #[inline]
    pub fn condition(&mut self, index: usize) -> Result<bool, ArithmeticError> {
        let index = self.system.monitors.len() + index;
        self.conditions.holds(index, &self.parts, &self.locals)
    }

    /// The objects that a move changes, each once, with their new parts.
    #[inline]
    pub fn changes(&self, step: &Move) -> &[(ObjectId, PartId)] {
        &self.changes[step.changes.start as usize..step.changes.end as usize]
    }

    /// The words that a move changes, each once, as positions with their new values.
    #[inline]
    pub fn word_changes(&self, step: &Move) -> &[(usize, u32)] {
        &self.word_changes[step.word_changes.start as usize..step.word_changes.end as usize]
    }

    /// The parts of all objects after a move.
    pub fn after(&self, step: &Move) -> Box<[PartId]> {
        let mut parts = Box::<[PartId]>::from(self.current());
        for &(object, part) in self.changes(step) {
            parts[object.index()] = part;
        }
        parts
    }

    /// The reaction of an `Origin::Reaction`. The index is valid until the moves are cleared.
    pub fn reaction(&self, index: u32) -> &Reaction {
        &self.reactions.entries[index as usize].reaction
    }

    /// The probability of a reaction among its alternatives, if free choices are made uniformly.
    pub fn weight(&self, index: u32) -> f64 {
        self.reactions.entries[index as usize].weight
    }

    /// Calls `observe` with what trace monitors see of a move, in order.
    #[inline]
    pub fn messages(&self, step: &Move, mut observe: impl FnMut(Message)) {
        match step.origin {
            Origin::Reaction(index) if self.is_atomic => {
                for message in self.reaction(index).record.messages(step.object) {
                    observe(message);
                }
            }
            Origin::Send(send) => observe(send.by(step.object)),
            Origin::Input(event) => {
                if let Some(message) = event.as_input(step.object) {
                    observe(message);
                }
            }
            Origin::Reaction(_) | Origin::Commit | Origin::Notify(_) => {}
        }
    }

    /// Starts or stops noting which objects are read by conditions, and by the reactions of others.
    pub fn log_reads(&mut self, is_on: bool) {
        // The log is taken from the memos, which do not hold all reads of packed objects.
        assert!(self.parts.catalog.packing.layouts().next().is_none());
        self.reactions.log = is_on.then(Vec::new);
        self.conditions.log = is_on.then(Vec::new);
    }

    /// Empties that log. It has the indices of the objects, perhaps several times each.
    pub fn take_reads(&mut self) -> impl Iterator<Item = usize> {
        let logs = [&mut self.reactions.log, &mut self.conditions.log];
        logs.into_iter().flatten().flat_map(|log| log.drain(..))
    }

    /// Forgets the moves and failures that have been found.
    #[inline]
    pub fn clear_moves(&mut self) {
        self.moves.clear();
        self.changes.clear();
        self.word_changes.clear();
        self.failures.clear();
        self.is_bounded = false;
        // Moves refer to cached reactions, so this is the only time at which those can go.
        if self.reactions.size() + self.conditions.size() > MAX_CACHED {
            self.clear_caches();
        }
    }

    #[cold]
    pub(super) fn clear_caches(&mut self) {
        self.reactions.clear();
        self.packed_reactions.forget_entries();
        self.conditions.clear();
    }
}
