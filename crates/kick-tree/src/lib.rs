#![doc = include_str!("../README.md")]
#![no_std]
#![cfg_attr(docsrs, feature(doc_cfg))]

extern crate alloc;
#[cfg(any(feature = "std", test))]
extern crate std;

mod depth_cap;
mod fixed;
mod free_slots;
mod placement;
mod schedule;
mod tree;

pub use depth_cap::DepthCap;
pub use free_slots::FreeSlotTree;
pub use placement::{Bins, Depth, Full, Placement, Room, place};
pub use schedule::{Schedule, ScheduleError};
pub use tree::{KickTree, Report};
