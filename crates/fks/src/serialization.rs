//! serde support. A dictionary is saved as its parameters and its entries, never its index, and
//! loading builds it again: so no input can make a dictionary that is inconsistent.
//!
//! Entries are a sequence, not a map, so that their order is kept and JSON takes any key.

use alloc::vec::Vec;
use core::fmt;
use core::hash::{BuildHasher, Hash};
use core::marker::PhantomData;

use serde::de::{Error as _, SeqAccess, Visitor};
use serde::{Deserialize, Deserializer, Serialize, Serializer};
use succinct_hash_families::{HashFamily, random_seed};

use crate::{Alpha, DynamicMap, Error, FksMap, StaticMap, StaticSet};

#[derive(Serialize, Deserialize)]
struct Compressed<S, E> {
    hasher: S,
    entries: E,
}

#[derive(Serialize, Deserialize)]
struct TwoLevel<E> {
    alpha: Alpha,
    entries: E,
}

struct Saving<I>(I);

impl<I: Iterator<Item: Serialize> + Clone> Serialize for Saving<I> {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        serializer.collect_seq(self.0.clone())
    }
}

/// A sequence that grows as its items arrive, whatever length the input states.
struct Loaded<T>(Vec<T>);

impl<'de, T: Deserialize<'de>> Deserialize<'de> for Loaded<T> {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        deserializer.deserialize_seq(Loading(PhantomData))
    }
}

struct Loading<T>(PhantomData<T>);

impl<'de, T: Deserialize<'de>> Visitor<'de> for Loading<T> {
    type Value = Loaded<T>;

    fn expecting(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str("a sequence of entries")
    }

    fn visit_seq<A: SeqAccess<'de>>(self, mut sequence: A) -> Result<Loaded<T>, A::Error> {
        let mut items = Vec::new();
        while let Some(item) = sequence.next_element()? {
            // Such items take no input, so a huge stated length would never run dry.
            if size_of::<T>() == 0 && !items.is_empty() {
                return Err(A::Error::custom(Error::RepeatedKey));
            }
            items.push(item);
        }
        Ok(Loaded(items))
    }
}

impl Serialize for Alpha {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        serializer.serialize_f64(self.get())
    }
}

impl<'de> Deserialize<'de> for Alpha {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        Self::new(f64::deserialize(deserializer)?).map_err(D::Error::custom)
    }
}

/// Saves the hasher too, so that the loaded set gives each key the same index.
impl<T: Serialize, H: Serialize> Serialize for StaticSet<T, H> {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        Compressed { hasher: self.hasher(), entries: Saving(self.iter()) }.serialize(serializer)
    }
}

impl<'de, T, H> Deserialize<'de> for StaticSet<T, H>
where
    T: Deserialize<'de> + Hash + Eq,
    H: Deserialize<'de> + BuildHasher,
{
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        let Compressed { hasher, entries: Loaded(keys) } = Deserialize::deserialize(deserializer)?;
        Self::try_with_hasher(keys, hasher).map_err(D::Error::custom)
    }
}

/// Saves the hasher too, so that the loaded map gives each key the same index.
impl<K: Serialize, V: Serialize, H: Serialize> Serialize for StaticMap<K, V, H> {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        Compressed { hasher: self.hasher(), entries: Saving(self.iter()) }.serialize(serializer)
    }
}

impl<'de, K, V, H> Deserialize<'de> for StaticMap<K, V, H>
where
    K: Deserialize<'de> + Hash + Eq,
    V: Deserialize<'de>,
    H: Deserialize<'de> + BuildHasher,
{
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        let Compressed { hasher, entries: Loaded(pairs) } = Deserialize::deserialize(deserializer)?;
        Self::try_with_hasher(pairs, hasher).map_err(D::Error::custom)
    }
}

impl<K: Serialize, V: Serialize, F> Serialize for FksMap<K, V, F> {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        TwoLevel { alpha: self.alpha(), entries: Saving(self.iter()) }.serialize(serializer)
    }
}

/// Draws fresh functions, and keeps the pairs' order.
impl<'de, K, V, F> Deserialize<'de> for FksMap<K, V, F>
where
    K: Deserialize<'de> + Hash + Eq,
    V: Deserialize<'de>,
    F: HashFamily<Key = u64>,
{
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        let TwoLevel { alpha, entries: Loaded(pairs) } = Deserialize::deserialize(deserializer)?;
        Self::try_with_parameters(pairs, alpha, random_seed()).map_err(D::Error::custom)
    }
}

impl<K: Serialize, V: Serialize, F> Serialize for DynamicMap<K, V, F> {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        TwoLevel { alpha: self.alpha(), entries: Saving(self.iter()) }.serialize(serializer)
    }
}

/// Draws fresh functions.
impl<'de, K, V, F> Deserialize<'de> for DynamicMap<K, V, F>
where
    K: Deserialize<'de> + Hash + Eq,
    V: Deserialize<'de>,
    F: HashFamily<Key = u64>,
{
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        let TwoLevel { alpha, entries: Loaded(pairs) } = Deserialize::deserialize(deserializer)?;
        let mut map = Self::with_parameters(alpha, random_seed());
        for (key, value) in pairs {
            if map.checked_insert(key, value).map_err(D::Error::custom)?.is_some() {
                return Err(D::Error::custom(Error::RepeatedKey));
            }
        }
        Ok(map)
    }
}
