use std::any::type_name;

use succinct_hash_families::*;

use crate::unevenness;

type Tabulated = DoubleTabulation<u32>;

macro_rules! for_each_permutation {
    ($test:ident) => {
        [
            $test::<Mixer>(),
            $test::<LubyRackoff>(),
            $test::<NaorReingold>(),
            $test::<LubyRackoff<Tabulated>>(),
            $test::<NaorReingold<Tabulated>>(),
            $test::<ShardedPermutation>(),
        ]
    };
}

fn width(bits: u32) -> KeyWidth {
    KeyWidth::new(bits).unwrap()
}

#[test]
fn widths_run_from_0_to_64() {
    assert_eq!([0, 1, 64].map(|bits| width(bits).max_key()), [0, 1, u64::MAX]);
    assert_eq!([65, 256, u32::MAX].map(KeyWidth::new), [None; 3]);
}

/// Every key up to 16 bits, and samples beyond. A map into a finite set with a left inverse is a
/// bijection.
#[test]
fn every_width_is_a_bijection() {
    fn test<P: Permutation>() {
        let rng = &mut seeded_rng(1);
        for bits in 0..=64 {
            let (permutation, max) = (P::draw(width(bits), rng), width(bits).max_key());
            let keys: Vec<u64> = match bits {
                ..=16 => (0..=max).collect(),
                _ => (0..500).map(|_| rng.next_u64() & max).chain([0, max - 1, max]).collect(),
            };
            for key in keys {
                let image = permutation.permute(key);
                assert!(image <= max, "{} {bits} {key}", type_name::<P>());
                assert_eq!(permutation.invert(image), key, "{} {bits}", type_name::<P>());
            }
        }
    }
    for_each_permutation!(test);
    test::<RangePermutation>();
}

/// Saved tables hold permuted keys: these values must never change.
#[test]
fn known_answers() {
    fn answers<P: Permutation>() -> (u32, [u64; 2]) {
        (P::ID.0, [64, 21].map(|bits| P::from_seed(width(bits), 42).permute(7)))
    }
    assert_eq!(
        for_each_permutation!(answers),
        [
            (1, [1998034826478600351, 1448425]),
            (2, [8791062542982345153, 1225578]),
            (3, [5977071967422558245, 1578459]),
            (4, [1395821023633548964, 1667033]),
            (5, [17304329559073231722, 510755]),
            (8, [17491178686427455161, 170147])
        ]
    );
    assert_eq!(answers::<RangePermutation>(), answers::<LubyRackoff>());
}

#[test]
fn siegel_rounds_invert_and_have_known_answers() {
    fn answer<P: Permutation>() -> (u32, u64) {
        let permutation = P::from_seed(KeyWidth::FULL, 42);
        assert!((0..1000).all(|key| permutation.invert(permutation.permute(key)) == key));
        (P::ID.0, permutation.permute(7))
    }
    let answers = [answer::<LubyRackoff<Siegel32>>(), answer::<NaorReingold<Siegel32>>()];
    assert_eq!(answers, [(6, 4949546290962608035), (7, 3712197394572650082)]);
}

#[test]
fn patterned_keys_spread_in_the_high_bits() {
    const KEY_BITS: u32 = 14;
    fn test<P: Permutation>() {
        // Random keys score 1 ± 0.06. `Mixer` is measurably short of that: under some seeds, keys
        // with equal halves score up to 1.7, as its first fold cancels their low half. Sharding
        // has a single Feistel round, so keys with one low part move between shards together.
        let limit = if [Mixer::ID, ShardedPermutation::ID].contains(&P::ID) { 2.0 } else { 1.35 };
        for (bits, seed) in [(64, 1), (64, 2), (63, 3), (47, 4), (32, 5), (25, 6)] {
            let (permutation, max) = (P::from_seed(width(bits), seed), width(bits).max_key());
            let shifts = (0..=bits - KEY_BITS).map(|shift| 1 << shift);
            for step in shifts.chain([100, max, 0x1_0000_0001]) {
                let images =
                    (0..1u64 << KEY_BITS).map(|i| permutation.permute(i.wrapping_mul(step) & max));
                let score = unevenness(512, images.map(|image| (image >> (bits - 9)) as usize));
                assert!(score < limit, "{} on {bits} bits, step {step}: {score}", type_name::<P>());
            }
        }
    }
    for_each_permutation!(test);
}

#[test]
fn two_keys_get_a_nearly_uniform_pair_of_images() {
    fn test<P: Permutation>() {
        let pairs = (0..4000).map(|seed| {
            let permutation = P::from_seed(width(21), seed);
            ((permutation.permute(0) >> 18) * 8 + (permutation.permute(1 << 20) >> 18)) as usize
        });
        assert!(unevenness(64, pairs) < 1.7, "{}", type_name::<P>());
    }
    test::<LubyRackoff>();
    test::<NaorReingold>();
}

#[test]
fn every_small_range_is_permuted() {
    fn test<P: Permutation>() {
        for len in (1..70).chain([255, 256, 257, 1000]) {
            let permutation = RangePermutation::<P>::new(len, len).unwrap();
            let mut images: Vec<u64> = permutation.iter().collect();
            assert!(images.iter().map(|&image| permutation.invert(image)).eq(0..len));
            images.sort_unstable();
            assert!(images.into_iter().eq(0..len));
        }
    }
    for_each_permutation!(test);
}

#[test]
fn the_largest_ranges_work_and_the_empty_one_is_refused() {
    for len in [(1 << 63) + 1, u64::MAX] {
        let permutation: RangePermutation = RangePermutation::new(len, 1).unwrap();
        for key in len - 100..len {
            assert_eq!(permutation.invert(permutation.permute(key)), key);
        }
    }
    assert_eq!(RangePermutation::<Mixer>::new(0, 1), Err(Error::EmptyRange));
}

#[test]
#[should_panic(expected = "10 is above the range's last key, 9")]
fn a_key_outside_the_range_is_refused() {
    RangePermutation::<Mixer>::new(10, 1).unwrap().permute(10);
}
