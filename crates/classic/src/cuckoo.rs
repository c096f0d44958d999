//! Cuckoo hashing: a key is in one of two slots.

use alloc::{collections::TryReserveError, vec::Vec};
use core::borrow::Borrow;

use succinct_hash_families::{HashFamily, Hashed, Rng, seeded_rng};

use crate::table::{Search, Table, vacant};
use crate::{Map, Stats};

/// A walk this many times `log2(slots)` long is, at our load, almost surely going round in circles.
const KICKS_PER_BIT: u32 = 16;
/// Rehashes in a row after which the family is taken to be unable to separate the keys.
const MAX_REHASHES: u32 = 32;

/// A map by [`Cuckoo`] hashing.
///
/// ```
/// use succinct_hash_classic::CuckooMap;
///
/// let squares: CuckooMap<u32, u32> = (0..1000).map(|n| (n, n * n)).collect();
/// assert!((0..2000).all(|n| squares.probes(&n) <= 2));
/// ```
pub type CuckooMap<K, V, F = Hashed<K>> = Map<Cuckoo<K, V, F>>;

/// Two arrays, together at most 4/9 full, each with its own function. A lookup reads at most
/// **2** slots.
///
/// An insertion kicks out whoever holds its slot, who goes to the other array, and so on for
/// O(log n) kicks at most; then the table draws new functions and rehashes in place. That is O(1)
/// expected under an O(log n)-independent family.
///
/// No rehash helps if the family cannot separate the keys: a function that is not random, or three
/// keys whose `Hash` writes the same bytes. After 32 rehashes in a row, such keys go to an overflow
/// list that lookups scan, until the next resize. See [`CuckooMap::overflow_len`].
#[derive(Clone)]
pub struct Cuckoo<K, V, F> {
    hashes: [F; 2],
    next_seed: u64,
    /// The first array, the second, and then the overflow list.
    slots: Vec<Option<(K, V)>>,
    array_len: usize,
    len: usize,
    rehashing_is_futile: bool,
}

impl<K: Borrow<F::Key>, V, F: HashFamily<Key: Eq>> Cuckoo<K, V, F> {
    /// Two functions, and the seed of the next two.
    fn draw(seed: u64) -> ([F; 2], u64) {
        let rng = &mut seeded_rng(seed);
        ([F::draw(rng), F::draw(rng)], rng.next_u64())
    }

    fn slot(&self, array: usize, key: &F::Key) -> usize {
        array * self.array_len + self.hashes[array].bin(key, self.array_len)
    }

    /// Places `entry` by a bounded chain of kicks. Returns the entry left in hand if that fails.
    fn walk(&mut self, mut entry: (K, V), stats: &mut Stats) -> Option<(K, V)> {
        let max_kicks = KICKS_PER_BIT * self.bins().ilog2();
        for array in [0, 1].into_iter().cycle().take(max_kicks as usize) {
            let slot = self.slot(array, entry.0.borrow());
            stats.probes += 1;
            let Some(kicked) = self.slots[slot].replace(entry) else {
                self.len += 1;
                return None;
            };
            stats.moves += 1;
            entry = kicked;
        }
        Some(entry)
    }

    /// Draws new functions until `homeless` and every other entry have a slot under them.
    #[cold]
    fn rehash(&mut self, mut homeless: (K, V), stats: &mut Stats) {
        for _ in 0..MAX_REHASHES {
            (self.hashes, self.next_seed) = Self::draw(self.next_seed);
            stats.rehashes += 1;
            let failed = self
                .walk(homeless, stats)
                .or_else(|| (0..self.bins()).find_map(|slot| self.resettle(slot, stats)));
            let Some(entry) = failed else { return };
            homeless = entry;
        }
        self.rehashing_is_futile = true;
        self.overflow(homeless);
        for slot in 0..self.bins() {
            if let Some(entry) = self.resettle(slot, stats) {
                self.overflow(entry);
            }
        }
    }

    /// Places the entry in `slot` again if older functions put it there. Fails as `walk` does.
    fn resettle(&mut self, slot: usize, stats: &mut Stats) -> Option<(K, V)> {
        stats.probes += 1;
        let (key, _) = self.slots[slot].as_ref()?;
        if self.slot(slot / self.array_len, key.borrow()) == slot {
            return None;
        }
        let entry = self.slots[slot].take()?;
        self.len -= 1;
        self.walk(entry, stats)
    }

    fn overflow(&mut self, entry: (K, V)) {
        self.slots.push(Some(entry));
        self.len += 1;
    }
}

impl<K: Borrow<F::Key>, V, F: HashFamily<Key: Eq>> CuckooMap<K, V, F> {
    /// The entries that no rehash could place, each of which may cost a lookup one more probe. It is
    /// zero unless the family cannot separate the keys. O(1).
    pub fn overflow_len(&self) -> usize {
        self.table.as_ref().map_or(0, |table| table.slots.len() - table.bins())
    }
}

impl<K: Borrow<F::Key>, V, F: HashFamily<Key: Eq>> Table for Cuckoo<K, V, F> {
    type Key = K;
    type Value = V;
    type Query = F::Key;
    type Slot = Option<(K, V)>;

    fn new(capacity: usize, seed: u64) -> Result<Self, TryReserveError> {
        let array_len = capacity.saturating_add(capacity.div_ceil(8));
        let slots = vacant(array_len.saturating_mul(2))?;
        let (hashes, next_seed) = Self::draw(seed);
        Ok(Self { hashes, next_seed, slots, array_len, len: 0, rehashing_is_futile: false })
    }

    #[inline]
    fn find(&self, key: &F::Key) -> Search {
        let mut probes = 0;
        let mut holds = |&slot: &usize| {
            probes += 1;
            self.slots[slot].as_ref().is_some_and(|(held, _)| held.borrow() == key)
        };
        let slot = (0..2).map(|array| self.slot(array, key)).find(&mut holds);
        let slot = slot.or_else(|| (self.bins()..self.slots.len()).find(holds));
        Search { slot, probes }
    }

    #[inline]
    fn place(&mut self, entry: (K, V), stats: &mut Stats) {
        match self.walk(entry, stats) {
            None => {}
            Some(homeless) if self.rehashing_is_futile => self.overflow(homeless),
            Some(homeless) => self.rehash(homeless, stats),
        }
    }

    fn take(&mut self, slot: usize, _: &mut Stats) -> (K, V) {
        self.len -= 1;
        let entry =
            if slot < self.bins() { self.slots[slot].take() } else { self.slots.swap_remove(slot) };
        entry.expect("the slot was found full")
    }

    fn bins(&self) -> usize {
        2 * self.array_len
    }

    fn allocated_bytes(&self) -> usize {
        self.slots.capacity() * size_of::<Self::Slot>()
            + self.hashes.iter().map(F::allocated_bytes).sum::<usize>()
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
