//! The classic tables, under the cheapest family that serves the benchmark's random keys.

use succinct_hash::classic::{Chaining, Cuckoo, LinearProbing, Map, Scheme};
use succinct_hash::families::MultiplyShift;

use crate::table::Table;

pub type ChainedSet = Map<Chaining<u64, (), MultiplyShift>>;
pub type LinearSet = Map<LinearProbing<u64, (), MultiplyShift>>;
pub type CuckooSet = Map<Cuckoo<u64, (), MultiplyShift>>;

impl<S: Scheme<Key = u64, Query = u64, Value = ()>> Table for Map<S> {
    type Key = u64;

    #[inline]
    fn insert(&mut self, key: u64) -> bool {
        Self::insert(self, key, ()).is_none()
    }

    #[inline]
    fn contains(&self, key: u64) -> bool {
        self.contains_key(&key)
    }

    #[inline]
    fn remove(&mut self, key: u64) -> bool {
        Self::remove(self, &key).is_some()
    }

    fn keys(&self) -> Option<Vec<u64>> {
        Some(Self::keys(self).copied().collect())
    }
}
