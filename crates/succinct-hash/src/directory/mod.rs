//! Finds a key's facility from the key's high bits.
//!
//! Each facility owns the keys with one prefix, and splits or merges on its own. The index has an
//! entry for every prefix as long as the longest, so a shorter prefix fills several entries.
//!
//! ```text
//! index       00 01 10 11
//!              \ /   |  |
//! facilities    0    10 11
//! ```

mod zone;

pub(crate) use zone::Zone;

use alloc::vec::Vec;
use succinct_hash_bits::{AllocError, Width};

/// The keys of one facility: those that share all but their low `span` bits with `first_key`.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Prefix {
    pub(crate) first_key: u64,
    pub(crate) span: Width,
}

impl Prefix {
    pub(crate) fn last_key(self) -> u64 {
        self.first_key | self.span.mask()
    }

    fn halves(self) -> [Self; 2] {
        let span = Width::new(self.span.get() - 1);
        [self.first_key, self.first_key | 1 << span.get()].map(|first_key| Self { first_key, span })
    }
}

/// Names a facility until the next split or merge.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct FacilityId(u32);

impl FacilityId {
    /// The ids of a directory with this many facilities.
    pub(crate) fn first(facilities: usize) -> impl Iterator<Item = Self> {
        (0..facilities as u32).map(Self)
    }

    /// The facility's place in [`Directory::as_slice`].
    pub(crate) fn index(self) -> usize {
        self.0 as usize
    }
}

#[derive(Clone, Debug)]
pub(crate) struct Directory<F> {
    index: Vec<FacilityId>,
    facilities: Vec<(F, Prefix)>,
    key_width: Width,
    /// A key's entry in the index is `key >> shift`. Below 64, so that this is one instruction.
    shift: u32,
    /// Every key, unless the table is a shard.
    zone: Zone,
}

impl<F> Directory<F> {
    /// Keys for each entry of the index, at least. Crowded keys cannot make it large.
    const KEYS_PER_ENTRY: usize = 16;

    /// A directory with no facility. Allocates nothing.
    pub(crate) const fn new(key_width: Width) -> Self {
        let shift = if key_width.get() < 64 { key_width.get() } else { 63 };
        Self { index: Vec::new(), facilities: Vec::new(), key_width, shift, zone: Zone::ALL }
    }

    pub(crate) fn is_empty(&self) -> bool {
        self.facilities.is_empty()
    }

    pub(crate) fn len(&self) -> usize {
        self.facilities.len()
    }

    /// Gives an empty directory its first facility, which owns every key.
    pub(crate) fn plant(&mut self, root: F) -> Result<FacilityId, AllocError> {
        assert!(self.is_empty());
        let entries = 1 << (self.key_width.get() - self.shift);
        AllocError::reserve(&mut self.facilities, 1)?;
        AllocError::reserve(&mut self.index, entries)?;
        self.index.resize(entries, FacilityId(0));
        self.facilities.push((root, Prefix { first_key: 0, span: self.key_width }));
        Ok(FacilityId(0))
    }

    /// The facility of `key`, unless the directory is empty or the key too wide.
    #[inline(always)]
    pub(crate) fn find(&self, key: u64) -> Option<FacilityId> {
        self.index.get(key.wrapping_shr(self.shift) as usize).copied()
    }

    #[inline(always)]
    pub(crate) fn facility_of(&self, key: u64) -> Option<&F> {
        self.facilities.get(self.find(key)?.0 as usize).map(|(facility, _)| facility)
    }

    pub(crate) fn prefix(&self, id: FacilityId) -> Prefix {
        self.facilities[id.0 as usize].1
    }

    /// The facility with the next keys after those of `id`.
    pub(crate) fn after(&self, id: FacilityId) -> Option<FacilityId> {
        self.find(self.prefix(id).last_key().checked_add(1)?)
    }

    /// Every facility, in the order of their keys.
    #[cfg(feature = "rayon")]
    pub(crate) fn in_order(&self) -> impl Iterator<Item = FacilityId> {
        core::iter::successors(self.find(0), |&id| self.after(id))
    }

    /// Every facility, in no particular order.
    pub(crate) fn facilities(&self) -> impl Iterator<Item = &F> {
        self.facilities.iter().map(|(facility, _)| facility)
    }

    /// Every facility, for iterators that need a type with a name.
    pub(crate) fn as_slice(&self) -> &[(F, Prefix)] {
        &self.facilities
    }

    /// The prefixes must stay as they are.
    pub(crate) fn as_mut_slice(&mut self) -> &mut [(F, Prefix)] {
        &mut self.facilities
    }

    pub(crate) fn into_vec(self) -> Vec<(F, Prefix)> {
        self.facilities
    }

    /// The memory of the index and of the facilities' fixed parts.
    pub(crate) fn allocated_bytes(&self) -> usize {
        self.index.capacity() * size_of::<FacilityId>()
            + self.facilities.capacity() * size_of::<(F, Prefix)>()
    }

