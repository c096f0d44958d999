//! Kernels for x86-64 with AVX2, BMI1, BMI2, LZCNT and POPCNT.

use super::{Backend, Portable, RANK_LANES, portable, sealed::Sealed};
use crate::Width;
use crate::string::{chunk, out_of_bounds};
use core::arch::x86_64::*;
use core::ops::Range;

/// Exists only on a CPU with the features above. `PDEP` says whether to use that instruction.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Avx2<const PDEP: bool>(());

macro_rules! has_features {
    ($($feature:tt),+) => {{
        #[cfg(feature = "std")]
        let found = $(std::is_x86_feature_detected!($feature))&&+;
        #[cfg(not(feature = "std"))]
        let found = cfg!(all($(target_feature = $feature),+));
        found
    }};
}

impl<const PDEP: bool> Avx2<PDEP> {
    pub(super) fn detect() -> Option<Self> {
        let present = has_features!("avx2", "bmi1", "bmi2", "lzcnt", "popcnt");
        (present && (!PDEP || pdep_is_fast())).then_some(Self(()))
    }
}

/// AMD's and Hygon's CPUs before family 0x19 (Zen 3) run `pdep` in microcode.
#[allow(unused_unsafe, reason = "`__cpuid` is safe only in recent compilers")]
fn pdep_is_fast() -> bool {
    // SAFETY: every x86-64 CPU has `cpuid` and its first two leaves.
    let (vendor, signature) = unsafe { (__cpuid(0).ebx.to_le_bytes(), __cpuid(1).eax) };
    let family = ((signature >> 8) & 0xf) + ((signature >> 20) & 0xff);
    !matches!(&vendor, b"Auth" | b"Hygo") || family >= 0x19
}

#[cfg(target_feature = "sse")]
#[inline(always)]
pub(super) fn prefetch(address: *const u8) {
    // SAFETY: SSE is enabled, and a prefetch of any address neither faults nor reads.
    unsafe { _mm_prefetch::<_MM_HINT_T0>(address.cast()) }
}

/// For each stride, the bits at which the two halves of each slot's first word start.
const HALF_WORDS: &[[u32; 8]; 65] = &{
    let mut table = [[0; 8]; 65];
    let mut cell = 0;
    while cell < 65 * 8 {
        let (stride, lane) = (cell / 8, cell % 8);
        table[stride][lane] = (lane / 2 * stride + lane % 2 * 32) as u32;
        cell += 1;
    }
    table
};

impl<const PDEP: bool> Sealed for Avx2<PDEP> {}

impl<const PDEP: bool> Backend for Avx2<PDEP> {
    #[inline(always)]
    fn enter<R>(self, body: impl FnOnce() -> R) -> R {
        #[target_feature(enable = "avx2,bmi1,bmi2,lzcnt,popcnt")]
        #[inline(never)]
        fn with_features<R>(body: impl FnOnce() -> R) -> R {
            body()
        }
        // SAFETY: `self` proves that the CPU has these features.
        unsafe { with_features(body) }
    }

    #[inline(always)]
    fn select(self, word: u64, rank: u32) -> u32 {
        if !PDEP {
            return Portable.select(word, rank);
        }
        // SAFETY: `self` proves BMI2.
        unsafe { _pdep_u64(1u64.wrapping_shl(rank), word) }.trailing_zeros()
    }

    #[inline(always)]
    fn select_or_end(self, word: u64, rank: u32) -> u32 {
        if PDEP { self.select(word, rank) } else { portable::select_or_end(self, word, rank) }
    }

    #[inline(always)]
    fn extract(self, word: u64, mask: u64) -> u64 {
        // SAFETY: `self` proves BMI2.
        if PDEP { unsafe { _pext_u64(word, mask) } } else { portable::extract(word, mask) }
    }

    /// Gathers the three 32-bit words that each slot may touch, and shifts them into one lane.
    #[inline(always)]
    fn match_slots(self, bytes: &[u8], at: usize, stride: usize, width: Width, needle: u64) -> u32 {
        let Some(half_words) = HALF_WORDS.get(stride) else {
            return portable::match_slots(bytes, at, stride, width, needle);
        };
        let words = chunk::<36>(bytes, at / 8).as_ptr();
        // SAFETY: `self` proves AVX2. The loads read the 32 bytes of `half_words`, and bytes 0 to
        // 31 and 4 to 35 of the 36 at `words`; none needs alignment.
        unsafe {
            let phase = _mm256_set1_epi32((at % 8) as i32);
            let starts = _mm256_add_epi32(phase, _mm256_loadu_si256(half_words.as_ptr().cast()));
            let index = _mm256_srli_epi32::<5>(starts);
            let shift = _mm256_and_si256(starts, _mm256_set1_epi64x(31));
            let low = _mm256_permutevar8x32_epi32(_mm256_loadu_si256(words.cast()), index);
            let high = _mm256_permutevar8x32_epi32(_mm256_loadu_si256(words.add(4).cast()), index);
            let slots = _mm256_or_si256(
                _mm256_srlv_epi64(low, shift),
                _mm256_sllv_epi64(high, _mm256_sub_epi64(_mm256_set1_epi64x(32), shift)),
            );
            let mask = _mm256_set1_epi64x(self.low_bits(u64::MAX, width) as i64);
            let needle = _mm256_set1_epi64x(needle as i64);
            let equal = _mm256_cmpeq_epi64(_mm256_and_si256(slots, mask), needle);
            _mm256_movemask_pd(_mm256_castsi256_pd(equal)) as u32
        }
    }

