//! Seeded XXH3, whose values are the same on every machine and in every release.

use core::fmt;
use core::hash::{BuildHasher, Hash, Hasher};

use xxhash_rust::xxh3::{Xxh3, xxh3_64_with_seed, xxh3_128_with_seed};

use crate::random_seed;

/// The 64-bit XXH3 hash of `bytes`. O(length).
#[inline]
pub fn hash_bytes(bytes: &[u8], seed: u64) -> u64 {
    xxh3_64_with_seed(bytes, seed)
}

/// The 128-bit XXH3 hash of `bytes`. O(length).
#[inline]
pub fn hash_bytes_128(bytes: &[u8], seed: u64) -> u128 {
    xxh3_128_with_seed(bytes, seed)
}

/// A [`BuildHasher`] for hashes that are saved or sent to another machine.
///
/// A value's hash is XXH3 of all the bytes that its [`Hash`] writes, with integers little-endian
/// and `usize` and `isize` as 64 bits. What a `Hash` writes is up to the type: std's slices of
/// integers wider than a byte write native memory, and std does not promise to keep its encodings
/// (today a `str` is its bytes and `0xff`). [`hash_bytes`] depends on neither.
///
/// XXH3 has no proven bound and is not cryptographic; see `BytePolynomial` for a proven one.
///
/// ```
/// use core::hash::BuildHasher;
/// use succinct_hash_families::{PortableState, hash_bytes};
///
/// let state = PortableState::with_seed(42);
/// assert_eq!(state.hash_one((1u16, 2u8)), hash_bytes(&[1, 0, 2], 42));
/// ```
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
pub struct PortableState {
    seed: u64,
}

impl PortableState {
    /// A state with a [`random_seed`]. O(1).
    pub fn new() -> Self {
        Self::with_seed(random_seed())
    }

    /// The state for `seed`. O(1).
    #[inline]
    pub const fn with_seed(seed: u64) -> Self {
        Self { seed }
    }

    /// The seed. O(1).
    #[inline]
    pub const fn seed(&self) -> u64 {
        self.seed
    }

    /// Like [`BuildHasher::hash_one`], with 128 bits. O(bytes written).
    #[inline]
    pub fn hash_one_128<T: Hash>(&self, value: T) -> u128 {
        let mut hasher = self.build_hasher();
        value.hash(&mut hasher);
        hasher.finish_128()
    }
}

impl Default for PortableState {
    fn default() -> Self {
        Self::new()
    }
}

impl BuildHasher for PortableState {
    type Hasher = PortableHasher;

    #[inline]
    fn build_hasher(&self) -> PortableHasher {
        PortableHasher::with_seed(self.seed)
    }
}

/// Inputs up to this long are gathered and hashed in one call, which needs no set-up.
const SHORT: usize = 128;

/// The [`Hasher`] of [`PortableState`]. It never allocates.
#[derive(Clone)]
pub struct PortableHasher {
    seed: u64,
    /// The bytes in `short`; above `SHORT` once `long` has taken over.
    len: usize,
    short: [u8; SHORT],
    long: Option<Xxh3>,
}

impl PortableHasher {
    /// A hasher that has been given no bytes. O(1).
    #[inline]
    pub const fn with_seed(seed: u64) -> Self {
        Self { seed, len: 0, short: [0; SHORT], long: None }
    }

    /// The 128-bit hash of the bytes so far. O(1).
    #[inline]
    pub fn finish_128(&self) -> u128 {
        match &self.long {
            None => hash_bytes_128(&self.short[..self.len], self.seed),
            Some(long) => long.digest128(),
        }
    }

    #[cold]
    fn write_long(&mut self, bytes: &[u8]) {
        let long = self.long.get_or_insert_with(|| Xxh3::with_seed(self.seed));
        long.update(self.short.get(..self.len).unwrap_or_default());
        long.update(bytes);
        self.len = SHORT + 1;
    }
}

macro_rules! write_little_endian {
    ($($method:ident: $int:ty as $portable:ty),*) => {$(
        #[inline]
        fn $method(&mut self, value: $int) {
            self.write(&(value as $portable).to_le_bytes());
        }
    )*};
}

impl Hasher for PortableHasher {
    #[inline]
    fn write(&mut self, bytes: &[u8]) {
        match self.short.get_mut(self.len..self.len + bytes.len()) {
            Some(room) => {
                room.copy_from_slice(bytes);
                self.len += bytes.len();
            }
            None => self.write_long(bytes),
        }
    }

    #[inline]
    fn finish(&self) -> u64 {
        match &self.long {
            None => hash_bytes(&self.short[..self.len], self.seed),
            Some(long) => long.digest(),
        }
    }

    // The other signed methods forward to these.
    write_little_endian!(
        write_u8: u8 as u8, write_u16: u16 as u16, write_u32: u32 as u32, write_u64: u64 as u64,
        write_u128: u128 as u128, write_usize: usize as u64, write_isize: isize as i64
    );
}

impl fmt::Debug for PortableHasher {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("PortableHasher").field("seed", &self.seed).finish_non_exhaustive()
    }
}
