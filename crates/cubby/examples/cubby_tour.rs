//! Fills a cubby to its last slot for each k, then grows and shrinks a facility of three tiers.

use succinct_hash_cubby::routed::{Cubby, Facility, Geometry};
use succinct_hash_families::{KeyWidth, Mixer, Permutation};

const SLOTS: u64 = 1 << 14;

fn main() -> Result<(), Box<dyn std::error::Error>> {
    let mixer = Mixer::from_seed(KeyWidth::FULL, 1);
    let hash = |key| mixer.permute(key);

    println!("A full cubby of {SLOTS} slots, after each key was replaced once:");
    println!("k  moves an insertion  most  bits a key beside the slots  keys by depth");
    for k in 0..=Geometry::MAX_KICK_DEPTH {
        let mut cubby: Cubby<u64> = Cubby::new(Geometry::with_kick_depth(k)?, SLOTS as usize)?;
        for key in 0..SLOTS {
            cubby.insert(hash(key), key)?;
        }
        assert!(cubby.insert(hash(SLOTS), SLOTS).is_err(), "a full cubby refuses");
        let (mut moves, mut most) = (0, 0);
        for key in 0..SLOTS {
            cubby.remove(hash(key), |&held| held == key);
            let moved = cubby.insert(hash(SLOTS + key), SLOTS + key)?;
            (moves, most) = (moves + moved, most.max(moved));
        }
        let [mean, bits] = [moves, 8 * cubby.router_bytes()].map(|sum| sum as f64 / SLOTS as f64);
        println!("{k}  {mean:>18.2}  {most:>4}  {bits:>27.2}  {:?}", cubby.depths());
    }

    println!("\nA facility, as cubbies x slots from the tail's tier up:");
    let geometry = Geometry::default().with_tiers(&[16, 128])?.with_share(5)?;
    let mut facility: Facility<Vec<u64>> = Facility::new(geometry, SLOTS.ilog2(), Vec::new());
    for len in [100, 1_000, 10_000, 16_000, 5_000, 50] {
        for key in facility.len() as u64..len {
            facility.insert(hash(key), key)?;
        }
        for key in len..facility.len() as u64 {
            facility.remove(hash(key), |&held| held == key);
        }
        let tiers = facility.tiers();
        let shape: Vec<_> = tiers
            .iter()
            .map(|tier| format!("{} x {}", tier.keys.len(), tier.cubby_slots))
            .collect();
        let tail = tiers[0].keys.last().unwrap_or(&0);
        println!("{len:>6} entries: {}; {tail} in the tail", shape.join(", "));
    }
    Ok(())
}
