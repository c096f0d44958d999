//! Queries: the mini-array gives the leaf's router, the router gives the slots.
//!
//! Each of those reads depends on the one before, and in a large table each misses the cache. But
//! natives are sorted and evenly spread, so interpolation tells at once which cache lines hold the
//! router and which page holds the slots, and with the index, which lines. Asking for each as soon
//! as it is known makes the misses overlap.

use super::Facility;
use super::layout::Slot;
use super::policy::Code;
use core::hint::select_unpredictable;
use core::ops::Range;
use succinct_hash_bits::{Backend, MATCH_LANES, outline};
use succinct_hash_router::{Cell, Home, Route};

/// A query that has passed its leaf's router.
#[derive(Clone, Copy, Debug, Default)]
pub struct Probe {
    key: u64,
    first_slot: usize,
    /// A low bit for each native of the home. A bit beyond the lanes asks for the plain search.
    natives: u64,
}

impl Probe {
    const PLAIN: u64 = 1 << MATCH_LANES;
}

impl Facility {
    /// The slot of `key`. Reads the index, one header, one home's slots and one group of routes.
    #[inline(always)]
    pub fn find(&self, backend: impl Backend, key: u64) -> Option<Slot> {
        // Slots of more than a word need a longer comparison, which stays out of the usual path.
        if self.code() == Code::Homes && self.layout.slot_bits() <= 64 {
            return self.find_by_router(backend, key);
        }
        outline!(
            backend,
            match self.code() {
                Code::Homes => self.find_by_router(backend, key),
                _ => self.search(backend, self.local(key)),
            }
        )
    }

    /// The first of three steps that do the work of [`Self::find`]. Each asks for the memory that
    /// the next reads, so a batch that takes one step for many keys at a time does not wait. O(1).
    #[inline(always)]
    pub fn prefetch_router(&self, backend: impl Backend, key: u64) {
        let (layout, home) = (&self.layout, self.home(backend, key));
        let index = match self.code() {
            Code::Bitmap => home.0 as usize,
            _ => layout.slot_index.position(layout.leaf_of(home)),
        };
        backend.prefetch(&self.block, index / 8);
        if self.code() == Code::Homes {
            self.prefetch_header(backend, home);
        }
    }

    /// The second step. O(1).
    #[inline(always)]
    pub fn start_find(&self, backend: impl Backend, key: u64) -> Probe {
        let key = backend.low_bits(key, self.range.span());
        if self.code() == Code::Homes
            && let Some(probe) = self.probe(backend, key)
        {
            let byte = probe.first_slot * self.layout.slot_bits() / 8;
            backend.prefetch(&self.block, byte);
            backend.prefetch(&self.block, byte + 35);
            return probe;
        }
        self.prefetch_slots(backend, key);
        Probe { key, first_slot: 0, natives: Probe::PLAIN }
    }

    /// The last step. The facility must not have changed since the second. O(1).
    #[inline(always)]
    pub fn finish_find(&self, backend: impl Backend, probe: Probe) -> Option<Slot> {
        if probe.natives == Probe::PLAIN {
            let key = probe.key;
            return outline!(backend, self.search(backend, key));
        }
        self.compare(backend, probe)
    }

    /// Asks for the routes that a miss or an update of `key` reads. O(1).
    #[inline(always)]
    pub fn prefetch_routes(&self, backend: impl Backend, key: u64) {
        self.layout.router.prefetch(backend, &self.block, self.home(backend, key));
    }

    /// A cheaper second step, for a batch of updates: asks for the slots near `key`. O(1).
    #[inline(always)]
    pub fn prefetch_slots(&self, backend: impl Backend, key: u64) {
        let (layout, home) = (&self.layout, self.home(backend, key));
        if matches!(self.code(), Code::Homes | Code::Gaps) {
            let (first, end) = layout.slot_index.get_pair(&self.block, layout.leaf_of(home));
            self.prefetch_within(backend, first as usize..end as usize, home);
        }
    }

