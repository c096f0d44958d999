//! Indexes a list of words with a trie router for each hash bucket, all in one mini-array.

use std::hash::{BuildHasher, BuildHasherDefault, DefaultHasher};

use succinct_hash_bits::{BitStr, MiniArrayBuf, ValueTooLong, Width};
use succinct_hash_router::TrieRouter;

const WORDS: usize = 50_000;

fn hash(word: &str) -> u64 {
    BuildHasherDefault::<DefaultHasher>::new().hash_one(word)
}

/// The high bits choose the router, which itself reads the low ones.
fn bucket(hash: u64) -> usize {
    (((hash >> 32) * WORDS as u64) >> 32) as usize
}

fn router(routers: &MiniArrayBuf, hash: u64) -> TrieRouter<'_> {
    TrieRouter::new(routers.get(bucket(hash)).unwrap_or_default())
}

fn main() -> Result<(), ValueTooLong> {
    let words: Vec<String> = (0..WORDS).map(|number| format!("word-{number}")).collect();
    let oracle = |position: u64| hash(&words[position as usize]);

    let mut routers = MiniArrayBuf::new();
    (0..WORDS).try_for_each(|_| routers.push(BitStr::default()))?;
    for (position, word) in (0..).zip(&words) {
        let hash = hash(word);
        let bits = router(&routers, hash).inserted(hash, position, oracle);
        routers.set(bucket(hash), &bits)?;
    }

    for prefix in ["word", "other"] {
        let (mut found, mut comparisons) = (0, 0);
        for query in (0..WORDS).map(|number| format!("{prefix}-{number}")) {
            let hash = hash(&query);
            let mut candidates =
                router(&routers, hash).candidates(hash).inspect(|_| comparisons += 1);
            found += usize::from(candidates.any(|position| words[position as usize] == query));
        }
        println!("{WORDS} queries for {prefix}-N: {found} found, {comparisons} words compared");
    }

    let position_bits = |bits| {
        let values = TrieRouter::new(bits).values();
        values.len() * Width::of(values.fold(0, u64::max)).bits()
    };
    let positions: usize = routers.iter().map(position_bits).sum();
    let tries = routers.iter().map(BitStr::len).sum::<usize>() - positions;
    let index = 8 * routers.allocated_bytes() - tries - positions;
    let [tries, positions, index] =
        [tries, positions, index].map(|bits| bits as f64 / WORDS as f64);
    println!(
        "bits a word: {tries:.1} in tries, {positions:.1} in positions, {index:.1} in the mini-array"
    );
    Ok(())
}
