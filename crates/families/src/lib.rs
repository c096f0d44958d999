//! Hash families, invertible permutations and consistent hashing.

#![no_std]

extern crate alloc;
#[cfg(any(feature = "std", test))]
extern crate std;

mod mixer;
mod permutation;

pub use mixer::Mixer;
pub use permutation::{KeyWidth, Permutation, PermutationId};
