use std::hash::{BuildHasher, Hasher};

use succinct_hash_families::*;

use crate::check;

fn assert_hashes(hasher: &PortableHasher, bytes: &[u8], seed: u64) {
    assert_eq!(hasher.finish(), hash_bytes(bytes, seed), "{} bytes", bytes.len());
    assert_eq!(hasher.finish_128(), hash_bytes_128(bytes, seed), "{} bytes", bytes.len());
}

#[test]
fn the_hash_is_xxh3() {
    assert_eq!(hash_bytes(b"", 0), 0x2d06_8005_38d3_94c2);
    assert_eq!(hash_bytes_128(b"", 0), 0x99aa_06d3_0147_98d8_6001_c324_468d_497f);
}

#[test]
fn every_cut_of_every_length_hashes_as_the_whole() {
    let bytes: Vec<u8> = (0..2100u32).map(|i| (i * 37 + i / 256 + 1) as u8).collect();
    for len in (0..=270).chain([1024, 1025, 2100]) {
        for (cut, seed) in (0..=len).zip([0, 42].into_iter().cycle()) {
            let mut hasher = PortableHasher::with_seed(seed);
            hasher.write(&bytes[..cut]);
            hasher.write(&bytes[cut..len]);
            assert_hashes(&hasher, &bytes[..len], seed);
        }
    }
}

#[test]
fn any_writes_hash_as_their_concatenation() {
    fn property(pieces: Vec<Vec<u8>>, longest: u8, seed: u64) {
        let (mut hasher, mut all) = (PortableHasher::with_seed(seed), Vec::new());
        for mut piece in pieces {
            piece.truncate(usize::from(longest % 20));
            hasher.write(&piece);
            all.extend(piece);
            assert_hashes(&hasher, &all, seed);
        }
    }
    check(property as fn(_, _, _));
}

#[test]
fn integers_are_little_endian_and_sizes_have_64_bits() {
    let state = PortableState::with_seed(7);
    let value = (1u8, -2i16, 3u32, 4u64, 5u128, 6usize, -7isize);
    let bytes = [
        &[1, 0xfe, 0xff, 3, 0, 0, 0][..],
        &4u64.to_le_bytes(),
        &5u128.to_le_bytes(),
        &6u64.to_le_bytes(),
        &(-7i64).to_le_bytes(),
    ]
    .concat();
    assert_eq!(state.hash_one(value), hash_bytes(&bytes, 7));
    assert_eq!(state.hash_one_128(value), hash_bytes_128(&bytes, 7));
    // Saved filters of strings depend on this encoding of std's.
    assert_eq!(state.hash_one("abc"), hash_bytes(b"abc\xff", 7));
}
