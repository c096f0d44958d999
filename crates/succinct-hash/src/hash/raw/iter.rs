//! Iterators over a raw table: each facility's slots in turn. All are exact and fused.

use alloc::vec;
use core::slice;

use super::store::{self, Store};
use super::{Part, RawTable};
use crate::directory::Prefix;

pub(crate) struct Iter<'a, T> {
    values: slice::Iter<'a, T>,
    parts: slice::Iter<'a, (Part<T>, Prefix)>,
    left: usize,
}

pub(crate) struct IterMut<'a, T> {
    values: slice::IterMut<'a, T>,
    parts: slice::IterMut<'a, (Part<T>, Prefix)>,
    left: usize,
}

/// Gives each facility's memory back as it passes it.
pub(crate) struct IntoIter<T> {
    values: store::IntoIter<T>,
    parts: vec::IntoIter<(Part<T>, Prefix)>,
    left: usize,
}

impl<T> RawTable<T> {
    pub(crate) fn iter(&self) -> Iter<'_, T> {
        Iter { values: [].iter(), parts: self.table.directory.as_slice().iter(), left: self.len() }
    }

    pub(crate) fn iter_mut(&mut self) -> IterMut<'_, T> {
        let (left, parts) = (self.len(), self.table.directory.as_mut_slice().iter_mut());
        IterMut { values: [].iter_mut(), parts, left }
    }
}

impl<T> IntoIterator for RawTable<T> {
    type Item = T;
    type IntoIter = IntoIter<T>;

    fn into_iter(self) -> IntoIter<T> {
        let (left, parts) = (self.len(), self.table.directory.into_vec().into_iter());
        IntoIter { values: store::IntoIter::new(Store::new()), parts, left }
    }
}

impl<T> IterMut<'_, T> {
    /// The values still to come.
    pub(crate) fn rest(&self) -> Iter<'_, T> {
        let (values, parts) = (self.values.as_slice().iter(), self.parts.as_slice().iter());
        Iter { values, parts, left: self.left }
    }
}

impl<T> IntoIter<T> {
    /// The values still to come.
    pub(crate) fn rest(&self) -> Iter<'_, T> {
        let (values, parts) = (self.values.as_slice().iter(), self.parts.as_slice().iter());
        Iter { values, parts, left: self.left }
    }
}

impl<T> Clone for Iter<'_, T> {
    fn clone(&self) -> Self {
        Self { values: self.values.clone(), parts: self.parts.clone(), left: self.left }
    }
}

/// `$open` turns a facility into an iterator over its values.
macro_rules! iterator {
    ($name:ident<$($life:lifetime,)? T>, $item:ty, |$part:ident| $open:expr, $empty:expr) => {
        impl<$($life,)? T> Iterator for $name<$($life,)? T> {
            type Item = $item;

            #[inline]
            fn next(&mut self) -> Option<$item> {
                loop {
                    if let Some(value) = self.values.next() {
                        self.left -= 1;
                        return Some(value);
                    }
                    let ($part, _) = self.parts.next()?;
                    self.values = $open;
                }
            }

            #[inline]
            fn size_hint(&self) -> (usize, Option<usize>) {
                (self.left, Some(self.left))
            }

            fn fold<B, F: FnMut(B, $item) -> B>(self, init: B, step: F) -> B {
                self.values.chain(self.parts.flat_map(|($part, _)| $open)).fold(init, step)
            }
        }

        impl<$($life,)? T> ExactSizeIterator for $name<$($life,)? T> {}

        impl<$($life,)? T> core::iter::FusedIterator for $name<$($life,)? T> {}

        impl<$($life,)? T> Default for $name<$($life,)? T> {
            fn default() -> Self {
                Self { values: $empty, parts: Default::default(), left: 0 }
            }
        }
    };
}

iterator!(Iter<'a, T>, &'a T, |part| part.values().iter(), [].iter());
iterator!(
    IterMut<'a, T>,
    &'a mut T,
    |part| part.facility.slots_mut().store.iter_mut(),
    [].iter_mut()
);
iterator!(
    IntoIter<T>,
    T,
    |part| store::IntoIter::new(part.facility.into_slots().store),
    store::IntoIter::new(Store::new())
);
