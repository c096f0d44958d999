//! A facility's entries in key order: its natives, merged with its displaced keys.

use super::Facility;
use super::insert::Ball;
use super::layout::Slot;
use super::policy::Code;
use succinct_hash_bits::{Backend, WINDOW, window};
use succinct_hash_router::{Cell, Home};

/// A position in a facility's entries. It borrows nothing, so that an iterator may own its table,
/// and is valid until the facility changes.
#[derive(Clone, Debug, Default)]
pub struct Cursor {
    next_leaf: usize,
    natives_left: usize,
    slot: usize,
    /// The header bits of the next natives, as ones, from bit `window_start` on.
    window: u64,
    window_start: usize,
    /// The header bit that stands for home 0, or for a gap of 0.
    origin: usize,
    /// The least key that the next gap can lead to.
    floor: u64,
    displaced: Option<(Cell, Ball)>,
}

impl Facility {
    /// The position before the first entry. O(1).
    #[inline]
    pub fn cursor(&self) -> Cursor {
        match self.code() {
            Code::Vacant => Cursor::default(),
            Code::Bitmap => {
                Cursor { natives_left: self.len(), window: self.key_bits(0), ..Cursor::default() }
            }
            Code::Homes | Code::Gaps => {
                Cursor { displaced: self.displaced_from(Cell::default()), ..Cursor::default() }
            }
        }
    }

    /// The next key, without the bits that name the facility, and its value. Amortised O(1).
    #[inline(always)]
    pub fn advance(&self, backend: impl Backend, cursor: &mut Cursor) -> Option<(u64, u64)> {
        let (layout, bytes) = (&self.layout, &*self.block);
        while cursor.natives_left == 0 {
            if cursor.next_leaf == layout.leaves as usize {
                return self.advance_displaced(cursor);
            }
            self.open_leaf(backend, cursor);
        }
        while cursor.window == 0 {
            cursor.window_start += WINDOW.bits();
            cursor.window = self.key_bits(cursor.window_start);
        }
        let bit = cursor.window_start + cursor.window.trailing_zeros() as usize;
        let slot = Slot(cursor.slot);
        let stored = layout
            .key(Home(bit.wrapping_sub(cursor.origin) as u32), layout.remainder_at(bytes, slot));
        let key = cursor.floor + stored;
        if cursor.displaced.is_some_and(|(_, ball)| ball.key < key) {
            return self.advance_displaced(cursor);
        }
        match self.code() {
            Code::Homes => cursor.origin = cursor.origin.wrapping_add(1),
            Code::Gaps => (cursor.origin, cursor.floor) = (bit + 1, key.wrapping_add(1)),
            Code::Bitmap | Code::Vacant => {}
        }
        cursor.window &= cursor.window - 1;
        cursor.natives_left -= 1;
        cursor.slot += 1;
        Some((key, layout.value_at(bytes, slot)))
    }

    #[inline(always)]
    fn open_leaf(&self, backend: impl Backend, cursor: &mut Cursor) {
        let layout = &self.layout;
        let leaf = layout.leaf(&self.block, cursor.next_leaf);
        let first_home = layout.first_home(leaf.index);
        cursor.next_leaf += 1;
        cursor.natives_left = layout.natives(backend, &self.block, &leaf);
        cursor.slot = leaf.slots.start;
        cursor.window_start = leaf.header.start;
        cursor.window = self.key_bits(leaf.header.start);
        (cursor.origin, cursor.floor) = match self.code() {
            Code::Homes => ((leaf.header.start + 1).wrapping_sub(first_home.0 as usize), 0),
            _ => (leaf.header.start, layout.key(first_home, 0)),
        };
    }

    #[inline(always)]
    fn key_bits(&self, at: usize) -> u64 {
        let bits = window(&self.block, at);
        WINDOW.low_bits(if self.code() == Code::Homes { !bits } else { bits })
    }

    #[inline(always)]
    fn advance_displaced(&self, cursor: &mut Cursor) -> Option<(u64, u64)> {
        let (cell, ball) = cursor.displaced?;
        cursor.displaced = self.displaced_from(cell.next());
        Some((ball.key, ball.value))
    }

    #[inline(never)]
    fn displaced_from(&self, cell: Cell) -> Option<(Cell, Ball)> {
        let (cell, route) = self.layout.router.routes_from(&self.block, cell).next()?;
        Some((cell, self.ball_at(route)))
    }
}
