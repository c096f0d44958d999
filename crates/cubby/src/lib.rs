//! Cubbies and facilities: the storage layer of the k-kick hash table.

#![no_std]

extern crate alloc;
#[cfg(any(feature = "std", test))]
extern crate std;

pub mod packed;
pub mod routed;
