//! Splitting a table into shards, and merging tables.

use super::convert::{bits_needed, from_word, to_word};
use super::table::Table;
use super::{Packed, PackedMap, PackedSet};
use crate::Error;
use crate::error::or_panic;
use alloc::vec::Vec;
use succinct_hash_bits::Width;
use succinct_hash_families::Permutation;

impl<K: Packed, V: Packed, P: Permutation> PackedMap<K, V, P> {
    /// Moves the entries into `shards` maps by permuted key, and ends a reservation.
    ///
    /// The keys of a shard share their high bits and do not store them, so the shards together take
    /// about the memory that the map took. Splitting an empty map gives shards that are ready to be
    /// filled apart. Each is an ordinary map with this one's seed and settings. It takes any key,
    /// but saves those bits only for [its own](Self::shard_of), and a reservation in it is spread
    /// over the keys of all shards. A saved shard regains the saving when it is loaded, if it has a
    /// few thousand entries; with keys or values of over 64 bits that takes about 80,000, and a
    /// power of two of shards.
    ///
    /// Facilities move whole: O(facilities × shards), and a few rebuilds for each shard.
    ///
    /// # Errors
    /// Unless there are 1 to 1024 shards, or if memory is refused. The entries are intact.
    ///
    /// ```
    /// use succinct_hash::PackedMap;
    ///
    /// let mut squares: PackedMap<u32, u64> = (0..1000).map(|n| (n, u64::from(n * n))).collect();
    /// let shards = squares.split(3)?;
    /// assert!(squares.is_empty());
    /// assert_eq!(shards[squares.shard_of(12, 3)].get(12), Some(144));
    /// for shard in &shards {
    ///     squares.merge(shard, |_, ours, _| ours)?;
    /// }
    /// assert_eq!(squares.len(), 1000);
    /// # Ok::<(), succinct_hash::Error>(())
    /// ```
    pub fn split(&mut self, shards: usize) -> Result<Vec<Self>, Error> {
        let shards = self.table.split(self.table.partition(shards)?)?;
        Ok(shards.into_iter().map(|table| Self { table }).collect())
    }

    /// Which of `shards` shards a [split](Self::split) puts `key` in. That depends only on the
    /// key's width, the permutation and the seed, so other machines agree. O(1).
    ///
    /// Shares are equal for a power of two, and otherwise within a sixteenth of each other. A key
    /// that is too wide is given shard 0.
    ///
    /// # Panics
    /// Unless there are 1 to 1024 shards.
    #[inline]
    #[track_caller]
    pub fn shard_of(&self, key: K, shards: usize) -> usize {
        self.table.shard_of(or_panic(self.table.partition(shards)), key)
    }

    /// Adds the entries of `other`. A key that both hold gets `combine(key, ours, theirs)`.
    ///
    /// With one seed, and keys and values of up to 64 bits, this merges sorted runs a facility at a
    /// time, which is several times faster than insertion. Other maps merge by insertion. Either
    /// way it is amortised O(`other`), and there is no second copy.
    ///
    /// # Errors
    /// If the widths of the keys or of the values differ; nothing has changed. If `combine` returns
    /// a value that is too wide, that key keeps ours and all others are merged. If memory is
    /// refused, some are merged and none is lost.
    ///
    /// ```
    /// use succinct_hash::PackedMap;
    ///
    /// let mut counts = PackedMap::<u64, u8>::from([(7, 1), (8, 1)]);
    /// counts.merge(&PackedMap::from([(8, 2), (9, 2)]), |_, ours, theirs| ours + theirs)?;
    /// assert_eq!(counts, PackedMap::from([(7, 1), (8, 3), (9, 2)]));
    /// # Ok::<(), succinct_hash::Error>(())
    /// ```
    pub fn merge(
        &mut self,
        other: &Self,
        mut combine: impl FnMut(K, V, V) -> V,
    ) -> Result<(), Error> {
        let value_bits = self.value_bits();
        Error::same("key_bits", self.key_bits(), other.key_bits())?;
        Error::same("value_bits", value_bits, other.value_bits())?;
        let mut outcome = Ok(());
        let mut combine = |key, ours, theirs| match combine(key, ours, theirs) {
            value if bits_needed(value) <= value_bits => value,
            value => {
                outcome = Err(Error::ValueTooWide { needed: bits_needed(value), value_bits });
                ours
            }
        };
        let same_seed = self.seed() == other.seed();
        match (&mut self.table, &other.table) {
            (Table::Narrow(ours), Table::Narrow(theirs)) if same_seed => {
                let (permutation, max_value) = (&ours.permutation, Width::new(value_bits).mask());
                ours.engine.merge(&theirs.engine, &mut |image, ours, theirs| {
                    let key = from_word(permutation.invert(image));
                    let value = combine(key, from_word(ours), from_word(theirs));
                    to_word(value, max_value).unwrap_or(ours)
                })?;
            }
            (table, _) => {
                for (key, theirs) in other {
                    match table.find(key) {
                        Some(at) => table.set_value(at, combine(key, table.value(at), theirs))?,
                        None => table.insert_absent(key, theirs)?,
                    }
                }
            }
        }
        outcome
    }
}

impl<K: Packed, P: Permutation> PackedSet<K, P> {
    /// Moves the keys into `shards` sets, as [`PackedMap::split`] does and at its cost.
    ///
    /// # Errors
    /// Unless there are 1 to 1024 shards, or if memory is refused. The keys are intact.
    pub fn split(&mut self, shards: usize) -> Result<Vec<Self>, Error> {
        Ok(self.map.split(shards)?.into_iter().map(|map| Self { map }).collect())
    }

    /// Which of `shards` shards a [split](Self::split) puts `key` in. O(1).
    ///
    /// # Panics
    /// Unless there are 1 to 1024 shards.
    #[inline]
    #[track_caller]
    pub fn shard_of(&self, key: K, shards: usize) -> usize {
        self.map.shard_of(key, shards)
    }

    /// Adds the keys of `other`, as [`PackedMap::merge`] does. Amortised O(`other`).
    ///
    /// # Errors
    /// If the widths of the keys differ; nothing has changed. If memory is refused, some keys are
    /// merged and none is lost.
    pub fn merge(&mut self, other: &Self) -> Result<(), Error> {
        self.map.merge(&other.map, |_, (), ()| ())
    }
}
