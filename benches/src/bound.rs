//! The information-theoretic bound, and waste over it.

use std::f64::consts::{LN_2, TAU};

/// log2 C(2^`key_bits`, `n`): the bits needed to tell apart all sets of `n` such keys.
///
/// # Panics
/// If there are fewer than `n` such keys.
pub fn set_bits(n: usize, key_bits: u32) -> f64 {
    let universe = f64::from(key_bits).exp2();
    assert!(n as f64 <= universe, "there are no {n} distinct keys of {key_bits} bits");
    let chosen = (n as f64).min(universe - n as f64);
    if chosen < 64.0 {
        return (0..chosen as u32)
            .map(f64::from)
            .map(|i| ((universe - i) / (i + 1.0)).log2())
            .sum();
    }
    // Stirling's series, arranged so that the huge factorials never have to cancel. The first
    // term left out is below 10^-7 bits.
    let (rest, density) = (universe - chosen, chosen / universe);
    let entropy = -chosen * density.ln() - rest * (-density).ln_1p();
    let spread = (TAU * chosen * (1.0 - density)).ln() / 2.0;
    (entropy - spread + (universe.recip() - chosen.recip() - rest.recip()) / 12.0) / LN_2
}

/// The bits a key that a table of `bytes` spends beyond the bound and the values.
pub fn waste(bytes: f64, n: usize, key_bits: u32, value_bits: u32) -> f64 {
    (bytes * 8.0 - set_bits(n, key_bits)) / n as f64 - f64::from(value_bits)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn agrees_with_the_product_formula() {
        for key_bits in [1, 7, 12, 32, 64, 256] {
            let universe = f64::from(key_bits).exp2();
            let mut expected = 0.0;
            for n in 0..=universe.min(4096.0) as usize {
                assert!((set_bits(n, key_bits) - expected).abs() < 1e-6, "{n} of 2^{key_bits}");
                expected += ((universe - n as f64) / (n + 1) as f64).log2();
            }
        }
    }

    #[test]
    fn an_array_of_ten_million_words_wastes_what_their_order_holds() {
        assert!((waste(9e7, 10_000_000, 64, 8) - (64.0 - 42.189)).abs() < 1e-3);
    }
}
