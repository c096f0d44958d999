use super::*;
use std::panic::{AssertUnwindSafe, catch_unwind};
use std::thread;
use succinct_hash::{PackedSet, ShardedMap, ShardedSet};

/// Each thread checks every answer on keys of its own, and all of them count on shared keys.
#[test]
fn more_threads_than_cores_agree_with_a_model() {
    const SHARED: u128 = 64;
    let threads = 4 * thread::available_parallelism().map_or(1, usize::from).min(16) as u128 + 1;
    for (widths, shards) in [((24, 30), 4), ((90, 30), 3), ((24, 70), 16)] {
        let map = ShardedMap::split_from(&mut miniature(widths, 0), shards).unwrap();
        let work = |thread: u128| {
            let mut rng = ChaCha8Rng::seed_from_u64(thread as u64);
            let (mut own, mut counted) = (Model::new(), Vec::new());
            for step in 0..12_000 {
                let key = SHARED + rng.random_range(0..1500) * threads + thread;
                let (value, growing) = (rng.random_range(0..1000), step / 3000 % 2 == 0);
                match rng.random_range(0..1000) {
                    0 => map.shrink_to_fit(),
                    1..10 => {
                        let keys: Vec<_> = own.keys().copied().chain([1 << 100]).collect();
                        let mut values = vec![Some(0); keys.len()];
                        map.get_many(&keys, &mut values);
                        assert!(keys.iter().map(|key| own.get(key).copied()).eq(values));
                    }
                    10..20 => {
                        let batch = (0..40).map(|n| (key + n % 20 * threads, n));
                        map.insert_many(batch.clone());
                        own.extend(batch);
                    }
                    20..40 => {
                        let keys: Vec<_> = (0..SHARED).filter(|_| rng.random()).collect();
                        map.update_many(&keys, |_, count| count.unwrap_or(0) + 1);
                        counted.extend(keys);
                    }
                    40..200 => {
                        map.update(value % SHARED, |count| Some(count.unwrap_or(0) + 1));
                        counted.push(value % SHARED);
                    }
                    200..300 => assert_eq!(map.get(key), own.get(&key).copied()),
                    300..400 => assert_eq!(map.update(key, |_| None), own.remove(&key)),
                    _ if growing => assert_eq!(map.insert(key, value), own.insert(key, value)),
                    _ => assert_eq!(map.remove(key), own.remove(&key)),
                }
            }
            (own, counted)
        };
        let mut model = Model::new();
        thread::scope(|scope| {
            let workers: Vec<_> = (0..threads).map(|n| scope.spawn(move || work(n))).collect();
            for (own, counted) in workers.into_iter().map(|worker| worker.join().unwrap()) {
                model.extend(own);
                counted.into_iter().for_each(|key| *model.entry(key).or_default() += 1);
            }
        });
        map.check_invariants();
        assert_eq!(map.len(), model.len());
        assert_holds(&map.into_map(), &model);
    }
}

#[test]
fn whole_map_calls_work_at_every_width() {
    for widths in WIDTHS {
        for shards in [1, 6, 32] {
            let mut model: Model = entries(widths, 2000, 3).into_iter().collect();
            let mut plain = miniature(widths, 3);
            plain.extend(&model);
            let map = ShardedMap::split_from(&mut plain, shards).unwrap();
            let copy = map.clone();
            copy.clear();
            assert!(copy.is_empty());
            copy.insert_many(model.clone());
            assert_holds(&copy.clone().into_map(), &model);
            assert!(model.keys().all(|key| copy.remove(key).is_some()));
            assert_eq!(copy.into_map().allocated_bytes(), 0);

            map.retain(|key, _| key % 3 == 0);
            model.retain(|key, _| key % 3 == 0);
            let mut seen = Model::new();
            map.for_each(|key, value| assert!(seen.insert(key, value).is_none()));
            assert!(seen == model);
            assert_holds(&map.into_map(), &model);
        }
    }
}

#[test]
fn a_panic_under_a_lock_leaves_the_map_usable() {
    let map = ShardedMap::from(miniature((20, 8), 0));
    map.insert(7, 1);
    catch_unwind(AssertUnwindSafe(|| map.update(7, |_| panic!("in update")))).unwrap_err();
    catch_unwind(AssertUnwindSafe(|| map.update(7, |_| Some(256)))).unwrap_err();
    assert!(map.checked_insert(1 << 20, 0).is_err() && !map.contains_key(1 << 20));
    map.update_many(&[7], |_, value| value.unwrap() + 1);
    assert_holds(&map.into_map(), &Model::from([(7, 2)]));
}

#[test]
fn locks_and_shards_add_no_waste() {
    let mut plain = PackedSet::<u64>::builder().seed(4).build().unwrap();
    let sharded = ShardedSet::split_from(&mut plain, 8).unwrap();
    (0..500_000).for_each(|key| _ = plain.insert(key));
    sharded.insert_many(0..500_000);
    let extra = extra_bits(sharded.allocated_bytes(), plain.allocated_bytes(), plain.len());
    assert!(extra < 0.3, "{extra}");
    let mut found = [false; 2];
    sharded.contains_many(&[499_999, 500_000], &mut found);
    assert_eq!(found, [true, false]);
    assert!(sharded.into_set() == plain);
}
