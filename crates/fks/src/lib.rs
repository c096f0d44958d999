#![doc = include_str!("../README.md")]
#![no_std]
#![cfg_attr(docsrs, feature(doc_cfg))]

extern crate alloc;
#[cfg(any(feature = "std", test))]
extern crate std;

mod alpha;
pub mod compressed;
mod dynamic;
mod error;
pub mod iter;
mod levels;
mod reads;
#[cfg(feature = "serde")]
mod serialization;
mod traits;
mod two_level;

pub use alpha::Alpha;
pub use compressed::{StaticMap, StaticSet};
pub use dynamic::{DynamicMap, Rebuilds};
pub use error::Error;
pub use two_level::FksMap;
