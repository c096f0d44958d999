//! What every scheme must do.

use std::collections::BTreeMap;
use std::panic::{AssertUnwindSafe, catch_unwind};

use quickcheck::{Gen, QuickCheck};
use succinct_hash_classic::{Map, Scheme};
use succinct_hash_families::{HashFamily, Rng};

use crate::allocator::{FAIL_IN, HELD};
use crate::spy::{ALIVE, FUSE, Spy, tick};

pub trait Numbers: Scheme<Key = u64, Query = u64, Value = u64> + Clone + Send + Sync {}

impl<S: Scheme<Key = u64, Query = u64, Value = u64> + Clone + Send + Sync> Numbers for S {}

/// The worst family. The last bin makes linear probing wrap round.
#[derive(Clone)]
pub struct LastBin;

impl HashFamily for LastBin {
    type Key = u64;

    fn draw<R: Rng + ?Sized>(_: &mut R) -> Self {
        Self
    }

    fn bin(&self, _: &u64, bins: usize) -> usize {
        bins - 1
    }
}

pub fn filled<S: Numbers>(keys: impl IntoIterator<Item = u64>) -> Map<S> {
    let mut map = Map::with_seed(1);
    map.extend(keys.into_iter().map(|key| (key, key)));
    map
}

pub fn mean_probes<S: Numbers>(map: &Map<S>, keys: std::ops::Range<u64>) -> f64 {
    keys.clone().map(|key| map.probes(&key)).sum::<usize>() as f64 / keys.count() as f64
}

pub fn agrees_with_a_model<S: Numbers>() {
    fn property<S: Numbers>(seed: u64, steps: Vec<(u8, u8, u64)>) {
        let (mut map, mut model) = (Map::<S>::with_seed(seed), BTreeMap::new());
        for (step, (choice, small, value)) in steps.into_iter().enumerate() {
            let key = u64::from(small % 64).wrapping_sub(2);
            // Phases of growth and of decline cross the thresholds both ways.
            let inserts = if step / 100 % 2 == 0 { 200 } else { 20 };
            match choice {
                _ if choice < inserts => {
                    assert_eq!(map.insert(key, value), model.insert(key, value))
                }
                ..235 => assert_eq!(map.remove_entry(&key), model.remove_entry(&key)),
                235..245 => assert_eq!(
                    map.get_mut(&key).map(|old| std::mem::replace(old, value)),
                    model.get_mut(&key).map(|old| std::mem::replace(old, value)),
                ),
                245..248 => {
                    let keep = |key: &u64, old: &mut u64| {
                        *old ^= 1;
                        !(key ^ value).is_multiple_of(3)
                    };
                    map.retain(keep);
                    model.retain(keep);
                }
                248 => map.reserve(usize::from(small)),
                249 => {
                    map.clear();
                    model.clear();
                }
                250 => map = map.clone(),
                _ => map.shrink_to_fit(),
            }
            assert_eq!((map.len(), map.iter().count()), (model.len(), model.len()));
            assert!(map.len() <= map.capacity());
            assert_eq!(map.get(&key), model.get(&key));
            assert!(model.iter().all(|(key, value)| map.get(key) == Some(value)));
        }
        assert_eq!(map.into_iter().collect::<BTreeMap<_, _>>(), model);
    }
    let inputs = Gen::from_size_and_seed(500, 1);
    QuickCheck::new().rng(inputs).tests(60).quickcheck(property::<S> as fn(_, _));
}

pub fn survives_a_constant_hash<S: Numbers>() {
    let mut map = filled::<S>(0..10_000);
    assert!(map.allocated_bytes() < 10_000 * 200);
    assert!(map.stats().rehashes <= 32 * map.stats().resizes);
    assert!((0..10_000).step_by(10).all(|key| map.remove(&key) == Some(key)));
    assert!((0..11_000).step_by(7).all(|k| map.contains_key(&k) == (k < 10_000 && k % 10 != 0)));
}

pub fn survives_panics<S: Scheme<Key = Spy, Query = Spy, Value = Spy> + Clone>() {
    for fuse in 1.. {
        let mut map = Map::<S>::with_seed(fuse.into());
        FUSE.set(fuse);
        let outcome = catch_unwind(AssertUnwindSafe(|| {
            map.extend((0..40).map(|id| (Spy::new(id % 35), Spy::new(id))));
            drop(map.clone());
            map.retain(|key, _| {
                tick();
                key.0 != 3
            });
            (0..32).for_each(|id| drop(map.remove(&Spy::new(id))));
            map.clear();
        }));
        FUSE.set(0);
        assert_eq!(map.len(), map.iter().count());
        map.extend((100..120).map(|id| (Spy::new(id), Spy::new(id))));
        assert!((100..120).all(|id| map.remove(&Spy::new(id)).is_some()));
        drop(map);
        // Rust leaks a value that is being returned when another's drop panics.
        assert!((0..=2).contains(&ALIVE.replace(0)), "fuse {fuse}");
        if outcome.is_ok() {
            return assert!(fuse > 300);
        }
    }
}

pub fn takes_byte_strings<S: Scheme<Key = Vec<u8>, Query = [u8], Value = usize>>() {
    let map: Map<S> = (0..100).map(|len| (vec![0; len], len)).collect();
    assert!((0..100).all(|len| map[&[0; 100][..len]] == len));
    assert_eq!(map.get(b"absent"), None);
}

