//! The measurements. Each runs in its own process, with the same loops for every structure, and
//! checks the answers that it times.

use std::ops::Range;
use std::time::Instant;

use succinct_hash_benches::fresh::Readings;
use succinct_hash_benches::keys::{Keys, shuffled};
use succinct_hash_benches::memory::Meter;
use succinct_hash_benches::timing::{per_op, timed};

use crate::structures::SHAPES;
use crate::table::{BATCH, Table};

/// Operations in a timing: small tables repeat their work to reach it, and lookups in large ones
/// stop there.
const OPERATIONS: usize = 3_000_000;

/// Sizes at which memory is read between n/2 and 3n/2.
const SWEEP_STEPS: usize = 4000;

/// The kinds of keys in the `pattern` job. The others are compared with the first.
pub const PATTERNS: [&str; 6] = ["random", "i", "100 i", "high bits", "MAX - i", "iteration order"];

/// One measurement: its words are `KIND STRUCTURE N`.
pub struct Job<'a> {
    kind: &'a str,
    n: usize,
    key_bits: u32,
    keys: Keys,
}

pub fn serve(words: &[&str]) -> Readings {
    let [kind, id, n] = *words else { panic!("a job is KIND STRUCTURE N, not {words:?}") };
    let (key_bits, structure) = SHAPES
        .iter()
        .find_map(|shape| Some((shape.key_bits, shape.structures.iter().find(|s| s.id == id)?)))
        .unwrap_or_else(|| panic!("no structure `{id}`"));
    let n = n.parse().expect("N is a whole number");
    (structure.run)(&Job { kind, n, key_bits, keys: Keys::new(key_bits, 1) })
}

/// The sizes that waste is averaged over.
pub fn sweep(n: usize) -> impl Iterator<Item = usize> {
    (0..=SWEEP_STEPS).map(move |step| n / 2 + step * n / SWEEP_STEPS)
}

/// 64 sizes to a doubling, from 100 keys up. They include each size at which hashbrown is full.
pub fn ladder(n: usize) -> impl Iterator<Item = usize> {
    let all = (0..32).flat_map(|shift| (64..128).map(move |size| size << shift));
    all.filter(move |size| (100..=n / 2 + n).contains(size))
}

