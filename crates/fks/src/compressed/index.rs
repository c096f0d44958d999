//! From a hash to the one entry that can hold its key. Knows nothing of keys.

use alloc::vec::Vec;
use core::ops::Range;

use succinct_hash_bits::{Cpu, dispatch};
use succinct_hash_families::{HashFamily, MultiplyShift};

use super::bucket::{Bucket, Split};
use crate::reads::Reads;

/// More keys a bucket make the index smaller, and the search for perfect functions much longer.
const KEYS_PER_BUCKET: usize = 12;

/// Buckets in a group. A bucket's offset has room for seven standard deviations above the mean.
const GROUP: usize = 32;

#[derive(Clone)]
pub(super) struct Index {
    first_level: MultiplyShift,
    bucket_count: usize,
    /// Lets batches rank with the processor's own bit count. For one key the call costs more.
    cpu: Cpu,
    /// Where each group's entries start.
    groups: Vec<usize>,
    buckets: Vec<Bucket>,
    /// The tables of split buckets.
    parts: Vec<Bucket>,
    /// The sorted hashes of the twins, which are the last entries.
    twins: Vec<u64>,
}

/// The first-level function crowded some bucket or group beyond what its fields can hold.
pub(super) struct Crowded;

impl Index {
    /// An index for `keys` keys, to which [`bucket_count`](Self::bucket_count) buckets must be
    /// pushed before it is queried.
    pub(super) fn new(first_level: MultiplyShift, keys: usize) -> Self {
        let bucket_count = keys.div_ceil(KEYS_PER_BUCKET);
        Self {
            first_level,
            bucket_count,
            cpu: Cpu::detect(),
            groups: Vec::with_capacity(bucket_count.div_ceil(GROUP)),
            buckets: Vec::with_capacity(bucket_count),
            parts: Vec::new(),
            twins: Vec::new(),
        }
    }

    pub(super) fn bucket_count(&self) -> usize {
        self.bucket_count
    }

    #[inline]
    pub(super) fn bucket_of(&self, hash: u64) -> usize {
        self.first_level.bin(&hash, self.bucket_count)
    }

    /// The position of the only one of `entries`, twins aside, that can have `hash`.
    #[inline(always)]
    pub(super) fn locate<E>(
        &self,
        hash: u64,
        entries: &[E],
        reads: &mut impl Reads,
    ) -> Option<usize> {
        if self.bucket_count == 0 {
            return None;
        }
        let at = self.bucket_of(hash);
        // A guess lands on the entry's page, if not on its line, while the bucket is on its way.
        let guess = self.groups[at / GROUP] + at % GROUP * KEYS_PER_BUCKET + KEYS_PER_BUCKET / 2;
        prefetch(entries, guess);
        self.locate_in(at, hash, reads)
    }

    /// Locates each of `hashes`, and asks for that place in `entries` to be fetched.
    pub(super) fn locate_many<E>(
        &self,
        hashes: &[u64],
        found: &mut [Option<usize>],
        entries: &[E],
    ) {
        if self.bucket_count == 0 {
            return found.fill(None);
        }
        dispatch!(self.cpu, |_backend| for (&hash, found) in hashes.iter().zip(found) {
            *found = self.locate_in(self.bucket_of(hash), hash, &mut ());
            prefetch(entries, found.unwrap_or(0));
        });
    }

    /// Asks for the words that locating `hash` will read.
    #[inline]
    pub(super) fn prefetch(&self, hash: u64) {
        if self.bucket_count != 0 {
            let at = self.bucket_of(hash);
            prefetch(&self.buckets, at);
            prefetch(&self.groups, at / GROUP);
        }
    }

    /// Like [`locate`](Self::locate), for a hash known to be in bucket number `at`.
    #[inline(always)]
    pub(super) fn locate_in(&self, at: usize, hash: u64, reads: &mut impl Reads) -> Option<usize> {
        let mut bucket = *reads.read(&self.buckets, at);
        if let Some(split) = bucket.as_split() {
            bucket = *reads.read(&self.parts, split.part(hash));
        }
        let offset = bucket.locate(hash)?;
        Some(reads.read(&self.groups, at / GROUP) + offset)
    }

