//! Collisions counted over every member of a family, which a scripted generator enumerates.

use std::convert::Infallible;

use rand::TryRng;
use succinct_hash_families::*;

use crate::{check, unevenness};

struct Script<I>(I);

impl<I: Iterator<Item = u64>> TryRng for Script<I> {
    type Error = Infallible;

    fn try_next_u64(&mut self) -> Result<u64, Infallible> {
        Ok(self.0.next().expect("the draw fits the script"))
    }

    fn try_next_u32(&mut self) -> Result<u32, Infallible> {
        unreachable!("families draw whole words")
    }

    fn try_fill_bytes(&mut self, _: &mut [u8]) -> Result<(), Infallible> {
        unreachable!("families draw whole words")
    }
}

fn member<F: HashFamily>(words: impl IntoIterator<Item = u64>) -> F {
    F::draw(&mut Script(words.into_iter()))
}

/// The most members under which one of `anchors` collides with any one other key.
fn worst_pair<F: HashFamily<Key = u8>>(members: &[F], anchors: &[u8], bins: usize) -> usize {
    let mut collisions = vec![[0; 256]; anchors.len()];
    for member in members {
        let all: [usize; 256] = std::array::from_fn(|key| member.bin(&(key as u8), bins));
        for (counts, &anchor) in collisions.iter_mut().zip(anchors) {
            for (count, bin) in counts.iter_mut().zip(&all) {
                *count += usize::from(*bin == all[usize::from(anchor)]);
            }
            counts[usize::from(anchor)] = 0;
        }
    }
    *collisions.iter().flatten().max().unwrap()
}

#[test]
fn multiply_shift_meets_its_bounds_on_every_pair() {
    let members: Vec<MultiplyShift<u8>> = (1..256).step_by(2).map(|a| member([a])).collect();
    let keys: Vec<u8> = (0..=255).collect();
    for bins in [2, 3, 4, 7, 8, 16, 24, 32, 64, 100, 128, 255, 256usize] {
        let factor = if bins.is_power_of_two() { 2 } else { 4 };
        assert!(worst_pair(&members, &keys, bins) * bins <= factor * members.len(), "{bins}");
    }
}

#[test]
fn carter_wegman_is_universal() {
    let members: Vec<CarterWegman<u8>> =
        (1..257).flat_map(|a| (0..257).map(move |b| member([a, b]))).collect();
    for bins in [2, 7, 256] {
        assert!(worst_pair(&members, &[0, 101, 255], bins) * bins <= members.len(), "{bins}");
    }
}

#[test]
fn multiply_add_shift_is_two_independent() {
    // The addend's high byte adds one uniform value to both hashes, so it is enough that their
    // difference is uniform over the rest of the family.
    for (x, y) in [(0, 128), (77, 255)] {
        let mut differences = [0; 256];
        for (a, b) in (0..1 << 16).flat_map(|a| (0..256).map(move |b| (a, b))) {
            let hash: MultiplyAddShift<u8> = member([a, b]);
            differences[usize::from(hash.hash(x).wrapping_sub(hash.hash(y)))] += 1;
        }
        assert_eq!(differences, [1 << 16; 256]);
    }
    let shifted = |high: u64| member::<MultiplyAddShift<u8>>([1234, high << 8 | 56]).hash(77);
    assert!((0..256).all(|high| shifted(high) == shifted(0).wrapping_add(high as u8)));
}

#[test]
fn three_coefficients_are_three_independent() {
    let mut seen = vec![false; 257usize.pow(3)];
    for code in 0..257u64.pow(3) {
        let hash: Polynomial<u8, 3> = member([code % 257, code / 257 % 257, code / (257 * 257)]);
        seen[[0, 9, 255].iter().fold(0, |at, key| at * 257 + hash.bin(key, 257))] = true;
    }
    assert!(seen.iter().all(|&seen| seen));
}

