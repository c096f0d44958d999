//! Fills each classic table to its capacity, and prints what lookups and insertions cost.

use succinct_hash_classic::{Chaining, Cuckoo, LinearProbing, Map, Scheme};
use succinct_hash_families::SimpleTabulation;

const KEYS: u64 = 100_000;

fn row<S: Scheme<Key = u64, Query = u64, Value = ()>>(name: &str) {
    let mut set = Map::<S>::with_seed(42);
    set.reserve(KEYS as usize);
    set.extend((0..KEYS).map(|key| (key, ())));

    let probes = |first: u64| (first..first + KEYS).map(|key| set.probes(&key));
    let [hit, miss] = [0, KEYS].map(|first| probes(first).sum::<usize>() as f64 / KEYS as f64);
    let longest = probes(0).chain(probes(KEYS)).fold(0, usize::max);
    let moves = set.stats().moves as f64 / KEYS as f64;
    let (load, bytes) = (set.load_factor(), set.allocated_bytes() as f64 / KEYS as f64);
    println!("{name:<16}{load:>6.2}{hit:>6.2}{miss:>6.2}{longest:>9}{moves:>7.2}{bytes:>7.1}");
}

fn main() {
    println!("{KEYS} keys: probes a lookup, moves an insertion, bytes a key");
    println!("{:<16}  load   hit  miss  longest  moves  bytes", "");
    row::<Chaining<_, _, SimpleTabulation>>("chaining");
    row::<LinearProbing<_, _, SimpleTabulation>>("linear probing");
    row::<Cuckoo<_, _, SimpleTabulation>>("cuckoo");
}
