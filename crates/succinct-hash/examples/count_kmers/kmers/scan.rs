//! From letters to canonical k-mers, at two bits a base.

use std::str::FromStr;

/// The length of a k-mer: 1 to 32, so that one fits a `u64`.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct K(u32);

impl K {
    pub const DEFAULT: Self = Self(31);

    /// The width of a k-mer.
    pub fn bits(self) -> u32 {
        2 * self.0
    }

    /// The canonical k-mer of each window of `letters` that holds only A, C, G and T.
    ///
    /// The first base is in the highest bits, so numbers compare as their k-mers do. Line breaks
    /// do not interrupt a window.
    pub fn scan(self, letters: &[u8]) -> impl Iterator<Item = u64> {
        let mask = u64::MAX >> (64 - self.bits());
        let (mut forward, mut reverse, mut missing) = (0_u64, 0_u64, self.0);
        letters.iter().filter(|&&letter| letter != b'\n').filter_map(move |&letter| {
            let Some(base) = BASES[usize::from(letter)].map(u64::from) else {
                missing = self.0;
                return None;
            };
            forward = (forward << 2 | base) & mask;
            reverse = reverse >> 2 | (3 - base) << (self.bits() - 2);
            missing = missing.saturating_sub(1);
            (missing == 0).then_some(forward.min(reverse))
        })
    }
}

impl FromStr for K {
    type Err = String;

    fn from_str(text: &str) -> Result<Self, String> {
        let k = text.parse().ok().filter(|k| (1..=32).contains(k));
        k.map(Self).ok_or_else(|| format!("k must be a whole number from 1 to 32, not `{text}`"))
    }
}

/// Each letter's base, in an order where the complement of `base` is `3 - base`. A table, because
/// branches on a genome's letters cannot be predicted.
static BASES: [Option<u8>; 256] = {
    let mut bases = [None; 256];
    let mut base = 0;
    while base < 4 {
        bases[b"ACGT"[base] as usize] = Some(base as u8);
        bases[b"acgt"[base] as usize] = Some(base as u8);
        base += 1;
    }
    bases
};
