#![doc = include_str!("../README.md")]
#![no_std]
#![cfg_attr(docsrs, feature(doc_cfg))]
#![forbid(unsafe_code)]

extern crate alloc;

mod chaining;
mod cuckoo;
mod iter;
mod linear_probing;
mod map;
#[cfg(feature = "serde")]
mod serial;
mod table;
mod traits;

pub use chaining::{ChainedMap, Chaining};
pub use cuckoo::{Cuckoo, CuckooMap};
pub use iter::{IntoIter, Iter, IterMut};
pub use linear_probing::{LinearMap, LinearProbing};
pub use map::{Map, Stats};
pub use table::Scheme;
