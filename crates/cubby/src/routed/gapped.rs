//! The mini-array that holds a facility's routers.
//!
//! A facility has tens of kilobytes of routers, too many to shift on every update. So a gap follows
//! each group of eight, and an update shifts only the rest of its group.
//!
//! ```text
//! index   s0 s1 … s7 end | s8 s9 … s15 end | …
//! data    [0][1] … [7] gap [8][9] … [15] gap …
//! ```

use core::ops::Range;

use succinct_hash_bits::{AllocError, Block, PADDING};

const GROUP: usize = 8;

/// How many groups may shift to feed one that has no gap, before all gaps are renewed.
const MOST_LENDERS: usize = 6;

/// Byte strings of changing lengths.
#[derive(Clone, Debug, Default)]
pub struct GappedArray {
    /// The index, the data, and padding for whole-word reads.
    block: Block,
    entries: u32,
    /// Whether the index's numbers take four bytes, not two.
    long_index: bool,
}

#[inline(always)]
fn index_of(entry: usize) -> usize {
    entry + entry / GROUP
}

impl GappedArray {
    /// An array of `entries` strings of the given lengths, whose bytes are unspecified.
    pub fn new(entries: usize, len: impl Fn(usize) -> usize) -> Result<Self, AllocError> {
        let groups = entries.div_ceil(GROUP);
        let used: usize = (0..entries).map(&len).sum();
        let mut array = Self::with_room(entries, used, 0)?;
        let mut at = array.index_bytes();
        let gap = (array.limit() - at - used) / groups;
        for group in 0..groups {
            for member in 0..GROUP {
                let entry = group * GROUP + member;
                array.set_number(index_of(entry), at);
                at += if entry < entries { len(entry) } else { 0 };
            }
            array.set_number(index_of(group * GROUP) + GROUP, at);
            at += gap;
        }
        Ok(array)
    }

    /// Gaps take 1/32 of the data, and whatever else the last page offers.
    fn with_room(entries: usize, used: usize, extra: usize) -> Result<Self, AllocError> {
        let groups = entries.div_ceil(GROUP);
        let data = used + extra + (used / 32).max(if groups == 1 { 32 } else { 3 * groups });
        let bytes = |number_bytes: usize| {
            let bytes = groups * (GROUP + 1) * number_bytes + data + PADDING;
            bytes.next_multiple_of(Block::granularity(bytes))
        };
        let long_index = bytes(2) - PADDING > u16::MAX.into();
        let bytes = bytes(if long_index { 4 } else { 2 });
        u32::try_from(bytes).map_err(|_| AllocError::new(bytes))?;
        let mut block = Block::new();
        block.resize(bytes)?;
        Ok(Self { block, entries: entries as u32, long_index })
    }

    /// Whether there is no string at all, as in the default array.
    #[inline(always)]
    pub fn is_empty(&self) -> bool {
        self.entries == 0
    }

    pub fn allocated_bytes(&self) -> usize {
        self.block.allocated_bytes()
    }

    #[inline(always)]
    pub fn bytes(&self) -> &[u8] {
        &self.block
    }

    #[inline(always)]
    pub fn bytes_mut(&mut self) -> &mut [u8] {
        &mut self.block
    }

    /// Where `entry` lies in [`Self::bytes`].
    #[inline(always)]
    pub fn extent(&self, entry: usize) -> Range<usize> {
        self.number(index_of(entry))..self.number(index_of(entry) + 1)
    }

    /// [`Self::extent`] in the fewest instructions, for all but very large or empty arrays.
    #[inline(always)]
    pub fn short_extent(&self, entry: usize) -> Option<Range<usize>> {
        let at = 2 * index_of(entry);
        let &[a, b, c, d] = self.block.get(at..at + 4).filter(|_| !self.long_index)? else {
            return None;
        };
        Some(u16::from_le_bytes([a, b]).into()..u16::from_le_bytes([c, d]).into())
    }

    /// Makes sure that `entry` can grow by `bytes`. Any string may move.
    #[inline(always)]
    pub fn reserve(&mut self, entry: usize, bytes: usize) -> Result<(), AllocError> {
        let group = entry / GROUP;
        if self.gap(group) >= bytes { Ok(()) } else { self.widen_gap(group, bytes) }
    }

