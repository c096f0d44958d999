//! Set algebra: lazy iterators, comparisons and operators.

use core::fmt::{self, Debug};
use core::hash::{BuildHasher, Hash};
use core::iter::{Chain, FusedIterator};
use core::ops::{BitAnd, BitOr, BitXor, Sub};

use super::{HashSet, Iter};

impl<T: Eq + Hash, S: BuildHasher> HashSet<T, S> {
    /// The items that are in `self` and not in `other`. O(`self.len()`) in all.
    pub fn difference<'a>(&'a self, other: &'a Self) -> Difference<'a, T, S> {
        Difference { items: self.iter(), other }
    }

    /// The items that are in exactly one of the sets. O(both lengths) in all.
    pub fn symmetric_difference<'a>(&'a self, other: &'a Self) -> SymmetricDifference<'a, T, S> {
        SymmetricDifference { inner: self.difference(other).chain(other.difference(self)) }
    }

    /// The items that are in both sets, as the smaller one holds them. O(its length) in all.
    pub fn intersection<'a>(&'a self, other: &'a Self) -> Intersection<'a, T, S> {
        let (smaller, larger) =
            if self.len() <= other.len() { (self, other) } else { (other, self) };
        Intersection { items: smaller.iter(), other: larger }
    }

    /// The items that are in either set, each once. O(both lengths) in all.
    pub fn union<'a>(&'a self, other: &'a Self) -> Union<'a, T, S> {
        let (larger, smaller) =
            if self.len() >= other.len() { (self, other) } else { (other, self) };
        Union { inner: larger.iter().chain(smaller.difference(larger)) }
    }

    /// Whether the sets share no item. O(the smaller length).
    pub fn is_disjoint(&self, other: &Self) -> bool {
        self.intersection(other).next().is_none()
    }

    /// Whether `other` holds every item of `self`. O(the smaller length).
    pub fn is_subset(&self, other: &Self) -> bool {
        self.len() <= other.len() && self.difference(other).next().is_none()
    }

    /// Whether `self` holds every item of `other`. O(the smaller length).
    pub fn is_superset(&self, other: &Self) -> bool {
        other.is_subset(self)
    }
}

/// The iterator of [`HashSet::difference`].
#[must_use = "iterators are lazy, and neither set is changed"]
pub struct Difference<'a, T, S> {
    items: Iter<'a, T>,
    other: &'a HashSet<T, S>,
}

/// The iterator of [`HashSet::intersection`].
#[must_use = "iterators are lazy, and neither set is changed"]
pub struct Intersection<'a, T, S> {
    items: Iter<'a, T>,
    other: &'a HashSet<T, S>,
}

/// The iterator of [`HashSet::symmetric_difference`].
#[must_use = "iterators are lazy, and neither set is changed"]
pub struct SymmetricDifference<'a, T, S> {
    inner: Chain<Difference<'a, T, S>, Difference<'a, T, S>>,
}

/// The iterator of [`HashSet::union`].
#[must_use = "iterators are lazy, and neither set is changed"]
pub struct Union<'a, T, S> {
    inner: Chain<Iter<'a, T>, Difference<'a, T, S>>,
}

/// An operation's iterator and its operator, given how to find the next item and how many are left.
macro_rules! operation {
    (
        $name:ident { $($field:ident),* }, $operator:ident::$apply:ident = $method:ident,
        |$this:ident| $next:expr, $size_hint:expr
    ) => {
        impl<'a, T: Eq + Hash, S: BuildHasher> Iterator for $name<'a, T, S> {
            type Item = &'a T;

            #[inline]
            fn next(&mut self) -> Option<&'a T> {
                let $this = self;
                $next
            }

            fn size_hint(&self) -> (usize, Option<usize>) {
                let $this = self;
                $size_hint
            }
        }

        impl<T: Eq + Hash, S: BuildHasher> FusedIterator for $name<'_, T, S> {}

        impl<T, S> Clone for $name<'_, T, S> {
            fn clone(&self) -> Self {
                Self { $($field: Clone::clone(&self.$field)),* }
            }
        }

        impl<T: Debug + Eq + Hash, S: BuildHasher> Debug for $name<'_, T, S> {
            fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
                f.debug_list().entries(self.clone()).finish()
            }
        }

        impl<T: Eq + Hash + Clone, S: BuildHasher + Default> $operator<&HashSet<T, S>>
            for &HashSet<T, S>
        {
            type Output = HashSet<T, S>;

            #[doc = concat!("[`HashSet::", stringify!($method), "`], cloned into a new set.")]
            fn $apply(self, other: &HashSet<T, S>) -> HashSet<T, S> {
                self.$method(other).cloned().collect()
            }
        }
    };
}

operation! {
    Difference { items, other }, Sub::sub = difference,
    |this| this.items.find(|item| !this.other.contains(item)), (0, Some(this.items.len()))
}

operation! {
    Intersection { items, other }, BitAnd::bitand = intersection,
    |this| this.items.find(|item| this.other.contains(item)), (0, Some(this.items.len()))
}

operation! {
    SymmetricDifference { inner }, BitXor::bitxor = symmetric_difference,
    |this| this.inner.next(), this.inner.size_hint()
}

operation! {
    Union { inner }, BitOr::bitor = union,
    |this| this.inner.next(), this.inner.size_hint()
}
