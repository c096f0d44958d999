//! Consistent hashing on a ring.

use alloc::{collections::BTreeSet, vec::Vec};
use core::hash::{BuildHasher, Hash};
use core::{borrow::Borrow, fmt};

use crate::{Error, PortableState};

/// The largest weight of a server on a [`Ring`].
pub const MAX_WEIGHT: u32 = 10_000;

/// A share's relative error is about the inverse square root of its points: 6% at weight 1.
pub(crate) const POINTS_PER_WEIGHT: u32 = 256;

/// Consistent hashing onto named servers with weights.
///
/// Each server owns 256 points on a circle for each unit of weight, and a key belongs to the next
/// point after its own hash. A server's share of the keys is its share of the weight, give or take
/// `6% / sqrt(weight)`. When one joins, leaves or changes weight, only keys to or from it move.
///
/// Rings with equal seeds, servers and weights agree on every key, whatever their histories and,
/// within [`PortableState`]'s limits, on whatever machine. A unit of weight takes 4 KiB.
///
/// ```
/// use succinct_hash_families::Ring;
///
/// let mut ring = Ring::from_servers([("ash", 1), ("birch", 2)], 42)?;
/// let before = *ring.server("some key").unwrap();
/// ring.join("cedar", 1)?;
/// assert!([before, "cedar"].contains(ring.server("some key").unwrap()));
/// ring.leave("cedar");
/// assert_eq!(ring.server("some key"), Some(&before));
/// # Ok::<(), succinct_hash_families::Error>(())
/// ```
#[derive(Clone, PartialEq, Eq)]
pub struct Ring<S> {
    state: PortableState,
    /// With their weights, in order, so that coinciding points rank alike on every ring.
    servers: Vec<(S, u32)>,
    /// In order.
    points: Vec<Point>,
}

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
struct Point {
    position: u64,
    server: usize,
}

impl<S> Ring<S> {
    /// A ring without servers. All who route by it must use the same seed. O(1).
    pub const fn with_seed(seed: u64) -> Self {
        Self { state: PortableState::with_seed(seed), servers: Vec::new(), points: Vec::new() }
    }

    /// The seed. O(1).
    pub fn seed(&self) -> u64 {
        self.state.seed()
    }

    /// The number of servers. O(1).
    pub fn len(&self) -> usize {
        self.servers.len()
    }

    /// Whether there are no servers. O(1).
    pub fn is_empty(&self) -> bool {
        self.servers.is_empty()
    }

    /// The servers in order, with their weights. O(1) each.
    pub fn servers(&self) -> impl ExactSizeIterator<Item = (&S, u32)> {
        self.servers.iter().map(|(server, weight)| (server, *weight))
    }

    /// The server that owns `key`, unless the ring is empty. O(log points).
    pub fn server<K: Hash + ?Sized>(&self, key: &K) -> Option<&S> {
        self.clockwise(key).next().map(|server| &self.servers[server].0)
    }

    /// Every server once, in the order in which they would own `key` if those before them left:
    /// where to keep its replicas. O(log points), and O(log servers) for each point passed.
    pub fn replicas<K: Hash + ?Sized>(&self, key: &K) -> impl Iterator<Item = &S> + use<'_, S, K> {
        let mut seen = BTreeSet::new();
        let distinct = self.clockwise(key).filter(move |&server| seen.insert(server));
        distinct.take(self.len()).map(|server| &self.servers[server].0)
    }

    /// The heap memory held, apart from what the servers' names own. O(1).
    pub fn allocated_bytes(&self) -> usize {
        self.servers.capacity() * size_of::<(S, u32)>()
            + self.points.capacity() * size_of::<Point>()
    }

    fn clockwise<K: Hash + ?Sized>(&self, key: &K) -> impl Iterator<Item = usize> + use<'_, S, K> {
        let position = self.state.hash_one(key);
        let next = self.points.partition_point(|point| point.position < position);
        let (before, after) = self.points.split_at(next);
        after.iter().chain(before).map(|point| point.server)
    }
}