    #[inline(always)]
    fn rank(self, numbers: &[u8; 4 * RANK_LANES], needle: u32) -> usize {
        // SAFETY: `self` proves AVX2, and the unaligned load reads the 32 bytes of `numbers`.
        let not_below = unsafe {
            let numbers = _mm256_loadu_si256(numbers.as_ptr().cast());
            let larger = _mm256_max_epu32(numbers, _mm256_set1_epi32(needle as i32));
            _mm256_movemask_ps(_mm256_castsi256_ps(_mm256_cmpeq_epi32(larger, numbers)))
        };
        RANK_LANES - not_below.count_ones() as usize
    }

    #[inline(always)]
    fn low_bits(self, word: u64, width: Width) -> u64 {
        // SAFETY: `self` proves BMI2.
        unsafe { _bzhi_u64(word, width.get()) }
    }

    /// Moves 32 bytes of the target at a time. The first and the last 32 are blended with the bits
    /// that must stay, and are loaded before anything is stored.
    #[inline(always)]
    fn move_bits(self, bytes: &mut [u8], source: Range<usize>, target: usize) {
        let (head, len) = (target % 8, source.len());
        let Some(from) = source.start.checked_sub(head) else {
            return crate::shift::move_words(bytes, source, target);
        };
        // The offset of the last 32 bytes that the target touches, or 0 if it touches fewer.
        let last = (len.saturating_add(head + 7) / 8).saturating_sub(32);
        let (source, target) = (from / 8, target / 8);
        if source.max(target) + last + 33 > bytes.len() {
            out_of_bounds();
        }
        let start = bytes.as_mut_ptr();
        // SAFETY: `self` proves AVX2. Each offset below is at most `last`, and each access is
        // unaligned and ends at most 33 bytes after `source` or `target` plus its offset. The check
        // above keeps that within `bytes`; its terms are below 2^61, so their sum is exact.
        unsafe {
            let (source, target) = (start.add(source), start.add(target));
            let down = _mm256_set1_epi64x((from % 8) as i64);
            let up = _mm256_sub_epi64(_mm256_set1_epi64x(8), down);
            macro_rules! moved {
                ($offset:expr) => {
                    _mm256_or_si256(
                        _mm256_srlv_epi64(_mm256_loadu_si256(source.add($offset).cast()), down),
                        _mm256_sllv_epi64(_mm256_loadu_si256(source.add($offset + 1).cast()), up),
                    )
                };
            }
            macro_rules! blended {
                ($offset:expr, $mask:expr) => {{
                    let old = _mm256_loadu_si256(target.add($offset).cast());
                    _mm256_xor_si256(
                        old,
                        _mm256_and_si256(_mm256_xor_si256(old, moved!($offset)), $mask),
                    )
                }};
            }
            let ones = _mm256_set1_epi8(-1);
            let from_head = _mm256_sllv_epi64(ones, _mm256_set_epi64x(0, 0, 0, head as i64));
            let end = _mm256_set1_epi64x((head + len - 8 * last) as i64);
            let beyond = _mm256_subs_epu16(_mm256_set_epi64x(256, 192, 128, 64), end);
            let until_end = _mm256_srlv_epi64(ones, beyond);
            if last == 0 {
                let only = blended!(0, _mm256_and_si256(from_head, until_end));
                return _mm256_storeu_si256(target.cast(), only);
            }
            let ends = (blended!(0, from_head), blended!(last, until_end));
            let step = if source < target { -32 } else { 32 };
            let mut offset = if source < target { last } else { 0 };
            for _ in 0..(last - 1) / 32 {
                offset = offset.wrapping_add_signed(step);
                _mm256_storeu_si256(target.add(offset).cast(), moved!(offset));
            }
            _mm256_storeu_si256(target.cast(), ends.0);
            _mm256_storeu_si256(target.add(last).cast(), ends.1);
        }
    }
}
