//! The router that takes the fewest instructions.

use core::ops::{ControlFlow, Range};

use succinct_hash_bits::{
    AllocError, Appender, Backend, WINDOW, Width, count_zeros_from, move_bits, window, write,
};

use super::{Change, Coding, First, GappedArray, Pointer, Route, Router, Widths, after_ones};

const HOMES: usize = 1 << Tagged::HOME_BITS;
const TAG_MASK: u32 = (1 << Tagged::TAG_BITS) - 1;
const EACH_BYTE: u64 = u64::MAX / 0xff;
/// The bit that marks the first byte of a key, in every byte.
const MARKS: u64 = 0x80 * EACH_BYTE;

/// Routers of about 16 bits a key, which keep four more bits of each hash and so lead to few wrong
/// keys. For entries that are costly to compare.
///
/// ```text
/// header   1 01 0001 1 …                      16 homes; a 0 for each byte in a home
/// keys     1ttttppp  1ttttppp 1ttttppp 0ppppppp …
/// ```
///
/// A key's first byte has its tag and three bits of its pointer, enough for a leaf of eight slots.
/// Further bytes have seven bits each. One select finds a home, and one word holds all its keys.
#[derive(Clone, Copy, Debug, Default)]
pub struct Tagged;

impl Router for Tagged {}

impl Tagged {
    /// How many of a hash's bits after its home are its tag.
    pub const TAG_BITS: u32 = 4;
}

/// The first byte after the header. A header has a bit for each home and each byte of a key.
#[inline(always)]
fn keys_start(extent: &Range<usize>) -> usize {
    extent.start + (extent.end.wrapping_sub(extent.start) as u32 + HOMES as u32 + 8) as usize / 9
}

#[inline(always)]
fn header_bytes(key_bytes: usize) -> usize {
    (HOMES + key_bytes).div_ceil(8)
}

#[inline(always)]
fn low_bytes(count: usize) -> u64 {
    Width::new(8 * count as u32).mask()
}

#[inline(always)]
fn key_bytes(Pointer(pointer): Pointer) -> usize {
    // Multiplying by 37 / 256 divides these small numbers by 7.
    ((Width::of(u64::from(pointer) | 1).get() + 10) * 37 / 256) as usize
}

#[inline(always)]
fn pack(name: u32, Pointer(pointer): Pointer) -> u64 {
    let pointer = u64::from(pointer);
    let groups = (0..5).map(|byte| (pointer >> (3 + 7 * byte) & 0x7f) << (8 + 8 * byte));
    0x80 | u64::from(name & TAG_MASK) << 3 | pointer & 7 | groups.fold(0, |all, bits| all | bits)
}

/// The pointer in a key of at most `N + 1` bytes, followed by zeros.
#[inline(always)]
fn unpack<const N: u32>(key: u64) -> Pointer {
    let groups = (0..N).map(|byte| key >> (5 + byte) & 0x7f << (3 + 7 * byte));
    Pointer(groups.fold(key & 7, |all, bits| all | bits) as u32)
}

/// The key at byte `at` and its length, in a home of which `left` bytes remain.
#[inline(always)]
fn key_at(bytes: &[u8], at: usize, left: usize) -> (u64, usize) {
    let word = window(bytes, 8 * at);
    let len = left.min(((word & MARKS & !0xff | 1 << 55).trailing_zeros() / 8) as usize);
    (word & low_bytes(len), len)
}

impl Coding for Tagged {
    const HOME_BITS: u32 = 4;
    const TAG_BITS: u32 = Self::TAG_BITS;

    /// The key's bytes.
    #[inline(always)]
    fn weight(_: Widths, pointer: Pointer) -> usize {
        key_bytes(pointer)
    }

    #[inline(always)]
    fn bytes(_: Widths, _: usize, key_bytes: usize) -> usize {
        header_bytes(key_bytes) + key_bytes
    }

    #[inline(always)]
    fn encode(_: Widths, routes: impl Iterator<Item = Route> + Clone, bytes: &mut [u8]) {
        let (mut end, mut home) = (Appender::default(), 0);
        for route in routes.clone() {
            let passed = (route.name >> Self::TAG_BITS) - home;
            let width = (passed + key_bytes(route.pointer) as u32) % 32;
            end.push(bytes, Width::new(width), (1 << passed) - 1);
            home += passed;
        }
        end.push(bytes, Width::new(HOMES as u32 - home), u64::MAX);
        let mut at = end.position().div_ceil(8);
        for Route { name, pointer } in routes {
            bytes[at..at + 8].copy_from_slice(&pack(name, pointer).to_le_bytes());
            at += key_bytes(pointer);
        }
    }

