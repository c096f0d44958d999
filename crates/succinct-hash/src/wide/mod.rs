//! The engine for keys or values of more than 64 bits (section 6.1): a directory of routed
//! facilities, whose entries keep still.
//!
//! As in Theorem 23, only a short *core* of each key is quotiented, and the *rest* is stored as a
//! value is. The engine knows no types and no permutation: cores arrive permuted, and rests and
//! values as little-endian bytes, with no bit set beyond their widths.

mod format;
mod iter;
mod partition;
mod slab;

pub(crate) use format::Format;
pub(crate) use iter::Position;

use alloc::vec::Vec;

use succinct_hash_bits::AllocError;
use succinct_hash_cubby::routed::{Ball, Blueprint, Compact};

use crate::directory::FacilityId;
use crate::routed::{RoutedTable, known_bits};
use crate::{Error, Space};
use slab::Slab;

/// Keys are ordered by core, then by the bytes of the rest from the first on.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) struct Key<'a> {
    pub(crate) core: u64,
    /// Exactly as many bytes as the rest's bits need.
    pub(crate) rest: &'a [u8],
}

/// Where an entry is, until the engine next changes.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Handle {
    facility: FacilityId,
    slot: usize,
    hash: u64,
}

#[derive(Clone)]
pub(crate) struct Engine {
    table: RoutedTable<Slab, Compact, Format>,
}

impl Engine {
    /// Allocates nothing.
    pub(crate) fn new(format: Format) -> Self {
        Self { table: RoutedTable::new(format) }
    }

    #[inline]
    pub(crate) fn format(&self) -> Format {
        self.table.format
    }

    #[inline]
    pub(crate) fn len(&self) -> usize {
        self.table.len
    }

    pub(crate) fn reserved(&self) -> usize {
        self.table.reserved()
    }

    #[inline(always)]
    fn hash(&self, core: u64) -> u64 {
        core.unbounded_shl(64 - self.format().core().get())
    }

    #[inline(always)]
    fn core(&self, hash: u64) -> u64 {
        hash.unbounded_shr(64 - self.format().core().get())
    }

    #[inline(always)]
    fn slab(&self, id: FacilityId) -> &Slab {
        self.table.directory[id].facility.slots()
    }

    /// Starts to fetch the router and the likeliest slots of the key with this core.
    #[inline]
    pub(crate) fn prefetch(&self, core: u64) {
        let hash = self.hash(core);
        if let Some(part) = self.table.directory.facility_of(hash) {
            part.facility.prefetch(part.local(hash));
            part.facility.slots().prefetch(part.facility.preferred_slot(part.local(hash)));
        }
    }

    pub(crate) fn find(&self, key: Key<'_>) -> Option<Handle> {
        let hash = self.hash(key.core);
        let facility = self.table.directory.find(hash)?;
        let part = &self.table.directory[facility];
        let slab = part.facility.slots();
        slab.prefetch(part.facility.preferred_slot(part.local(hash)));
        let slot = part.facility.find(part.local(hash), |slot| slab.holds(slot, key))?;
        Some(Handle { facility, slot, hash })
    }

    /// Writes the value to the start of `value`.
    #[inline]
    pub(crate) fn value(&self, handle: Handle, value: &mut [u8]) {
        self.slab(handle.facility).read_value(handle.slot, value);
    }

    #[inline]
    pub(crate) fn set_value(&mut self, handle: Handle, value: &[u8]) {
        self.table.directory[handle.facility].facility.slots_mut().write_value(handle.slot, value);
    }

    /// For a key that [`Self::find`] did not find.
    pub(crate) fn insert_absent(&mut self, key: Key<'_>, value: &[u8]) -> Result<(), AllocError> {
        let hash = self.hash(key.core);
        let id = self.table.make_room(hash, Slab::hash)?;
        self.table.insert(id, hash, |slab| slab.push(key, value)).map(drop)
    }

