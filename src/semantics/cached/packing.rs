//! Keeps the slots of an object with very many states as bit fields, outside the catalogue.
//!
//! Such an object is split into three pieces, from which its state can be put together again:
//!
//! - Its *skeleton* is its state with the packed slots set to zero. That leaves the pool, the sends
//!   of its work, and the few slots that the methods of `ObjectState` read. So those methods treat
//!   a skeleton as they would the whole state. The few skeletons serve as its parts.
//! - Its *committed words* hold the packed slots of its committed local state.
//! - Its *pending words* hold the bits that committing its work will flip. Without work, they are
//!   zero. Unlike the next values themselves, such differences recur from state to state.
//!
//! In the vector of a state, the words of all packed objects come after the parts.

use std::collections::BTreeSet;
use std::ops::Range;
use std::sync::Arc;

use index_vec::{IndexVec, index_vec};
use smallvec::SmallVec;

use crate::semantics::assumption::Rtc;
use crate::semantics::local::Local;
use crate::semantics::state::ObjectState;
use crate::system::{Chart, ObjectId, Slot, SlotKind, System};

/// Where one slot is kept.
#[derive(Clone, Copy)]
pub(super) struct Field {
    pub slot: Slot,
    /// The position of its committed word in the vector of a state.
    position: usize,
    shift: u32,
    /// The lowest and the highest value. The field holds the distance from the lowest.
    bounds: (i32, i32),
    mask: u32,
    /// Where a stepper keeps its value, among what the memos branch on.
    pub place: usize,
}

impl Field {
    #[inline]
    pub fn read(self, word: u32) -> i32 {
        let distance = (word >> self.shift) & self.mask;
        self.bounds.0.wrapping_add_unsigned(distance)
    }

    #[inline]
    fn bits(self, value: i32) -> u32 {
        let (low, high) = self.bounds;
        // A value that spilled into the next field would make two states look the same.
        assert!((low..=high).contains(&value), "a slot stays in its bounds");
        value.abs_diff(low) << self.shift
    }
}

/// The bits in which two vectors differ, for each position at which they do.
#[derive(Clone, Default)]
pub(super) struct Difference(pub SmallVec<[(usize, u32); 4]>);

impl Difference {
    /// Adds the change of one field. The fields of one word must be added in a row.
    #[inline]
    pub fn add(&mut self, field: Field, before: i32, after: i32) {
        let bits = field.bits(before) ^ field.bits(after);
        match self.0.last_mut() {
            Some((position, earlier)) if *position == field.position => *earlier |= bits,
            _ if bits != 0 => self.0.push((field.position, bits)),
            _ => {}
        }
    }
}

/// How one object is packed.
pub(crate) struct Layout {
    /// The positions of its committed words.
    pub committed: Range<usize>,
    /// Those of its pending words, which come right after. Under atomic RTC there are none.
    pub pending: Range<usize>,
    /// `None` for a slot of the skeleton. Fields are laid out in the order of their slots.
    pub(super) fields: IndexVec<Slot, Option<Field>>,
}

impl Layout {
    fn new(chart: &Chart, rtc: Rtc, first_position: usize, first_place: usize) -> Self {
        let mut fields = index_vec![None; chart.slots.len()];
        let mut position = first_position;
        let mut shift = 0;
        let packed = (chart.slots.indices()).filter(|&slot| !is_in_skeleton(chart, slot));
        for (place, slot) in (first_place..).zip(packed) {
            let (low, high) = chart.bounds(slot);
            let width = high.abs_diff(low).max(1).ilog2() + 1;
            if shift + width > u32::BITS {
                position += 1;
                shift = 0;
            }
            fields[slot] = Some(Field {
                slot,
                position,
                shift,
                bounds: (low, high),
                mask: u32::MAX >> (u32::BITS - width),
                place,
            });
            shift += width;
        }
        let committed = first_position..position + 1;
        let pending_words = if rtc.is_atomic() { 0 } else { committed.len() };
        Self {
            pending: committed.end..committed.end + pending_words,
            committed,
            fields,
        }
    }

