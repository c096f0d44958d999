//! Queries: the mini-array gives the leaf's router, the router gives the slots.
//!
//! Each of those reads depends on the one before, and in a large table each misses the cache. But
//! natives are sorted and evenly spread, so interpolation tells at once which cache lines hold the
//! router and which page holds the slots, and with the index, which lines and which word of the
//! router. Asking for each as soon as it is known makes the misses overlap.
//!
//! A processor starts on the next query only while it has room for the instructions that wait on
//! this one's memory. So the usual path is short, and all else is left to [`Facility::search`].

use super::Facility;
use super::layout::Slot;
use super::policy::{Code, LEAF_WIDTH};
use core::hint::select_unpredictable;
use core::ops::Range;
use succinct_hash_bits::{Backend, MATCH_LANES, PADDING, WINDOW, Width, chunk, outline};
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

/// The sizes that a query computes with. The usual ones make it shorter.
#[derive(Clone, Copy)]
pub(super) struct Shape {
    slot_bits: usize,
    leaf_width: Width,
}

/// What the index tells of a home.
#[derive(Clone, Copy)]
pub(super) struct Estimate {
    shape: Shape,
    pub(super) home: Home,
    home_in_leaf: usize,
    pub(super) leaf_start: usize,
    pub(super) leaf_end: usize,
    /// The slots of the leaf before those of the home, give or take a few.
    pub(super) slots_before: usize,
}

/// What the usual path learns of a key.
pub(super) enum Glance {
    Native(Slot),
    NoNative,
    /// The home has too many keys, or is far from its estimate.
    Unsure,
}

impl Facility {
    /// The slot of `key`. Reads the index, one header, one home's slots and one group of routes.
    #[inline(always)]
    pub fn find(&self, backend: impl Backend, key: u64) -> Option<Slot> {
        match self.usual_shape() {
            Some(shape) => self.find_by_router(backend, shape, key),
            None => outline!(backend, self.find_unusual(backend, key)),
        }
    }

    /// The first of three steps that do the work of [`Self::find`]. Each asks for the memory that
    /// the next reads, so a batch that takes one step for many keys at a time does not wait. O(1).
    #[inline(always)]
    pub fn prefetch_router(&self, backend: impl Backend, key: u64) {
        let (layout, home) = (&self.layout, self.layout.home(key));
        if self.code() == Code::Bitmap {
            return backend.prefetch(&self.block, self.local(key) as usize / 8);
        }
        backend.prefetch(&self.block, layout.slot_index.position(layout.leaf_of(home)) / 8);
        if self.code() == Code::Homes {
            self.prefetch_header(backend, home);
        }
    }

    /// The second step. O(1).
    #[inline(always)]
    pub fn start_find(&self, backend: impl Backend, key: u64) -> Probe {
        let probe = match self.usual_shape() {
            Some(shape) => self.probe(backend, key, self.estimate(shape, key)),
            None => outline!(backend, self.probe_unusual(backend, key)),
        };
        let Some(probe) = probe else {
            return Probe { key, first_slot: 0, natives: Probe::PLAIN };
        };
        let byte = probe.first_slot * self.layout.slot_bits() / 8;
        backend.prefetch(&self.block, byte);
        backend.prefetch(&self.block, byte + 25);
        probe
    }

    /// The last step. The facility must not have changed since the second. O(1).
    #[inline(always)]
    pub fn finish_find(&self, backend: impl Backend, probe: Probe) -> Option<Slot> {
        let plain = probe.natives == Probe::PLAIN;
        let glance =
            if plain { Glance::Unsure } else { self.compare(backend, self.shape(), probe) };
        self.conclude(backend, probe.key, self.layout.home(probe.key), glance)
    }

    /// Asks for the routes that a miss or an update of `key` reads. O(1).
    #[inline(always)]
    pub fn prefetch_routes(&self, backend: impl Backend, key: u64) {
        self.layout.router.prefetch(backend, &self.block, self.layout.home(key));
    }

    /// A cheaper second step, for a batch of updates: asks for the slots near `key`. O(1).
    #[inline(always)]
    pub fn prefetch_slots(&self, backend: impl Backend, key: u64) {
        if matches!(self.code(), Code::Homes | Code::Gaps) {
            self.prefetch_estimate(backend, self.estimate(self.shape(), key));
        }
    }

    #[inline(always)]
    pub(super) fn shape(&self) -> Shape {
        Shape { slot_bits: self.layout.slot_bits(), leaf_width: self.layout.geometry.leaf_width }
    }

    /// The shape under [`Code::Homes`], if leaves have their usual size and a vector compares slots.
    #[inline(always)]
    pub(super) fn usual_shape(&self) -> Option<Shape> {
        let slot_bits = usize::from(self.layout.usual_slot_bits);
        (slot_bits <= WINDOW.bits()).then_some(Shape { slot_bits, leaf_width: LEAF_WIDTH })
    }

    #[inline(always)]
    fn find_unusual(&self, backend: impl Backend, key: u64) -> Option<Slot> {
        match self.code() {
            Code::Homes => self.find_by_router(backend, self.shape(), key),
            _ => self.search(backend, key),
        }
    }

