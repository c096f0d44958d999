//! How many cubbies each tier has: the distribution invariant of section 5.2.

use core::ops::RangeInclusive;

use super::geometry::{Geometry, MAX_TIERS};

/// The cubbies of one facility. They lie side by side, largest first, so the tail comes last.
///
/// Tier j has at most 3 t_j cubbies, and at least t_j / 2 if there is any larger cubby. The tail's
/// tier follows the number of entries, so its count is not stored.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) struct Tiers {
    pub geometry: Geometry,
    /// The slots of the main cubby.
    pub main: u32,
    counts: [u32; MAX_TIERS],
    /// The number of entries when the main cubby was last built.
    built_at: u32,
}

/// Which way a facility is going, so that a rebuild leaves it the most room that way.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Trend {
    Growing,
    Shrinking,
}

impl Tiers {
    /// One cubby and nothing else.
    pub fn single(geometry: Geometry, slots: u32) -> Self {
        Self { geometry, main: slots, counts: [0; MAX_TIERS], built_at: 0 }
    }

    /// Cubbies for `len` entries, all built anew.
    pub fn fresh(geometry: Geometry, len: u32, trend: Trend) -> Self {
        let mut tiers = Self { geometry, main: 0, counts: [0; MAX_TIERS], built_at: len };
        let mut left = len.div_ceil(geometry.cubby_slots(0));
        for tier in 0..geometry.tiers() {
            let target = tiers.target(tier);
            if tier + 1 < geometry.tiers() {
                let larger = (left / target).saturating_sub(1);
                tiers.counts[tier] = left - larger * target;
                left = larger;
            } else {
                tiers.counts[tier] = left.min(match trend {
                    Trend::Growing => target / 2 + target / 8 + 1,
                    Trend::Shrinking => 2 * target,
                });
                tiers.main = (left - tiers.counts[tier]) * geometry.cubby_slots(tier);
            }
        }
        tiers.counts[0] = 0;
        tiers
    }

    /// The cubbies for `len` entries, which is just outside [`Self::lens`], and the number of
    /// leading slots whose cubbies stay as they are.
    pub fn rebalanced(mut self, len: u32) -> (Self, u32) {
        let before = self;
        for tier in 0..self.geometry.tiers() {
            let (count, allowed) = (self.count(tier, len), self.allowed(tier));
            if allowed.contains(&count) {
                return (self, self.start(tier.max(1) - 1).min(before.start(tier.max(1) - 1)));
            }
            let trend = if count > *allowed.end() { Trend::Growing } else { Trend::Shrinking };
            if tier + 1 == self.geometry.tiers() {
                return (Self::fresh(self.geometry, len, trend), 0);
            }
            // t_j cubbies of this tier are one of the next.
            let step = if trend == Trend::Growing { 1 } else { -1 };
            self.counts[tier + 1] = self.counts[tier + 1].wrapping_add_signed(step);
            if tier > 0 {
                self.counts[tier] = count.wrapping_add_signed(-step * self.target(tier) as i32);
            }
        }
        unreachable!("the last tier returns")
    }

    pub fn target(&self, tier: usize) -> u32 {
        self.geometry.target(tier, self.built_at)
    }

    pub fn count(&self, tier: usize, len: u32) -> u32 {
        match tier {
            0 => (len - self.start(0)).div_ceil(self.geometry.cubby_slots(0)),
            _ => self.counts[tier],
        }
    }

    /// The first slot of `tier`.
    #[inline]
    pub fn start(&self, tier: usize) -> u32 {
        let larger = tier + 1..self.geometry.tiers();
        self.main + larger.map(|j| self.counts[j] * self.geometry.cubby_slots(j)).sum::<u32>()
    }

    /// The numbers of entries that need no rebuild.
    pub fn lens(&self) -> RangeInclusive<u32> {
        let (counts, slots) = (self.allowed(0), self.geometry.cubby_slots(0));
        let fewest = (counts.start() * slots).saturating_sub(slots - 1);
        self.start(0) + fewest..=self.start(0) + counts.end() * slots
    }

    /// The cubbies between the main one and the tail's tier: their first slots and sizes.
    pub fn middle(&self) -> impl Iterator<Item = (u32, u32)> + use<> {
        let tiers = *self;
        (1..self.geometry.tiers()).rev().flat_map(move |tier| {
            let (start, slots) = (tiers.start(tier), tiers.geometry.cubby_slots(tier));
            (0..tiers.counts[tier]).map(move |cubby| (start + cubby * slots, slots))
        })
    }

    fn allowed(&self, tier: usize) -> RangeInclusive<u32> {
        let target = self.target(tier);
        (if self.start(tier) > 0 { target.div_ceil(2) } else { 0 })..=3 * target
    }
}
