//! When facilities split, merge, or change their number of homes.

use succinct_hash_bits::{AllocError, Block};
use succinct_hash_cubby::routed::{Facility, Router, Slots};

use super::regroup::regroup;
use super::{Rehash, RoutedTable, Storage};
use crate::Error;
use crate::directory::FacilityId;

/// The fewest homes, where hashes have that many bits. They all fit in one router.
const FIRST_HOME_BITS: u32 = 4;

/// A facility grows at 1.2 entries a home, which leaves 0.6.
#[inline(always)]
const fn most_entries(home_bits: u32) -> usize {
    (77 << home_bits) / 64
}

/// It shrinks below 0.5 entries a home, which leaves 1.
#[inline(always)]
const fn fewest_entries(home_bits: u32) -> usize {
    (1 << home_bits) / 2
}

#[inline(always)]
pub(super) fn is_crowded<S: Slots, R: Router>(facility: &Facility<S, R>) -> bool {
    facility.len() >= most_entries(facility.home_bits())
}

#[inline(always)]
pub(super) fn is_sparse<S: Slots, R: Router>(facility: &Facility<S, R>) -> bool {
    facility.len() < fewest_entries(facility.home_bits())
}

impl<S: Storage<Router = R, Format = F>, R: Router, F: Copy> RoutedTable<S, R, F> {
    /// The bits of a hash that directory and homes should take between them, for `len` entries.
    pub(super) fn implied_bits_for(&self, len: usize) -> u32 {
        // Facilities differ in size by a few standard deviations.
        let fits = |&bits: &u32| len as u128 <= (75 << bits) / 64;
        (FIRST_HOME_BITS..64).find(fits).unwrap_or(64).min(S::hash_bits(self.format))
    }

    fn implied_bits(&self, id: FacilityId) -> u32 {
        self.directory[id].depth + self.directory[id].facility.home_bits()
    }

    #[cold]
    pub(super) fn grow(
        &mut self,
        hash: u64,
        rehash: &impl Rehash<S>,
    ) -> Result<FacilityId, AllocError> {
        match self.directory.find(hash) {
            Some(id) => _ = self.refine(id, self.implied_bits(id) + 1, rehash)?,
            None => _ = self.directory.plant(self.empty_part(0, self.implied_bits_for(0)))?,
        }
        Ok(self.directory.find(hash).expect("the directory has a facility"))
    }

    /// One step towards implying `bits` bits: more homes, or a split. Whether there was one to take.
    fn refine(
        &mut self,
        id: FacilityId,
        bits: u32,
        rehash: &impl Rehash<S>,
    ) -> Result<bool, AllocError> {
        if self.implied_bits(id) >= bits.min(S::hash_bits(self.format)) {
            return Ok(false);
        }
        let (prefix, format, provided) = (self.directory.prefix(id), self.format, self.provided);
        if self.directory[id].facility.home_bits() < S::home_bits(self.format) {
            self.rehome(id, bits.min(S::home_bits(self.format)), rehash)?;
        } else if self.directory.may_split(id, self.capacity()) {
            self.directory.split(id, |part| {
                let depth = part.depth + 1;
                regroup([(part, prefix)], format, depth, S::home_bits(format), provided, rehash)
            })?;
        } else {
            return Ok(false);
        }
        Ok(true)
    }

    /// Gives the only facility another number of homes.
    fn rehome(
        &mut self,
        id: FacilityId,
        home_bits: u32,
        rehash: &impl Rehash<S>,
    ) -> Result<(), AllocError> {
        let prefix = self.directory.prefix(id);
        let source = [(&mut self.directory[id], prefix)];
        [self.directory[id]] = regroup(source, self.format, 0, home_bits, self.provided, rehash)?;
        Ok(())
    }

