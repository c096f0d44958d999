//! The usual rebuild: merges the tail into the main cubby and closes its holes, within the block.
//!
//! Natives keep their order, so they move in long stretches between the points where a displaced
//! key comes home or spare slots drop out. The cost is that of a `memmove` of the block.

use super::build::Draft;
use super::layout::Slot;
use super::policy::Code;
use super::{Facility, Goal, Policy};
use alloc::vec::Vec;
use core::ops::Range;
use succinct_hash_bits::{AllocError, Appender, Backend, Width};
use succinct_hash_router::{Cell, Home};

/// A displaced key on its way home.
struct Arrival {
    remainder: u64,
    value: u64,
    home: Home,
    /// The natives of its home. Once the key is placed, `start` is its new slot.
    run: Range<u32>,
}

/// Natives that stay neighbours.
struct Stretch {
    slots: Range<u32>,
    to: u32,
}

/// Copies the headers, and notes how the slots must move, from one edit to the next.
struct Editor<'a> {
    old: &'a [u8],
    draft: &'a mut Draft,
    stretches: &'a mut Vec<Stretch>,
    header: Appender,
    /// The first old header bit and old slot that are not yet accounted for.
    bit: usize,
    slot: usize,
    /// Where that slot goes.
    to: usize,
}

impl Editor<'_> {
    #[inline(always)]
    fn keep_until(&mut self, bit: usize, slot: usize) {
        self.header.extend(&mut self.draft.headers, self.old, self.bit..bit);
        self.stretches.push(Stretch { slots: self.slot as u32..slot as u32, to: self.to as u32 });
        self.to += slot - self.slot;
        (self.bit, self.slot) = (bit, slot);
    }

    /// Adds a key, and returns its new slot.
    #[inline(always)]
    fn add_key(&mut self) -> usize {
        self.header.push(&mut self.draft.headers, Width::new(1), 0);
        self.to += 1;
        self.to - 1
    }

    #[inline(always)]
    fn drop_slots(&mut self, count: usize) {
        self.bit += count;
        self.slot += count;
    }
}

impl Facility {
    /// Everything that can fail comes before the first change.
    #[inline(always)]
    pub(super) fn rebuild_in_place(
        &mut self,
        backend: impl Backend,
        policy: &Policy,
        goal: Goal,
    ) -> Result<(), AllocError> {
        let (geometry, leaves) = (self.layout.geometry, self.layout.leaves as usize);
        let header_bits = self.header_bits(geometry, self.len());
        let plan = self.plan(policy, geometry, self.len(), header_bits, goal)?;
        let mut draft = Draft::new(Code::Homes, leaves, header_bits)?;
        let mut arrivals = self.arrivals(backend)?;
        let mut stretches = Vec::new();
        let spare_slots = (self.holes() + self.guests()) as usize;
        AllocError::reserve(&mut stretches, arrivals.len() + spare_slots.min(leaves) + 1)?;
        self.make_room(&plan)?;

        self.edit(backend, &mut arrivals, &mut draft, &mut stretches);
        let (layout, bytes) = (&self.layout, &mut *self.block);
        // In these two orders no stretch lands on one that has yet to move.
        let down = stretches.iter().filter(|stretch| stretch.to < stretch.slots.start);
        let mut up = stretches.iter().rev().filter(|stretch| stretch.to > stretch.slots.start);
        for Stretch { slots, to } in down.chain(&mut up) {
            layout.move_slots(
                backend,
                bytes,
                slots.start as usize..slots.end as usize,
                *to as usize,
            );
        }
        for arrival in &arrivals {
            let slot = Slot(arrival.run.start as usize);
            layout.set_remainder(bytes, slot, arrival.remainder);
            layout.set_value(bytes, slot, arrival.value);
        }
        self.install(plan, &draft);
        Ok(())
    }

    #[inline(always)]
    fn arrivals(&self, backend: impl Backend) -> Result<Vec<Arrival>, AllocError> {
        let (layout, bytes) = (&self.layout, &*self.block);
        let mut arrivals = Vec::new();
        AllocError::reserve(&mut arrivals, self.displaced as usize)?;
        for (_, route) in layout.router.routes_from(bytes, Cell::default()) {
            let (slot, run) =
                (layout.slot_at(bytes, route.location), self.run(backend, route.home));
            backend.prefetch(bytes, run.start * layout.slot_bits() / 8);
            arrivals.push(Arrival {
                remainder: layout.remainder_at(bytes, slot),
                value: layout.value_at(bytes, slot),
                home: route.home,
                run: run.start as u32..run.end as u32,
            });
        }
        Ok(arrivals)
    }

    #[inline(always)]
    fn edit(
        &self,
        backend: impl Backend,
        arrivals: &mut [Arrival],
        draft: &mut Draft,
        stretches: &mut Vec<Stretch>,
    ) {
        let (layout, old) = (&self.layout, &*self.block);
        let (first_bit, leaves) = (layout.headers.position(0, 0), layout.leaves as usize);
        // Without their spare slots, the leaves' routers read as one router for all homes.
        let whole = layout.unary_router(first_bit);
        let has_spare_slots = self.holes() + self.guests() > 0;
        let mut editor = Editor {
            old,
            draft,
            stretches,
            header: Appender::default(),
            bit: first_bit,
            slot: 0,
            to: 0,
        };
        let mut arrivals = arrivals.iter_mut().peekable();
        for index in 0..leaves {
            let slots = layout.headers.extent(old, index);
            editor.draft.first_slots[index] = (editor.to + slots.start - editor.slot) as u32;
            while let Some(arrival) = arrivals.next_if(|next| layout.leaf_of(next.home) == index) {
                let run = arrival.run.start as usize..arrival.run.end as usize;
                let slot = layout.lower_bound(old, run, arrival.remainder).0;
                editor.keep_until(whole.bit_of(arrival.home.0 as usize, slot), slot);
                arrival.run.start = editor.add_key() as u32;
            }
            if has_spare_slots {
                let leaf = layout.leaf(old, index);
                let spare = slots.len() - layout.natives(backend, old, &leaf);
                if spare > 0 {
                    editor.keep_until(leaf.header.end - spare, slots.end - spare);
                    editor.drop_slots(spare);
                }
            }
        }
        let slots = layout.main_slots as usize;
        editor.keep_until(layout.headers.position(leaves, slots) + 1, slots);
        editor.draft.first_slots[leaves] = editor.to as u32;
    }
}
