//! `HashMap` and `HashSet`, for any `Hash + Eq` type.

mod hasher;
pub mod map;
mod project;
mod raw;
#[cfg(feature = "serde")]
mod serde;
pub mod set;