    /// Merges a sparse facility with its sibling, or halves its homes, for as long as that helps.
    /// If memory is refused, things stay as they are.
    #[inline(never)]
    pub(super) fn contract(&mut self, mut id: FacilityId, known: &impl Rehash<S>) {
        let floor = self.implied_bits_for(self.provided);
        while self.implied_bits(id) > floor {
            let part = &self.directory[id];
            let (len, depth, home_bits) =
                (part.facility.len(), part.depth, part.facility.home_bits());
            if depth == 0 {
                if len < fewest_entries(home_bits) {
                    _ = self.rehome(id, self.implied_bits_for(len).max(floor), known);
                }
                return;
            }
            let Some(pair) = self.directory.siblings(id) else { return };
            let len: usize = pair.iter().map(|&half| self.directory[half].facility.len()).sum();
            if len >= 2 * fewest_entries(home_bits) {
                return;
            }
            let [low, high] = self.directory.pair_mut(pair);
            let sources = [(&mut low.0, low.1), (&mut high.0, high.1)];
            match regroup(sources, self.format, depth - 1, home_bits, self.provided, known) {
                Ok([merged]) => id = self.directory.merge(pair, merged),
                Err(_) => return,
            }
        }
    }

    /// Gives back what memory it can after many removals.
    pub(crate) fn tidy(&mut self, known: impl Rehash<S>) {
        let mut next = Some(0);
        while let Some((hash, id)) = next.and_then(|hash| Some((hash, self.directory.find(hash)?)))
        {
            self.contract(id, &known);
            let id = self.directory.find(hash).expect("the directory has a facility");
            let part = &mut self.directory[id];
            part.facility.slots_mut().trim(self.provided >> part.depth);
            next = self.directory.prefix(id).last_key().checked_add(1);
        }
    }

    /// Lowers the reservation to `capacity`, and gives back the memory.
    pub(crate) fn shrink_to(&mut self, capacity: usize, known: impl Rehash<S>) {
        self.reserved = self.capacity().min(capacity);
        self.provided = self.provided.min(capacity);
        if self.capacity() == 0 {
            *self = Self::new(self.format);
        } else {
            self.tidy(known);
            self.directory.trim();
        }
    }

    /// Makes room for `additional` more entries, and keeps it until [`Self::shrink_to`].
    pub(crate) fn try_reserve(
        &mut self,
        additional: usize,
        rehash: impl Rehash<S>,
    ) -> Result<(), Error> {
        let len = self.len.checked_add(additional).ok_or(Error::CapacityOverflow)?;
        let bytes = len.checked_mul(S::entry_bytes(self.format) + 2);
        bytes.filter(|&bytes| isize::try_from(bytes).is_ok()).ok_or(Error::CapacityOverflow)?;
        let (before, reserved) = (self.provided, self.reserved);
        if additional == 0 || len <= reserved {
            return Ok(());
        }
        self.reserved = len;
        // Each facility finds a little more room as it goes, so small steps need no pass over all.
        if len.saturating_sub(before) >= len / 64 {
            let distinct = 1_usize.checked_shl(S::hash_bits(self.format)).unwrap_or(usize::MAX);
            self.provided = len.min(distinct);
            if let Err(error) = self.provide(&rehash) {
                (self.provided, self.reserved) = (before, reserved);
                self.shrink_to(reserved, rehash);
                return Err(error.into());
            }
        }
        Ok(())
    }

    fn provide(&mut self, rehash: &impl Rehash<S>) -> Result<(), AllocError> {
        // The system grants any number of small requests, so ask once for the whole.
        let bytes = self.provided.saturating_sub(self.len) * (S::entry_bytes(self.format) + 2);
        if bytes > 1 << 28 {
            Block::new().resize(bytes)?;
        }
        let bits = self.implied_bits_for(self.provided);
        if self.directory.is_empty() {
            self.directory.plant(self.empty_part(0, bits.min(S::home_bits(self.format))))?;
        }
        // Splitting reserves each half's share, which would be far too much at first.
        let provided = core::mem::take(&mut self.provided);
        let mut next = Some(0);
        while let Some(id) = next.and_then(|hash| self.directory.find(hash)) {
            if !self.refine(id, bits, rehash)? {
                let part = &mut self.directory[id];
                part.facility.slots_mut().reserve(provided >> part.depth)?;
                next = self.directory.prefix(id).last_key().checked_add(1);
            }
        }
        self.provided = provided;
        Ok(())
    }
}
