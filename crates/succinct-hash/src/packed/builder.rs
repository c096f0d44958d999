//! The settings of a packed table.

use super::table::Table;
use super::{Packed, PackedMap, PackedSet};
use crate::{Error, Tuning};
use core::{fmt, marker::PhantomData};
use succinct_hash_bits::Cpu;
use succinct_hash_cubby::packed::Policy;
use succinct_hash_families::{Permutation, random_seed};

/// What a table was built with.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Settings {
    pub(crate) key_bits: u32,
    pub(crate) value_bits: u32,
    pub(crate) seed: u64,
    pub(crate) tuning: Tuning,
    pub(crate) kick_depth: Option<u32>,
    pub(crate) cpu: Cpu,
    pub(crate) miniature: bool,
}

impl Settings {
    /// The types' widths, and a fresh seed.
    pub(crate) fn new<K: Packed, V: Packed>() -> Self {
        const {
            let room = [size_of::<K::Bytes>(), size_of::<V::Bytes>()];
            let fit =
                K::BITS.div_ceil(8) as usize <= room[0] && V::BITS.div_ceil(8) as usize <= room[1];
            assert!(fit, "`Packed::Bytes` must have room for `Packed::BITS`");
        }
        Self {
            key_bits: K::BITS,
            value_bits: V::BITS,
            seed: random_seed(),
            tuning: Tuning::default(),
            kick_depth: None,
            cpu: Cpu::detect(),
            miniature: false,
        }
    }

    pub(crate) fn check<K: Packed, V: Packed>(&self) -> Result<(), Error> {
        let ranges = [
            ("key_bits", self.key_bits, K::BITS.min(1), K::BITS),
            ("value_bits", self.value_bits, 0, V::BITS),
            ("kick_depth", self.kick_depth.unwrap_or(0), 0, Policy::MAX_KICK_DEPTH.0.into()),
        ];
        match ranges.into_iter().find(|&(_, given, min, max)| !(min..=max).contains(&given)) {
            Some((name, given, min, max)) => Err(Error::InvalidSetting { name, given, min, max }),
            None => Ok(()),
        }
    }
}

/// Builds a [`PackedSet`] or a [`PackedMap`]. Every step is optional and O(1).
///
/// ```
/// use succinct_hash::{PackedMap, Tuning};
///
/// let mut counts = PackedMap::<u64, u32>::builder()
///     .key_bits(62)
///     .value_bits(8)
///     .tuning(Tuning::Smallest)
///     .build()?;
/// counts.insert(7, 255);
/// assert!(counts.checked_insert(7, 256).is_err());
/// # Ok::<(), succinct_hash::Error>(())
/// ```
#[must_use]
pub struct Builder<T> {
    pub(crate) settings: Settings,
    pub(crate) capacity: usize,
    builds: PhantomData<fn() -> T>,
}

impl<T> Builder<T> {
    pub(super) fn new(settings: Settings) -> Self {
        Self { settings, capacity: 0, builds: PhantomData }
    }

    /// The width of a key, from 1 to its type's. Each bit less saves a bit an entry.
    pub fn key_bits(mut self, bits: u32) -> Self {
        self.settings.key_bits = bits;
        self
    }

    /// The width of a value, from 0 to its type's.
    pub fn value_bits(mut self, bits: u32) -> Self {
        self.settings.value_bits = bits;
        self
    }

    /// Reserves memory for this many entries, until `shrink_to_fit`. A table needs no capacity to
    /// grow well.
    pub fn capacity(mut self, entries: usize) -> Self {
        self.capacity = entries;
        self
    }

    /// Fixes the permutation, and with it the iteration order. By default each table draws its own
    /// seed; keep that, or keep the seed secret, if others choose the keys.
    pub fn seed(mut self, seed: u64) -> Self {
        self.settings.seed = seed;
        self
    }

    /// The balance of space against time.
    pub fn tuning(mut self, tuning: Tuning) -> Self {
        self.settings.tuning = tuning;
        self
    }

    /// The paper's k, from 0 to 3: the levels of the kick tree below its root, and the most keys
    /// that an insertion kicks. It overrides the tuning's. With 0 every key needs a full pointer,
    /// which wastes about 19 bits.
    pub fn kick_depth(mut self, depth: u32) -> Self {
        self.settings.kick_depth = Some(depth);
        self
    }

    /// For tests: tiny facilities, run on this backend.
    #[doc(hidden)]
    pub fn miniature(mut self, cpu: Cpu) -> Self {
        (self.settings.miniature, self.settings.cpu) = (true, cpu);
        self
    }

    fn retyped<U>(self) -> Builder<U> {
        Builder { settings: self.settings, capacity: self.capacity, builds: PhantomData }
    }
}

impl<K: Packed, V: Packed, P: Permutation> Builder<PackedMap<K, V, P>> {
    /// Quotients keys with the permutation `Q`.
    pub fn permutation<Q: Permutation>(self) -> Builder<PackedMap<K, V, Q>> {
        self.retyped()
    }

    /// The empty map. O(capacity).
    ///
    /// # Errors
    /// If a setting is out of range, or the capacity cannot be had.
    pub fn build(self) -> Result<PackedMap<K, V, P>, Error> {
        self.settings.check::<K, V>()?;
        let mut table = Table::new(self.settings);
        let possible_keys = 1usize.checked_shl(self.settings.key_bits).unwrap_or(usize::MAX);
        table.try_reserve(self.capacity.min(possible_keys))?;
        Ok(PackedMap { table })
    }
}

impl<K: Packed, P: Permutation> Builder<PackedSet<K, P>> {
    /// Quotients keys with the permutation `Q`.
    pub fn permutation<Q: Permutation>(self) -> Builder<PackedSet<K, Q>> {
        self.retyped()
    }

    /// The empty set. O(capacity).
    ///
    /// # Errors
    /// If a setting is out of range, or the capacity cannot be had.
    pub fn build(self) -> Result<PackedSet<K, P>, Error> {
        Ok(PackedSet { map: self.retyped::<PackedMap<K, (), P>>().build()? })
    }
}

impl<T> Clone for Builder<T> {
    fn clone(&self) -> Self {
        Self { settings: self.settings, capacity: self.capacity, builds: PhantomData }
    }
}

impl<T> fmt::Debug for Builder<T> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let Settings { key_bits, value_bits, tuning, kick_depth, .. } = self.settings;
        f.debug_struct("Builder")
            .field("key_bits", &key_bits)
            .field("value_bits", &value_bits)
            .field("capacity", &self.capacity)
            .field("tuning", &tuning)
            .field("kick_depth", &kick_depth)
            .finish_non_exhaustive()
    }
}
