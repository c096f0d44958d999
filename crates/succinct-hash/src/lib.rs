//! Hash tables and filters within about two bits a key of the information-theoretic bound.

#![no_std]
#![cfg_attr(docsrs, feature(doc_cfg))]

extern crate alloc;
#[cfg(any(feature = "std", test))]
extern crate std;

#[allow(dead_code)]
mod directory;
mod error;
mod file;
mod filter;
pub mod frozen;
mod hash;
mod narrow;
pub mod packed;
#[cfg(feature = "rayon")]
pub mod parallel;
mod partition;
mod routed;
#[cfg(feature = "std")]
mod sharded;
mod space;
mod static_tables;
mod tuning;
mod wide;

pub use error::Error;
pub use file::FileError;
#[doc(hidden)]
pub use file::reseal;
pub use filter::{Filter, FilterBuilder};
pub use frozen::{FrozenFilter, FrozenMap, FrozenSet};
pub use hash::{map as hash_map, map::HashMap, set as hash_set, set::HashSet};
pub use packed::{Packed, PackedMap, PackedSet};
#[cfg(feature = "std")]
pub use sharded::{ShardedMap, ShardedSet};
pub use space::Space;
pub use static_tables::{StaticMap, StaticSet};
pub use succinct_hash_bits as bits;
pub use succinct_hash_classic as classic;
pub use succinct_hash_cubby as cubby;
pub use succinct_hash_families as families;
pub use succinct_hash_fks as fks;
pub use succinct_hash_kick_tree as kick_tree;
pub use succinct_hash_router as router;
pub use tuning::Tuning;
