//! Other crates' structures, each set up to do its best.

use hashbrown::{DefaultHashBuilder, HashMap, HashSet};
use roaring::RoaringBitmap;
use sparse_hash_map::{High, PowerOfTwo, SparseSet, StdEq, StdHash};

use crate::table::{Table, like_std_set};

impl Table for HashSet<u64> {
    like_std_set!(u64);
}

impl Table for HashSet<u32> {
    like_std_set!(u32);
}

impl Table for HashMap<u64, u8> {
    type Key = u64;

    #[inline]
    fn insert(&mut self, key: u64) -> bool {
        Self::insert(self, key, key as u8).is_none()
    }

    #[inline]
    fn contains(&self, key: u64) -> bool {
        self.get(&key) == Some(&(key as u8))
    }

    #[inline]
    fn remove(&mut self, key: u64) -> bool {
        Self::remove(self, &key).is_some()
    }

    fn extend(&mut self, keys: &[u64]) -> bool {
        Extend::extend(self, keys.iter().map(|&key| (key, key as u8)));
        true
    }
}

/// sparse-hash-map at its tightest, with hashbrown's hasher in place of the slower SipHash.
pub type Sparse = SparseSet<u64, StdHash<DefaultHashBuilder>, StdEq, PowerOfTwo<2>, High>;

pub fn sparse() -> Sparse {
    let mut set = Sparse::default();
    set.set_max_load_factor(0.8);
    set
}

impl Table for Sparse {
    type Key = u64;

    #[inline]
    fn insert(&mut self, key: u64) -> bool {
        Self::insert(self, key)
    }

    #[inline]
    fn contains(&self, key: u64) -> bool {
        Self::contains(self, &key)
    }

    #[inline]
    fn remove(&mut self, key: u64) -> bool {
        self.erase(&key) == 1
    }
}

/// A quotient filter whose fingerprints are as wide as the keys, which makes it an exact set.
pub struct Quotient<const BITS: u8>(qfilter::Filter);

impl<const BITS: u8> Quotient<BITS> {
    pub fn new() -> Self {
        Self(qfilter::Filter::with_fingerprint_size(1, BITS).expect("valid settings"))
    }

    /// One to one on the low `BITS` bits, which are all that the filter reads.
    #[inline]
    fn fingerprint(key: u64) -> u64 {
        key.wrapping_mul(0x9e37_79b9_7f4a_7c15)
    }
}

impl<const BITS: u8> Table for Quotient<BITS> {
    type Key = u64;

    #[inline]
    fn insert(&mut self, key: u64) -> bool {
        self.0.insert_fingerprint(false, Self::fingerprint(key)).expect("the filter can grow")
    }

    #[inline]
    fn contains(&self, key: u64) -> bool {
        self.0.contains_fingerprint(Self::fingerprint(key))
    }

    #[inline]
    fn remove(&mut self, key: u64) -> bool {
        self.0.remove_fingerprint(Self::fingerprint(key))
    }
}

impl Table for RoaringBitmap {
    type Key = u32;

    #[inline]
    fn insert(&mut self, key: u32) -> bool {
        Self::insert(self, key)
    }

    #[inline]
    fn contains(&self, key: u32) -> bool {
        Self::contains(self, key)
    }

    #[inline]
    fn remove(&mut self, key: u32) -> bool {
        Self::remove(self, key)
    }
}
