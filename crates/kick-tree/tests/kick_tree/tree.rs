use std::collections::BTreeMap;

use rand::{Rng, RngExt, SeedableRng};
use rand_chacha::ChaCha8Rng;
use succinct_hash_kick_tree::{Depth, DepthCap, Full, KickTree, Schedule};

fn schedule(kind: u8, slots: usize, k: u32) -> Schedule {
    let halving: Vec<_> = (0..k).map(|depth| 64 >> depth).collect();
    let cap = DepthCap::paper(slots, k).unwrap();
    match kind % 3 {
        0 => Schedule::paper(slots, k).unwrap(),
        1 => Schedule::practical(slots, k).unwrap(),
        _ => Schedule::from_sizes(slots, &halving).unwrap().with_depth_cap(cap),
    }
}

/// The paper's definition, by scanning.
fn saturated(tree: &KickTree<u32>, preferred: usize, depth: Depth) -> bool {
    let mut bin = tree.schedule().bin(preferred, depth);
    bin.all(|slot| tree.depth(slot).is_some_and(|there| there >= depth))
}

/// Each ball's hash, slot and depth.
type Model = BTreeMap<u32, (u64, usize, Depth)>;

fn assert_matches(tree: &KickTree<u32>, model: &Model) {
    assert_eq!((tree.len(), tree.iter().count()), (model.len(), model.len()));
    for (ball, &(hash, slot, depth)) in model {
        assert_eq!((tree.get(slot), tree.depth(slot)), (Some(ball), Some(depth)));
        assert!(tree.schedule().bin(tree.preferred_slot(hash), depth).contains(&slot));
    }
}

fn insert(tree: &mut KickTree<u32>, model: &mut Model, hash: u64, ball: u32) {
    let (preferred, k) = (tree.preferred_slot(hash), tree.schedule().leaf_depth().0);
    let open = (0..=k).map(Depth).take_while(|&depth| {
        assert_eq!(tree.is_saturated(preferred, depth), saturated(tree, preferred, depth));
        !saturated(tree, preferred, depth)
    });
    let Some(depth) = open.last().map(|deepest| deepest.min(tree.depth_cap(hash))) else {
        assert_eq!(model.len(), tree.schedule().slots());
        assert_eq!(tree.insert(hash, ball), Err(Full(ball)));
        return;
    };
    model.insert(ball, (hash, usize::MAX, depth));
    let mut moves = 0;
    let placement = tree.insert_tracked(hash, ball, |moved, slot| {
        model.get_mut(moved).unwrap().1 = slot;
        moves += 1;
    });
    let placement = placement.unwrap();
    assert_eq!((placement.depth, placement.moves), (depth, moves));
    assert!(moves <= u32::from(k) + 1);
    assert_eq!(tree.find(hash, |&there| there == ball), Some(placement.slot));
}

#[test]
fn every_insertion_follows_the_paper_up_to_the_last_free_slot() {
    fn property(kind: u8, slots: u8, k: u8, skew: u8, seed: u64) {
        let (slots, mut rng) = (usize::from(slots), ChaCha8Rng::seed_from_u64(seed));
        let mut tree = KickTree::new(schedule(kind, slots, u32::from(k % 8)));
        let mut model = Model::new();
        // Half the runs crowd the balls into part of the tree, or onto one hash.
        let mask = [u64::MAX, u64::MAX, u64::MAX >> 3, 0][usize::from(skew % 4)];
        for ball in 0..3 * slots as u32 + 2 {
            if ball as usize > slots && rng.random_bool(0.9) {
                let slot = rng.random_range(0..=slots);
                if let Some(removed) = tree.remove(slot) {
                    assert_eq!(model.remove(&removed).unwrap().1, slot);
                }
            }
            insert(&mut tree, &mut model, rng.next_u64() & mask, ball);
            assert_matches(&tree, &model);
        }
    }
    crate::check(property as fn(_, _, _, _, _));
}

#[test]
fn a_build_moves_each_ball_once_and_goes_as_deep_as_it_can() {
    fn property(kind: u8, spare: u8, k: u8, hashes: Vec<u64>) {
        let schedule = schedule(kind, hashes.len() + usize::from(spare % 3), u32::from(k % 8));
        let tree = KickTree::build(schedule, hashes.iter().copied().zip(0..)).unwrap();
        assert_eq!(tree.report().moves, hashes.len() as u64);
        let mut model = Model::new();
        for (&hash, ball) in hashes.iter().zip(0..) {
            let slot = tree.find(hash, |&there| there == ball).unwrap();
            let depth = tree.depth(slot).unwrap();
            assert!(depth <= tree.depth_cap(hash));
            for deeper in depth.0 + 1..=tree.depth_cap(hash).0 {
                assert!(saturated(&tree, tree.preferred_slot(hash), Depth(deeper)));
            }
            model.insert(ball, (hash, slot, depth));
        }
        assert_matches(&tree, &model);
    }
    crate::check(property as fn(_, _, _, _));
}

#[test]
fn a_build_returns_every_ball_if_there_are_too_many() {
    let balls = vec![(1, 'a'), (2, 'b')];
    assert_eq!(KickTree::build(schedule(1, 1, 1), balls.clone()).unwrap_err(), Full(balls));
}

#[test]
fn the_report_measures_positions() {
    let mut tree = KickTree::new(Schedule::from_sizes(8, &[2]).unwrap());
    assert_eq!(tree.report().mean_probe_complexity, 0.0);
    for _ in 0..4 {
        tree.insert(u64::MAX, ()).unwrap();
    }
    // Slots 6 and 7 fill the leaf; slots 0 and 1 come next in the probe sequence.
    let report = tree.report();
    assert_eq!((report.insertions, report.moves, report.balls_at_depth), (4, 4, vec![2, 2]));
    assert!((report.mean_probe_complexity - (1.0 + 24_f64.log2() / 4.0)).abs() < 1e-4);
}

#[test]
fn each_of_the_first_kicks_lowers_the_probe_complexity_of_a_full_tree() {
    let (n, mut rng) = (1 << 14, ChaCha8Rng::seed_from_u64(2));
    let bits = [0, 1, 2, 3].map(|k| {
        let balls = (0..n).map(|_| (rng.next_u64(), ()));
        let mut tree = KickTree::build(schedule(1, n, k), balls).unwrap();
        for _ in 0..3 * n {
            tree.remove(rng.random_range(0..n)).unwrap();
            tree.insert(rng.next_u64(), ()).unwrap();
        }
        tree.report().mean_probe_complexity
    });
    assert!(bits.is_sorted_by(|fewer, more| fewer - more > 0.2), "{bits:?}");
}
