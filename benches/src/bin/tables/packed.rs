//! Our packed tables.

use succinct_hash::{PackedMap, PackedSet, Tuning};

use crate::table::{BATCH, Table, like_std_set};

/// One seed for all our tables, so that a build repeats exactly, and so that one table's iteration
/// order is the worst order for the next.
const SEED: u64 = 2022;

pub fn set64(tuning: Tuning) -> PackedSet<u64> {
    PackedSet::<u64>::builder().seed(SEED).tuning(tuning).build().expect("valid settings")
}

pub fn set32(tuning: Tuning) -> PackedSet<u32> {
    PackedSet::<u32>::builder().seed(SEED).tuning(tuning).build().expect("valid settings")
}

pub fn map62() -> PackedMap<u64, u8> {
    PackedMap::<u64, u8>::builder().key_bits(62).seed(SEED).build().expect("valid settings")
}

macro_rules! sets_of {
    ($($key:ty),*) => {$(
        impl Table for PackedSet<$key> {
            like_std_set!($key);

            fn count_batch(&self, keys: &[$key]) -> Option<usize> {
                let found = &mut [false; BATCH][..keys.len()];
                self.contains_many(keys, found);
                Some(found.iter().filter(|&&found| found).count())
            }

            fn allocated_bytes(&self) -> Option<usize> {
                Some(Self::allocated_bytes(self))
            }
        }
    )*};
}

sets_of!(u32, u64);

impl Table for PackedMap<u64, u8> {
    type Key = u64;

    #[inline]
    fn insert(&mut self, key: u64) -> bool {
        Self::insert(self, key, key as u8).is_none()
    }

    #[inline]
    fn contains(&self, key: u64) -> bool {
        self.get(key) == Some(key as u8)
    }

    #[inline]
    fn remove(&mut self, key: u64) -> bool {
        Self::remove(self, key).is_some()
    }

    fn extend(&mut self, keys: &[u64]) -> bool {
        Extend::extend(self, keys.iter().map(|&key| (key, key as u8)));
        true
    }

    fn count_batch(&self, keys: &[u64]) -> Option<usize> {
        let values = &mut [None; BATCH][..keys.len()];
        self.get_many(keys, values);
        Some(keys.iter().zip(values).filter(|(key, value)| **value == Some(**key as u8)).count())
    }

    fn keys(&self) -> Option<Vec<u64>> {
        Some(Self::keys(self).collect())
    }

    fn allocated_bytes(&self) -> Option<usize> {
        Some(Self::allocated_bytes(self))
    }
}
