//! Writes a facility from sorted entries, in linear time (Lemma 19). Every key becomes a native.

use super::layout::{Layout, Sizes};
use super::policy::{Code, Geometry};
use super::{Facility, Goal, Policy};
use alloc::vec::Vec;
use succinct_hash_bits::{AllocError, Appender, Block, PackedArray, padded_bytes};

/// A main cubby's metadata, held aside while its slots take their place.
pub(super) struct Draft {
    /// Each leaf's first slot, then the number of slots.
    pub(super) first_slots: Vec<u32>,
    /// Under [`Code::Gaps`], each leaf's first header bit, then the number of bits.
    first_bits: Vec<u32>,
    pub(super) headers: Vec<u8>,
}

fn filled<T: Clone>(len: usize, value: T) -> Result<Vec<T>, AllocError> {
    let mut vec = Vec::new();
    AllocError::reserve(&mut vec, len)?;
    vec.resize(len, value);
    Ok(vec)
}

impl Draft {
    /// Empty leaves, with room for `header_bits`.
    pub(super) fn new(code: Code, leaves: usize, header_bits: usize) -> Result<Self, AllocError> {
        let coded = code == Code::Gaps;
        Ok(Self {
            first_slots: filled(leaves + 1, 0)?,
            first_bits: filled(if coded { leaves + 1 } else { 0 }, 0)?,
            headers: filled(padded_bytes(header_bits), if coded { 0 } else { 0xff })?,
        })
    }
}

/// A layout, and what follows from it.
#[derive(Clone, Copy)]
pub(super) struct Plan {
    layout: Layout,
    pub(super) bytes: usize,
    most_empty_slots: usize,
}

impl Facility {
    /// Enough header bits for `keys` keys: exact under [`Code::Homes`].
    pub(super) fn header_bits(&self, geometry: Geometry, keys: usize) -> usize {
        self.range.leaves(geometry) * geometry.leaf_homes() + keys + 1
    }

    /// The layout for `keys` natives. The tail takes whatever the block holds beyond them.
    pub(super) fn plan(
        &self,
        policy: &Policy,
        geometry: Geometry,
        keys: usize,
        header_bits: usize,
        goal: Goal,
    ) -> Result<Plan, AllocError> {
        let (range, value, reserved) = (self.range, self.layout.value, self.reserved as usize);
        let lay_out = |sizes| Layout::new(range, geometry, value, sizes);
        let most_tail = Layout::most_tail_slots(range, geometry);
        let load = keys.max(reserved).max(range.homes(geometry.remainder) / 2);
        let slot_bits = geometry.remainder.bits() + value.bits();
        let usual_tail = policy.tail_slots(geometry, slot_bits, load).min(most_tail);
        let tail_slots = if goal == Goal::Grow { usual_tail } else { 0 };
        let mut sizes =
            Sizes { main_slots: keys, tail_slots, header_bits, seats_guests: self.churned };

        let needed = if reserved > 0 && keys <= reserved {
            let header_bits = self.header_bits(geometry, reserved);
            Sizes { main_slots: reserved, tail_slots: usual_tail, header_bits, seats_guests: true }
        } else {
            sizes
        };
        let mut bytes = lay_out(needed)?.1;
        let page = Block::granularity(bytes);
        if page > 1 || reserved > 0 {
            // The nearest whole number of pages, unless that takes too much of the tail.
            let least_tail = if reserved > 0 { needed.tail_slots } else { tail_slots * 2 / 3 };
            let least = lay_out(Sizes { tail_slots: least_tail, ..needed })?.1;
            bytes = ((bytes + page / 2) / page * page).max(least.next_multiple_of(page));
            let (mut fits, mut too_long) = (0, most_tail.min(3 * usual_tail) + 1);
            while fits + 1 < too_long {
                let tail_slots = fits.midpoint(too_long);
                if lay_out(Sizes { tail_slots, ..sizes })?.1 <= bytes {
                    fits = tail_slots;
                } else {
                    too_long = tail_slots;
                }
            }
            sizes.tail_slots = fits;
        }
        let most_empty_slots = sizes.tail_slots.max(usual_tail) + 3 * usual_tail / 2;
        Ok(Plan { layout: lay_out(sizes)?.0, bytes, most_empty_slots })
    }

    /// Adopts `plan`. The block is large enough for it, and starts with the main cubby's slots.
    pub(super) fn install(&mut self, plan: Plan, draft: &Draft) {
        let (layout, bytes) = (plan.layout, &mut *self.block);
        let headers = layout.headers.position(0, 0) / 8..layout.slot_index.position(0) / 8;
        bytes[headers.clone()].copy_from_slice(&draft.headers[..headers.len()]);
        write_index(bytes, layout.slot_index, &draft.first_slots);
        write_index(bytes, layout.headers.index(), &draft.first_bits);
        bytes[layout.guest_records()].fill(0);
        layout.router.clear(bytes);
        // If shrinking is refused, the larger block serves as well.
        let _ = self.block.resize(plan.bytes);

        self.layout = layout;
        (self.len, self.displaced, self.tail_len) = (layout.main_slots, 0, 0);
        self.most_empty_slots = plan.most_empty_slots as u32;
        self.largest_leaf =
            draft.first_slots.windows(2).map(|ends| ends[1] - ends[0]).max().unwrap_or(0);
    }

