//! Hash families, invertible permutations and consistent hashing.

#![no_std]

extern crate alloc;
#[cfg(any(feature = "std", test))]
extern crate std;

mod carter_wegman;
mod family;
mod field;
mod mixer;
mod multiply_shift;
mod permutation;
mod portable;
mod seed;
mod word;

pub use carter_wegman::CarterWegman;
pub use family::{HashFamily, seeded_rng};
pub use mixer::Mixer;
pub use multiply_shift::{MultiplyAddShift, MultiplyShift};
pub use permutation::{KeyWidth, Permutation, PermutationId};
pub use portable::{PortableHasher, PortableState, hash_bytes, hash_bytes_128};
pub use rand::Rng;
pub use seed::random_seed;
pub use word::Word;
