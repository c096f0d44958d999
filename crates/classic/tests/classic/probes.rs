//! Probe counts against the theory.

use succinct_hash_classic::{ChainedMap, CuckooMap, LinearMap};
use succinct_hash_families::{Division, Hashed};

use crate::spy::{COMPARISONS, HASHES, Spy};
use crate::suite::{filled, mean_probes};

const FULL: u64 = 1 << 16;

#[track_caller]
fn assert_near(measured: f64, theory: f64) {
    assert!((measured / theory - 1.0).abs() < 0.06, "{measured} against {theory}");
}

#[test]
fn chaining_reads_a_head_and_its_list() {
    let map: ChainedMap<u64, u64> = filled(0..FULL);
    assert_near(mean_probes(&map, 0..FULL), 2.5);
    assert_near(mean_probes(&map, FULL..2 * FULL), 2.0);
}

#[test]
fn linear_probing_follows_knuths_formulas() {
    let map: LinearMap<u64, u64> = filled(0..FULL);
    let free = 1.0 - map.load_factor();
    assert_near(mean_probes(&map, 0..FULL), (1.0 + 1.0 / free) / 2.0);
    assert_near(mean_probes(&map, FULL..2 * FULL), (1.0 + 1.0 / (free * free)) / 2.0);
}

#[test]
fn a_cuckoo_lookup_reads_at_most_two_slots_even_after_rehashes() {
    let mut rehashes = 0;
    for (seed, len) in (0..300).map(|seed| (seed, 64)).chain([(300, FULL)]) {
        let mut map = CuckooMap::<Spy, (), Hashed<Spy>>::with_seed(seed);
        map.extend((0..len).map(|id| (Spy::new(id), ())));
        for key in (0..2 * len).map(Spy::new) {
            // Counted by the key itself, as well as by the map.
            HASHES.set(0);
            COMPARISONS.set(0);
            assert_eq!(map.contains_key(&key), key.0 < len);
            let (hashes, comparisons) = (HASHES.get(), COMPARISONS.get());
            assert!(comparisons <= hashes && hashes <= 2);
            assert_eq!(map.probes(&key), hashes);
        }
        rehashes += map.stats().rehashes;
    }
    assert!(rehashes > 10, "only {rehashes} rehashes were exercised");
}

#[test]
fn keys_that_cuckoo_hashing_cannot_separate_overflow_without_a_rehash_each() {
    let mut map = CuckooMap::<u64, (), Division>::with_capacity(800);
    // Each array has 900 slots, and both have the same function.
    map.extend([(0, ()), (900, ())]);
    for _ in 0..100 {
        map.insert(1800, ());
        assert_eq!((map.overflow_len(), map.probes(&1)), (1, 3));
        map.remove(&1800);
    }
    assert_eq!(map.stats().rehashes, 32);
    map.shrink_to_fit();
    assert_eq!(map.overflow_len(), 0);
}
