//! Drawing a function from a family.

use rand::{Rng, SeedableRng};
use rand_chacha::ChaCha8Rng;

/// A family of hash functions. A value of the type is one member.
///
/// A family's guarantee is a probability over [`draw`](Self::draw), for keys chosen without
/// knowledge of the member. The number of bins is an argument of each call, so that one member
/// serves a table of any size.
///
/// ```
/// use succinct_hash_families::{CarterWegman, HashFamily, seeded_rng};
///
/// let mut rng = seeded_rng(42);
/// let hash = CarterWegman::<u64>::draw(&mut rng);
/// assert!(hash.bin(&u64::MAX, 1000) < 1000);
/// ```
pub trait HashFamily: Clone {
    /// What the members hash.
    type Key: ?Sized;

    /// A uniformly random member.
    fn draw<R: Rng + ?Sized>(rng: &mut R) -> Self;

    /// The bin of `key`, in `0..bins`.
    ///
    /// # Panics
    /// If `bins` is zero.
    fn bin(&self, key: &Self::Key, bins: usize) -> usize;

    /// The member drawn from [`seeded_rng`]`(seed)`: the same on every machine.
    fn from_seed(seed: u64) -> Self {
        Self::draw(&mut seeded_rng(seed))
    }

    /// The heap memory held. O(1).
    fn allocated_bytes(&self) -> usize {
        0
    }
}

/// A generator whose stream depends on `seed` alone, on every machine (ChaCha8). O(1).
pub fn seeded_rng(seed: u64) -> impl Rng + Clone + core::fmt::Debug + Send + Sync {
    ChaCha8Rng::seed_from_u64(seed)
}

#[inline]
#[track_caller]
pub(crate) fn check_bins(bins: usize) {
    assert!(bins > 0, "a hash function needs at least 1 bin");
}

/// `floor(bins * value / 2^bits)`, for `value < 2^bits` and `bits <= 128`.
///
/// For a power of two this is the high bits of `value`; for any `bins` it cuts the values into runs
/// whose lengths differ by at most one, without a division.
#[inline]
pub(crate) fn scale(value: u128, bits: u32, bins: usize) -> usize {
    check_bins(bins);
    let bins = bins as u128;
    if bits <= 64 {
        return ((u128::from(value as u64) * bins) >> bits) as usize;
    }
    let carry = (u128::from(value as u64) * bins) >> 64;
    (((value >> 64) * bins + carry) >> (bits - 64)) as usize
}
