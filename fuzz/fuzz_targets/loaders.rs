//! Arbitrary bytes into every loader and frozen view, as they are and with the checksums made right.
//!
//! Nothing may panic or hang. A file that is accepted must be accepted by every way of opening it,
//! give the same answers in each, and be what saving its content would write.

#![no_main]

use std::fmt::Debug;

use serde::de::DeserializeOwned;
use succinct_hash::families::{Mixer, Permutation, RangePermutation, ShardedPermutation};
use succinct_hash::fks::{DynamicMap, FksMap};
use succinct_hash::{
    Filter, FrozenFilter, FrozenMap, FrozenSet, HashMap, Packed, PackedMap, PackedSet, StaticMap,
    reseal,
};
use succinct_hash_fuzz::Input;

/// The first byte chooses. That of a saved file, 0x89, chooses the file itself.
const DAMAGED: u8 = 0;
const SERDE: u8 = 1;

/// The entries to query in a view.
const QUERIES: usize = 200;

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    let mut file = match bytes {
        [DAMAGED, rest @ ..] => damaged_file(&mut Input::new(rest)),
        [SERDE, kind, rest @ ..] => return deserialize(*kind, rest),
        _ => bytes.to_vec(),
    };
    open(&file);
    reseal(&mut file);
    open(&file);
});

fn open(file: &[u8]) {
    set::<u32>(file);
    set::<u64>(file);
    map::<i32, i16>(file);
    map::<u64, u32>(file);
    map::<u128, u128>(file);
    filter(file);
}

/// A good file of a shape that the fuzzer chooses, with a few bytes changed.
fn damaged_file(input: &mut Input) -> Vec<u8> {
    let (kind, key_bits, value_bits) = (input.int(0..=3_u8), input.int(1..=64), input.int(0..=32));
    let (seed, keys) = (input.key(), input.run(200).map(|key| key & u64::MAX >> (64 - key_bits)));
    let value = |key: u64| (key as u32).unbounded_shr(32 - value_bits);
    let mut file = match kind {
        0 => {
            let mut set =
                PackedSet::<u64>::builder().key_bits(key_bits).seed(seed).build().unwrap();
            set.extend(keys);
            set.to_bytes()
        }
        1 => {
            let builder = PackedMap::<u64, u32>::builder().key_bits(key_bits).seed(seed);
            let mut map = builder.value_bits(value_bits).build().unwrap();
            map.extend(keys.map(|key| (key, value(key))));
            map.to_bytes()
        }
        2 => {
            let builder = PackedMap::<u128, u128>::builder().key_bits(2 * key_bits).seed(seed);
            let mut map = builder.value_bits(4 * value_bits).build().unwrap();
            map.extend(keys.map(|key| (u128::from(key).pow(2), u128::from(value(key)).pow(4))));
            map.to_bytes()
        }
        _ => {
            let rate = 0.5_f64.powi(1 + value_bits as i32);
            let mut filter = Filter::builder(200, rate).seed(seed).build().unwrap();
            keys.for_each(|key| filter.insert_hash(key).unwrap());
            filter.to_bytes()
        }
    };
    while input.has_more() {
        let at = input.int(0..=file.len() - 1);
        file[at] ^= input.int(0..=255_u8);
    }
    file
}

fn set<K: Packed + PartialEq + Debug>(file: &[u8]) {
    if let Ok(view) = FrozenSet::<K>::from_bytes_unverified(file) {
        let keys: Vec<K> = view.iter().take(QUERIES).collect();
        let mut found = vec![false; keys.len()];
        view.contains_many(&keys, &mut found);
        assert!(keys.iter().map(|&key| view.contains(key)).eq(found));
        assert!(view.iter().count() <= 8 * file.len());
    }
    let (loaded, frozen) = (PackedSet::<K>::read_from(file), FrozenSet::<K>::from_prefix(file));
    assert_eq!(loaded.is_ok(), frozen.is_ok());
    if let (Ok(set), Ok((view, rest))) = (loaded, frozen) {
        assert_eq!(set.to_bytes(), file[..file.len() - rest.len()]);
        assert_eq!(PackedSet::<K>::from_bytes(file).is_ok(), rest.is_empty());
        assert_eq!((view.len(), view.iter().count()), (set.len(), set.len()));
        assert!(view.iter().take(QUERIES).all(|key| view.contains(key) && set.contains(key)));
    }
}

