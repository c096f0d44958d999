//! The two levels of hash functions under both `FksMap` and `DynamicMap`.
//!
//! The scheme is defined on integers, so a key is first hashed to a 64-bit *digest*.
//!
//! ```text
//! digest --top--> bucket [ function | start | size ] --function--> slot --> entry
//! ```

use alloc::vec;
use alloc::vec::Vec;
use core::hash::{BuildHasher, Hash};
use core::iter::successors;
use core::ops::Range;

use rand_chacha::ChaCha8Rng;
use succinct_hash_families::{HashFamily, PortableState, Rng};

use crate::reads::Reads;
use crate::{Alpha, Error};

/// A slot holds the position of an entry, or this.
const EMPTY: u32 = u32::MAX;

/// Each draw from a universal family succeeds with constant probability.
const MAX_DRAWS: u32 = 128;
const NO_FUNCTION: Error = Error::NoFunction { draws: MAX_DRAWS };

/// Keys whose digests are equal under this many seeds are taken to have equal hashes.
const MAX_SEEDS: u32 = 16;
pub(crate) const EQUAL_HASHES: Error = Error::EqualHashes { limit: 1 };

/// How much room to leave for insertions.
#[derive(Clone, Copy)]
pub(crate) enum Room {
    None,
    /// Twice the buckets, and twice the slots.
    Double,
}

impl Room {
    fn buckets(self, keys: usize) -> usize {
        match self {
            Self::None => keys,
            Self::Double => 2 * keys,
        }
    }

    pub(crate) fn slots(self, alpha: Alpha, keys: u32) -> usize {
        match self {
            Self::Double if keys > 1 => alpha.slots(keys).saturating_mul(2),
            _ => alpha.slots(keys),
        }
    }
}

/// A key's digest and the position of its entry.
#[derive(Clone, Copy)]
pub(crate) struct Member {
    pub(crate) digest: u64,
    pub(crate) position: u32,
}

impl Member {
    pub(crate) fn new(digest: u64, position: usize) -> Result<Self, Error> {
        match u32::try_from(position) {
            Ok(position) if position != EMPTY => Ok(Self { digest, position }),
            _ => Err(Error::TooManyKeys { limit: EMPTY as usize }),
        }
    }
}

#[derive(Clone)]
pub(crate) struct Bucket<F> {
    function: F,
    start: usize,
    size: u32,
    /// The keys it was given since the last global rebuild, removed ones included.
    keys: u32,
}

impl<F> Bucket<F> {
    pub(crate) fn keys(&self) -> u32 {
        self.keys
    }

    pub(crate) fn slots(&self) -> Range<usize> {
        self.start..self.start + self.size as usize
    }
}

#[derive(Clone)]
pub(crate) struct Levels<F> {
    hasher: PortableState,
    top: F,
    buckets: Vec<Bucket<F>>,
    /// All second-level tables, end to end. A table that grows moves to the end; as it at least
    /// doubles, those left behind take less room than those in use.
    slots: Vec<u32>,
    /// The sum of the squares of the buckets' `keys`.
    squares: u64,
}

impl<F> Levels<F> {
    pub(crate) fn buckets(&self) -> &[Bucket<F>] {
        &self.buckets
    }

    pub(crate) fn allocated_bytes(&self) -> usize {
        self.buckets.capacity() * size_of::<Bucket<F>>() + self.slots.capacity() * size_of::<u32>()
    }
}

impl<F: HashFamily<Key = u64>> Levels<F> {
    pub(crate) fn empty(rng: &mut ChaCha8Rng) -> Self {
        let (hasher, top) = (PortableState::with_seed(rng.next_u64()), F::draw(rng));
        Self { hasher, top, buckets: Vec::new(), slots: Vec::new(), squares: 0 }
    }

    /// Perfect levels for `keys`, which lead to each key's position in that order.
    pub(crate) fn build<K: Hash + Eq>(
        keys: &[&K],
        alpha: Alpha,
        room: Room,
        rng: &mut ChaCha8Rng,
    ) -> Result<Self, Error> {
        let (mut draws, mut seeds) = (0, 0);
        while draws < MAX_DRAWS {
            let mut levels = Self::empty(rng);
            let member = |(position, key)| Member::new(levels.digest(key), position);
            let members = keys.iter().enumerate().map(member).collect::<Result<Vec<_>, _>>()?;
            let buckets = room.buckets(keys.len());
            match Chains::link(&members, &levels.top, buckets, alpha.max_squares(keys.len())) {
                Ok(chains) => return levels.fill(&chains, alpha, room, rng).map(|()| levels),
                Err(Unfit::Crowded) => draws += 1,
                Err(Unfit::SameDigest(a, b)) if keys[a] == keys[b] => {
                    return Err(Error::RepeatedKey);
                }
                Err(Unfit::SameDigest(..)) if seeds == MAX_SEEDS => return Err(EQUAL_HASHES),
                Err(Unfit::SameDigest(..)) => seeds += 1,
            }
        }
        Err(NO_FUNCTION)
    }

    /// Gives every bucket its second-level table.
    fn fill(
        &mut self,
        chains: &Chains<'_>,
        alpha: Alpha,
        room: Room,
        rng: &mut ChaCha8Rng,
    ) -> Result<(), Error> {
        let empty = Bucket { function: self.top.clone(), start: 0, size: 0, keys: 0 };
        self.buckets = vec![empty; chains.heads.len()];
        let mut members = Vec::new();
        for at in 0..self.buckets.len() {
            members.clear();
            members.extend(chains.bucket(at));
            let keys = members.len() as u32;
            self.rebuild_bucket(at, &members, room.slots(alpha, keys), rng)?;
            self.count(at, keys);
        }
        self.slots.shrink_to_fit();
        Ok(())
    }

