//! A vector whose memory follows its length closely, because it lives in a [`Block`].

#![allow(unsafe_code)]

use alloc::vec::Vec;
use core::marker::PhantomData;
use core::ops::{Deref, DerefMut};
use core::ptr::{self, NonNull};
use core::{mem, slice};

use succinct_hash_bits::{AllocError, Block, prefetch};

use crate::routed::growth_step;

/// The first `len` of `capacity` places for a `T` at `start` hold values, which the store owns.
/// Unless `T` is zero-sized or `capacity` is 0, `start` is the block's first aligned address.
pub(super) struct Store<T> {
    /// Before `block`, so that the values are dropped while their memory exists.
    owned: Owned,
    capacity: usize,
    block: Block,
    owns: PhantomData<T>,
}

/// A store's values without their type. If `Store<T>` itself had a destructor, everything that a `T`
/// borrows would have to outlive the map, which std's does not ask. `PhantomData<T>` still makes the
/// compiler check what dropping a `T` needs:
///
/// ```compile_fail,E0597
/// struct Loud<'a>(&'a str);
/// impl Drop for Loud<'_> {
///     fn drop(&mut self) { println!("{}", self.0) }
/// }
/// let mut map = succinct_hash::HashMap::new();
/// let text = String::from("gone before the map");
/// map.insert(0, Loud(&text));
/// ```
struct Owned {
    start: NonNull<u8>,
    len: usize,
    /// `drop_values::<T>`. Variance may turn `T` into a supertype, so it is set again wherever a new
    /// value can get in.
    drop_values: unsafe fn(NonNull<u8>, usize),
}

/// # Safety
/// `start` must point to `len` values of `T` that are not used again.
unsafe fn drop_values<T>(start: NonNull<u8>, len: usize) {
    // SAFETY: the caller's promise.
    unsafe { NonNull::slice_from_raw_parts(start.cast::<T>(), len).drop_in_place() }
}

impl Drop for Owned {
    fn drop(&mut self) {
        // SAFETY: the store owns these values, of this function's type, and is not used again.
        unsafe { (self.drop_values)(self.start, self.len) }
    }
}

// SAFETY: a store owns its values as a `Vec` does.
unsafe impl<T: Send> Send for Store<T> {}
// SAFETY: `&Store<T>` only gives out `&T`.
unsafe impl<T: Sync> Sync for Store<T> {}

impl<T: core::panic::UnwindSafe> core::panic::UnwindSafe for Store<T> {}

impl<T> Store<T> {
    /// A block has no alignment, so it needs this many bytes more.
    const LEAD: usize = align_of::<T>() - 1;

    pub(super) const fn new() -> Self {
        let capacity = if size_of::<T>() == 0 { usize::MAX } else { 0 };
        let start = NonNull::<T>::dangling().cast();
        let owned = Owned { start, len: 0, drop_values: drop_values::<T> };
        Self { owned, capacity, block: Block::new(), owns: PhantomData }
    }

    #[inline(always)]
    fn start(&self) -> NonNull<T> {
        self.owned.start.cast()
    }

    /// `start`, for writing values.
    #[inline(always)]
    fn start_mut(&mut self) -> NonNull<T> {
        self.owned.drop_values = drop_values::<T>;
        self.start()
    }

    pub(super) fn allocated_bytes(&self) -> usize {
        self.block.allocated_bytes()
    }

    /// Makes room for `len` values in all.
    #[inline(always)]
    pub(super) fn reserve(&mut self, len: usize) -> Result<(), AllocError> {
        if len <= self.capacity { Ok(()) } else { self.set_capacity(len) }
    }

    /// Gives back the room beyond `len` values and those present, once that is two steps of growth.
    #[inline]
    pub(super) fn trim(&mut self, len: usize) {
        let len = len.max(self.owned.len);
        let spare = self.capacity.saturating_sub(len) * size_of::<T>();
        if spare > 0 && spare >= 2 * growth_step(len * size_of::<T>()).max(size_of::<T>()) {
            // If the allocator refuses, the room stays.
            _ = self.set_capacity(len);
        }
    }

    #[inline(never)]
    fn set_capacity(&mut self, capacity: usize) -> Result<(), AllocError> {
        assert!(capacity >= self.owned.len && size_of::<T>() > 0);
        let needed = capacity.checked_mul(size_of::<T>()).filter(|&bytes| bytes < usize::MAX / 4);
        let needed = needed.ok_or(AllocError::new(usize::MAX))?;
        let bytes = match Block::granularity(needed) {
            1 => needed.max(1).next_multiple_of(growth_step(needed)) + Self::LEAD,
            page => (needed + Self::LEAD).next_multiple_of(page),
        };
        let lead = |block: &Block| block.start().addr().get().wrapping_neg() & Self::LEAD;
        let old_lead = lead(&self.block);
        self.block.resize(bytes)?;
        // SAFETY: either lead and `capacity` values fit in the block, so resizing kept the values,
        // at the old lead. The new lead aligns them.
        unsafe {
            let start = self.block.start().add(lead(&self.block));
            if lead(&self.block) != old_lead {
                self.block.start().add(old_lead).copy_to(start, self.owned.len * size_of::<T>());
            }
            self.owned.start = start;
        }
        self.capacity = (bytes - Self::LEAD) / size_of::<T>();
        Ok(())
    }

    /// Starts to fetch the place `index`, which need not exist.
    #[inline(always)]
    pub(super) fn prefetch(&self, index: usize) {
        prefetch(self.start().as_ptr().wrapping_add(index).cast());
    }