    #[inline(always)]
    fn scan<B>(
        backend: impl Backend,
        _: Widths,
        bytes: &[u8],
        extent: Range<usize>,
        homes: Range<u32>,
        mut visit: impl FnMut(Route) -> ControlFlow<B>,
    ) -> ControlFlow<B> {
        let mut home = homes.start;
        let mut bit = after_ones(backend, bytes, 8 * extent.start, home as usize);
        let mut at = keys_start(&extent) + (bit - 8 * extent.start - home as usize);
        loop {
            let header = window(bytes, bit);
            let passed = header.trailing_ones();
            home += passed;
            if home >= homes.end {
                return ControlFlow::Continue(());
            }
            let (key, len) = key_at(bytes, at, extent.end - at);
            let name = home << Self::TAG_BITS | (key >> 3) as u32 & TAG_MASK;
            visit(Route { name, pointer: unpack::<5>(key) })?;
            (bit, at) = (bit + passed as usize + len, at + len);
        }
    }

    #[inline(always)]
    fn first(backend: impl Backend, array: &GappedArray, router: usize, name: u32) -> First {
        let (Some(extent), bytes) = (array.short_extent(router), array.bytes()) else {
            return First::Unknown;
        };
        // With a 1 before the first home too, the home follows the 1 of its own number.
        let (home, header) = (name >> Self::TAG_BITS, window(bytes, 8 * extent.start));
        let starts = header << 1 | 1;
        if (starts << 8).count_ones() <= home {
            return First::Unknown;
        }
        let bit = backend.select(starts, home);
        let len = (header >> bit).trailing_zeros();
        if len > 7 {
            return First::Unknown;
        }
        let in_home = (1 << (8 * len)) - 1;
        let word = window(bytes, 8 * (keys_start(&extent) + (bit - home) as usize)) & in_home;

        // The lowest byte that is zero here is the first key with the tag.
        let wanted = u64::from(0x80 | (name & TAG_MASK) << 3) * EACH_BYTE;
        let differences = (word ^ wanted) & (0xf8 * EACH_BYTE);
        let matches = differences.wrapping_sub(EACH_BYTE) & !differences & MARKS;
        if matches == 0 {
            return First::Absent;
        }
        let rest = word >> (matches.trailing_zeros() & 56);
        let later_marks = rest & MARKS & !0xff;
        let key = rest & (later_marks ^ later_marks.wrapping_sub(1)) >> 8;
        if key >> 24 != 0 { First::Unknown } else { First::Found(unpack::<2>(key)) }
    }

    #[inline(always)]
    fn edit(
        backend: impl Backend,
        _: Widths,
        array: &mut GappedArray,
        router: usize,
        name: u32,
        Change { old, new }: Change,
    ) -> Result<(), AllocError> {
        let (removed, added) = (old.map_or(0, key_bytes), new.map_or(0, key_bytes));
        if added > removed {
            array.reserve(router, added - removed + 1)?;
        }
        let (extent, bytes, home) = (array.extent(router), array.bytes(), name >> Self::TAG_BITS);
        let (header, keys) = (8 * extent.start, keys_start(&extent));
        let short = window(bytes, header);
        let header_bits = HOMES + extent.end - keys;
        let is_short = header_bits + added <= WINDOW.bits();

        // The home's last bit in the header, and the key's first byte.
        let bit = match is_short {
            true => backend.select(short, home) as usize,
            false => after_ones(backend, bytes, header, home as usize + 1) - 1 - header,
        };
        let home_end = keys + bit - home as usize;
        let mut at = home_end;
        if let Some(old) = old {
            let first_bit = after_ones(backend, bytes, header, home as usize);
            at -= count_zeros_from(bytes, first_bit);
            loop {
                assert!(at < home_end, "no key of this home has that slot");
                match key_at(bytes, at, home_end - at) {
                    (key, _) if key == pack(name, old) => break,
                    (_, len) => at += len,
                }
            }
        }

        // The header may gain or lose a byte, which moves the keys before this one.
        let new_keys = extent.start + header_bytes(extent.end - keys + added - removed);
        let new_at = at + new_keys - keys;
        let move_header = |bytes: &mut [u8]| {
            let kept = bit - removed;
            if is_short {
                let word = short & ((1 << kept) - 1) | short >> bit << (kept + added);
                write(bytes, header, Width::new((header_bits + added - removed) as u32), word);
            } else {
                move_bits(
                    backend,
                    bytes,
                    header + bit..header + header_bits,
                    header + kept + added,
                );
                write(bytes, header + kept, Width::new(added as u32), 0);
            }
        };
        if added > removed {
            array.shift(router, at + removed, new_at + added);
            if new_keys != keys {
                array.bytes_mut().copy_within(keys..at, new_keys);
            }
            move_header(array.bytes_mut());
        } else if added < removed {
            move_header(array.bytes_mut());
            array.bytes_mut().copy_within(keys..at, new_keys);
            array.shift(router, at + removed, new_at + added);
        }
        if let Some(new) = new {
            write(array.bytes_mut(), 8 * new_at, Width::new(8 * added as u32), pack(name, new));
        }
        Ok(())
    }
}
