//! Why a parameter was refused.

use core::fmt;

/// A parameter outside its limits.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Error {
    /// A permutation was asked for on the range `0..0`.
    EmptyRange,
    /// A shard's capacity is below 2 keys.
    ShardTooSmall {
        /// The capacity asked for.
        capacity: usize,
    },
    /// A shard number would have more bits than a key.
    TooManyShardBits {
        /// The bits asked for.
        shard_bits: u32,
        /// The bits in a key.
        key_bits: u32,
    },
    /// A server's weight is zero or above [`MAX_WEIGHT`](crate::MAX_WEIGHT).
    Weight {
        /// The weight asked for.
        weight: u32,
    },
}

impl fmt::Display for Error {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::EmptyRange => f.write_str("a permutation's range needs at least 1 key"),
            Self::ShardTooSmall { capacity } => {
                write!(f, "a shard capacity of {capacity} is below the minimum of 2 keys")
            }
            Self::TooManyShardBits { shard_bits, key_bits } => {
                write!(f, "{shard_bits} shard bits exceed the key's {key_bits} bits")
            }
            Self::Weight { weight } => {
                write!(f, "a server's weight of {weight} is outside 1 to {}", crate::MAX_WEIGHT)
            }
        }
    }
}

impl core::error::Error for Error {}
