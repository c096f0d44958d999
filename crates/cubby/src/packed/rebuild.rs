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
use succinct_hash_bits::{AllocError, Backend, move_bits};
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
    /// Where the first of them goes.
    to: u32,
    /// The homes that begin within it. Each has a header bit, as each slot does.
    homes: Range<u32>,
}

/// Cuts the main cubby into stretches, from one edit to the next.
struct Editor<'a> {
    stretches: &'a mut Vec<Stretch>,
    /// The first home and the first old slot that no stretch covers yet.
    home: u32,
    slot: u32,
    /// Where that slot goes.
    to: u32,
}

impl Editor<'_> {
    #[inline(always)]
    fn keep_until(&mut self, home: u32, slot: u32) {
        self.stretches.push(Stretch {
            slots: self.slot..slot,
            to: self.to,
            homes: self.home..home,
        });
        (self.home, self.slot, self.to) = (home, slot, self.to + slot - self.slot);
    }
}

/// Moves the bits of each stretch, where a slot takes `slot_bits` and a home `home_bits`.
#[inline(always)]
fn shift(
    backend: impl Backend,
    bytes: &mut [u8],
    stretches: &[Stretch],
    slot_bits: usize,
    home_bits: usize,
) {
    let bit = |slot: u32, home: u32| slot as usize * slot_bits + home as usize * home_bits;
    // Neighbours that all move down go first to last, and those that move up last to first.
    for group in stretches.chunk_by(|a, b| (a.to > a.slots.start) == (b.to > b.slots.start)) {
        let upwards = group[0].to > group[0].slots.start;
        for step in 0..group.len() {
            let Stretch { slots, to, homes } =
                &group[if upwards { group.len() - 1 - step } else { step }];
            if *to != slots.start {
                let source = bit(slots.start, homes.start)..bit(slots.end, homes.end);
                move_bits(backend, bytes, source, bit(*to, homes.start));
            }
        }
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
        let old_header_bits = self.header_bits(geometry, self.layout.main_slots as usize);
        let mut draft = Draft::new(Code::Homes, leaves, header_bits.max(old_header_bits))?;
        let mut arrivals = self.arrivals(backend)?;
        let mut stretches = Vec::new();
        let spare_slots = (self.holes() + self.guests()) as usize;
        AllocError::reserve(&mut stretches, arrivals.len() + spare_slots.min(leaves) + 1)?;
        self.make_room(&plan)?;

        self.edit(backend, &mut arrivals, &mut draft.first_slots, &mut stretches);
        let (layout, bytes) = (self.layout, &mut *self.block);
        let headers = &bytes[layout.headers.position(0, 0) / 8..][..old_header_bits.div_ceil(8)];
        draft.headers[..headers.len()].copy_from_slice(headers);
        shift(backend, &mut draft.headers, &stretches, 1, 1);
        shift(backend, bytes, &stretches, layout.slot_bits(), 0);
        for arrival in &arrivals {
            let slot = Slot(arrival.run.start as usize);
            layout.set_remainder(bytes, slot, arrival.remainder);
            layout.set_value(bytes, slot, arrival.value);
            draft.mark_key(&layout, arrival.home, slot);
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
        first_slots: &mut [u32],
        stretches: &mut Vec<Stretch>,
    ) {
        let (layout, bytes, leaves) = (self.layout, &*self.block, self.layout.leaves as usize);
        let has_spare_slots = self.holes() + self.guests() > 0;
        let (mut editor, mut next) = (Editor { stretches, home: 0, slot: 0, to: 0 }, 0);
        for (index, first_slot) in first_slots[..leaves].iter_mut().enumerate() {
            let (slots, end) = (layout.headers.extent(bytes, index), layout.first_home(index + 1));
            *first_slot = editor.to + slots.start as u32 - editor.slot;
            while let Some(arrival) = arrivals.get_mut(next).filter(|arrival| arrival.home < end) {
                let run = arrival.run.start as usize..arrival.run.end as usize;
                let slot = layout.lower_bound(bytes, run, arrival.remainder);
                editor.keep_until(arrival.home.0 + 1, slot.0 as u32);
                arrival.run.start = editor.to;
                (editor.to, next) = (editor.to + 1, next + 1);
            }
            if has_spare_slots {
                let router = layout.unary_router(layout.headers.position(index, slots.start));
                let natives_end = slots.start + router.keys(backend, bytes);
                if natives_end < slots.end {
                    editor.keep_until(end.0, natives_end as u32);
                    editor.slot = slots.end as u32;
                }
            }
        }
        // One more home's bit closes the last router.
        editor.keep_until(layout.first_home(leaves).0 + 1, layout.main_slots);
        first_slots[leaves] = editor.to;
    }
}
