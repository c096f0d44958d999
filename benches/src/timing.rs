//! Times that are compared within one run, since a machine's speed changes between runs.

use std::hint::black_box;
use std::time::Instant;

/// Runs `work`, which does `ops` operations, and returns the nanoseconds that each took.
///
/// The optimiser must assume that the result is used. It is dropped after the clock stops.
pub fn per_op<R>(ops: usize, work: impl FnOnce() -> R) -> f64 {
    timed(ops, work).1
}

/// Like [`per_op`], and hands back the result too.
#[inline(never)]
pub fn timed<R>(ops: usize, work: impl FnOnce() -> R) -> (R, f64) {
    let start = Instant::now();
    let result = black_box(work());
    (result, start.elapsed().as_secs_f64() * 1e9 / ops as f64)
}

/// Lets the contestants take turns for `rounds` rounds, and returns the median time of each.
///
/// Each returns its own time, so it can prepare off the clock. Taking turns spreads a slow spell
/// of the machine over all of them.
pub fn race(rounds: usize, contestants: &mut [&mut dyn FnMut() -> f64]) -> Vec<f64> {
    let mut times = vec![Vec::new(); contestants.len()];
    for _ in 0..rounds {
        for (contestant, times) in contestants.iter_mut().zip(&mut times) {
            times.push(contestant());
        }
    }
    times.iter().map(|times| median(times)).collect()
}

/// The middle value, or the mean of the middle two; NaN if there are none.
pub fn median(values: &[f64]) -> f64 {
    let mut sorted = values.to_vec();
    sorted.sort_by(f64::total_cmp);
    match sorted.len() {
        0 => f64::NAN,
        len => sorted[(len - 1) / 2].midpoint(sorted[len / 2]),
    }
}

/// The mean; NaN if there are no values.
pub fn mean(values: &[f64]) -> f64 {
    values.iter().sum::<f64>() / values.len() as f64
}

/// The largest value; NaN if there are none.
pub fn worst(values: &[f64]) -> f64 {
    values.iter().copied().fold(f64::NAN, f64::max)
}
