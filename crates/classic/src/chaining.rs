//! Chaining: each bin is a linked list.

use alloc::{collections::TryReserveError, vec::Vec};
use core::{borrow::Borrow, num::NonZeroUsize};

use succinct_hash_families::{HashFamily, Hashed};

use crate::table::{Search, Slot, Table, vacant};
use crate::{Map, Stats};

/// A map by [`Chaining`].
///
/// ```
/// use succinct_hash_classic::ChainedMap;
/// use succinct_hash_families::MultiplyShift;
///
/// let mut squares = ChainedMap::<u64, u64, MultiplyShift>::new();
/// squares.insert(7, 49);
/// assert_eq!(squares.get(&7), Some(&49));
/// ```
pub type ChainedMap<K, V, F = Hashed<K>> = Map<Chaining<K, V, F>>;

/// Each bin is a linked list of the keys that hash to it, with up to one key a bin on average.
///
/// A lookup reads the bin's head and then its nodes. Any universal family makes that O(1) expected.
/// The nodes lie together in one array, so there is no allocation for each.
#[derive(Clone)]
pub struct Chaining<K, V, F> {
    hash: F,
    heads: Vec<Link>,
    nodes: Vec<Node<K, V>>,
}

#[derive(Clone)]
pub struct Node<K, V> {
    entry: (K, V),
    next: Link,
}

type Link = Option<NodeId>;

/// A node's index plus one, so that a `Link` is one word.
#[derive(Clone, Copy)]
struct NodeId(NonZeroUsize);

impl NodeId {
    fn new(index: usize) -> Self {
        Self(NonZeroUsize::MIN.saturating_add(index))
    }

    fn index(self) -> usize {
        self.0.get() - 1
    }
}

impl<K: Borrow<F::Key>, V, F: HashFamily> Chaining<K, V, F> {
    fn bin(&self, key: &F::Key) -> usize {
        self.hash.bin(key, self.heads.len())
    }

    /// The link to `node`, which is in the list of `bin`.
    fn link_to(&mut self, bin: usize, node: usize, stats: &mut Stats) -> &mut Link {
        let (mut previous, mut link) = (None, self.heads[bin]);
        loop {
            stats.probes += 1;
            let at = link.expect("a key's hash must not change while it is in a map").index();
            if at == node {
                break;
            }
            (previous, link) = (Some(at), self.nodes[at].next);
        }
        match previous {
            None => &mut self.heads[bin],
            Some(previous) => &mut self.nodes[previous].next,
        }
    }
}

impl<K: Borrow<F::Key>, V, F: HashFamily<Key: Eq>> Table for Chaining<K, V, F> {
    type Key = K;
    type Value = V;
    type Query = F::Key;
    type Slot = Node<K, V>;

    fn new(capacity: usize, seed: u64) -> Result<Self, TryReserveError> {
        let mut nodes = Vec::new();
        nodes.try_reserve_exact(capacity)?;
        Ok(Self { heads: vacant(capacity)?, nodes, hash: F::from_seed(seed) })
    }

    #[inline]
    fn find(&self, key: &F::Key) -> Search {
        let (mut link, mut probes) = (self.heads[self.bin(key)], 1);
        while let Some(id) = link {
            let node = &self.nodes[id.index()];
            probes += 1;
            if node.entry.0.borrow() == key {
                return Search { slot: Some(id.index()), probes };
            }
            link = node.next;
        }
        Search { slot: None, probes }
    }

    #[inline]
    fn place(&mut self, entry: (K, V), stats: &mut Stats) {
        let bin = self.bin(entry.0.borrow());
        let next = self.heads[bin].replace(NodeId::new(self.nodes.len()));
        self.nodes.push(Node { entry, next });
        stats.probes += 1;
    }

    fn take(&mut self, node: usize, stats: &mut Stats) -> (K, V) {
        // The last node fills the hole. Both hashes come first, in case one panics.
        let last = self.nodes.len() - 1;
        let [bin, last_bin] = [node, last].map(|at| self.bin(self.nodes[at].entry.0.borrow()));
        *self.link_to(bin, node, stats) = self.nodes[node].next;
        if node != last {
            *self.link_to(last_bin, last, stats) = Some(NodeId::new(node));
            stats.moves += 1;
        }
        self.nodes.swap_remove(node).entry
    }

    fn len(&self) -> usize {
        self.nodes.len()
    }

    fn bins(&self) -> usize {
        self.heads.len()
    }

    fn slots(&self) -> &[Self::Slot] {
        &self.nodes
    }

    fn slots_mut(&mut self) -> &mut [Self::Slot] {
        &mut self.nodes
    }

    fn into_slots(self) -> Vec<Self::Slot> {
        self.nodes
    }

    fn allocated_bytes(&self) -> usize {
        self.heads.capacity() * size_of::<Link>()
            + self.nodes.capacity() * size_of::<Node<K, V>>()
            + self.hash.allocated_bytes()
    }
}

impl<K, V> Slot<K, V> for Node<K, V> {
    fn entry(&self) -> Option<&(K, V)> {
        Some(&self.entry)
    }

    fn entry_mut(&mut self) -> Option<&mut (K, V)> {
        Some(&mut self.entry)
    }

    fn into_entry(self) -> Option<(K, V)> {
        Some(self.entry)
    }
}
