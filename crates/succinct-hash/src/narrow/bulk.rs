//! Many insertions at once, which wait by facility and go in with one rebuild each.
//!
//! A single insertion searches for its key, waits in the tail and is found again by a rebuild. Here
//! a key is written to its facility's bucket. A full bucket is sorted and merged in one pass, which
//! also finds the keys that are there already. Buckets take about a twentieth of the memory of a
//! table with many facilities.

use super::sort::Sorter;
use super::{BATCH, Engine};
use crate::directory::FacilityId;
use alloc::vec::Vec;
use succinct_hash_bits::{AllocError, Block, Width, chunk, dispatch};

/// Buckets start once the input has this many entries, and a 64th as many as the engine.
const LEAST_INPUT: usize = 512;

/// Entries on their way into one engine, which must have no other update until they are
/// [all in](Self::finish). Allocates nothing for a short input.
#[derive(Default)]
pub(crate) struct Buckets {
    /// The length of the input, as far as it is known.
    input: usize,
    seen: usize,
    /// A bucket for each facility, by its id. Only a facility whose bucket is empty splits.
    bytes: Block,
    bucket_bytes: usize,
    /// The bytes in use of each bucket.
    filled: Vec<u16>,
    sorter: Sorter,
}

impl Buckets {
    /// Tells that at least this many more entries will come.
    pub(crate) fn expect(&mut self, entries: usize) {
        self.input = self.input.max(self.seen.saturating_add(entries));
    }

    /// Of two values for a key, the later one stays.
    pub(crate) fn add(
        &mut self,
        engine: &mut Engine,
        entries: &[(u64, u64)],
    ) -> Result<(), AllocError> {
        self.expect(entries.len());
        self.seen += entries.len();
        let worthwhile = LEAST_INPUT.max(engine.len.max(engine.reserved) / 64);
        if self.filled.is_empty() && self.input < worthwhile {
            return engine.insert_many(entries);
        }
        for &(key, value) in entries {
            let id = engine.facility_for(key)?;
            if id.index() >= self.filled.len() && self.grow(engine).is_err() {
                // Buckets only save time, and the entry itself may still fit.
                engine.insert(key, value)?;
                continue;
            }
            // Whole words are written, and the next field overwrites their high bytes.
            let (key_bytes, value_bytes) = field_bytes(engine, id);
            let filled = usize::from(self.filled[id.index()]);
            let entry = &mut self.bytes[id.index() * self.bucket_bytes + filled..][..16];
            entry[..8].copy_from_slice(&key.to_le_bytes());
            entry[key_bytes..][..8].copy_from_slice(&value.to_le_bytes());
            let filled = filled + key_bytes + value_bytes;
            self.filled[id.index()] = filled as u16;
            if filled + 16 > self.bucket_bytes {
                self.empty(engine, id)?;
            }
        }
        Ok(())
    }

    /// After an error the engine keeps its own entries, but some of the new ones are missing.
    pub(crate) fn finish(&mut self, engine: &mut Engine) -> Result<(), AllocError> {
        FacilityId::first(self.filled.len()).try_for_each(|id| self.empty(engine, id))
    }

    #[cold]
    fn grow(&mut self, engine: &Engine) -> Result<(), AllocError> {
        let share = engine.policy.largest_facility_bytes(engine.range, engine.value) / 32;
        // No multiple of the page size, so that the buckets' ends use different cache sets.
        self.bucket_bytes = share.clamp(8 << 10, 48 << 10) | 64;
        let facilities = engine.directory.len();
        let buckets = facilities + facilities / 8;
        let added = buckets - self.filled.len();
        AllocError::reserve(&mut self.filled, added)?;
        self.bytes.resize(buckets.saturating_mul(self.bucket_bytes))?;
        self.filled.resize(buckets, 0);
        Ok(())
    }