    /// Panics unless room was reserved.
    #[inline(always)]
    pub(super) fn push(&mut self, value: T) {
        assert!(self.owned.len < self.capacity, "room was reserved");
        // SAFETY: the place exists and is empty.
        unsafe { self.start_mut().add(self.owned.len).write(value) };
        self.owned.len += 1;
    }

    /// Panics if the store is empty.
    #[inline]
    pub(super) fn pop(&mut self) -> T {
        self.owned.len = self.owned.len.checked_sub(1).expect("the store has a value");
        // SAFETY: the place held a value, which the store no longer counts.
        unsafe { self.start().add(self.owned.len).read() }
    }

    /// Moves the value at `order[i]` to `i`, through a copy, which is faster than following cycles.
    /// Returns false, having done nothing, if there is no memory for the copy.
    pub(super) fn permute(&mut self, order: &[u32]) -> bool {
        let mut copy = Vec::<T>::new();
        if copy.try_reserve_exact(self.owned.len).is_err()
            || check_permutation(&[order], self.owned.len).is_err()
        {
            return false;
        }
        // SAFETY: `copy` has room for all values and never owns them. Each is written back exactly
        // once, and nothing in between can panic.
        unsafe {
            ptr::copy_nonoverlapping(self.start().as_ptr(), copy.as_mut_ptr(), self.owned.len);
            for (to, &from) in order.iter().enumerate() {
                self.start().add(to).write(copy.as_ptr().add(from as usize).read());
            }
        }
        true
    }

    /// Moves all values of `sources`, numbered consecutively, to empty targets with room for them.
    pub(super) fn regroup(
        sources: [&mut Self; 2],
        mut targets: [(&mut Self, &[u32]); 2],
    ) -> Result<(), AllocError> {
        let [low, high] = sources;
        check_permutation(&[targets[0].1, targets[1].1], low.owned.len + high.owned.len)?;
        assert!(
            targets
                .iter()
                .all(|(store, order)| store.owned.len == 0 && order.len() <= store.capacity)
        );
        for (store, order) in &mut targets {
            for (to, &from) in order.iter().enumerate() {
                // SAFETY: each number names a value, and is used once. The target's place exists
                // and is empty. The lengths are set right below, and nothing can panic before.
                unsafe {
                    let from = match (from as usize).checked_sub(low.owned.len) {
                        None => low.start().add(from as usize),
                        Some(from) => high.start().add(from),
                    };
                    from.copy_to_nonoverlapping(store.start_mut().add(to), 1);
                }
            }
            store.owned.len = order.len();
        }
        (low.owned.len, high.owned.len) = (0, 0);
        Ok(())
    }
}

/// Panics unless `orders` together hold each number below `len` once.
fn check_permutation(orders: &[&[u32]], len: usize) -> Result<(), AllocError> {
    let mut seen = Vec::new();
    AllocError::reserve(&mut seen, len)?;
    seen.resize(len, false);
    for order in orders {
        order.iter().for_each(|&number| seen[number as usize] = true);
    }
    let count: usize = orders.iter().map(|order| order.len()).sum();
    assert!(count == len && seen.iter().fold(true, |all, seen| all & seen), "not a permutation");
    Ok(())
}

impl<T> Deref for Store<T> {
    type Target = [T];

    #[inline(always)]
    fn deref(&self) -> &[T] {
        // SAFETY: these places hold values.
        unsafe { slice::from_raw_parts(self.start().as_ptr(), self.owned.len) }
    }
}

impl<T> DerefMut for Store<T> {
    #[inline(always)]
    fn deref_mut(&mut self) -> &mut [T] {
        // SAFETY: these places hold values, and `&mut self` makes the access exclusive.
        unsafe { slice::from_raw_parts_mut(self.start_mut().as_ptr(), self.owned.len) }
    }
}

impl<T: Clone> Clone for Store<T> {
    fn clone(&self) -> Self {
        let mut copy = Self::new();
        copy.reserve(self.capacity).unwrap_or_else(|error| panic!("{error}"));
        self.iter().for_each(|value| copy.push(value.clone()));
        copy
    }
}

/// A store's values, first to last.
pub(super) struct IntoIter<T> {
    /// Counts no values: those in places `next..end` are the iterator's.
    store: Store<T>,
    next: usize,
    end: usize,
}

impl<T> IntoIter<T> {
    pub(super) fn new(mut store: Store<T>) -> Self {
        Self { next: 0, end: mem::take(&mut store.owned.len), store }
    }

    pub(super) fn as_slice(&self) -> &[T] {
        // SAFETY: these places hold values.
        unsafe { self.rest().as_ref() }
    }

    fn rest(&self) -> NonNull<[T]> {
        // SAFETY: `next` is at most the store's capacity.
        let first = unsafe { self.store.start().add(self.next) };
        NonNull::slice_from_raw_parts(first, self.end - self.next)
    }
}

impl<T> Iterator for IntoIter<T> {
    type Item = T;

    #[inline]
    fn next(&mut self) -> Option<T> {
        (self.next < self.end).then(|| {
            self.next += 1;
            // SAFETY: the place held a value, which the iterator no longer counts.
            unsafe { self.store.start().add(self.next - 1).read() }
        })
    }
}

impl<T> Drop for IntoIter<T> {
    fn drop(&mut self) {
        // SAFETY: the iterator owns these values and is not used again.
        unsafe { self.rest().drop_in_place() }
    }
}