    #[inline(always)]
    fn probe_unusual(&self, backend: impl Backend, key: u64) -> Option<Probe> {
        if self.code() != Code::Homes {
            self.prefetch_slots(backend, key);
            return None;
        }
        self.probe(backend, key, self.estimate(self.shape(), key))
    }

    #[inline(always)]
    fn find_by_router(&self, backend: impl Backend, shape: Shape, key: u64) -> Option<Slot> {
        let estimate = self.approach(backend, shape, key);
        self.conclude(backend, key, estimate.home, self.glance(backend, key, estimate))
    }

    /// Reads the index, and asks for the header and the slots of `key`. Under [`Code::Homes`].
    #[inline(always)]
    pub(super) fn approach(&self, backend: impl Backend, shape: Shape, key: u64) -> Estimate {
        let likely_slot = self.prefetch_header(backend, self.layout.home(key));
        // Seldom the right line, but it starts the walk of the page tables.
        backend.prefetch(&self.block, likely_slot * shape.slot_bits / 8);
        let estimate = self.estimate(shape, key);
        self.prefetch_estimate(backend, estimate);
        estimate
    }

    /// Returns the slot of `home` by interpolation in the whole facility.
    #[inline(always)]
    fn prefetch_header(&self, backend: impl Backend, home: Home) -> usize {
        let slot = self.layout.likely_slot(home);
        let byte = self.layout.headers.position(0, home.0 as usize + slot) / 8;
        backend.prefetch(&self.block, byte.wrapping_sub(24));
        backend.prefetch(&self.block, byte + 24);
        slot
    }

    #[inline(always)]
    fn estimate(&self, shape: Shape, key: u64) -> Estimate {
        let (home, leaf_width) = (self.layout.home(key), shape.leaf_width);
        let Range { start: leaf_start, end: leaf_end } =
            self.layout.slots_of(&self.block, home.0.wrapping_shr(leaf_width.get()));
        let home_in_leaf = (home.0 & !u32::MAX.wrapping_shl(leaf_width.get())) as usize;
        let slots_before = (home_in_leaf * (leaf_end - leaf_start)).wrapping_shr(leaf_width.get());
        Estimate { shape, home, home_in_leaf, leaf_start, leaf_end, slots_before }
    }

    #[inline(always)]
    fn prefetch_estimate(&self, backend: impl Backend, estimate: Estimate) {
        let byte = (estimate.leaf_start + estimate.slots_before) * estimate.shape.slot_bits / 8;
        backend.prefetch(&self.block, byte.wrapping_sub(14));
        backend.prefetch(&self.block, byte + 50);
    }

    #[inline(always)]
    pub(super) fn glance(&self, backend: impl Backend, key: u64, estimate: Estimate) -> Glance {
        match self.probe(backend, key, estimate) {
            Some(probe) => self.compare(backend, estimate.shape, probe),
            None => Glance::Unsure,
        }
    }

    #[inline(always)]
    fn probe(&self, backend: impl Backend, key: u64, estimate: Estimate) -> Option<Probe> {
        let Estimate { home, home_in_leaf, leaf_start, slots_before, .. } = estimate;
        // Every earlier home and every earlier slot has a bit.
        let bits_before = home.0 - home_in_leaf as u32 + leaf_start as u32;
        let byte = (self.layout.headers.position(0, 0) / 8) as u32 + bits_before / 8;
        let header = chunk::<PADDING>(&self.block, byte as usize);
        let router = self.layout.unary_router(bits_before as usize % 8);
        let (first, natives) =
            router.run_mask_around(backend, header, home_in_leaf, slots_before)?;
        Some(Probe { key, first_slot: leaf_start + first, natives })
    }

    #[inline(always)]
    fn compare(&self, backend: impl Backend, shape: Shape, probe: Probe) -> Glance {
        let (stride, width) = (shape.slot_bits, self.layout.geometry.remainder);
        // Half of all misses find their home empty. They compare slot 0, which is in the cache.
        let first = select_unpredictable(probe.natives == 0, 0, probe.first_slot);
        let matches = backend.match_slots(&self.block, first * stride, stride, width, probe.key);
        match matches & probe.natives as u32 {
            0 if probe.natives < Probe::PLAIN => Glance::NoNative,
            0 => Glance::Unsure,
            matches => Glance::Native(Slot(first + matches.trailing_zeros() as usize)),
        }
    }

    #[inline(always)]
    fn conclude(
        &self,
        backend: impl Backend,
        key: u64,
        home: Home,
        glance: Glance,
    ) -> Option<Slot> {
        match glance {
            Glance::Native(slot) => Some(slot),
            Glance::NoNative if !self.layout.router.may_hold(backend, &self.block, home) => None,
            _ => outline!(backend, self.search(backend, key)),
        }
    }

    /// The plain form of [`Self::find`], for every code and any number of keys in a home.
    #[inline(always)]
    fn search(&self, backend: impl Backend, key: u64) -> Option<Slot> {
        let key = self.local(key);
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

    /// The slot that `key` has as a native under [`Code::Homes`], or would have.
    #[inline(always)]
    pub(super) fn find_native(&self, backend: impl Backend, key: u64) -> Result<Slot, Slot> {
        let (home, remainder) = self.layout.quotient(key);
        let run = self.layout.run(backend, &self.block, home);
        self.layout.search_run(&self.block, run, remainder)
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
