//! Dictionaries of keys that never change: ours beside ptr_hash, a sorted `Vec` and hashbrown.

use std::fs;
use std::hash::Hash;

use ptr_hash::hash::{FastIntHash, KeyHasher, Xxh3};
use ptr_hash::{DefaultPtrHash, PtrHashParams};
use rand::{RngExt, SeedableRng};
use rand_chacha::ChaCha8Rng;
use succinct_hash::StaticSet;
use succinct_hash::fks::{DynamicMap, FksMap};
use succinct_hash_benches::fresh::{self, Readings};
use succinct_hash_benches::keys::Keys;
use succinct_hash_benches::markdown::{self, Table};
use succinct_hash_benches::memory::Meter;
use succinct_hash_benches::options::{Options, fail};
use succinct_hash_benches::timing::{per_op, timed};

/// Lookups in each timing, and timings in each process.
const QUERIES: usize = 400_000;
const TIMINGS: usize = 3;

/// The names of the rows; the first is the baseline.
const STRUCTURES: [(&str, &str); 6] = [
    ("hashbrown", "hashbrown, presized"),
    ("static", "`StaticSet`"),
    ("ptr-hash", "ptr_hash and an array"),
    ("sorted", "sorted `Vec`"),
    ("fks", "`FksMap`"),
    ("dynamic", "`DynamicMap`"),
];

trait Key: Hash + Ord + Clone + Default + Send + Sync {
    /// What ptr_hash recommends for this type.
    type PtrHasher: KeyHasher<Self>;
}

impl Key for u64 {
    type PtrHasher = FastIntHash;
}

impl Key for &str {
    type PtrHasher = Xxh3;
}

trait Dictionary<K> {
    fn build(keys: &[K]) -> Self;
    fn has(&self, key: &K) -> bool;

    /// How many of `keys` it has, by its batched lookup if there is one.
    fn count_batched(&self, _keys: &[K]) -> Option<usize> {
        None
    }
}

impl<K: Key> Dictionary<K> for hashbrown::HashSet<K> {
    fn build(keys: &[K]) -> Self {
        let mut set = Self::with_capacity(keys.len());
        for key in keys {
            set.insert(key.clone());
        }
        set
    }

    #[inline]
    fn has(&self, key: &K) -> bool {
        self.contains(key)
    }
}

impl<K: Key> Dictionary<K> for StaticSet<K> {
    fn build(keys: &[K]) -> Self {
        keys.iter().cloned().collect()
    }

    #[inline]
    fn has(&self, key: &K) -> bool {
        self.contains(key)
    }

    fn count_batched(&self, keys: &[K]) -> Option<usize> {
        let mut found = vec![false; keys.len()];
        self.contains_many(keys, &mut found);
        Some(found.into_iter().filter(|&found| found).count())
    }
}

/// ptr_hash only numbers keys. To reject strangers it needs the keys beside it, in its order.
struct Numbered<K: Key> {
    numbering: DefaultPtrHash<K::PtrHasher, K>,
    keys: Vec<K>,
}

impl<K: Key> Dictionary<K> for Numbered<K> {
    fn build(keys: &[K]) -> Self {
        let numbering = DefaultPtrHash::new(keys, PtrHashParams::default());
        let mut ordered = vec![K::default(); keys.len()];
        for key in keys {
            ordered[numbering.index(key)] = key.clone();
        }
        Self { numbering, keys: ordered }
    }

    #[inline]
    fn has(&self, key: &K) -> bool {
        self.keys.get(self.numbering.index(key)) == Some(key)
    }

    fn count_batched(&self, keys: &[K]) -> Option<usize> {
        let (mut at, mut found) = (0, 0);
        self.numbering.index_stream::<32, _>(keys).for_each(|index| {
            found += usize::from(self.keys.get(index) == Some(&keys[at]));
            at += 1;
        });
        Some(found)
    }
}

impl<K: Key> Dictionary<K> for Vec<K> {
    fn build(keys: &[K]) -> Self {
        let mut sorted = keys.to_vec();
        sorted.sort_unstable();
        sorted
    }

    #[inline]
    fn has(&self, key: &K) -> bool {
        self.binary_search(key).is_ok()
    }
}

impl<K: Key> Dictionary<K> for FksMap<K, ()> {
    fn build(keys: &[K]) -> Self {
        Self::try_from_iter(keys.iter().map(|key| (key.clone(), ()))).expect("the keys differ")
    }

    #[inline]
    fn has(&self, key: &K) -> bool {
        self.contains_key(key)
    }
}

impl<K: Key> Dictionary<K> for DynamicMap<K, ()> {
    fn build(keys: &[K]) -> Self {
        keys.iter().map(|key| (key.clone(), ())).collect()
    }

    #[inline]
    fn has(&self, key: &K) -> bool {
        self.contains_key(key)
    }
}

