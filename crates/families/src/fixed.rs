//! The two textbook functions. Neither is random, so each has key sets that defeat it.

use core::marker::PhantomData;

use rand::Rng;

use crate::family::{check_bins, scale};
use crate::{HashFamily, Word};

/// `x mod bins`: a family of one member, with no guarantee.
///
/// Consecutive keys spread perfectly; multiples of `bins` all collide. One division a call.
///
/// ```
/// use succinct_hash_families::{Division, HashFamily};
///
/// assert_eq!(Division::<u32>::default().bin(&1234, 100), 34);
/// ```
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
pub struct Division<W: Word = u64>(PhantomData<W>);

impl<W: Word> HashFamily for Division<W> {
    type Key = W;

    fn draw<R: Rng + ?Sized>(_: &mut R) -> Self {
        Self(PhantomData)
    }

    #[inline]
    fn bin(&self, key: &W, bins: usize) -> usize {
        check_bins(bins);
        ((*key).into() % bins as u64) as usize
    }
}

/// Knuth's multiplication method, `floor(bins * frac(x / φ))` for the golden ratio φ: a family of
/// one member, with no guarantee.
///
/// Consecutive keys spread more evenly than random ones; multiples of a large Fibonacci number
/// crowd together. Two multiplications a call.
///
/// ```
/// use succinct_hash_families::{HashFamily, Knuth};
///
/// assert_eq!(Knuth::<u64>::default().bin(&1, 1000), 618);
/// ```
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
pub struct Knuth<W: Word = u64>(PhantomData<W>);

/// `2^64 / φ`. Narrow keys use all of it too, which keeps `frac` accurate.
pub(crate) const GOLDEN: u64 = 0x9e37_79b9_7f4a_7c15;

impl<W: Word> HashFamily for Knuth<W> {
    type Key = W;

    fn draw<R: Rng + ?Sized>(_: &mut R) -> Self {
        Self(PhantomData)
    }

    #[inline]
    fn bin(&self, key: &W, bins: usize) -> usize {
        scale(GOLDEN.wrapping_mul((*key).into()).into(), 64, bins)
    }
}
