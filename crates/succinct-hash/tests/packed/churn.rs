//! The workload of section 3.2, which fills the routers of displaced keys to the brim.

use succinct_hash::PackedSet;

/// A chain of kicks must finish even if its own routes use up the router's headroom.
#[test]
fn a_full_table_survives_churn_at_every_kick_depth() {
    const KEYS: u64 = 10_000;
    for (depth, seed) in (0..=3).flat_map(|depth| (0..8).map(move |seed| (depth, seed))) {
        let mut set = PackedSet::<u64>::builder().seed(seed).kick_depth(depth).build().unwrap();
        (0..KEYS).for_each(|key| assert!(set.insert(key)));
        (0..2 * KEYS).for_each(|key| assert!(set.remove(key) && set.insert(key + KEYS)));
        assert!((2 * KEYS..3 * KEYS).all(|key| set.contains(key)));
    }
}
