//! The insertion rule of section 3.1, over any storage of balls.

use core::fmt;

/// A level of the tree. The root bin, which holds every slot, has depth 0.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Depth(pub u8);

impl Depth {
    /// The depth of the bin that holds every slot.
    pub const ROOT: Self = Self(0);
}

/// What a bin can offer a ball of its own depth.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Room<Slot> {
    /// A free slot.
    Free(Slot),
    /// No free slot, but this one holds a ball of the given, shallower depth.
    Kick(Slot, Depth),
    /// No free slot, and every ball is at least as deep as the bin.
    Saturated,
}

/// Slots grouped into a tree of bins: the storage that [`place`] works on.
pub trait Bins {
    /// A ball outside any slot. It knows its path from the root to a leaf.
    type Ball;
    /// A place for one ball.
    type Slot: Copy;

    /// The paper's s(x): the deepest level that `ball` may use.
    fn depth_cap(&self, ball: &Self::Ball) -> Depth;

    /// What the bin at `depth` on the path of `ball` can offer it.
    fn room(&self, ball: &Self::Ball, depth: Depth) -> Room<Self::Slot>;

    /// Lifts the ball out of an occupied slot, which is filled next.
    fn take(&mut self, slot: Self::Slot) -> Self::Ball;

    /// Puts `ball` in a free slot of its bin at `depth`.
    fn put(&mut self, ball: Self::Ball, depth: Depth, slot: Self::Slot);
}

/// Where [`place`] put a ball, and what that cost.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Placement<Slot> {
    /// The new ball's slot.
    pub slot: Slot,
    /// The new ball's depth.
    pub depth: Depth,
    /// The balls put in a slot, the new one included: at most `depth + 1`.
    pub moves: u32,
}

/// No slot is free. Holds the ball, which was not placed.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Full<Ball>(pub Ball);

impl<Ball> fmt::Display for Full<Ball> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str("every slot holds a ball")
    }
}

impl<Ball: fmt::Debug> core::error::Error for Full<Ball> {}

/// Inserts `ball` as deep as its cap allows without passing a saturated bin, and kicks at most one
/// ball of each shallower depth. O(k) calls to `bins`.
///
/// # Errors
/// [`Full`] if no slot is free. Nothing has moved.
///
/// # Panics
/// If `bins` contradicts itself: a bin that had room has none although nothing entered it.
#[inline(always)]
pub fn place<B: Bins>(bins: &mut B, ball: B::Ball) -> Result<Placement<B::Slot>, Full<B::Ball>> {
    let (mut depth, mut room) = (Depth::ROOT, bins.room(&ball, Depth::ROOT));
    let Room::Free(mut slot) = room else {
        return Err(Full(ball));
    };
    let cap = bins.depth_cap(&ball);
    while depth < cap {
        let deeper = Depth(depth.0 + 1);
        match bins.room(&ball, deeper) {
            Room::Saturated => break,
            offer @ (Room::Free(offered) | Room::Kick(offered, _)) => {
                (depth, room, slot) = (deeper, offer, offered);
            }
        }
    }

    // A kicked ball keeps its depth. Its bin lies on the new ball's path, so it is not saturated.
    let mut placement = Placement { slot, depth, moves: 1 };
    let mut ball = ball;
    loop {
        match room {
            Room::Free(slot) => {
                bins.put(ball, depth, slot);
                return Ok(placement);
            }
            Room::Kick(slot, shallower) => {
                let kicked = bins.take(slot);
                bins.put(ball, depth, slot);
                (ball, depth) = (kicked, shallower);
                placement.moves += 1;
                room = bins.room(&ball, depth);
            }
            Room::Saturated => panic!("a bin on the insertion's path became saturated"),
        }
    }
}
