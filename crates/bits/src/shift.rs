//! `memmove` for bits.

use crate::string::chunk;
use crate::{Backend, Width, read, write};
use core::ops::Range;

/// Copies the bits in `source` to the same string at bit `target`. The two may overlap, and no
/// other bit changes. O(length / 256).
///
/// ```
/// use succinct_hash_bits::{Portable, move_bits, padded_bytes};
///
/// let mut bytes = vec![0; padded_bytes(8)];
/// bytes[0] = 0b0000_1011;
/// move_bits(Portable, &mut bytes, 0..4, 3);
/// assert_eq!(bytes[0], 0b0101_1011);
/// ```
#[inline(always)]
pub fn move_bits(backend: impl Backend, bytes: &mut [u8], source: Range<usize>, target: usize) {
    backend.move_bits(bytes, source, target);
}

/// The most bytes below its target that [`raise_bits`] changes.
pub const SPILL: usize = 64;

/// [`move_bits`] upwards by `distance`, for a series of moves from the top of a string down. To be
/// quicker, it may also change up to [`SPILL`] bytes just below the target, but none below the
/// source. O(length / 512).
///
/// ```
/// use succinct_hash_bits::{Portable, padded_bytes, raise_bits};
///
/// let mut bytes = vec![0; padded_bytes(1000)];
/// bytes[0] = 0b1011;
/// raise_bits(Portable, &mut bytes, 0..4, 800);
/// assert_eq!(bytes[100], 0b1011);
/// ```
#[inline(always)]
pub fn raise_bits(backend: impl Backend, bytes: &mut [u8], source: Range<usize>, distance: usize) {
    backend.raise_bits(bytes, source, distance);
}

/// Replaces the set bits of `target`, in order, by the bits in `range` of `source`, and leaves its
/// clear bits. Later bits of the last word that it writes are unspecified. O(length / 64).
///
/// ```
/// use succinct_hash_bits::{Portable, insert_zeros, padded_bytes};
///
/// let (mut source, mut target) = (vec![0; padded_bytes(4)], vec![0; padded_bytes(6)]);
/// (source[0], target[0]) = (0b1101, 0b11_0110);
/// insert_zeros(Portable, &source, 0..4, &mut target);
/// assert_eq!(target[0], 0b11_0010);
/// ```
#[inline(always)]
pub fn insert_zeros(backend: impl Backend, source: &[u8], range: Range<usize>, target: &mut [u8]) {
    let mut at = range.start;
    for word in target.as_chunks_mut().0 {
        if at >= range.end {
            break;
        }
        let mask = u64::from_le_bytes(*word);
        *word = backend.deposit(read(source, at, Width::WORD), mask).to_le_bytes();
        at += mask.count_ones() as usize;
    }
}

/// The portable kernel.
#[inline]
pub(crate) fn move_words(bytes: &mut [u8], source: Range<usize>, target: usize) {
    let len = source.len();
    if len <= 128 {
        let (low, high) = (Width::new(len as u32 / 2), Width::new(len.div_ceil(2) as u32));
        let halves = (read(bytes, source.start, low), read(bytes, source.start + low.bits(), high));
        write(bytes, target, low, halves.0);
        write(bytes, target + low.bits(), high, halves.1);
        return;
    }

    // Whole bytes of the target move in chunks. The bits around them are written afterwards.
    let whole = target / 8 + 1..(target + len) / 8;
    let [head, tail] = [8 - target % 8, (target + len) % 8].map(|bits| Width::new(bits as u32));
    let ends = (read(bytes, source.start, head), read(bytes, source.end - tail.bits(), tail));
    if whole.len() >= 32 {
        move_chunks::<32>(bytes, source.start + head.bits(), whole.clone());
    } else {
        move_chunks::<8>(bytes, source.start + head.bits(), whole.clone());
    }
    write(bytes, target, head, ends.0);
    write(bytes, 8 * whole.end, tail, ends.1);
}

/// Fills the bytes in `target`, at least `N` of them, from bit `from` on. The chunk at the ragged
/// end overlaps its neighbour, so it is loaded before anything is stored.
#[inline(always)]
fn move_chunks<const N: usize>(bytes: &mut [u8], from: usize, target: Range<usize>) {
    let (source, last) = (from / 8, target.len() - N);
    let load = |bytes: &[u8], offset: usize| {
        let [low, high] =
            [0, 1].map(|skip| chunk::<N>(bytes, source + offset + skip).as_chunks().0);
        let mut shifted = [0; N];
        for (index, word) in shifted.as_chunks_mut().0.iter_mut().enumerate() {
            let (low, high) = (u64::from_le_bytes(low[index]), u64::from_le_bytes(high[index]));
            *word = (low >> (from % 8) | high << (8 - from % 8)).to_le_bytes();
        }
        shifted
    };
    let upwards = source < target.start;
    let ragged_at = if upwards { 0 } else { last };
    let ragged = load(bytes, ragged_at);
    for step in (0..last).step_by(N) {
        let offset = if upwards { last - step } else { step };
        let moved = load(bytes, offset);
        bytes[target.start + offset..][..N].copy_from_slice(&moved);
    }
    bytes[target.start + ragged_at..][..N].copy_from_slice(&ragged);
}
