//! Memory as the allocator sees it (*held*) and as the operating system does (*resident*).
//!
//! Linking this library installs a counting allocator. It counts only while a [`Meter`] lives, so
//! timed code pays one predictable branch an allocation. Our tables map large blocks from the
//! operating system, past the allocator: take their held bytes from `allocated_bytes()`.
#![allow(unsafe_code)]

use std::alloc::{GlobalAlloc, Layout, System};
use std::fs;
use std::sync::atomic::{AtomicBool, AtomicIsize, Ordering::Relaxed};

static COUNTING: AtomicBool = AtomicBool::new(false);
static HELD: AtomicIsize = AtomicIsize::new(0);

struct Counting;

#[global_allocator]
static ALLOCATOR: Counting = Counting;

#[inline]
fn count(block: *mut u8, change: isize) -> *mut u8 {
    if COUNTING.load(Relaxed) && !block.is_null() {
        HELD.fetch_add(change, Relaxed);
    }
    block
}

// SAFETY: every call goes unchanged to `System`, and its result comes back unchanged.
unsafe impl GlobalAlloc for Counting {
    unsafe fn alloc(&self, layout: Layout) -> *mut u8 {
        // SAFETY: the caller's contract is `System`'s.
        count(unsafe { System.alloc(layout) }, layout.size() as isize)
    }

    unsafe fn alloc_zeroed(&self, layout: Layout) -> *mut u8 {
        // SAFETY: the caller's contract is `System`'s.
        count(unsafe { System.alloc_zeroed(layout) }, layout.size() as isize)
    }

    unsafe fn realloc(&self, block: *mut u8, layout: Layout, size: usize) -> *mut u8 {
        // SAFETY: the caller's contract is `System`'s, which made `block`.
        let moved = unsafe { System.realloc(block, layout, size) };
        count(moved, size as isize - layout.size() as isize)
    }

    unsafe fn dealloc(&self, block: *mut u8, layout: Layout) {
        // SAFETY: the caller's contract is `System`'s, which made `block`.
        unsafe { System.dealloc(count(block, -(layout.size() as isize)), layout) }
    }
}

/// Measures the memory gained since it was started. There can be one at a time.
///
/// Resident figures mean something only in a [fresh](crate::fresh) process, where the allocator
/// has no freed pages to reuse. They leave out code, and are NaN where there is no `/proc`.
#[derive(Debug)]
pub struct Meter {
    resident_before: f64,
}

impl Meter {
    /// Starts from zero.
    pub fn start() -> Self {
        // Resets the kernel's high-water mark. If it refuses, the peak can only read too high.
        let _ = fs::write("/proc/self/clear_refs", "5");
        let [resident_before] = status(["RssAnon:"]);
        assert!(!COUNTING.swap(true, Relaxed), "another meter is running");
        HELD.store(0, Relaxed);
        Self { resident_before }
    }

    /// Bytes asked of the global allocator and not yet given back.
    pub fn held(&self) -> usize {
        HELD.load(Relaxed).max(0) as usize
    }

    /// Freezes [`held`](Self::held), so that what follows can be timed.
    pub fn stop_counting(&self) {
        COUNTING.store(false, Relaxed);
    }

    /// Bytes resident now.
    pub fn resident(&self) -> f64 {
        let [now] = status(["RssAnon:"]);
        now - self.resident_before
    }

    /// The most bytes that were resident at once.
    pub fn peak(&self) -> f64 {
        let [peak, code] = status(["VmHWM:", "RssFile:"]);
        peak - code - self.resident_before
    }
}

impl Drop for Meter {
    fn drop(&mut self) {
        self.stop_counting();
    }
}

/// Returns what `build` makes, and the bytes that it holds from the global allocator.
pub fn held_by<T>(build: impl FnOnce() -> T) -> (T, usize) {
    let meter = Meter::start();
    let built = build();
    (built, meter.held())
}

/// Fields of the kernel's account of this process, in bytes.
fn status<const N: usize>(fields: [&str; N]) -> [f64; N] {
    let status = fs::read_to_string("/proc/self/status").unwrap_or_default();
    fields.map(|field| {
        let value = status.lines().find_map(|line| line.strip_prefix(field));
        let kib = value.and_then(|value| value.trim_end_matches("kB").trim().parse().ok());
        kib.unwrap_or(f64::NAN) * 1024.0
    })
}
