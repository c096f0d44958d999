//! Counting and finding bits in a bit string.

use crate::string::chunk;
use crate::{Backend, WINDOW, Width, read, window};
use core::hint::select_unpredictable;
use core::ops::Range;

/// The position of the set bit that has `rank` set bits between `from` and itself; panics if the
/// string ends first. Without a branch for the first 249 bits, then one for every 256.
///
/// ```
/// use succinct_hash_bits::{Portable, padded_bytes, select_one};
///
/// let mut bytes = vec![0; padded_bytes(8)];
/// bytes[0] = 0b0101_0011;
/// assert_eq!(select_one(Portable, &bytes, 1, 2), 6);
/// ```
#[inline(always)]
pub fn select_one(backend: impl Backend, bytes: &[u8], from: usize, rank: usize) -> usize {
    let (mut at, mut skipped, mut rank) = (from / 8, from % 8, rank);
    loop {
        let words = chunk::<32>(bytes, at).as_chunks::<8>().0;
        let ones = |word: u64| word.count_ones() as usize;
        let word = |index: usize| u64::from_le_bytes(words[index]);
        rank += ones(word(0) & ((1 << skipped) - 1));
        let (mut index, mut before, mut seen) = (0, 0, 0);
        for passed in 0..3 {
            seen += ones(word(passed));
            before = select_unpredictable(seen <= rank, seen, before);
            index += usize::from(seen <= rank);
        }
        rank -= before;
        let word = word(index);
        if rank < ones(word) {
            return 8 * at + 64 * index + backend.select(word, rank as u32) as usize;
        }
        (at, skipped, rank) = (at + 32, 0, rank - ones(word));
    }
}

/// The number of clear bits from `from` to the next set bit; panics if the string ends first.
/// O(result / 57).
#[inline(always)]
pub fn count_zeros_from(bytes: &[u8], from: usize) -> usize {
    let mut at = from;
    loop {
        let word = window(bytes, at);
        if word != 0 {
            return at - from + word.trailing_zeros() as usize;
        }
        at += WINDOW.bits();
    }
}

/// The number of set bits in `range`. O(length / 57).
#[inline(always)]
pub fn count_ones(bytes: &[u8], range: Range<usize>) -> usize {
    let (mut at, mut ones) = (range.start, 0);
    while at < range.end {
        let width = Width::new((range.end - at).min(WINDOW.bits()) as u32);
        ones += read(bytes, at, width).count_ones() as usize;
        at += width.bits();
    }
    ones
}
