//! The block pool: lots of address space, cut from a few large mappings.
//!
//! Linux allows a process about 65,000 mappings, and 10^10 keys need more blocks than that. So up
//! to 64 lots of one size share a mapping, which is unmapped when its last lot comes back.

use alloc::vec::Vec;
use core::ops::Range;
use core::ptr::{self, NonNull};
use std::sync::{Mutex, MutexGuard, OnceLock, PoisonError};

const SMALLEST_LOT_PAGES: usize = 8;
/// The global allocator maps larger blocks one by one, which wastes nothing.
const LARGEST_LOT_BYTES: usize = 64 << 20;
const MOST_LOTS_IN_MAPPING: usize = 64;

/// A lot holds 2^n pages.
#[derive(Clone, Copy, PartialEq, PartialOrd)]
pub(super) struct LotSize(u8);

struct Mapping {
    /// With exposed provenance.
    address: usize,
    size: LotSize,
    lots: usize,
    /// A bit for each lot that a block holds.
    taken: u64,
}

/// Sorted by address.
static MAPPINGS: Mutex<Vec<Mapping>> = Mutex::new(Vec::new());

fn mappings() -> MutexGuard<'static, Vec<Mapping>> {
    MAPPINGS.lock().unwrap_or_else(PoisonError::into_inner)
}

fn page_bytes() -> usize {
    static PAGE: OnceLock<usize> = OnceLock::new();
    // SAFETY: `sysconf` has no precondition, and Linux always knows its page size.
    *PAGE.get_or_init(|| unsafe { libc::sysconf(libc::_SC_PAGESIZE) } as usize)
}

/// Returns the whole pages among `len` bytes at `start`, if they are many.
///
/// # Safety
/// The caller owns the bytes, and does not rely on their values.
pub(super) unsafe fn discard(start: NonNull<u8>, len: usize) {
    let page = page_bytes();
    if len >= 4 * SMALLEST_LOT_PAGES * page {
        let lead = start.addr().get().wrapping_neg() % page;
        // SAFETY: the pages are within the caller's bytes, and stay mapped.
        unsafe {
            libc::madvise(
                start.add(lead).as_ptr().cast(),
                (len - lead) / page * page,
                libc::MADV_DONTNEED,
            )
        };
    }
}

impl LotSize {
    /// The smallest lot for `len` bytes, if such a block belongs in the pool.
    pub(super) fn holding(len: usize) -> Option<Self> {
        let page = page_bytes();
        let pooled = (SMALLEST_LOT_PAGES * page..=LARGEST_LOT_BYTES).contains(&len);
        pooled.then(|| Self(len.div_ceil(page).next_power_of_two().ilog2() as u8))
    }

    pub(super) fn page_bytes(self) -> usize {
        page_bytes()
    }

    /// An odd number of pages, so that like parts of neighbouring lots use different TLB sets.
    fn stride(self) -> usize {
        ((1 << self.0) + 1) * page_bytes()
    }

    /// A lot that no other block holds. All its bytes are initialised.
    pub(super) fn take(self) -> Option<NonNull<u8>> {
        let mut mappings = mappings();
        let has_room = |mapping: &Mapping| (mapping.taken.trailing_ones() as usize) < mapping.lots;
        let index = match mappings.iter().position(|each| each.size == self && has_room(each)) {
            Some(index) => index,
            None => self.map(&mut mappings)?,
        };
        let mapping = &mut mappings[index];
        let lot = mapping.taken.trailing_ones() as usize;
        mapping.taken |= 1 << lot;
        NonNull::new(ptr::with_exposed_provenance_mut(mapping.address + lot * self.stride()))
    }

    /// Adds a mapping with a quarter as many lots as there are already.
    fn map(self, mappings: &mut Vec<Mapping>) -> Option<usize> {
        mappings.try_reserve(1).ok()?;
        let existing: usize = mappings.iter().filter(|m| m.size == self).map(|m| m.lots).sum();
        let lots = (existing / 4).clamp(1, MOST_LOTS_IN_MAPPING);
        let bytes = lots.checked_mul(self.stride())?;
        let access = libc::PROT_READ | libc::PROT_WRITE;
        let kind = libc::MAP_PRIVATE | libc::MAP_ANONYMOUS;
        // SAFETY: an anonymous mapping at an address of the kernel's choice touches nothing else.
        let start = unsafe { libc::mmap(ptr::null_mut(), bytes, access, kind, -1, 0) };
        if start == libc::MAP_FAILED {
            return None;
        }
        // A huge page would make the unused part of a lot resident.
        // SAFETY: the range is the new mapping, and this advice changes no byte.
        unsafe { libc::madvise(start, bytes, libc::MADV_NOHUGEPAGE) };
        let address = start.expose_provenance();
        let index = mappings.partition_point(|mapping| mapping.address < address);
        mappings.insert(index, Mapping { address, size: self, lots, taken: 0 });
        Some(index)
    }

    /// Returns the pages that a block stops using when it shrinks from `bytes.end` to `bytes.start`.
    ///
    /// # Safety
    /// The caller holds the lot at `start`, which has this size and at least `bytes.end` bytes,
    /// and has no reference into it.
    pub(super) unsafe fn release_pages(self, start: NonNull<u8>, bytes: Range<usize>) {
        let page = page_bytes();
        let pages = bytes.start.next_multiple_of(page)..bytes.end.next_multiple_of(page);
        if !pages.is_empty() {
            // SAFETY: the pages are within the caller's lot. They stay mapped, and read as zeros.
            unsafe {
                let first = start.add(pages.start).as_ptr();
                libc::madvise(first.cast(), pages.len(), libc::MADV_DONTNEED);
            }
        }
    }

    /// Frees a lot of which `len` bytes were in use.
    ///
    /// # Safety
    /// As for [`Self::release_pages`], and the caller never uses the lot again.
    pub(super) unsafe fn give_back(self, start: NonNull<u8>, len: usize) {
        // SAFETY: the caller's promise.
        unsafe { self.release_pages(start, 0..len) };
        let (mut mappings, address) = (mappings(), start.addr().get());
        let index = mappings.partition_point(|mapping| mapping.address <= address) - 1;
        let mapping = &mut mappings[index];
        mapping.taken &= !(1 << ((address - mapping.address) / self.stride()));
        if mapping.taken == 0 {
            let Mapping { address, lots, .. } = mappings.remove(index);
            // SAFETY: this is a whole mapping of ours, and no block holds a lot in it.
            unsafe {
                libc::munmap(ptr::with_exposed_provenance_mut(address), lots * self.stride())
            };
        }
        if mappings.is_empty() {
            *mappings = Vec::new();
        }
    }
}
