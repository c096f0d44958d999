//! Wegman and Carter's polynomials: independence of any order.

use rand::Rng;

use crate::{HashFamily, Word};

/// A random polynomial of `K` coefficients over [`CarterWegman`](crate::CarterWegman)'s prime `p`.
///
/// It is `K`-independent: any `K` distinct keys get independent residues, and each bin's probability
/// is within `1 / p` of `1 / bins`. Linear probing needs the default of 5. `K` double words;
/// `K - 1` modular multiplications a call.
///
/// ```
/// use succinct_hash_families::{HashFamily, Polynomial};
///
/// let hash = Polynomial::<u64, 20>::from_seed(1);
/// assert!(hash.bin(&7, 1000) < 1000);
/// ```
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize), serde(bound = ""))]
pub struct Polynomial<W: Word = u64, const K: usize = 5> {
    /// Highest degree first.
    #[cfg_attr(feature = "serde", serde(serialize_with = "crate::serial::write_ints"))]
    #[cfg_attr(feature = "serde", serde(deserialize_with = "crate::serial::residues::<W, K, _>"))]
    coefficients: [W::Double; K],
}

impl<W: Word, const K: usize> Polynomial<W, K> {
    /// Horner's rule.
    #[inline]
    pub(crate) fn residue(&self, key: W) -> W::Double {
        const { assert!(K > 0, "a polynomial needs at least 1 coefficient") };
        self.coefficients[1..].iter().fold(self.coefficients[0], |sum, &c| W::mul_add(sum, key, c))
    }
}

impl<W: Word, const K: usize> HashFamily for Polynomial<W, K> {
    type Key = W;

    fn draw<R: Rng + ?Sized>(rng: &mut R) -> Self {
        Self { coefficients: core::array::from_fn(|_| W::random_residue(rng)) }
    }

    #[inline]
    fn bin(&self, key: &W, bins: usize) -> usize {
        W::residue_bin(self.residue(*key), bins)
    }
}
