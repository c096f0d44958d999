//! Any `Hash` type as the key of a family.

use core::hash::{BuildHasher, Hash};
use core::{fmt, marker::PhantomData};

use rand::Rng;

use crate::family::scale;
use crate::{HashFamily, PortableState};

/// [`PortableState`] as a family, for keys of any [`Hash`] type.
///
/// It behaves like a random function in practice, with no proven bound. One word; O(bytes hashed).
///
/// ```
/// use succinct_hash_families::{HashFamily, Hashed};
///
/// assert!(Hashed::<str>::from_seed(1).bin("cubby", 100) < 100);
/// ```
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
#[cfg_attr(feature = "serde", serde(transparent, bound = ""))]
pub struct Hashed<T: ?Sized> {
    state: PortableState,
    #[cfg_attr(feature = "serde", serde(skip))]
    key: PhantomData<fn(&T)>,
}

impl<T: Hash + ?Sized> HashFamily for Hashed<T> {
    type Key = T;

    fn draw<R: Rng + ?Sized>(rng: &mut R) -> Self {
        Self { state: PortableState::with_seed(rng.next_u64()), key: PhantomData }
    }

    #[inline]
    fn bin(&self, key: &T, bins: usize) -> usize {
        scale(self.state.hash_one(key).into(), 64, bins)
    }
}

// Derives would ask each of these of `T` too.
impl<T: ?Sized> Clone for Hashed<T> {
    fn clone(&self) -> Self {
        *self
    }
}

impl<T: ?Sized> Copy for Hashed<T> {}

impl<T: ?Sized> PartialEq for Hashed<T> {
    fn eq(&self, other: &Self) -> bool {
        self.state == other.state
    }
}

impl<T: ?Sized> Eq for Hashed<T> {}

impl<T: ?Sized> fmt::Debug for Hashed<T> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_tuple("Hashed").field(&self.state).finish()
    }
}
