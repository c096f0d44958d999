//! The dictionaries' iterators. Each walks an array of entries, in O(1) an item.

use alloc::vec;
use core::iter::FusedIterator;
use core::slice;

/// The pairs of a [`StaticMap`](crate::StaticMap) or [`FksMap`](crate::FksMap), borrowed.
#[derive(Debug)]
pub struct Pairs<'a, K, V>(pub(crate) slice::Iter<'a, (K, V)>);

/// The pairs of any of the maps, moved out.
#[derive(Clone, Debug)]
pub struct IntoPairs<K, V>(pub(crate) vec::IntoIter<(K, V)>);

/// The keys of a [`StaticSet`](crate::StaticSet), borrowed.
#[derive(Debug)]
pub struct Keys<'a, T>(pub(crate) Pairs<'a, T, ()>);

/// The keys of a [`StaticSet`](crate::StaticSet), moved out.
#[derive(Clone, Debug)]
pub struct IntoKeys<T>(pub(crate) IntoPairs<T, ()>);

impl<K, V> Clone for Pairs<'_, K, V> {
    fn clone(&self) -> Self {
        Self(self.0.clone())
    }
}

impl<T> Clone for Keys<'_, T> {
    fn clone(&self) -> Self {
        Self(self.0.clone())
    }
}

macro_rules! iterator {
    ($name:ident<$($parameter:tt),*> yields $item:ty, $convert:expr) => {
        impl<$($parameter),*> Iterator for $name<$($parameter),*> {
            type Item = $item;

            #[inline]
            fn next(&mut self) -> Option<$item> {
                self.0.next().map($convert)
            }

            fn size_hint(&self) -> (usize, Option<usize>) {
                self.0.size_hint()
            }
        }

        impl<$($parameter),*> DoubleEndedIterator for $name<$($parameter),*> {
            #[inline]
            fn next_back(&mut self) -> Option<$item> {
                self.0.next_back().map($convert)
            }
        }

        impl<$($parameter),*> ExactSizeIterator for $name<$($parameter),*> {}
        impl<$($parameter),*> FusedIterator for $name<$($parameter),*> {}
    };
}

iterator!(Pairs<'a, K, V> yields (&'a K, &'a V), |(key, value)| (key, value));
iterator!(IntoPairs < K, V > yields(K, V), |pair| pair);
iterator!(Keys<'a, T> yields &'a T, |(key, _)| key);
iterator!(IntoKeys<T> yields T, |(key, _)| key);

/// The pairs of a [`DynamicMap`](crate::DynamicMap), borrowed.
#[derive(Debug)]
pub struct LivePairs<'a, K, V> {
    pub(crate) entries: slice::Iter<'a, Option<(K, V)>>,
    pub(crate) left: usize,
}

impl<K, V> Clone for LivePairs<'_, K, V> {
    fn clone(&self) -> Self {
        Self { entries: self.entries.clone(), left: self.left }
    }
}

impl<'a, K, V> Iterator for LivePairs<'a, K, V> {
    type Item = (&'a K, &'a V);

    fn next(&mut self) -> Option<Self::Item> {
        let (key, value) = self.entries.find_map(Option::as_ref)?;
        self.left -= 1;
        Some((key, value))
    }

    fn size_hint(&self) -> (usize, Option<usize>) {
        (self.left, Some(self.left))
    }
}

impl<K, V> ExactSizeIterator for LivePairs<'_, K, V> {}
impl<K, V> FusedIterator for LivePairs<'_, K, V> {}
