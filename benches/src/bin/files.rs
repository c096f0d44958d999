//! Saved files: their size, saving and loading, and queries in place beside hashbrown.

use succinct_hash::{Filter, FrozenFilter, FrozenSet, PackedSet};
use succinct_hash_benches::keys::{Keys, shuffled};
use succinct_hash_benches::markdown::{self, Table};
use succinct_hash_benches::options::Options;
use succinct_hash_benches::{bound, timing};

/// The most lookups in one timing.
const SAMPLE: usize = 2_000_000;

fn main() {
    let mut options = Options::from_env("Saves, loads and queries sets of random `u64` keys.");
    let sizes = options.counts("n", "1e5,1e7", "numbers of keys");
    let rounds = options.count("rounds", "5", "repeats of each timing");
    options.finish();

    println!("{}", markdown::machine());
    for n in sizes {
        println!("\n### {} keys\n", markdown::count(n));
        let keys = Keys::new(64, 1).first(n);
        let (set, insert) = timing::timed(n, || {
            let mut set = PackedSet::<u64>::new();
            keys.iter().for_each(|&key| _ = set.insert(key));
            set
        });
        let file = set.to_bytes();
        println!("{}", lookups(&keys, &set, &file, rounds));
        println!("{}", transfers(&set, &file, insert, rounds));
        println!("{}", filters(&keys, rounds));
    }
}

/// The time of a lookup, if `expected` of the queries are found.
#[inline(always)]
fn each(queries: &[u64], expected: usize, contains: impl Fn(u64) -> bool) -> f64 {
    let count = || queries.iter().filter(|&&key| contains(key)).count();
    let (found, time) = timing::timed(queries.len(), count);
    assert_eq!(found, expected);
    time
}

/// The time of a batched hit.
fn batched(queries: &[u64], contains_many: impl Fn(&[u64], &mut [bool])) -> f64 {
    let mut found = vec![false; queries.len()];
    let time = timing::per_op(queries.len(), || contains_many(queries, &mut found));
    assert!(found.iter().all(|&found| found));
    time
}

fn sample(keys: &[u64]) -> Vec<u64> {
    shuffled(keys.to_vec(), 2).into_iter().take(SAMPLE).collect()
}

fn lookups(keys: &[u64], set: &PackedSet<u64>, file: &[u8], rounds: usize) -> Table {
    let (n, hits) = (keys.len(), sample(keys));
    let misses: Vec<u64> = Keys::new(64, 1).range(n..n + hits.len()).collect();
    let swiss: hashbrown::HashSet<u64> = keys.iter().copied().collect();
    let frozen = FrozenSet::<u64>::from_bytes(file).expect("it was just written");
    let times = timing::race(
        rounds,
        &mut [
            &mut || each(&hits, hits.len(), |key| swiss.contains(&key)),
            &mut || each(&misses, 0, |key| swiss.contains(&key)),
            &mut || each(&hits, hits.len(), |key| set.contains(key)),
            &mut || each(&misses, 0, |key| set.contains(key)),
            &mut || batched(&hits, |keys, found| set.contains_many(keys, found)),
            &mut || each(&hits, hits.len(), |key| frozen.contains(key)),
            &mut || each(&misses, 0, |key| frozen.contains(key)),
            &mut || batched(&hits, |keys, found| frozen.contains_many(keys, found)),
        ],
    );
    let mut table = Table::new([
        "set",
        "waste, bits a key",
        "hit, ns",
        "miss, ns",
        "batched hit, ns",
        "hit over hashbrown's",
    ]);
    for (name, bytes, [hit, miss, batch]) in [
        ("hashbrown", swiss.allocation_size(), [times[0], times[1], f64::NAN]),
        ("`PackedSet`", set.allocated_bytes(), [times[2], times[3], times[4]]),
        ("`FrozenSet`", file.len(), [times[5], times[6], times[7]]),
    ] {
        table.figures(
            name,
            [bound::waste(bytes as f64, n, 64, 0), hit, miss, batch, hit / times[0]],
        );
    }
    table
}

/// The file is in memory, so no disk is timed.
fn transfers(set: &PackedSet<u64>, file: &[u8], insert: f64, rounds: usize) -> Table {
    let n = set.len();
    let frozen = || FrozenSet::<u64>::from_bytes(file).expect("it was just written");
    let view = frozen();
    let times = timing::race(
        rounds,
        &mut [
            &mut || timing::per_op(n, || set.write_to(std::io::sink()).expect("a sink takes all")),
            &mut || timing::per_op(n, || PackedSet::<u64>::read_from(file).expect("it is whole")),
            &mut || timing::per_op(n, frozen),
            &mut || timing::per_op(n, || view.iter().fold(0, u64::wrapping_add)),
        ],
    );
    let mut table = Table::new(["operation", "ns a key", "over inserting"]);
    table.figures("inserting one by one", [insert, 1.0]);
    let names = ["`write_to`", "`read_from`", "`FrozenSet::from_bytes`", "`FrozenSet::iter`"];
    for (name, time) in names.into_iter().zip(times) {
        table.figures(name, [time, time / insert]);
    }
    table
}

fn filters(keys: &[u64], rounds: usize) -> Table {
    let (n, hits) = (keys.len(), sample(keys));
    let mut table = Table::new([
        "filter's rate",
        "overhead in memory",
        "overhead in the file",
        "hit, ns",
        "frozen hit, ns",
    ]);
    for rate_bits in [8, 16] {
        let mut filter =
            Filter::new(n, f64::from(-rate_bits).exp2()).expect("the rate is in range");
        keys.iter().for_each(|key| filter.insert(key).expect("it has the capacity"));
        let file = filter.to_bytes();
        let frozen = FrozenFilter::from_bytes(&file).expect("it was just written");
        let times = timing::race(
            rounds,
            &mut [&mut || each(&hits, hits.len(), |key| filter.contains(&key)), &mut || {
                each(&hits, hits.len(), |key| frozen.contains(&key))
            }],
        );
        let overhead = |bytes: usize| 8.0 * bytes as f64 / n as f64 - f64::from(rate_bits);
        let sizes = [filter.allocated_bytes(), file.len()].map(overhead);
        table.figures(format!("2^-{rate_bits}"), sizes.into_iter().chain(times));
    }
    table
}
