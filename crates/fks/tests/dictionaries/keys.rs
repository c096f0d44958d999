//! Awkward keys, hashers and families.

use std::hash::{Hash, Hasher};

use quickcheck::{Gen, QuickCheck, Testable};
use succinct_hash_families::{HashFamily, Rng};

pub fn check(property: impl Testable) {
    QuickCheck::new().rng(Gen::from_size_and_seed(300, 1)).tests(200).quickcheck(property);
}

/// `n` keys in each of the patterns that trouble weak hash functions.
pub fn patterns(n: u64) -> [Vec<u64>; 5] {
    let patterns: [fn(u64) -> u64; 5] =
        [|i| i, |i| 100 * i, |i| i << 32, |i| u64::MAX - i, u64::reverse_bits];
    patterns.map(|pattern| (0..n).map(pattern).collect())
}

/// A key whose `Hash` sees only its first field.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
pub struct Twin(pub u32, pub u32);

impl Hash for Twin {
    fn hash<H: Hasher>(&self, state: &mut H) {
        self.0.hash(state);
    }
}

/// Keys 0 and 1 have the same hash under half of all seeds, as any two keys may by rare chance.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Unlucky(pub u32);

impl Hash for Unlucky {
    fn hash<H: Hasher>(&self, state: &mut H) {
        let unlucky_seed = state.finish().is_multiple_of(2);
        state.write_u32(if unlucky_seed { self.0.max(1) } else { self.0 });
    }
}

/// Hashes an integer to itself.
#[derive(Default)]
pub struct Identity(u64);

impl Hasher for Identity {
    fn write(&mut self, bytes: &[u8]) {
        self.0 = bytes.iter().rev().fold(self.0, |hash, &byte| hash << 8 | u64::from(byte));
    }

    fn write_u64(&mut self, value: u64) {
        self.0 = value;
    }

    fn finish(&self) -> u64 {
        self.0
    }
}

/// A family that sends everything to one bin.
#[derive(Clone)]
pub struct Constant;

impl HashFamily for Constant {
    type Key = u64;

    fn draw<R: Rng + ?Sized>(_: &mut R) -> Self {
        Self
    }

    fn bin(&self, _: &u64, _: usize) -> usize {
        0
    }
}
