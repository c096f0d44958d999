//! What a scheme provides: a table of fixed capacity. [`Map`](crate::Map) does the rest.

use alloc::{collections::TryReserveError, vec::Vec};

use crate::Stats;

/// A way to resolve collisions: [`Chaining`](crate::Chaining),
/// [`LinearProbing`](crate::LinearProbing) or [`Cuckoo`](crate::Cuckoo). Sealed.
///
/// A scheme `S` names its key `S::Key`, its value `S::Value`, and what lookups borrow a key as
/// `S::Query`, which is the key type of its hash family.
pub trait Scheme: Table {}

impl<T: Table> Scheme for T {}

/// A table that never grows. Not exported.
pub trait Table: Sized {
    type Key: core::borrow::Borrow<Self::Query>;
    type Value;
    type Query: Eq + ?Sized;
    type Slot: Slot<Self::Key, Self::Value>;

    /// An empty table for `capacity > 0` entries, whose functions are drawn from `seed`.
    fn new(capacity: usize, seed: u64) -> Result<Self, TryReserveError>;

    fn find(&self, key: &Self::Query) -> Search;

    /// Adds an entry whose key is absent, to a table below its capacity.
    fn place(&mut self, entry: Entry<Self>, stats: &mut Stats);

    /// Removes the entry that `find` found in `slot`.
    fn take(&mut self, slot: usize, stats: &mut Stats) -> Entry<Self>;

    fn len(&self) -> usize;

    fn bins(&self) -> usize;

    fn slots(&self) -> &[Self::Slot];

    fn slots_mut(&mut self) -> &mut [Self::Slot];

    fn into_slots(self) -> Vec<Self::Slot>;

    fn allocated_bytes(&self) -> usize;
}

pub type Entry<T> = (<T as Table>::Key, <T as Table>::Value);

/// Where a key is, and the places read to learn it.
pub struct Search {
    pub slot: Option<usize>,
    pub probes: usize,
}

/// A place that may hold an entry.
pub trait Slot<K, V> {
    fn entry(&self) -> Option<&(K, V)>;

    fn entry_mut(&mut self) -> Option<&mut (K, V)>;

    fn into_entry(self) -> Option<(K, V)>;
}

impl<K, V> Slot<K, V> for Option<(K, V)> {
    fn entry(&self) -> Option<&(K, V)> {
        self.as_ref()
    }

    fn entry_mut(&mut self) -> Option<&mut (K, V)> {
        self.as_mut()
    }

    fn into_entry(self) -> Option<(K, V)> {
        self
    }
}

/// `len` times `None`.
pub fn vacant<T>(len: usize) -> Result<Vec<Option<T>>, TryReserveError> {
    let mut slots = Vec::new();
    slots.try_reserve_exact(len)?;
    slots.resize_with(len, || None);
    Ok(slots)
}
