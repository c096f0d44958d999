//! The shape of a kick tree: its bin sizes and its depth cap.

use core::fmt;
use core::ops::Range;

use crate::fixed::{self, ONE};
use crate::{Depth, DepthCap};

const LEVELS: usize = Schedule::MAX_KICKS as usize + 1;

/// The bin sizes s_0 ≥ s_1 ≥ … ≥ s_k of a kick tree, and its [`DepthCap`].
///
/// s_0 is the number of slots, which may be anything. The others are powers of two, so bins nest;
/// the last bin of a level may be cut short. A ball's *preferred slot* names its bin at each depth.
///
/// ```
/// use succinct_hash_kick_tree::{Depth, Schedule};
///
/// let schedule = Schedule::from_sizes(1_000, &[64, 4])?;
/// assert_eq!(schedule.bin(70, Depth(0)), 0..1_000);
/// assert_eq!(schedule.bin(70, Depth(1)), 64..128);
/// assert_eq!(schedule.bin(70, Depth(2)), 68..72);
/// assert_eq!(schedule.bin(999, Depth(1)), 960..1_000);
/// # Ok::<(), succinct_hash_kick_tree::ScheduleError>(())
/// ```
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Schedule {
    slots: usize,
    /// log2 of each level's bin size; the root's is rounded up. Zero below the leaves.
    bin_bits: [u8; LEVELS],
    leaf_depth: Depth,
    cap: DepthCap,
}

impl Schedule {
    /// The greatest k. log* n is at most 5 for any n that fits in memory.
    pub const MAX_KICKS: u32 = 7;

    /// The most slots: a root bin's size, rounded up to a power of two, must fit in a `usize`.
    pub const MAX_SLOTS: usize = 1 << (usize::BITS - 1);

    /// The paper's schedule: s_i is the power of two nearest to (log^(i) n)^6, but no larger than
    /// the bin above, with [`DepthCap::paper`]. Below 2^29 slots, s_1 is the whole tree. O(k).
    ///
    /// # Errors
    /// If `k` exceeds [`Self::MAX_KICKS`] or `slots` exceeds [`Self::MAX_SLOTS`].
    pub fn paper(slots: usize, k: u32) -> Result<Self, ScheduleError> {
        let mut schedule = Self::flat(slots, k)?;
        for (depth, log) in (1..=k as usize).zip(fixed::iterated_logs(slots)) {
            let bits = (6 * fixed::log2_fixed(log) + ONE / 2) / ONE;
            schedule.bin_bits[depth] = schedule.bin_bits[depth - 1].min(bits as u8);
        }
        Ok(schedule.with_depth_cap(DepthCap::paper(slots, k)?))
    }

    /// The bin sizes that minimise an estimate of the mean probe complexity when the tree is full
    /// and random balls come and go, with [`DepthCap::greedy`]. O(k log² n).
    ///
    /// A ball costs log2 s_k bits. If its bin at depth i turns it away, as Erlang's loss formula
    /// says happens to about 0.8 / √s_i of the balls, it costs log2(s_(i-1) / s_i) more.
    ///
    /// # Errors
    /// If `k` exceeds [`Self::MAX_KICKS`] or `slots` exceeds [`Self::MAX_SLOTS`].
    pub fn practical(slots: usize, k: u32) -> Result<Self, ScheduleError> {
        const WIDTHS: usize = usize::BITS as usize;
        let mut schedule = Self::flat(slots, k)?;
        let root = usize::from(schedule.bin_bits[0]);

        // cost[b]: the least expected bits from the current level down, if its bins have 2^b slots.
        let mut cost: [u64; WIDTHS] = core::array::from_fn(|bits| bits as u64 * ONE);
        let mut best_child = [[0; WIDTHS]; LEVELS];
        for depth in (0..k as usize).rev() {
            // Descending, so that the entries still to be read are those of the level below.
            for bits in (0..=root).rev() {
                let through = |child| cost[child] + LOSS[child] * (bits - child) as u64;
                let child = (0..=bits).min_by_key(|&child| through(child)).unwrap_or(bits);
                (cost[bits], best_child[depth][bits]) = (through(child), child as u8);
            }
        }
        for (depth, best) in best_child.iter().enumerate().take(k as usize) {
            schedule.bin_bits[depth + 1] = best[usize::from(schedule.bin_bits[depth])];
        }
        Ok(schedule)
    }

    /// A schedule whose bins at depths 1, 2, … have the given sizes, with [`DepthCap::greedy`].
    /// A size beyond `slots` means the whole tree. O(k).
    ///
    /// # Errors
    /// If a size is not a power of two or exceeds the one before, if there are more than
    /// [`Self::MAX_KICKS`] sizes, or if `slots` exceeds [`Self::MAX_SLOTS`].
    pub fn from_sizes(slots: usize, sizes: &[usize]) -> Result<Self, ScheduleError> {
        let mut schedule = Self::flat(slots, sizes.len().try_into().unwrap_or(u32::MAX))?;
        let mut parent = usize::MAX;
        for (depth, &size) in (1..).zip(sizes) {
            if !size.is_power_of_two() {
                return Err(ScheduleError::NotPowerOfTwo { size });
            }
            if size > parent {
                return Err(ScheduleError::LargerThanParent { size, parent });
            }
            schedule.bin_bits[depth] = schedule.bin_bits[0].min(size.ilog2() as u8);
            parent = size;
        }
        Ok(schedule)
    }

