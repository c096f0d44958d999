//! Binary logarithms in fixed point, since `core` has none for floats.

/// Bits after the binary point.
pub(crate) const POINT: u32 = 16;
pub(crate) const ONE: u64 = 1 << POINT;

/// log2 of a positive integer, in fixed point, rounded down.
pub(crate) fn log2(x: u64) -> u64 {
    let mut log = u64::from(x.ilog2());
    // In [1, 2) with 31 bits after the point. Squaring doubles the logarithm and shows its next bit.
    let mut mantissa = (x << x.leading_zeros()) >> 32;
    for _ in 0..POINT {
        mantissa = (mantissa * mantissa) >> 31;
        let bit = mantissa >> 32;
        mantissa >>= bit;
        log = 2 * log + bit;
    }
    log
}

/// log^(1) n, log^(2) n and so on, in fixed point. They stop falling at 1.
pub(crate) fn iterated_logs(n: usize) -> impl Iterator<Item = u64> {
    let first = log2(n.max(2) as u64);
    core::iter::successors(Some(first), |&log| Some(log2_fixed(log).max(ONE)))
}

/// log2 of a fixed-point number that is at least 1.
pub(crate) fn log2_fixed(x: u64) -> u64 {
    log2(x) - u64::from(POINT) * ONE
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn agrees_with_floats() {
        for x in (1..5_000).chain([u64::MAX / 3, u64::MAX]) {
            assert!((log2(x) as f64 / ONE as f64 - (x as f64).log2()).abs() < 1e-4, "{x}");
        }
    }
}
