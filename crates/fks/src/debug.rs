//! `Debug` output that stays short for a large dictionary.

use core::fmt::{Debug, Formatter, Result};

const SHOWN: usize = 32;

pub(crate) fn set<T: Debug>(f: &mut Formatter<'_>, mut keys: impl Iterator<Item = T>) -> Result {
    let mut set = f.debug_set();
    set.entries(keys.by_ref().take(SHOWN));
    if keys.next().is_some() { set.finish_non_exhaustive() } else { set.finish() }
}

pub(crate) fn map<K: Debug, V: Debug>(
    f: &mut Formatter<'_>,
    mut pairs: impl Iterator<Item = (K, V)>,
) -> Result {
    let mut map = f.debug_map();
    map.entries(pairs.by_ref().take(SHOWN));
    if pairs.next().is_some() { map.finish_non_exhaustive() } else { map.finish() }
}
