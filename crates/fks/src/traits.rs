//! The standard traits, which all the dictionaries implement alike.

use core::fmt::{Debug, Formatter, Result};

/// The most entries that `Debug` prints.
const SHOWN: usize = 32;

pub(crate) fn debug_set<T: Debug>(
    f: &mut Formatter<'_>,
    mut keys: impl Iterator<Item = T>,
) -> Result {
    let mut set = f.debug_set();
    set.entries(keys.by_ref().take(SHOWN));
    if keys.next().is_some() { set.finish_non_exhaustive() } else { set.finish() }
}

pub(crate) fn debug_map<K: Debug, V: Debug>(
    f: &mut Formatter<'_>,
    mut pairs: impl Iterator<Item = (K, V)>,
) -> Result {
    let mut map = f.debug_map();
    map.entries(pairs.by_ref().take(SHOWN));
    if pairs.next().is_some() { map.finish_non_exhaustive() } else { map.finish() }
}

/// Equality, `Debug` and borrowed iteration for a map whose last parameter is a `$hashing`.
macro_rules! map_traits {
    ($map:ident, $hashing:path, $pairs:ident) => {
        /// By content, whatever the seeds.
        impl<K: Hash + Eq, V: PartialEq, H: $hashing> PartialEq for $map<K, V, H> {
            fn eq(&self, other: &Self) -> bool {
                self.len() == other.len()
                    && self.iter().all(|(key, value)| other.get(key) == Some(value))
            }
        }

        impl<K: Hash + Eq, V: Eq, H: $hashing> Eq for $map<K, V, H> {}

        impl<K: core::fmt::Debug, V: core::fmt::Debug, H> core::fmt::Debug for $map<K, V, H> {
            fn fmt(&self, f: &mut core::fmt::Formatter<'_>) -> core::fmt::Result {
                crate::traits::debug_map(f, self.iter())
            }
        }

        impl<'a, K, V, H> IntoIterator for &'a $map<K, V, H> {
            type Item = (&'a K, &'a V);
            type IntoIter = $pairs<'a, K, V>;

            fn into_iter(self) -> Self::IntoIter {
                self.iter()
            }
        }
    };
}

pub(crate) use map_traits;
