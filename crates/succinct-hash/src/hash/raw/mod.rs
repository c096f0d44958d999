//! The table under `HashMap` and `HashSet`: owned values, found by a hash and a test.
//!
//! It knows no hasher. Only growth needs the hashes of stored values, and takes a closure for them,
//! which runs before anything moves. Kicks, removals and rebuilds work from the routers alone, so a
//! hash or a test that panics or lies can lose a key from sight, but cannot harm the table.

mod entries;
mod extract;
mod iter;
mod store;
#[cfg(test)]
mod tests;
mod ties;

use succinct_hash_cubby::routed::Tagged;

use crate::Error;
use crate::directory::FacilityId;
use crate::routed::{self, RoutedTable};
use entries::Entries;
use ties::{GROUP_SIZES, Group, Trie};
pub(crate) use {
    extract::Extractor,
    iter::{IntoIter, Iter, IterMut},
};

type Part<T> = routed::Part<Entries<T>, Tagged>;

#[derive(Clone)]
pub(crate) struct RawTable<T> {
    table: RoutedTable<Entries<T>, Tagged, ()>,
}

/// Where a value is, until the table next changes. Two handles to one value are equal.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Handle {
    facility: FacilityId,
    slot: usize,
    hash: u64,
}

impl PartialEq for Handle {
    fn eq(&self, other: &Self) -> bool {
        (self.facility, self.slot) == (other.facility, other.slot)
    }
}

/// Room for a value that was not found, until the table next changes.
#[derive(Debug)]
pub(crate) struct Vacancy {
    facility: FacilityId,
    hash: u64,
    /// What becomes of the trie of the keys that the new one ties with, if they are enough.
    trie: Option<Option<Trie>>,
}

/// Spreads a hash of any quality over all the bits.
#[inline(always)]
fn remix(hash: u64) -> u64 {
    let product = u128::from(hash) * 0xbf58_476d_1ce4_e5b9;
    (product as u64 ^ (product >> 64) as u64).wrapping_mul(0x94d0_49bb_1331_11eb)
}

/// For regrouping that needs no more of a hash than the routers hold.
fn known<T>(_: &Entries<T>, _: usize, known: u64) -> u64 {
    known
}

fn rehash<T>(hasher: &impl Fn(&T) -> u64) -> impl Fn(&Entries<T>, usize, u64) -> u64 {
    |entries, slot, _| remix(hasher(&entries.store[slot]))
}

impl<T> Part<T> {
    #[inline(always)]
    fn values(&self) -> &[T] {
        &self.facility.slots().store
    }

    fn group(&self, hash: u64) -> Group {
        Group((self.local(hash) >> (64 - self.facility.home_bits() - Tagged::TAG_BITS)) as u32)
    }

    /// Starts to fetch the key's leaf, so that it arrives with the router and not after it.
    #[inline(always)]
    fn prefetch(&self, hash: u64) {
        let (store, slot) =
            (&self.facility.slots().store, self.facility.preferred_slot(self.local(hash)));
        store.prefetch(slot);
        if size_of::<T>() > 8 {
            store.prefetch(slot ^ 4);
        }
    }

    /// The slot of the value, or else whether any key has this home and tag.
    #[inline(always)]
    fn find(&self, hash: u64, mut eq: impl FnMut(&T) -> bool) -> Result<usize, bool> {
        let slot = self.facility.first_candidate(self.local(hash)).ok_or(false)?;
        if eq(&self.values()[slot]) { Ok(slot) } else { self.find_tied(hash, &mut eq).ok_or(true) }
    }

    /// Looks among the keys after the first with this home and tag.
    #[cold]
    #[inline(never)]
    fn find_tied(&self, hash: u64, eq: &mut dyn FnMut(&T) -> bool) -> Option<usize> {
        let (mut next_rank, mut ranks) = (0, None);
        self.facility.find(self.local(hash), |slot| {
            let rank = next_rank;
            next_rank += 1;
            if rank == 1 {
                let trie = self.facility.slots().ties.get(self.group(hash));
                ranks = trie.map(|trie| trie.ranks(hash));
            }
            rank > 0 && ranks.is_none_or(|ranks| ranks >> rank & 1 == 1) && eq(&self.values()[slot])
        })
    }

    /// [`Vacancy::trie`] for a key that ties with others.
    #[cold]
    #[inline(never)]
    fn trie_with(&self, hash: u64, hasher: &dyn Fn(&T) -> u64) -> Option<Option<Trie>> {
        let (mut slots, mut count) = ([0; *GROUP_SIZES.end()], 0);
        self.facility.find(self.local(hash), |slot| {
            slots[count] = slot as u32;
            count += 1;
            count == slots.len()
        });
        (count + 1 >= *GROUP_SIZES.start()).then(|| {
            let hashes = slots[..count].iter().map(|&slot| hasher(&self.values()[slot as usize]));
            let hashes = hashes.map(remix).chain([hash]);
            GROUP_SIZES.contains(&(count + 1)).then(|| Trie::new(hashes)).flatten()
        })
    }
}

impl<T> RawTable<T> {
    /// Allocates nothing.
    pub(crate) const fn new() -> Self {
        Self { table: RoutedTable::new(()) }
    }

    pub(crate) fn try_with_capacity(capacity: usize) -> Result<Self, Error> {
        let mut raw = Self::new();
        raw.table.try_reserve(capacity, known)?;
        Ok(raw)
    }

    #[inline]
    pub(crate) fn len(&self) -> usize {
        self.table.len
    }

    /// The length, or the reservation if that is more.
    pub(crate) fn capacity(&self) -> usize {
        self.table.capacity()
    }

