//! Small keys (section 6.2): a leaf's whole content as one near-optimal code word.
//!
//! The word is the Rice code of the gaps between the leaf's sorted keys. A gap's low bits are in
//! its slot, beside the value, and the rest is in the header, as that many 0s and then a 1. This
//! comes within 0.14 bits a key of the entropy, where counts for each home waste 0.55. With no low
//! bits, the header is the leaf's bitmap.
//!
//! A query decodes the leaf up to its key. A new key waits in the backyard, which is the tail,
//! until the next rebuild.

use super::Facility;
use super::layout::{Leaf, Slot};
use succinct_hash_bits::{Backend, WINDOW, Width, count_zeros_from, move_bits, read, write};

const BIT: Width = Width::new(1);

/// A native of a gap-coded leaf.
pub(super) struct Coded {
    pub(super) slot: Slot,
    /// Its 1 in the header.
    one: usize,
}

impl Facility {
    #[inline(always)]
    pub(super) fn find_in_code_word(&self, key: u64) -> Option<Coded> {
        let (layout, bytes) = (&self.layout, &*self.block);
        let leaf = layout.leaf(bytes, layout.leaf_of(layout.quotient(key).0));
        let target = key - layout.key(layout.first_home(leaf.index), 0);
        let shift = layout.geometry.remainder.get();
        let (mut index, mut low_sum) = (0, 0);
        for at in leaf.header.clone().step_by(WINDOW.bits()) {
            let mut ones =
                read(bytes, at, Width::new((leaf.header.end - at).min(WINDOW.bits()) as u32));
            while ones != 0 {
                let (one, slot) =
                    (at + ones.trailing_zeros() as usize, Slot(leaf.slots.start + index));
                low_sum += layout.remainder_at(bytes, slot);
                // Keys are distinct, so each gap is stored less one.
                let zeros = one - leaf.header.start - index;
                let decoded = ((zeros as u64) << shift) + low_sum + index as u64;
                if decoded >= target {
                    return (decoded == target).then_some(Coded { slot, one });
                }
                (ones, index) = (ones & (ones - 1), index + 1);
            }
        }
        None
    }

    /// Adds the gap of the native `key` to the next one's. The word never gets longer. The caller
    /// then removes the slot.
    #[inline(always)]
    pub(super) fn join_gaps(
        &mut self,
        backend: impl Backend,
        key: u64,
        leaf: &Leaf,
        natives: usize,
    ) {
        let Coded { slot, one } = self.find_in_code_word(key).expect("the key is a native");
        let (layout, bytes) = (&self.layout, &mut *self.block);
        write(bytes, one, BIT, 0);
        let next = Slot(slot.0 + 1);
        if next.0 == leaf.slots.start + natives {
            return;
        }
        debug_assert!(one + count_zeros_from(bytes, one) < leaf.header.end);
        let joined = layout.remainder_at(bytes, slot) + layout.remainder_at(bytes, next) + 1;
        layout.set_remainder(bytes, next, joined);
        // The cleared 1 stays as the carry, if there is one.
        if joined <= layout.geometry.remainder.mask() {
            move_bits(backend, bytes, one + 1..leaf.header.end, one);
            write(bytes, leaf.header.end - 1, BIT, 0);
        }
    }
}
