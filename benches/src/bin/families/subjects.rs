//! Every function of the families crate, ready to time. The Criterion benchmark shares this list.

use std::hash::{BuildHasher, RandomState};
use std::hint::black_box;

use succinct_hash::families::*;
use succinct_hash_benches::keys::Keys;

/// Calls in one run of a subject, each on a key of its own: enough to reach all over large tables.
pub const CALLS: usize = 1 << 16;

/// A named function. Its calls do not depend on each other, so its time is a throughput.
pub struct Subject {
    pub name: String,
    /// Makes [`CALLS`] calls.
    pub run: Box<dyn Fn()>,
}

fn subject<K: 'static>(
    name: &str,
    key: impl Fn(u64) -> K,
    call: impl Fn(&K) -> u64 + 'static,
) -> Subject {
    let keys: Vec<K> = Keys::new(64, 1).range(0..CALLS).map(key).collect();
    // Hiding each result keeps the loop from being vectorised, as a table's lookups are not.
    let run = move || black_box(&keys).iter().for_each(|key| _ = black_box(call(key)));
    Subject { name: name.to_owned(), run: Box::new(run) }
}

fn family<F: HashFamily<Key: Sized> + 'static>(name: &str, key: fn(u64) -> F::Key) -> Subject {
    let (hash, bins) = black_box((F::from_seed(1), 1000));
    subject(name, key, move |key| hash.bin(key, bins) as u64)
}

fn permutation<P: Permutation + 'static>(name: &str) -> Subject {
    let permutation = black_box(P::from_seed(KeyWidth::FULL, 1));
    subject(name, |key| key, move |&key| permutation.permute(key))
}

fn strings(len: usize) -> [Subject; 4] {
    let text = |key: u64| format!("{key:016x}").repeat(len.div_ceil(16))[..len].to_owned();
    let (polynomial, state) = black_box((BytePolynomial::from_seed(1), PortableState::new()));
    let sip = RandomState::new();
    let name = |what: &str| format!("{what}, {len} bytes");
    [
        subject(&name("BytePolynomial"), text, move |s| polynomial.bin(s.as_bytes(), 1000) as u64),
        subject(&name("hash_bytes"), text, move |s| hash_bytes(s.as_bytes(), state.seed())),
        subject(&name("PortableState"), text, move |s| state.hash_one(s)),
        subject(&name("std's SipHash"), text, move |s| sip.hash_one(s)),
    ]
}

pub fn subjects() -> Vec<Subject> {
    const RANGE: u64 = 1_000_000_000_000;
    let range: RangePermutation = RangePermutation::new(RANGE, 1).expect("not empty");
    let ring = Ring::from_servers((0..100u32).map(|server| (server, 1)), 1).expect("valid weights");
    let sharding: Sharding = Sharding::new(CALLS, 100, &mut seeded_rng(1)).expect("valid capacity");
    let whole = |key| key;
    let mut subjects = vec![
        family::<Division>("Division", whole),
        family::<Knuth>("Knuth", whole),
        family::<MultiplyShift>("MultiplyShift", whole),
        family::<MultiplyAddShift>("MultiplyAddShift", whole),
        family::<CarterWegman>("CarterWegman", whole),
        family::<Polynomial>("Polynomial, K = 5", whole),
        family::<Polynomial<u64, 20>>("Polynomial, K = 20", whole),
        family::<SimpleTabulation>("SimpleTabulation", whole),
        family::<DoubleTabulation>("DoubleTabulation", whole),
        family::<Siegel32>("Siegel32", |key| key as u32),
        family::<Hashed<u64>>("Hashed", whole),
        subject("Sharding, shard and bin", whole, move |key| {
            (sharding.shard(key) + sharding.bin_in_shard(key, 128)) as u64
        }),
        permutation::<Mixer>("Mixer"),
        permutation::<LubyRackoff>("LubyRackoff"),
        permutation::<NaorReingold>("NaorReingold"),
        permutation::<NaorReingold<DoubleTabulation<u32>>>("NaorReingold over DoubleTabulation"),
        permutation::<NaorReingold<Siegel32>>("NaorReingold over Siegel32"),
        permutation::<ShardedPermutation>("ShardedPermutation"),
        subject("RangePermutation of 10^12", |key| key % RANGE, move |&key| range.permute(key)),
        family::<JumpHash>("JumpHash, 1,000 bins", whole),
        subject("Ring, 100 servers", whole, move |key| ring.server(key).map_or(0, |&s| s.into())),
    ];
    subjects.extend([8, 100].into_iter().flat_map(strings));
    subjects
}
