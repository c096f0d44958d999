//! The two-level dictionary of Fredman, Komlós and Szemerédi.

use alloc::vec::Vec;
use core::borrow::Borrow;
use core::hash::Hash;

use rand_chacha::ChaCha8Rng;
use rand_chacha::rand_core::SeedableRng;
use succinct_hash_families::{HashFamily, MultiplyShift, random_seed};

use crate::iter::{IntoPairs, Pairs};
use crate::levels::{Levels, Room};
use crate::reads::{Reads, places};
use crate::traits::map_traits;
use crate::{Alpha, Error};

/// FKS-α: a static map of n buckets, each a collision-free table quadratic in its few keys.
///
/// A lookup digests the key to 64 bits, evaluates two functions of the family `F`, and compares at
/// most one key. This is the scheme as first published, with a few words a key of overhead;
/// [`StaticMap`](crate::StaticMap) is smaller and faster. It holds fewer than 2^32 keys.
///
/// ```
/// use succinct_hash_families::CarterWegman;
/// use succinct_hash_fks::{Alpha, FksMap};
///
/// let squares = (0..1000_u32).map(|root| (root * root, root));
/// let roots = FksMap::<_, _, CarterWegman>::try_with_parameters(squares, Alpha::new(0.75)?, 42)?;
/// assert_eq!(roots.get(&144), Some(&12));
/// assert_eq!(roots.get(&145), None);
/// # Ok::<(), succinct_hash_fks::Error>(())
/// ```
#[derive(Clone)]
pub struct FksMap<K, V, F = MultiplyShift> {
    entries: Vec<(K, V)>,
    levels: Levels<F>,
    alpha: Alpha,
}

impl<K: Hash + Eq, V> FksMap<K, V> {
    /// Builds the map of `pairs`, with α = 1/2 and a fresh seed. Expected O(n).
    ///
    /// # Errors
    /// If a key is repeated, two keys have equal hashes, or there are too many.
    pub fn try_from_iter(pairs: impl IntoIterator<Item = (K, V)>) -> Result<Self, Error> {
        Self::try_with_parameters(pairs, Alpha::default(), random_seed())
    }
}

impl<K, V, F> FksMap<K, V, F> {
    /// The most places that a lookup reads: a bucket, a slot and an entry.
    pub const MAX_PLACES: usize = 3;

    /// The number of pairs. O(1).
    pub fn len(&self) -> usize {
        self.entries.len()
    }

    /// Whether there are no pairs. O(1).
    pub fn is_empty(&self) -> bool {
        self.entries.is_empty()
    }

    /// The map's α. O(1).
    pub fn alpha(&self) -> Alpha {
        self.alpha
    }

    /// The pairs, in the order in which they were given. O(1) a pair.
    pub fn iter(&self) -> Pairs<'_, K, V> {
        Pairs(self.entries.iter())
    }

    /// The bytes of the pairs' array and of both levels, not of what the pairs own. O(1).
    pub fn allocated_bytes(&self) -> usize {
        self.entries.capacity() * size_of::<(K, V)>() + self.levels.allocated_bytes()
    }
}

impl<K: Hash + Eq, V, F: HashFamily<Key = u64>> FksMap<K, V, F> {
    /// Builds the map of `pairs` with functions of `F` drawn from `seed`. Expected O(n).
    ///
    /// # Errors
    /// As for [`try_from_iter`](Self::try_from_iter), or if `F` is far from universal.
    pub fn try_with_parameters(
        pairs: impl IntoIterator<Item = (K, V)>,
        alpha: Alpha,
        seed: u64,
    ) -> Result<Self, Error> {
        let mut entries: Vec<_> = pairs.into_iter().collect();
        entries.shrink_to_fit();
        let keys: Vec<_> = entries.iter().map(|(key, _)| key).collect();
        let levels = Levels::build(&keys, alpha, Room::None, &mut ChaCha8Rng::seed_from_u64(seed))?;
        Ok(Self { entries, levels, alpha })
    }

    /// The value of `key`. O(1) in the worst case.
    #[inline]
    pub fn get<Q: Hash + Eq + ?Sized>(&self, key: &Q) -> Option<&V>
    where
        K: Borrow<Q>,
    {
        self.index_of(key).map(|index| &self.entries[index].1)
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

    /// The position of `key` among the pairs as they were given. O(1) in the worst case.
    #[inline]
    pub fn index_of<Q: Hash + Eq + ?Sized>(&self, key: &Q) -> Option<usize>
    where
        K: Borrow<Q>,
    {
        self.find(key, &mut ())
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
        (reads.read(&self.entries, position).0.borrow() == key).then_some(position)
    }
}

map_traits!(FksMap, HashFamily<Key = u64>, Pairs);

impl<K, V, F> IntoIterator for FksMap<K, V, F> {
    type Item = (K, V);
    type IntoIter = IntoPairs<K, V>;

    fn into_iter(self) -> Self::IntoIter {
        IntoPairs(self.entries.into_iter())
    }
}
