//! Dynamic perfect hashing (Dietzfelbinger, Karlin, Mehlhorn, Meyer auf der Heide, Rohnert and
//! Tarjan): FKS-α with room to spare, rebuilt only where something goes wrong.

use alloc::vec::Vec;
use core::borrow::Borrow;
use core::hash::Hash;
use core::mem;

use rand_chacha::ChaCha8Rng;
use rand_chacha::rand_core::SeedableRng;
use succinct_hash_families::{HashFamily, MultiplyShift, random_seed};

use crate::iter::{IntoPairs, LivePairs};
use crate::levels::{EQUAL_HASHES, Levels, Member, Room, separable};
use crate::reads::{Reads, places};
use crate::traits::map_traits;
use crate::{Alpha, Error};

/// A map with worst-case constant lookups, and updates in expected amortised constant time.
///
/// A lookup is that of [`FksMap`](crate::FksMap). An insertion that meets trouble rebuilds one
/// bucket or the whole map, and [`rebuilds`](Self::rebuilds) counts each case. A removal drops the
/// pair and only marks its entry. It holds fewer than 2^32 keys.
///
/// ```
/// use succinct_hash_fks::DynamicMap;
///
/// let mut stock = DynamicMap::new();
/// stock.insert("bolts", 40);
/// stock.insert("nuts", 25);
/// assert_eq!(stock.insert("bolts", 38), Some(40));
/// assert_eq!(stock.remove("nuts"), Some(25));
/// assert_eq!((stock.get("bolts"), stock.get("nuts")), (Some(&38), None));
/// ```
#[derive(Clone)]
pub struct DynamicMap<K, V, F = MultiplyShift> {
    /// `None` marks a removed pair. The length is the n of the analysis.
    entries: Vec<Option<(K, V)>>,
    len: usize,
    levels: Levels<F>,
    alpha: Alpha,
    rng: ChaCha8Rng,
    rebuilds: Rebuilds,
}

/// How often a [`DynamicMap`] has rebuilt, by cause. The first four are the cases of an insertion.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct Rebuilds {
    /// Of the whole map, because entries outnumbered buckets.
    pub top_full: u64,
    /// Of the whole map, because the squares of the buckets' sizes added up to over 3n/α.
    pub top_crowded: u64,
    /// Of one bucket, in a larger table, because its b keys had fewer than b²/α slots.
    pub bucket_full: u64,
    /// Of one bucket, with a new function, because the key's slot was taken.
    pub slot_taken: u64,
    /// Of the whole map, because over half of its entries were marked as removed.
    pub half_removed: u64,
    /// Of the whole map, because two keys had the same 64-bit digest by chance.
    pub same_digest: u64,
}

impl<K, V> DynamicMap<K, V> {
    /// An empty map with α = 1/2 and a fresh seed. O(1), and allocates nothing.
    pub fn new() -> Self {
        Self::with_parameters(Alpha::default(), random_seed())
    }
}

impl<K, V, F> DynamicMap<K, V, F> {
    /// The most places that a lookup reads: a bucket, a slot and an entry.
    pub const MAX_PLACES: usize = 3;

    /// The number of pairs. O(1).
    pub fn len(&self) -> usize {
        self.len
    }

    /// Whether there are no pairs. O(1).
    pub fn is_empty(&self) -> bool {
        self.len == 0
    }

    /// The map's α. O(1).
    pub fn alpha(&self) -> Alpha {
        self.alpha
    }

    /// The pairs, in no particular order. O(n) in all.
    pub fn iter(&self) -> LivePairs<'_, K, V> {
        LivePairs { entries: self.entries.iter(), left: self.len }
    }

    /// The rebuilds so far. O(1).
    pub fn rebuilds(&self) -> Rebuilds {
        self.rebuilds
    }

    /// The bytes of the entries and of both levels, not of what the pairs own. O(1).
    pub fn allocated_bytes(&self) -> usize {
        self.entries.capacity() * size_of::<Option<(K, V)>>() + self.levels.allocated_bytes()
    }

    fn key_at(&self, position: usize) -> Option<&K> {
        self.entries[position].as_ref().map(|(key, _)| key)
    }
}

