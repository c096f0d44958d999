//! Queries: the mini-array gives the leaf's router, the router gives the slots.

use super::Facility;
use super::layout::Slot;
use super::policy::Code;
use core::ops::Range;
use succinct_hash_bits::{Backend, MATCH_LANES, outline};
use succinct_hash_router::{Cell, Home, Route};

/// A query that knows its leaf.
#[derive(Clone, Copy, Debug, Default)]
pub struct LeafProbe {
    key: u64,
    first_slot: usize,
    header: usize,
}

/// A query that knows the natives of its home.
#[derive(Clone, Copy, Debug, Default)]
pub struct RunProbe {
    key: u64,
    first_slot: usize,
    /// A low bit for each native of the home.
    natives: u64,
}

impl Facility {
    /// The slot of `key`. Reads the index, one header, one home's slots and one group of routes.
    #[inline(always)]
    pub fn find(&self, backend: impl Backend, key: u64) -> Option<Slot> {
        if self.code() != Code::Homes {
            return outline!(backend, self.search(backend, self.local(key)));
        }
        let (leaf, slots) = self.leaf_probe(key);
        self.prefetch_likely_slot(backend, leaf.key, slots);
        self.match_run(backend, self.run_probe(backend, leaf))
    }

    /// The first of the three steps of [`Self::find`]. Each asks for the memory that the next
    /// needs, so a batch that takes one step for many keys at a time does not wait. O(1).
    #[inline(always)]
    pub fn start_find(&self, backend: impl Backend, key: u64) -> LeafProbe {
        if self.code() != Code::Homes {
            self.prefetch(backend, key);
            return LeafProbe { key: self.local(key), ..LeafProbe::default() };
        }
        let (leaf, _) = self.leaf_probe(key);
        backend.prefetch(&self.block, leaf.header / 8);
        backend.prefetch(&self.block, leaf.header / 8 + 31);
        leaf
    }

    /// The second step. The facility must not have changed since the first. O(1).
    #[inline(always)]
    pub fn continue_find(&self, backend: impl Backend, leaf: LeafProbe) -> RunProbe {
        if self.code() != Code::Homes {
            return RunProbe { key: leaf.key, ..RunProbe::default() };
        }
        let run = self.run_probe(backend, leaf);
        let byte = run.first_slot * self.layout.slot_bits() / 8;
        backend.prefetch(&self.block, byte);
        backend.prefetch(&self.block, byte + 35);
        run
    }

    /// The last step. The facility must not have changed since the first. O(1).
    #[inline(always)]
    pub fn finish_find(&self, backend: impl Backend, run: RunProbe) -> Option<Slot> {
        if self.code() != Code::Homes {
            return outline!(backend, self.search(backend, run.key));
        }
        self.match_run(backend, run)
    }

    /// Asks for the memory that an update of `key` is likely to read. O(1).
    #[inline(always)]
    pub fn prefetch(&self, backend: impl Backend, key: u64) {
        let (layout, bytes) = (&self.layout, &*self.block);
        let home = layout.quotient(self.local(key)).0;
        match self.code() {
            Code::Vacant => return,
            Code::Bitmap => return backend.prefetch(bytes, home.0 as usize / 8),
            Code::Homes => {
                let (leaf, slots) = self.leaf_probe(key);
                backend.prefetch(bytes, leaf.header / 8);
                backend.prefetch(bytes, leaf.header / 8 + 31);
                self.prefetch_likely_slot(backend, leaf.key, slots);
            }
            Code::Gaps => {
                let leaf = layout.leaf(bytes, layout.leaf_of(home));
                backend.prefetch(bytes, leaf.header.start / 8);
                backend.prefetch(bytes, leaf.slots.start * layout.slot_bits() / 8);
            }
        }
        layout.router.prefetch(backend, bytes, home);
    }

    #[inline(always)]
    fn leaf_probe(&self, key: u64) -> (LeafProbe, Range<usize>) {
        let (layout, key) = (&self.layout, self.local(key));
        let leaf = layout.leaf_of(layout.quotient(key).0);
        let slots = layout.headers.extent(&self.block, leaf);
        let header = layout.headers.position(leaf, slots.start);
        (LeafProbe { key, first_slot: slots.start, header }, slots)
    }

