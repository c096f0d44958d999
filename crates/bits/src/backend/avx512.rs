//! Kernels for x86-64 with AVX-512 VBMI and VPOPCNTDQ, on 256-bit vectors.
//!
//! They shorten a single lookup. In loops they measure no faster than those of AVX2.

use super::avx2::{Avx2, has_features};
use super::unpacking::{Halves, Unpackings};
use super::{Backend, RANK_LANES, portable, sealed::Sealed};
use crate::string::chunk;
use crate::{PADDING, Width};
use core::arch::x86_64::*;
use core::ops::Range;

/// Exists only on a CPU with the features that [`Backend::enter`] enables below.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Avx512(Avx2<true>);

static UNPACKINGS: Unpackings = Unpackings::new(Halves::Together);

impl Avx512 {
    pub(super) fn detect() -> Option<Self> {
        let present = has_features!(
            "avx512f",
            "avx512vl",
            "avx512bw",
            "avx512dq",
            "avx512vbmi",
            "avx512vpopcntdq",
            "fma",
            "f16c"
        );
        Avx2::detect().filter(|_| present).map(Self)
    }

    pub(super) fn narrower(self) -> Avx2<true> {
        self.0
    }
}

impl Sealed for Avx512 {}

impl Backend for Avx512 {
    #[inline(always)]
    fn enter<R>(self, body: impl FnOnce() -> R) -> R {
        #[target_feature(enable = "avx512f,avx512vl,avx512bw,avx512dq,avx512vbmi,avx512vpopcntdq")]
        #[target_feature(enable = "bmi1,bmi2,lzcnt,popcnt")]
        #[inline(never)]
        fn with_features<R>(body: impl FnOnce() -> R) -> R {
            body()
        }
        // SAFETY: `self` proves that the CPU has these features, and those that they imply.
        unsafe { with_features(body) }
    }

    #[inline(always)]
    fn count_ones_within(self, bytes: &[u8; 32], first_bit: usize, len: usize) -> u32 {
        let mask = portable::low_bits_mask(first_bit, len);
        // SAFETY: `self` proves AVX-512, and the unaligned loads read two arrays of 32 bytes.
        unsafe {
            let [bytes, mask] = [
                _mm256_loadu_si256(bytes.as_ptr().cast()),
                _mm256_loadu_si256(mask.as_ptr().cast()),
            ];
            let before = _mm256_zextsi128_si256(_mm_cvtsi32_si128((first_bit % 8) as i32));
            let ones =
                _mm256_popcnt_epi64(_mm256_srlv_epi64(_mm256_and_si256(bytes, mask), before));
            _mm_cvtsi128_si32(_mm_sad_epu8(_mm256_cvtepi64_epi8(ones), _mm_setzero_si128())) as u32
        }
    }

    #[inline(always)]
    fn match_slots(self, bytes: &[u8], at: usize, stride: usize, width: Width, needle: u64) -> u32 {
        let Some(unpacking) = UNPACKINGS.get(stride, at) else {
            return portable::match_slots(bytes, at, stride, width, needle);
        };
        let first = chunk::<PADDING>(bytes, at / 8).as_ptr();
        // SAFETY: `self` proves AVX-512. The unaligned loads read the two arrays of `unpacking`,
        // and 32 of the 40 bytes at `first`.
        unsafe {
            let order = _mm256_loadu_si256(unpacking.bytes.as_ptr().cast());
            let slots = _mm256_multishift_epi64_epi8(
                _mm256_loadu_si256(unpacking.shifts.as_ptr().cast()),
                _mm256_permutexvar_epi8(order, _mm256_loadu_si256(first.cast())),
            );
            let difference = _mm256_xor_si256(slots, _mm256_set1_epi64x(needle as i64));
            let mask = _mm256_set1_epi64x(self.low_bits(u64::MAX, width) as i64);
            _mm256_testn_epi64_mask(difference, mask).into()
        }
    }

    #[inline(always)]
    fn rank(self, numbers: &[u8; 4 * RANK_LANES], needle: u32) -> usize {
        // SAFETY: `self` proves AVX-512, and the unaligned load reads the 32 bytes of `numbers`.
        let below = unsafe {
            let numbers = _mm256_loadu_si256(numbers.as_ptr().cast());
            _mm256_cmplt_epu32_mask(numbers, _mm256_set1_epi32(needle as i32))
        };
        below.count_ones() as usize
    }

    #[inline(always)]
    fn select(self, word: u64, rank: u32) -> u32 {
        self.0.select(word, rank)
    }

    #[inline(always)]
    fn select_or_end(self, word: u64, rank: u32) -> u32 {
        self.0.select_or_end(word, rank)
    }

    #[inline(always)]
    fn extract(self, word: u64, mask: u64) -> u64 {
        self.0.extract(word, mask)
    }

    #[inline(always)]
    fn low_bits(self, word: u64, width: Width) -> u64 {
        self.0.low_bits(word, width)
    }

    #[inline(always)]
    fn move_bits(self, bytes: &mut [u8], source: Range<usize>, target: usize) {
        self.0.move_bits(bytes, source, target);
    }
}
