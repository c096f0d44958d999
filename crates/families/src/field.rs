//! Arithmetic modulo a prime larger than every key of a width, so that no two keys alias.

use rand::Rng;

use crate::family::{check_bins, scale};
use crate::word::Bits;

/// The prime field that contains a word type. Not exported.
pub trait Field: Sized {
    /// The integer of twice the width, which also holds a residue.
    type Double: Bits;

    const PRIME: Self::Double;

    /// `(a * x + b) mod PRIME`, for residues `a` and `b`.
    fn mul_add(a: Self::Double, x: Self, b: Self::Double) -> Self::Double;

    /// A residue's bin. No bin gets more than `ceil(PRIME / bins)` residues.
    fn residue_bin(residue: Self::Double, bins: usize) -> usize;

    /// A uniform residue. Each try succeeds with probability above 1/2.
    fn random_residue<R: Rng + ?Sized>(rng: &mut R) -> Self::Double {
        let mask = u128::MAX >> Self::PRIME.widen().leading_zeros();
        loop {
            let candidate = Self::Double::truncate(Self::Double::random(rng).widen() & mask);
            if candidate < Self::PRIME {
                return candidate;
            }
        }
    }
}

macro_rules! fermat_field {
    ($word:ty, $double:ty) => {
        impl Field for $word {
            type Double = $double;

            const PRIME: $double = (1 << <$word>::BITS) + 1;

            #[inline]
            fn mul_add(a: $double, x: Self, b: $double) -> $double {
                // At most 2^w (2^w - 1) + 2^w, which is one too many for the double word.
                ((u64::from(a) * u64::from(x) + u64::from(b)) % u64::from(Self::PRIME)) as $double
            }

            #[inline]
            fn residue_bin(residue: $double, bins: usize) -> usize {
                check_bins(bins);
                residue as usize % bins
            }
        }
    };
}

fermat_field!(u8, u16);
fermat_field!(u16, u32);

pub(crate) const MERSENNE_61: u64 = (1 << 61) - 1;

/// `value mod 2^61 - 1`, for `value < 2^61 (2^61 - 1)`. As 2^61 is 1, the high part adds to the low.
#[inline]
pub(crate) fn mod_mersenne_61(value: u128) -> u64 {
    let folded = (value as u64 & MERSENNE_61) + (value >> 61) as u64;
    if folded >= MERSENNE_61 { folded - MERSENNE_61 } else { folded }
}

impl Field for u32 {
    type Double = u64;

    const PRIME: u64 = MERSENNE_61;

    #[inline]
    fn mul_add(a: u64, x: u32, b: u64) -> u64 {
        mod_mersenne_61(u128::from(a) * u128::from(x) + u128::from(b))
    }

    #[inline]
    fn residue_bin(residue: u64, bins: usize) -> usize {
        scale(residue.into(), 61, bins)
    }
}

impl Field for u64 {
    type Double = u128;

    const PRIME: u128 = (1 << 89) - 1;

    #[inline]
    fn mul_add(a: u128, x: u64, b: u128) -> u128 {
        // The sum has up to 153 bits: `high * 2^64 + (low mod 2^64)`.
        let low = u128::from(a as u64) * u128::from(x) + u128::from(b as u64);
        let high = (a >> 64) * u128::from(x) + (b >> 64) + (low >> 64);
        let folded = ((high << 64 | u128::from(low as u64)) & Self::PRIME) + (high >> 25);
        if folded >= Self::PRIME { folded - Self::PRIME } else { folded }
    }

    #[inline]
    fn residue_bin(residue: u128, bins: usize) -> usize {
        scale(residue, 89, bins)
    }
}
