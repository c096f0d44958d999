//! What a table needs of a permutation to quotient its keys (paper 5.3).

use rand::Rng;

/// The number of bits in a key, from 0 to 64.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct KeyWidth(u8);

impl KeyWidth {
    /// All 64 bits.
    pub const FULL: Self = Self(64);

    /// The width of `bits` bits, or `None` above 64. O(1).
    pub const fn new(bits: u32) -> Option<Self> {
        if bits <= 64 { Some(Self(bits as u8)) } else { None }
    }

    /// The number of bits. O(1).
    #[inline]
    pub const fn get(self) -> u32 {
        self.0 as u32
    }

    /// The largest key of this width. O(1).
    #[inline]
    pub const fn max_key(self) -> u64 {
        ((1u128 << self.0) - 1) as u64
    }

    /// The widths of a key's highest `high` bits and of the rest, if it has that many.
    pub(crate) fn split(self, high: u32) -> Option<(Self, Self)> {
        let low = self.get().checked_sub(high)?;
        Some((Self(high as u8), Self(low as u8)))
    }
}

/// Names a permutation family in saved files. Numbers below 256 belong to this crate.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
pub struct PermutationId(pub u32);

/// A seeded bijection on the keys of one width.
///
/// The same width and seed must give the same function on every machine and in every release,
/// because saved tables hold permuted keys. Tables rely on the high bits being well mixed.
pub trait Permutation: Clone {
    /// The family's name in saved files.
    const ID: PermutationId;

    /// The family's member for `seed`, on keys of `width` bits.
    fn from_seed(width: KeyWidth, seed: u64) -> Self;

    /// The image of `key`, which must fit the width.
    fn permute(&self, key: u64) -> u64;

    /// The key whose image is `image`, which must fit the width.
    fn invert(&self, image: u64) -> u64;

    /// The member for a seed taken from `rng`.
    fn draw<R: Rng + ?Sized>(width: KeyWidth, rng: &mut R) -> Self {
        Self::from_seed(width, rng.next_u64())
    }

    /// The heap memory held. O(1).
    fn allocated_bytes(&self) -> usize {
        0
    }
}
