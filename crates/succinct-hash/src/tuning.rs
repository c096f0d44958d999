//! The choice between space and time.

use succinct_hash_cubby::packed::Policy;

/// A point on the curve of space against time. It changes no answer and no saved file.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
#[non_exhaustive]
pub enum Tuning {
    /// Wastes about 4 bits a key, for quicker updates and lookups.
    Fast,
    /// Wastes about 2 bits a key.
    #[default]
    Balanced,
    /// Wastes about 1 bit a key, or less if the keys are short. Updates are several times slower,
    /// and so are lookups of short keys.
    Smallest,
}

impl Tuning {
    pub(crate) fn policy(self) -> Policy {
        match self {
            Self::Fast => Policy::FAST,
            Self::Balanced => Policy::BALANCED,
            Self::Smallest => Policy::SMALLEST,
        }
    }
}