    /// Whether a table of `keys` keys can afford the index that splitting `id` needs.
    pub(crate) fn may_split(&self, id: FacilityId, keys: usize) -> bool {
        let span = self.prefix(id).span.get();
        let keys = keys.saturating_mul(self.zone.copies());
        span > self.shift || span > 0 && 2 * self.index.len() <= keys / Self::KEYS_PER_ENTRY
    }

    /// Replaces a facility by the two that `split` makes, for the low and the high half of its
    /// keys. Nothing can fail once `split` has succeeded.
    pub(crate) fn split(
        &mut self,
        id: FacilityId,
        split: impl FnOnce(&mut F) -> Result<[F; 2], AllocError>,
    ) -> Result<[FacilityId; 2], AllocError> {
        let prefix = self.prefix(id);
        if self.facilities.len() == self.facilities.capacity() {
            let step = 1 + self.facilities.len() / 8;
            AllocError::reserve(&mut self.facilities, step)?;
        }
        if prefix.span.get() == self.shift {
            self.double_index()?;
        }
        let [low, high] = split(&mut self[id])?;
        let [low_prefix, high_prefix] = prefix.halves();
        let high_id = FacilityId(self.facilities.len() as u32);
        self.facilities[id.0 as usize] = (low, low_prefix);
        self.facilities.push((high, high_prefix));
        self.point_index_at(high_id);
        Ok([id, high_id])
    }

    /// The low and the high half of the prefix one bit shorter than that of `id`, if each is one
    /// facility and they may merge.
    pub(crate) fn siblings(&self, id: FacilityId) -> Option<[FacilityId; 2]> {
        let Prefix { first_key, span } = self.prefix(id);
        if span == self.key_width {
            return None;
        }
        let bit = 1 << span.get();
        if self
            .crosses_zone(Prefix { first_key: first_key & !bit, span: Width::new(span.get() + 1) })
        {
            return None;
        }
        let pair = [self.find(first_key & !bit)?, self.find(first_key | bit)?];
        pair.iter().all(|&half| self.prefix(half).span == span).then_some(pair)
    }

    /// Two different facilities. Their prefixes must stay as they are.
    pub(crate) fn pair_mut(&mut self, pair: [FacilityId; 2]) -> [&mut (F, Prefix); 2] {
        let indices = pair.map(|id| id.0 as usize);
        self.facilities.get_disjoint_mut(indices).expect("two different facilities")
    }

    /// Replaces two [siblings](Self::siblings) by `merged`.
    pub(crate) fn merge(&mut self, [low, high]: [FacilityId; 2], merged: F) -> FacilityId {
        let Prefix { first_key, span } = self.prefix(low);
        let (kept, freed) = if low.0 < high.0 { (low, high) } else { (high, low) };
        let prefix = Prefix { first_key, span: Width::new(span.get() + 1) };
        self.facilities[kept.0 as usize] = (merged, prefix);
        self.facilities.swap_remove(freed.0 as usize);
        self.point_index_at(kept);
        if (freed.0 as usize) < self.facilities.len() {
            self.point_index_at(freed);
        }
        // The index waits until it is far too large, so that trimming is rare.
        if self.facilities.len() <= self.facilities.capacity() / 2 {
            self.trim();
        }
        kept
    }

    /// Gives back what memory the directory itself can. O(index).
    pub(crate) fn trim(&mut self) {
        let shortest = self.facilities.iter().map(|(_, prefix)| prefix.span.get()).min();
        let shift = shortest.map_or(self.shift, |span| span.min(63));
        let step = 1 << (shift - self.shift);
        let entries = self.index.len() / step;
        for entry in 0..entries {
            self.index[entry] = self.index[entry * step];
        }
        self.index.truncate(entries);
        self.shift = shift;
        shrink_if_possible(&mut self.index);
        shrink_if_possible(&mut self.facilities);
    }

    fn double_index(&mut self) -> Result<(), AllocError> {
        let mut doubled = Vec::new();
        AllocError::reserve(&mut doubled, 2 * self.index.len())?;
        doubled.extend(self.index.iter().flat_map(|&id| [id, id]));
        self.index = doubled;
        self.shift -= 1;
        Ok(())
    }

    fn point_index_at(&mut self, id: FacilityId) {
        let prefix = self.prefix(id);
        let [first, last] = [prefix.first_key, prefix.last_key()].map(|key| key >> self.shift);
        self.index[first as usize..=last as usize].fill(id);
    }
}

/// `Vec::shrink_to_fit` aborts when the allocator refuses.
fn shrink_if_possible<T>(vec: &mut Vec<T>) {
    let mut exact = Vec::new();
    if vec.len() < vec.capacity() && exact.try_reserve_exact(vec.len()).is_ok() {
        exact.append(vec);
        *vec = exact;
    }
}

impl<F> core::ops::Index<FacilityId> for Directory<F> {
    type Output = F;

    #[inline(always)]
    fn index(&self, id: FacilityId) -> &F {
        &self.facilities[id.0 as usize].0
    }
}

impl<F> core::ops::IndexMut<FacilityId> for Directory<F> {
    #[inline(always)]
    fn index_mut(&mut self, id: FacilityId) -> &mut F {
        &mut self.facilities[id.0 as usize].0
    }
}
