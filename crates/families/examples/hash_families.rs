//! Shows what a random family buys, shuffles a range in constant space, and adds a server to a ring.

use succinct_hash_families::*;

/// The fullest of 1,000 bins after hashing 1,000 multiples of `step`.
fn fullest<F: HashFamily<Key = u64>>(step: u64) -> usize {
    let hash = F::from_seed(42);
    let mut loads = [0; 1000];
    (0..1000).for_each(|i| loads[hash.bin(&(i * step), 1000)] += 1);
    loads.into_iter().fold(0, usize::max)
}

fn row<F: HashFamily<Key = u64>>(name: &str) {
    let [a, b, c] = [1, 1000, 832_040].map(fullest::<F>);
    println!("{name:<20}{a:>6}{b:>10}{c:>12}");
}

fn main() -> Result<(), Error> {
    println!("The fullest of 1,000 bins, for 1,000 keys");
    println!("{:<20}{:>6}{:>10}{:>12}", "", "i", "1000 i", "832040 i");
    row::<Division>("division");
    row::<Knuth>("Knuth");
    row::<MultiplyShift>("multiply-shift");
    row::<CarterWegman>("Carter-Wegman");
    row::<Polynomial>("5-independent");
    row::<SimpleTabulation>("simple tabulation");

    let shuffle: RangePermutation = RangePermutation::new(1_000_000_000_000, 42)?;
    let first: Vec<u64> = shuffle.iter().take(3).collect();
    println!("\nA shuffle of 0..10^12 starts {first:?}");
    println!("and has 0 at position {}.", shuffle.invert(0));

    let before = Ring::from_servers([("ash", 1), ("birch", 1), ("cedar", 2)], 42)?;
    let mut after = before.clone();
    after.join("elm", 1)?;
    let moved = (0..100_000u64).filter(|key| before.server(key) != after.server(key)).count();
    println!("\nA server with a fifth of the weight joins a ring: {moved} of 100000 keys move.");
    Ok(())
}
