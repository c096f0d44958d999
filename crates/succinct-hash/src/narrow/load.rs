//! Fills an engine from sorted entries, in linear time and one facility at a time.

use super::Engine;
use alloc::vec::Vec;
use succinct_hash_bits::{AllocError, dispatch};
use succinct_hash_cubby::packed::Facility;

/// Entries are read ahead in steps of this many.
const STEP: usize = 4096;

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
        engine.spread()?;
        Ok(engine)
    }

    /// Refines the facilities whose keys fill only a part of their range.
    fn spread(&mut self) -> Result<(), AllocError> {
        let mut next = self.directory.find(0);
        while let Some(id) = next {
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