#[test]
fn simple_tabulation_is_three_independent() {
    // Nine keys that read six entries, each of which takes every value of its top two bits.
    let keys: Vec<u16> = (0..9).map(|i| (i / 3) << 8 | (i % 3)).collect();
    let entry = |code: u64, at: u64| code.unbounded_shr(2 * (at / 256 * 3 + at % 256) as u32) << 62;
    let members: Vec<SimpleTabulation<u16>> =
        (0..1 << 12).map(|code| member((0..512).map(|at| entry(code, at)))).collect();
    for subset in (0..512u32).filter(|subset| subset.count_ones() == 3) {
        let mut counts = [0; 64];
        for member in &members {
            let triple = (0..9).filter(|i| subset >> i & 1 == 1);
            counts[triple.fold(0, |at, i| at * 4 + member.bin(&keys[i], 4))] += 1;
        }
        assert_eq!(counts, [64; 64]);
    }
}

/// Tabulation is linear over GF(2) in its last tables, so keys are independent exactly when no
/// subset's hashes always cancel.
#[test]
fn double_tabulation_breaks_the_dependencies_of_simple_tabulation() {
    fn rank(hash: impl Fn(u32) -> u64) -> usize {
        let mut basis = Vec::new();
        for key in (0..36).map(|i| (i / 6) << 16 | (i % 6)) {
            let rest = basis.iter().fold(hash(key), |rest, vector| rest.min(rest ^ vector));
            basis.extend((rest != 0).then_some(rest));
        }
        basis.len()
    }
    let simple = SimpleTabulation::from_seed(1);
    assert_eq!(rank(|key| simple.hash(key)), 11);
    let double = DoubleTabulation::<u32>::from_seed(1);
    assert_eq!(rank(|key| double.hash(key)), 36);
    let odd = DoubleTabulation::<u32, 11, 7>::from_seed(1);
    assert_eq!(rank(|key| odd.hash(key)), 36);
    let siegel = Siegel32::from_seed(1);
    assert_eq!(rank(|key| siegel.hash(key)), 36);
    assert_eq!(siegel.allocated_bytes(), 15 << 20);
}

/// `(a * x + b) mod p` by doubling.
fn slow_mul_add(a: u128, x: u64, b: u128, p: u128) -> u128 {
    let product = (0..64).rev().fold(0, |sum, bit| (2 * sum + a * u128::from(x >> bit & 1)) % p);
    (product + b) % p
}

#[test]
fn modular_arithmetic_is_exact() {
    const P89: u128 = (1 << 89) - 1;
    const P61: u128 = (1 << 61) - 1;
    fn exact(a: u128, x: u64, b: u128) -> bool {
        let (a89, b89, a61, b61) = (a % P89, b % P89, a % P61, b % P61);
        let wide: Polynomial<u64, 2> = member([a89, a89 >> 64, b89, b89 >> 64].map(|v| v as u64));
        let narrow: Polynomial<u32, 2> = member([a61 as u64, b61 as u64]);
        let small: Polynomial<u16, 2> = member([a, b].map(|v| (v % 65_537) as u64));
        wide.bin(&x, 1 << 31) as u128 == slow_mul_add(a89, x, b89, P89) >> 58
            && narrow.bin(&(x as u32), 1 << 31) as u128
                == slow_mul_add(a61, x & 0xffff_ffff, b61, P61) >> 30
            && small.bin(&(x as u16), 65_537) as u128
                == slow_mul_add(a % 65_537, x & 0xffff, b % 65_537, 65_537)
    }
    check(exact as fn(_, _, _) -> _);
    let edges = [0, 1, 65_536, P61 - 1, u64::MAX.into(), P89 - 1];
    for (a, b) in edges.into_iter().flat_map(|a| edges.map(|b| (a, b))) {
        assert!([0, 1, u64::MAX].into_iter().all(|x| exact(a, x, b)), "{a} {b}");
    }
}

