//! A leaf of the B-tree: a short [`MiniArray`] in an allocation of exactly its size.

use crate::{Appender, BitStr, MiniArray, PackedArray, Width, padded_bytes};
use alloc::{boxed::Box, vec};
use core::ops::Range;

/// A leaf's weight is its values' bits plus this much for each, so that one limit bounds both.
const VALUE_WEIGHT: usize = 64;
pub(super) const MAX_WEIGHT: usize = 16_384;

#[derive(Clone, Default)]
pub(super) struct Leaf {
    bytes: Box<[u8]>,
    array: MiniArray,
    len: u32,
    bits: u32,
}

impl Leaf {
    /// The leaf whose values have these lengths and, end to end, these bits.
    fn new(lengths: impl Iterator<Item = usize> + Clone, data: &[BitStr<'_>]) -> Self {
        let (len, floor) = lengths
            .clone()
            .fold((0, usize::MAX), |(len, floor), length| (len + 1, floor.min(length)));
        if len == 0 {
            return Self::default();
        }
        let bits: usize = data.iter().map(|part| part.len()).sum();
        let width = Width::of((bits - len * floor) as u64);
        let index_bytes = ((len + 1) * width.bits()).div_ceil(8);
        let mut bytes = vec![0; index_bytes + padded_bytes(bits)].into_boxed_slice();

        let mut end = Appender::default();
        end.push(&mut bytes, width, 0);
        lengths.fold(0, |before, length| {
            let number = before + length - floor;
            end.push(&mut bytes, width, number as u64);
            number
        });
        let mut end = Appender::default();
        data.iter().for_each(|part| part.append_to(&mut bytes[index_bytes..], &mut end));

        let array = MiniArray::new(PackedArray::new(0, width), index_bytes as u32, floor as u32);
        Self { bytes, array, len: len as u32, bits: bits as u32 }
    }

    pub fn len(&self) -> usize {
        self.len as usize
    }

    pub fn weight(&self) -> usize {
        self.bits as usize + VALUE_WEIGHT * self.len()
    }

    pub fn allocated_bytes(&self) -> usize {
        self.bytes.len()
    }

    #[inline]
    pub fn get(&self, at: usize) -> BitStr<'_> {
        BitStr::new(&self.bytes, self.array.entry(&self.bytes, at))
    }

    /// Replaces the values in `gone` by `value`.
    pub fn splice(&mut self, gone: Range<usize>, value: Option<BitStr<'_>>) {
        if let (1, Some(value)) = (gone.len(), value) {
            let old = self.array.entry(&self.bytes, gone.start);
            if old.len() == value.len() {
                return value.copy_to(&mut self.bytes, old.start);
            }
        }
        let (before, after) = (0..gone.start, gone.end..self.len());
        let data = [self.data(&before), value.unwrap_or_default(), self.data(&after)];
        let lengths = self.lengths(before).chain(value.map(BitStr::len)).chain(self.lengths(after));
        *self = Self::new(lengths, &data);
    }

    /// Keeps the first half by weight, and returns the second.
    pub fn split(&mut self) -> Self {
        let mut weight = 0;
        let first_half = self.lengths(0..self.len()).take_while(|length| {
            weight += length + VALUE_WEIGHT;
            2 * weight <= self.weight()
        });
        let middle = first_half.count();
        let second =
            Self::new(self.lengths(middle..self.len()), &[self.data(&(middle..self.len()))]);
        self.splice(middle..self.len(), None);
        second
    }

    pub fn absorb(&mut self, next: &Self) {
        let (ours, theirs) = (0..self.len(), 0..next.len());
        let data = [self.data(&ours), next.data(&theirs)];
        *self = Self::new(self.lengths(ours).chain(next.lengths(theirs)), &data);
    }

    fn lengths(&self, values: Range<usize>) -> impl Iterator<Item = usize> + Clone {
        values.map(|at| self.get(at).len())
    }

    fn data(&self, values: &Range<usize>) -> BitStr<'_> {
        if values.is_empty() {
            return BitStr::default();
        }
        let entry = |at| self.array.entry(&self.bytes, at);
        BitStr::new(&self.bytes, entry(values.start).start..entry(values.end - 1).end)
    }
}
