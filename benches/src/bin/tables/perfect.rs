//! Dynamic perfect hashing, as a set.

use succinct_hash::fks::DynamicMap;

use crate::table::Table;

impl Table for DynamicMap<u64, ()> {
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
        Some(self.iter().map(|(&key, _)| key).collect())
    }
}
