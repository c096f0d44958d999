//! Static, compressed and dynamic perfect hashing.

#![no_std]

extern crate alloc;
#[cfg(any(feature = "std", test))]
extern crate std;
