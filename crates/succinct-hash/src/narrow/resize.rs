//! When facilities are rebuilt, split and merged. An update touches only its own and the sibling.

use super::Engine;
use crate::Error;
use crate::directory::FacilityId;
use alloc::vec::Vec;
use succinct_hash_bits::{AllocError, dispatch};
use succinct_hash_cubby::packed::{Facility, Goal};

/// A reservation of more bytes than this is first tried as one request.
const LARGE_RESERVATION: usize = 64 << 20;

impl Engine {
    /// One step towards room for `key`: a rebuild of its facility, or a split.
    #[cold]
    pub(super) fn make_room(&mut self, key: u64) -> Result<(), AllocError> {
        let id = self.facility_for(key)?;
        if self.is_outgrown(id, self.directory[id].len()) {
            return self.split(id).map(drop);
        }
        self.rebuild(id, Goal::Grow)
    }

    /// Gives back the memory of a slack facility. If that needs memory that is refused, the
    /// facility stays slack and the next removal tries again.
    #[cold]
    pub(super) fn tighten(&mut self, id: FacilityId) {
        if self.merge_upwards(id).is_none() {
            let _ = self.rebuild(id, Goal::Shrink);
        }
    }

    /// Holds memory for `additional` more entries, until `shrink_to_fit`.
    pub(crate) fn try_reserve(&mut self, additional: usize) -> Result<(), Error> {
        let wanted = self.len.checked_add(additional).filter(|&keys| keys < isize::MAX as usize);
        let wanted = wanted.ok_or(Error::CapacityOverflow)?;
        let possible =
            usize::try_from(self.range.last()).map_or(usize::MAX, |last| last.saturating_add(1));
        if additional == 0 || wanted.min(possible) <= self.reserved {
            return Ok(());
        }
        // Each reservation rebuilds every facility, so a series of small ones must not.
        let keys = wanted.max(self.len + self.len / 32).min(possible);
        self.check_reservation(keys)?;
        let before = core::mem::replace(&mut self.reserved, keys);
        let outcome = self.apply_reservation();
        if outcome.is_err() {
            self.reserved = before;
            self.compact_all();
        }
        Ok(outcome?)
    }

    pub(crate) fn shrink_to_fit(&mut self) {
        self.reserved = 0;
        self.compact_all();
    }

    /// An engine with the same settings and reservation, and no entries.
    pub(crate) fn cleared(&self) -> Self {
        let mut cleared = self.emptied();
        // Without the memory, the table is merely not reserved.
        let _ = cleared.try_reserve(self.reserved);
        cleared
    }

    /// Keeps the entries for which `keep` returns a value. If it panics, the facility that it was
    /// looking at is unchanged.
    pub(crate) fn retain(
        &mut self,
        keep: &mut dyn FnMut(u64, u64) -> Option<u64>,
    ) -> Result<(), AllocError> {
        let mut next = self.directory.find(0);
        while let Some(id) = next {
            let first_key = self.directory.prefix(id).first_key;
            let (facility, policy, keep) = (&mut self.directory[id], &self.policy, &mut *keep);
            let before = facility.len();
            dispatch!(self.cpu, |backend| {
                facility.retain(backend, policy, |key, value| keep(first_key | key, value))
            })?;
            self.len -= before - self.directory[id].len();
            next = self.directory.after(id);
        }
        self.compact_all();
        Ok(())
    }

    /// The facility of `key`, which is the first one if there was none.
    pub(super) fn facility_for(&mut self, key: u64) -> Result<FacilityId, AllocError> {
        match self.directory.find(key) {
            Some(id) => Ok(id),
            None => self.directory.plant(Facility::new(self.range, self.value)),
        }
    }

    pub(super) fn should_split(&self, id: FacilityId, its_keys: usize, all_keys: usize) -> bool {
        self.directory[id].wants_split(&self.policy, its_keys)
            && self.directory.may_split(id, all_keys)
    }

    /// Whether a facility with `keys` keys should split, in a table of the present size.
    pub(super) fn is_outgrown(&self, id: FacilityId, keys: usize) -> bool {
        self.should_split(id, keys, self.len.max(self.reserved))
    }

