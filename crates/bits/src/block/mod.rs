//! Blocks of bytes that grow and shrink in place.

#![allow(unsafe_code)]

#[cfg(all(feature = "std", target_os = "linux"))]
mod pool;
#[cfg(not(all(feature = "std", target_os = "linux")))]
#[path = "no_pool.rs"]
mod pool;

use alloc::alloc::{Layout, alloc_zeroed, dealloc, realloc};
use alloc::vec::Vec;
use core::ops::{Deref, DerefMut};
use core::{fmt, ptr::NonNull, slice};
use pool::LotSize;

/// Memory was refused.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct AllocError {
    /// The size of the request.
    pub bytes: usize,
}

impl AllocError {
    /// The refusal of `bytes` bytes. O(1).
    pub const fn new(bytes: usize) -> Self {
        Self { bytes }
    }

    /// Makes room in `vec` for exactly `additional` more elements, or says what was refused.
    /// O(length).
    pub fn reserve<T>(vec: &mut Vec<T>, additional: usize) -> Result<(), Self> {
        let bytes = vec.len().saturating_add(additional).saturating_mul(size_of::<T>());
        vec.try_reserve_exact(additional).map_err(|_| Self { bytes })
    }
}

impl fmt::Display for AllocError {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "out of memory: a request for {} bytes was refused", self.bytes)
    }
}

impl core::error::Error for AllocError {}

/// Bytes whose resident memory follows their length.
///
/// Blocks that all grow a little at a time leave `malloc` with holes that fit none of them. So on
/// Linux with `std`, a block of 8 pages or more lives in a *lot* of the block pool: address space
/// of up to twice its size, of which only the pages in use are memory. Growing touches the next
/// page, and shrinking returns pages to the system. Other blocks come from the global allocator.
///
/// ```
/// use succinct_hash_bits::Block;
///
/// let mut block = Block::new();
/// block.resize(100)?;
/// block[99] = 7;
/// block.resize(1 << 20)?;
/// assert_eq!(block[99], 7);
/// # Ok::<(), succinct_hash_bits::AllocError>(())
/// ```
pub struct Block {
    /// Points to `len` initialised bytes that this block owns: in a lot of size `lot`, or else,
    /// unless `len` is 0, allocated with `heap_layout(len)`.
    start: NonNull<u8>,
    len: usize,
    lot: Option<LotSize>,
}

// SAFETY: a block owns its bytes as a `Vec<u8>` does, and the pool is behind a lock.
unsafe impl Send for Block {}
// SAFETY: `&Block` only reads.
unsafe impl Sync for Block {}

/// Drops a large temporary vector, and gives its pages back to the system where there is a block
/// pool. `malloc` alone would keep them resident for reuse. O(capacity).
pub fn discard<T>(mut vec: Vec<T>) {
    vec.clear();
    let spare = vec.spare_capacity_mut();
    let bytes = size_of_val(spare);
    // SAFETY: the vector owns these bytes, and is done with them.
    unsafe { pool::discard(NonNull::from(spare).cast(), bytes) };
}

fn heap_layout(len: usize) -> Result<Layout, AllocError> {
    Layout::array::<u8>(len).map_err(|_| AllocError::new(len))
}

impl Block {
    /// An empty block. Allocates nothing.
    pub const fn new() -> Self {
        Self { start: NonNull::dangling(), len: 0, lot: None }
    }

    /// The step in which the memory held by a block of about `len` bytes changes: a page or a
    /// byte. O(1).
    pub fn granularity(len: usize) -> usize {
        LotSize::holding(len).map_or(1, LotSize::page_bytes)
    }

    /// The memory held: the length, rounded up to whole pages in a lot. O(1).
    pub fn allocated_bytes(&self) -> usize {
        self.lot.map_or(self.len, |lot| self.len.next_multiple_of(lot.page_bytes()))
    }

    /// The first byte, for keeping typed values in the block. Resizing invalidates the pointer and
    /// moves the values intact. Whoever writes anything but plain bytes through it must from then on
    /// neither dereference nor clone the block. O(1).
    #[inline]
    pub fn start(&self) -> NonNull<u8> {
        self.start
    }

