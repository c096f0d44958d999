//! Trie routers for the keys that a facility's own routers cannot tell apart.
//!
//! A key's home and tag are the first levels of its path in section 4.3's trie, and 93% of keys or
//! more are alone there. Of two tied keys the first is simply tried, which costs less than a trie
//! would. When a third joins them, a trie router takes over for the levels below, and leads to one.
//!
//! Building a trie needs the keys' hashes, which removals and merges do not have. They drop it, and
//! until the next key joins, the tied keys are compared in turn.

use alloc::vec::Vec;

use succinct_hash_bits::{BitStr, padded_bytes};
use succinct_hash_router::TrieRouter;

/// The sizes of the groups that get a trie. Larger ones come from equal hashes, which none can part.
pub(super) const GROUP_SIZES: core::ops::RangeInclusive<usize> = 3..=8;

/// The home and tag that tied keys share.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(super) struct Group(pub(super) u32);

/// A router that leads from a hash to the key's rank in its group, which no kick changes.
#[derive(Clone, Copy, Debug)]
pub(super) struct Trie {
    bits: [u8; 7],
    len: u8,
}

impl Trie {
    /// The trie for a group with these hashes, in the order of their ranks, unless it is too long.
    pub(super) fn new(hashes: impl Iterator<Item = u64>) -> Option<Self> {
        let string = TrieRouter::build(&mut hashes.zip(0..).collect::<Vec<_>>());
        let [bits @ .., _] = string.as_bit_str().to_u64()?.to_le_bytes();
        (string.len() <= 8 * bits.len()).then_some(Self { bits, len: string.len() as u8 })
    }

    /// A bit for each rank that `hash` leads to.
    pub(super) fn ranks(self, hash: u64) -> u64 {
        let mut bytes = [0; padded_bytes(64)];
        bytes[..self.bits.len()].copy_from_slice(&self.bits);
        let router = TrieRouter::new(BitStr::new(&bytes, 0..self.len.into()));
        router.candidates(hash).fold(0, |ranks, rank| ranks | 1 << rank)
    }
}

/// A facility's tries, sorted by group. It has a few dozen.
#[derive(Clone, Debug, Default)]
pub(super) struct Ties(Vec<(Group, Trie)>);

impl Ties {
    pub(super) fn allocated_bytes(&self) -> usize {
        self.0.capacity() * size_of::<(Group, Trie)>()
    }

    pub(super) fn get(&self, group: Group) -> Option<Trie> {
        Some(self.0[self.search(group).ok()?].1)
    }

    pub(super) fn set(&mut self, group: Group, trie: Option<Trie>) {
        match (self.search(group), trie) {
            (Ok(index), Some(trie)) => self.0[index].1 = trie,
            (Ok(index), None) => _ = self.0.remove(index),
            (Err(index), Some(trie)) => {
                if self.0.try_reserve(1).is_ok() {
                    self.0.insert(index, (group, trie));
                }
            }
            (Err(_), None) => {}
        }
    }

    fn search(&self, group: Group) -> Result<usize, usize> {
        self.0.binary_search_by_key(&group, |&(group, _)| group)
    }
}
