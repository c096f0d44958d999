//! The compressed FKS dictionary: the entries in one dense array, and under six bits a key to
//! find them.
//!
//! The two-level dictionary spends its space on pointers and on empty second-level slots. Here the
//! entries are ordered by bucket and then by slot, so a second-level table shrinks to a bitmap of
//! its occupied slots: a slot's rank in the bitmap says which of the bucket's entries is there. A
//! bucket's place in the array shrinks too, to a short offset from the start of its *group*.
//!
//! ```text
//! groups    [ 0 | 391 | 770 | ..        where the entries of each 32 buckets start
//!                  |
//! buckets   .. [ offset 25 | function 3 | bitmap 0010..1001 ] ..     a word for about 12 keys
//!                  |                               ^ the key's slot under function 3: rank 2
//! entries   .. [ 391 + 25 + 2 ] ..      the only entry that can hold the key
//! ```
//!
//! Two things are rare and cost more:
//! - A bucket too crowded for any function is *split* into parts, each a bucket word of its own.
//!   About one query in forty reads this one further word.
//! - *Twins* are distinct keys with the same 64-bit hash, which no function can separate. All but
//!   the first go at the end of the array, and are found by binary search on their hashes.

mod bucket;
mod build;
mod index;
mod map;
mod set;

pub use map::StaticMap;
pub use set::StaticSet;

/// The most places that a query reads in a dictionary without twins: a group's start, a bucket,
/// one part of a split bucket, and an entry.
pub const MAX_PLACES: usize = 4;

/// The most distinct keys that may have the same hash. Telling them apart takes quadratic time.
pub const MAX_TWINS: usize = 1 << 14;
