//! Fresh seeds, for structures that were not given one.

/// A fresh seed on every call. O(1), and allocates nothing.
///
/// With the `std` feature, each thread asks the operating system for a secret once, and a seed is
/// a keyed hash of a counter: one seed tells nothing about the next. A forked child continues its
/// parent's sequence.
///
/// Without `std` there is no source of randomness. Seeds then come from a counter and two
/// addresses: they differ from call to call, but differ between runs only where the address space
/// is randomised. Pass a seed of your own if keys may be hostile.
///
/// ```
/// use succinct_hash_families::random_seed;
///
/// assert_ne!(random_seed(), random_seed());
/// ```
pub fn random_seed() -> u64 {
    #[cfg(feature = "std")]
    return core::hash::BuildHasher::hash_one(&std::hash::RandomState::new(), ());
    #[cfg(not(feature = "std"))]
    best_effort_seed()
}

#[cfg(any(not(feature = "std"), test))]
fn best_effort_seed() -> u64 {
    use crate::mixer::split_mix;
    use core::sync::atomic::{AtomicUsize, Ordering::Relaxed};

    static CALLS: AtomicUsize = AtomicUsize::new(0);
    #[cfg(target_has_atomic = "ptr")]
    let calls = CALLS.fetch_add(1, Relaxed);
    // Without read-modify-write, an interrupt between these two can repeat a count.
    #[cfg(not(target_has_atomic = "ptr"))]
    let calls = {
        let calls = CALLS.load(Relaxed);
        CALLS.store(calls.wrapping_add(1), Relaxed);
        calls
    };
    let addresses = split_mix((&raw const CALLS).addr() as u64, (&raw const calls).addr() as u64);
    split_mix(addresses, calls as u64)
}

#[cfg(test)]
mod tests {
    use alloc::collections::BTreeSet;

    #[test]
    fn seeds_do_not_repeat() {
        for source in [super::random_seed, super::best_effort_seed] {
            assert_eq!((0..10_000).map(|_| source()).collect::<BTreeSet<_>>().len(), 10_000);
        }
    }
}
