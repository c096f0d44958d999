//! A directory of routed facilities: what `HashMap` and the wide packed tables have in common.
//!
//! Keys are known here by 64-bit hashes. The high bits choose a facility, the next ones a home in
//! it. The first facility doubles its homes up to a limit, and from then on facilities split.

mod partition;
mod regroup;
mod resize;

use succinct_hash_bits::{AllocError, Block, Width};
use succinct_hash_cubby::routed::{Facility, Geometry, Router, Slots};

use crate::directory::{Directory, FacilityId, Prefix};

/// A facility's entries.
pub(crate) trait Storage: Slots + Sized {
    type Router: Router;
    /// What every facility of a table shares.
    type Format: Copy;

    /// log2 of the homes in a facility that has a sibling.
    fn home_bits(format: Self::Format) -> u32;

    fn geometry(format: Self::Format) -> Geometry;

    /// How many of a hash's high bits may be other than zero.
    fn hash_bits(format: Self::Format) -> u32;

    /// At least the bytes of one entry.
    fn entry_bytes(format: Self::Format) -> usize;

    /// No entries, for a facility that implies the high `implied` bits of each hash.
    fn new(format: Self::Format, implied: u32) -> Self;

    fn allocated_bytes(&self) -> usize;

    /// Makes room for `len` entries in all.
    fn reserve(&mut self, len: usize) -> Result<(), AllocError>;

    /// Gives back the room beyond `len` entries and those present, if there is enough to matter.
    fn trim(&mut self, len: usize);

    /// Moves the entries of `sources`, numbered consecutively, into empty targets that have room.
    /// Each target lists the numbers that it takes, in order. `hashes` has each entry's hash.
    fn regroup(
        sources: &mut [&mut Self],
        targets: &mut [(Self, &[u32])],
        hashes: &[u64],
    ) -> Result<(), AllocError>;
}

/// The hash of the entry in a slot, given the high bits of it that its facility knows.
pub(crate) trait Rehash<S>: Fn(&S, usize, u64) -> u64 {}

impl<S, F: Fn(&S, usize, u64) -> u64> Rehash<S> for F {}

/// A facility, and how many of a hash's high bits lead to it.
pub(crate) struct Part<S: Slots, R> {
    pub(crate) facility: Facility<S, R>,
    pub(crate) depth: u32,
}

impl<S: Slots, R: Router> Part<S, R> {
    /// The hash by which the facility knows a key.
    #[inline(always)]
    pub(crate) fn local(&self, hash: u64) -> u64 {
        hash.wrapping_shl(self.depth)
    }
}

/// `R` and `F` are the router and the format of `S`. As parameters they leave the table covariant.
pub(crate) struct RoutedTable<S: Slots, R, F> {
    pub(crate) directory: Directory<Part<S, R>>,
    pub(crate) format: F,
    pub(crate) len: usize,
    /// The entries that the table has promised room for.
    reserved: usize,
    /// The entries that the facilities have made room for. Within 1/64 of `reserved`.
    provided: usize,
}

impl<S: Slots, R, F> RoutedTable<S, R, F> {
    /// Allocates nothing.
    pub(crate) const fn new(format: F) -> Self {
        Self { directory: Directory::new(Width::WORD), format, len: 0, reserved: 0, provided: 0 }
    }
}

impl<S: Storage<Router = R, Format = F>, R: Router, F: Copy> RoutedTable<S, R, F> {
    pub(crate) fn reserved(&self) -> usize {
        self.reserved
    }

    pub(crate) fn capacity(&self) -> usize {
        self.len.max(self.reserved)
    }

    pub(crate) fn allocated_bytes(&self) -> usize {
        let bytes = |Part { facility, .. }: &Part<S, R>| {
            facility.router_bytes() + facility.slots().allocated_bytes()
        };
        self.directory.allocated_bytes() + self.directory.facilities().map(bytes).sum::<usize>()
    }

    /// The facility of `hash`, ready for [`Self::insert`]. No entry is lost if `rehash` panics.
    #[inline(always)]
    pub(crate) fn make_room(
        &mut self,
        hash: u64,
        rehash: impl Rehash<S>,
    ) -> Result<FacilityId, AllocError> {
        match self.directory.find(hash) {
            Some(id) if !resize::is_crowded(&self.directory[id].facility) => Ok(id),
            _ => self.grow(hash, &rehash),
        }
    }

    /// Adds a key to facility `id`, and returns its slot. `push` appends the entry.
    #[inline(always)]
    pub(crate) fn insert(
        &mut self,
        id: FacilityId,
        hash: u64,
        push: impl FnOnce(&mut S),
    ) -> Result<usize, AllocError> {
        let part = &mut self.directory[id];
        let len = part.facility.len();
        part.facility.slots_mut().reserve(len + 1)?;
        let slot = part.facility.insert_with(part.local(hash), push)?;
        self.len += 1;
        Ok(slot)
    }

    /// Removes the key in a slot; `pop` takes the last entry. `known` is for merging facilities,
    /// and need not add any bit.
    #[inline]
    pub(crate) fn remove<T>(
        &mut self,
        (id, slot): (FacilityId, usize),
        hash: u64,
        pop: impl FnOnce(&mut S) -> T,
        known: impl Rehash<S>,
    ) -> T {
        let part = &mut self.directory[id];
        let entry = part.facility.remove_with(part.local(hash), slot, pop);
        part.facility.slots_mut().trim(self.provided >> part.depth);
        self.len -= 1;
        if resize::is_sparse(&part.facility) {
            self.contract(id, &known);
        }
        entry
    }

    /// A facility with no entries, to stand for `id`.
    pub(crate) fn empty_like(&self, id: FacilityId) -> Part<S, R> {
        let part = &self.directory[id];
        self.empty_part(part.depth, part.facility.home_bits())
    }

    fn empty_part(&self, depth: u32, home_bits: u32) -> Part<S, R> {
        let slots = S::new(self.format, depth + home_bits);
        Part { facility: Facility::new(S::geometry(self.format), home_bits, slots), depth }
    }

    /// Moves every entry to the table returned. The reservation stays, if memory allows.
    pub(crate) fn take(&mut self) -> Self {
        let taken = core::mem::replace(self, Self::new(self.format));
        // Without the reservation the table is still whole.
        _ = self.try_reserve(taken.reserved, |_, _, known| known);
        taken
    }

    /// Drops every entry. The reservation stays, if memory allows.
    pub(crate) fn clear(&mut self) {
        let reserved = core::mem::replace(self, Self::new(self.format)).reserved;
        _ = self.try_reserve(reserved, |_, _, known| known);
    }
}

impl<S: Slots + Clone, R: Clone> Clone for Part<S, R> {
    fn clone(&self) -> Self {
        Self { facility: self.facility.clone(), depth: self.depth }
    }
}

impl<S: Slots + Clone, R: Clone, F: Copy> Clone for RoutedTable<S, R, F> {
    fn clone(&self) -> Self {
        Self { directory: self.directory.clone(), ..*self }
    }
}

/// The bytes by which a block of entries grows: a page in the pool, a fraction of it on the heap.
pub(crate) fn growth_step(bytes: usize) -> usize {
    match Block::granularity(bytes) {
        1 if bytes < 1 << 15 => (bytes / 8).max(64).next_power_of_two(),
        1 => (bytes / 1024).next_power_of_two().max(1 << 10),
        page => page,
    }
}

/// The high bits of a hash that a facility with `prefix` knows from a ball's `hash`.
pub(crate) fn known_bits(prefix: Prefix, hash: u32) -> u64 {
    prefix.first_key | u64::from(hash) << 32 >> (64 - prefix.span.get())
}
