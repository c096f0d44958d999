//! A facility's entries as Rust values.

use succinct_hash_bits::AllocError;
use succinct_hash_cubby::routed::{Geometry, Slots, Tagged, permute_by_swaps};

use super::store::Store;
use super::ties::Ties;
use crate::routed::Storage;

/// Above this size, moving an entry twice and holding a second copy cost more than cache misses.
const LARGEST_COPIED_ENTRY: usize = 32;

#[derive(Clone)]
pub(super) struct Entries<T> {
    pub(super) store: Store<T>,
    pub(super) ties: Ties,
}

impl<T> Slots for Entries<T> {
    #[inline(always)]
    fn len(&self) -> usize {
        self.store.len()
    }

    #[inline]
    fn swap(&mut self, a: usize, b: usize) {
        self.store.swap(a, b);
    }

    fn permute(&mut self, order: &mut [u32]) {
        if size_of::<T>() > LARGEST_COPIED_ENTRY || !self.store.permute(order) {
            permute_by_swaps(self, order);
        }
    }
}

impl<T> Storage for Entries<T> {
    type Router = Tagged;
    type Format = ();

    /// Enough that slots and routers both fill many pages of the block pool. With larger entries a
    /// rebuild would take too long.
    fn home_bits((): ()) -> u32 {
        if size_of::<T>() <= 128 { 15 } else { 13 }
    }

    /// A key in its leaf takes one byte of its router, and one in its bin at depth 1 takes two.
    /// Rebuilds are what insertions spend most on, so they come as seldom as the space allows.
    fn geometry((): ()) -> Geometry {
        let geometry = Geometry::with_bins(&[128, 8]).and_then(|bins| bins.with_share(12));
        geometry.expect("the sizes are valid")
    }

    fn hash_bits((): ()) -> u32 {
        64
    }

    fn entry_bytes((): ()) -> usize {
        size_of::<T>()
    }

    fn new((): (), _: u32) -> Self {
        Self { store: Store::new(), ties: Ties::default() }
    }

    fn allocated_bytes(&self) -> usize {
        self.store.allocated_bytes() + self.ties.allocated_bytes()
    }

    #[inline(always)]
    fn reserve(&mut self, len: usize) -> Result<(), AllocError> {
        self.store.reserve(len)
    }

    #[inline]
    fn trim(&mut self, len: usize) {
        self.store.trim(len);
    }

    fn regroup(
        sources: &mut [&mut Self],
        targets: &mut [(Self, &[u32])],
        _: &[u64],
    ) -> Result<(), AllocError> {
        let (mut no_source, mut no_target) = (Store::new(), Store::new());
        let mut sources =
            sources.iter_mut().map(|entries| &mut entries.store).chain([&mut no_source]);
        let targets = targets.iter_mut().map(|(entries, order)| (&mut entries.store, *order));
        let mut targets = targets.chain([(&mut no_target, &[][..])]);
        Store::regroup(
            [(); 2].map(|()| sources.next().expect("there is a source")),
            [(); 2].map(|()| targets.next().expect("there is a target")),
        )
    }
}
