use std::collections::{BTreeMap, BTreeSet};
use std::hash::{BuildHasher, BuildHasherDefault, Hash};

use succinct_hash_families::{HashFamily, MultiplyShift, PortableState};
use succinct_hash_fks::compressed::{MAX_PLACES, MAX_TWINS};
use succinct_hash_fks::{Error, StaticMap, StaticSet};

use crate::keys::{Identity, Twin, check, patterns};

fn seeded<T: Hash + Eq>(keys: impl IntoIterator<Item = T>, seed: u64) -> StaticSet<T> {
    StaticSet::try_with_hasher(keys, PortableState::with_seed(seed)).unwrap()
}

/// Each key is found, at the index at which iteration yields it.
fn assert_numbered<T: Hash + Eq, S: BuildHasher>(set: &StaticSet<T, S>, len: usize) {
    assert_eq!((set.len(), set.iter().len()), (len, len));
    for (index, key) in set.iter().enumerate() {
        assert_eq!(set.index_of(key), Some(index));
        assert!(set.get_index(index) == Some(key));
    }
    assert!(set.get_index(len).is_none());
}

fn index_bits<T, S>(set: &StaticSet<T, S>) -> f64 {
    (set.allocated_bytes() - set.len() * size_of::<T>()) as f64 * 8.0 / set.len() as f64
}

#[test]
fn a_set_agrees_with_a_model() {
    fn property(keys: Vec<(u8, u8)>, others: Vec<(u8, u8)>, seed: u64) {
        // Few hashes and few keys a hash make twins and repeats common.
        let twin = |(a, b): (u8, u8)| Twin(a.into(), (b % 3).into());
        let model: BTreeSet<_> = keys.iter().copied().map(twin).collect();
        let set = seeded(keys.iter().copied().map(twin), seed);
        assert_numbered(&set, model.len());
        let queries: Vec<_> = keys.into_iter().chain(others).map(twin).collect();
        let mut found = vec![false; queries.len()];
        set.contains_many(&queries, &mut found);
        for (key, found) in queries.iter().zip(found) {
            assert_eq!((set.get(key), found), (model.get(key), model.contains(key)));
        }
        assert_eq!(set.into_iter().collect::<BTreeSet<_>>(), model);
    }
    check(property as fn(_, _, _));
}

#[test]
fn a_map_agrees_with_a_model() {
    fn property(pairs: Vec<(u8, String)>) {
        let model: BTreeMap<_, _> = pairs.iter().cloned().collect();
        let expected = (model.len() < pairs.len()).then_some(Error::RepeatedKey);
        assert_eq!(StaticMap::try_from_iter(pairs.clone()).err(), expected);

        let map: StaticMap<_, _> = pairs.into_iter().collect();
        assert_eq!(map, StaticMap::try_from_iter(model.clone()).unwrap());
        let (keys, mut values) = (Vec::from_iter(0..=u8::MAX), [None; 256]);
        map.get_many(&keys, &mut values);
        for (key, value) in keys.iter().zip(values) {
            assert_eq!((map.get(key), value), (model.get(key), model.get(key)));
        }
        assert!(map.keys().zip(map.values()).eq(&map));
    }
    check(property as fn(_));
}

#[test]
fn every_size_to_2000() {
    for n in 0..=2000 {
        let set = seeded(0..n, n);
        assert_numbered(&set, n as usize);
        assert!((0..n + 50).all(|key| set.contains(&key) == (key < n)), "{n}");
    }
    assert_eq!(StaticSet::<u64>::default().allocated_bytes(), 0);
}

#[test]
fn patterned_keys_cost_what_random_ones_do() {
    for keys in patterns(200_000) {
        let (held, strangers) = keys.split_at(100_000);
        let set = seeded(held.iter().copied(), 1);
        assert_numbered(&set, held.len());
        assert!(!strangers.iter().any(|key| set.contains(key)));
        assert!(index_bits(&set) < 6.0, "{}", index_bits(&set));

        let places: Vec<_> = keys.iter().map(|key| set.places_read(key)).collect();
        assert_eq!(places.iter().max(), Some(&MAX_PLACES));
        assert!(places.iter().filter(|&&places| places == MAX_PLACES).count() < held.len() / 20);
    }
}