fn measure<K: Key, D: Dictionary<K>>(keys: &[K], strangers: &[K]) -> Readings {
    let meter = Meter::start();
    let (dictionary, build) = timed(keys.len(), || D::build(keys));
    let (held, peak) = (meter.held() as f64, meter.peak());
    drop(meter);

    let extra = (held - size_of_val(keys) as f64) * 8.0 / keys.len() as f64;
    let mut readings = Readings::from([("extra", extra), ("peak", peak / held), ("build", build)]);
    let count = |keys: &[K]| keys.iter().filter(|key| dictionary.has(key)).count();
    let mut rng = ChaCha8Rng::seed_from_u64(2);
    for _ in 0..TIMINGS {
        // Each timing has its own keys, so that none finds another's in the cache.
        let [warm_up, hits, batch, misses] = [keys, keys, keys, strangers].map(|keys| {
            (0..QUERIES).map(|_| keys[rng.random_range(..keys.len())].clone()).collect::<Vec<_>>()
        });
        assert_eq!(count(&warm_up), QUERIES);
        readings.push("hit", per_op(QUERIES, || assert_eq!(count(&hits), QUERIES)));
        readings.push("miss", per_op(QUERIES, || assert_eq!(count(&misses), 0)));
        if let (Some(found), time) = timed(QUERIES, || dictionary.count_batched(&batch)) {
            assert_eq!(found, QUERIES);
            readings.push("batched", time);
        }
    }
    readings
}

fn measure_structure<K: Key>(id: &str, keys: &[K], strangers: &[K]) -> Readings {
    match id {
        "hashbrown" => measure::<K, hashbrown::HashSet<K>>(keys, strangers),
        "static" => measure::<K, StaticSet<K>>(keys, strangers),
        "ptr-hash" => measure::<K, Numbered<K>>(keys, strangers),
        "sorted" => measure::<K, Vec<K>>(keys, strangers),
        "fks" => measure::<K, FksMap<K, ()>>(keys, strangers),
        "dynamic" => measure::<K, DynamicMap<K, ()>>(keys, strangers),
        _ => fail(&format!("no structure `{id}`")),
    }
}

fn work(job: &[&str]) -> Readings {
    match *job {
        [id, "integers", n] => {
            let (keys, n) = (Keys::new(64, 1), n.parse().expect("a number of keys"));
            measure_structure(
                id,
                &keys.first(n),
                &keys.range(n..n + QUERIES * TIMINGS).collect::<Vec<_>>(),
            )
        }
        [id, "words", path] => {
            let text = fs::read_to_string(path).expect("the list was read before");
            let mut words: Vec<&str> = text.lines().collect();
            words.sort_unstable();
            words.dedup();
            // No line of the list holds a line feed.
            let strangers: Vec<String> = words.iter().map(|word| format!("{word}\n")).collect();
            let strangers: Vec<&str> = strangers.iter().map(String::as_str).collect();
            measure_structure(id, &words, &strangers)
        }
        _ => fail("a job is `STRUCTURE integers N` or `STRUCTURE words FILE`"),
    }
}

fn report(title: &str, input: [&str; 2], only: &[&str], rounds: usize) {
    let chosen = |(id, _): &(&str, &str)| *id == STRUCTURES[0].0 || only.contains(id);
    let mut rows: Vec<_> =
        STRUCTURES.into_iter().filter(chosen).map(|row| (row, Readings::default())).collect();
    for round in 0..rounds {
        // Its insertions take longer than all the rest together.
        for ((id, _), readings) in rows.iter_mut().filter(|row| round == 0 || row.0.0 != "dynamic")
        {
            readings.append(fresh::run(&[id, &input[0], &input[1]]));
        }
    }
    let mut table =
        Table::new([title, "extra bits a key", "peak", "build", "hit", "miss", "batched hit"]);
    let [build, hit, miss] = ["build", "hit", "miss"].map(|name| rows[0].1.median(name));
    let columns = [
        ("extra", 1.0),
        ("peak", 1.0),
        ("build", build),
        ("hit", hit),
        ("miss", miss),
        ("batched", hit),
    ];
    for ((_, name), readings) in &rows {
        table.figures(name, columns.map(|(column, unit)| readings.median(column) / unit));
    }
    println!(
        "{table}\nhashbrown: build {build:.1} ns a key, hit {hit:.1} ns, miss {miss:.1} ns.\n"
    );
}

fn main() {
    fresh::serve(work);
    let mut options = Options::from_env("Compares dictionaries of keys that never change.");
    let sizes = options.counts("n", "1e5,1e7", "numbers of `u64` keys");
    let lists = options.list("words", "none", "files of UTF-8 words, one a line", |path| {
        let readable = || fs::read_to_string(path).is_ok_and(|text| !text.is_empty());
        if path == "none" { Some(None) } else { readable().then(|| Some(path.to_owned())) }
    });
    let only = options.choices("only", "all", &STRUCTURES.map(|(id, _)| id));
    let rounds = options.count("rounds", "3", "fresh processes for each structure");
    options.finish();

    println!(
        "Extra bits are those beyond the keys themselves. Peak is the most memory resident while \
         building, over the finished size. Times are over hashbrown's, a batched hit over its \
         plain hit. One thread; {}.\n",
        markdown::machine()
    );
    for n in sizes {
        let title = format!("{} `u64` keys", markdown::count(n));
        report(&title, ["integers", &n.to_string()], &only, rounds);
    }
    for path in lists.iter().flatten() {
        report("words, as `&str`", ["words", path], &only, rounds);
    }
}
