//! The map around any scheme: its methods, and when it grows and shrinks.

use alloc::{collections::TryReserveError, vec::Vec};
use core::{borrow::Borrow, mem};

use succinct_hash_families::{hash_bytes, random_seed};

use crate::table::{Entry, Search, Slot};
use crate::{Iter, IterMut, Scheme};

/// A map does not shrink below this by itself.
const MIN_CAPACITY: usize = 8;

/// A hash map that resolves collisions by the scheme `S`. Name it as
/// [`ChainedMap`](crate::ChainedMap), [`LinearMap`](crate::LinearMap) or
/// [`CuckooMap`](crate::CuckooMap).
///
/// It doubles when full and halves below a quarter of its capacity, each time with newly drawn
/// functions. The costs below are for a family that suits the scheme. If hashing panics while
/// entries are being moved, some may be lost; none is dropped twice, and `len` stays true.
///
/// ```
/// use succinct_hash_classic::{Chaining, Cuckoo, Map, Scheme};
/// use succinct_hash_families::Polynomial;
///
/// fn longest_lookup<S: Scheme<Key = u64, Query = u64, Value = ()>>() -> Option<usize> {
///     let set: Map<S> = (0..1000).map(|key| (key, ())).collect();
///     set.keys().map(|key| set.probes(key)).max()
/// }
/// assert!(longest_lookup::<Cuckoo<_, _, Polynomial>>() < longest_lookup::<Chaining<_, _, Polynomial>>());
/// ```
#[derive(Clone)]
pub struct Map<S> {
    /// `None` exactly when `capacity` is zero.
    pub(crate) table: Option<S>,
    capacity: usize,
    /// The capacity that removals must leave.
    reserved: usize,
    seed: u64,
    stats: Stats,
}

/// The work of a map's updates so far. For lookups, see [`Map::probes`].
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct Stats {
    /// Places read by insertions, removals and rebuilds.
    pub probes: u64,
    /// Entries moved within a table: kicked out, or brought in to fill a gap.
    pub moves: u64,
    /// Times that the entries moved to a new table.
    pub resizes: u64,
    /// Times that cuckoo hashing drew new functions because an insertion failed.
    pub rehashes: u64,
}

impl<S: Scheme> Map<S> {
    /// An empty map with a random seed. O(1), and allocates nothing.
    pub fn new() -> Self {
        Self::with_seed(random_seed())
    }

    /// An empty map whose functions all follow from `seed`. O(1), and allocates nothing.
    pub fn with_seed(seed: u64) -> Self {
        Self { table: None, capacity: 0, reserved: 0, seed, stats: Stats::default() }
    }

    /// An empty map with room [reserved](Self::reserve) for `capacity` entries. O(`capacity`).
    #[track_caller]
    pub fn with_capacity(capacity: usize) -> Self {
        let mut map = Self::new();
        map.reserve(capacity);
        map
    }

    /// The number of entries. O(1).
    pub fn len(&self) -> usize {
        self.table.as_ref().map_or(0, S::len)
    }

    /// Whether there are no entries. O(1).
    pub fn is_empty(&self) -> bool {
        self.len() == 0
    }

    /// The entries that fit before the map grows. O(1).
    pub fn capacity(&self) -> usize {
        self.capacity
    }

    /// Entries over the bins that keys hash to; 0 if there are no bins. O(1).
    pub fn load_factor(&self) -> f64 {
        self.table.as_ref().map_or(0.0, |table| table.len() as f64 / table.bins() as f64)
    }

    /// The heap memory held, apart from what keys and values own. O(1).
    pub fn allocated_bytes(&self) -> usize {
        self.table.as_ref().map_or(0, S::allocated_bytes)
    }

    /// The work of all updates so far. O(1).
    pub fn stats(&self) -> Stats {
        self.stats
    }

    /// The places that a lookup of `key` reads: slots, or a list's head and nodes. O(1) expected.
    pub fn probes(&self, key: &S::Query) -> usize {
        self.find(key).probes
    }

