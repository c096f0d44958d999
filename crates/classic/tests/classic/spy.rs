//! A key that counts the calls made on it, and can panic in one of them.

use std::cell::Cell;
use std::hash::{Hash, Hasher};

thread_local! {
    pub static HASHES: Cell<usize> = const { Cell::new(0) };
    pub static COMPARISONS: Cell<usize> = const { Cell::new(0) };
    pub static ALIVE: Cell<isize> = const { Cell::new(0) };
    /// The call that brings this from 1 to 0 panics.
    pub static FUSE: Cell<u32> = const { Cell::new(0) };
}

pub fn tick() {
    if FUSE.replace(FUSE.get().saturating_sub(1)) == 1 {
        // Unlike `panic!`, this prints nothing.
        std::panic::resume_unwind(Box::new(()));
    }
}

pub struct Spy(pub u64);

impl Spy {
    pub fn new(id: u64) -> Self {
        ALIVE.set(ALIVE.get() + 1);
        Self(id)
    }
}

impl Hash for Spy {
    fn hash<H: Hasher>(&self, state: &mut H) {
        tick();
        HASHES.set(HASHES.get() + 1);
        self.0.hash(state);
    }
}

impl PartialEq for Spy {
    fn eq(&self, other: &Self) -> bool {
        tick();
        COMPARISONS.set(COMPARISONS.get() + 1);
        self.0 == other.0
    }
}

impl Eq for Spy {}

impl Clone for Spy {
    fn clone(&self) -> Self {
        tick();
        Self::new(self.0)
    }
}

impl Drop for Spy {
    fn drop(&mut self) {
        ALIVE.set(ALIVE.get() - 1);
        tick();
    }
}
