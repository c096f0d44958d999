//! The pairwise independent permutation on either side of Naor and Reingold's two rounds.

use alloc::boxed::Box;
use core::fmt;

use rand::Rng;

use crate::KeyWidth;

/// `A x + b` over GF(2), for a uniform invertible matrix `A` and a uniform vector `b`.
///
/// Any two distinct keys go to a uniform pair of distinct images. Unlike `a x + b` in GF(2^w), it
/// needs neither an irreducible polynomial for each width nor a carry-less multiplier.
#[derive(Clone, PartialEq, Eq)]
pub(crate) struct Affine {
    forward: Matrix,
    backward: Matrix,
    offset: u64,
}

impl Affine {
    /// More than a quarter of all matrices are invertible, so this takes under 4 tries on average.
    pub(crate) fn draw<R: Rng + ?Sized>(width: KeyWidth, rng: &mut R) -> Self {
        let bits = width.get() as usize;
        loop {
            let mut columns = [0; 64];
            columns[..bits].fill_with(|| rng.next_u64() & width.max_key());
            if let Some(inverse) = invert(columns, bits) {
                let offset = rng.next_u64() & width.max_key();
                let (forward, backward) = (Matrix::new(&columns), Matrix::new(&inverse));
                return Self { forward, backward, offset };
            }
        }
    }

    #[inline]
    pub(crate) fn permute(&self, key: u64) -> u64 {
        self.forward.times(key) ^ self.offset
    }

    #[inline]
    pub(crate) fn invert(&self, image: u64) -> u64 {
        self.backward.times(image ^ self.offset)
    }

    pub(crate) fn allocated_bytes(&self) -> usize {
        size_of_val(&*self.forward.0) + size_of_val(&*self.backward.0)
    }
}

impl fmt::Debug for Affine {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Affine").finish_non_exhaustive()
    }
}

/// For each 4 columns, the sums of their 16 subsets.
#[derive(Clone, PartialEq, Eq)]
struct Matrix(Box<[[u64; 16]; 16]>);

impl Matrix {
    fn new(columns: &[u64; 64]) -> Self {
        let mut sums = Box::new([[0; 16]; 16]);
        for (sums, columns) in sums.iter_mut().zip(columns.chunks(4)) {
            for subset in 1..16usize {
                let lowest = subset.trailing_zeros() as usize;
                sums[subset] = sums[subset & (subset - 1)] ^ columns[lowest];
            }
        }
        Self(sums)
    }

    #[inline]
    fn times(&self, vector: u64) -> u64 {
        (0..16).fold(0, |sum, at| sum ^ self.0[at][(vector >> (4 * at)) as usize % 16])
    }
}

/// Gauss-Jordan elimination by columns, or `None` if the `bits` by `bits` matrix is singular.
fn invert(mut columns: [u64; 64], bits: usize) -> Option<[u64; 64]> {
    let mut inverse = core::array::from_fn(|at| if at < bits { 1 << at } else { 0 });
    for row in 0..bits {
        let pivot = (row..bits).find(|&at| columns[at] >> row & 1 == 1)?;
        columns.swap(row, pivot);
        inverse.swap(row, pivot);
        for at in (0..bits).filter(|&at| at != row) {
            let clear = (columns[at] >> row & 1).wrapping_neg();
            columns[at] ^= columns[row] & clear;
            inverse[at] ^= inverse[row] & clear;
        }
    }
    Some(inverse)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn invertible_matrices_send_a_difference_everywhere_equally() {
        let mut counts = [[0; 16]; 16];
        for entries in 0..1u64 << 16 {
            let columns = core::array::from_fn(|at| entries.unbounded_shr(4 * at as u32) % 16);
            let Some(inverse) = invert(columns, 4) else { continue };
            let (forward, backward) = (Matrix::new(&columns), Matrix::new(&inverse));
            for difference in 1..16 {
                let image = forward.times(difference);
                assert_eq!(backward.times(image), difference);
                counts[difference as usize][image as usize] += 1;
            }
        }
        // There are 15 * 14 * 12 * 8 invertible matrices, and 15 non-zero images.
        assert!(counts[1..].iter().all(|row| row[1..] == [14 * 12 * 8; 15]));
    }
}
