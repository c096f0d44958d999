//! The free-slot tree of section 5.1.

use alloc::{vec, vec::Vec};
use core::ops::Range;

const FANOUT: usize = 64;

/// Finds a free slot in any range, in one word operation for each level.
///
/// The lowest level has a bit for each slot, and each level above a bit for each word below that
/// is not zero: 1.02 bits a slot in all. The bytes may be its own or part of a larger block.
///
/// ```
/// use succinct_hash_kick_tree::FreeSlotTree;
///
/// let mut tree = FreeSlotTree::new(10_000);
/// tree.mark_free(9_000);
/// assert_eq!(tree.first_free(0..10_000), Some(9_000));
/// assert_eq!(tree.first_free(0..9_000), None);
/// ```
#[derive(Clone, Debug)]
pub struct FreeSlotTree<Bytes = Vec<u8>> {
    bytes: Bytes,
    slots: usize,
}

/// One level's words within the bytes.
#[derive(Clone, Copy)]
struct Level {
    first_word: usize,
    words: usize,
}

impl Level {
    #[inline]
    fn lowest(slots: usize) -> Self {
        Self { first_word: 0, words: slots.div_ceil(FANOUT) }
    }

    #[inline]
    fn above(self) -> Option<Self> {
        (self.words > 1).then(|| Self {
            first_word: self.first_word + self.words,
            words: self.words.div_ceil(FANOUT),
        })
    }
}

impl FreeSlotTree {
    /// A tree over `slots` slots, none of them free. O(slots / 64).
    pub fn new(slots: usize) -> Self {
        Self::over(vec![0; Self::bytes_for(slots)], slots)
    }

    /// The bytes that a tree over `slots` slots takes. O(log_64 slots).
    #[inline]
    pub fn bytes_for(slots: usize) -> usize {
        let levels = core::iter::successors(Some(Level::lowest(slots)), |level| level.above());
        levels.map(|level| 8 * level.words).sum()
    }
}

impl<Bytes: AsRef<[u8]>> FreeSlotTree<Bytes> {
    /// The tree kept at the start of `bytes`. Zeroed bytes mean that no slot is free. Later calls
    /// panic if there are fewer than [`FreeSlotTree::bytes_for`] bytes. O(1).
    #[inline]
    pub fn over(bytes: Bytes, slots: usize) -> Self {
        Self { bytes, slots }
    }

    /// Whether `slot` exists and is free. O(1).
    #[inline]
    pub fn is_free(&self, slot: usize) -> bool {
        slot < self.slots && (self.word(slot / FANOUT) >> (slot % FANOUT)) & 1 == 1
    }

    /// The lowest free slot in `range`. O(log_64 slots).
    #[inline]
    pub fn first_free(&self, range: Range<usize>) -> Option<usize> {
        self.first_one(Level::lowest(self.slots), range.start).filter(|&slot| slot < range.end)
    }

    fn first_one(&self, level: Level, from: usize) -> Option<usize> {
        let mut index = from / FANOUT;
        if index >= level.words {
            return None;
        }
        let mut word = self.word(level.first_word + index) & (u64::MAX << (from % FANOUT));
        if word == 0 {
            index = self.first_one(level.above()?, index + 1)?;
            word = self.word(level.first_word + index);
        }
        Some(index * FANOUT + word.trailing_zeros() as usize)
    }

    #[inline]
    fn word(&self, index: usize) -> u64 {
        u64::from_le_bytes(self.bytes.as_ref().as_chunks().0[index])
    }
}

impl<Bytes: AsRef<[u8]> + AsMut<[u8]>> FreeSlotTree<Bytes> {
    /// Marks `slot` as free; panics if there is no such slot. O(log_64 slots).
    #[inline]
    pub fn mark_free(&mut self, slot: usize) {
        self.update(slot, |word, bit| word | bit);
    }

    /// Marks `slot` as taken; panics if there is no such slot. O(log_64 slots).
    #[inline]
    pub fn mark_taken(&mut self, slot: usize) {
        self.update(slot, |word, bit| word & !bit);
    }

    #[inline]
    fn update(&mut self, slot: usize, change: impl Fn(u64, u64) -> u64) {
        assert!(slot < self.slots, "slot {slot} of a tree with {} slots", self.slots);
        let (mut level, mut position) = (Level::lowest(self.slots), slot);
        loop {
            let index = level.first_word + position / FANOUT;
            let before = self.word(index);
            let after = change(before, 1 << (position % FANOUT));
            self.bytes.as_mut().as_chunks_mut().0[index] = after.to_le_bytes();
            match level.above() {
                Some(above) if (before == 0) != (after == 0) => level = above,
                _ => return,
            }
            position /= FANOUT;
        }
    }
}
