//! Dietzfelbinger's families: one multiplication, and the high bits of the product.

use num_traits::{WrappingAdd, WrappingMul};
use rand::Rng;

use crate::family::scale;
use crate::word::Bits;
use crate::{HashFamily, Word};

/// The high bits of `a x mod 2^w`, for a random odd `a`: the fastest family with a guarantee.
///
/// Two distinct keys collide with probability at most `2 / bins` when `bins` is a power of two,
/// and `4 / bins` otherwise. Key 0 always goes to bin 0. One word; two multiplications a call.
///
/// ```
/// use succinct_hash_families::{HashFamily, MultiplyShift};
///
/// let hash = MultiplyShift::<u32>::from_seed(1);
/// assert!(hash.bin(&12345, 64) < 64);
/// ```
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize), serde(bound = ""))]
pub struct MultiplyShift<W: Word = u64> {
    #[cfg_attr(feature = "serde", serde(serialize_with = "crate::serial::write_int"))]
    #[cfg_attr(feature = "serde", serde(deserialize_with = "crate::serial::odd"))]
    multiplier: W,
}

impl<W: Word> HashFamily for MultiplyShift<W> {
    type Key = W;

    fn draw<R: Rng + ?Sized>(rng: &mut R) -> Self {
        Self { multiplier: W::random(rng) | W::one() }
    }

    #[inline]
    fn bin(&self, key: &W, bins: usize) -> usize {
        scale(self.multiplier.wrapping_mul(key).widen(), W::BITS, bins)
    }
}

/// The high bits of `(a x + b) mod 2^2w`, for random `a` and `b` of twice the key's width.
///
/// [`hash`](Self::hash) is exactly 2-independent: any two keys get independent uniform words. So
/// they collide with probability `1 / bins` when `bins` is a power of two up to `2^w`, and at most
/// `1 / bins + 2^-w` otherwise. Four words; three multiplications a call on `u64`.
///
/// ```
/// use succinct_hash_families::{HashFamily, MultiplyAddShift};
///
/// let hash = MultiplyAddShift::<u64>::from_seed(1);
/// assert_eq!(hash.bin(&7, 256) as u64, hash.hash(7) >> 56);
/// ```
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize), serde(bound = ""))]
pub struct MultiplyAddShift<W: Word = u64> {
    #[cfg_attr(feature = "serde", serde(serialize_with = "crate::serial::write_int"))]
    #[cfg_attr(feature = "serde", serde(deserialize_with = "crate::serial::int"))]
    multiplier: W::Double,
    #[cfg_attr(feature = "serde", serde(serialize_with = "crate::serial::write_int"))]
    #[cfg_attr(feature = "serde", serde(deserialize_with = "crate::serial::int"))]
    addend: W::Double,
}

impl<W: Word> MultiplyAddShift<W> {
    /// The key's whole hash word. O(1).
    #[inline]
    pub fn hash(&self, key: W) -> W {
        let product = self.multiplier.wrapping_mul(&Bits::truncate(key.widen()));
        W::truncate(product.wrapping_add(&self.addend).widen() >> W::BITS)
    }
}

impl<W: Word> HashFamily for MultiplyAddShift<W> {
    type Key = W;

    fn draw<R: Rng + ?Sized>(rng: &mut R) -> Self {
        Self { multiplier: Bits::random(rng), addend: Bits::random(rng) }
    }

    #[inline]
    fn bin(&self, key: &W, bins: usize) -> usize {
        scale(self.hash(*key).widen(), W::BITS, bins)
    }
}