    pub(super) fn packed_fields(&self) -> impl Iterator<Item = Field> {
        self.fields.iter().flatten().copied()
    }

    pub(super) fn skeleton_of(&self, local: &Local) -> Arc<Local> {
        let mut skeleton = local.clone();
        for field in self.packed_fields() {
            skeleton.slots[field.slot] = 0;
        }
        Arc::new(skeleton)
    }

    /// Adds the words of `state` to `vector`, where they are zero so far, and returns its skeleton.
    pub(super) fn split(&self, state: &ObjectState, vector: &mut [u32]) -> ObjectState {
        let mut skeleton = state.clone();
        skeleton.local = self.skeleton_of(&state.local);
        for field in self.packed_fields() {
            let bits = field.bits(state.local.slots[field.slot]);
            vector[field.position] |= bits;
            if let Some(work) = &state.work {
                let next_bits = field.bits(work.next.slots[field.slot]);
                vector[field.position + self.committed.len()] |= bits ^ next_bits;
            }
        }
        if let Some(work) = &mut skeleton.work {
            work.next = self.skeleton_of(&work.next);
        }
        skeleton
    }

    /// The inverse of `split`.
    pub(super) fn join(&self, skeleton: &ObjectState, vector: &[u32]) -> ObjectState {
        let mut state = skeleton.clone();
        for field in self.packed_fields() {
            let word = vector[field.position];
            Arc::make_mut(&mut state.local).slots[field.slot] = field.read(word);
            if let Some(work) = &mut state.work {
                let next_word = word ^ vector[field.position + self.committed.len()];
                Arc::make_mut(&mut work.next).slots[field.slot] = field.read(next_word);
            }
        }
        state
    }
}

/// Whether a method of `ObjectState` reads the slot: for pending completions, or for deferral.
fn is_in_skeleton(chart: &Chart, slot: Slot) -> bool {
    let mut deferring = chart.deferring.iter();
    matches!(chart.slots[slot], SlotKind::Pending(_))
        || deferring.any(|&state| chart.slot_of(state) == slot)
}

/// The layouts of the objects that are packed. Usually none is.
pub(crate) struct Packing {
    layouts: IndexVec<ObjectId, Option<Layout>>,
    /// For each position of a vector, the fields in it. Only committed words have any.
    fields_at: Vec<Vec<Field>>,
    /// How many values the memos can branch on: one for each object, and then one for each field.
    pub(super) place_count: usize,
}

impl Packing {
    pub(super) fn new(system: &System, rtc: Rtc, packed: &BTreeSet<ObjectId>) -> Self {
        let mut layouts: IndexVec<_, _> = system.objects.iter().map(|_| None).collect();
        let mut fields_at = vec![Vec::new(); system.objects.len()];
        let mut place_count = system.objects.len();
        for &object in packed {
            let layout = Layout::new(system.chart(object), rtc, fields_at.len(), place_count);
            fields_at.resize(layout.pending.end, Vec::new());
            for field in layout.packed_fields() {
                fields_at[field.position].push(field);
                place_count += 1;
            }
            layouts[object] = Some(layout);
        }
        Self {
            layouts,
            fields_at,
            place_count,
        }
    }

    /// `None` if the object is not packed.
    #[inline]
    pub fn layout(&self, object: ObjectId) -> Option<&Layout> {
        self.layouts[object].as_ref()
    }

    pub fn layouts(&self) -> impl Iterator<Item = &Layout> {
        self.layouts.iter().flatten()
    }

    /// The length of the vector of a state.
    #[inline]
    pub fn vector_length(&self) -> usize {
        self.fields_at.len()
    }

    /// `None` if the slot is kept in the object's part.
    #[inline]
    pub(super) fn field(&self, object: ObjectId, slot: Slot) -> Option<&Field> {
        self.layout(object)?.fields[slot].as_ref()
    }

    #[inline]
    pub(super) fn fields_at(&self, position: usize) -> &[Field] {
        &self.fields_at[position]
    }
}