    pub(super) fn split(&mut self, id: FacilityId) -> Result<[FacilityId; 2], AllocError> {
        self.rebuilt_keys += self.directory[id].len() as u64;
        let (cpu, policy) = (self.cpu, &self.policy);
        let halves = self
            .directory
            .split(id, |whole| dispatch!(cpu, |backend| whole.split(backend, policy)))?;
        for half in halves {
            self.assign_share(half);
        }
        Ok(halves)
    }

    fn rebuild(&mut self, id: FacilityId, goal: Goal) -> Result<(), AllocError> {
        let (facility, policy) = (&mut self.directory[id], &self.policy);
        self.rebuilt_keys += facility.len() as u64;
        dispatch!(self.cpu, |backend| facility.rebuild(backend, policy, goal))
    }

    pub(super) fn compact(&mut self, id: FacilityId) -> Result<(), AllocError> {
        let (facility, policy) = (&mut self.directory[id], &self.policy);
        self.rebuilt_keys += facility.len() as u64;
        dispatch!(self.cpu, |backend| facility.compact(backend, policy))
    }

    /// Merges with siblings for as long as they are small. Returns the result, if there is one.
    pub(super) fn merge_upwards(&mut self, id: FacilityId) -> Option<FacilityId> {
        let mut merged = None;
        while let Some(pair) = self.directory.siblings(merged.unwrap_or(id))
            && let Some(whole) = self.merge_pair(pair)
        {
            merged = Some(whole);
        }
        merged
    }

    /// Merges two siblings, if they are small and memory allows.
    pub(super) fn merge_pair(&mut self, pair: [FacilityId; 2]) -> Option<FacilityId> {
        let (halves, policy) = (pair.map(|half| &self.directory[half]), &self.policy);
        let whole =
            dispatch!(self.cpu, |backend| Facility::merged(backend, policy, halves)).ok()??;
        self.rebuilt_keys += whole.len() as u64;
        Some(self.directory.merge(pair, whole))
    }

    /// Gives back all memory beyond the entries and the reservation, as far as memory allows.
    fn compact_all(&mut self) {
        if self.len == 0 && self.reserved == 0 {
            *self = Self { rebuilt_keys: self.rebuilt_keys, ..self.emptied() };
        }
        let mut next = self.directory.find(0);
        while let Some(id) = next {
            self.assign_share(id);
            let _ = self.compact(id);
            let id = self.merge_upwards(id).unwrap_or(id);
            next = self.directory.after(id);
        }
        self.directory.trim();
    }

    fn apply_reservation(&mut self) -> Result<(), AllocError> {
        let mut next = Some(self.facility_for(0)?);
        while let Some(id) = next {
            let share = self.assign_share(id);
            if self.should_split(id, share, self.reserved) {
                next = Some(self.split(id)?[0]);
            } else {
                if share > 0 {
                    self.rebuild(id, Goal::Grow)?;
                }
                next = self.directory.after(id);
            }
        }
        Ok(())
    }

    /// Reserves for a facility its expected part of the keys, and five standard deviations.
    fn assign_share(&mut self, id: FacilityId) -> usize {
        let prefix = self.directory.prefix(id);
        let (last, reserved) = (self.range.last(), self.reserved as u128);
        let owned =
            (u128::from(prefix.last_key().min(last)) + 1).saturating_sub(prefix.first_key.into());
        let expected = (reserved * owned).div_ceil(u128::from(last) + 1) as usize;
        let share = expected.saturating_add(5 * expected.isqrt()).min(self.reserved);
        self.directory[id].set_reserved(share);
        share
    }

    /// Facilities are allocated one by one, and a system that overcommits would grant them until
    /// the process is killed. One request for the whole is refused at once.
    fn check_reservation(&self, keys: usize) -> Result<(), Error> {
        let remainder = self.range.span().get().saturating_sub(keys.ilog2());
        let bits = (keys - self.len) as u128 * u128::from(remainder + self.value.get() + 1);
        let bytes = isize::try_from(bits / 8).map_err(|_| Error::CapacityOverflow)? as usize;
        if bytes > LARGE_RESERVATION {
            let mut trial = Vec::<u8>::new();
            AllocError::reserve(&mut trial, bytes)?;
            core::hint::black_box(&trial);
        }
        Ok(())
    }
}
