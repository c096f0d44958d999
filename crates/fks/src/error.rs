//! Why a dictionary could not be built or changed.

use core::fmt;

/// Why a dictionary could not be built or changed.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Error {
    /// A map was given the same key twice.
    RepeatedKey,
    /// Too many distinct keys have one hash: their `Hash` leaves out something that `Eq` compares.
    #[non_exhaustive]
    EqualHashes {
        /// The most keys that may share a hash in this dictionary.
        limit: usize,
    },
    /// No function drawn from the family spread the keys, as a universal family's would have.
    #[non_exhaustive]
    NoFunction {
        /// How many functions were tried.
        draws: u32,
    },
    /// There are more keys than a second-level slot can point to.
    #[non_exhaustive]
    TooManyKeys {
        /// The most keys that this dictionary can hold.
        limit: usize,
    },
    /// A value for [`Alpha`](crate::Alpha) was out of range.
    AlphaOutOfRange,
}

impl fmt::Display for Error {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::RepeatedKey => f.write_str("a key is repeated; a map takes each key once"),
            Self::EqualHashes { limit } => write!(
                f,
                "distinct keys have equal hashes, and at most {limit} may share one; \
                 make `Hash` cover all that `Eq` compares"
            ),
            Self::NoFunction { draws } => write!(
                f,
                "none of {draws} hash functions spread the keys; the family is not universal"
            ),
            Self::TooManyKeys { limit } => write!(f, "this dictionary holds at most {limit} keys"),
            Self::AlphaOutOfRange => {
                write!(f, "alpha must be at least {} and below 1", crate::Alpha::MIN.get())
            }
        }
    }
}

impl core::error::Error for Error {}