    /// Whether `key` is present. O(1) expected.
    #[inline]
    pub fn contains_key(&self, key: &S::Query) -> bool {
        self.find(key).slot.is_some()
    }

    /// The value of `key`. O(1) expected.
    #[inline]
    pub fn get(&self, key: &S::Query) -> Option<&S::Value> {
        self.get_key_value(key).map(|(_, value)| value)
    }

    /// The stored key and its value. O(1) expected.
    #[inline]
    pub fn get_key_value(&self, key: &S::Query) -> Option<(&S::Key, &S::Value)> {
        let (key, value) = self.slots()[self.find(key).slot?].entry()?;
        Some((key, value))
    }

    /// The value of `key`, to change. O(1) expected.
    #[inline]
    pub fn get_mut(&mut self, key: &S::Query) -> Option<&mut S::Value> {
        self.value_mut(self.find(key).slot?)
    }

    /// Sets the value of `key`, and returns its old one. O(1) expected, amortised.
    ///
    /// # Panics
    /// If the map must grow and there is no memory.
    #[inline]
    pub fn insert(&mut self, key: S::Key, value: S::Value) -> Option<S::Value> {
        if let Some(slot) = self.find_for_update(key.borrow()) {
            return self.value_mut(slot).map(|old| mem::replace(old, value));
        }
        if self.len() == self.capacity {
            expect_room(self.resize(self.capacity.saturating_mul(2).max(MIN_CAPACITY)));
        }
        self.place((key, value));
        None
    }

    /// Removes `key`, and returns its value. O(1) expected, amortised.
    #[inline]
    pub fn remove(&mut self, key: &S::Query) -> Option<S::Value> {
        self.remove_entry(key).map(|(_, value)| value)
    }

    /// Removes `key`, and returns the stored key and its value. O(1) expected, amortised.
    pub fn remove_entry(&mut self, key: &S::Query) -> Option<(S::Key, S::Value)> {
        let slot = self.find_for_update(key)?;
        let entry = self.table.as_mut()?.take(slot, &mut self.stats);
        let smaller = self.capacity_to_keep(self.len());
        if smaller < self.capacity {
            // Without memory for a smaller table, the present one still serves.
            _ = self.resize(smaller);
        }
        Some(entry)
    }

    /// Keeps the entries for which `keep` is true, by rebuilding the table. O(capacity).
    ///
    /// # Panics
    /// If there is no memory for the new table.
    pub fn retain(&mut self, mut keep: impl FnMut(&S::Key, &mut S::Value) -> bool) {
        let verdicts: Vec<bool> = self.iter_mut().map(|(key, value)| keep(key, value)).collect();
        let kept = verdicts.iter().filter(|&&kept| kept).count();
        if kept < self.len() {
            expect_room(self.rebuild(self.capacity_to_keep(kept), |at| verdicts[at]));
        }
    }

    /// Removes every entry, and keeps only reserved room. O(capacity).
    ///
    /// # Panics
    /// If the reserved room cannot be allocated again.
    pub fn clear(&mut self) {
        self.capacity = 0;
        drop(self.table.take());
        if self.reserved > 0 {
            expect_room(self.resize(self.reserved));
        }
    }

    /// Makes room for `additional` more entries, which removals leave in place until
    /// [`shrink_to_fit`](Self::shrink_to_fit). O(capacity) if it grows.
    ///
    /// # Panics
    /// Where [`try_reserve`](Self::try_reserve) fails.
    #[track_caller]
    pub fn reserve(&mut self, additional: usize) {
        expect_room(self.try_reserve(additional));
    }

