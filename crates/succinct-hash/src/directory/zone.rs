//! Zones: the stretches of the permuted keys that shards own.
//!
//! A shard's directory still covers every key, so a shard is a whole table. But no facility reaches
//! across an end of its zone, and those outside are vacant. The facilities inside therefore have
//! the prefixes that they would have in the undivided table, and save the same bits.
//!
//! ```text
//! whole      | 000 | 001 |    01     | 100 | 101 | 110 | 111 |
//! shard 2/4  |        vacant         | 100 | 101 |  vacant   |
//! ```

use super::{Directory, FacilityId, Prefix};
use alloc::vec::Vec;

/// The keys whose high [`Zone::BITS`] bits are in `start..end`. Shorter keys are padded with zeros.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Zone {
    pub(crate) start: u32,
    pub(crate) end: u32,
}

impl Zone {
    pub(crate) const BITS: u32 = 16;
    pub(crate) const ALL: Self = Self { start: 0, end: 1 << Self::BITS };

    /// Whether an end of `zone` lies strictly inside this one.
    fn is_cut_by(self, zone: Self) -> bool {
        [zone.start, zone.end].iter().any(|&end| self.start < end && end < self.end)
    }

    fn contains(self, inner: Self) -> bool {
        self.start <= inner.start && inner.end <= self.end
    }

    /// How many such zones would cover every key.
    pub(super) fn copies(self) -> usize {
        (Self::ALL.end / (self.end - self.start).max(1)) as usize
    }
}

impl<F> Directory<F> {
    /// From now on, no merge joins keys inside `zone` with keys outside.
    pub(crate) fn set_zone(&mut self, zone: Zone) {
        self.zone = zone;
    }

    /// Whether a facility with `prefix` would reach across an end of the directory's zone.
    pub(super) fn crosses_zone(&self, prefix: Prefix) -> bool {
        self.extent(prefix).is_cut_by(self.zone)
    }

    /// A facility that reaches across an end of `zone`.
    pub(crate) fn across(&self, zone: Zone) -> Option<FacilityId> {
        let key_at = |end: u32| ((u128::from(end) << self.key_width.get()) >> Zone::BITS) as u64;
        let mut at_ends = [zone.start, zone.end].into_iter().flat_map(|end| self.find(key_at(end)));
        at_ends.find(|&id| self.extent(self.prefix(id)).is_cut_by(zone))
    }

    /// Moves each facility to the part whose zone contains it, in place of that part's own. No
    /// facility of any of them may cross a zone's end. O(facilities + the parts' indices).
    pub(crate) fn deal(&mut self, parts: &mut [&mut Self]) {
        let mut hands: Vec<_> = parts.iter_mut().map(|part| part.take(false)).collect();
        for (facility, prefix) in self.take_all() {
            let start = self.extent(prefix).start;
            hands[parts.partition_point(|part| part.zone.end <= start)].push((facility, prefix));
        }
        parts.iter_mut().zip(hands).for_each(|(part, hand)| part.fill(hand));
    }

    /// The inverse of [`Self::deal`].
    pub(crate) fn gather<'a>(&mut self, parts: impl Iterator<Item = &'a mut Self>)
    where
        F: 'a,
    {
        self.fill(parts.flat_map(|part| part.take(true)).collect());
    }

    /// The least zone that holds the keys of `prefix`.
    fn extent(&self, prefix: Prefix) -> Zone {
        let keys = 1 << self.key_width.get();
        let (start, end) = (u128::from(prefix.first_key), u128::from(prefix.last_key()) + 1);
        Zone {
            start: ((start << Zone::BITS) / keys) as u32,
            end: (end << Zone::BITS).div_ceil(keys) as u32,
        }
    }

    fn take_all(&mut self) -> Vec<(F, Prefix)> {
        let empty = Self { zone: self.zone, ..Self::new(self.key_width) };
        core::mem::replace(self, empty).facilities
    }

    /// Empties the directory, and returns the facilities that were inside its zone, or outside.
    fn take(&mut self, inside: bool) -> Vec<(F, Prefix)> {
        let mut facilities = self.take_all();
        facilities.retain(|&(_, prefix)| self.zone.contains(self.extent(prefix)) == inside);
        facilities
    }

    /// Gives an empty directory `facilities`, which own each key once.
    fn fill(&mut self, mut facilities: Vec<(F, Prefix)>) {
        facilities.shrink_to_fit();
        self.shift = facilities.iter().map(|(_, prefix)| prefix.span.get()).fold(63, u32::min);
        self.index = alloc::vec![FacilityId(0); 1 << (self.key_width.get() - self.shift)];
        self.facilities = facilities;
        (0..self.len()).for_each(|id| self.point_index_at(FacilityId(id as u32)));
    }
}
