//! Removing many values in one pass.

use alloc::vec::Vec;
use core::mem;

use succinct_hash_cubby::routed::{Ball, Blueprint, Slots};

use super::ties::Ties;
use super::{Part, RawTable, known, refused};
use crate::directory::FacilityId;

/// A cursor that visits each value once, and removes those that it is told to.
///
/// It takes one facility at a time out of the table, and rebuilds it if it lost a value. Leaking the
/// cursor leaks that facility's values, and leaves the table whole without them.
pub(crate) struct Extractor<'a, T> {
    raw: &'a mut RawTable<T>,
    visit: Option<Visit<T>>,
    next: Option<FacilityId>,
    left: usize,
}

struct Visit<T> {
    id: FacilityId,
    part: Part<T>,
    /// The slots before this one have been visited.
    slot: usize,
    /// Each slot's ball, from the first removal on. Until then the routers are right.
    balls: Option<Vec<Ball>>,
}

impl<T> RawTable<T> {
    pub(crate) fn extractor(&mut self) -> Extractor<'_, T> {
        Extractor { next: self.table.directory.find(0), left: self.len(), raw: self, visit: None }
    }
}

impl<T> Extractor<'_, T> {
    /// The number of values not yet visited.
    pub(crate) fn left(&self) -> usize {
        self.left
    }

    /// Removes the next value that `wanted` accepts. If it panics, that value stays.
    pub(crate) fn next(&mut self, mut wanted: impl FnMut(&mut T) -> bool) -> Option<T> {
        loop {
            if let Some(visit) = &mut self.visit {
                while let Some(value) = visit.part.facility.slots_mut().store.get_mut(visit.slot) {
                    (visit.slot, self.left) = (visit.slot + 1, self.left - 1);
                    if wanted(value) {
                        visit.slot -= 1;
                        return Some(visit.remove());
                    }
                }
            }
            self.put_back();
            let (table, id) = (&mut self.raw.table, self.next?);
            let stand_in = table.empty_like(id);
            let part = mem::replace(&mut table.directory[id], stand_in);
            table.len -= part.facility.len();
            self.next = table.directory.after(id);
            self.visit = Some(Visit { id, part, slot: 0, balls: None });
        }
    }

    fn put_back(&mut self) {
        let Some(Visit { id, mut part, balls, .. }) = self.visit.take() else { return };
        if let Some(mut balls) = balls {
            (0..).zip(&mut balls).for_each(|(slot, ball)| ball.slot = slot);
            let (geometry, home_bits) = (part.facility.geometry(), part.facility.home_bits());
            let blueprint = Blueprint::new(geometry, home_bits, balls).unwrap_or_else(refused);
            let mut entries = part.facility.into_slots();
            entries.ties = Ties::default();
            entries.permute(&mut blueprint.order().to_vec());
            part.facility = blueprint.finish(entries);
        }
        self.raw.table.len += part.facility.len();
        self.raw.table.directory[id] = part;
    }
}

impl<T> Visit<T> {
    /// Removes the value in `self.slot`, which the last value takes.
    fn remove(&mut self) -> T {
        let facility = &mut self.part.facility;
        let balls = self.balls.get_or_insert_with(|| {
            let by_home = facility.balls().unwrap_or_else(refused);
            let mut by_slot = by_home.clone();
            by_home.into_iter().for_each(|ball| by_slot[ball.slot as usize] = ball);
            by_slot
        });
        balls.swap_remove(self.slot);
        let store = &mut facility.slots_mut().store;
        store.swap(self.slot, balls.len());
        store.pop()
    }
}

impl<T> Drop for Extractor<'_, T> {
    fn drop(&mut self) {
        self.put_back();
        self.raw.table.tidy(known);
    }
}
