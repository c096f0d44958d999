//! The engine's entries in the order of their permuted keys.

use super::Engine;
use crate::directory::FacilityId;
use succinct_hash_bits::Portable;
use succinct_hash_cubby::packed::{Cursor, Facility};

/// A position in an engine's entries, valid until the engine changes.
#[derive(Clone, Debug, Default)]
pub(crate) struct Position {
    facility: Option<FacilityId>,
    first_key: u64,
    cursor: Cursor,
    remaining: usize,
}

impl Position {
    pub(crate) fn remaining(&self) -> usize {
        self.remaining
    }
}

impl Engine {
    pub(crate) fn start(&self) -> Position {
        self.start_of(self.directory.find(0), self.len)
    }

    /// The start of each facility, with its entries as those that remain.
    #[cfg(feature = "rayon")]
    pub(crate) fn facility_starts(&self) -> impl Iterator<Item = Position> {
        self.directory.in_order().map(|id| self.start_of(Some(id), self.directory[id].len()))
    }

    /// The next key and value.
    pub(crate) fn advance(&self, position: &mut Position) -> Option<(u64, u64)> {
        loop {
            let id = position.facility?;
            if let Some((key, value)) = self.directory[id].advance(Portable, &mut position.cursor) {
                position.remaining -= 1;
                return Some((position.first_key | key, value));
            }
            *position = self.start_of(self.directory.after(id), position.remaining);
        }
    }

    /// Like [`Self::advance`], but frees each facility that it leaves. The engine is then good for
    /// nothing else.
    pub(crate) fn consume(&mut self, position: &mut Position) -> Option<(u64, u64)> {
        let before = position.facility;
        let entry = self.advance(position);
        if let Some(left) = before.filter(|&id| Some(id) != position.facility) {
            self.directory[left] = Facility::new(self.directory[left].range(), self.value);
        }
        entry
    }

    pub(crate) fn iter(&self) -> impl Iterator<Item = (u64, u64)> {
        let mut position = self.start();
        core::iter::from_fn(move || self.advance(&mut position))
    }

    /// The greatest key. O(facilities + the keys of one).
    pub(crate) fn last_key(&self) -> Option<u64> {
        let used = self.directory.as_slice().iter().filter(|(facility, _)| !facility.is_empty());
        let first_key = used.map(|(_, prefix)| prefix.first_key).max()?;
        let mut position = self.start_of(self.directory.find(first_key), self.len);
        core::iter::from_fn(|| self.advance(&mut position)).last().map(|(key, _)| key)
    }

    fn start_of(&self, facility: Option<FacilityId>, remaining: usize) -> Position {
        facility.map_or_else(Position::default, |id| Position {
            facility,
            first_key: self.directory.prefix(id).first_key,
            cursor: self.directory[id].cursor(),
            remaining,
        })
    }
}
