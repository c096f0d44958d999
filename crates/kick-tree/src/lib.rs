//! The k-kick tree: balls to slots at load factor 1.

#![no_std]

extern crate alloc;
#[cfg(any(feature = "std", test))]
extern crate std;

mod free_slots;
mod placement;

pub use free_slots::FreeSlotTree;
pub use placement::{Bins, Depth, Full, Placement, Room, place};
