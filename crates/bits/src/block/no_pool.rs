//! Where pages cannot be mapped there are no lots, and every block is on the heap.

use core::{ops::Range, ptr::NonNull};

#[derive(Clone, Copy, PartialEq, PartialOrd)]
pub(super) enum LotSize {}

impl LotSize {
    pub(super) fn holding(_: usize) -> Option<Self> {
        None
    }

    pub(super) fn page_bytes(self) -> usize {
        match self {}
    }

    pub(super) fn take(self) -> Option<NonNull<u8>> {
        match self {}
    }

    pub(super) unsafe fn release_pages(self, _: NonNull<u8>, _: Range<usize>) {
        match self {}
    }

    pub(super) unsafe fn give_back(self, _: NonNull<u8>, _: usize) {
        match self {}
    }
}

pub(super) unsafe fn discard(_: NonNull<u8>, _: usize) {}
