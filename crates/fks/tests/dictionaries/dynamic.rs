use std::collections::BTreeMap;

use succinct_hash_families::{CarterWegman, HashFamily, MultiplyShift};
use succinct_hash_fks::{Alpha, DynamicMap, Error, Rebuilds};

use crate::keys::{Constant, Twin, Unlucky, check, patterns};

const MAX_PLACES: usize = DynamicMap::<(), ()>::MAX_PLACES;

fn seeded<K, V>(seed: u64) -> DynamicMap<K, V> {
    DynamicMap::with_parameters(Alpha::default(), seed)
}

fn global(rebuilds: Rebuilds) -> u64 {
    rebuilds.top_full + rebuilds.top_crowded + rebuilds.half_removed + rebuilds.same_digest
}

#[test]
fn agrees_with_a_model_after_every_step() {
    fn property<F: HashFamily<Key = u64>>(steps: Vec<(u8, u16)>, alpha: u8, seed: u64) {
        let alpha = Alpha::new((f64::from(alpha) / 256.0).max(0.1)).unwrap();
        let mut map = DynamicMap::<_, _, F>::with_parameters(alpha, seed);
        let mut model = BTreeMap::new();
        for (step, (key, value)) in steps.into_iter().enumerate() {
            // Spells of mostly inserting and mostly removing take turns.
            let (key, removals) = (key % 64, if step / 80 % 2 == 0 { 1 } else { 7 });
            if value % 8 < removals {
                assert_eq!(map.remove(&key), model.remove(&key));
            } else {
                assert_eq!(map.insert(key, value), model.insert(key, value));
            }
            assert!((0..64).all(|key| map.get(&key) == model.get(&key)));
            assert_eq!((map.len(), map.iter().count()), (model.len(), model.len()));
        }
        assert_eq!(map.into_iter().collect::<BTreeMap<_, _>>(), model);
    }
    check(property::<MultiplyShift> as fn(_, _, _));
    check(property::<CarterWegman> as fn(_, _, _));
}

#[test]
fn each_insertion_case_is_reached_and_keeps_every_key() {
    // The four cases, and then the insertions that rebuild nothing.
    let mut reached = [0; 5];
    for seed in 0..2000 {
        let mut map = DynamicMap::<_, _>::with_parameters(Alpha::new(0.99).unwrap(), seed);
        for key in 0..16 {
            let cases = |r: Rebuilds| [r.top_full, r.top_crowded, r.bucket_full, r.slot_taken];
            let before = cases(map.rebuilds());
            map.insert(key, key);
            let after = cases(map.rebuilds());
            reached[(0..4).find(|&case| before[case] != after[case]).unwrap_or(4)] += 1;
            assert!((0..16).all(|other| map.get(&other) == (other <= key).then_some(&other)));
        }
    }
    assert!(reached.iter().all(|&times| times > 0), "{reached:?}");
}

#[test]
fn patterned_keys_take_linear_space_and_three_reads() {
    for keys in patterns(40_000) {
        let mut map = seeded(1);
        map.extend(keys[..20_000].iter().map(|&key| (key, ())));
        assert_eq!(keys.iter().filter(|key| map.contains_key(key)).count(), 20_000);
        assert_eq!(keys.iter().map(|key| map.places_read(key)).max(), Some(MAX_PLACES));
        assert!(map.allocated_bytes() < 130 * map.len());
        assert!(global(map.rebuilds()) < 20);
    }
}

#[test]
fn removal_is_lazy_until_half_are_gone() {
    let mut map = seeded(1);
    map.extend((0..1000).map(|key| (key, key)));
    let (bytes, rebuilds) = (map.allocated_bytes(), map.rebuilds());
    assert!((0..500).all(|key| map.remove(&key) == Some(key)));
    assert_eq!((map.allocated_bytes(), map.rebuilds()), (bytes, rebuilds));
    map.remove(&500);
    assert_eq!(map.rebuilds().half_removed, 1);
    assert!((501..1000).all(|key| map.remove(&key) == Some(key)));
    assert_eq!((map.len(), map.allocated_bytes()), (0, 0));
}

#[test]
fn one_key_going_in_and_out_does_not_keep_rebuilding() {
    let mut map = seeded(1);
    map.insert(0, ());
    let churn = |map: &mut DynamicMap<i32, ()>| {
        let before = global(map.rebuilds());
        for _ in 0..20 {
            map.insert(-1, ());
            map.remove(&-1);
        }
        assert!(global(map.rebuilds()) <= before + 2, "{}", map.len());
    };
    for key in 1..300 {
        map.insert(key, ());
        churn(&mut map);
    }
    for key in 1..300 {
        map.remove(&key);
        churn(&mut map);
    }
}

#[test]
fn replacing_every_key_many_times_does_not_grow_the_map() {
    let mut map = seeded(1);
    map.extend((0..2000).map(|key| (key, ())));
    let fresh = map.allocated_bytes();
    for key in 0..200_000 {
        assert!(map.remove(&key).is_some() && map.insert(key + 2000, ()).is_none());
        assert!(map.allocated_bytes() < 3 * fresh);
    }
    assert!(global(map.rebuilds()) < 200);
}

#[test]
fn an_equal_hash_is_an_error_that_changes_nothing() {
    let mut map = seeded(1);
    map.extend((0..100).map(|i| (Twin(i, 0), i)));
    let before = map.clone();
    for i in 0..100 {
        let refused = map.checked_insert(Twin(i, 1), 0);
        assert!(matches!(refused, Err(Error::EqualHashes { limit: 1, .. })));
    }
    assert_eq!((&map, map.rebuilds()), (&before, before.rebuilds()));
    map.remove(&Twin(5, 0));
    assert_eq!(map.checked_insert(Twin(5, 1), 0), Ok(None));
}

#[test]
fn digests_equal_by_chance_only_cost_a_rebuild() {
    let rebuilds = (0..20).map(|seed| {
        let mut map = seeded(seed);
        map.extend((0..10).rev().map(|key| (Unlucky(key), key)));
        assert!((0..10).all(|key| map.get(&Unlucky(key)) == Some(&key)));
        map.rebuilds().same_digest
    });
    assert!(rebuilds.sum::<u64>() > 0);
}

#[test]
fn a_broken_family_is_an_error_that_changes_nothing() {
    let mut map = DynamicMap::<_, _, Constant>::with_parameters(Alpha::default(), 1);
    map.insert(1, 'a');
    assert!(matches!(map.checked_insert(2, 'b'), Err(Error::NoFunction { .. })));
    assert_eq!((map.len(), map.get(&1), map.get(&2)), (1, Some(&'a'), None));
}
