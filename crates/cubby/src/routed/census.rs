//! Counting what a facility or a cubby holds.

use alloc::{vec, vec::Vec};

use super::router::Router;
use super::routers::Routers;
use super::{Facility, Slots};

/// One tier of a facility, as [`Facility::tiers`] reports it.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Tier {
    /// The slots in each cubby.
    pub cubby_slots: usize,
    /// The paper's t_j. The tier has at most three times as many cubbies, and at least half as many
    /// if there is a larger cubby. For the main cubby it is 1.
    pub target: usize,
    /// The keys that the routers place in each cubby. The first tier's last cubby is the tail.
    pub keys: Vec<usize>,
}

impl<S: Slots, R: Router> Facility<S, R> {
    /// The tiers from the tail's up, and last the main cubby if there is one. O(len + homes).
    pub fn tiers(&self) -> Vec<Tier> {
        let tiers = self.routers.layout.tiers;
        let tier = |start: u32, slots: u32, target: u32, count: u32| {
            let mut keys = vec![0; count as usize];
            self.routers.for_each(|ball| {
                let cubby = ball.slot.checked_sub(start).map(|offset| (offset / slots) as usize);
                if let Some(keys) = cubby.and_then(|cubby| keys.get_mut(cubby)) {
                    *keys += 1;
                }
            });
            Tier { cubby_slots: slots as usize, target: target as usize, keys }
        };
        let lower = (0..tiers.geometry.tiers()).map(|j| {
            let count = tiers.count(j, self.len() as u32);
            tier(tiers.start(j), tiers.geometry.cubby_slots(j), tiers.target(j), count)
        });
        lower.chain((tiers.main > 0).then(|| tier(0, tiers.main, 1, 1))).collect()
    }

    /// How many keys are at each depth from 0 to k. The tail's tier has only depth 0. O(len + homes).
    pub fn depths(&self) -> Vec<usize> {
        self.routers.depths()
    }
}

impl<R: Router> Routers<R> {
    pub(super) fn depths(&self) -> Vec<usize> {
        let layout = self.layout;
        let mut depths = vec![0; layout.tiers.geometry.kick_depth() as usize + 1];
        self.for_each(|ball| {
            let tree = layout.tree_of(ball.slot);
            let depth = tree.map_or(0, |tree| tree.depth_of(layout.home(ball.hash), ball.slot).0);
            depths[usize::from(depth)] += 1;
        });
        depths
    }
}