    /// Appends the bucket of these distinct hashes, whose entries will start at position `start`.
    pub(super) fn push_bucket(&mut self, hashes: &[u64], start: usize) -> Result<(), Crowded> {
        let at = self.buckets.len();
        if at.is_multiple_of(GROUP) {
            self.groups.push(start);
        }
        let offset = start - self.groups[at / GROUP];
        let bucket = match Bucket::perfect(hashes, offset) {
            Some(bucket) => bucket,
            None => self.split(hashes, offset)?.into(),
        };
        self.buckets.push(bucket);
        Ok(())
    }

    /// Shares `hashes` out among the fewest parts that each have a perfect function.
    #[cold]
    fn split(&mut self, hashes: &[u64], offset: usize) -> Result<Split, Crowded> {
        let first = self.parts.len();
        let mut share = Vec::new();
        'counts: for count in 2..=u8::MAX {
            let (split, mut offset) = (Split { first, count }, offset);
            self.parts.truncate(first);
            for part in first..first + usize::from(count) {
                share.clear();
                share.extend(hashes.iter().filter(|&&hash| split.part(hash) == part));
                let Some(table) = Bucket::perfect(&share, offset) else { continue 'counts };
                self.parts.push(table);
                offset += share.len();
            }
            return Ok(split);
        }
        Err(Crowded)
    }

    /// Completes the index with the sorted hashes of its twins.
    pub(super) fn finish(&mut self, twins: Vec<u64>) {
        self.twins = twins;
        self.twins.shrink_to_fit();
        self.parts.shrink_to_fit();
    }

    #[inline]
    pub(super) fn has_twins(&self) -> bool {
        !self.twins.is_empty()
    }

    /// The positions, among `len` entries, of the twins that have `hash`.
    pub(super) fn twins_of(&self, hash: u64, len: usize, reads: &mut impl Reads) -> Range<usize> {
        let mut count = |is_before: fn(&u64, &u64) -> bool| {
            self.twins.partition_point(|twin| {
                reads.count();
                is_before(twin, &hash)
            })
        };
        let first = len - self.twins.len();
        first + count(u64::lt)..first + count(u64::le)
    }

    pub(super) fn allocated_bytes(&self) -> usize {
        self.groups.capacity() * size_of::<usize>()
            + (self.buckets.capacity() + self.parts.capacity()) * size_of::<Bucket>()
            + self.twins.capacity() * size_of::<u64>()
    }
}

/// Asks for the cache line of `items[at]`, which need not be in bounds.
#[inline(always)]
fn prefetch<T>(items: &[T], at: usize) {
    succinct_hash_bits::prefetch(items.as_ptr().wrapping_add(at).cast());
}

#[cfg(test)]
mod tests {
    use succinct_hash_families::{Rng, seeded_rng};

    use super::*;

    #[test]
    fn every_backend_numbers_the_hashes_alike() {
        let mut rng = seeded_rng(1);
        let mut hashes: Vec<u64> = (0..20_000).map(|_| rng.next_u64()).collect();
        let mut index = Index::new(MultiplyShift::from_seed(1), hashes.len());
        hashes.sort_by_key(|&hash| index.bucket_of(hash));
        let mut start = 0;
        for at in 0..index.bucket_count() {
            let end = hashes.partition_point(|&hash| index.bucket_of(hash) <= at);
            assert!(index.push_bucket(&hashes[start..end], start).is_ok());
            start = end;
        }
        assert!(!index.parts.is_empty());

        let expected: Vec<_> =
            hashes.iter().map(|&hash| index.locate(hash, &hashes, &mut ())).collect();
        let mut positions = expected.clone();
        positions.sort_unstable();
        assert!(positions.into_iter().eq((0..hashes.len()).map(Some)));
        for cpu in Cpu::available() {
            index.cpu = cpu;
            let mut found = alloc::vec![None; hashes.len()];
            index.locate_many(&hashes, &mut found, &hashes);
            assert_eq!(found, expected);
        }
    }
}