impl<K, V, F: HashFamily<Key = u64>> DynamicMap<K, V, F> {
    /// An empty map that draws functions of `F` from `seed`. O(1), and allocates nothing.
    pub fn with_parameters(alpha: Alpha, seed: u64) -> Self {
        let mut rng = ChaCha8Rng::seed_from_u64(seed);
        let levels = Levels::empty(&mut rng);
        Self { entries: Vec::new(), len: 0, levels, alpha, rng, rebuilds: Rebuilds::default() }
    }

    /// Removes every pair and frees all memory. O(n).
    pub fn clear(&mut self) {
        (self.len, self.levels) = (0, Levels::empty(&mut self.rng));
        drop(mem::take(&mut self.entries));
    }
}

impl<K: Hash + Eq, V, F: HashFamily<Key = u64>> DynamicMap<K, V, F> {
    /// The value of `key`. O(1) in the worst case.
    #[inline]
    pub fn get<Q: Hash + Eq + ?Sized>(&self, key: &Q) -> Option<&V>
    where
        K: Borrow<Q>,
    {
        self.entries[self.find(key, &mut ())?].as_ref().map(|(_, value)| value)
    }

    /// The value of `key`, to change in place. O(1) in the worst case.
    #[inline]
    pub fn get_mut<Q: Hash + Eq + ?Sized>(&mut self, key: &Q) -> Option<&mut V>
    where
        K: Borrow<Q>,
    {
        let position = self.find(key, &mut ())?;
        self.entries[position].as_mut().map(|(_, value)| value)
    }

    /// Whether the map has `key`. O(1) in the worst case.
    #[inline]
    pub fn contains_key<Q: Hash + Eq + ?Sized>(&self, key: &Q) -> bool
    where
        K: Borrow<Q>,
    {
        self.find(key, &mut ()).is_some()
    }

    /// How many places a lookup of `key` reads. Costs one lookup.
    pub fn places_read<Q: Hash + Eq + ?Sized>(&self, key: &Q) -> usize
    where
        K: Borrow<Q>,
    {
        places(|reads| self.find(key, reads))
    }

    #[inline]
    fn find<Q: Hash + Eq + ?Sized>(&self, key: &Q, reads: &mut impl Reads) -> Option<usize>
    where
        K: Borrow<Q>,
    {
        let position = self.levels.locate(self.levels.digest(key), reads)?;
        let (stored, _) = reads.read(&self.entries, position).as_ref()?;
        (stored.borrow() == key).then_some(position)
    }

    /// Sets the value of `key`, and returns its old one. Expected amortised O(1).
    ///
    /// # Panics
    /// Where [`checked_insert`](Self::checked_insert) would fail.
    #[track_caller]
    pub fn insert(&mut self, key: K, value: V) -> Option<V> {
        match self.checked_insert(key, value) {
            Ok(old) => old,
            Err(error) => panic!("{error}"),
        }
    }

    /// Like [`insert`](Self::insert), with an error in place of a panic.
    ///
    /// # Errors
    /// If another key in the map has an equal hash, there are too many keys, or `F` is far from
    /// universal. The map's contents are then unchanged.
    pub fn checked_insert(&mut self, key: K, value: V) -> Result<Option<V>, Error> {
        let digest = self.levels.digest(&key);
        let occupant = self.levels.locate(digest, &mut ());
        match occupant.map(|position| &mut self.entries[position]) {
            Some(Some((stored, old))) if *stored == key => {
                return Ok(Some(mem::replace(old, value)));
            }
            Some(removed @ None) => *removed = Some((key, value)),
            _ => {
                self.make_room(&key, digest, occupant)?;
                self.entries.push(Some((key, value)));
            }
        }
        self.len += 1;
        Ok(None)
    }

