//! Small keys (section 6.2): a leaf's whole content as one near-optimal code word.
//!
//! The word is the Rice code of the gaps between the leaf's sorted keys. A gap's low bits are in
//! its slot, beside the value, and the rest is in the header, as that many 0s and then a 1. This
//! comes within 0.14 bits a key of the entropy, where counts for each home waste 0.55. With no low
//! bits, the header is the leaf's bitmap.
//!
//! A query sums the gaps before its key, most of them a word at a time. A new key waits in the
//! backyard, which is the tail, until the next rebuild.

use super::Facility;
use super::layout::{Layout, Leaf, Slot};
use core::ops::Range;
use succinct_hash_bits::{
    Backend, WINDOW, Width, count_zeros_from, move_bits, prefetch, read, window, write,
};

const BIT: Width = Width::new(1);

/// A native of a gap-coded leaf.
pub(super) struct Coded {
    pub(super) slot: Slot,
    /// Its 1 in the header.
    one: usize,
}

/// For each slot size: how many slots are summed at once, and the first bit of every other one.
static FOLDS: [(usize, u64); 129] = {
    let mut folds = [(1, 1); 129];
    let mut bits = 1;
    while 2 * bits <= WINDOW.bits() {
        // Their sum must fit in the bits of two.
        let slots = if bits < 4 { 1 << bits } else { WINDOW.bits() / bits };
        folds[bits] = (
            slots,
            ((1 << (slots.div_ceil(2) * 2 * bits)) - 1u128).div_euclid((1 << (2 * bits)) - 1)
                as u64,
        );
        bits += 1;
    }
    folds
};

/// A word of slots at a time: neighbours are added in pairs, and a multiplication adds the pairs.
#[inline(always)]
fn sum_remainders(layout: &Layout, bytes: &[u8], slots: Range<usize>) -> u64 {
    let (stride, low_bits) = (layout.slot_bits(), |bits: usize| !(u64::MAX << bits.min(63)));
    let (at_once, pair_starts) = FOLDS[stride];
    let (evens, last_pair) = (pair_starts * layout.geometry.remainder.mask(), pair_starts.ilog2());
    let (mut first, mut sum) = (slots.start, 0);
    while first < slots.end {
        let word =
            window(bytes, first * stride) & low_bits(at_once.min(slots.end - first) * stride);
        let pairs = (word & evens) + (word >> stride.min(63) & evens);
        sum += pairs.wrapping_mul(pair_starts) >> last_pair & low_bits(2 * stride);
        first += at_once;
    }
    sum
}

impl Facility {
    #[inline(always)]
    pub(super) fn find_in_code_word(&self, key: u64) -> Option<Coded> {
        let (layout, bytes) = (&self.layout, &*self.block);
        let leaf = layout.leaf(bytes, layout.leaf_of(layout.quotient(key).0));
        let target = key - layout.key(layout.first_home(leaf.index), 0);
        let shift = layout.geometry.remainder.get();
        // The slots up to the key's are all read, and would otherwise come one line at a time.
        let likely =
            ((target >> shift) as usize * leaf.slots.len()) >> layout.geometry.leaf_width.get();
        let byte = |slot: usize| (leaf.slots.start + slot) * layout.slot_bits() / 8;
        (byte(0)..byte(likely) + 64)
            .step_by(64)
            .for_each(|at| prefetch(bytes.as_ptr().wrapping_add(at)));
        // The key whose 1 is at bit `one`. Keys are distinct, so each gap is stored less one.
        let decode = |one: usize, index: usize, low_sum: u64| {
            (((one - leaf.header.start - index) as u64) << shift) + low_sum + index as u64
        };
        let (mut index, mut low_sum) = (0, 0);
        for at in leaf.header.clone().step_by(WINDOW.bits()) {
            let mut ones =
                read(bytes, at, Width::new((leaf.header.end - at).min(WINDOW.bits()) as u32));
            let Some(last) = ones.checked_ilog2() else { continue };
            let (first, keys) = (leaf.slots.start + index, ones.count_ones() as usize);
            let sum_after = low_sum + sum_remainders(layout, bytes, first..first + keys);
            if decode(at + last as usize, index + keys - 1, sum_after) < target {
                (index, low_sum) = (index + keys, sum_after);
                continue;
            }
            loop {
                let (one, slot) =
                    (at + ones.trailing_zeros() as usize, Slot(leaf.slots.start + index));
                low_sum += layout.remainder_at(bytes, slot);
                let decoded = decode(one, index, low_sum);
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
