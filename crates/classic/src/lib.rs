//! Chaining, linear probing and cuckoo hashing, generic over the hash family.

#![no_std]

extern crate alloc;
#[cfg(any(feature = "std", test))]
extern crate std;
