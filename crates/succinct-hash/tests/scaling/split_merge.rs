use super::*;
use std::panic::{AssertUnwindSafe, catch_unwind};
use succinct_hash::{Error, Packed, PackedSet};

#[test]
fn shards_hold_their_own_keys_stay_usable_and_merge_back() {
    for (widths, seed) in WIDTHS.into_iter().zip(0..) {
        for (shards, len) in [(1, 500), (2, 0), (3, 1), (4, 3000), (7, 3000), (64, 700)] {
            let mut map = miniature(widths, seed);
            let mut model: Model = entries(widths, len, seed).into_iter().collect();
            map.reserve(len * (shards % 2));
            map.extend(&model);
            let mut parts = map.split(shards).unwrap();
            assert_eq!((parts.len(), map.len(), map.allocated_bytes()), (shards, 0, 0));

            for key in model.keys().copied().step_by(2).collect::<Vec<_>>() {
                assert_eq!(parts[map.shard_of(key, shards)].remove(key), model.remove(&key));
            }
            for (key, value) in entries(widths, len, !seed) {
                let part = &mut parts[map.shard_of(key, shards)];
                assert_eq!(part.insert(key, value), model.insert(key, value));
            }
            for (index, part) in parts.iter().enumerate().rev() {
                part.check_invariants();
                assert!(part.keys().all(|key| part.shard_of(key, shards) == index));
                map.merge(part, |_, _, _| panic!("shards are disjoint")).unwrap();
            }
            assert_holds(&map, &model);
        }
    }
}

#[test]
fn a_shard_takes_foreign_keys_and_splits_again() {
    for widths in WIDTHS {
        let mut shard = miniature(widths, 1).split(5).unwrap().swap_remove(2);
        let model: Model = entries(widths, 2000, 1).into_iter().collect();
        shard.extend(&model);
        assert_holds(&shard, &model);
        assert!(shard.split(3).unwrap().into_iter().flatten().collect::<Model>() == model);
    }
}

#[test]
fn merging_agrees_with_the_model_whatever_the_seeds_and_sizes() {
    for widths in WIDTHS {
        for (ours, theirs) in [(0, 0), (0, 2000), (2000, 0), (3000, 40), (40, 3000), (1500, 1500)] {
            for (seed, reserved) in [(0, 0), (0, 4000), (1, 0)] {
                let (mut map, mut other) = (miniature(widths, 0), miniature(widths, seed));
                let mut model: Model = entries(widths, ours, 1).into_iter().collect();
                map.reserve(reserved);
                map.extend(&model);
                other.extend(entries(widths, theirs / 2, 2));
                let shared = entries(widths, theirs / 2, 1);
                other.extend(shared.into_iter().map(|(key, value)| (key, value / 2)));
                let combine = |key, ours, theirs| (key ^ (ours * 3) ^ theirs) % (1 << widths.1);
                for (key, new) in &other {
                    model
                        .entry(key)
                        .and_modify(|old| *old = combine(key, *old, new))
                        .or_insert(new);
                }
                let capacity = map.capacity();
                map.merge(&other, combine).unwrap();
                assert_holds(&map, &model);
                assert!(map.capacity() >= capacity);
            }
        }
    }
}

fn shards_keep_the_saving<K: Packed>(key: fn(u64) -> K, len: u64, counts: [usize; 2], slack: f64) {
    let mut whole = PackedSet::<K>::builder().seed(1).build().unwrap();
    let mut blank = whole.clone();
    // One by one, as the shards are grown.
    (0..len).map(key).for_each(|key| _ = whole.insert(key));
    let extra = |sets: &[PackedSet<K>]| {
        let bytes = sets.iter().map(PackedSet::allocated_bytes).sum();
        extra_bits(bytes, whole.allocated_bytes(), whole.len())
    };
    // Shards that stored their shared bits would take log2(shards) bits a key more.
    for shards in counts {
        let split = whole.clone().split(shards).unwrap();
        let mut grown = blank.split(shards).unwrap();
        (0..len).map(key).for_each(|key| _ = grown[blank.shard_of(key, shards)].insert(key));
        let reload = |shard: &PackedSet<K>| {
            let mut file = Vec::new();
            shard.write_to(&mut file).unwrap();
            PackedSet::read_from(&file[..]).unwrap()
        };
        let loaded: Vec<_> = grown.iter().map(reload).collect();
        let mut merged = blank.clone();
        grown.iter().for_each(|shard| merged.merge(shard).unwrap());
        let extras = [extra(&split), extra(&grown), extra(std::slice::from_ref(&merged))];
        assert!(extras.iter().all(|&extra| extra < slack), "{shards} shards: {extras:?}");
        // Wide tables are loaded by insertion, which does not find the ends of an uneven shard.
        if K::BITS <= 64 || shards.is_power_of_two() {
            assert!(extra(&loaded) < slack, "{shards} shards: {}", extra(&loaded));
        }
        assert!(grown.iter().all(|shard| shard.len() * shards < whole.len() * 17 / 16));
        assert!(merged == whole);
    }
}