pub fn copies_in_iteration_order_cheaply<S: Numbers>() {
    let source = filled::<S>(0..1_000_000);
    let mut cleared = source.clone();
    cleared.clear();
    for mut copy in [Map::<S>::with_seed(1), cleared] {
        let before = copy.stats().probes;
        copy.extend(source.keys().map(|&key| (key, key)));
        assert!(copy.stats().probes - before < source.stats().probes * 3 / 2);
        assert_eq!(copy.allocated_bytes(), source.allocated_bytes());
    }
}

pub fn treats_patterned_keys_as_random<S: Numbers>() {
    let rng = &mut succinct_hash_families::seeded_rng(1);
    let random = filled::<S>((0..50_000).map(|_| rng.next_u64()));
    for step in [1, 100, 1 << 32, u64::MAX] {
        let map = filled::<S>((0..50_000u64).map(|i| i.wrapping_mul(step)));
        assert!(map.stats().probes < random.stats().probes * 2, "{step}");
        assert_eq!(map.allocated_bytes(), random.allocated_bytes());
    }
}

pub fn churn_leaves_no_trace<S: Numbers>() {
    const N: u64 = 10_000;
    let mut map = filled::<S>(0..N);
    for key in 0..100 * N {
        assert_eq!((map.remove(&key), map.insert(key + N, key + N)), (Some(key), None));
    }
    let fresh = filled::<S>(100 * N..101 * N);
    assert!(map == fresh);
    assert_eq!(map.allocated_bytes(), fresh.allocated_bytes());
    assert!(mean_probes(&map, 0..N) < mean_probes(&fresh, 0..N) * 1.05);
}

pub fn does_not_thrash_at_thresholds<S: Numbers>() {
    let mut map = filled::<S>([]);
    for len in (0..600).chain((0..600).rev()) {
        map.remove(&(len + 1));
        let before = map.stats();
        for _ in 0..20 {
            map.insert(len, len);
            map.remove(&len);
        }
        assert!(map.stats().resizes - before.resizes <= 1, "{len}");
        assert!(map.stats().rehashes - before.rehashes <= 5, "{len}");
        map.insert(len, len);
    }
}

pub fn keeps_a_reservation<S: Numbers>() {
    let mut map = Map::<S>::with_capacity(1_000_000);
    let bytes = map.allocated_bytes();
    map.insert(1, 1);
    map.remove(&1);
    map.extend((0..1_000_000).map(|key| (key, key)));
    assert_eq!((map.stats().resizes, map.allocated_bytes()), (1, bytes));
    map.clear();
    assert_eq!(map.allocated_bytes(), bytes);
}

pub fn gives_memory_back<S: Numbers>() {
    let before = HELD.get();
    let mut map = filled::<S>(0..10_000);
    for key in 0..10_000 {
        assert_eq!(HELD.get() - before, map.allocated_bytes() as isize);
        assert!(map.capacity() <= 4 * map.len() + 8);
        map.remove(&key);
    }
    map.shrink_to_fit();
    assert_eq!((map.allocated_bytes(), HELD.get()), (0, before));
    assert_eq!(map, Map::new());
}

pub fn refuses_impossible_reservations<S: Numbers>() {
    let mut map = filled::<S>(0..100);
    let before = map.clone();
    assert!(map.try_reserve(usize::MAX).is_err() && map.try_reserve(usize::MAX / 2).is_err());
    for call in 1.. {
        assert_eq!((&map, map.capacity()), (&before, before.capacity()));
        FAIL_IN.set(call);
        let outcome = map.try_reserve(1000);
        let refused = FAIL_IN.replace(0) == 0;
        assert_eq!(outcome.is_err(), refused);
        if !refused {
            return assert!(call > 1 && map == before);
        }
    }
}

pub fn has_the_standard_traits<S: Numbers>() {
    let mut map = Map::<S>::from([(1, 0), (1, 2)]);
    assert_eq!(format!("{map:?}"), "{1: 2}");
    assert!(map != Map::from([(1, 3)]) && map != Map::default());
    map.insert(2, 3);
    for (key, value) in &mut map {
        *value += key;
    }
    assert_eq!((map[&2], map.values().sum::<u64>(), map.keys().len()), (5, 8, 2));
}

#[cfg(feature = "serde")]
pub fn round_trips_through_serde<S: Numbers>() {
    use bincode::config::standard;
    use bincode::serde::{decode_from_slice, encode_to_vec};

    for len in [0, 1, 2, 1000] {
        let map = filled::<S>(0..len);
        let text = serde_json::to_string(&map).unwrap();
        assert_eq!(serde_json::from_str::<Map<S>>(&text).unwrap(), map);
        let bytes = encode_to_vec(&map, standard()).unwrap();
        assert_eq!(decode_from_slice(&bytes, standard()).unwrap(), (map, bytes.len()));
    }
    let repeated = serde_json::from_str::<Map<S>>(r#"{"1": 1, "1": 2}"#).unwrap_err();
    assert!(repeated.to_string().contains("entry 1 repeats an earlier key"));
    let huge = encode_to_vec([1u64 << 56, 1, 1], standard()).unwrap();
    assert!(decode_from_slice::<Map<S>, _>(&huge, standard()).is_err());
}
