//! A bucket and its whole second-level table, in one word.
//!
//! ```text
//! table:  [ offset: 9 | function: 7 | bitmap: 48            ]
//! split:  [ unused: 9 | all ones: 7 | first: 40 | count: 8  ]
//! ```

/// Slots in a second-level table.
const SLOTS: u32 = 48;
const FUNCTION_BITS: u32 = 7;
const OFFSET_SHIFT: u32 = SLOTS + FUNCTION_BITS;
const PAYLOAD: u64 = (1 << SLOTS) - 1;

/// The function number that marks a split bucket. Its multiplier picks a key's part.
const SPLIT: usize = (1 << FUNCTION_BITS) - 1;

/// Above this many keys, the odds are against any function being perfect.
const MAX_KEYS: usize = 21;

/// The second-level functions, which all buckets share: odd multipliers with no pattern.
static MULTIPLIERS: [u64; SPLIT + 1] = {
    let mut multipliers = [0; SPLIT + 1];
    let (mut i, mut state) = (0, 0x9e37_79b9_7f4a_7c15_u64);
    while i < multipliers.len() {
        state = (state ^ (state >> 29)).wrapping_mul(0xbf58_476d_1ce4_e5b9);
        multipliers[i] = state | 1;
        i += 1;
    }
    multipliers
};

/// Multiply-shift onto `0..range`.
#[inline]
fn apply(function: usize, hash: u64, range: u32) -> u32 {
    let high = hash.wrapping_mul(MULTIPLIERS[function]) >> 32;
    ((high * u64::from(range)) >> 32) as u32
}

/// Either a second-level table or, when no function was perfect, a [`Split`].
#[derive(Clone, Copy)]
pub(super) struct Bucket(u64);

impl Bucket {
    /// The table of the first function that gives each of `hashes` its own slot, for a bucket
    /// whose entries start `offset` after its group's. `None` if there is no such function or the
    /// offset is too wide.
    pub(super) fn perfect(hashes: &[u64], offset: usize) -> Option<Self> {
        if hashes.len() > MAX_KEYS || offset >> (u64::BITS - OFFSET_SHIFT) != 0 {
            return None;
        }
        (0..SPLIT).find_map(|function| {
            let (mut bitmap, mut sum) = (0, 0);
            for &hash in hashes {
                let bit = 1u64 << apply(function, hash, SLOTS);
                bitmap |= bit;
                sum += bit;
            }
            // A collision makes a carry, so no test is needed inside the loop.
            (bitmap == sum).then_some(Self(
                (offset as u64) << OFFSET_SHIFT | (function as u64) << SLOTS | bitmap,
            ))
        })
    }

    #[inline]
    fn function(self) -> usize {
        (self.0 >> SLOTS) as usize & SPLIT
    }

    /// The slot of `hash` in this table.
    #[inline]
    fn slot(self, hash: u64) -> u32 {
        apply(self.function(), hash, SLOTS)
    }

    /// How far after the group's first entry the entry of `hash`'s slot lies, unless that slot is
    /// empty. The rank of the slot in the bitmap stands in for a pointer.
    #[inline]
    pub(super) fn locate(self, hash: u64) -> Option<usize> {
        let through_slot = self.0 << (u64::BITS - 1 - self.slot(hash));
        let offset = (self.0 >> OFFSET_SHIFT) as usize;
        (through_slot >> (u64::BITS - 1) == 1)
            .then(|| offset + through_slot.count_ones() as usize - 1)
    }

    /// Where this bucket's parts are, if it was split.
    #[inline]
    pub(super) fn as_split(self) -> Option<Split> {
        (self.function() == SPLIT).then_some(Split {
            first: ((self.0 & PAYLOAD) >> u8::BITS) as usize,
            count: self.0 as u8,
        })
    }
}

/// A crowded bucket, shared out among `count` tables from `first` on in the array of parts.
#[derive(Clone, Copy)]
pub(super) struct Split {
    pub(super) first: usize,
    pub(super) count: u8,
}

impl Split {
    /// The place in the array of parts of the table for `hash`.
    #[inline]
    pub(super) fn part(self, hash: u64) -> usize {
        self.first + apply(SPLIT, hash, self.count.into()) as usize
    }
}

impl From<Split> for Bucket {
    fn from(Split { first, count }: Split) -> Self {
        Self((SPLIT as u64) << SLOTS | (first as u64) << u8::BITS | u64::from(count))
    }
}

#[cfg(test)]
mod tests {
    use alloc::vec::Vec;

    use succinct_hash_families::{Rng, seeded_rng};
    use sucds::bit_vectors::{BitVector, Rank};

    use super::*;

    #[test]
    fn positions_are_ranks_in_the_bitmap() {
        let mut rng = seeded_rng(1);
        for len in 0..=14 {
            let hashes: Vec<u64> = (0..len).map(|_| rng.next_u64()).collect();
            let offset = 511 - len;
            let bucket = Bucket::perfect(&hashes, offset).unwrap();
            let is_taken = |slot| hashes.iter().any(|&hash| bucket.slot(hash) == slot);
            let oracle = BitVector::from_bits((0..SLOTS).map(is_taken));
            assert_eq!(oracle.rank1(SLOTS as usize), Some(len));
            for hash in hashes.iter().copied().chain((0..200).map(|_| rng.next_u64())) {
                let slot = bucket.slot(hash);
                let rank = oracle.rank1(slot as usize).filter(|_| is_taken(slot));
                assert_eq!(bucket.locate(hash), rank.map(|rank| offset + rank));
            }
        }
        assert!(Bucket::perfect(&[], 512).is_none());
    }
}