    /// Grows the block, if it must, to hold `plan`.
    pub(super) fn make_room(&mut self, plan: &Plan) -> Result<(), AllocError> {
        self.block.resize(plan.bytes.max(self.block.len()))
    }
}

fn write_index(bytes: &mut [u8], index: PackedArray, numbers: &[u32]) {
    let (bytes, mut end) = (&mut bytes[index.position(0) / 8..], Appender::default());
    for &number in numbers {
        end.push(bytes, index.width(), number.into());
    }
}

/// Takes the entries of a new facility in ascending order.
pub(super) struct Builder {
    facility: Facility,
    draft: Draft,
    slots: Appender,
    keys: usize,
    /// The first leaf that no key has reached.
    next_leaf: usize,
    /// Under [`Code::Gaps`]: the header bits so far, and the least key that may come next.
    header_bits: usize,
    floor: u64,
}

impl Builder {
    /// Starts to fill `vacant` with at most `most_keys` keys. Pages that stay unused cost nothing.
    pub(super) fn new(
        mut vacant: Facility,
        policy: &Policy,
        geometry: Geometry,
        most_keys: usize,
    ) -> Result<Self, AllocError> {
        let draft = if geometry.code == Code::Bitmap {
            vacant.block.resize(Layout::bitmap_bytes(vacant.range))?;
            vacant.block.fill(0);
            vacant.layout = Layout::without_slots(geometry, vacant.layout.value);
            Draft { first_slots: Vec::new(), first_bits: Vec::new(), headers: Vec::new() }
        } else {
            let header_bits = vacant.header_bits(geometry, most_keys);
            let plan = vacant.plan(policy, geometry, most_keys, header_bits, Goal::Grow)?;
            vacant.make_room(&plan)?;
            vacant.layout = plan.layout;
            Draft::new(geometry.code, plan.layout.leaves as usize, header_bits)?
        };
        Ok(Self {
            facility: vacant,
            draft,
            slots: Appender::default(),
            keys: 0,
            next_leaf: 0,
            header_bits: 0,
            floor: 0,
        })
    }

    #[inline(always)]
    pub(super) fn push(&mut self, key: u64, value: u64) {
        if self.facility.code() == Code::Bitmap {
            self.facility.block[key as usize / 8] |= 1 << (key % 8);
            self.keys += 1;
            return;
        }
        let (home, mut stored) = self.facility.layout.quotient(key);
        self.reach_leaf(self.facility.layout.leaf_of(home));
        let (layout, bytes) = (&self.facility.layout, &mut *self.facility.block);
        if layout.geometry.code == Code::Homes {
            let bit = layout.unary_router(0).bit_of(home.0 as usize, self.keys);
            self.draft.headers[bit / 8] &= !(1 << (bit % 8));
        } else {
            let (zeros, low) = layout.quotient(key - self.floor);
            let bit = self.header_bits + zeros.0 as usize;
            self.draft.headers[bit / 8] |= 1 << (bit % 8);
            (self.header_bits, self.floor, stored) = (bit + 1, key.wrapping_add(1), low);
        }
        self.slots.push(bytes, layout.geometry.remainder, stored);
        if layout.value.get() > 0 {
            self.slots.push(bytes, layout.value, value);
        }
        self.keys += 1;
    }

    #[inline(always)]
    fn reach_leaf(&mut self, leaf: usize) {
        while self.next_leaf <= leaf {
            let layout = &self.facility.layout;
            self.draft.first_slots[self.next_leaf] = self.keys as u32;
            if let Some(first_bit) = self.draft.first_bits.get_mut(self.next_leaf) {
                *first_bit = self.header_bits as u32;
                self.floor = layout.key(layout.first_home(self.next_leaf), 0);
            }
            self.next_leaf += 1;
        }
    }

    #[inline(always)]
    pub(super) fn len(&self) -> usize {
        self.keys
    }

    pub(super) fn finish(mut self, policy: &Policy, goal: Goal) -> Result<Facility, AllocError> {
        let geometry = self.facility.layout.geometry;
        if geometry.code == Code::Bitmap {
            self.facility.len = self.keys as u32;
            return Ok(self.facility);
        }
        self.reach_leaf(self.facility.layout.leaves as usize);
        let header_bits = match geometry.code {
            Code::Gaps => self.header_bits,
            _ => self.facility.header_bits(geometry, self.keys),
        };
        let plan = self.facility.plan(policy, geometry, self.keys, header_bits, goal)?;
        self.facility.make_room(&plan)?;
        self.facility.install(plan, &self.draft);
        Ok(self.facility)
    }
}