    /// Natives are sorted, so interpolation comes within a few slots before the header arrives.
    #[inline(always)]
    fn prefetch_likely_slot(&self, backend: impl Backend, key: u64, slots: Range<usize>) {
        let layout = &self.layout;
        let home = layout.home_in_leaf(layout.quotient(key).0);
        let ahead =
            (home * (slots.end - slots.start)).wrapping_shr(layout.geometry.leaf_width.get());
        let byte = (slots.start + ahead) * layout.slot_bits() / 8;
        backend.prefetch(&self.block, byte.wrapping_sub(14));
        backend.prefetch(&self.block, byte + 50);
    }

    #[inline(always)]
    fn run_probe(&self, backend: impl Backend, leaf: LeafProbe) -> RunProbe {
        let layout = &self.layout;
        let home = layout.home_in_leaf(layout.quotient(leaf.key).0);
        let (first, natives) =
            layout.unary_router(leaf.header).run_mask(backend, &self.block, home);
        RunProbe { key: leaf.key, first_slot: leaf.first_slot + first, natives }
    }

    #[inline(always)]
    fn match_run(&self, backend: impl Backend, run: RunProbe) -> Option<Slot> {
        let (layout, bytes) = (&self.layout, &*self.block);
        let (home, remainder) = layout.quotient(run.key);
        let (stride, width) = (layout.slot_bits(), layout.geometry.remainder);
        let lanes = backend.match_slots(bytes, run.first_slot * stride, stride, width, remainder);
        let matches = lanes & run.natives as u32;
        if matches != 0 {
            return Some(Slot(run.first_slot + matches.trailing_zeros() as usize));
        }
        if run.natives >> MATCH_LANES == 0 && !layout.router.may_hold(backend, bytes, home) {
            return None;
        }
        let key = run.key;
        outline!(backend, self.search(backend, key))
    }

    /// The plain form of [`Self::find`], for every code and any number of keys in a home.
    #[inline(always)]
    fn search(&self, backend: impl Backend, key: u64) -> Option<Slot> {
        match self.code() {
            Code::Vacant => None,
            Code::Bitmap => (self.block[key as usize / 8] >> (key % 8) & 1 == 1).then_some(Slot(0)),
            Code::Homes | Code::Gaps => match self.find_route(backend, key) {
                Ok((_, route)) => Some(self.layout.slot_at(&self.block, route.location)),
                Err(_) if self.code() == Code::Gaps => Some(self.find_in_code_word(key)?.slot),
                Err(_) => self.find_native(backend, key).ok(),
            },
        }
    }

    /// The slots of the natives of `home`, under [`Code::Homes`].
    #[inline(always)]
    pub(super) fn run(&self, backend: impl Backend, home: Home) -> Range<usize> {
        let layout = &self.layout;
        let (leaf, _) = self.leaf_probe(layout.key(home, 0));
        let run =
            layout.unary_router(leaf.header).run(backend, &self.block, layout.home_in_leaf(home));
        leaf.first_slot + run.start..leaf.first_slot + run.end
    }

    /// The slot that `key` has as a native under [`Code::Homes`], or would have.
    #[inline(always)]
    pub(super) fn find_native(&self, backend: impl Backend, key: u64) -> Result<Slot, Slot> {
        let (home, remainder) = self.layout.quotient(key);
        let run = self.run(backend, home);
        let slot = self.layout.lower_bound(&self.block, run.clone(), remainder);
        let found = slot.0 < run.end && self.layout.remainder_at(&self.block, slot) == remainder;
        if found { Ok(slot) } else { Err(slot) }
    }

    /// The route of `key`, or the cell where it would keep the routes in key order.
    #[inline(always)]
    pub(super) fn find_route(
        &self,
        backend: impl Backend,
        key: u64,
    ) -> Result<(Cell, Route), Cell> {
        let (layout, bytes) = (&self.layout, &*self.block);
        let (home, remainder) = layout.quotient(key);
        let mut cell = layout.router.seek(backend, bytes, home);
        while let Some(route) = layout.router.get_of(bytes, cell, home) {
            match layout.remainder_at(bytes, layout.slot_at(bytes, route.location)).cmp(&remainder)
            {
                core::cmp::Ordering::Less => cell = cell.next(),
                core::cmp::Ordering::Equal => return Ok((cell, route)),
                core::cmp::Ordering::Greater => break,
            }
        }
        Err(cell)
    }
}
