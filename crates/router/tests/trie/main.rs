//! The trie router against a list of pairs.

use quickcheck::{Gen, QuickCheck};
use rand::{Rng, RngExt, SeedableRng};
use rand_chacha::ChaCha8Rng;
use succinct_hash_bits::{BitString, Width};
use succinct_hash_router::TrieRouter;

fn sorted(values: impl Iterator<Item = u64>) -> Vec<u64> {
    let mut values: Vec<_> = values.collect();
    values.sort_unstable();
    values
}

/// Checks the router where it would really lie: unaligned, and between other bits.
fn assert_matches(bits: &BitString, model: &[(u64, u64)], rng: &mut ChaCha8Rng) {
    let (mut block, start) = (BitString::new(), rng.random_range(0..=64));
    block.push(Width::new(start as u32), rng.next_u64());
    block.append(bits.as_bit_str());
    block.push(Width::new(rng.random_range(0..=64)), rng.next_u64());
    let router = TrieRouter::new(block.as_bit_str().slice(start..start + bits.len()));

    assert_eq!((router.len(), router.is_empty()), (model.len(), model.is_empty()));
    assert_eq!(sorted(router.values()), sorted(model.iter().map(|pair| pair.1)));
    for &(hash, _) in model {
        let tied = model.iter().filter(|pair| pair.0 == hash).map(|pair| pair.1);
        assert_eq!(sorted(router.candidates(hash)), sorted(tied));
    }
    let stranger = router.get(rng.next_u64());
    assert!(stranger.map_or(model.is_empty(), |value| model.iter().any(|pair| pair.1 == value)));

    // Edits leave no trace: but for the order of tied values, the bits are a fresh build's.
    let built = TrieRouter::build(&mut model.to_vec());
    assert_eq!(bits.len(), built.len());
    if sorted(model.iter().map(|pair| pair.0)).is_sorted_by(|a, b| a < b) {
        assert_eq!(*bits, built);
    }
}

#[test]
fn edits_agree_with_a_list() {
    fn property(seed: u64, hashes: u8, widest: u8, most_keys: u8) {
        let rng = &mut ChaCha8Rng::seed_from_u64(seed);
        let masks = [u64::MAX, u64::MAX, 0xf, 3 << 62, 1 << 63 | 1 << 30 | 1, 0];
        let mask = masks[usize::from(hashes) % masks.len()];
        let (mut bits, mut model) = (BitString::new(), Vec::<(u64, u64)>::new());
        for _ in 0..150 {
            let router = TrieRouter::new(bits.as_bit_str());
            let value = rng.next_u64() >> rng.random_range(widest % 64..64) >> (widest % 2);
            let at = rng.random_range(0..=usize::from(most_keys % 24));
            let is_fresh = model.iter().all(|pair| pair.1 != value);
            bits = match model.get(at).copied() {
                None if is_fresh => {
                    let hash = rng.next_u64() & mask;
                    assert_eq!(router.removed(hash, value), None);
                    assert_eq!(router.replaced(hash, value, 0), None);
                    model.push((hash, value));
                    let oracle = |value| model.iter().find(|pair| pair.1 == value).unwrap().0;
                    router.inserted(hash, value, oracle)
                }
                None => continue,
                Some((hash, old)) if is_fresh && rng.random() => {
                    model[at].1 = value;
                    router.replaced(hash, old, value).unwrap()
                }
                Some((hash, old)) => {
                    model.swap_remove(at);
                    router.removed(hash, old).unwrap()
                }
            };
            assert_matches(&bits, &model, rng);
        }
    }
    let mut check = QuickCheck::new().rng(Gen::from_size_and_seed(100, 1)).tests(600);
    check.quickcheck(property as fn(_, _, _, _));
}

#[test]
fn ten_thousand_tied_keys_are_all_candidates() {
    let mut pairs: Vec<_> = (0..10_000).map(|value| (42, value)).chain([(43, 10_000)]).collect();
    let bits = TrieRouter::build(&mut pairs);
    assert!(bits.len() < 10_000 * (14 + 4));
    let bits = TrieRouter::new(bits.as_bit_str()).removed(42, 9_999).unwrap();
    let router = TrieRouter::new(bits.as_bit_str());
    assert_eq!(sorted(router.candidates(42)), sorted(0..9_999));
    assert_eq!(sorted(router.candidates(43)), [10_000]);
}

/// Lemma 15.
#[test]
fn the_shape_takes_a_few_bits_a_key() {
    let mut rng = ChaCha8Rng::seed_from_u64(1);
    for (keys, most) in [(1, 1.0), (2, 2.6), (8, 3.3), (1_000, 3.5)] {
        let routers = 20_000 / keys;
        let build = |_| {
            let mut pairs: Vec<_> = (0..keys).map(|_| (rng.next_u64(), 0)).collect();
            TrieRouter::build(&mut pairs).len()
        };
        let bits_a_key = (0..routers).map(build).sum::<usize>() as f64 / 20_000.0;
        assert!(bits_a_key <= most, "{keys} keys: {bits_a_key}");
    }
}

#[test]
#[should_panic(expected = "shape is cut short")]
fn bits_that_are_no_router_panic() {
    let mut bits = BitString::new();
    bits.push(Width::new(40), 0);
    TrieRouter::new(bits.as_bit_str()).get(1);
}
