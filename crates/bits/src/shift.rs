//! `memmove` for bits.

use crate::string::chunk;
use crate::{Backend, Portable, Width, read, write};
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
    let len = source.len();
    if len <= 128 {
        let (low, high) = (Width::new(len as u32 / 2), Width::new(len.div_ceil(2) as u32));
        let halves = (read(bytes, source.start, low), read(bytes, source.start + low.bits(), high));
        write(bytes, target, low, halves.0);
        write(bytes, target + low.bits(), high, halves.1);
        return;
    }

    // Whole bytes of the target move in chunks. The bits around them are put back afterwards.
    let whole = target / 8 + 1..(target + len) / 8;
    let (head, tail) = (8 - target % 8, (target + len) % 8);
    let first = read(bytes, source.start, Width::new(8)) as u8;
    let last = read(bytes, source.end - tail, Width::new(tail as u32)) as u8;
    let from = source.start + head;
    if whole.len() >= 32 {
        move_chunks(
            bytes,
            from,
            whole.clone(),
            #[inline(always)]
            |bytes, at, phase| backend.funnel(chunk(bytes, at), phase),
        );
    } else {
        move_chunks(
            bytes,
            from,
            whole.clone(),
            #[inline(always)]
            |bytes, at, phase| Portable::funnel_word(chunk(bytes, at), phase),
        );
    }
    let kept = &mut bytes[whole.start - 1];
    *kept = *kept & ((1 << (8 - head)) - 1) | first << (8 - head);
    let kept = &mut bytes[whole.end];
    *kept = *kept & (0xff << tail) | last;
}

/// Fills the bytes in `target`, at least `N` of them, from bit `from` on. The chunk at the ragged
/// end overlaps its neighbour, so it is loaded before anything is stored.
#[inline(always)]
fn move_chunks<const N: usize>(
    bytes: &mut [u8],
    from: usize,
    target: Range<usize>,
    load: impl Fn(&[u8], usize, u32) -> [u8; N],
) {
    let (source, phase, last) = (from / 8, (from % 8) as u32, target.len() - N);
    let store = |bytes: &mut [u8], offset: usize, chunk: [u8; N]| {
        bytes[target.start + offset..][..N].copy_from_slice(&chunk);
    };
    if source < target.start {
        let (ragged, mut offset) = (load(bytes, source, phase), last);
        while offset > 0 {
            store(bytes, offset, load(bytes, source + offset, phase));
            offset = offset.saturating_sub(N);
        }
        store(bytes, 0, ragged);
    } else {
        let (ragged, mut offset) = (load(bytes, source + last, phase), 0);
        while offset < last {
            store(bytes, offset, load(bytes, source + offset, phase));
            offset += N;
        }
        store(bytes, last, ragged);
    }
}