impl Job<'_> {
    pub fn run<T: Table>(&self, empty: impl Fn() -> T) -> Readings {
        match self.kind {
            "space" => self.space(empty),
            "churn" => self.churn(empty),
            "time" => self.time(empty),
            "longest" => self.longest(empty),
            "streamed" => self.streamed(empty),
            pattern => self.pattern(pattern, empty),
        }
    }

    fn stream<T: Table>(&self, indices: Range<usize>) -> impl Iterator<Item = T::Key> {
        self.keys.range(indices).map(narrow::<T>)
    }

    /// Grows one table, and reads its memory at each size of the ladder and the sweep.
    fn space<T: Table>(&self, empty: impl Fn() -> T) -> Readings {
        let mut sizes: Vec<usize> = ladder(self.n).chain(sweep(self.n)).collect();
        sizes.sort_unstable();
        sizes.dedup();
        // Written before the meter starts, so that the table is not charged for these pages.
        let mut samples = vec![[f64::NAN; 3]; sizes.len()];
        let (mut table, meter) = metered(empty);
        let mut len = 0;
        for (&size, sample) in sizes.iter().zip(&mut samples) {
            insert_all(&mut table, self.stream::<T>(len..size));
            *sample = memory(&table, &meter);
            len = size;
        }
        memory_readings(sizes.into_iter().zip(samples))
    }

    /// Reads memory when full, after replacing half of the keys, and after removing nine in ten.
    fn churn<T: Table>(&self, empty: impl Fn() -> T) -> Readings {
        let (n, half, left) = (self.n, self.n / 2, self.n / 10);
        let (mut table, meter) = metered(empty);
        insert_all(&mut table, self.stream::<T>(0..n));
        let fresh = memory(&table, &meter);
        for (old, new) in self.stream::<T>(0..half).zip(self.stream::<T>(n..n + half)) {
            assert!(table.remove(old) && table.insert(new));
        }
        let replaced = memory(&table, &meter);
        remove_all(&mut table, self.stream::<T>(half..n + half - left));
        memory_readings([(n, fresh), (n, replaced), (left, memory(&table, &meter))])
    }

    /// Nanoseconds for each operation on a table grown from empty.
    fn time<T: Table>(&self, empty: impl Fn() -> T) -> Readings {
        let n = self.n;
        let keys: Vec<T::Key> = self.stream::<T>(0..n).collect();
        let leaving = shuffled(keys.clone(), 2);
        let mut readings = Readings::default();
        for repeat in 0..OPERATIONS.div_ceil(n) {
            let mut table = empty();
            readings.push("insert", per_op(n, || insert_all(&mut table, keys.iter().copied())));
            if repeat == 0 {
                self.lookups(&table, &mut readings);
            }
            readings.push("remove", per_op(n, || remove_all(&mut table, leaving.iter().copied())));

            table = empty();
            if let (true, time) = timed(n, || table.extend(&keys)) {
                assert!(leaving.iter().take(1000).all(|&key| table.contains(key)));
                readings.push("extend", time);
            }
        }
        readings
    }

    /// Times lookups in a table of the first n keys. Their order never repeats, so that a small
    /// table's branches cannot be learned.
    fn lookups<T: Table>(&self, table: &T, readings: &mut Readings) {
        let picks = Keys::new(64, 3).range(0..OPERATIONS);
        let index = |pick| ((u128::from(pick) * self.n as u128) >> 64) as usize;
        let hits: Vec<T::Key> = picks.map(|pick| narrow::<T>(self.keys.get(index(pick)))).collect();
        let misses: Vec<T::Key> = self.stream::<T>(self.n..self.n + OPERATIONS).collect();

        for (name, keys, expected) in [("hit", &hits, OPERATIONS), ("miss", &misses, 0)] {
            let (found, time) = timed(OPERATIONS, || count_present(table, keys));
            assert_eq!(found, expected);
            readings.push(name, time);
        }
        let batched = || hits.chunks(BATCH).map(|batch| table.count_batch(batch)).sum();
        if let (Some::<usize>(found), time) = timed(OPERATIONS, batched) {
            assert_eq!(found, OPERATIONS);
            readings.push("batched hit", time);
        }
    }

    /// Times every insert of two equal builds. The table pauses at the same insert in both and
    /// the machine's interruptions do not, so each insert's lesser time is the table's own.
    fn longest<T: Table>(&self, empty: impl Fn() -> T) -> Readings {
        let mut least = vec![f32::INFINITY; self.n];
        let mut readings = Readings::default();
        let longest = |times: &[f32]| f64::from(times.iter().copied().fold(0.0, f32::max));
        for name in ["one build", "both builds"] {
            let mut table = empty();
            let mut before = Instant::now();
            for (key, least) in self.stream::<T>(0..self.n).zip(&mut least) {
                assert!(table.insert(key));
                let after = Instant::now();
                *least = least.min((after - before).as_secs_f32());
                before = after;
            }
            readings.push(name, longest(&least));
        }
        readings
    }

    /// Time and space for one of the [`PATTERNS`].
    fn pattern<T: Table>(&self, pattern: &str, empty: impl Fn() -> T) -> Readings {
        let counting = |key: &dyn Fn(u64) -> u64| -> Vec<T::Key> {
            (0..self.n as u64).map(key).map(narrow::<T>).collect()
        };
        let max = u64::MAX >> (64 - self.key_bits);
        let keys = match pattern {
            "random" => self.stream::<T>(0..self.n).collect(),
            "i" => counting(&|i| i),
            "100 i" if self.n as u64 > max / 100 => return Readings::default(),
            "100 i" => counting(&|i| 100 * i),
            "high bits" => counting(&|i| i << (self.key_bits - self.n.ilog2() - 1).min(32)),
            "MAX - i" => counting(&|i| max - i),
            "iteration order" => {
                let mut source = empty();
                insert_all(&mut source, self.stream::<T>(0..self.n));
                let Some(keys) = source.keys() else { return Readings::default() };
                keys
            }
            _ => panic!("no job `{pattern}`"),
        };
        let mut hits = shuffled(keys.clone(), 2);
        hits.truncate(OPERATIONS);

        let (mut table, meter) = metered(empty);
        let insert = per_op(self.n, || insert_all(&mut table, keys.iter().copied()));
        let [held, _, peak] = memory(&table, &meter);
        let (found, hit) = timed(hits.len(), || count_present(&table, &hits));
        assert_eq!(found, hits.len());
        Readings::from([("insert", insert), ("hit", hit), ("held", held), ("peak", peak)])
    }

    /// One build whose keys are made as they go in, for tables that fill the machine.
    fn streamed<T: Table>(&self, empty: impl Fn() -> T) -> Readings {
        let (mut table, meter) = metered(empty);
        let insert = per_op(self.n, || insert_all(&mut table, self.stream::<T>(0..self.n)));
        let mut readings = memory_readings([(self.n, memory(&table, &meter))]);
        drop(meter);
        readings.push("insert", insert);
        self.lookups(&table, &mut readings);
        let leaving = OPERATIONS.min(self.n);
        let remove = per_op(leaving, || remove_all(&mut table, self.stream::<T>(0..leaving)));
        readings.push("remove", remove);
        readings
    }
}

fn narrow<T: Table>(key: u64) -> T::Key {
    key.try_into().expect("the shape's keys fit the structure")
}

// The three loops stay out of line so that a profile shows each by name.

#[inline(never)]
fn insert_all<T: Table>(table: &mut T, keys: impl Iterator<Item = T::Key>) {
    keys.for_each(|key| assert!(table.insert(key)));
}

#[inline(never)]
fn remove_all<T: Table>(table: &mut T, keys: impl Iterator<Item = T::Key>) {
    keys.for_each(|key| assert!(table.remove(key)));
}

#[inline(never)]
fn count_present<T: Table>(table: &T, keys: &[T::Key]) -> usize {
    keys.iter().filter(|&&key| table.contains(key)).count()
}

/// An empty table, and a meter that counts allocations only if the table cannot.
fn metered<T: Table>(empty: impl Fn() -> T) -> (T, Meter) {
    let meter = Meter::start();
    let table = empty();
    if table.allocated_bytes().is_some() {
        meter.stop_counting();
    }
    (table, meter)
}

/// The names of [`memory`]'s three figures.
pub const MEMORY: [&str; 3] = ["held", "resident", "peak"];

fn memory(table: &impl Table, meter: &Meter) -> [f64; 3] {
    let held = table.allocated_bytes().unwrap_or_else(|| meter.held());
    [held as f64, meter.resident(), meter.peak()]
}

fn memory_readings(samples: impl IntoIterator<Item = (usize, [f64; 3])>) -> Readings {
    let mut readings = Readings::default();
    for (size, bytes) in samples {
        readings.push("size", size as f64);
        MEMORY.iter().zip(bytes).for_each(|(name, bytes)| readings.push(name, bytes));
    }
    readings
}
