//! Fills an engine from sorted entries, in linear time and one facility at a time.

use super::Engine;
use crate::directory::FacilityId;
use alloc::vec::Vec;
use core::ops::RangeInclusive;
use succinct_hash_bits::{AllocError, dispatch};
use succinct_hash_cubby::packed::Facility;

/// Entries are read ahead in steps of this many.
pub(super) const STEP: usize = 4096;

/// With this many entries, a bit from each pays for another facility.
const LOPSIDED: usize = 2048;

impl Engine {
    /// An engine with these settings that holds `entries`, whose keys must strictly ascend within
    /// the range. Only the entries themselves decide how much is allocated.
    pub(crate) fn with_sorted<E: From<AllocError>>(
        &self,
        entries: impl Iterator<Item = Result<(u64, u64), E>>,
    ) -> Result<Self, E> {
        let (mut engine, mut entries) = (self.emptied(), entries.peekable());
        if entries.peek().is_none() {
            return Ok(engine);
        }
        let mut ahead: Vec<(u64, u64)> = Vec::new();
        let mut next = Some(engine.facility_for(0)?);
        while let Some(id) = next {
            let last_key = engine.directory.prefix(id).last_key();
            let own = ahead.partition_point(|&(key, _)| key <= last_key);
            if engine.should_split(id, own, engine.len + ahead.len()) {
                next = Some(engine.split(id)?[0]);
            } else if own == ahead.len() && entries.peek().is_some() {
                if ahead.capacity() < own + STEP {
                    AllocError::reserve(&mut ahead, STEP.max(own / 4))?;
                }
                for entry in entries.by_ref().take(STEP) {
                    ahead.push(entry?);
                }
            } else if engine.is_lopsided(id, &ahead[..own]) {
                next = Some(engine.split(id)?[0]);
            } else {
                let (range, sorted) = (engine.directory[id].range(), &ahead[..own]);
                engine.directory[id] = dispatch!(self.cpu, |backend| {
                    Facility::from_sorted(backend, &self.policy, range, self.value, sorted)
                })?;
                engine.len += own;
                ahead.drain(..own);
                next = engine.directory.after(id);
            }
        }
        engine.spread(0..=u64::MAX)?;
        Ok(engine)
    }

    /// Whether `sorted`, all the entries of a facility, lie in one half of it, as a shard's do. A
    /// split then saves each of them a bit.
    fn is_lopsided(&self, id: FacilityId, sorted: &[(u64, u64)]) -> bool {
        let range = self.directory[id].range();
        sorted.len() >= LOPSIDED
            && range.last() == range.span().mask()
            && sorted[0].0 ^ sorted[sorted.len() - 1].0 <= range.last() / 2
            && self.directory.may_split(id, self.len + sorted.len())
    }

    /// Refines the facilities of `keys` whose entries fill only a part of their range.
    pub(super) fn spread(&mut self, keys: RangeInclusive<u64>) -> Result<(), AllocError> {
        let mut next = self.directory.find(*keys.start());
        while let Some(id) = next.filter(|&id| self.directory.prefix(id).first_key <= *keys.end()) {
            if self.directory[id].is_crowded() {
                self.compact(id)?;
                if self.should_split(id, self.directory[id].len(), self.len) {
                    next = Some(self.split(id)?[0]);
                    continue;
                }
            }
            next = self.directory.after(id);
        }
        Ok(())
    }
}