#[test]
fn narrow_shards_keep_the_saving() {
    shards_keep_the_saving(|n| n, 400_000, [8, 3], 0.5);
}

#[test]
fn wide_shards_keep_the_saving() {
    // Three shards need some small facilities, whose fixed costs still show at this size.
    shards_keep_the_saving(|n| u128::from(n) << 60, 400_000, [4, 3], 1.3);
}

#[test]
fn merging_many_shards_is_linear() {
    let mut set = PackedSet::<u64>::builder().seed(2).build().unwrap();
    set.extend(0..200_000);
    let shards = set.split(64).unwrap();
    let mut loaded = set.clone();
    for shard in (0..64).map(|step| &shards[step * 37 % 64]) {
        let mut file = Vec::new();
        shard.write_to(&mut file).unwrap();
        loaded.merge(&PackedSet::read_from(&file[..]).unwrap()).unwrap();
        set.merge(shard).unwrap();
    }
    assert!(loaded == set && loaded.rebuilt_keys() < 40 * 200_000, "{}", loaded.rebuilt_keys());
    assert_eq!(set.len(), 200_000);
    assert!(set.rebuilt_keys() < 12 * 200_000, "{}", set.rebuilt_keys());
}

#[test]
fn mismatches_name_the_setting_and_change_nothing() {
    let mut map = miniature((20, 8), 0);
    map.insert(1, 1);
    for (widths, message) in [
        ((21, 8), "cannot merge: the key_bits must be the same, but is 20 and 21"),
        ((20, 7), "cannot merge: the value_bits must be the same, but is 8 and 7"),
    ] {
        let mut other = miniature(widths, 0);
        other.insert(2, 2);
        assert_eq!(map.merge(&other, |_, ours, _| ours).unwrap_err().to_string(), message);
    }
    for shards in [0, 1025] {
        let message = format!("shards must be from 1 to 1024, not {shards}");
        assert_eq!(map.split(shards).unwrap_err().to_string(), message);
    }
    assert_holds(&map, &Model::from([(1, 1)]));
    assert_eq!(map.split(1024).unwrap().iter().map(Map::len).sum::<usize>(), 1);
}

#[test]
fn a_bad_combination_loses_no_entry() {
    for seed in [0, 1] {
        let (mut map, mut other) = (miniature((20, 8), 0), miniature((20, 8), seed));
        map.extend((0..1000).map(|key| (key, 200)));
        other.extend((0..2000).map(|key| (key, if key == 7 { 200 } else { 1 })));

        let mut interrupted = map.clone();
        let panicking = |key, ours, _| if key == 500 { panic!("in combine") } else { ours };
        catch_unwind(AssertUnwindSafe(|| interrupted.merge(&other, panicking))).unwrap_err();
        interrupted.check_invariants();
        assert!((0..1000).all(|key| interrupted.get(key) == Some(200)));

        let outcome = map.merge(&other, |_, ours, theirs| ours + theirs);
        assert!(matches!(outcome, Err(Error::ValueTooWide { needed: 9, value_bits: 8 })));
        assert_eq!([7, 8, 1000].map(|key| map.get(key)), [200, 201, 1].map(Some));
        assert_eq!(map.len(), 2000);
    }
}
