//! Adds another engine's entries, as a merge of sorted runs and one facility at a time.

use super::Engine;
use super::load::STEP;
use crate::directory::{FacilityId, Prefix};
use alloc::vec::Vec;
use succinct_hash_bits::{AllocError, Portable, dispatch};
use succinct_hash_cubby::packed::Facility;

/// An insertion costs about as much as passing this many entries through a rebuild.
const INSERTION_COST: usize = 8;

type Combine<'a> = &'a mut dyn FnMut(u64, u64, u64) -> u64;

impl Engine {
    /// Adds the entries of `other`, whose keys are permuted alike. A key that both hold gets the
    /// value `combine(key, ours, theirs)`. O(other), and no entry of ours is lost by an error.
    pub(crate) fn merge(&mut self, other: &Self, combine: Combine<'_>) -> Result<(), AllocError> {
        let (mut theirs, mut ahead) = (other.iter().peekable(), Vec::new());
        while let Some(&(first_key, _)) = ahead.first().or(theirs.peek()) {
            let id = self.facility_for(first_key)?;
            let last_key = self.directory.prefix(id).last_key();
            let own = ahead.partition_point(|&(key, _)| key <= last_key);
            let held = self.directory[id].len();
            if self.should_split(id, held + own, self.len + other.len)
                || other.is_narrower_at(first_key, self.directory.prefix(id), held)
            {
                self.split(id)?;
            } else if own == ahead.len() && theirs.peek().is_some() {
                if ahead.capacity() < own + STEP {
                    AllocError::reserve(&mut ahead, STEP.max(own / 4))?;
                }
                ahead.extend(theirs.by_ref().take(STEP));
            } else if self.reserved > 0 || own * INSERTION_COST < held {
                for (key, value) in ahead.drain(..own) {
                    let value = self.get(key).map_or(value, |ours| combine(key, ours, value));
                    self.insert(key, value)?;
                }
            } else {
                self.rewrite_with(id, &ahead[..own], combine)?;
                ahead.drain(..own);
                self.settle(id)?;
            }
        }
        Ok(())
    }

    /// Whether the facility of `key` has enough keys, in a part of `prefix`, to crowd a facility
    /// that holds `held` in all of it. A shard's keys do that.
    fn is_narrower_at(&self, key: u64, prefix: Prefix, held: usize) -> bool {
        self.directory.find(key).is_some_and(|id| {
            self.directory.prefix(id).span < prefix.span
                && self.directory[id].len() * INSERTION_COST >= held
        })
    }

    /// Refines a rewritten facility if it is crowded, or else joins it to small siblings. A vacant
    /// sibling is left alone, since the next shard to come would only split it off again.
    fn settle(&mut self, mut id: FacilityId) -> Result<(), AllocError> {
        if self.directory[id].is_crowded() {
            let prefix = self.directory.prefix(id);
            return self.spread(prefix.first_key..=prefix.last_key());
        }
        while let Some(pair) = self.directory.siblings(id)
            && pair.iter().all(|&half| !self.directory[half].is_empty())
            && let Some(whole) = self.merge_pair(pair)
        {
            id = whole;
        }
        Ok(())
    }

    /// Writes a facility anew, with the entries that it has and `added`.
    fn rewrite_with(
        &mut self,
        id: FacilityId,
        added: &[(u64, u64)],
        combine: Combine<'_>,
    ) -> Result<(), AllocError> {
        let (old, first_key) = (&self.directory[id], self.directory.prefix(id).first_key);
        let (mut merged, mut added) = (Vec::new(), added.iter().copied().peekable());
        AllocError::reserve(&mut merged, old.len() + added.len())?;
        let mut cursor = old.cursor();
        while let Some((key, ours)) = old.advance(Portable, &mut cursor) {
            let key = first_key | key;
            merged.extend(core::iter::from_fn(|| added.next_if(|&(next, _)| next < key)));
            let shared = added.next_if(|&(next, _)| next == key);
            merged.push((key, shared.map_or(ours, |(_, theirs)| combine(key, ours, theirs))));
        }
        merged.extend(added);
        let (policy, value, merged) = (&self.policy, self.value, &merged);
        let new = dispatch!(self.cpu, |backend| {
            Facility::from_sorted(backend, policy, old.range(), value, merged)
        })?;
        self.len += new.len() - old.len();
        self.rebuilt_keys += new.len() as u64;
        self.directory[id] = new;
        Ok(())
    }
}
