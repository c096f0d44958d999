//! Permutations built from hash functions (paper 2.4).
//!
//! A Feistel round xors a hash of one half of the key into the other half, so running it again
//! undoes it, whatever the hash. Rounds alternate between the halves in place of swapping them,
//! which lets the halves differ by a bit when the width is odd.

use rand::Rng;

use crate::affine::Affine;
use crate::{
    DoubleTabulation, HashFamily, KeyWidth, Permutation, PermutationId, Polynomial, Siegel32,
    seeded_rng,
};

/// A family that can drive the rounds of [`LubyRackoff`] and [`NaorReingold`].
///
/// | family | independence | heap for a round |
/// |---|---|---|
/// | `Polynomial<u32>`, the default | 5 | none |
/// | `DoubleTabulation<u32>` | 3 proven | 48 KiB |
/// | [`Siegel32`], the paper's choice | 100 | 15 MiB |
///
/// Implement it for a family of your own, with identifiers from 256 up.
pub trait RoundFunction: HashFamily<Key = u32> {
    /// The name in saved files of [`LubyRackoff`] over this family.
    const LUBY_RACKOFF_ID: PermutationId;
    /// The name in saved files of [`NaorReingold`] over this family.
    const NAOR_REINGOLD_ID: PermutationId;

    /// 32 uniform bits for `half`, of which a round uses the lowest.
    fn round(&self, half: u32) -> u32;
}

impl RoundFunction for Polynomial<u32> {
    const LUBY_RACKOFF_ID: PermutationId = PermutationId(2);
    const NAOR_REINGOLD_ID: PermutationId = PermutationId(3);

    #[inline]
    fn round(&self, half: u32) -> u32 {
        self.residue(half) as u32
    }
}

impl RoundFunction for DoubleTabulation<u32> {
    const LUBY_RACKOFF_ID: PermutationId = PermutationId(4);
    const NAOR_REINGOLD_ID: PermutationId = PermutationId(5);

    #[inline]
    fn round(&self, half: u32) -> u32 {
        self.hash(half) as u32
    }
}

impl RoundFunction for Siegel32 {
    const LUBY_RACKOFF_ID: PermutationId = PermutationId(6);
    const NAOR_REINGOLD_ID: PermutationId = PermutationId(7);

    #[inline]
    fn round(&self, half: u32) -> u32 {
        self.hash(half) as u32
    }
}

/// Two Feistel rounds: into the low half, then into the high half.
#[derive(Clone, Debug, PartialEq, Eq)]
struct TwoRounds<F> {
    high: KeyWidth,
    low: KeyWidth,
    into_low: F,
    into_high: F,
}

impl<F: RoundFunction> TwoRounds<F> {
    fn draw<R: Rng + ?Sized>(width: KeyWidth, rng: &mut R) -> Self {
        let (high, low) = width.split(width.get().div_ceil(2)).expect("half of the width fits it");
        Self { high, low, into_low: F::draw(rng), into_high: F::draw(rng) }
    }

    #[inline]
    fn low_round(&self, word: u64) -> u64 {
        let hash = self.into_low.round((word >> self.low.get()) as u32);
        word ^ (u64::from(hash) & self.low.max_key())
    }

    #[inline]
    fn high_round(&self, word: u64) -> u64 {
        let hash = self.into_high.round((word & self.low.max_key()) as u32);
        word ^ (u64::from(hash) & self.high.max_key()) << self.low.get()
    }

    #[inline]
    fn permute(&self, key: u64) -> u64 {
        self.high_round(self.low_round(key))
    }

    #[inline]
    fn invert(&self, image: u64) -> u64 {
        self.low_round(self.high_round(image))
    }

    fn allocated_bytes(&self) -> usize {
        self.into_low.allocated_bytes() + self.into_high.allocated_bytes()
    }
}

/// Luby and Rackoff's permutation: four Feistel rounds, on any width.
///
/// If the round functions are `k`-independent, the images of any `k` keys of `w` bits are within
/// statistical distance `O(k^2 / 2^(w/2))` of a random permutation's. It is no cipher with this
/// crate's round functions: more than `k` known images may give them away. Four calls of `F`.
///
/// ```
/// use succinct_hash_families::{KeyWidth, LubyRackoff, Permutation};
///
/// let feistel: LubyRackoff = LubyRackoff::from_seed(KeyWidth::new(33).unwrap(), 42);
/// assert!(feistel.permute(7) < 1 << 33);
/// assert_eq!(feistel.invert(feistel.permute(7)), 7);
/// ```
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct LubyRackoff<F = Polynomial<u32>> {
    pub(crate) width: KeyWidth,
    pub(crate) seed: u64,
    first: TwoRounds<F>,
    second: TwoRounds<F>,
}

impl<F: RoundFunction> Permutation for LubyRackoff<F> {
    const ID: PermutationId = F::LUBY_RACKOFF_ID;

    fn from_seed(width: KeyWidth, seed: u64) -> Self {
        let rng = &mut seeded_rng(seed);
        Self {
            width,
            seed,
            first: TwoRounds::draw(width, rng),
            second: TwoRounds::draw(width, rng),
        }
    }

    #[inline]
    fn permute(&self, key: u64) -> u64 {
        self.second.permute(self.first.permute(key))
    }

    #[inline]
    fn invert(&self, image: u64) -> u64 {
        self.first.invert(self.second.invert(image))
    }

    fn allocated_bytes(&self) -> usize {
        self.first.allocated_bytes() + self.second.allocated_bytes()
    }
}

/// Naor and Reingold's permutation: two Feistel rounds between two pairwise independent
/// permutations, on any width. The paper quotients with this one.
///
/// It has [`LubyRackoff`]'s guarantee for half the calls of `F`: the outer rounds only had to keep
/// halves from colliding, and pairwise independence does that. Two calls of `F` and 32 look-ups in
/// 8 KiB of tables.
///
/// ```
/// use succinct_hash_families::{DoubleTabulation, KeyWidth, NaorReingold, Permutation};
///
/// let feistel = NaorReingold::<DoubleTabulation<u32>>::from_seed(KeyWidth::FULL, 42);
/// assert_eq!(feistel.invert(feistel.permute(7)), 7);
/// ```
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct NaorReingold<F = Polynomial<u32>> {
    pub(crate) width: KeyWidth,
    pub(crate) seed: u64,
    before: Affine,
    rounds: TwoRounds<F>,
    after: Affine,
}

impl<F: RoundFunction> Permutation for NaorReingold<F> {
    const ID: PermutationId = F::NAOR_REINGOLD_ID;

    fn from_seed(width: KeyWidth, seed: u64) -> Self {
        let rng = &mut seeded_rng(seed);
        Self {
            width,
            seed,
            before: Affine::draw(width, rng),
            rounds: TwoRounds::draw(width, rng),
            after: Affine::draw(width, rng),
        }
    }

    #[inline]
    fn permute(&self, key: u64) -> u64 {
        self.after.invert(self.rounds.permute(self.before.permute(key)))
    }

    #[inline]
    fn invert(&self, image: u64) -> u64 {
        self.before.invert(self.rounds.invert(self.after.permute(image)))
    }

    fn allocated_bytes(&self) -> usize {
        self.before.allocated_bytes() + self.rounds.allocated_bytes() + self.after.allocated_bytes()
    }
}
