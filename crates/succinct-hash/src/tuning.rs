//! The choice between space and time.

use succinct_hash_cubby::packed::Policy;

/// A point on the curve of space against time. It changes no answer and no saved file.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
#[non_exhaustive]
pub enum Tuning {
    /// Wastes about 3 bits a key, for updates that are up to a tenth quicker. The longest is four
    /// times as long.
    Fast,
    /// Wastes about 2 bits a key.
    #[default]
    Balanced,
    /// Wastes about 1 bit a key, or less if the keys are short. Updates are a tenth slower;
    /// with short keys, every operation is several times slower.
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