    /// Interpolation within a leaf's `slots` comes within a few slots of the natives of `home`.
    #[inline(always)]
    fn prefetch_within(&self, backend: impl Backend, slots: Range<usize>, home: Home) {
        let leaf_width = self.layout.geometry.leaf_width;
        let ahead =
            backend.low_bits(home.0.into(), leaf_width) as usize * (slots.end - slots.start);
        let byte =
            (slots.start + ahead.wrapping_shr(leaf_width.get())) * self.layout.slot_bits() / 8;
        backend.prefetch(&self.block, byte.wrapping_sub(14));
        backend.prefetch(&self.block, byte + 50);
    }

    #[inline(always)]
    fn find_by_router(&self, backend: impl Backend, key: u64) -> Option<Slot> {
        let home = self.home(backend, key);
        let likely_slot = self.prefetch_header(backend, home);
        // Seldom the right line, but it starts the walk of the page tables.
        backend.prefetch(&self.block, likely_slot * self.layout.slot_bits() / 8);
        let slots = self.layout.headers.extent(&self.block, self.layout.leaf_of(home));
        self.prefetch_within(backend, slots, home);
        let key = backend.low_bits(key, self.range.span());
        match self.probe(backend, key) {
            Some(probe) => self.compare(backend, probe),
            None => outline!(backend, self.search(backend, key)),
        }
    }

    #[inline(always)]
    fn home(&self, backend: impl Backend, key: u64) -> Home {
        self.layout.quotient(backend.low_bits(key, self.range.span())).0
    }

    /// Returns the interpolated slot of `home`.
    #[inline(always)]
    fn prefetch_header(&self, backend: impl Backend, home: Home) -> usize {
        let slot = self.layout.likely_slot(home);
        let byte = self.layout.headers.position(0, home.0 as usize + slot) / 8;
        backend.prefetch(&self.block, byte.wrapping_sub(24));
        backend.prefetch(&self.block, byte + 24);
        slot
    }

    #[inline(always)]
    fn probe(&self, backend: impl Backend, key: u64) -> Option<Probe> {
        let (layout, bytes) = (&self.layout, &*self.block);
        let home = layout.quotient(key).0;
        let leaf = layout.leaf_of(home);
        let first_slot = layout.headers.extent(bytes, leaf).start;
        let router = layout.unary_router(layout.headers.position(leaf, first_slot));
        let home_in_leaf = backend.low_bits(home.0.into(), layout.geometry.leaf_width) as usize;
        let (first, natives) = router.run_mask(backend, bytes, home_in_leaf)?;
        Some(Probe { key, first_slot: first_slot + first, natives })
    }

    #[inline(always)]
    fn compare(&self, backend: impl Backend, probe: Probe) -> Option<Slot> {
        let (layout, bytes, key) = (&self.layout, &*self.block, probe.key);
        let (stride, width) = (layout.slot_bits(), layout.geometry.remainder);
        // Half of all misses find their home empty. They compare slot 0, which is in the cache.
        let first = select_unpredictable(probe.natives == 0, 0, probe.first_slot);
        let remainder = backend.low_bits(key, width);
        let matches = backend.match_slots(bytes, first * stride, stride, width, remainder)
            & probe.natives as u32;
        if matches != 0 {
            return Some(Slot(first + matches.trailing_zeros() as usize));
        }
        let home = layout.quotient(key).0;
        if probe.natives < Probe::PLAIN && !layout.router.may_hold(backend, bytes, home) {
            return None;
        }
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
        let (layout, leaf) = (&self.layout, self.layout.leaf_of(home));
        let first_slot = layout.headers.extent(&self.block, leaf).start;
        let router = layout.unary_router(layout.headers.position(leaf, first_slot));
        let run = router.run(backend, &self.block, layout.home_in_leaf(home));
        first_slot + run.start..first_slot + run.end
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
