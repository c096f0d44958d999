//! Typed keys and values as the cores and slots of a list, and back.

use super::header::TableHeader;
use super::segment::Entry;
use super::shape::Shape;
use crate::packed::{ByteArray, Packed, bits_needed, from_word, to_word};
use core::ops::Range;
use succinct_hash_bits::{Width, read};
use succinct_hash_families::{KeyWidth, Permutation, hash_bytes};

/// A key is a *core* of up to 64 bits, which is permuted, and a *rest*, which is stored as it is.
#[derive(Clone)]
pub(crate) struct Coder<P> {
    permutation: P,
    max_core: u64,
    pub(crate) seed: u64,
    pub(crate) key_bits: u32,
}

impl<P: Permutation> Coder<P> {
    pub(crate) fn new(&TableHeader { seed, key_bits, .. }: &TableHeader) -> Self {
        let width = KeyWidth::new(key_bits).unwrap_or(KeyWidth::FULL);
        Self { permutation: P::from_seed(width, seed), max_core: width.max_key(), seed, key_bits }
    }

    /// Where the rest is among a key's bytes.
    #[inline(always)]
    pub(crate) fn rest<K: Packed>(&self) -> Range<usize> {
        if K::BITS <= 64 || self.key_bits <= 64 {
            0..0
        } else {
            8..self.key_bits.div_ceil(8) as usize
        }
    }

    /// `None` if the key is too wide.
    #[inline(always)]
    pub(crate) fn core<K: Packed>(&self, key: K) -> Option<u64> {
        let (bytes, rest) = (key.to_bytes(), self.rest::<K>());
        let low = if rest.is_empty() {
            to_word(key, self.max_core)?
        } else if self.key_bits == K::BITS || bits_needed(key) <= self.key_bits {
            super::word_at(bytes.as_ref(), 0)? ^ hash_bytes(&bytes.as_ref()[rest], self.seed)
        } else {
            return None;
        };
        Some(self.permutation.permute(low))
    }

    #[inline(always)]
    pub(crate) fn entry<K: Packed, V: Packed>(&self, shape: &Shape, entry: Entry<'_>) -> (K, V) {
        let (low, rest) = (self.permutation.invert(entry.core), self.rest::<K>());
        let key = if rest.is_empty() {
            from_word(low)
        } else {
            let mut bytes = K::Bytes::ZERO;
            read_bytes(entry.bytes, entry.rest, shape.rest_bits, &mut bytes.as_mut()[rest.clone()]);
            let low = low ^ hash_bytes(&bytes.as_ref()[rest], self.seed);
            bytes.as_mut()[..8].copy_from_slice(&low.to_le_bytes());
            K::from_bytes(bytes)
        };
        (key, value_at(entry.bytes, entry.rest + shape.rest_bits as usize, shape.value_bits))
    }
}

/// The value of `bits` bits at bit `at`.
#[inline(always)]
pub(crate) fn value_at<V: Packed>(bytes: &[u8], at: usize, bits: u32) -> V {
    if V::BITS == 0 {
        return from_word(0);
    }
    if V::BITS <= 64 {
        return from_word(read(bytes, at, Width::new(bits)));
    }
    let mut value = V::Bytes::ZERO;
    read_bytes(bytes, at, bits, value.as_mut());
    V::from_bytes(value)
}

/// The offsets and widths of the words that make up a field of `bits` bits.
#[inline(always)]
pub(crate) fn words_of(bits: u32) -> impl Iterator<Item = (usize, Width)> {
    (0..bits.div_ceil(64))
        .map(move |word| (64 * word as usize, Width::new((bits - 64 * word).min(64))))
}

/// Up to 8 bytes as a number.
#[inline(always)]
pub(crate) fn word_of(bytes: &[u8]) -> u64 {
    super::word_at(bytes, 0)
        .unwrap_or_else(|| bytes.iter().rfold(0, |word, &byte| word << 8 | u64::from(byte)))
}

#[inline(always)]
fn read_bytes(bytes: &[u8], at: usize, bits: u32, field: &mut [u8]) {
    for (chunk, (offset, width)) in field.chunks_mut(8).zip(words_of(bits)) {
        chunk.copy_from_slice(&read(bytes, at + offset, width).to_le_bytes()[..chunk.len()]);
    }
}
