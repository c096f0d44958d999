//! The engine's entries in the order of their keys: by core, then by rest.

use alloc::vec::Vec;

use succinct_hash_cubby::routed::Ball;

use super::Engine;
use crate::directory::FacilityId;
use crate::routed::known_bits;

/// The homes whose keys are listed and sorted at a time.
const STEP: u32 = 256;

/// A position in an engine's entries, valid until the engine changes.
#[derive(Clone, Debug, Default)]
pub(crate) struct Position {
    facility: Option<FacilityId>,
    next_home: u32,
    /// The keys still to come of the homes before `next_home`, last first.
    ahead: Vec<Ball>,
    remaining: usize,
}

impl Position {
    pub(crate) fn remaining(&self) -> usize {
        self.remaining
    }
}

impl Engine {
    pub(crate) fn start(&self) -> Position {
        Position {
            facility: self.table.directory.find(0),
            remaining: self.len(),
            ..Position::default()
        }
    }

    /// The start of each facility, with its entries as those that remain.
    #[cfg(feature = "rayon")]
    pub(crate) fn facility_starts(&self) -> impl Iterator<Item = Position> {
        self.table.directory.in_order().map(|id| Position {
            facility: Some(id),
            remaining: self.table.directory[id].facility.len(),
            ..Position::default()
        })
    }

    /// The next key's core. Its rest and its value are written to the start of `rest` and `value`.
    pub(crate) fn advance(
        &self,
        position: &mut Position,
        rest: &mut [u8],
        value: &mut [u8],
    ) -> Option<u64> {
        loop {
            let id = position.facility?;
            if let Some(ball) = position.ahead.pop() {
                let (slab, slot) = (self.slab(id), ball.slot as usize);
                slab.read_rest(slot, rest);
                slab.read_value(slot, value);
                position.remaining -= 1;
                let known = known_bits(self.table.directory.prefix(id), ball.hash);
                return Some(self.core(slab.hash(slot, known)));
            }
            self.look_ahead(id, position);
        }
    }

    /// Like [`Self::advance`], but frees each facility that it leaves. The engine is then good for
    /// nothing else.
    pub(crate) fn consume(
        &mut self,
        position: &mut Position,
        rest: &mut [u8],
        value: &mut [u8],
    ) -> Option<u64> {
        let before = position.facility;
        let core = self.advance(position, rest, value);
        if let Some(left) = before.filter(|&id| Some(id) != position.facility) {
            self.table.directory[left] = self.table.empty_like(left);
        }
        core
    }

    fn look_ahead(&self, id: FacilityId, position: &mut Position) {
        let (facility, home) = (&self.table.directory[id].facility, position.next_home);
        if home >> facility.home_bits() > 0 {
            (position.facility, position.next_home) = (self.table.directory.after(id), 0);
            return;
        }
        position.next_home += STEP;
        facility.visit(home..home + STEP, |ball| {
            facility.slots().prefetch(ball.slot as usize);
            position.ahead.push(ball);
        });
        for home in position.ahead.chunk_by_mut(|a, b| a.hash == b.hash) {
            home.sort_unstable_by(|a, b| {
                facility.slots().compare(a.slot as usize, b.slot as usize)
            });
        }
        position.ahead.reverse();
    }
}
