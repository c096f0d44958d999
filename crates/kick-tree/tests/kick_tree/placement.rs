use succinct_hash_kick_tree::{Bins, Depth, Full, Room, place};

/// Eight slots in bins of 8, 4 and 2, searched by scanning.
struct Scanned([Option<(Ball, Depth)>; 8]);

#[derive(Clone, Copy, Debug, PartialEq)]
struct Ball {
    preferred: usize,
    cap: u8,
}

impl Bins for Scanned {
    type Ball = Ball;
    type Slot = usize;

    fn depth_cap(&self, ball: &Ball) -> Depth {
        Depth(ball.cap)
    }

    fn room(&self, ball: &Ball, depth: Depth) -> Room<usize> {
        let size = 8 >> depth.0;
        let mut bin = (0..8).filter(|slot| slot / size == ball.preferred / size);
        let free = bin.clone().find(|&slot| self.0[slot].is_none()).map(Room::Free);
        let kick = bin.find_map(|slot| {
            self.0[slot].filter(|there| there.1 < depth).map(|there| Room::Kick(slot, there.1))
        });
        free.or(kick).unwrap_or(Room::Saturated)
    }

    fn take(&mut self, slot: usize) -> Ball {
        self.0[slot].take().unwrap().0
    }

    fn put(&mut self, ball: Ball, depth: Depth, slot: usize) {
        assert_eq!(self.0[slot].replace((ball, depth)), None);
    }
}

fn insert(bins: &mut Scanned, preferred: usize, cap: u8) -> (usize, u8, u32) {
    let placement = place(bins, Ball { preferred, cap }).unwrap();
    (placement.slot, placement.depth.0, placement.moves)
}

#[test]
fn a_chain_kicks_one_ball_of_each_shallower_depth() {
    let mut bins = Scanned([None; 8]);
    for cap in [1, 1, 1, 0] {
        insert(&mut bins, 0, cap);
    }
    assert_eq!(insert(&mut bins, 0, 2), (0, 2, 3));
    let depths = bins.0.map(|slot| slot.map(|(_, depth)| depth.0));
    assert_eq!(depths[..6], [Some(2), Some(1), Some(1), Some(1), Some(0), None]);
}

#[test]
fn a_saturated_bin_shields_the_unsaturated_bins_below_it() {
    let mut bins = Scanned([None; 8]);
    for _ in 0..4 {
        insert(&mut bins, 0, 1);
    }
    assert_eq!(insert(&mut bins, 0, 2), (4, 0, 1));
}

#[test]
fn a_full_tree_returns_the_ball_although_it_could_kick() {
    let mut bins = Scanned([None; 8]);
    for preferred in 0..8 {
        insert(&mut bins, preferred, 0);
    }
    let (before, ball) = (bins.0, Ball { preferred: 3, cap: 2 });
    assert_eq!(place(&mut bins, ball), Err(Full(ball)));
    assert_eq!(bins.0, before);
}
