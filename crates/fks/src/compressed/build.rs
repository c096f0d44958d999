//! Ordering the entries by bucket and slot, while building the index that finds them.
//!
//! Entries are first dealt into a few hundred *piles* of consecutive buckets, and each pile is then
//! sorted on its own, so that neither step jumps about in a large array.

use alloc::vec::Vec;
use core::hash::{BuildHasher, Hash};

use succinct_hash_families::{HashFamily, MultiplyShift};

use super::MAX_TWINS;
use super::index::Index;
use crate::Error;

const MAX_PILES: usize = 256;
const MIN_BUCKETS_PER_PILE: usize = 64;

/// With well-mixed hashes, a second draw is needed about once in 10^12 keys.
const MAX_DRAWS: u32 = 64;

/// What to do with an entry whose key came before.
#[derive(Clone, Copy)]
pub(super) enum OnRepeat {
    KeepFirst,
    KeepLast,
    Fail,
}

/// The entries in their final order, and their index.
///
/// The result depends on the hasher and the distinct keys alone, but for the order among twins,
/// which is the input's. So a dictionary rebuilt from its own entries numbers them as before.
pub(super) fn build<K: Hash + Eq, V>(
    mut entries: Vec<(K, V)>,
    hasher: &impl BuildHasher,
    on_repeat: OnRepeat,
) -> Result<(Vec<(K, V)>, Index), Error> {
    let mut draw = 0;
    // Ends, because each pass that fails uses up a draw or leaves fewer entries.
    while draw < MAX_DRAWS {
        let len = entries.len();
        let first_level = MultiplyShift::from_seed(hasher.hash_one(draw).wrapping_add(draw.into()));
        let mut pass = Pass::new(Index::new(first_level, len), on_repeat);
        for pile in deal(entries, hasher, &pass.index) {
            // Not before dealing has freed the input, which would raise the peak.
            pass.entries.reserve_exact(len - pass.entries.len());
            pass.add_pile(pile)?;
        }
        let index;
        (entries, index) = pass.finish();
        match index {
            Some(index) => return Ok((entries, index)),
            None if entries.len() < len => draw = 0,
            None => draw += 1,
        }
    }
    Err(Error::NoFunction { draws: MAX_DRAWS })
}

/// The entries of some consecutive buckets, in the input's order.
struct Pile<K, V> {
    first_bucket: usize,
    buckets: usize,
    hashes: Vec<u64>,
    entries: Vec<(K, V)>,
}

fn deal<K: Hash + Eq, V>(
    entries: Vec<(K, V)>,
    hasher: &impl BuildHasher,
    index: &Index,
) -> Vec<Pile<K, V>> {
    let total = index.bucket_count();
    let width = total.div_ceil(MAX_PILES).max(MIN_BUCKETS_PER_PILE).next_power_of_two();
    let new_pile = |first_bucket: usize| {
        let buckets = width.min(total - first_bucket);
        let mean = buckets * entries.len().div_ceil(total);
        let room = mean + 4 * mean.isqrt();
        let (hashes, entries) = (Vec::with_capacity(room), Vec::with_capacity(room));
        Pile { first_bucket, buckets, hashes, entries }
    };
    let mut piles: Vec<_> = (0..total).step_by(width).map(new_pile).collect();
    for entry in entries {
        let hash = hasher.hash_one(&entry.0);
        let pile = &mut piles[index.bucket_of(hash) >> width.trailing_zeros()];
        pile.hashes.push(hash);
        pile.entries.push(entry);
    }
    piles
}

/// One attempt, with one first-level function. Even if it fails it hands back every distinct entry.
struct Pass<K, V> {
    index: Index,
    on_repeat: OnRepeat,
    /// Set by a crowded bucket, or by a repeat, which shows that the index has the wrong size.
    failed: bool,
    entries: Vec<(K, V)>,
    twins: Vec<(u64, (K, V))>,
}

impl<K: Hash + Eq, V> Pass<K, V> {
    fn new(index: Index, on_repeat: OnRepeat) -> Self {
        Self { index, on_repeat, failed: false, entries: Vec::new(), twins: Vec::new() }
    }

