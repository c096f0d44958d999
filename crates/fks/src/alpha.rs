//! The parameter of FKS-α, and the sizes that follow from it.

use crate::Error;

/// The α of FKS-α: a bound on the chance that a drawn hash function must be thrown away.
///
/// A bucket of b keys gets b²/α slots, so a larger α saves space and costs more draws. The bound
/// holds for any family under which two keys collide with probability at most 2 / bins.
///
/// ```
/// use succinct_hash_fks::Alpha;
///
/// assert_eq!(Alpha::new(0.5), Ok(Alpha::default()));
/// assert!(Alpha::new(1.0).is_err());
/// ```
#[derive(Clone, Copy, Debug, PartialEq, PartialOrd)]
pub struct Alpha(f64);

impl Alpha {
    /// The smallest value, 1/64. Below it tables would grow and building would get no faster.
    pub const MIN: Self = Self(1.0 / 64.0);

    /// Checks `alpha`. O(1).
    ///
    /// # Errors
    /// Unless it is at least [`MIN`](Self::MIN) and below 1.
    pub fn new(alpha: f64) -> Result<Self, Error> {
        (Self::MIN.0..1.0).contains(&alpha).then_some(Self(alpha)).ok_or(Error::AlphaOutOfRange)
    }

    /// The value. O(1).
    pub const fn get(self) -> f64 {
        self.0
    }

    /// The most that the squares of the buckets' sizes may add up to. Their sum is expected to be
    /// below 3n, so by Markov's inequality it exceeds this with probability below α.
    pub(crate) fn max_squares(self, keys: usize) -> u64 {
        (3.0 * keys as f64 / self.0) as u64
    }

    /// The slots in which a bucket's keys expect fewer than α collisions.
    pub(crate) fn slots(self, keys: u32) -> usize {
        match keys {
            0 | 1 => keys as usize,
            _ => (f64::from(keys) * f64::from(keys) / self.0) as usize,
        }
    }
}

/// One half.
impl Default for Alpha {
    fn default() -> Self {
        Self(0.5)
    }
}
