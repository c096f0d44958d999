#![doc = include_str!("../README.md")]
#![no_std]
#![cfg_attr(docsrs, feature(doc_cfg))]

extern crate alloc;
#[cfg(any(feature = "std", test))]
extern crate std;

mod displaced;
mod trie;
mod unary;

pub use displaced::{Cell, DisplacedRouter, Home, Location, Route};
pub use trie::{TrieRouter, Values};
pub use unary::UnaryRouter;
