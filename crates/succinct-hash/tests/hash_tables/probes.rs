//! Hashers and keys that misbehave, or count what is done to them.

use std::cell::{Cell, RefCell};
use std::hash::{BuildHasher, DefaultHasher, Hash, Hasher};
use std::panic::{AssertUnwindSafe, catch_unwind, resume_unwind};

use quickcheck::{Gen, QuickCheck, Testable};

pub fn check(tests: u64, size: usize, property: impl Testable) {
    QuickCheck::new().rng(Gen::from_size_and_seed(size, 1)).tests(tests).quickcheck(property);
}

pub fn sorted<T: Ord>(items: impl IntoIterator<Item = T>) -> Vec<T> {
    let mut items: Vec<T> = items.into_iter().collect();
    items.sort();
    items
}

/// A repeatable hasher that keeps only the bits in a mask. With none it is constant.
#[derive(Clone, Copy)]
pub struct Masked(pub u64);

pub const GOOD: Masked = Masked(u64::MAX);

impl BuildHasher for Masked {
    type Hasher = MaskedHasher;

    fn build_hasher(&self) -> MaskedHasher {
        MaskedHasher(DefaultHasher::new(), self.0)
    }
}

pub struct MaskedHasher(DefaultHasher, u64);

impl Hasher for MaskedHasher {
    fn write(&mut self, bytes: &[u8]) {
        self.0.write(bytes);
    }

    fn finish(&self) -> u64 {
        self.0.finish() & self.1
    }
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Call {
    Hash,
    Eq,
    Clone,
    Drop,
    Closure,
}

thread_local! {
    /// How often each `Tracked` has been dropped.
    static DROPS: RefCell<Vec<u8>> = const { RefCell::new(Vec::new()) };
    static CALLS: RefCell<[usize; 5]> = const { RefCell::new([0; 5]) };
    /// The call that will panic.
    static FUSE: Cell<Option<(Call, usize)>> = const { Cell::new(None) };
}

/// Counts a call, and panics if it is the chosen one.
pub fn called(call: Call) {
    let before = CALLS.with_borrow_mut(|calls| {
        calls[call as usize] += 1;
        calls[call as usize] - 1
    });
    if FUSE.get() == Some((call, before)) {
        resume_unwind(Box::new(call));
    }
}

/// How often `work` makes each kind of call.
pub fn count(work: &mut dyn FnMut()) -> impl Fn(Call) -> usize + use<> {
    CALLS.set([0; 5]);
    work();
    let calls = CALLS.take();
    move |call| calls[call as usize]
}

/// Runs `work` with a panic in the `call` that has `before` others before it. Says if it came.
pub fn with_panic(call: Call, before: usize, work: impl FnOnce()) -> bool {
    CALLS.set([0; 5]);
    FUSE.set(Some((call, before)));
    let outcome = catch_unwind(AssertUnwindSafe(work));
    FUSE.set(None);
    outcome.map_err(|payload| assert!(payload.is::<Call>(), "another panic")).is_err()
}

/// The `Tracked` values made since the last call and not dropped. Panics if one was dropped twice.
pub fn settle() -> usize {
    let drops = DROPS.take();
    assert!(drops.iter().all(|&count| count <= 1), "a value was dropped twice");
    drops.iter().filter(|&&count| count == 0).count()
}

/// A number whose every use is counted. It owns memory, so that a sanitizer sees misuse too.
#[derive(Debug)]
pub struct Tracked {
    pub number: u32,
    serial: Box<usize>,
}

impl Tracked {
    pub fn new(number: u32) -> Self {
        let serial = DROPS.with_borrow_mut(|drops| {
            drops.push(0);
            drops.len() - 1
        });
        Self { number, serial: Box::new(serial) }
    }

    pub fn is_alive(&self) -> bool {
        DROPS.with_borrow(|drops| drops[*self.serial] == 0)
    }
}

impl Hash for Tracked {
    fn hash<H: Hasher>(&self, state: &mut H) {
        called(Call::Hash);
        self.number.hash(state);
    }
}

impl PartialEq for Tracked {
    fn eq(&self, other: &Self) -> bool {
        called(Call::Eq);
        self.number == other.number
    }
}

impl Eq for Tracked {}

impl Clone for Tracked {
    fn clone(&self) -> Self {
        called(Call::Clone);
        Self::new(self.number)
    }
}

impl Drop for Tracked {
    fn drop(&mut self) {
        DROPS.with_borrow_mut(|drops| drops[*self.serial] += 1);
        called(Call::Drop);
    }
}
