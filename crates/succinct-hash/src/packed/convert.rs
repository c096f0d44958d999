//! Keys and values as bits.

mod sealed {
    pub trait Sealed {}
}

/// `[u8; N]`, for any `N`.
pub trait ByteArray:
    Copy + AsRef<[u8]> + AsMut<[u8]> + Send + Sync + 'static + sealed::Sealed
{
    /// All zeros.
    const ZERO: Self;
}

impl<const N: usize> sealed::Sealed for [u8; N] {}

impl<const N: usize> ByteArray for [u8; N] {
    const ZERO: Self = [0; N];
}

/// A type that is a fixed number of bits, and so can be a key or a value of a packed table.
///
/// The bytes are one little-endian number: a table with `key_bits(20)` takes the keys whose number
/// is below 2^20. Two keys or values are equal if their bytes are. Signed integers are zigzag
/// coded, so 20 bits hold -2^19 to 2^19 - 1. Saved files hold these bytes.
///
/// ```
/// use succinct_hash::{Packed, PackedSet};
///
/// #[derive(Clone, Copy, Debug, PartialEq)]
/// struct Pixel { x: u8, y: u8, lit: bool }
///
/// impl Packed for Pixel {
///     const BITS: u32 = 17;
///     type Bytes = [u8; 3];
///
///     fn to_bytes(self) -> [u8; 3] {
///         [self.x, self.y, self.lit.into()]
///     }
///
///     fn from_bytes([x, y, lit]: [u8; 3]) -> Self {
///         Self { x, y, lit: lit == 1 }
///     }
/// }
///
/// let pixel = Pixel { x: 3, y: 4, lit: true };
/// assert!(PackedSet::from([pixel]).iter().eq([pixel]));
/// ```
pub trait Packed: Copy {
    /// The bits that any value of the type fits in. [`Self::Bytes`] must have room for them.
    const BITS: u32;

    /// Saved files record this number and `BITS`, and refuse a type for which either differs.
    /// Numbers from 1 to 255 belong to this crate.
    const FILE_TAG: u32 = 0;

    /// The array that holds the bits.
    type Bytes: ByteArray;

    /// The value as a little-endian number below 2^`BITS`.
    fn to_bytes(self) -> Self::Bytes;

    /// The inverse of [`Self::to_bytes`].
    fn from_bytes(bytes: Self::Bytes) -> Self;
}

macro_rules! packed_as_bytes {
    ($tag:literal: $($number:ty),*) => {$(
        impl Packed for $number {
            const BITS: u32 = 8 * size_of::<Self>() as u32;
            const FILE_TAG: u32 = $tag;
            type Bytes = [u8; size_of::<Self>()];

            #[inline(always)]
            fn to_bytes(self) -> Self::Bytes {
                self.to_le_bytes()
            }

            #[inline(always)]
            fn from_bytes(bytes: Self::Bytes) -> Self {
                Self::from_le_bytes(bytes)
            }
        }
    )*};
}

macro_rules! packed_as_zigzag {
    ($($signed:ty: $unsigned:ty),*) => {$(
        impl Packed for $signed {
            const BITS: u32 = <$signed>::BITS;
            const FILE_TAG: u32 = 2;
            type Bytes = [u8; size_of::<Self>()];

            #[inline(always)]
            fn to_bytes(self) -> Self::Bytes {
                ((self << 1) ^ (self >> (<$signed>::BITS - 1))).to_le_bytes()
            }

            #[inline(always)]
            fn from_bytes(bytes: Self::Bytes) -> Self {
                let coded = <$unsigned>::from_le_bytes(bytes);
                ((coded >> 1) ^ (coded & 1).wrapping_neg()).cast_signed()
            }
        }
    )*};
}

packed_as_bytes!(1: u8, u16, u32, u64, u128, usize);
packed_as_bytes!(3: f32, f64);
packed_as_zigzag!(i8: u8, i16: u16, i32: u32, i64: u64, i128: u128, isize: usize);

impl<const N: usize> Packed for [u8; N] {
    const BITS: u32 = {
        assert!(N < 1 << 29, "an array must have fewer than 2^32 bits");
        8 * N as u32
    };
    const FILE_TAG: u32 = 4;
    type Bytes = Self;

    #[inline(always)]
    fn to_bytes(self) -> Self {
        self
    }

    #[inline(always)]
    fn from_bytes(bytes: Self) -> Self {
        bytes
    }
}

impl Packed for bool {
    const BITS: u32 = 1;
    const FILE_TAG: u32 = 5;
    type Bytes = [u8; 1];

    #[inline(always)]
    fn to_bytes(self) -> [u8; 1] {
        [self.into()]
    }

    #[inline(always)]
    fn from_bytes([byte]: [u8; 1]) -> Self {
        byte != 0
    }
}

impl Packed for () {
    const BITS: u32 = 0;
    type Bytes = [u8; 0];

    #[inline(always)]
    fn to_bytes(self) -> [u8; 0] {
        []
    }

    #[inline(always)]
    fn from_bytes(_: [u8; 0]) {}
}

/// The number of `item`, unless it is above `max`.
#[inline(always)]
pub(crate) fn to_word<T: Packed>(item: T, max: u64) -> Option<u64> {
    let (bytes, mut word) = (item.to_bytes(), [0; 8]);
    let (low, high) = bytes.as_ref().split_at(bytes.as_ref().len().min(8));
    word[..low.len()].copy_from_slice(low);
    let word = u64::from_le_bytes(word);
    (word <= max && high.iter().all(|&byte| byte == 0)).then_some(word)
}

#[inline(always)]
pub(crate) fn from_word<T: Packed>(word: u64) -> T {
    let mut bytes = T::Bytes::ZERO;
    let len = bytes.as_ref().len().min(8);
    bytes.as_mut()[..len].copy_from_slice(&word.to_le_bytes()[..len]);
    T::from_bytes(bytes)
}

/// The least width that holds `item`.
pub(crate) fn bits_needed<T: Packed>(item: T) -> u32 {
    let bytes = item.to_bytes();
    let top = bytes.as_ref().iter().enumerate().rfind(|&(_, &byte)| byte != 0);
    top.map_or(0, |(index, byte)| 8 * index as u32 + byte.ilog2() + 1)
}
