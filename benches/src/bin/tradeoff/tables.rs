//! The waste and the times of the real tables at each kick depth.

use std::error::Error;

use rand::{RngExt, SeedableRng};
use rand_chacha::ChaCha8Rng;
use succinct_hash::{Packed, PackedMap};
use succinct_hash_benches::keys::{Keys, shuffled};
use succinct_hash_benches::markdown::{self, Table};
use succinct_hash_benches::plot::{self, Axis, Mark, Plot};
use succinct_hash_benches::{bound, timing};

const KICK_DEPTHS: [u32; 4] = [0, 1, 2, 3];
/// Waste is a mean over this many sizes from n / 2 to n, since it varies as facilities split.
const SAMPLES: usize = 32;

/// Bits an entry, and nanoseconds an operation.
#[derive(Clone, Copy)]
struct Figures {
    waste: f64,
    waste_after_churn: f64,
    insert: f64,
    update: f64,
    hit: f64,
    miss: f64,
}

pub fn run(n: usize, rounds: usize) -> Result<(), Box<dyn Error>> {
    // A `PackedSet` is a `PackedMap` whose values have no bits.
    let narrow = each_depth(n, rounds, |key| key, ())?;
    let wide = each_depth(n, rounds, digest, [7_u8; 12])?;
    let tables = [("PackedSet<u64>", narrow), ("PackedMap<[u8; 32], [u8; 12]>", wide)];

    let entries = markdown::count(n);
    println!("{entries} entries; waste in bits, times in ns; {}:\n", markdown::machine());
    let mut table =
        Table::new(["table", "waste", "waste after churn", "insert", "update", "hit", "miss"]);
    for (name, depths) in &tables {
        for (k, at) in KICK_DEPTHS.iter().zip(depths) {
            let figures = [at.waste, at.waste_after_churn, at.insert, at.update, at.hit, at.miss];
            table.figures(format!("`{name}`, k = {k}"), figures);
        }
    }
    println!("{table}");

    let panel = |title, unit, figure: fn(&Figures) -> f64| {
        let mut plot = Plot::new(title, Axis::linear("kick depth k"), Axis::linear(unit));
        for (name, depths) in &tables {
            let points = KICK_DEPTHS.iter().zip(depths).map(|(&k, at)| (k.into(), figure(at)));
            plot.add(name, Mark::DottedLine, points);
        }
        plot
    };
    let panels = [
        panel("Waste after churn", "bits an entry", |at| at.waste_after_churn),
        panel("Update: a removal and an insertion", "µs", |at| at.update / 1e3),
        panel("Hit", "ns", |at| at.hit),
    ];
    plot::save("tradeoff-tables.svg", &panels)
}

/// The depths take turns, so that a slow spell of the machine falls on all of them.
fn each_depth<K: Packed, V: Packed>(
    n: usize,
    rounds: usize,
    key: impl Fn(u64) -> K,
    value: V,
) -> Result<Vec<Figures>, succinct_hash::Error> {
    let mut runs = KICK_DEPTHS.map(|_| Vec::new());
    for _ in 0..rounds {
        for (k, runs) in KICK_DEPTHS.into_iter().zip(&mut runs) {
            let map = PackedMap::builder().seed(1).kick_depth(k).build()?;
            runs.push(measure(map, n, &key, value));
        }
    }
    let medians = |runs: &Vec<Figures>| {
        let of = |time: fn(&Figures) -> f64| timing::median(&Vec::from_iter(runs.iter().map(time)));
        let (insert, update) = (of(|at| at.insert), of(|at| at.update));
        Figures { insert, update, hit: of(|at| at.hit), miss: of(|at| at.miss), ..runs[0] }
    };
    Ok(runs.iter().map(medians).collect())
}

/// Grows the table from empty, churns it as section 3.2 does, then queries it.
fn measure<K: Packed, V: Packed>(
    mut map: PackedMap<K, V>,
    n: usize,
    key: impl Fn(u64) -> K,
    value: V,
) -> Figures {
    let waste = |map: &PackedMap<K, V>| {
        bound::waste(map.allocated_bytes() as f64, map.len(), K::BITS, V::BITS)
    };
    let numbers = Keys::new(64, 1);
    let mut present = numbers.first(n);

    let (mut wastes, mut insert) = (Vec::new(), 0.0);
    for chunk in present.chunks(n.div_ceil(2 * SAMPLES)) {
        insert += timing::per_op(n, || chunk.iter().for_each(|&k| _ = map.insert(key(k), value)));
        wastes.extend((2 * map.len() > n).then(|| waste(&map)));
    }

    let mut rng = ChaCha8Rng::seed_from_u64(2);
    let replace = |new| (std::mem::replace(&mut present[rng.random_range(0..n)], new), new);
    let updates: Vec<_> = numbers.range(n..2 * n).map(replace).collect();
    let update = timing::per_op(n, || {
        for &(old, new) in &updates {
            assert!(map.remove(key(old)).is_some() && map.insert(key(new), value).is_none());
        }
    });

    let query = |numbers: Vec<u64>, expected| {
        let found = || numbers.iter().filter(|&&number| map.contains_key(key(number))).count();
        timing::per_op(n, || assert_eq!(found(), expected))
    };
    let hit = query(shuffled(present, 3), n);
    let miss = query(numbers.range(2 * n..3 * n).collect(), 0);
    Figures {
        waste: timing::mean(&wastes),
        waste_after_churn: waste(&map),
        insert,
        update,
        hit,
        miss,
    }
}

/// A 256-bit key that looks random throughout, and differs for each `number`.
fn digest(number: u64) -> [u8; 32] {
    let (mut bytes, mut word) = ([0; 32], number);
    for chunk in bytes.as_chunks_mut().0 {
        *chunk = word.to_le_bytes();
        word = (word ^ (word >> 32)).wrapping_mul(0x9e37_79b9_7f4a_7c15);
    }
    bytes
}