    /// Like [`reserve`](Self::reserve). Only a family's own tables are allocated infallibly.
    ///
    /// # Errors
    /// If the size overflows or the allocator refuses it. The map is unchanged.
    pub fn try_reserve(&mut self, additional: usize) -> Result<(), TryReserveError> {
        let needed = self.len().saturating_add(additional);
        if needed > self.capacity {
            // At least doubling keeps a run of small reservations linear.
            self.resize(needed.max(self.capacity.saturating_mul(2)))?;
        }
        self.reserved = self.reserved.max(needed);
        Ok(())
    }

    /// Ends any reservation and cuts the capacity to the length, if there is memory to move the
    /// entries. O(capacity).
    pub fn shrink_to_fit(&mut self) {
        self.reserved = 0;
        if self.len() < self.capacity {
            _ = self.resize(self.len());
        }
    }

    /// The entries, in no particular order. O(capacity) in all.
    pub fn iter(&self) -> Iter<'_, S> {
        Iter { slots: self.slots().iter(), left: self.len() }
    }

    /// The entries, with values to change. O(capacity) in all.
    pub fn iter_mut(&mut self) -> IterMut<'_, S> {
        IterMut { left: self.len(), slots: self.slots_mut().iter_mut() }
    }

    /// The keys. O(capacity) in all.
    pub fn keys(&self) -> impl ExactSizeIterator<Item = &S::Key> {
        self.iter().map(|(key, _)| key)
    }

    /// The values. O(capacity) in all.
    pub fn values(&self) -> impl ExactSizeIterator<Item = &S::Value> {
        self.iter().map(|(_, value)| value)
    }

    fn slots(&self) -> &[S::Slot] {
        self.table.as_ref().map_or(&[], S::slots)
    }

    fn slots_mut(&mut self) -> &mut [S::Slot] {
        self.table.as_mut().map_or(&mut [], S::slots_mut)
    }

    fn value_mut(&mut self, slot: usize) -> Option<&mut S::Value> {
        self.slots_mut()[slot].entry_mut().map(|(_, value)| value)
    }

    #[inline]
    fn find(&self, key: &S::Query) -> Search {
        self.table.as_ref().map_or(Search { slot: None, probes: 0 }, |table| table.find(key))
    }

    #[inline]
    fn find_for_update(&mut self, key: &S::Query) -> Option<usize> {
        let Search { slot, probes } = self.find(key);
        self.stats.probes += probes as u64;
        slot
    }

    #[inline]
    fn place(&mut self, entry: Entry<S>) {
        self.table.as_mut().expect("room was made").place(entry, &mut self.stats);
    }

    /// The capacity once only `len` entries are left. A shrunken table is half full, so it is far
    /// from both growing and shrinking again.
    fn capacity_to_keep(&self, len: usize) -> usize {
        if len >= self.capacity / 4 {
            return self.capacity;
        }
        (2 * len).max(MIN_CAPACITY).max(self.reserved).min(self.capacity)
    }

    #[cold]
    fn resize(&mut self, capacity: usize) -> Result<(), TryReserveError> {
        self.rebuild(capacity, |_| true)
    }

    /// Moves to a new table the entries whose positions in iteration order pass `keep`.
    fn rebuild(
        &mut self,
        capacity: usize,
        keep: impl Fn(usize) -> bool,
    ) -> Result<(), TryReserveError> {
        // Each size has its own functions. Otherwise one map's iteration order would crowd a
        // smaller map of the same seed, and copying it would take quadratic time.
        let seed = hash_bytes(&(capacity as u64).to_le_bytes(), self.seed);
        let table = (capacity > 0).then(|| S::new(capacity, seed)).transpose()?;
        let old = mem::replace(&mut self.table, table).map(S::into_slots).unwrap_or_default();
        self.capacity = capacity;
        self.stats.resizes += 1;
        for (at, entry) in old.into_iter().filter_map(Slot::into_entry).enumerate() {
            if keep(at) {
                self.place(entry);
            }
        }
        Ok(())
    }
}

#[track_caller]
fn expect_room(outcome: Result<(), TryReserveError>) {
    if let Err(error) = outcome {
        panic!("cannot resize the map: {error}");
    }
}
