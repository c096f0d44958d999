//! An allocator that counts a thread's bytes, and can refuse one of its calls.

#![allow(unsafe_code)]

use std::alloc::{GlobalAlloc, Layout, System};
use std::cell::Cell;

thread_local! {
    pub static HELD: Cell<isize> = const { Cell::new(0) };
    /// Refuses the call that brings this from 1 to 0.
    pub static FAIL_IN: Cell<u32> = const { Cell::new(0) };
}

struct Watched;

#[global_allocator]
static ALLOCATOR: Watched = Watched;

// SAFETY: every block comes from `System` and goes back to it; a refusal is a null pointer.
unsafe impl GlobalAlloc for Watched {
    unsafe fn alloc(&self, layout: Layout) -> *mut u8 {
        if FAIL_IN.replace(FAIL_IN.get().saturating_sub(1)) == 1 {
            return std::ptr::null_mut();
        }
        // SAFETY: the caller's promise about `layout` is the one `System` needs.
        let block = unsafe { System.alloc(layout) };
        if !block.is_null() {
            HELD.set(HELD.get() + layout.size() as isize);
        }
        block
    }

    unsafe fn dealloc(&self, block: *mut u8, layout: Layout) {
        HELD.set(HELD.get() - layout.size() as isize);
        // SAFETY: `alloc` got this block from `System` with this layout.
        unsafe { System.dealloc(block, layout) }
    }
}