    pub(crate) fn remove(&mut self, Handle { facility, slot, hash }: Handle) {
        self.table.remove((facility, slot), hash, Slab::pop, Slab::hash);
    }

    /// Keeps the entries that `keep` accepts. It is given the key and may change the value, and
    /// `rest` and `value` are the room for those. One facility at a time is rebuilt.
    pub(crate) fn retain(
        &mut self,
        (rest, value): (&mut [u8], &mut [u8]),
        keep: &mut dyn FnMut(Key<'_>, &mut [u8]) -> bool,
    ) -> Result<(), AllocError> {
        let mut next = self.table.directory.find(0);
        while let Some(id) = next {
            let prefix = self.table.directory.prefix(id);
            let mut balls = self.table.directory[id].facility.balls()?;
            let before = balls.len();
            balls.retain(|ball| {
                let (slot, slab) = (ball.slot as usize, self.slab(id));
                let hash = slab.hash(slot, known_bits(prefix, ball.hash));
                slab.read_rest(slot, rest);
                slab.read_value(slot, value);
                let kept = keep(Key { core: self.core(hash), rest }, value);
                self.set_value(Handle { facility: id, slot, hash }, value);
                kept
            });
            if balls.len() < before {
                self.keep_only(id, balls)?;
            }
            next = self.table.directory.after(id);
        }
        self.table.tidy(Slab::hash);
        Ok(())
    }

    fn keep_only(&mut self, id: FacilityId, balls: Vec<Ball>) -> Result<(), AllocError> {
        let stand_in = self.table.empty_like(id).facility;
        let facility = &mut self.table.directory[id].facility;
        let removed = facility.len() - balls.len();
        let blueprint = Blueprint::new(facility.geometry(), facility.home_bits(), balls)?;
        facility.slots_mut().rearrange(blueprint.order())?;
        *facility = blueprint.finish(core::mem::replace(facility, stand_in).into_slots());
        self.table.len -= removed;
        Ok(())
    }

    /// Moves the entries out, and keeps the reservation.
    pub(crate) fn take(&mut self) -> Self {
        Self { table: self.table.take() }
    }

    pub(crate) fn try_reserve(&mut self, additional: usize) -> Result<(), Error> {
        self.table.try_reserve(additional, Slab::hash)
    }

    pub(crate) fn shrink_to_fit(&mut self) {
        self.table.shrink_to(0, Slab::hash);
    }

    pub(crate) fn allocated_bytes(&self) -> usize {
        self.table.allocated_bytes()
    }

    pub(crate) fn space(&self) -> Space {
        let mut space = Space {
            entries: self.len(),
            key_bits: self.format().key_bits,
            value_bits: self.format().value_bits,
            allocated_bytes: self.allocated_bytes(),
            directory_bits: 8 * self.table.directory.allocated_bytes() as u64,
            ..Space::default()
        };
        for part in self.table.directory.facilities() {
            let usage = part.facility.usage();
            space.remainder_bits += part.facility.slots().key_bits();
            space.router_bits += 8 * usage.router_bytes as u64;
            space.mini_array_bits += 8 * usage.index_bytes as u64;
            space.kick_tree_bits += 8 * usage.backlink_bytes as u64;
        }
        space
    }

    /// The keys that rebuilds, splits and merges have passed over: the amortised work so far.
    pub(crate) fn rebuilt_keys(&self) -> u64 {
        self.table.directory.facilities().map(|part| part.facility.slots().rebuilt).sum()
    }

    pub(crate) fn check_invariants(&self) {
        let mut keys = 0;
        for (part, prefix) in self.table.directory.as_slice() {
            part.facility.check_invariants();
            assert_eq!(
                part.depth + prefix.span.get(),
                64,
                "a facility reads the bits below its prefix"
            );
            keys += part.facility.len();
        }
        assert_eq!(keys, self.len(), "the length counts the keys");
    }
}
