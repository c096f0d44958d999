//! The three dictionaries, against plain models and on hard inputs.

mod compressed;
mod dynamic;
mod keys;
mod panics;
#[cfg(feature = "serde")]
mod serialization;
mod two_level;
