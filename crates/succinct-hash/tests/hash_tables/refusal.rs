//! An allocator that refuses a chosen request.

#![allow(unsafe_code)]

use std::alloc::{GlobalAlloc, Layout, System};
use std::cell::Cell;

use succinct_hash::HashMap;

use crate::probes::GOOD;

thread_local! {
    /// The requests to grant before one is refused.
    static GRANTS: Cell<Option<usize>> = const { Cell::new(None) };
}

struct Refusing;

#[global_allocator]
static ALLOCATOR: Refusing = Refusing;

// SAFETY: every request is refused or passed on to the system's allocator.
unsafe impl GlobalAlloc for Refusing {
    unsafe fn alloc(&self, layout: Layout) -> *mut u8 {
        if GRANTS.replace(GRANTS.get().and_then(|grants| grants.checked_sub(1))) == Some(0) {
            return std::ptr::null_mut();
        }
        // SAFETY: the caller's promise.
        unsafe { System.alloc(layout) }
    }

    unsafe fn dealloc(&self, start: *mut u8, layout: Layout) {
        // SAFETY: the caller's promise.
        unsafe { System.dealloc(start, layout) }
    }
}

#[test]
fn a_refused_reservation_leaves_the_entries_intact() {
    for len in [0, 10, 3_000] {
        let mut errors = 0;
        for grants in 0.. {
            let mut map = HashMap::with_hasher(GOOD);
            map.extend((0..len).map(|key| (key, key + 1)));
            GRANTS.set(Some(grants));
            let result = map.try_reserve(50_000);
            let was_refused = GRANTS.take().is_none();

            assert_eq!(result.is_ok(), map.capacity() >= 50_000);
            assert_eq!((map.len(), map.insert(len, len + 1)), (len, None));
            assert!((0..=len).all(|key| map[&key] == key + 1));
            errors += usize::from(result.is_err());
            if !was_refused {
                break;
            }
        }
        assert!(errors > 0);
    }
}
