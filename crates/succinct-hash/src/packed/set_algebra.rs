//! Unions, intersections and differences of packed sets, whatever their seeds and widths.

use super::{Packed, PackedSet};
use core::ops::{BitAnd, BitAndAssign, BitOr, BitOrAssign, BitXor, BitXorAssign, Sub, SubAssign};
use succinct_hash_families::Permutation;

impl<K: Packed, P: Permutation> PackedSet<K, P> {
    /// The keys in either set. O(both).
    pub fn union<'a>(&'a self, other: &'a Self) -> impl Iterator<Item = K> + Clone + 'a {
        let [smaller, larger] = self.by_length(other);
        larger.iter().chain(smaller.difference(larger))
    }

    /// The keys in both sets. O(the smaller).
    pub fn intersection<'a>(&'a self, other: &'a Self) -> impl Iterator<Item = K> + Clone + 'a {
        let [smaller, larger] = self.by_length(other);
        smaller.iter().filter(move |&key| larger.contains(key))
    }

    /// The keys in this set and not in `other`. O(this set).
    pub fn difference<'a>(&'a self, other: &'a Self) -> impl Iterator<Item = K> + Clone + 'a {
        self.iter().filter(move |&key| !other.contains(key))
    }

    /// The keys in just one of the sets. O(both).
    pub fn symmetric_difference<'a>(
        &'a self,
        other: &'a Self,
    ) -> impl Iterator<Item = K> + Clone + 'a {
        self.difference(other).chain(other.difference(self))
    }

    /// Whether the sets share no key. O(the smaller).
    pub fn is_disjoint(&self, other: &Self) -> bool {
        self.intersection(other).next().is_none()
    }

    /// Whether `other` has every key of this set. O(this set).
    pub fn is_subset(&self, other: &Self) -> bool {
        self.len() <= other.len() && self.difference(other).next().is_none()
    }

    /// Whether this set has every key of `other`. O(`other`).
    pub fn is_superset(&self, other: &Self) -> bool {
        other.is_subset(self)
    }

    fn by_length<'a>(&'a self, other: &'a Self) -> [&'a Self; 2] {
        if self.len() <= other.len() { [self, other] } else { [other, self] }
    }
}

impl<K: Packed, P: Permutation> BitOrAssign<&Self> for PackedSet<K, P> {
    /// Panics if a key of `other` is too wide. O(`other`).
    fn bitor_assign(&mut self, other: &Self) {
        self.extend(other);
    }
}

impl<K: Packed, P: Permutation> BitXorAssign<&Self> for PackedSet<K, P> {
    /// Panics if a key of `other` is too wide. O(`other`).
    fn bitxor_assign(&mut self, other: &Self) {
        for key in other {
            if !self.remove(key) {
                self.insert(key);
            }
        }
    }
}

impl<K: Packed, P: Permutation> BitAndAssign<&Self> for PackedSet<K, P> {
    /// O(this set).
    fn bitand_assign(&mut self, other: &Self) {
        self.retain(|key| other.contains(key));
    }
}

impl<K: Packed, P: Permutation> SubAssign<&Self> for PackedSet<K, P> {
    /// O(this set).
    fn sub_assign(&mut self, other: &Self) {
        self.retain(|key| !other.contains(key));
    }
}

macro_rules! operator {
    ($trait:ident, $method:ident, $assign:ident, adds_keys: $adds_keys:literal) => {
        impl<K: Packed, P: Permutation> $trait for &PackedSet<K, P> {
            type Output = PackedSet<K, P>;

            /// A new set with the settings of the left one, or of the right one if only that is
            /// wide enough. O(both).
            fn $method(self, other: Self) -> PackedSet<K, P> {
                let swap = $adds_keys && self.key_bits() < other.key_bits();
                let (mut result, other) =
                    if swap { (other.clone(), self) } else { (self.clone(), other) };
                result.$assign(other);
                result
            }
        }
    };
}

operator!(BitOr, bitor, bitor_assign, adds_keys: true);
operator!(BitXor, bitxor, bitxor_assign, adds_keys: true);
operator!(BitAnd, bitand, bitand_assign, adds_keys: false);
operator!(Sub, sub, sub_assign, adds_keys: false);