    /// O(facilities).
    pub(crate) fn allocated_bytes(&self) -> usize {
        self.table.allocated_bytes()
    }

    #[inline(always)]
    pub(crate) fn get(&self, hash: u64, eq: impl FnMut(&T) -> bool) -> Option<&T> {
        let hash = remix(hash);
        let part = self.table.directory.facility_of(hash)?;
        part.prefetch(hash);
        Some(&part.values()[part.find(hash, eq).ok()?])
    }

    #[inline]
    pub(crate) fn get_mut(&mut self, hash: u64, eq: impl FnMut(&T) -> bool) -> Option<&mut T> {
        self.find(hash, eq).map(|handle| self.at_mut(handle))
    }

    #[inline(always)]
    pub(crate) fn find(&self, hash: u64, eq: impl FnMut(&T) -> bool) -> Option<Handle> {
        let hash = remix(hash);
        let facility = self.table.directory.find(hash)?;
        let part = &self.table.directory[facility];
        part.prefetch(hash);
        let slot = part.find(hash, eq).ok()?;
        Some(Handle { facility, slot, hash })
    }

    /// Finds the value, or else makes room for it. Panics if memory is refused.
    #[inline(always)]
    pub(crate) fn find_or_vacancy(
        &mut self,
        hash: u64,
        eq: impl FnMut(&T) -> bool,
        hasher: impl Fn(&T) -> u64,
    ) -> Result<Handle, Vacancy> {
        let hash = remix(hash);
        let facility = self.table.make_room(hash, rehash(&hasher)).unwrap_or_else(refused);
        let part = &self.table.directory[facility];
        part.facility.prefetch_for_update(part.local(hash));
        match part.find(hash, eq) {
            Ok(slot) => Ok(Handle { facility, slot, hash }),
            Err(false) => Err(Vacancy { facility, hash, trie: None }),
            Err(true) => Err(Vacancy { facility, hash, trie: part.trie_with(hash, &hasher) }),
        }
    }

    /// Calls no hasher. Panics if memory is refused.
    #[inline(always)]
    pub(crate) fn insert(&mut self, Vacancy { facility, hash, trie }: Vacancy, value: T) -> Handle {
        let slot = self.table.insert(facility, hash, |entries| entries.store.push(value));
        let slot = slot.unwrap_or_else(refused);
        if let Some(trie) = trie {
            self.set_trie(facility, hash, trie);
        }
        Handle { facility, slot, hash }
    }

    /// Calls no hasher.
    pub(crate) fn remove(&mut self, Handle { facility, slot, hash }: Handle) -> T {
        self.set_trie(facility, hash, None);
        self.table.remove((facility, slot), hash, |entries| entries.store.pop(), known)
    }

    fn set_trie(&mut self, facility: FacilityId, hash: u64, trie: Option<Trie>) {
        let part = &mut self.table.directory[facility];
        let group = part.group(hash);
        part.facility.slots_mut().ties.set(group, trie);
    }

    #[inline(always)]
    pub(crate) fn at(&self, handle: Handle) -> &T {
        &self.table.directory[handle.facility].values()[handle.slot]
    }

    #[inline(always)]
    pub(crate) fn at_mut(&mut self, handle: Handle) -> &mut T {
        &mut self.table.directory[handle.facility].facility.slots_mut().store[handle.slot]
    }

    /// The values of several handles at once, or `None` if two are equal. O(N log N).
    pub(crate) fn at_disjoint_mut<const N: usize>(
        &mut self,
        handles: [Option<Handle>; N],
    ) -> Option<[Option<&mut T>; N]> {
        let place = |handle: Handle| (handle.facility.index(), handle.slot);
        let mut places: [_; N] = core::array::from_fn(|index| (handles[index].map(place), index));
        places.sort_unstable();

        // Walking forward through slices hands out each value at most once.
        let mut found = [const { None }; N];
        let mut parts = self.table.directory.as_mut_slice().iter_mut();
        let (mut values, mut next_part, mut next_slot) = ([].iter_mut(), 0, 0);
        for ((part, slot), index) in places.into_iter().filter_map(|(at, index)| Some((at?, index)))
        {
            if part >= next_part {
                values = parts.nth(part - next_part)?.0.facility.slots_mut().store.iter_mut();
                (next_part, next_slot) = (part + 1, 0);
            }
            found[index] = values.nth(slot.checked_sub(next_slot)?);
            next_slot = slot + 1;
        }
        Some(found)
    }

    /// Makes room for `additional` more values, and keeps it until [`Self::shrink_to`].
    pub(crate) fn try_reserve(
        &mut self,
        additional: usize,
        hasher: impl Fn(&T) -> u64,
    ) -> Result<(), Error> {
        self.table.try_reserve(additional, rehash(&hasher))
    }

    /// Lowers the reservation to `capacity`. An empty table with none holds no memory.
    pub(crate) fn shrink_to(&mut self, capacity: usize) {
        self.table.shrink_to(capacity, known);
    }

    /// Keeps the reservation. The table is empty even if a value's `drop` panics.
    pub(crate) fn clear(&mut self) {
        self.table.clear();
    }

    /// Empties the table at once, and keeps the reservation.
    pub(crate) fn drain(&mut self) -> IntoIter<T> {
        Self { table: self.table.take() }.into_iter()
    }
}

impl<T> Default for RawTable<T> {
    fn default() -> Self {
        Self::new()
    }
}

#[cold]
fn refused<T>(error: succinct_hash_bits::AllocError) -> T {
    panic!("{error}")
}