    /// Moves the bytes of `entry` from `from` on so that they start at `to`, which changes its
    /// length. Both are positions in [`Self::bytes`], and growth must have been reserved.
    #[inline(always)]
    pub fn shift(&mut self, entry: usize, from: usize, to: usize) {
        let (first, member) = (index_of(entry / GROUP * GROUP) + 1, entry % GROUP);
        let end = self.number(first + GROUP - 1);
        debug_assert!(to <= from + self.gap(entry / GROUP));
        self.block.copy_within(from..end, to);
        if self.long_index {
            return self.add_to_numbers(first + member..first + GROUP, to.wrapping_sub(from));
        }
        // Eight lanes at once, with no branch on the entry's place in its group.
        const AFTER: [u16; 2 * GROUP] = [0, 0, 0, 0, 0, 0, 0, 0, !0, !0, !0, !0, !0, !0, !0, !0];
        let ends = &mut self.block[2 * first..][..2 * GROUP];
        for (end, mask) in ends.as_chunks_mut().0.iter_mut().zip(&AFTER[GROUP - member..][..GROUP])
        {
            let step = to.wrapping_sub(from) as u16 & mask;
            *end = u16::from_le_bytes(*end).wrapping_add(step).to_le_bytes();
        }
    }

    #[inline(never)]
    fn widen_gap(&mut self, group: usize, bytes: usize) -> Result<(), AllocError> {
        let lenders = (group + 1..self.groups()).take(MOST_LENDERS);
        let mut gaps = lenders.scan(self.gap(group), |sum, lender| {
            *sum += self.gap(lender);
            Some((lender, *sum))
        });
        let Some((last, _)) = gaps.find(|&(_, sum)| sum >= bytes) else {
            return self.renew_gaps(group, bytes);
        };
        for lender in (group + 1..=last).rev() {
            let (used, step) = (self.used(lender), self.gap(lender));
            self.block.copy_within(used.clone(), used.start + step);
            self.add_to_numbers(index_of(lender * GROUP)..index_of((lender + 1) * GROUP), step);
        }
        Ok(())
    }

    #[cold]
    fn renew_gaps(&mut self, needy: usize, bytes: usize) -> Result<(), AllocError> {
        let groups = self.groups();
        let used: usize = (0..groups).map(|group| self.used(group).len()).sum();
        // More than asked, so that one crowded router does not renew the gaps on every update.
        let extra = bytes + self.used(needy).len() / 8;
        let mut array = Self::with_room(self.entries as usize, used, extra)?;
        let mut at = array.index_bytes();
        let gap = (array.limit() - at - used - extra) / groups;
        for group in 0..groups {
            let old = self.used(group);
            array.block[at..at + old.len()].copy_from_slice(&self.block[old.clone()]);
            for index in index_of(group * GROUP)..index_of((group + 1) * GROUP) {
                array.set_number(index, self.number(index) - old.start + at);
            }
            at += old.len() + gap + if group == needy { extra } else { 0 };
        }
        *self = array;
        Ok(())
    }

    #[inline(always)]
    fn groups(&self) -> usize {
        (self.entries as usize).div_ceil(GROUP)
    }

    fn index_bytes(&self) -> usize {
        self.groups() * (GROUP + 1) * if self.long_index { 4 } else { 2 }
    }

    #[inline(always)]
    fn limit(&self) -> usize {
        self.block.len() - PADDING
    }

    #[inline(always)]
    fn used(&self, group: usize) -> Range<usize> {
        self.number(index_of(group * GROUP))..self.number(index_of(group * GROUP) + GROUP)
    }

    #[inline(always)]
    fn gap(&self, group: usize) -> usize {
        let next = index_of((group + 1) * GROUP);
        let limit = if group + 1 < self.groups() { self.number(next) } else { self.limit() };
        limit - self.number(next - 1)
    }

    #[inline(always)]
    fn number(&self, index: usize) -> usize {
        if self.long_index {
            u32::from_le_bytes(self.block.as_chunks().0[index]) as usize
        } else {
            u16::from_le_bytes(self.block.as_chunks().0[index]).into()
        }
    }

    #[inline(always)]
    fn set_number(&mut self, index: usize, number: usize) {
        if self.long_index {
            self.block.as_chunks_mut().0[index] = (number as u32).to_le_bytes();
        } else {
            self.block.as_chunks_mut().0[index] = (number as u16).to_le_bytes();
        }
    }

    #[inline]
    fn add_to_numbers(&mut self, indices: Range<usize>, step: usize) {
        for index in indices {
            self.set_number(index, self.number(index).wrapping_add(step));
        }
    }
}