fn map<K: Packed + PartialEq + Debug, V: Packed + PartialEq + Debug>(file: &[u8]) {
    if let Ok(view) = FrozenMap::<K, V>::from_bytes_unverified(file) {
        let keys: Vec<K> = view.keys().take(QUERIES).collect();
        let mut values = vec![None; keys.len()];
        view.get_many(&keys, &mut values);
        assert!(keys.iter().map(|&key| view.get(key)).eq(values));
        assert!(view.iter().count() <= 8 * file.len());
    }
    let loaded = PackedMap::<K, V>::read_from(file);
    let frozen = FrozenMap::<K, V>::from_prefix(file);
    assert_eq!(loaded.is_ok(), frozen.is_ok());
    if let (Ok(map), Ok((view, rest))) = (loaded, frozen) {
        map.check_invariants();
        assert_eq!(map.to_bytes(), file[..file.len() - rest.len()]);
        assert_eq!((view.len(), view.iter().count()), (map.len(), map.len()));
        for (key, value) in view.iter().take(QUERIES) {
            assert_eq!((view.get(key), map.get(key)), (Some(value), Some(value)));
        }
    }
}

fn filter(file: &[u8]) {
    let items: [u64; QUERIES] = std::array::from_fn(|item| item as u64);
    if let Ok(view) = FrozenFilter::from_bytes_unverified(file) {
        let mut found = [false; QUERIES];
        view.contains_many(&items, &mut found);
        assert_eq!(items.map(|item| view.contains(&item)), found);
    }
    let (loaded, frozen) = (Filter::read_from(file), FrozenFilter::from_prefix(file));
    assert_eq!(loaded.is_ok(), frozen.is_ok());
    if let (Ok(mut filter), Ok((view, rest))) = (loaded, frozen) {
        assert_eq!(filter.to_bytes(), file[..file.len() - rest.len()]);
        for item in items {
            assert_eq!(view.contains_hash(item), filter.contains_hash(item));
        }
        for item in items {
            assert!(filter.insert_hash(item).is_err() || filter.remove_hash(item));
        }
        filter.check_invariants();
    }
}

fn deserialize(kind: u8, bytes: &[u8]) {
    fn check<T: DeserializeOwned>(bytes: &[u8], holds: impl FnOnce(T) -> bool) {
        let decoded = bincode::serde::decode_from_slice(bytes, bincode::config::standard());
        assert!(decoded.ok().is_none_or(|(value, _)| holds(value)));
    }
    fn inverts(permutation: impl Permutation) -> bool {
        permutation.invert(permutation.permute(0)) == 0
    }
    match kind % 9 {
        0 => {
            check(bytes, |map: PackedMap<u64, u32>| map.iter().all(|(k, v)| map.get(k) == Some(v)))
        }
        1 => check(bytes, |filter: Filter| filter.len() <= filter.capacity()),
        2 => check(bytes, |map: HashMap<u8, u8>| map.iter().all(|(k, v)| map.get(k) == Some(v))),
        3 => check(bytes, |map: StaticMap<u8, u8>| map.iter().all(|(k, v)| map.get(k) == Some(v))),
        4 => check(bytes, |map: FksMap<u8, u8>| map.iter().all(|(k, v)| map.get(k) == Some(v))),
        5 => check(bytes, |map: DynamicMap<u8, u8>| map.iter().all(|(k, v)| map.get(k) == Some(v))),
        6 => check::<Mixer>(bytes, inverts),
        7 => check::<RangePermutation>(bytes, inverts),
        _ => check::<ShardedPermutation>(bytes, inverts),
    }
}
