//! A map's iterators.

use alloc::vec;
use core::{fmt, iter::FusedIterator, slice};

use crate::table::Slot;
use crate::{Map, Scheme};

/// The iterator of [`Map::iter`].
pub struct Iter<'a, S: Scheme> {
    pub(crate) slots: slice::Iter<'a, S::Slot>,
    pub(crate) left: usize,
}

/// The iterator of [`Map::iter_mut`].
pub struct IterMut<'a, S: Scheme> {
    pub(crate) slots: slice::IterMut<'a, S::Slot>,
    pub(crate) left: usize,
}

/// The iterator that consumes a [`Map`].
pub struct IntoIter<S: Scheme> {
    slots: vec::IntoIter<S::Slot>,
    left: usize,
}

macro_rules! iterator {
    ($name:ident $(<$a:lifetime>)?, $item:ty, $read:expr) => {
        impl<$($a,)? S: Scheme $(+ $a)?> Iterator for $name<$($a,)? S> {
            type Item = $item;

            fn next(&mut self) -> Option<$item> {
                let (key, value) = self.slots.find_map($read)?;
                self.left -= 1;
                Some((key, value))
            }

            fn size_hint(&self) -> (usize, Option<usize>) {
                (self.left, Some(self.left))
            }
        }

        impl<$($a,)? S: Scheme $(+ $a)?> ExactSizeIterator for $name<$($a,)? S> {}

        impl<$($a,)? S: Scheme $(+ $a)?> FusedIterator for $name<$($a,)? S> {}

        impl<$($a,)? S: Scheme> fmt::Debug for $name<$($a,)? S> {
            fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
                f.debug_struct(stringify!($name)).field("left", &self.left).finish_non_exhaustive()
            }
        }
    };
}

iterator!(Iter<'a>, (&'a S::Key, &'a S::Value), Slot::entry);
iterator!(IterMut<'a>, (&'a S::Key, &'a mut S::Value), Slot::entry_mut);
iterator!(IntoIter, (S::Key, S::Value), Slot::into_entry);

impl<S: Scheme> Clone for Iter<'_, S> {
    fn clone(&self) -> Self {
        Self { slots: self.slots.clone(), left: self.left }
    }
}

impl<'a, S: Scheme> IntoIterator for &'a Map<S> {
    type Item = (&'a S::Key, &'a S::Value);
    type IntoIter = Iter<'a, S>;

    fn into_iter(self) -> Iter<'a, S> {
        self.iter()
    }
}

impl<'a, S: Scheme> IntoIterator for &'a mut Map<S> {
    type Item = (&'a S::Key, &'a mut S::Value);
    type IntoIter = IterMut<'a, S>;

    fn into_iter(self) -> IterMut<'a, S> {
        self.iter_mut()
    }
}

impl<S: Scheme> IntoIterator for Map<S> {
    type Item = (S::Key, S::Value);
    type IntoIter = IntoIter<S>;

    fn into_iter(self) -> IntoIter<S> {
        let left = self.len();
        IntoIter { slots: self.table.map(S::into_slots).unwrap_or_default().into_iter(), left }
    }
}
