//! The integer widths that the families hash.

use core::{fmt::Debug, hash::Hash};

use num_traits::{PrimInt, Unsigned, WrappingAdd, WrappingMul};
use rand::Rng;

use crate::field::Field;

/// A key type of the integer families: `u8`, `u16`, `u32` or `u64`. Sealed.
pub trait Word: Bits + Field + Into<u64> {}

impl Word for u8 {}
impl Word for u16 {}
impl Word for u32 {}
impl Word for u64 {}

/// An unsigned integer of up to 128 bits. Not exported, which seals [`Word`].
pub trait Bits:
    PrimInt + Unsigned + WrappingAdd + WrappingMul + Hash + Debug + Send + Sync + 'static
{
    const BITS: u32;

    /// The low bits of `value`.
    fn truncate(value: u128) -> Self;

    fn widen(self) -> u128;

    fn random<R: Rng + ?Sized>(rng: &mut R) -> Self {
        let low = u128::from(rng.next_u64());
        let high = if Self::BITS > 64 { u128::from(rng.next_u64()) } else { 0 };
        Self::truncate(high << 64 | low)
    }
}

macro_rules! bits {
    ($($int:ty),*) => {$(
        impl Bits for $int {
            const BITS: u32 = <$int>::BITS;

            #[inline]
            fn truncate(value: u128) -> Self {
                value as Self
            }

            #[inline]
            fn widen(self) -> u128 {
                self as u128
            }
        }
    )*};
}

bits!(u8, u16, u32, u64, u128);
