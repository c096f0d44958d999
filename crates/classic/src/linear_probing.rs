//! Linear probing: a key takes the first free slot from its home onwards.

use alloc::{collections::TryReserveError, vec::Vec};
use core::borrow::Borrow;

use succinct_hash_families::{HashFamily, Hashed};

use crate::table::{Search, Table, vacant};
use crate::{Map, Stats};

/// A map by [`LinearProbing`].
///
/// ```
/// use succinct_hash_classic::LinearMap;
/// use succinct_hash_families::SimpleTabulation;
///
/// let mut squares = LinearMap::<u64, u64, SimpleTabulation>::new();
/// squares.insert(7, 49);
/// assert_eq!(squares.remove(&7), Some(49));
/// ```
pub type LinearMap<K, V, F = Hashed<K>> = Map<LinearProbing<K, V, F>>;

/// A key takes the first free slot from its home onwards, in an array at most 3/4 full.
///
/// No free slot ever lies between a key and its home: removal closes the gap, and leaves no
/// tombstone. Operations are O(1) expected under a 5-independent family or simple tabulation; a
/// merely universal family can do much worse on patterned keys.
#[derive(Clone)]
pub struct LinearProbing<K, V, F> {
    hash: F,
    /// Always has a free slot, which ends every scan.
    slots: Vec<Option<(K, V)>>,
    len: usize,
}

impl<K, V, F: HashFamily> LinearProbing<K, V, F> {
    fn home(&self, key: &F::Key) -> usize {
        self.hash.bin(key, self.slots.len())
    }

    fn after(&self, slot: usize) -> usize {
        if slot + 1 == self.slots.len() { 0 } else { slot + 1 }
    }

    /// The steps forwards from one slot to another.
    fn distance(&self, from: usize, to: usize) -> usize {
        if from <= to { to - from } else { to + self.slots.len() - from }
    }
}

impl<K: Borrow<F::Key>, V, F: HashFamily<Key: Eq>> Table for LinearProbing<K, V, F> {
    type Key = K;
    type Value = V;
    type Query = F::Key;
    type Slot = Option<(K, V)>;

    fn new(capacity: usize, seed: u64) -> Result<Self, TryReserveError> {
        let slots = vacant(capacity.saturating_add(capacity.div_ceil(3)))?;
        Ok(Self { hash: F::from_seed(seed), slots, len: 0 })
    }

    #[inline]
    fn find(&self, key: &F::Key) -> Search {
        let (mut slot, mut probes) = (self.home(key), 1);
        while let Some((held, _)) = &self.slots[slot] {
            if held.borrow() == key {
                return Search { slot: Some(slot), probes };
            }
            (slot, probes) = (self.after(slot), probes + 1);
        }
        Search { slot: None, probes }
    }

    #[inline]
    fn place(&mut self, entry: (K, V), stats: &mut Stats) {
        let home = self.home(entry.0.borrow());
        let mut slot = home;
        while self.slots[slot].is_some() {
            slot = self.after(slot);
        }
        self.slots[slot] = Some(entry);
        self.len += 1;
        stats.probes += 1 + self.distance(home, slot) as u64;
    }

    fn take(&mut self, slot: usize, stats: &mut Stats) -> (K, V) {
        // The doomed entry marks the gap until the end, so a panicking hash strands no other key.
        let (mut gap, mut next) = (slot, self.after(slot));
        while let Some((key, _)) = &self.slots[next] {
            // A key moves back into the gap if it passed over it on the way from its home.
            if self.distance(self.home(key.borrow()), next) >= self.distance(gap, next) {
                self.slots.swap(gap, next);
                gap = next;
                stats.moves += 1;
            }
            next = self.after(next);
        }
        stats.probes += self.distance(slot, next) as u64;
        self.len -= 1;
        self.slots[gap].take().expect("the slot was found full")
    }

    fn bins(&self) -> usize {
        self.slots.len()
    }

    fn allocated_bytes(&self) -> usize {
        self.slots.capacity() * size_of::<Self::Slot>() + self.hash.allocated_bytes()
    }

    fn len(&self) -> usize {
        self.len
    }

    fn slots(&self) -> &[Self::Slot] {
        &self.slots
    }

    fn slots_mut(&mut self) -> &mut [Self::Slot] {
        &mut self.slots
    }

    fn into_slots(self) -> Vec<Self::Slot> {
        self.slots
    }
}
