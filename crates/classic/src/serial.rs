//! A map is saved as a plain map of its entries, so any scheme, or std, can load it.

use core::{fmt, marker::PhantomData};

use serde::de::{Error, MapAccess, Visitor};
use serde::{Deserialize, Deserializer, Serialize, Serializer};

use crate::{Map, Scheme};

impl<S: Scheme<Key: Serialize, Value: Serialize>> Serialize for Map<S> {
    fn serialize<T: Serializer>(&self, to: T) -> Result<T::Ok, T::Error> {
        to.collect_map(self)
    }
}

/// The loaded map has a fresh seed. A repeated key is an error.
impl<'de, S: Scheme<Key: Deserialize<'de>, Value: Deserialize<'de>>> Deserialize<'de> for Map<S> {
    fn deserialize<D: Deserializer<'de>>(from: D) -> Result<Self, D::Error> {
        from.deserialize_map(Entries(PhantomData))
    }
}

struct Entries<S>(PhantomData<S>);

impl<'de, S: Scheme<Key: Deserialize<'de>, Value: Deserialize<'de>>> Visitor<'de> for Entries<S> {
    type Value = Map<S>;

    fn expecting(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str("a map")
    }

    fn visit_map<A: MapAccess<'de>>(self, mut from: A) -> Result<Map<S>, A::Error> {
        // The map grows as entries arrive: a stated length may be a lie.
        let mut map = Map::new();
        while let Some((key, value)) = from.next_entry()? {
            if map.insert(key, value).is_some() {
                let entry = map.len();
                return Err(Error::custom(format_args!("entry {entry} repeats an earlier key")));
            }
        }
        Ok(map)
    }
}
