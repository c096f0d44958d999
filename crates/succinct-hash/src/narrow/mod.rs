//! The engine for keys and values of up to 64 bits: a directory of packed facilities.
//!
//! It knows no types and no permutation; keys arrive permuted. Each operation branches on the CPU
//! once, and runs compiled for it from there down.

mod batch;
mod bulk;
mod iter;
mod load;
mod merge;
mod partition;
mod resize;
mod sort;

pub(crate) use batch::BATCH;
pub(crate) use bulk::{Buckets, Feed};
pub(crate) use iter::Position;

use crate::Space;
use crate::directory::{Directory, FacilityId};
use succinct_hash_bits::{AllocError, Backend, Cpu, Width, dispatch, dispatch_widest};
use succinct_hash_cubby::packed::{Facility, KeyRange, Policy, Slot};

/// Where an entry is, until the engine next changes.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Handle {
    facility: FacilityId,
    slot: Slot,
}

/// A map from the keys of a range to values of a width. Callers keep both within those.
#[derive(Clone, Debug)]
pub(crate) struct Engine {
    directory: Directory<Facility>,
    cpu: Cpu,
    policy: Policy,
    range: KeyRange,
    value: Width,
    len: usize,
    /// The entries for which memory is held until `shrink_to_fit`.
    reserved: usize,
    rebuilt_keys: u64,
}

impl Engine {
    pub(crate) fn new(range: KeyRange, value: Width, policy: Policy, cpu: Cpu) -> Self {
        let directory = Directory::new(range.span());
        Self { directory, cpu, policy, range, value, len: 0, reserved: 0, rebuilt_keys: 0 }
    }

    /// An engine with the same settings, no entries and no reservation.
    pub(crate) fn emptied(&self) -> Self {
        Self::new(self.range, self.value, self.policy, self.cpu)
    }

    #[inline]
    pub(crate) fn len(&self) -> usize {
        self.len
    }

    pub(crate) fn reserved(&self) -> usize {
        self.reserved
    }

    /// The keys that rebuilds, splits and merges have passed over: the amortised work so far.
    pub(crate) fn rebuilt_keys(&self) -> u64 {
        self.rebuilt_keys
    }

    /// For callers that compute a key with the same instructions that look it up.
    #[inline(always)]
    pub(crate) fn cpu(&self) -> Cpu {
        self.cpu
    }

    #[inline]
    pub(crate) fn contains(&self, key: u64) -> bool {
        dispatch_widest!(self.cpu, |backend| self.contains_with(backend, key))
    }

    #[inline]
    pub(crate) fn get(&self, key: u64) -> Option<u64> {
        dispatch_widest!(self.cpu, |backend| self.get_with(backend, key))
    }

    #[inline(always)]
    pub(crate) fn contains_with(&self, backend: impl Backend, key: u64) -> bool {
        match self.directory.facility_of(key) {
            Some(facility) => facility.find(backend, key).is_some(),
            None => false,
        }
    }

    #[inline(always)]
    pub(crate) fn get_with(&self, backend: impl Backend, key: u64) -> Option<u64> {
        let facility = self.directory.facility_of(key)?;
        Some(facility.value(facility.find(backend, key)?))
    }

    #[inline]
    pub(crate) fn find(&self, key: u64) -> Option<Handle> {
        dispatch!(self.cpu, |backend| {
            let facility = self.directory.find(key)?;
            self.directory[facility].prefetch_routes(backend, key);
            Some(Handle { facility, slot: self.directory[facility].find(backend, key)? })
        })
    }

    #[inline(always)]
    pub(crate) fn value(&self, handle: Handle) -> u64 {
        self.directory[handle.facility].value(handle.slot)
    }

    #[inline(always)]
    pub(crate) fn set_value(&mut self, handle: Handle, value: u64) {
        self.directory[handle.facility].set_value(handle.slot, value);
    }

    /// Returns the value that it replaced.
    pub(crate) fn insert(&mut self, key: u64, value: u64) -> Result<Option<u64>, AllocError> {
        dispatch!(self.cpu, |backend| self.insert_with(backend, key, value))
    }

    /// For a key that [`Self::find`] did not find.
    pub(crate) fn insert_absent(&mut self, key: u64, value: u64) -> Result<(), AllocError> {
        dispatch!(self.cpu, |backend| {
            while !self.try_place(backend, key, value) {
                self.make_room(key)?;
            }
            self.len += 1;
            Ok(())
        })
    }

    pub(crate) fn remove(&mut self, key: u64) -> Option<u64> {
        dispatch!(self.cpu, |backend| {
            let id = self.directory.find(key)?;
            let facility = &mut self.directory[id];
            let value = facility.remove(backend, &self.policy, key)?;
            self.len -= 1;
            if facility.is_slack() {
                self.tighten(id);
            }
            Some(value)
        })
    }

    #[inline(always)]
    fn insert_with(
        &mut self,
        backend: impl Backend,
        key: u64,
        value: u64,
    ) -> Result<Option<u64>, AllocError> {
        if let Some(id) = self.directory.find(key)
            && let Ok(old) = self.directory[id].insert(backend, &self.policy, key, value)
        {
            self.len += usize::from(old.is_none());
            return Ok(old);
        }
        self.make_room(key)?;
        self.insert_absent(key, value).map(|()| None)
    }

    #[inline(always)]
    fn try_place(&mut self, backend: impl Backend, key: u64, value: u64) -> bool {
        match self.directory.find(key) {
            Some(id) => self.directory[id].insert_absent(backend, &self.policy, key, value).is_ok(),
            None => false,
        }
    }

    pub(crate) fn allocated_bytes(&self) -> usize {
        let blocks: usize = self.directory.facilities().map(Facility::allocated_bytes).sum();
        blocks + self.directory.allocated_bytes()
    }

    pub(crate) fn space(&self) -> Space {
        let mut space = Space {
            entries: self.len,
            key_bits: self.range.span().get(),
            value_bits: self.value.get(),
            allocated_bytes: self.allocated_bytes(),
            directory_bits: 8 * self.directory.allocated_bytes() as u64,
            ..Space::default()
        };
        for usage in self.directory.facilities().map(Facility::usage) {
            space.remainder_bits += usage.key_bits;
            space.router_bits += usage.router_bits;
            space.mini_array_bits += usage.index_bits;
            space.kick_tree_bits += usage.kick_tree_bits;
        }
        space
    }

    pub(crate) fn check_invariants(&self) {
        let (mut keys, mut facilities, mut next) = (0, 0, self.directory.find(0));
        while let Some(id) = next {
            let facility = &self.directory[id];
            facility.check_invariants();
            let span = self.directory.prefix(id).span;
            assert_eq!(facility.range().span(), span, "a facility reads the bits below its prefix");
            (keys, facilities, next) =
                (keys + facility.len(), facilities + 1, self.directory.after(id));
        }
        assert_eq!(facilities, self.directory.len(), "the index leads to every facility");
        assert_eq!(keys, self.len, "the length counts the keys");
    }
}
