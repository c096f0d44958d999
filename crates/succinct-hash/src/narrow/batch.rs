//! Operations on many keys, which wait for memory together.

use super::Engine;
use succinct_hash_bits::{AllocError, Backend, dispatch};
use succinct_hash_cubby::packed::{Facility, LeafProbe, RunProbe, Slot};

/// The keys in one call: enough to keep the memory system busy, and few enough for the stack.
pub(crate) const BATCH: usize = 64;

/// How many insertions ahead their memory is asked for.
const LOOKAHEAD: usize = 8;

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
        let mut leaves = [LeafProbe::default(); BATCH];
        let mut runs = [RunProbe::default(); BATCH];
        for (i, &key) in keys.iter().enumerate() {
            facilities[i] = self.directory.facility_of(key).expect("the key is in the range");
            leaves[i] = facilities[i].start_find(backend, key);
        }
        for i in 0..keys.len() {
            runs[i] = facilities[i].continue_find(backend, leaves[i]);
        }
        for (i, out) in answers.iter_mut().enumerate() {
            *out = answer(facilities[i], facilities[i].finish_find(backend, runs[i]));
        }
    }

    /// Asks for the memory that updates of these keys will read.
    pub(crate) fn prefetch_many(&self, keys: &[u64]) {
        dispatch!(self.cpu, |backend| {
            for &key in keys {
                self.prefetch(backend, key);
            }
        });
    }

    /// Inserts in order. After an error, the entries before it are in.
    pub(crate) fn insert_many(&mut self, entries: &[(u64, u64)]) -> Result<(), AllocError> {
        dispatch!(self.cpu, |backend| {
            for step in 0..entries.len() + LOOKAHEAD {
                if let Some(&(key, _)) = entries.get(step) {
                    self.prefetch(backend, key);
                }
                if let Some(&(key, value)) = entries.get(step.wrapping_sub(LOOKAHEAD)) {
                    self.insert_with(backend, key, value)?;
                }
            }
            Ok(())
        })
    }

    #[inline(always)]
    fn prefetch(&self, backend: impl Backend, key: u64) {
        if let Some(facility) = self.directory.facility_of(key) {
            facility.prefetch(backend, key);
        }
    }
}
