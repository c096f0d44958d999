//! The settings of a filter, and the fingerprints that follow from them.

use super::Filter;
use super::multiset::Multiset;
use crate::{Error, Tuning};
use succinct_hash_bits::Cpu;
use succinct_hash_cubby::packed::KeyRange;
use succinct_hash_families::{PortableState, random_seed};

/// Far enough below 2^64 that every fingerprint stands for nearly the same number of hashes.
pub(crate) const MOST_FINGERPRINTS: u64 = 1 << 60;

/// Builds a [`Filter`]. Every step is optional and O(1).
#[derive(Clone, Debug)]
#[must_use]
pub struct FilterBuilder {
    capacity: usize,
    rate: f64,
    seed: Option<u64>,
    tuning: Tuning,
    miniature: Option<Cpu>,
}

impl FilterBuilder {
    pub(super) fn new(capacity: usize, rate: f64) -> Self {
        Self { capacity, rate, seed: None, tuning: Tuning::default(), miniature: None }
    }

    /// Fixes the hash function. Filters can merge only if they have the same seed; by default each
    /// draws its own.
    pub fn seed(mut self, seed: u64) -> Self {
        self.seed = Some(seed);
        self
    }

    /// The balance of space against time.
    pub fn tuning(mut self, tuning: Tuning) -> Self {
        self.tuning = tuning;
        self
    }

    /// For tests: tiny facilities, run on this backend.
    #[doc(hidden)]
    pub fn miniature(mut self, cpu: Cpu) -> Self {
        self.miniature = Some(cpu);
        self
    }

    /// The empty filter. Allocates nothing.
    ///
    /// # Errors
    /// Unless the rate is below 1, and at least about capacity / 2^60.
    pub fn build(self) -> Result<Filter, Error> {
        fingerprints_for(self.capacity, self.rate).map(|count| self.with_fingerprints(count))
    }

    pub(crate) fn with_fingerprints(self, fingerprints: u64) -> Filter {
        let Self { capacity, rate, tuning, .. } = self;
        let (policy, cpu) = match self.miniature {
            Some(cpu) => (tuning.policy().miniature(), cpu),
            None => (tuning.policy(), Cpu::detect()),
        };
        Filter {
            copies: Multiset::new(KeyRange::up_to(fingerprints - 1), policy, cpu),
            hasher: PortableState::with_seed(self.seed.unwrap_or_else(random_seed)),
            fingerprints,
            len: 0,
            capacity,
            rate,
            tuning,
        }
    }
}

/// The least R for which a stranger matches one of `capacity` random fingerprints out of R with
/// probability at most `rate`: 1 - (1 - 1/R)^capacity.
pub(crate) fn fingerprints_for(capacity: usize, rate: f64) -> Result<u64, Error> {
    let items = capacity.max(1) as f64;
    let needed = libm::ceil(-1.0 / libm::expm1(libm::log1p(-rate) / items));
    if rate > 0.0 && rate < 1.0 && needed <= MOST_FINGERPRINTS as f64 {
        return Ok(needed as u64);
    }
    Err(Error::InvalidRate {
        rate,
        capacity,
        finest: -libm::expm1(-items / MOST_FINGERPRINTS as f64),
    })
}
