//! Seeded keys that are distinct by construction and need no memory.

use std::ops::Range;

use rand::seq::SliceRandom;
use rand::{Rng, SeedableRng};
use rand_chacha::ChaCha8Rng;

/// Every key of some width, in a random-looking order.
///
/// A table that holds the first `n` lacks all later ones, so those serve as misses. The order
/// shares no code with the tables' own permutations.
#[derive(Clone, Copy, Debug)]
pub struct Keys {
    mask: u64,
    shift: u32,
    offset: u64,
    multipliers: [u64; 3],
}

impl Keys {
    /// The order that `seed` picks for keys of 1 to 64 `bits`.
    pub fn new(bits: u32, seed: u64) -> Self {
        assert!((1..=64).contains(&bits), "keys have 1 to 64 bits, not {bits}");
        let mut rng = ChaCha8Rng::seed_from_u64(seed);
        Self {
            mask: u64::MAX >> (64 - bits),
            shift: bits.div_ceil(2),
            offset: rng.next_u64(),
            multipliers: [(); 3].map(|()| rng.next_u64() | 1),
        }
    }

    /// The key at `index`.
    #[inline]
    pub fn get(self, index: usize) -> u64 {
        self.multipliers.iter().fold(self.offset.wrapping_add(index as u64), |key, &odd| {
            let key = key.wrapping_mul(odd) & self.mask;
            key ^ (key >> self.shift)
        })
    }

    /// The keys at `indices`, made as they are asked for.
    pub fn range(self, indices: Range<usize>) -> impl ExactSizeIterator<Item = u64> + Clone {
        assert!(indices.end.saturating_sub(1) as u64 <= self.mask, "too few keys of this width");
        indices.map(move |index| self.get(index))
    }

    /// The first `n` keys.
    pub fn first(self, n: usize) -> Vec<u64> {
        self.range(0..n).collect()
    }
}

/// `items` in the order that `seed` picks, so that lookups do not follow the order of insertion.
pub fn shuffled<T>(mut items: Vec<T>, seed: u64) -> Vec<T> {
    items.shuffle(&mut ChaCha8Rng::seed_from_u64(seed));
    items
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn every_key_comes_once() {
        for bits in 1..=14 {
            let mut keys = Keys::new(bits, 7).first(1 << bits);
            keys.sort_unstable();
            assert!(keys.into_iter().eq(0..1 << bits), "{bits} bits");
        }
    }
}
