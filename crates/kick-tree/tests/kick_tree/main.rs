//! The kick tree and its parts against plain models.

mod free_slots;
mod placement;
mod schedule;
mod tree;

use quickcheck::{Gen, QuickCheck, Testable};

fn check(property: impl Testable) {
    QuickCheck::new().rng(Gen::from_size_and_seed(300, 1)).tests(200).quickcheck(property);
}
