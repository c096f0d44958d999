//! The compressed dictionary as a map.

use alloc::vec::Vec;
use core::borrow::Borrow;
use core::hash::{BuildHasher, Hash};

use succinct_hash_families::PortableState;

use super::build::{OnRepeat, build};
use super::index::Index;
use crate::Error;
use crate::iter::{IntoPairs, Pairs};
use crate::reads::{Reads, places};
use crate::traits::map_traits;

/// Keys looked up together, so that their cache misses overlap.
const BATCH: usize = 64;

/// A map whose keys are fixed when it is built: its pairs in one array, and under six bits a key.
///
/// A lookup hashes the key once, reads at most [`MAX_PLACES`](super::MAX_PLACES) places and compares
/// at most one key, unless distinct keys have equal hashes. The [module](super) shows how.
///
/// ```
/// use succinct_hash_fks::StaticMap;
///
/// let mut ports = StaticMap::try_from_iter([("ssh", 22), ("smtp", 25), ("http", 80)])?;
/// assert_eq!(ports.get("smtp"), Some(&25));
/// assert_eq!(ports.get("gopher"), None);
/// *ports.get_mut("http").unwrap() = 8080;
/// assert_eq!(ports["http"], 8080);
/// # Ok::<(), succinct_hash_fks::Error>(())
/// ```
#[derive(Clone)]
pub struct StaticMap<K, V, S = PortableState> {
    entries: Vec<(K, V)>,
    index: Index,
    hasher: S,
}

impl<K: Hash + Eq, V> StaticMap<K, V> {
    /// Builds the map of `pairs`, with a fresh seed. Expected O(n).
    ///
    /// # Errors
    /// If a key is repeated, or more than [`MAX_TWINS`](super::MAX_TWINS) keys have one hash.
    pub fn try_from_iter(pairs: impl IntoIterator<Item = (K, V)>) -> Result<Self, Error> {
        Self::try_with_hasher(pairs, PortableState::new())
    }
}

impl<K, V, S> StaticMap<K, V, S> {
    /// The number of pairs. O(1).
    pub fn len(&self) -> usize {
        self.entries.len()
    }

    /// Whether there are no pairs. O(1).
    pub fn is_empty(&self) -> bool {
        self.entries.is_empty()
    }

    /// The pair whose key has this [index](Self::index_of), if it is below the length. O(1).
    pub fn get_index(&self, index: usize) -> Option<(&K, &V)> {
        self.entries.get(index).map(|(key, value)| (key, value))
    }

    /// The pairs, in the order of their indices. O(1) a pair.
    pub fn iter(&self) -> Pairs<'_, K, V> {
        Pairs(self.entries.iter())
    }

    /// The keys, in the order of their indices. O(1) a key.
    pub fn keys(&self) -> impl ExactSizeIterator<Item = &K> + DoubleEndedIterator + Clone {
        self.entries.iter().map(|(key, _)| key)
    }

    /// The values, in the order of their keys' indices. O(1) a value.
    pub fn values(&self) -> impl ExactSizeIterator<Item = &V> + DoubleEndedIterator + Clone {
        self.entries.iter().map(|(_, value)| value)
    }

    /// The values, to change in place. O(1) a value.
    pub fn values_mut(&mut self) -> impl ExactSizeIterator<Item = &mut V> + DoubleEndedIterator {
        self.entries.iter_mut().map(|(_, value)| value)
    }

    /// The hasher. O(1).
    pub fn hasher(&self) -> &S {
        &self.hasher
    }

    /// The bytes of the pairs' array and of the index, not of what the pairs own. O(1).
    pub fn allocated_bytes(&self) -> usize {
        self.entries.capacity() * size_of::<(K, V)>() + self.index_bytes()
    }

    /// The bytes of the index alone. O(1).
    pub fn index_bytes(&self) -> usize {
        self.index.allocated_bytes()
    }
}

impl<K: Hash + Eq, V, S: BuildHasher> StaticMap<K, V, S> {
    /// Like [`try_from_iter`](Self::try_from_iter), with this hasher. The same keys and hasher, such
    /// as [`PortableState::with_seed`], give the same indices. Expected O(n).
    ///
    /// # Errors
    /// As for [`try_from_iter`](Self::try_from_iter).
    pub fn try_with_hasher(
        pairs: impl IntoIterator<Item = (K, V)>,
        hasher: S,
    ) -> Result<Self, Error> {
        Self::build(pairs.into_iter().collect(), hasher, OnRepeat::Fail)
    }

    pub(super) fn build(pairs: Vec<(K, V)>, hasher: S, on_repeat: OnRepeat) -> Result<Self, Error> {
        let (entries, index) = build(pairs, &hasher, on_repeat)?;
        Ok(Self { entries, index, hasher })
    }

    /// The value of `key`. O(1) in the worst case.
    #[inline]
    pub fn get<Q: Hash + Eq + ?Sized>(&self, key: &Q) -> Option<&V>
    where
        K: Borrow<Q>,
    {
        self.get_key_value(key).map(|(_, value)| value)
    }

    /// The stored key equal to `key`, and its value. O(1) in the worst case.
    #[inline]
    pub fn get_key_value<Q: Hash + Eq + ?Sized>(&self, key: &Q) -> Option<(&K, &V)>
    where
        K: Borrow<Q>,
    {
        self.get_index(self.index_of(key)?)
    }

