//! The widths of a wide table's entries, and the sizes that suit them.

use succinct_hash_bits::Width;
use succinct_hash_cubby::routed::Geometry;

use crate::Tuning;
use crate::packed::Settings;

#[derive(Clone, Copy, Debug)]
pub(crate) struct Format {
    pub(super) key_bits: u32,
    pub(super) value_bits: u32,
    pub(super) home_bits: u32,
    pub(super) geometry: Geometry,
}

impl Format {
    /// `settings` must have passed their check.
    pub(crate) fn new(settings: Settings) -> Self {
        let Settings { key_bits, value_bits, .. } = settings;
        let (kick_depth, share) = match settings.tuning {
            Tuning::Fast => (2, 12),
            Tuning::Balanced => (3, 3),
            Tuning::Smallest => (3, 1),
        };
        // A rebuild copies its facility's entries. Large ones get smaller facilities and fewer
        // rebuilds, for a few more bits that are little beside such an entry.
        let (home_bits, share) = match entry_bytes(key_bits, value_bits) {
            _ if settings.miniature => (7, share),
            ..=128 => (16, share),
            129..=1024 => (14, 3 * share),
            _ => (11, 4 * share),
        };
        let geometry = Geometry::with_kick_depth(settings.kick_depth.unwrap_or(kick_depth))
            .and_then(|geometry| geometry.with_tiers(&[if settings.miniature { 4 } else { 64 }]))
            .and_then(|geometry| geometry.with_share(share))
            .expect("the sizes are valid");
        Self {
            key_bits,
            value_bits,
            home_bits,
            geometry: geometry.with_cpu(settings.cpu).discarding_scratch(),
        }
    }

    /// The part of a key that is permuted and quotiented.
    #[inline]
    pub(crate) fn core(self) -> Width {
        Width::new(self.key_bits.min(64))
    }

    /// The part of a key that is stored as a value is.
    #[inline]
    pub(crate) fn rest_bits(self) -> u32 {
        self.key_bits.saturating_sub(64)
    }

    pub(super) fn entry_bytes(self) -> usize {
        entry_bytes(self.key_bits, self.value_bits)
    }
}

fn entry_bytes(key_bits: u32, value_bits: u32) -> usize {
    (u64::from(key_bits) + u64::from(value_bits)).div_ceil(8) as usize
}
