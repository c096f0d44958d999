//! What the fuzz targets share: reading choices from the fuzzer's bytes.

use std::ops::RangeInclusive;

use arbitrary::Unstructured;
use arbitrary::unstructured::Int;
use succinct_hash::bits::Cpu;

/// The fuzzer's bytes as a stream of choices. Once they run out, each choice is the least one.
pub struct Input<'a>(Unstructured<'a>);

impl<'a> Input<'a> {
    pub fn new(bytes: &'a [u8]) -> Self {
        Self(Unstructured::new(bytes))
    }

    pub fn has_more(&self) -> bool {
        !self.0.is_empty()
    }

    pub fn int<T: Int>(&mut self, range: RangeInclusive<T>) -> T {
        self.0.int_in_range(range).expect("a range is not empty")
    }

    pub fn flag(&mut self) -> bool {
        self.int(0..=1_u8) == 1
    }

    pub fn word(&mut self) -> u64 {
        self.int(0..=u64::MAX)
    }

    pub fn one_of<T: Copy>(&mut self, choices: &[T]) -> T {
        choices[self.int(0..=choices.len() - 1)]
    }

    /// One of the backends that this machine can run.
    pub fn cpu(&mut self) -> Cpu {
        self.one_of(&Cpu::available().collect::<Vec<_>>())
    }

    /// A word that is often small or near the largest, so that keys repeat and meet both ends.
    pub fn key(&mut self) -> u64 {
        match self.int(0..=3_u8) {
            0 => self.int(0..=255),
            1 => !self.int(0..=255_u64),
            2 => self.int(0..=255_u64) << self.int(0..=63_u32),
            _ => self.word(),
        }
    }

    /// Up to `most` evenly spaced words, so that a few bytes of input can make a table grow.
    pub fn run(&mut self, most: u64) -> impl Iterator<Item = u64> + Clone + use<> {
        let (first, step, count) = (self.key(), self.key(), self.int(0..=most));
        (0..count).map(move |index| first.wrapping_add(index.wrapping_mul(step)))
    }
}

/// The items in order, for comparing a table with its model.
pub fn sorted<T: Ord>(items: impl IntoIterator<Item = T>) -> Vec<T> {
    let mut items = Vec::from_iter(items);
    items.sort_unstable();
    items
}