    /// The value of `key`, to change in place. O(1) in the worst case.
    #[inline]
    pub fn get_mut<Q: Hash + Eq + ?Sized>(&mut self, key: &Q) -> Option<&mut V>
    where
        K: Borrow<Q>,
    {
        self.index_of(key).map(|index| &mut self.entries[index].1)
    }

    /// Whether the map has `key`. O(1) in the worst case.
    #[inline]
    pub fn contains_key<Q: Hash + Eq + ?Sized>(&self, key: &Q) -> bool
    where
        K: Borrow<Q>,
    {
        self.index_of(key).is_some()
    }

    /// The number, below the length, that is `key`'s alone: a minimal perfect hash that also
    /// rejects other keys. O(1) in the worst case.
    #[inline]
    pub fn index_of<Q: Hash + Eq + ?Sized>(&self, key: &Q) -> Option<usize>
    where
        K: Borrow<Q>,
    {
        self.find(key, &mut ())
    }

    /// Sets each of `values` to the value of the matching one of `keys`. On a map larger than the
    /// cache this is faster than one lookup after another. O(1) a key.
    ///
    /// # Panics
    /// If the slices' lengths differ.
    #[track_caller]
    pub fn get_many<'a>(&'a self, keys: &[K], values: &mut [Option<&'a V>]) {
        self.find_many(keys, values, |index| index.map(|index| &self.entries[index].1));
    }

    /// How many places, index words and entries, a lookup of `key` reads. Costs one lookup.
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
        let hash = self.hasher.hash_one(key);
        let candidate = self.index.locate(hash, &self.entries, reads)?;
        self.confirm(key, hash, candidate, reads)
    }

    #[inline]
    fn confirm<Q: Eq + ?Sized>(
        &self,
        key: &Q,
        hash: u64,
        candidate: usize,
        reads: &mut impl Reads,
    ) -> Option<usize>
    where
        K: Borrow<Q>,
    {
        if reads.read(&self.entries, candidate).0.borrow() == key {
            Some(candidate)
        } else if self.index.has_twins() {
            self.find_twin(key, hash, reads)
        } else {
            None
        }
    }

    #[cold]
    fn find_twin<Q: Eq + ?Sized>(&self, key: &Q, hash: u64, reads: &mut impl Reads) -> Option<usize>
    where
        K: Borrow<Q>,
    {
        let mut twins = self.index.twins_of(hash, self.len(), reads);
        twins.find(|&twin| reads.read(&self.entries, twin).0.borrow() == key)
    }

    /// Hashes, locates and compares a batch at a time, each step prefetching for the next.
    #[track_caller]
    pub(super) fn find_many<A>(
        &self,
        keys: &[K],
        answers: &mut [A],
        answer: impl Fn(Option<usize>) -> A,
    ) {
        assert_eq!(keys.len(), answers.len(), "each key needs one place for its answer");
        let (mut hashes, mut candidates) = ([0; BATCH], [None; BATCH]);
        for (keys, answers) in keys.chunks(BATCH).zip(answers.chunks_mut(BATCH)) {
            for (key, hash) in keys.iter().zip(&mut hashes) {
                *hash = self.hasher.hash_one(key);
                self.index.prefetch(*hash);
            }
            self.index.locate_many(&hashes[..keys.len()], &mut candidates, &self.entries);
            for (at, (key, place)) in keys.iter().zip(answers).enumerate() {
                let confirm = |candidate| self.confirm(key, hashes[at], candidate, &mut ());
                *place = answer(candidates[at].and_then(confirm));
            }
        }
    }
}

/// The empty map, which allocates nothing.
impl<K: Hash + Eq, V> Default for StaticMap<K, V> {
    fn default() -> Self {
        Self::from([])
    }
}

/// Keeps the last pair of a repeated key. Panics if more than [`MAX_TWINS`](super::MAX_TWINS) keys
/// have one hash.
impl<K: Hash + Eq, V> FromIterator<(K, V)> for StaticMap<K, V> {
    fn from_iter<I: IntoIterator<Item = (K, V)>>(pairs: I) -> Self {
        Self::build(pairs.into_iter().collect(), PortableState::new(), OnRepeat::KeepLast)
            .unwrap_or_else(|error| panic!("{error}"))
    }
}

impl<K: Hash + Eq, V, const N: usize> From<[(K, V); N]> for StaticMap<K, V> {
    fn from(pairs: [(K, V); N]) -> Self {
        pairs.into_iter().collect()
    }
}

/// Panics if the key is absent.
impl<K, V, S, Q> core::ops::Index<&Q> for StaticMap<K, V, S>
where
    K: Hash + Eq + Borrow<Q>,
    Q: Hash + Eq + ?Sized,
    S: BuildHasher,
{
    type Output = V;

    #[track_caller]
    fn index(&self, key: &Q) -> &V {
        self.get(key).expect("the key is not in the map")
    }
}

map_traits!(StaticMap, BuildHasher, Pairs);

impl<K, V, S> IntoIterator for StaticMap<K, V, S> {
    type Item = (K, V);
    type IntoIter = IntoPairs<K, V>;

    fn into_iter(self) -> Self::IntoIter {
        IntoPairs(self.entries.into_iter())
    }
}