    fn empty(&mut self, engine: &mut Engine, id: FacilityId) -> Result<(), AllocError> {
        let filled = usize::from(core::mem::take(&mut self.filled[id.index()]));
        if filled == 0 {
            return Ok(());
        }
        let (prefix, (key_bytes, value_bytes)) =
            (engine.directory.prefix(id), field_bytes(engine, id));
        let bucket = &self.bytes[id.index() * self.bucket_bytes..][..self.bucket_bytes];
        let (key_mask, value_mask) = (prefix.span.mask(), engine.value.mask());
        let word = |at| u64::from_le_bytes(*chunk(bucket, at));
        let entries = (0..filled)
            .step_by(key_bytes + value_bytes)
            .map(|at| (prefix.first_key | word(at) & key_mask, word(at + key_bytes) & value_mask));
        engine.absorb(self.sorter.sort(entries)?)
    }
}

/// The bytes of a key without its facility's prefix, and of a value.
#[inline]
fn field_bytes(engine: &Engine, id: FacilityId) -> (usize, usize) {
    let bytes = |width: Width| width.bits().div_ceil(8);
    (bytes(engine.directory.prefix(id).span).max(1), bytes(engine.value))
}

/// Gathers entries for [`Buckets`]. If their source panics, those that it gave are put in.
pub(crate) struct Feed<'a> {
    engine: &'a mut Engine,
    buckets: &'a mut Buckets,
    group: [(u64, u64); 4 * BATCH],
    grouped: usize,
}

impl<'a> Feed<'a> {
    pub(crate) fn new(engine: &'a mut Engine, buckets: &'a mut Buckets) -> Self {
        Self { engine, buckets, group: [(0, 0); 4 * BATCH], grouped: 0 }
    }

    #[inline]
    pub(crate) fn push(&mut self, key: u64, value: u64) -> Result<(), AllocError> {
        (self.group[self.grouped], self.grouped) = ((key, value), self.grouped + 1);
        if self.grouped == self.group.len() { self.pass_on() } else { Ok(()) }
    }

    /// Leaves the buckets as they are, for more entries or to be finished.
    #[inline]
    pub(crate) fn close(mut self) -> Result<(), AllocError> {
        self.pass_on()?;
        core::mem::forget(self);
        Ok(())
    }

    fn pass_on(&mut self) -> Result<(), AllocError> {
        self.buckets.add(self.engine, &self.group[..core::mem::take(&mut self.grouped)])
    }
}

impl Drop for Feed<'_> {
    fn drop(&mut self) {
        let _ = self.pass_on();
        let _ = self.buckets.finish(self.engine);
    }
}

impl Engine {
    /// Inserts `entries`, whose keys strictly ascend.
    fn absorb(&mut self, mut entries: &[(u64, u64)]) -> Result<(), AllocError> {
        while let Some(&(first_key, _)) = entries.first() {
            let id = self.facility_for(first_key)?;
            let last_key = self.directory.prefix(id).last_key();
            let (own, later) = entries.split_at(entries.partition_point(|e| e.0 <= last_key));
            let held = self.directory[id].len();
            if own.len() > held / 4 && self.is_outgrown(id, held + own.len()) {
                self.split(id)?;
                continue;
            }
            self.merge_sorted(id, own)?;
            entries = later;
        }
        Ok(())
    }

    fn merge_sorted(&mut self, id: FacilityId, entries: &[(u64, u64)]) -> Result<(), AllocError> {
        let prefix = self.directory.prefix(id);
        let (facility, policy) = (&mut self.directory[id], &self.policy);
        let before = facility.len();
        dispatch!(self.cpu, |backend| facility.merge_sorted(backend, policy, entries))?;
        let after = self.directory[id].len();
        self.len += after - before;
        self.rebuilt_keys += after as u64;
        if self.is_outgrown(id, after) {
            self.split(id)?;
        }
        self.spread(prefix.first_key..=prefix.last_key())
    }
}
