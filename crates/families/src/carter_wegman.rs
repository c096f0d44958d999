//! The original universal family.

use num_traits::Zero;
use rand::Rng;

use crate::{HashFamily, Word};

/// `(a x + b) mod p`, cut into bins, for random `a ≠ 0` and `b`.
///
/// Two distinct keys collide with probability at most `1 / bins`, for any number of bins. The prime
/// exceeds every key, so none alias: it is 257, 65,537, 2^61 - 1 and 2^89 - 1 for `u8` to `u64`.
/// Four words; four multiplications and no division a call on `u64`.
///
/// ```
/// use succinct_hash_families::{CarterWegman, HashFamily};
///
/// let hash = CarterWegman::<u64>::from_seed(1);
/// // These two would always collide under the prime 2^61 - 1.
/// assert_ne!(hash.bin(&0, 1 << 30), hash.bin(&((1 << 61) - 1), 1 << 30));
/// ```
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize), serde(bound = ""))]
pub struct CarterWegman<W: Word = u64> {
    #[cfg_attr(feature = "serde", serde(serialize_with = "crate::serial::write_int"))]
    #[cfg_attr(
        feature = "serde",
        serde(deserialize_with = "crate::serial::nonzero_residue::<W, _>")
    )]
    multiplier: W::Double,
    #[cfg_attr(feature = "serde", serde(serialize_with = "crate::serial::write_int"))]
    #[cfg_attr(feature = "serde", serde(deserialize_with = "crate::serial::residue::<W, _>"))]
    addend: W::Double,
}

impl<W: Word> HashFamily for CarterWegman<W> {
    type Key = W;

    fn draw<R: Rng + ?Sized>(rng: &mut R) -> Self {
        loop {
            let multiplier = W::random_residue(rng);
            if !multiplier.is_zero() {
                return Self { multiplier, addend: W::random_residue(rng) };
            }
        }
    }

    #[inline]
    fn bin(&self, key: &W, bins: usize) -> usize {
        W::residue_bin(W::mul_add(self.multiplier, *key, self.addend), bins)
    }
}
