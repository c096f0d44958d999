//! Operations on many keys, which wait for memory together.

use super::Engine;
use succinct_hash_bits::{AllocError, Backend, dispatch};
use succinct_hash_cubby::packed::{Facility, Probe, Slot};

/// The keys in one call: enough to keep the memory system busy, and few enough for the stack.
pub(crate) const BATCH: usize = 64;

/// The insertions between one step of prefetching and the next.
const LOOKAHEAD: usize = 6;

impl Engine {
    /// For up to [`BATCH`] keys.
    pub(crate) fn contains_many(&self, keys: &[u64], found: &mut [bool]) {
        dispatch!(self.cpu, |backend| self
            .find_many(backend, keys, found, |_, slot| slot.is_some()));
    }

    /// For up to [`BATCH`] keys.
    pub(crate) fn get_many(&self, keys: &[u64], values: &mut [Option<u64>]) {
        dispatch!(self.cpu, |backend| {
            self.find_many(backend, keys, values, |facility, slot| Some(facility.value(slot?)))
        });
    }

    /// Takes each step of a lookup for all keys before the next.
    #[inline(always)]
    fn find_many<T: Default>(
        &self,
        backend: impl Backend,
        keys: &[u64],
        answers: &mut [T],
        answer: impl Fn(&Facility, Option<Slot>) -> T,
    ) {
        assert!(keys.len() <= BATCH && keys.len() == answers.len());
        let Some(first) = self.directory.facility_of(0) else {
            return answers.fill_with(T::default);
        };
        let mut facilities = [first; BATCH];
        let mut probes = [Probe::default(); BATCH];
        for (i, &key) in keys.iter().enumerate() {
            facilities[i] = self.directory.facility_of(key).expect("the key is in the range");
            facilities[i].prefetch_router(backend, key);
        }
        for (i, &key) in keys.iter().enumerate() {
            probes[i] = facilities[i].start_find(backend, key);
        }
        for (i, out) in answers.iter_mut().enumerate() {
            *out = answer(facilities[i], facilities[i].finish_find(backend, probes[i]));
        }
    }

    /// Asks for the memory that updates of these keys will read.
    pub(crate) fn prefetch_many(&self, keys: &[u64]) {
        dispatch!(self.cpu, |backend| {
            for &key in keys {
                self.prefetch_routers(backend, key);
            }
            for &key in keys {
                self.prefetch_slots(backend, key);
            }
        });
    }

    /// Inserts in order. After an error, the entries before it are in.
    pub(crate) fn insert_many(&mut self, entries: &[(u64, u64)]) -> Result<(), AllocError> {
        dispatch!(self.cpu, |backend| {
            for step in 0..entries.len() + 2 * LOOKAHEAD {
                if let Some(&(key, _)) = entries.get(step) {
                    self.prefetch_routers(backend, key);
                }
                if let Some(&(key, _)) = entries.get(step.wrapping_sub(LOOKAHEAD)) {
                    self.prefetch_slots(backend, key);
                }
                if let Some(&(key, value)) = entries.get(step.wrapping_sub(2 * LOOKAHEAD)) {
                    self.insert_with(backend, key, value)?;
                }
            }
            Ok(())
        })
    }

    #[inline(always)]
    fn prefetch_routers(&self, backend: impl Backend, key: u64) {
        if let Some(facility) = self.directory.facility_of(key) {
            facility.prefetch_router(backend, key);
            facility.prefetch_routes(backend, key);
        }
    }

    #[inline(always)]
    fn prefetch_slots(&self, backend: impl Backend, key: u64) {
        if let Some(facility) = self.directory.facility_of(key) {
            facility.prefetch_slots(backend, key);
        }
    }
}
