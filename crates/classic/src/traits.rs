//! The standard traits of a map.

use core::{borrow::Borrow, fmt, ops::Index};

use crate::{Map, Scheme};

impl<S: Scheme> Default for Map<S> {
    fn default() -> Self {
        Self::new()
    }
}

impl<S: Scheme<Key: fmt::Debug, Value: fmt::Debug>> fmt::Debug for Map<S> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_map().entries(self).finish()
    }
}

/// By content, whatever the seeds.
impl<S: Scheme<Value: PartialEq>> PartialEq for Map<S> {
    fn eq(&self, other: &Self) -> bool {
        self.len() == other.len()
            && self.iter().all(|(key, value)| other.get(key.borrow()) == Some(value))
    }
}

impl<S: Scheme<Value: Eq>> Eq for Map<S> {}

/// Panics if the key is absent.
impl<S: Scheme> Index<&S::Query> for Map<S> {
    type Output = S::Value;

    #[track_caller]
    fn index(&self, key: &S::Query) -> &S::Value {
        self.get(key).expect("the key is not in the map")
    }
}

impl<S: Scheme> Extend<(S::Key, S::Value)> for Map<S> {
    fn extend<I: IntoIterator<Item = (S::Key, S::Value)>>(&mut self, entries: I) {
        for (key, value) in entries {
            self.insert(key, value);
        }
    }
}

impl<S: Scheme> FromIterator<(S::Key, S::Value)> for Map<S> {
    fn from_iter<I: IntoIterator<Item = (S::Key, S::Value)>>(entries: I) -> Self {
        let mut map = Self::new();
        map.extend(entries);
        map
    }
}

impl<S: Scheme, const N: usize> From<[(S::Key, S::Value); N]> for Map<S> {
    fn from(entries: [(S::Key, S::Value); N]) -> Self {
        Self::from_iter(entries)
    }
}
