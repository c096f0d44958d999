//! What a facility needs of the array that holds its entries.

use alloc::vec::Vec;

/// An array of entries that a [`Facility`](super::Facility) may rearrange. The facility never looks
/// inside an entry, so entries may be Rust values, or bit strings that lack their keys' homes.
pub trait Slots {
    /// The number of entries.
    fn len(&self) -> usize;

    /// Whether there is no entry.
    fn is_empty(&self) -> bool {
        self.len() == 0
    }

    /// Exchanges two different entries.
    fn swap(&mut self, a: usize, b: usize);

    /// Moves the entry in slot `order[i]` to slot `i`, for every slot. May overwrite `order`.
    /// The default is [`permute_by_swaps`].
    fn permute(&mut self, order: &mut [u32]) {
        permute_by_swaps(self, order);
    }
}

/// [`Slots::permute`] without extra memory, in at most one swap for each entry.
pub fn permute_by_swaps<S: Slots + ?Sized>(slots: &mut S, order: &mut [u32]) {
    for first in 0..order.len() {
        let mut slot = first;
        loop {
            let from = core::mem::replace(&mut order[slot], slot as u32) as usize;
            if from == first || from == slot {
                break;
            }
            slots.swap(slot, from);
            slot = from;
        }
    }
}

impl<T> Slots for Vec<T> {
    fn len(&self) -> usize {
        Vec::len(self)
    }

    fn swap(&mut self, a: usize, b: usize) {
        self.as_mut_slice().swap(a, b);
    }
}