    /// The same bins under another depth cap. No ball goes below the leaves, whatever the cap. O(1).
    #[must_use]
    pub fn with_depth_cap(self, cap: DepthCap) -> Self {
        Self { cap, ..self }
    }

    fn flat(slots: usize, k: u32) -> Result<Self, ScheduleError> {
        let root =
            slots.checked_next_power_of_two().ok_or(ScheduleError::TooManySlots { slots })?;
        let mut bin_bits = [0; LEVELS];
        bin_bits[0] = root.ilog2() as u8;
        Ok(Self { slots, bin_bits, leaf_depth: Self::checked_depth(k)?, cap: DepthCap::greedy(k)? })
    }

    pub(crate) fn checked_depth(k: u32) -> Result<Depth, ScheduleError> {
        if k <= Self::MAX_KICKS { Ok(Depth(k as u8)) } else { Err(ScheduleError::TooDeep { k }) }
    }

    /// The number of slots, n. O(1).
    #[inline]
    pub fn slots(&self) -> usize {
        self.slots
    }

    /// The depth of the smallest bins, k. O(1).
    #[inline]
    pub fn leaf_depth(&self) -> Depth {
        self.leaf_depth
    }

    /// The distribution of s(x). O(1).
    #[inline]
    pub fn depth_cap(&self) -> &DepthCap {
        &self.cap
    }

    /// The bits that name a slot within a bin at `depth`: log2 s_i, rounded up. O(1).
    ///
    /// # Panics
    /// If `depth` is below the leaves.
    #[inline]
    #[track_caller]
    pub fn bin_bits(&self, depth: Depth) -> u32 {
        assert!(depth <= self.leaf_depth, "{depth:?} is below the leaves of the tree");
        self.bin_bits[usize::from(depth.0)].into()
    }

    /// The paper's g_i(x): the slots of the bin at `depth` around the slot `preferred`. O(1).
    ///
    /// # Panics
    /// If `depth` is below the leaves.
    #[inline]
    #[track_caller]
    pub fn bin(&self, preferred: usize, depth: Depth) -> Range<usize> {
        let size = 1 << self.bin_bits(depth);
        let start = preferred & !(size - 1);
        start..self.slots.min(start.saturating_add(size))
    }

    /// The bins on the path of a ball, from its leaf up to the root. Their slots, in this order,
    /// are the ball's probe sequence. O(1) a bin.
    pub fn path(&self, preferred: usize) -> impl Iterator<Item = Range<usize>> {
        (0..=self.leaf_depth.0).rev().map(move |depth| self.bin(preferred, Depth(depth)))
    }

    /// Where `slot` first comes in the probe sequence of a ball that prefers `preferred`, counting
    /// from 1; `None` if there is no such slot. O(k).
    pub fn probe_position(&self, preferred: usize, slot: usize) -> Option<usize> {
        let mut before = 0_usize;
        for bin in self.path(preferred) {
            if bin.contains(&slot) {
                return Some(before.saturating_add(slot - bin.start + 1));
            }
            before = before.saturating_add(bin.len());
        }
        None
    }
}

/// The share of balls that a bin of 2^b slots turns away when it is offered as many as it holds,
/// in fixed point: 1 / (√(πs / 2) + 2/3), which is within 5% of Erlang's formula.
const LOSS: [u64; usize::BITS as usize] = {
    const HALF_PI: u128 = (core::f64::consts::FRAC_PI_2 * (ONE * ONE) as f64) as u128;
    let (mut loss, mut bits) = ([0; _], 0);
    while bits < usize::BITS as usize {
        loss[bits] = ONE * ONE / ((HALF_PI << bits).isqrt() as u64 + 2 * ONE / 3);
        bits += 1;
    }
    loss
};

/// Why a [`Schedule`] or a [`DepthCap`] cannot be made.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum ScheduleError {
    /// The tree would be deeper than [`Schedule::MAX_KICKS`].
    TooDeep {
        /// The depth asked for.
        k: u32,
    },
    /// The tree would have more than [`Schedule::MAX_SLOTS`] slots.
    TooManySlots {
        /// The slots asked for.
        slots: usize,
    },
    /// A bin size is not a power of two.
    NotPowerOfTwo {
        /// That size.
        size: usize,
    },
    /// A bin is larger than the bin above it.
    LargerThanParent {
        /// The deeper bin's size.
        size: usize,
        /// The size of the bin above.
        parent: usize,
    },
}

impl fmt::Display for ScheduleError {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::TooDeep { k } => {
                write!(f, "kick depth {k} exceeds the limit of {}", Schedule::MAX_KICKS)
            }
            Self::TooManySlots { slots } => {
                write!(f, "{slots} slots exceed the limit of {}", Schedule::MAX_SLOTS)
            }
            Self::NotPowerOfTwo { size } => write!(f, "bin size {size} is not a power of two"),
            Self::LargerThanParent { size, parent } => {
                write!(f, "a bin of {size} slots does not fit in its parent of {parent}")
            }
        }
    }
}

impl core::error::Error for ScheduleError {}
