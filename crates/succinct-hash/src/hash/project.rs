//! What the iterators of maps and sets have in common.

/// Makes a wrapper of a raw iterator, in its field `inner`, an exact and fused iterator over
/// `$project` of each entry.
macro_rules! project {
    ($name:ident<$($parameter:tt),*> => $item:ty, $project:expr) => {
        impl<$($parameter),*> Iterator for $name<$($parameter),*> {
            type Item = $item;

            #[inline]
            fn next(&mut self) -> Option<$item> {
                self.inner.next().map($project)
            }

            #[inline]
            fn size_hint(&self) -> (usize, Option<usize>) {
                self.inner.size_hint()
            }

            #[inline]
            fn count(self) -> usize {
                self.inner.len()
            }

            #[inline]
            fn fold<B, F: FnMut(B, $item) -> B>(self, init: B, step: F) -> B {
                self.inner.map($project).fold(init, step)
            }
        }

        impl<$($parameter),*> ExactSizeIterator for $name<$($parameter),*> {}

        impl<$($parameter),*> core::iter::FusedIterator for $name<$($parameter),*> {}
    };
}

/// `Default` and `Clone` for such a wrapper. Deriving them would ask the same of keys and values.
macro_rules! forward {
    (Default for $($name:ident<$($parameter:tt),*>),*) => {$(
        impl<$($parameter),*> Default for $name<$($parameter),*> {
            fn default() -> Self {
                Self { inner: Default::default() }
            }
        }
    )*};
    (Clone for $($name:ident<$($parameter:tt),*>),*) => {$(
        impl<$($parameter),*> Clone for $name<$($parameter),*> {
            fn clone(&self) -> Self {
                Self { inner: self.inner.clone() }
            }
        }
    )*};
}

pub(super) use {forward, project};