    /// Makes the levels lead `key` to the next entry pushed. `occupant` is the entry in its slot.
    fn make_room(&mut self, key: &K, digest: u64, occupant: Option<usize>) -> Result<(), Error> {
        let rival = occupant.and_then(|position| self.entries[position].as_ref());
        if let Some((rival, _)) = rival.filter(|(rival, _)| self.levels.digest(rival) == digest) {
            if !separable(rival, key, &mut self.rng) {
                return Err(EQUAL_HASHES);
            }
            self.rebuilds.same_digest += 1;
            return self.rebuild(Some(key));
        }

        let n = self.entries.len() + 1;
        let Some(at) = self.levels.bucket_of(digest).filter(|_| n <= self.levels.buckets().len())
        else {
            self.rebuilds.top_full += 1;
            return self.rebuild(Some(key));
        };
        let bucket = &self.levels.buckets()[at];
        let (keys, size) = (bucket.keys() + 1, bucket.slots().len());
        if self.levels.squares_with(at, keys) > self.alpha.max_squares(n) {
            self.rebuilds.top_crowded += 1;
            return self.rebuild(Some(key));
        }

        let member = Member::new(digest, self.entries.len())?;
        if self.alpha.slots(keys) > size {
            self.rebuilds.bucket_full += 1;
            self.rebuild_bucket(at, member, Room::Double.slots(self.alpha, keys))?;
        } else if occupant.is_some() {
            self.rebuilds.slot_taken += 1;
            self.rebuild_bucket(at, member, size)?;
        } else {
            self.levels.place(at, member);
        }
        self.levels.count(at, keys);
        Ok(())
    }

    fn rebuild_bucket(&mut self, at: usize, newcomer: Member, size: usize) -> Result<(), Error> {
        let mut members = Vec::new();
        for position in self.levels.positions(at) {
            if let Some(key) = self.key_at(position) {
                members.push(Member::new(self.levels.digest(key), position)?);
            }
        }
        // Most often the bucket was empty, and nothing need be allocated.
        if members.is_empty() {
            return self.levels.rebuild_bucket(at, &[newcomer], size, &mut self.rng);
        }
        members.push(newcomer);
        self.levels.rebuild_bucket(at, &members, size, &mut self.rng)
    }

    /// A global rebuild, which discards the marked entries. `newcomer` gets the next entry pushed.
    fn rebuild(&mut self, newcomer: Option<&K>) -> Result<(), Error> {
        let mut keys = Vec::with_capacity(self.len + 1);
        keys.extend(self.entries.iter().flatten().map(|(key, _)| key).chain(newcomer));
        // Whatever can fail or panic is done before anything changes.
        self.levels = Levels::build(&keys, self.alpha, Room::Double, &mut self.rng)?;
        self.entries.retain(Option::is_some);
        let room = self.levels.buckets().len();
        self.entries.shrink_to(room);
        self.entries.reserve_exact(room - self.entries.len());
        Ok(())
    }

    /// Removes `key`, and returns its value. Expected amortised O(1).
    pub fn remove<Q: Hash + Eq + ?Sized>(&mut self, key: &Q) -> Option<V>
    where
        K: Borrow<Q>,
    {
        let position = self.find(key, &mut ())?;
        // The key is dropped last, so that a panic in its `Drop` finds the length right.
        let (_key, value) = self.entries[position].take()?;
        self.len -= 1;
        // If the rebuild fails the old levels are still right, only larger than they need be.
        if 2 * self.len < self.entries.len() && self.rebuild(None).is_ok() {
            self.rebuilds.half_removed += 1;
        }
        Some(value)
    }
}

impl<K, V> Default for DynamicMap<K, V> {
    fn default() -> Self {
        Self::new()
    }
}

impl<K: Hash + Eq, V, F: HashFamily<Key = u64>> Extend<(K, V)> for DynamicMap<K, V, F> {
    fn extend<I: IntoIterator<Item = (K, V)>>(&mut self, pairs: I) {
        for (key, value) in pairs {
            self.insert(key, value);
        }
    }
}

impl<K: Hash + Eq, V> FromIterator<(K, V)> for DynamicMap<K, V> {
    fn from_iter<I: IntoIterator<Item = (K, V)>>(pairs: I) -> Self {
        let mut map = Self::new();
        map.extend(pairs);
        map
    }
}

map_traits!(DynamicMap, HashFamily<Key = u64>, LivePairs);

impl<K, V, F> IntoIterator for DynamicMap<K, V, F> {
    type Item = (K, V);
    type IntoIter = IntoPairs<K, V>;

    fn into_iter(self) -> Self::IntoIter {
        IntoPairs(self.entries.into_iter().flatten().collect::<Vec<_>>().into_iter())
    }
}
