//! The random depth cap s(x) of section 3.1.

use crate::fixed::{self, ONE};
use crate::{Depth, Schedule, ScheduleError};

/// The distribution of the paper's s(x): the deepest level that a ball may use.
///
/// Holding a few balls back from each level keeps that level's bins from saturating, which is what
/// bounds the expected cost of *every* insertion, and not only the average over the balls.
///
/// ```
/// use succinct_hash_kick_tree::{Depth, DepthCap};
///
/// // log n = 16, so one ball in 256 stays at the root. log log n = 4, so one in 16 stays above depth 2.
/// let cap = DepthCap::paper(1 << 16, 2)?;
/// assert_eq!(cap.chance_below(Depth(1)), 1.0 / 256.0);
/// assert_eq!([0, 300, 60_000].map(|bits| cap.draw(bits)), [Depth(0), Depth(1), Depth(2)]);
/// # Ok::<(), succinct_hash_kick_tree::ScheduleError>(())
/// ```
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct DepthCap {
    /// Entry i is the greatest draw that stays above depth i + 1. Ascending.
    last_draw_above: [u16; Schedule::MAX_KICKS as usize],
    /// The levels down to this one are open to every ball.
    open_to_all: Depth,
}

impl DepthCap {
    /// The paper's cap for a tree of `slots` slots and depth `k`: `Pr[s(x) < i] = 1 / (log^(i) n)²`.
    /// Once the iterated logarithm has fallen to 1, no ball goes deeper. O(k).
    ///
    /// # Errors
    /// If `k` exceeds [`Schedule::MAX_KICKS`].
    pub fn paper(slots: usize, k: u32) -> Result<Self, ScheduleError> {
        let mut cap = Self::greedy(k)?;
        cap.open_to_all = Depth::ROOT;
        let levels = cap.last_draw_above.iter_mut().take(k as usize);
        for (last_draw, log) in levels.zip(fixed::iterated_logs(slots)) {
            let draws = (ONE * ONE) << u16::BITS;
            *last_draw = (draws / (log * log) - 1) as u16;
        }
        Ok(cap)
    }

    /// No cap: every ball may go to depth `k`. O(1).
    ///
    /// # Errors
    /// If `k` exceeds [`Schedule::MAX_KICKS`].
    pub fn greedy(k: u32) -> Result<Self, ScheduleError> {
        let open_to_all = Schedule::checked_depth(k)?;
        Ok(Self { last_draw_above: [u16::MAX; _], open_to_all })
    }

    /// The cap of a ball, given 16 random bits that are independent of its preferred slot. O(k).
    #[inline]
    pub fn draw(&self, random: u16) -> Depth {
        let passed = self.last_draw_above.iter().filter(|&&last| random > last).count();
        self.open_to_all.max(Depth(passed as u8))
    }

    /// `Pr[s(x) < depth]`: the share of balls that may not go as deep as `depth`. O(1).
    pub fn chance_below(&self, depth: Depth) -> f64 {
        if depth <= self.open_to_all {
            return 0.0;
        }
        let last_draw = self.last_draw_above.get(usize::from(depth.0) - 1).unwrap_or(&u16::MAX);
        (f64::from(*last_draw) + 1.0) / 65_536.0
    }
}
