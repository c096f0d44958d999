//! Bit strings, packed slots, vector kernels, the mini-array and a block pool.

#![no_std]

extern crate alloc;
#[cfg(any(feature = "std", test))]
extern crate std;
