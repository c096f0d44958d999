#![doc = include_str!("../README.md")]
#![no_std]

extern crate alloc;
#[cfg(any(feature = "std", test))]
extern crate std;

mod trie;

pub use trie::{TrieRouter, Values};
mod displaced;
mod unary;

pub use displaced::{Cell, DisplacedRouter, Home, Location, Route};
pub use unary::UnaryRouter;
