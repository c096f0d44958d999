use std::collections::BTreeMap;

use succinct_hash_families::*;

use crate::{check, unevenness};

const KEYS: u64 = 40_000;

fn owners(ring: &Ring<u32>) -> Vec<u32> {
    (0..KEYS).map(|key| *ring.server(&key).unwrap()).collect()
}

/// The share of keys that moved, all of which must have gone to `server`.
fn share_taken<S: PartialEq>(before: &[S], after: &[S], server: S) -> f64 {
    let moved = before.iter().zip(after).filter(|(before, after)| before != after);
    assert!(moved.clone().all(|(_, after)| *after == server));
    moved.count() as f64 / KEYS as f64
}

#[test]
fn a_new_server_takes_its_share_and_no_other_key_moves() {
    for n in [2, 5, 30] {
        let mut ring = Ring::from_servers((1..n).map(|server| (server, 1)), 1).unwrap();
        let before = owners(&ring);
        ring.join(0, 1).unwrap();
        let share = share_taken(&before, &owners(&ring), 0) * f64::from(n);
        assert!((0.8..1.2).contains(&share), "{n}: {share}");
        assert_eq!(ring.leave(&0), Some(1));
        assert_eq!(owners(&ring), before);
    }
}

#[test]
fn shares_follow_weights() {
    let mut ring = Ring::from_servers([(0, 2), (1, 2), (2, 4)], 1).unwrap();
    let before = owners(&ring);
    assert_eq!(ring.join(1, 10), Ok(Some(2)));
    let after = owners(&ring);
    assert!(share_taken(&before, &after, 1) > 0.3);
    for (server, weight) in ring.servers() {
        let share = after.iter().filter(|&owner| owner == server).count() as f64 / KEYS as f64;
        assert!((0.88..1.12).contains(&(share * 16.0 / f64::from(weight))), "{server}: {share}");
    }
}

#[test]
fn a_ring_forgets_its_history() {
    fn property(steps: Vec<(u8, u8)>) {
        let (mut ring, mut model) = (Ring::with_seed(1), BTreeMap::new());
        for (server, weight) in steps.into_iter().take(12).map(|(s, w)| (s % 5, u32::from(w % 3))) {
            match weight {
                0 => assert_eq!(ring.leave(&server), model.remove(&server)),
                _ => assert_eq!(ring.join(server, weight), Ok(model.insert(server, weight))),
            }
            assert_eq!(ring.weight(&server), model.get(&server).copied());
            assert_eq!(ring, Ring::from_servers(model.clone(), 1).unwrap());
        }
    }
    check(property as fn(_));
}

#[test]
fn replicas_are_the_heirs_in_order() {
    let full = Ring::from_servers((0..6).map(|server| (server, 1)), 1).unwrap();
    for key in 0..20 {
        let mut ring = full.clone();
        for heir in full.replicas(&key) {
            assert_eq!(ring.server(&key), Some(heir));
            ring.leave(heir);
        }
        assert_eq!((ring.server(&key), ring.replicas(&key).count()), (None, 0));
    }
}

#[test]
fn a_bad_weight_changes_nothing() {
    let mut ring = Ring::from_servers([("ash", 1)], 1).unwrap();
    let before = ring.clone();
    for weight in [0, MAX_WEIGHT + 1, u32::MAX] {
        assert_eq!(ring.join("ash", weight), Err(Error::Weight { weight }));
        assert_eq!(Ring::from_servers([("ash", weight)], 1), Err(Error::Weight { weight }));
    }
    assert_eq!(ring, before);
}

#[test]
fn a_new_bin_takes_its_share_and_no_other_key_jumps() {
    let jump = JumpHash::from_seed(1);
    let owners = |bins| (0..KEYS).map(|key| jump.bin(&key, bins)).collect::<Vec<_>>();
    for n in [2, 3, 10, 40] {
        let share = share_taken(&owners(n - 1), &owners(n), n - 1) * n as f64;
        assert!((0.9..1.1).contains(&share), "{n}: {share}");
    }
    assert!(unevenness(1000, owners(1000).into_iter()) < 1.2);
}

#[test]
fn jump_hash_agrees_with_other_implementations() {
    for (key, bins, bin) in [(1, 1, 0), (42, 57, 43), (0xdead_10cc, 666, 361), (256, 1024, 520)] {
        assert_eq!(jump_hash(key, bins), bin);
    }
}