    /// Changes the length, and keeps the bytes that remain. New bytes have unspecified values.
    /// O(1) within a lot, otherwise O(length).
    ///
    /// # Errors
    /// If memory is refused. The block is unchanged.
    pub fn resize(&mut self, len: usize) -> Result<(), AllocError> {
        match (self.lot, LotSize::holding(len)) {
            _ if len == self.len => {}
            _ if len == 0 => *self = Self::new(),
            (Some(lot), Some(needed)) if needed <= lot => {
                // SAFETY: the lot is this block's, and no reference to its bytes outlives the
                // `&mut self`. All of a lot's bytes are initialised.
                unsafe { lot.release_pages(self.start, len..self.len) };
                self.len = len;
            }
            // Only to grow: the scraps that `realloc` cuts off stay in `malloc`'s caches, where they
            // keep the free space around them from joining.
            (None, None) if 0 < self.len && self.len < len => self.grow_on_heap(len)?,
            (_, lot) => {
                let moved = Self::allocate(len, lot)?;
                // SAFETY: two blocks never overlap, and each has this many bytes. The copy is
                // untyped, as `Self::start` promises.
                unsafe { self.start.copy_to_nonoverlapping(moved.start, len.min(self.len)) };
                *self = moved;
            }
        }
        Ok(())
    }

    /// A copy. O(length).
    ///
    /// # Errors
    /// If memory is refused.
    pub fn try_clone(&self) -> Result<Self, AllocError> {
        let mut copy = Self::new();
        copy.resize(self.len)?;
        copy.copy_from_slice(self);
        Ok(copy)
    }

    fn allocate(len: usize, lot: Option<LotSize>) -> Result<Self, AllocError> {
        assert!(len > 0);
        let start = match lot {
            Some(lot) => lot.take(),
            // SAFETY: the size is not zero.
            None => NonNull::new(unsafe { alloc_zeroed(heap_layout(len)?) }),
        };
        Ok(Self { start: start.ok_or(AllocError::new(len))?, len, lot })
    }

    fn grow_on_heap(&mut self, len: usize) -> Result<(), AllocError> {
        assert!(self.lot.is_none() && 0 < self.len && self.len < len);
        let (old, new) = (heap_layout(self.len)?, heap_layout(len)?);
        // SAFETY: `start` was allocated with `old`, and the new size is valid and not zero.
        let start = unsafe { realloc(self.start.as_ptr(), old, new.size()) };
        self.start = NonNull::new(start).ok_or(AllocError::new(len))?;
        // SAFETY: these are the added bytes of the new allocation.
        unsafe { self.start.add(self.len).write_bytes(0, len - self.len) };
        self.len = len;
        Ok(())
    }
}

impl Drop for Block {
    fn drop(&mut self) {
        match (self.lot, heap_layout(self.len)) {
            // SAFETY: the lot is this block's, and is not used again.
            (Some(lot), _) => unsafe { lot.give_back(self.start, self.len) },
            // SAFETY: `start` was allocated with this layout, and is not used again.
            (None, Ok(layout)) if self.len > 0 => unsafe { dealloc(self.start.as_ptr(), layout) },
            (None, _) => {}
        }
    }
}

impl Deref for Block {
    type Target = [u8];

    #[inline(always)]
    fn deref(&self) -> &[u8] {
        // SAFETY: the block owns `len` initialised bytes at `start`.
        unsafe { slice::from_raw_parts(self.start.as_ptr(), self.len) }
    }
}

impl DerefMut for Block {
    #[inline(always)]
    fn deref_mut(&mut self) -> &mut [u8] {
        // SAFETY: as in `deref`, and `&mut self` makes the access exclusive.
        unsafe { slice::from_raw_parts_mut(self.start.as_ptr(), self.len) }
    }
}

impl Clone for Block {
    fn clone(&self) -> Self {
        self.try_clone().unwrap_or_else(|error| panic!("{error}"))
    }
}

impl Default for Block {
    fn default() -> Self {
        Self::new()
    }
}

impl fmt::Debug for Block {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Block").field("len", &self.len).finish_non_exhaustive()
    }
}
