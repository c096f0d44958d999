//! Permutations of `0..n` for any `n`.

use crate::{Error, KeyWidth, LubyRackoff, Permutation, PermutationId};

/// A permutation of `0..n`, by cycle walking: apply `P` on the next power of two until the result
/// is in range.
///
/// Over all keys a call takes fewer than 2 steps of `P` on average. On a whole width it is `P`
/// itself, and so has `P`'s identifier.
///
/// ```
/// use succinct_hash_families::{Permutation, RangePermutation};
///
/// let shuffle: RangePermutation = RangePermutation::new(52, 42)?;
/// let deck: Vec<u64> = shuffle.iter().collect();
/// assert_eq!(deck[shuffle.invert(0) as usize], 0);
/// # Ok::<(), succinct_hash_families::Error>(())
/// ```
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct RangePermutation<P = LubyRackoff> {
    max_key: u64,
    pub(crate) seed: u64,
    inner: P,
}

impl<P: Permutation> RangePermutation<P> {
    /// The permutation of `0..len` for `seed`. Draws one `P`.
    ///
    /// # Errors
    /// If `len` is zero.
    pub fn new(len: u64, seed: u64) -> Result<Self, Error> {
        Ok(Self::up_to(len.checked_sub(1).ok_or(Error::EmptyRange)?, seed))
    }

    pub(crate) fn up_to(max_key: u64, seed: u64) -> Self {
        let width = KeyWidth::new(64 - max_key.leading_zeros()).expect("at most 64 bits");
        Self { max_key, seed, inner: P::from_seed(width, seed) }
    }

    /// The largest key in the range. O(1).
    pub fn max_key(&self) -> u64 {
        self.max_key
    }

    /// The images of 0, 1, 2 and so on: the range shuffled, in O(1) space.
    pub fn iter(&self) -> impl DoubleEndedIterator<Item = u64> + Clone {
        (0..=self.max_key).map(|key| self.permute(key))
    }

    /// Ends because `start` is in range and lies on its own cycle.
    #[inline]
    #[track_caller]
    fn walk(&self, start: u64, step: impl Fn(u64) -> u64) -> u64 {
        assert!(start <= self.max_key, "{start} is above the range's last key, {}", self.max_key);
        let mut at = step(start);
        while at > self.max_key {
            at = step(at);
        }
        at
    }
}

/// `permute` and `invert` panic on a key outside the range.
impl<P: Permutation> Permutation for RangePermutation<P> {
    const ID: PermutationId = P::ID;

    fn from_seed(width: KeyWidth, seed: u64) -> Self {
        Self::up_to(width.max_key(), seed)
    }

    #[inline]
    #[track_caller]
    fn permute(&self, key: u64) -> u64 {
        self.walk(key, |key| self.inner.permute(key))
    }

    #[inline]
    #[track_caller]
    fn invert(&self, image: u64) -> u64 {
        self.walk(image, |image| self.inner.invert(image))
    }

    fn allocated_bytes(&self) -> usize {
        self.inner.allocated_bytes()
    }
}
