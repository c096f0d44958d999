//! Keeps counters of very different sizes in a mini-array, each in the bits that it needs.

use succinct_hash_bits::{BitStr, BitString, MiniArrayBuf, ValueTooLong, Width};

const COUNTERS: usize = 100_000;

fn count(counters: &MiniArrayBuf, index: usize) -> u64 {
    counters.get(index).and_then(BitStr::to_u64).unwrap_or(0)
}

fn main() -> Result<(), ValueTooLong> {
    let mut counters = MiniArrayBuf::new();
    for _ in 0..COUNTERS {
        counters.push(&BitString::from(0))?;
    }
    // Zipf's law, as for words or page views: the item of rank r is seen 1 / r as often as the first.
    for _day in 0..3 {
        for rank in 1..=COUNTERS {
            let index = rank * 7_919 % COUNTERS;
            let total = count(&counters, index) + (COUNTERS / rank) as u64;
            counters.set(index, &BitString::from(total))?;
        }
    }

    let largest = (0..COUNTERS).map(|index| count(&counters, index)).fold(0, u64::max);
    let own_bits: usize = counters.iter().map(BitStr::len).sum();
    println!("{COUNTERS} counters, the largest {largest}; bits a counter:");
    for (name, bits) in [
        ("the counts alone", own_bits),
        ("MiniArrayBuf", 8 * counters.allocated_bytes()),
        ("PackedArray as wide as the largest", COUNTERS * Width::of(largest).bits()),
        ("Vec<u64>", COUNTERS * 64),
    ] {
        println!("  {name:<36}{:5.1}", bits as f64 / COUNTERS as f64);
    }
    Ok(())
}
