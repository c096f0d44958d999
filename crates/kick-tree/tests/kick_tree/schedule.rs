use succinct_hash_kick_tree::{Depth, DepthCap, Schedule};

fn bits(schedule: Schedule) -> Vec<u32> {
    (0..=schedule.leaf_depth().0).map(|depth| schedule.bin_bits(Depth(depth))).collect()
}

#[test]
fn the_papers_sizes_are_sixth_powers_of_iterated_logarithms() {
    // The logarithms of 2^16 are 16, 4, 2 and 1.
    assert_eq!(bits(Schedule::paper(1 << 16, 4).unwrap()), [16, 16, 12, 6, 0]);
}

#[test]
fn bins_nest_at_every_size() {
    for slots in (0..70).chain([1_000, 1 << 20, Schedule::MAX_SLOTS]) {
        for k in 0..=Schedule::MAX_KICKS {
            for schedule in [Schedule::paper(slots, k), Schedule::practical(slots, k)] {
                let schedule = schedule.unwrap();
                assert!(bits(schedule).is_sorted_by(|parent, child| parent >= child));
                assert_eq!(schedule.bin(slots / 2, Depth::ROOT), 0..slots);
            }
        }
    }
}

#[test]
fn a_position_is_the_first_in_the_probe_sequence() {
    let schedule = Schedule::from_sizes(45, &[16, 2]).unwrap();
    for preferred in 0..45 {
        for slot in 0..=45 {
            let walked = schedule.path(preferred).flatten().position(|probe| probe == slot);
            assert_eq!(schedule.probe_position(preferred, slot), walked.map(|at| at + 1));
        }
    }
}

#[test]
fn caps_are_drawn_with_the_papers_chances() {
    let cap = DepthCap::paper(1 << 16, 4).unwrap();
    for (depth, one_in) in [(1, 256), (2, 16), (3, 4), (4, 1), (5, 1)] {
        let held_back = (0..=u16::MAX).filter(|&bits| cap.draw(bits) < Depth(depth)).count();
        assert_eq!(held_back, 65_536 / one_in);
        assert_eq!(cap.chance_below(Depth(depth)), 1.0 / one_in as f64);
    }
    let greedy = DepthCap::greedy(3).unwrap();
    assert!((0..=u16::MAX).all(|bits| greedy.draw(bits) == Depth(3)));
}

#[test]
fn errors_name_the_cause() {
    let message = |result: Result<Schedule, _>| format!("{}", result.unwrap_err());
    assert_eq!(message(Schedule::practical(9, 8)), "kick depth 8 exceeds the limit of 7");
    assert_eq!(message(Schedule::from_sizes(9, &[0])), "bin size 0 is not a power of two");
    assert!(message(Schedule::from_sizes(99, &[4, 8])).contains("8 slots does not fit"));
    assert!(message(Schedule::paper(usize::MAX, 1)).contains("slots exceed the limit"));
}
