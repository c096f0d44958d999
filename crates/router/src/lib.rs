//! Local query routers: find a key's slot in a few bits a key.

#![no_std]

extern crate alloc;
#[cfg(any(feature = "std", test))]
extern crate std;

mod trie;

pub use trie::{TrieRouter, Values};
