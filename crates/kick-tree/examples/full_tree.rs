//! Keeps a kick tree full while balls come and go, and prints what each kick depth costs.

use rand::{Rng, RngExt, SeedableRng};
use rand_chacha::ChaCha8Rng;
use succinct_hash_kick_tree::{Depth, KickTree, Schedule};

const SLOTS: usize = 100_000;
const UPDATES: usize = 4 * SLOTS;

fn main() -> Result<(), Box<dyn std::error::Error>> {
    let mut rng = ChaCha8Rng::seed_from_u64(1);
    println!("{SLOTS} slots, all full; {UPDATES} times a random ball leaves and a new one comes");
    println!("k  mean moves  most moves  probe complexity  bin sizes");
    for k in 0..=4 {
        let schedule = Schedule::practical(SLOTS, k)?;
        let mut tree = KickTree::build(schedule, (0..SLOTS).map(|_| (rng.next_u64(), ())))?;
        let (mut moves, mut most) = (0, 0);
        for _ in 0..UPDATES {
            tree.remove(rng.random_range(0..SLOTS));
            let placement = tree.insert(rng.next_u64(), ())?;
            moves += placement.moves;
            most = most.max(placement.moves);
        }
        let mean = f64::from(moves) / UPDATES as f64;
        let bits = tree.report().mean_probe_complexity;
        let sizes: Vec<_> =
            (0..=k as u8).map(|depth| schedule.bin(0, Depth(depth)).len()).collect();
        println!("{k}  {mean:10.2}  {most:10}  {bits:11.2} bits  {sizes:?}");
    }
    Ok(())
}