#[test]
fn full_width_keys_do_not_alias() {
    fn apart<F: HashFamily<Key = u64>>() {
        let rng = &mut seeded_rng(2);
        let members: Vec<F> = (0..400).map(|_| F::draw(rng)).collect();
        let primes = [(1 << 61) - 1, u64::MAX - 58];
        for other in (0..64).map(|bit| 1 << bit).chain(primes).chain([u64::MAX]) {
            let collisions = members.iter().filter(|f| f.bin(&0, 16) == f.bin(&other, 16)).count();
            assert!(collisions < 75, "{}: {other}", std::any::type_name::<F>());
        }
    }
    apart::<MultiplyShift>();
    apart::<MultiplyAddShift>();
    apart::<CarterWegman>();
    apart::<Polynomial>();
    apart::<SimpleTabulation>();
    apart::<DoubleTabulation>();
    apart::<JumpHash>();
}

#[test]
fn bins_are_in_range() {
    fn in_range<W: Word>(key: W, bins: usize, seed: u64) -> bool {
        [
            Division::from_seed(seed).bin(&key, bins),
            Knuth::from_seed(seed).bin(&key, bins),
            MultiplyShift::from_seed(seed).bin(&key, bins),
            MultiplyAddShift::from_seed(seed).bin(&key, bins),
            CarterWegman::from_seed(seed).bin(&key, bins),
            Polynomial::<W, 1>::from_seed(seed).bin(&key, bins),
            SimpleTabulation::from_seed(seed).bin(&key, bins),
            DoubleTabulation::<W>::from_seed(seed).bin(&key, bins),
            JumpHash::from_seed(seed).bin(&key.into(), bins),
        ]
        .iter()
        .all(|&bin| bin < bins)
    }
    fn property(key: u64, bins: usize, shift: u8, seed: u64) -> bool {
        let bins = bins.unbounded_shr(u32::from(shift) % usize::BITS).max(1);
        in_range(key as u8, bins, seed)
            && in_range(key as u16, bins, seed)
            && in_range(key as u32, bins, seed)
            && in_range(key, bins, seed)
    }
    check(property as fn(_, _, _, _) -> _);
}

#[test]
#[should_panic(expected = "at least 1 bin")]
fn zero_bins_are_refused() {
    MultiplyShift::<u64>::from_seed(1).bin(&1, 0);
}

#[test]
fn the_fixed_functions_have_good_and_bad_keys() {
    fn spread(hash: impl HashFamily<Key = u64>, step: u64) -> f64 {
        unevenness(100, (0..10_000).map(|i| hash.bin(&(i * step), 100)))
    }
    assert!(spread(Division::default(), 1) < 0.1 && spread(Division::default(), 100) > 1000.0);
    assert!(spread(Knuth::default(), 1) < 0.1 && spread(Knuth::default(), 832_040) > 1000.0);
}

#[test]
fn a_byte_polynomial_is_the_stated_polynomial() {
    const P: u128 = (1 << 61) - 1;
    fn property(bytes: Vec<u8>, point: u64) -> bool {
        let point = point % P as u64;
        let hash: BytePolynomial = member([point, 1, 0, 0, 0]);
        let chunks =
            bytes.chunks(7).map(|chunk| chunk.iter().rfold(0, |n, &b| n << 8 | u128::from(b)));
        let value =
            chunks.chain([bytes.len() as u128]).fold(0, |s, c| slow_mul_add(s, point, c, P));
        u128::from(hash.fingerprint(&bytes)) == value
    }
    check(property as fn(_, _) -> _);
}

#[test]
fn similar_strings_collide_at_the_stated_rate() {
    let zeros = [0; 30];
    let rng = &mut seeded_rng(3);
    let members: Vec<BytePolynomial> = (0..4000).map(|_| HashFamily::draw(rng)).collect();
    let pairs = (0..23).flat_map(|len| [1, 7].map(|more| (&zeros[..len], &zeros[..len + more])));
    for (x, y) in pairs.chain([(&b"aaaaaaabbbbbbb"[..], &b"bbbbbbbaaaaaaa"[..])]) {
        let collisions = members.iter().filter(|f| f.bin(x, 10) == f.bin(y, 10)).count();
        assert!(collisions < 480, "{x:?} {y:?}: {collisions}");
    }
}