impl<S: Hash + Ord> Ring<S> {
    /// A ring of the given servers and weights. A repeated server has its last weight.
    /// O(points log points).
    ///
    /// # Errors
    /// If a weight is zero or above [`MAX_WEIGHT`].
    pub fn from_servers(
        servers: impl IntoIterator<Item = (S, u32)>,
        seed: u64,
    ) -> Result<Self, Error> {
        let mut weights = alloc::collections::BTreeMap::new();
        for (server, weight) in servers {
            weights.insert(server, check_weight(weight)?);
        }
        let mut ring = Self::with_seed(seed);
        ring.servers.extend(weights);
        ring.points.reserve_exact(ring.servers().map(|(_, weight)| point_count(weight)).sum());
        for (server, (name, weight)) in ring.servers.iter().enumerate() {
            let positions = positions(ring.state, name, *weight);
            ring.points.extend(positions.map(|position| Point { position, server }));
        }
        ring.points.sort_unstable();
        Ok(ring)
    }

    /// Adds a server, or changes its weight and returns the old one. O(points), and a sort of the
    /// server's own.
    ///
    /// # Errors
    /// If `weight` is zero or above [`MAX_WEIGHT`]. The ring is unchanged.
    pub fn join(&mut self, server: S, weight: u32) -> Result<Option<u32>, Error> {
        // `Hash` and `Ord` run before anything changes, in case they panic.
        let positions: Vec<u64> = positions(self.state, &server, check_weight(weight)?).collect();
        let (at, old_weight) = match self.find(&server) {
            Ok(at) => {
                self.points.retain(|point| point.server != at);
                (at, Some(core::mem::replace(&mut self.servers[at].1, weight)))
            }
            Err(at) => {
                self.servers.insert(at, (server, weight));
                self.points.iter_mut().for_each(|p| p.server += usize::from(p.server >= at));
                (at, None)
            }
        };
        self.points.reserve_exact(positions.len());
        self.points.extend(positions.into_iter().map(|position| Point { position, server: at }));
        // The stable sort finds the old points already in order, and merges.
        self.points.sort();
        Ok(old_weight)
    }

    /// Removes a server and returns its weight, if it was there. O(points).
    pub fn leave<Q: Ord + ?Sized>(&mut self, server: &Q) -> Option<u32>
    where
        S: Borrow<Q>,
    {
        let at = self.find(server).ok()?;
        self.points.retain(|point| point.server != at);
        self.points.iter_mut().for_each(|point| point.server -= usize::from(point.server > at));
        self.points.shrink_to_fit();
        Some(self.servers.remove(at).1)
    }

    /// The server's weight, if it is there. O(log servers).
    pub fn weight<Q: Ord + ?Sized>(&self, server: &Q) -> Option<u32>
    where
        S: Borrow<Q>,
    {
        self.find(server).ok().map(|at| self.servers[at].1)
    }

    fn find<Q: Ord + ?Sized>(&self, server: &Q) -> Result<usize, usize>
    where
        S: Borrow<Q>,
    {
        self.servers.binary_search_by(|(name, _)| name.borrow().cmp(server))
    }
}

impl<S: fmt::Debug> fmt::Debug for Ring<S> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_map().entries(self.servers()).finish()
    }
}

fn check_weight(weight: u32) -> Result<u32, Error> {
    if (1..=MAX_WEIGHT).contains(&weight) { Ok(weight) } else { Err(Error::Weight { weight }) }
}

fn point_count(weight: u32) -> usize {
    weight as usize * POINTS_PER_WEIGHT as usize
}

/// A lighter server's points are a prefix of a heavier one's, so a change of weight moves few keys.
pub(crate) fn positions<S: Hash>(
    state: PortableState,
    server: &S,
    weight: u32,
) -> impl Iterator<Item = u64> {
    (0..point_count(weight)).map(move |index| state.hash_one((server, index)))
}
