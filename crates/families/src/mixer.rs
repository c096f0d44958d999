//! The tables' default permutation.

use crate::fixed::GOLDEN;
use crate::{KeyWidth, Permutation, PermutationId};

// The multipliers of SplitMix64's finaliser.
const FIRST: u64 = 0xbf58_476d_1ce4_e5b9;
const SECOND: u64 = 0x94d0_49bb_1331_11eb;

/// Two keyed rounds of xorshift and multiply: about a dozen instructions, on any width.
///
/// Its high bits spread patterned keys about as they do random ones; its low bits do not. It has
/// no proven independence and is no cipher: whoever knows the seed, or can watch a table's iteration
/// order, can choose keys that crowd together.
///
/// ```
/// use succinct_hash_families::{KeyWidth, Mixer, Permutation};
///
/// let mixer = Mixer::from_seed(KeyWidth::new(21).unwrap(), 42);
/// assert!(mixer.permute(7) < 1 << 21);
/// assert_eq!(mixer.invert(mixer.permute(7)), 7);
/// ```
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Mixer {
    round_keys: [u64; 2],
    mask: u64,
    /// At least half the width, so that a fold undoes itself.
    shift: u32,
}

impl Mixer {
    pub(crate) fn from_parts(width: KeyWidth, round_keys: [u64; 2]) -> Self {
        Self { round_keys, mask: width.max_key(), shift: width.get().div_ceil(2) }
    }

    #[cfg(feature = "serde")]
    pub(crate) fn parts(&self) -> (KeyWidth, [u64; 2]) {
        (KeyWidth::new(self.mask.count_ones()).expect("at most 64 bits"), self.round_keys)
    }

    #[inline]
    fn fold(&self, x: u64) -> u64 {
        x ^ (x >> self.shift)
    }
}

impl Permutation for Mixer {
    const ID: PermutationId = PermutationId(1);

    fn from_seed(width: KeyWidth, seed: u64) -> Self {
        Self::from_parts(width, [1, 2].map(|round| split_mix(seed, round) & width.max_key()))
    }

    #[inline]
    fn permute(&self, key: u64) -> u64 {
        let x = self.fold(key ^ self.round_keys[0]).wrapping_mul(FIRST) & self.mask;
        self.fold(x ^ self.round_keys[1]).wrapping_mul(SECOND) & self.mask
    }

    #[inline]
    fn invert(&self, image: u64) -> u64 {
        let x = self.fold(image.wrapping_mul(const { inverse(SECOND) }) & self.mask);
        let x = (x ^ self.round_keys[1]).wrapping_mul(const { inverse(FIRST) });
        self.fold(x & self.mask) ^ self.round_keys[0]
    }
}

/// Output number `index` of the SplitMix64 generator started at `seed`.
pub(crate) const fn split_mix(seed: u64, index: u64) -> u64 {
    let x = seed.wrapping_add(index.wrapping_mul(GOLDEN));
    let x = (x ^ (x >> 30)).wrapping_mul(FIRST);
    let x = (x ^ (x >> 27)).wrapping_mul(SECOND);
    x ^ (x >> 31)
}

/// The inverse of an odd number modulo 2^64. Each Newton step doubles the correct bits.
const fn inverse(odd: u64) -> u64 {
    let mut x = odd;
    while odd.wrapping_mul(x) != 1 {
        x = x.wrapping_mul(2u64.wrapping_sub(odd.wrapping_mul(x)));
    }
    x
}
