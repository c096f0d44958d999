//! The compressed dictionary as a set.

use core::borrow::Borrow;
use core::fmt;
use core::hash::{BuildHasher, Hash};

use succinct_hash_families::PortableState;

use super::StaticMap;
use super::build::OnRepeat;
use crate::iter::{IntoKeys, Keys};
use crate::{Error, traits};

/// A set that is fixed when it is built: its keys in one array, and under six bits a key.
///
/// It is a [`StaticMap`] without values, and has the same costs. It also numbers its keys.
///
/// ```
/// use succinct_hash_fks::StaticSet;
///
/// let words: StaticSet<String> = "to be or not to be".split(' ').map(String::from).collect();
/// assert_eq!(words.len(), 4);
/// assert!(words.contains("not") && !words.contains("question"));
///
/// let index = words.index_of("be").unwrap();
/// assert_eq!(words.get_index(index).unwrap(), "be");
/// ```
#[derive(Clone)]
pub struct StaticSet<T, S = PortableState>(StaticMap<T, (), S>);

impl<T: Hash + Eq> StaticSet<T> {
    /// Builds the set of `keys`, with a fresh seed, keeping the first of any repeats. Expected O(n).
    ///
    /// # Errors
    /// If more than [`MAX_TWINS`](super::MAX_TWINS) distinct keys have one hash.
    pub fn try_from_iter(keys: impl IntoIterator<Item = T>) -> Result<Self, Error> {
        Self::try_with_hasher(keys, PortableState::new())
    }
}

impl<T, S> StaticSet<T, S> {
    /// The number of keys. O(1).
    pub fn len(&self) -> usize {
        self.0.len()
    }

    /// Whether there are no keys. O(1).
    pub fn is_empty(&self) -> bool {
        self.0.is_empty()
    }

    /// The key with this [index](Self::index_of), if it is below the length. O(1).
    pub fn get_index(&self, index: usize) -> Option<&T> {
        self.0.get_index(index).map(|(key, _)| key)
    }

    /// The keys, in the order of their indices. O(1) a key.
    pub fn iter(&self) -> Keys<'_, T> {
        Keys(self.0.iter())
    }

    /// The hasher. O(1).
    pub fn hasher(&self) -> &S {
        self.0.hasher()
    }

    /// The bytes of the keys' array and of the index, not of what the keys own. O(1).
    pub fn allocated_bytes(&self) -> usize {
        self.0.allocated_bytes()
    }

    /// The bytes of the index alone. O(1).
    pub fn index_bytes(&self) -> usize {
        self.0.index_bytes()
    }
}

impl<T: Hash + Eq, S: BuildHasher> StaticSet<T, S> {
    /// Like [`try_from_iter`](Self::try_from_iter), with this hasher. The same keys and hasher, such
    /// as [`PortableState::with_seed`], give the same indices. Expected O(n).
    ///
    /// # Errors
    /// As for [`try_from_iter`](Self::try_from_iter).
    pub fn try_with_hasher(keys: impl IntoIterator<Item = T>, hasher: S) -> Result<Self, Error> {
        let pairs = keys.into_iter().map(|key| (key, ())).collect();
        StaticMap::build(pairs, hasher, OnRepeat::KeepFirst).map(Self)
    }

    /// Whether the set has `key`. O(1) in the worst case.
    #[inline]
    pub fn contains<Q: Hash + Eq + ?Sized>(&self, key: &Q) -> bool
    where
        T: Borrow<Q>,
    {
        self.0.contains_key(key)
    }

    /// The stored key equal to `key`. O(1) in the worst case.
    #[inline]
    pub fn get<Q: Hash + Eq + ?Sized>(&self, key: &Q) -> Option<&T>
    where
        T: Borrow<Q>,
    {
        self.0.get_key_value(key).map(|(key, _)| key)
    }

    /// The number, below the length, that is `key`'s alone: a minimal perfect hash that also
    /// rejects other keys. O(1) in the worst case.
    #[inline]
    pub fn index_of<Q: Hash + Eq + ?Sized>(&self, key: &Q) -> Option<usize>
    where
        T: Borrow<Q>,
    {
        self.0.index_of(key)
    }

    /// Sets each of `found` to whether the set has the matching one of `keys`. On a set larger than
    /// the cache this is faster than one lookup after another. O(1) a key.
    ///
    /// # Panics
    /// If the slices' lengths differ.
    #[track_caller]
    pub fn contains_many(&self, keys: &[T], found: &mut [bool]) {
        self.0.find_many(keys, found, |index| index.is_some());
    }

    /// How many places, index words and entries, a lookup of `key` reads. Costs one lookup.
    pub fn places_read<Q: Hash + Eq + ?Sized>(&self, key: &Q) -> usize
    where
        T: Borrow<Q>,
    {
        self.0.places_read(key)
    }
}

/// The empty set, which allocates nothing.
impl<T: Hash + Eq> Default for StaticSet<T> {
    fn default() -> Self {
        Self(StaticMap::default())
    }
}

/// Drops repeats. Panics where [`StaticSet::try_from_iter`] would fail.
impl<T: Hash + Eq> FromIterator<T> for StaticSet<T> {
    fn from_iter<I: IntoIterator<Item = T>>(keys: I) -> Self {
        Self::try_from_iter(keys).unwrap_or_else(|error| panic!("{error}"))
    }
}

impl<T: Hash + Eq, const N: usize> From<[T; N]> for StaticSet<T> {
    fn from(keys: [T; N]) -> Self {
        keys.into_iter().collect()
    }
}

/// By content, whatever the seeds.
impl<T: Hash + Eq, S: BuildHasher> PartialEq for StaticSet<T, S> {
    fn eq(&self, other: &Self) -> bool {
        self.0 == other.0
    }
}

impl<T: Hash + Eq, S: BuildHasher> Eq for StaticSet<T, S> {}

impl<T: fmt::Debug, S> fmt::Debug for StaticSet<T, S> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        traits::debug_set(f, self.iter())
    }
}

impl<'a, T, S> IntoIterator for &'a StaticSet<T, S> {
    type Item = &'a T;
    type IntoIter = Keys<'a, T>;

    fn into_iter(self) -> Self::IntoIter {
        self.iter()
    }
}

impl<T, S> IntoIterator for StaticSet<T, S> {
    type Item = T;
    type IntoIter = IntoKeys<T>;

    fn into_iter(self) -> Self::IntoIter {
        IntoKeys(self.0.into_iter())
    }
}
