//! The kick tree against a list of each ball's slot and depth, and the paper's rule by scanning.

#![no_main]

use std::collections::BTreeMap;

use succinct_hash::kick_tree::{Depth, DepthCap, Full, KickTree, Schedule};
use succinct_hash_fuzz::Input;

/// Each ball's hash, slot and depth.
type Model = BTreeMap<u32, (u64, usize, Depth)>;

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    let input = &mut Input::new(bytes);
    let schedule = schedule(input);
    let hashes: Vec<u64> = input.run(schedule.slots() as u64 + 1).collect();
    let Ok(mut tree) = KickTree::build(schedule, hashes.iter().copied().zip(0..)) else {
        return assert!(hashes.len() > schedule.slots());
    };
    let found = |(slot, &ball)| (ball, (hashes[ball as usize], slot, tree.depth(slot).unwrap()));
    let mut model: Model = tree.iter().map(found).collect();
    assert_eq!(model.len(), hashes.len());

    let mut ball = hashes.len() as u32;
    while input.has_more() {
        if input.flag() {
            insert(&mut tree, &mut model, input.key(), ball);
            ball += 1;
        } else {
            let slot = input.int(0..=schedule.slots());
            let held = model.iter().find(|(_, place)| place.1 == slot).map(|(&ball, _)| ball);
            assert_eq!(tree.remove(slot), held);
            held.and_then(|ball| model.remove(&ball));
        }
        assert_eq!(tree.len(), model.len());
    }
    for (ball, &(hash, slot, depth)) in &model {
        assert_eq!((tree.get(slot), tree.depth(slot)), (Some(ball), Some(depth)));
        assert!(schedule.bin(tree.preferred_slot(hash), depth).contains(&slot));
        assert_eq!(tree.find(hash, |there| there == ball), Some(slot));
    }
    assert!(tree.report().mean_probe_complexity.is_finite());
});

fn schedule(input: &mut Input) -> Schedule {
    let (slots, k) = (input.int(0..=300), input.int(0..=Schedule::MAX_KICKS));
    let schedule = match input.int(0..=2_u8) {
        0 => Schedule::paper(slots, k),
        1 => Schedule::practical(slots, k),
        _ => {
            let mut sizes: Vec<usize> = (0..k).map(|_| 1 << input.int(0..=9_u32)).collect();
            sizes.sort_unstable_by(|a, b| b.cmp(a));
            Schedule::from_sizes(slots, &sizes)
        }
    };
    let cap = DepthCap::paper(slots, input.int(0..=Schedule::MAX_KICKS)).unwrap();
    if input.flag() { schedule.unwrap().with_depth_cap(cap) } else { schedule.unwrap() }
}

fn insert(tree: &mut KickTree<u32>, model: &mut Model, hash: u64, ball: u32) {
    let (preferred, k) = (tree.preferred_slot(hash), tree.schedule().leaf_depth().0);
    let open = (0..=k).map(Depth).take_while(|&depth| {
        let mut bin = tree.schedule().bin(preferred, depth);
        let saturated = bin.all(|slot| tree.depth(slot).is_some_and(|there| there >= depth));
        assert_eq!(tree.is_saturated(preferred, depth), saturated);
        !saturated
    });
    let Some(depth) = open.last().map(|deepest| deepest.min(tree.depth_cap(hash))) else {
        assert_eq!(model.len(), tree.schedule().slots());
        return assert_eq!(tree.insert(hash, ball), Err(Full(ball)));
    };
    model.insert(ball, (hash, usize::MAX, depth));
    let moved = |ball: &u32, slot| model.get_mut(ball).unwrap().1 = slot;
    let placement = tree.insert_tracked(hash, ball, moved).unwrap();
    assert_eq!((placement.slot, placement.depth), (model[&ball].1, depth));
    assert!(placement.moves <= u32::from(depth.0) + 1);
}
