//! What the jobs ask of a structure.

/// A set, or a map that derives each value from its key. The defaults say "cannot".
pub trait Table {
    /// The key as the structure takes it, so that no conversion is timed.
    type Key: Copy + TryFrom<u64, Error: std::fmt::Debug>;

    fn insert(&mut self, key: Self::Key) -> bool;
    fn contains(&self, key: Self::Key) -> bool;
    fn remove(&mut self, key: Self::Key) -> bool;

    /// Inserts `keys` in one call, or returns false.
    fn extend(&mut self, _keys: &[Self::Key]) -> bool {
        false
    }

    /// Counts the present ones among at most [`BATCH`] `keys` in one call.
    fn count_batch(&self, _keys: &[Self::Key]) -> Option<usize> {
        None
    }

    /// The keys in iteration order.
    fn keys(&self) -> Option<Vec<Self::Key>> {
        None
    }

    /// The bytes held, for a structure that gets some of them past the global allocator.
    fn allocated_bytes(&self) -> Option<usize> {
        None
    }
}

/// Keys in a batched lookup.
pub const BATCH: usize = 1024;

/// The methods that are spelled alike on any set with std's names.
macro_rules! like_std_set {
    ($key:ty) => {
        type Key = $key;

        #[inline]
        fn insert(&mut self, key: $key) -> bool {
            Self::insert(self, key)
        }

        #[inline]
        fn contains(&self, key: $key) -> bool {
            Self::contains(self, &key)
        }

        #[inline]
        fn remove(&mut self, key: $key) -> bool {
            Self::remove(self, &key)
        }

        fn extend(&mut self, keys: &[$key]) -> bool {
            Extend::extend(self, keys.iter().copied());
            true
        }

        fn keys(&self) -> Option<Vec<$key>> {
            let mut keys = Vec::new();
            Extend::extend(&mut keys, self.iter());
            Some(keys)
        }
    };
}
pub(crate) use like_std_set;
