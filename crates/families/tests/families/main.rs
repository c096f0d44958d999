//! Each family against its stated guarantee.

mod collisions;
mod consistent;
mod permutations;
mod portable;
#[cfg(feature = "serde")]
mod serde;
mod sharding;

use quickcheck::{Gen, QuickCheck, Testable};

fn check(property: impl Testable) {
    QuickCheck::new().rng(Gen::from_size_and_seed(100, 1)).tests(200).quickcheck(property);
}

/// Pearson's statistic over its mean for random keys: near 1, or below if more even than chance.
fn unevenness(bins: usize, hits: impl Iterator<Item = usize>) -> f64 {
    let mut counts = vec![0.0; bins];
    hits.for_each(|bin| counts[bin] += 1.0);
    let mean = counts.iter().sum::<f64>() / bins as f64;
    counts.iter().map(|count| (count - mean).powi(2) / mean).sum::<f64>() / (bins - 1) as f64
}