    /// Gives bucket `at` a table of `size` slots that is perfect for `members`, or changes nothing.
    pub(crate) fn rebuild_bucket(
        &mut self,
        at: usize,
        members: &[Member],
        size: usize,
        rng: &mut ChaCha8Rng,
    ) -> Result<(), Error> {
        let (bucket, end) = (&mut self.buckets[at], self.slots.len());
        let narrow_size = u32::try_from(size).map_err(|_| NO_FUNCTION)?;
        for _ in 0..MAX_DRAWS {
            // Any function is perfect for a single key.
            let function = if members.len() > 1 { F::draw(rng) } else { bucket.function.clone() };
            self.slots.resize(end + size, EMPTY);
            let table = &mut self.slots[end..];
            let perfect = members.iter().all(|member| {
                let slot = &mut table[function.bin(&member.digest, size)];
                core::mem::replace(slot, member.position) == EMPTY
            });
            if perfect && narrow_size != bucket.size {
                (bucket.function, bucket.start, bucket.size) = (function, end, narrow_size);
                return Ok(());
            }
            if perfect {
                self.slots.copy_within(end.., bucket.start);
                self.slots.truncate(end);
                bucket.function = function;
                return Ok(());
            }
            self.slots.truncate(end);
        }
        Err(NO_FUNCTION)
    }

    /// Points `member`'s slot, which must exist and be empty, at its entry.
    pub(crate) fn place(&mut self, at: usize, member: Member) {
        let bucket = &self.buckets[at];
        let slot = bucket.start + bucket.function.bin(&member.digest, bucket.size as usize);
        self.slots[slot] = member.position;
    }

    /// Records that bucket `at` now has `keys` keys.
    pub(crate) fn count(&mut self, at: usize, keys: u32) {
        self.squares = self.squares_with(at, keys);
        self.buckets[at].keys = keys;
    }

    /// What the squares of the buckets' sizes would add up to if bucket `at` had `keys` keys.
    pub(crate) fn squares_with(&self, at: usize, keys: u32) -> u64 {
        self.squares - u64::from(self.buckets[at].keys).pow(2) + u64::from(keys).pow(2)
    }

    #[inline]
    pub(crate) fn digest<Q: Hash + ?Sized>(&self, key: &Q) -> u64 {
        self.hasher.hash_one(key)
    }

    /// The bucket of `digest`, unless there are none.
    #[inline]
    pub(crate) fn bucket_of(&self, digest: u64) -> Option<usize> {
        (!self.buckets.is_empty()).then(|| self.top.bin(&digest, self.buckets.len()))
    }

    /// The position of the only entry that can have `digest`: two hash evaluations.
    #[inline]
    pub(crate) fn locate(&self, digest: u64, reads: &mut impl Reads) -> Option<usize> {
        let bucket = reads.read(&self.buckets, self.bucket_of(digest)?);
        if bucket.size == 0 {
            return None;
        }
        let slot = bucket.start + bucket.function.bin(&digest, bucket.size as usize);
        occupied(*reads.read(&self.slots, slot))
    }

    /// The positions that bucket `at` points to.
    pub(crate) fn positions(&self, at: usize) -> impl Iterator<Item = usize> {
        self.slots[self.buckets[at].slots()].iter().copied().filter_map(occupied)
    }
}

#[inline]
fn occupied(slot: u32) -> Option<usize> {
    (slot != EMPTY).then_some(slot as usize)
}

/// Whether some other seed gives two keys different digests.
pub(crate) fn separable<K: Hash>(a: &K, b: &K, rng: &mut ChaCha8Rng) -> bool {
    let mut hashers = (0..MAX_SEEDS).map(|_| PortableState::with_seed(rng.next_u64()));
    hashers.any(|hasher| hasher.hash_one(a) != hasher.hash_one(b))
}

/// The members of each bucket under one top function, as linked lists.
struct Chains<'a> {
    members: &'a [Member],
    heads: Vec<u32>,
    next: Vec<u32>,
}

/// Why a top function was thrown away.
enum Unfit {
    Crowded,
    /// The keys at these positions would collide under any function.
    SameDigest(usize, usize),
}

impl<'a> Chains<'a> {
    /// Linear even for a bad function: it gives up once the walks have taken `max_squares` steps.
    fn link(
        members: &'a [Member],
        top: &impl HashFamily<Key = u64>,
        buckets: usize,
        max_squares: u64,
    ) -> Result<Self, Unfit> {
        let next = Vec::with_capacity(members.len());
        let mut chains = Self { members, heads: vec![EMPTY; buckets], next };
        let mut squares = 0;
        for member in members {
            let at = top.bin(&member.digest, buckets);
            // A bucket that goes from b keys to b + 1 adds 2b + 1 to the sum of squares.
            squares += 1;
            for other in chains.bucket(at) {
                if other.digest == member.digest {
                    return Err(Unfit::SameDigest(other.position as usize, chains.next.len()));
                }
                squares += 2;
            }
            if squares > max_squares {
                return Err(Unfit::Crowded);
            }
            chains.next.push(core::mem::replace(&mut chains.heads[at], member.position));
        }
        Ok(chains)
    }

    fn bucket(&self, at: usize) -> impl Iterator<Item = Member> {
        successors(occupied(self.heads[at]), |&position| occupied(self.next[position]))
            .map(|position| self.members[position])
    }
}