    /// Counting-sorts the pile by bucket, and adds each bucket.
    fn add_pile(&mut self, pile: Pile<K, V>) -> Result<(), Error> {
        let bucket_of = |hash| self.index.bucket_of(hash) - pile.first_bucket;
        let mut cursors = alloc::vec![0; pile.buckets];
        for &hash in &pile.hashes {
            cursors[bucket_of(hash)] += 1;
        }
        let mut len = 0;
        for cursor in &mut cursors {
            len += core::mem::replace(cursor, len);
        }
        let mut hashes = alloc::vec![0; len];
        let mut entries: Vec<Option<(K, V)>> = core::iter::repeat_with(|| None).take(len).collect();
        for (hash, entry) in pile.hashes.into_iter().zip(pile.entries) {
            let cursor = &mut cursors[bucket_of(hash)];
            (hashes[*cursor], entries[*cursor]) = (hash, Some(entry));
            *cursor += 1;
        }

        let (mut start, mut order) = (0, Vec::new());
        for (at, end) in (pile.first_bucket..).zip(cursors) {
            let (hashes, entries) = (&mut hashes[start..end], &mut entries[start..end]);
            let len = if all_differ(hashes) { hashes.len() } else { self.sift(hashes, entries)? };
            self.add_bucket(at, &hashes[..len], &mut entries[..len], &mut order);
            start = end;
        }
        Ok(())
    }

    /// Indexes a bucket of distinct hashes, and moves its entries to where the index points.
    fn add_bucket(
        &mut self,
        at: usize,
        hashes: &[u64],
        entries: &mut [Option<(K, V)>],
        order: &mut Vec<usize>,
    ) {
        let start = self.entries.len();
        self.failed = self.failed || self.index.push_bucket(hashes, start).is_err();
        if self.failed {
            return self.entries.extend(entries.iter_mut().filter_map(Option::take));
        }
        order.resize(order.len().max(hashes.len()), 0);
        for (from, &hash) in hashes.iter().enumerate() {
            let to = self.index.locate_in(at, hash, &mut ()).expect("the hash was just indexed");
            order[to - start] = from;
        }
        let take = |&from: &usize| entries[from].take().expect("the function is perfect");
        self.entries.extend(order[..hashes.len()].iter().map(take));
    }

    /// Takes the repeats and twins out of a bucket. Returns how many entries are left at its front.
    #[cold]
    fn sift(&mut self, hashes: &mut [u64], entries: &mut [Option<(K, V)>]) -> Result<usize, Error> {
        let mut sorted: Vec<(u64, usize)> = hashes.iter().copied().zip(0..).collect();
        sorted.sort_unstable();
        let (mut firsts, mut distinct) = (Vec::new(), Vec::<(K, V)>::new());
        for run in sorted.chunk_by(|a, b| a.0 == b.0) {
            for entry in run.iter().filter_map(|&(_, from)| entries[from].take()) {
                let Some(earlier) = distinct.iter_mut().find(|e| e.0 == entry.0) else {
                    if distinct.len() == MAX_TWINS {
                        return Err(Error::EqualHashes { limit: MAX_TWINS });
                    }
                    distinct.push(entry);
                    continue;
                };
                self.failed = true;
                match self.on_repeat {
                    OnRepeat::KeepFirst => {}
                    OnRepeat::KeepLast => *earlier = entry,
                    OnRepeat::Fail => return Err(Error::RepeatedKey),
                }
            }
            let mut hashed = distinct.drain(..).map(|entry| (run[0].0, entry));
            firsts.extend(hashed.next());
            self.twins.extend(hashed);
        }
        let len = firsts.len();
        for (to, (hash, entry)) in firsts.into_iter().enumerate() {
            (hashes[to], entries[to]) = (hash, Some(entry));
        }
        Ok(len)
    }

    fn finish(mut self) -> (Vec<(K, V)>, Option<Index>) {
        self.twins.sort_by_key(|&(hash, _)| hash);
        self.index.finish(self.twins.iter().map(|&(hash, _)| hash).collect());
        self.entries.extend(self.twins.into_iter().map(|(_, entry)| entry));
        (self.entries, (!self.failed).then_some(self.index))
    }
}

/// Whether the hashes are surely distinct. A long bucket is left to the sort in `sift`.
fn all_differ(hashes: &[u64]) -> bool {
    // Only a hash whose low byte was seen before needs comparing.
    let mut seen = [false; 256];
    hashes.len() <= 64
        && hashes.iter().enumerate().all(|(at, hash)| {
            !core::mem::replace(&mut seen[usize::from(*hash as u8)], true)
                || !hashes[..at].contains(hash)
        })
}
