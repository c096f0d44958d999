use std::collections::BTreeMap;

use succinct_hash_families::{CarterWegman, HashFamily, MultiplyAddShift, MultiplyShift};
use succinct_hash_fks::{Alpha, Error, FksMap};

use crate::keys::{Constant, Twin, Unlucky, check, patterns};

fn build<K: std::hash::Hash + Eq, F: HashFamily<Key = u64>>(
    keys: impl IntoIterator<Item = K>,
    alpha: f64,
    seed: u64,
) -> Result<FksMap<K, usize, F>, Error> {
    FksMap::try_with_parameters(keys.into_iter().zip(0..), Alpha::new(alpha)?, seed)
}

#[test]
fn agrees_with_a_model_under_each_family() {
    fn property<F: HashFamily<Key = u64>>(model: BTreeMap<u8, u32>, alpha: u8, seed: u64) {
        let alpha = Alpha::new((f64::from(alpha) / 256.0).max(Alpha::MIN.get())).unwrap();
        let map = FksMap::<_, _, F>::try_with_parameters(model.clone(), alpha, seed).unwrap();
        assert!((0..=u8::MAX).all(|key| map.get(&key) == model.get(&key)));
        assert!(map.iter().eq(&model));
    }
    check(property::<MultiplyShift> as fn(_, _, _));
    check(property::<MultiplyAddShift> as fn(_, _, _));
    check(property::<CarterWegman> as fn(_, _, _));
}

#[test]
fn every_size_to_2000() {
    for n in 0..=2000 {
        let map = build::<_, MultiplyShift>(0..n, 0.5, n as u64).unwrap();
        assert!((0..n + 50).all(|key| map.index_of(&key) == (key < n).then_some(key)), "{n}");
    }
}

#[test]
fn patterned_keys_take_linear_space_and_three_reads() {
    for keys in patterns(40_000) {
        let map = build::<_, MultiplyShift>(keys[..20_000].iter().copied(), 0.5, 1).unwrap();
        assert_eq!(keys.iter().filter(|key| map.contains_key(key)).count(), 20_000);
        let most = keys.iter().map(|key| map.places_read(key)).max();
        assert_eq!(most, Some(FksMap::<(), ()>::MAX_PLACES));
        assert!(map.allocated_bytes() < 60 * map.len());
    }
}

#[test]
fn a_larger_alpha_saves_space() {
    let bytes = |alpha| build::<_, MultiplyShift>(0..5000, alpha, 1).unwrap().allocated_bytes();
    assert!([0.1, 0.5, 0.999].map(bytes).is_sorted_by(|a, b| a > b));
    for alpha in [0.0, 1e-9, 1.0, -0.5, f64::NAN, f64::INFINITY] {
        assert!(Alpha::new(alpha).unwrap_err().to_string().contains("0.015625"));
    }
}

#[test]
fn hopeless_builds_end_with_an_error() {
    for repeats in [vec![7, 7], vec![7; 1_000_000], (0..1000).chain([500]).collect()] {
        assert_eq!(build::<_, MultiplyShift>(repeats, 0.5, 1), Err(Error::RepeatedKey));
    }
    for n in [2, 10_000] {
        let twins = build::<_, MultiplyShift>((0..n).map(|i| Twin(0, i)), 0.5, 1);
        assert!(matches!(twins, Err(Error::EqualHashes { limit: 1, .. })));
        assert!(matches!(build::<_, Constant>(0..n, 0.5, 1), Err(Error::NoFunction { .. })));
    }
}

#[test]
fn digests_equal_by_chance_only_cost_another_seed() {
    for seed in 0..20 {
        let map = build::<_, MultiplyShift>((0..10).map(Unlucky), 0.5, seed).unwrap();
        assert!((0..10).all(|key| map.get(&Unlucky(key)) == Some(&(key as usize))));
    }
}
