//! Counting the places that a query reads, in the very code that answers it.

/// Told of each place read. A place is one element of one array.
pub(crate) trait Reads {
    fn count(&mut self);

    /// `array[index]`, counted.
    #[inline]
    fn read<'a, T>(&mut self, array: &'a [T], index: usize) -> &'a T {
        self.count();
        &array[index]
    }
}

/// Ordinary queries count nothing.
impl Reads for () {
    #[inline]
    fn count(&mut self) {}
}

impl Reads for usize {
    fn count(&mut self) {
        *self += 1;
    }
}

/// The number of places that `query` reads.
pub(crate) fn places<R>(query: impl FnOnce(&mut usize) -> R) -> usize {
    let mut reads = 0;
    query(&mut reads);
    reads
}