#[test]
fn patterned_keys_survive_an_identity_hasher() {
    for n in [1, 2, 100, 5000, 50_000] {
        for keys in patterns(n) {
            let set = StaticSet::try_with_hasher(keys, BuildHasherDefault::<Identity>::new());
            assert_numbered(&set.unwrap(), n as usize);
        }
    }
}

#[test]
fn keys_chosen_to_share_a_bucket_are_split_or_redrawn() {
    // Under the identity hasher, the first function drawn is that of seed 0.
    let first_level = MultiplyShift::<u64>::from_seed(0);
    for (n, is_split) in [(100, true), (10_000, false)] {
        let crowd = (0..).filter(|key| first_level.bin(key, 1000) == 0).take(n);
        let set = StaticSet::try_with_hasher(crowd, BuildHasherDefault::<Identity>::new()).unwrap();
        assert_numbered(&set, n);
        assert_eq!(set.iter().all(|key| set.places_read(key) == MAX_PLACES), is_split);
        assert!(set.index_bytes() < 2 * n + 100);
    }
}

#[test]
fn repeats_are_dropped_and_leave_no_trace() {
    assert_numbered(&StaticSet::from([7, 7]), 1);
    assert_eq!(StaticMap::try_from_iter([(7, 'a'), (7, 'a')]), Err(Error::RepeatedKey));
    let sevens = seeded(vec![7; 1_000_000], 1);
    assert_eq!(sevens.allocated_bytes(), seeded([7], 1).allocated_bytes());
    assert!(StaticMap::try_from_iter(vec![(7, ()); 1_000_000]).is_err());

    let (plain, repeated) = (seeded(0..5000, 1), seeded((0..50_000).rev().map(|i| i % 5000), 1));
    assert!(plain.iter().eq(&repeated));
    assert_eq!(plain.allocated_bytes(), repeated.allocated_bytes());
}

#[test]
fn a_set_keeps_the_first_of_its_repeats() {
    let (first, second) = (String::from("same"), String::from("same"));
    let set = StaticSet::from([first.as_str(), second.as_str()]);
    assert_eq!(set.get("same").unwrap().as_ptr(), first.as_ptr());
}

#[test]
fn ten_thousand_keys_may_share_a_hash() {
    let set = seeded((0..10_000).flat_map(|i| [Twin(0, i), Twin(i + 1, 0)]), 1);
    assert_numbered(&set, 20_000);
    assert!(!set.contains(&Twin(0, 10_000)) && !set.contains(&Twin(1, 1)));
    assert!(index_bits(&set) < 40.0);
    assert!((1..=10_000).all(|i| set.places_read(&Twin(i, 0)) <= MAX_PLACES));
}

#[test]
fn a_million_keys_with_one_hash_are_an_error() {
    let error = StaticSet::try_from_iter((0..1_000_000).map(|i| Twin(0, i))).unwrap_err();
    assert!(matches!(error, Error::EqualHashes { limit: MAX_TWINS, .. }));
    assert!(error.to_string().contains("16384"));
}

#[test]
fn seeds_change_the_order_but_not_equality() {
    let [a, b] = [(); 2].map(|()| StaticSet::from_iter(-500..500));
    assert!(a == b && a.iter().ne(&b));
    assert_ne!(a, StaticSet::from_iter(-499..501));
    assert_ne!(StaticMap::from([(1, 1)]), StaticMap::from([(1, 2)]));
    assert!(format!("{a:?}").len() < 300);
    assert_eq!(format!("{:?}", StaticMap::from([((), ())])), "{(): ()}");
}

#[test]
#[should_panic(expected = "each key needs one place")]
fn a_batch_needs_room_for_its_answers() {
    StaticSet::from([1]).contains_many(&[1, 2], &mut [false]);
}

#[test]
#[ignore = "needs about 100 GB of memory"]
fn more_than_2_to_the_32_keys() {
    let n: u64 = (1 << 32) + 1000;
    let set = seeded(0..n, 1);
    assert_numbered(&set, n.try_into().unwrap());
    assert!(!set.contains(&n));
}
