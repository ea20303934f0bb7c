//! The set of visited keys: shards that are locked for a batch at a time, and grow one at a time.

use std::sync::{Mutex, PoisonError};

use crossbeam::utils::CachePadded;
use memmap2::MmapMut;

use super::tree::Key;

/// Slots hold mixed keys, and no key mixes to this.
const EMPTY: u64 = 0;
const MAX_LOAD_PERCENT: usize = 85;
const FIRST_CAPACITY: usize = 256;
/// From this size on, a shard grows by half rather than threefold, and asks for huge pages.
const LARGE: usize = 1 << 18;
const PREFETCH_DISTANCE: usize = 12;

/// A bijection, so that storing a mixed key loses nothing.
#[inline]
pub(super) fn mix(key: Key) -> u64 {
    let product = (!key).wrapping_mul(0x9e37_79b9_7f4a_7c15);
    (product ^ product >> 32).wrapping_mul(0xd6e8_feb8_6659_fd93)
}

pub(super) struct OutOfMemory;

enum Slots {
    Heap(Vec<u64>),
    Mapped(MmapMut),
}

impl Slots {
    fn new(capacity: usize) -> Result<Self, OutOfMemory> {
        if capacity < LARGE {
            return Ok(Self::Heap(vec![EMPTY; capacity]));
        }
        let map = MmapMut::map_anon(capacity.next_multiple_of(LARGE) * 8).map_err(|_| OutOfMemory)?;
        // Huge pages only save time, so a refusal does no harm.
        #[cfg(target_os = "linux")]
        let _ = map.advise(memmap2::Advice::HugePage);
        Ok(Self::Mapped(map))
    }

    fn get(&self) -> &[u64] {
        match self {
            Self::Heap(slots) => slots,
            Self::Mapped(map) => bytemuck::cast_slice(map),
        }
    }

    fn get_mut(&mut self) -> &mut [u64] {
        match self {
            Self::Heap(slots) => slots,
            Self::Mapped(map) => bytemuck::cast_slice_mut(map),
        }
    }
}

#[inline]
fn prefetch(slot: &u64) {
    #[cfg(target_arch = "x86_64")]
    // SAFETY: SSE is part of x86-64, and a prefetch has no effect that a program can observe.
    unsafe {
        std::arch::x86_64::_mm_prefetch(std::ptr::from_ref(slot).cast(), std::arch::x86_64::_MM_HINT_T0);
    }
    #[cfg(not(target_arch = "x86_64"))]
    std::hint::black_box(*slot);
}

/// The top bits choose the shard, and the next ones the slot, so growing reads and writes in order.
#[derive(Clone, Copy)]
pub(super) struct Addressing {
    shard_bits: u32,
}

impl Addressing {
    pub fn shards(self) -> usize {
        1 << self.shard_bits
    }

    #[inline]
    pub fn shard(self, mixed: u64) -> usize {
        (mixed >> (64 - self.shard_bits)) as usize
    }

    #[inline]
    fn home(self, mixed: u64, capacity: usize) -> usize {
        ((u128::from(mixed << self.shard_bits) * capacity as u128) >> 64) as usize
    }

    /// The slot that holds `mixed`, or the empty one where it belongs.
    #[inline]
    fn probe(self, slots: &[u64], mixed: u64) -> usize {
        let mut place = self.home(mixed, slots.len());
        while slots[place] != mixed && slots[place] != EMPTY {
            place = if place + 1 == slots.len() { 0 } else { place + 1 };
        }
        place
    }
}

struct Shard {
    slots: Slots,
    count: usize,
}

impl Shard {
    fn reserve(&mut self, more: usize, addressing: Addressing) -> Result<(), OutOfMemory> {
        let mut capacity = self.slots.get().len();
        while (self.count + more) * 100 > capacity * MAX_LOAD_PERCENT {
            capacity = if capacity < LARGE { capacity * 3 } else { capacity + capacity / 2 };
        }
        if capacity > self.slots.get().len() {
            let mut larger = Slots::new(capacity)?;
            let slots = larger.get_mut();
            for &mixed in self.slots.get().iter().filter(|&&mixed| mixed != EMPTY) {
                slots[addressing.probe(slots, mixed)] = mixed;
            }
            self.slots = larger;
        }
        Ok(())
    }
}

pub(super) struct Visited {
    pub addressing: Addressing,
    shards: Vec<CachePadded<Mutex<Shard>>>,
}

impl Visited {
    pub fn new(threads: usize) -> Self {
        let addressing = Addressing { shard_bits: (threads * 16).next_power_of_two().clamp(32, 1024).ilog2() };
        // Unequal sizes spread the growth over time, which keeps the memory for each state near its average.
        let shard = |index| Shard {
            slots: Slots::Heap(vec![EMPTY; FIRST_CAPACITY + 2 * FIRST_CAPACITY * index / addressing.shards()]),
            count: 0,
        };
        Self {
            addressing,
            shards: (0..addressing.shards()).map(|index| CachePadded::new(Mutex::new(shard(index)))).collect(),
        }
    }

    /// Inserts keys of one shard, and keeps in `batch` those that are new. Without `wait`, a busy shard gives `false`.
    pub fn insert(&self, shard: usize, batch: &mut Vec<Key>, wait: bool) -> Result<bool, OutOfMemory> {
        let mut shard = match self.shards[shard].try_lock() {
            Ok(shard) => shard,
            Err(_) if wait => self.shards[shard].lock().unwrap_or_else(PoisonError::into_inner),
            Err(_) => return Ok(false),
        };
        shard.reserve(batch.len(), self.addressing)?;
        let slots = shard.slots.get_mut();
        let fetch = |slots: &[u64], key| prefetch(&slots[self.addressing.home(mix(key), slots.len())]);
        batch.iter().take(PREFETCH_DISTANCE).for_each(|&key| fetch(slots, key));
        let mut kept = 0;
        for index in 0..batch.len() {
            batch.get(index + PREFETCH_DISTANCE).into_iter().for_each(|&key| fetch(slots, key));
            let (key, mixed) = (batch[index], mix(batch[index]));
            let place = self.addressing.probe(slots, mixed);
            batch[kept] = key;
            kept += usize::from(std::mem::replace(&mut slots[place], mixed) == EMPTY);
        }
        batch.truncate(kept);
        shard.count += kept;
        Ok(true)
    }

    pub fn freeze(self) -> Frozen {
        let shards = self
            .shards
            .into_iter()
            .map(|shard| CachePadded::into_inner(shard).into_inner().unwrap_or_else(PoisonError::into_inner));
        let mut capacity = 0;
        let with_offset = |shard: Shard| {
            let offset = capacity;
            capacity += shard.slots.get().len();
            (offset, shard.slots)
        };
        Frozen { addressing: self.addressing, shards: shards.map(with_offset).collect(), capacity }
    }
}

/// The finished set, in which each key has a number below `capacity`.
pub(super) struct Frozen {
    addressing: Addressing,
    shards: Vec<(usize, Slots)>,
    pub capacity: usize,
}

impl Frozen {
    #[inline]
    pub fn prefetch(&self, key: Key) {
        let mixed = mix(key);
        let slots = self.shards[self.addressing.shard(mixed)].1.get();
        prefetch(&slots[self.addressing.home(mixed, slots.len())]);
    }

    #[inline]
    pub fn number(&self, key: Key) -> usize {
        let mixed = mix(key);
        let (offset, slots) = &self.shards[self.addressing.shard(mixed)];
        offset + self.addressing.probe(slots.get(), mixed)
    }
}
