//! Building and changing routers. The same keys and values always give the same bits, but for the
//! order of tied keys, so a router does not age.

use succinct_hash_bits::{BitString, Width};

use super::shape::{Node, Shape, TIED, goes_right, parting_level};
use super::{Layout, TrieRouter};

impl TrieRouter<'_> {
    /// The bits of a router for `(hash, value)` pairs, which it sorts. O(keys log keys) expected.
    #[inline]
    pub fn build(pairs: &mut [(u64, u64)]) -> BitString {
        let mut out = BitString::new();
        if !pairs.is_empty() {
            pairs.sort_unstable_by_key(|&(hash, _)| hash.reverse_bits());
            push_shape(&mut out, pairs, 0);
            push_values(&mut out, pairs.iter().map(|&(_, value)| value));
        }
        out
    }

    /// The bits of this router with one more key. O(keys).
    ///
    /// Unless the router is empty, `oracle` is called once, with a stored value, and must return
    /// the hash of the key that has it.
    #[inline]
    #[must_use]
    pub fn inserted(self, hash: u64, value: u64, oracle: impl FnOnce(u64) -> u64) -> BitString {
        match self.get(hash) {
            // The leaf that a hash leads to shares a longest prefix with it.
            Some(nearest) => self.with_branch(parting_level(hash, oracle(nearest)), hash, value),
            None => {
                let mut out = BitString::new();
                push_node(&mut out, 0);
                out.push(Width::of(value), value);
                out
            }
        }
    }

    /// The bits of this router without the key that has `hash` and `value`; `None` if `hash` does
    /// not lead to `value`. O(keys).
    #[must_use]
    pub fn removed(self, hash: u64, value: u64) -> Option<BitString> {
        let (layout, rank) = self.rank_of(hash, value)?;
        let mut out = BitString::new();
        if layout.keys == 1 {
            return Some(out);
        }

        // The leaf's sibling takes the place of their parent.
        let shape = Shape(self.bits);
        let (parent, sibling) = parent_and_sibling(shape, rank);
        let (sibling_end, _) = shape.end_of(sibling);
        let parent_end = sibling_end + usize::from(sibling.rank < rank);
        let gap = sibling.level().min(TIED.max(parent.level())) - parent.above;
        out.append(self.bits.slice(0..parent.at));
        push_node(&mut out, if sibling.is_leaf() { 0 } else { gap });
        out.append(self.bits.slice(sibling.code_end()..sibling_end));
        out.append(self.bits.slice(parent_end..layout.shape_bits));

        let kept = (0..layout.keys - 1).map(|at| at + usize::from(at >= rank));
        push_values(&mut out, kept.map(|at| layout.value(self.bits, at)));
        Some(out)
    }

    /// The bits of this router after the key with `hash` changes its value from `old` to `new`, as
    /// when it is kicked; `None` if `hash` does not lead to `old`. O(keys).
    #[must_use]
    pub fn replaced(self, hash: u64, old: u64, new: u64) -> Option<BitString> {
        let (layout, rank) = self.rank_of(hash, old)?;
        let mut out = BitString::new();
        out.append(self.bits.slice(0..layout.shape_bits));
        let value = |at| if at == rank { new } else { layout.value(self.bits, at) };
        push_values(&mut out, (0..layout.keys).map(value));
        Some(out)
    }

    #[inline]
    fn rank_of(self, hash: u64, value: u64) -> Option<(Layout, usize)> {
        let (layout, mut ranks) = self.route(hash);
        Some((layout, ranks.find(|&rank| layout.value(self.bits, rank) == value)?))
    }

    /// Splices in a branch at `level`, with the new leaf on one side and what was there on the other.
    fn with_branch(self, level: u32, hash: u64, value: u64) -> BitString {
        let (shape, (layout, _)) = (Shape(self.bits), self.route(hash));
        let below = shape.descend(hash, level);
        let (at, rank) = if goes_right(hash, level) {
            shape.end_of(below)
        } else {
            (below.code_end(), below.rank)
        };

        let mut out = BitString::new();
        out.append(self.bits.slice(0..below.at));
        push_node(&mut out, level - below.above);
        // A chain of ties that gets a new head moves down a level.
        let gap = if below.is_leaf() { 0 } else { (below.level() - level).max(1) };
        if rank == below.rank {
            push_node(&mut out, 0);
            push_node(&mut out, gap);
        } else {
            push_node(&mut out, gap);
            out.append(self.bits.slice(below.code_end()..at));
            push_node(&mut out, 0);
        }
        out.append(self.bits.slice(at..layout.shape_bits));

        let old = |at| layout.value(self.bits, at - usize::from(at > rank));
        let values = (0..layout.keys + 1).map(|at| if at == rank { value } else { old(at) });
        push_values(&mut out, values);
        out
    }
}

/// The parent and the sibling of the leaf with `rank`, in a trie of at least two leaves.
fn parent_and_sibling(shape: Shape<'_>, rank: usize) -> (Node, Node) {
    let mut parent = shape.root();
    loop {
        let left = shape.left(parent);
        let right = shape.next_to(left);
        let (child, sibling) = if rank < right.rank { (left, right) } else { (right, left) };
        if child.is_leaf() {
            return (parent, sibling);
        }
        parent = child;
    }
}

/// Appends the shape for sorted pairs. Only left children recurse, so the depth is at most 65.
fn push_shape(out: &mut BitString, mut pairs: &[(u64, u64)], mut above: u32) {
    while let [(first, _), .., (last, _)] = *pairs {
        let level = parting_level(first, last).max(above + 1);
        let on_left = match level {
            TIED.. => 1,
            _ => pairs.partition_point(|&(hash, _)| !goes_right(hash, level)),
        };
        push_node(out, level - above);
        push_shape(out, &pairs[..on_left], level);
        (pairs, above) = (&pairs[on_left..], level);
    }
    push_node(out, 0);
}

#[inline]
fn push_node(out: &mut BitString, gap: u32) {
    if gap < u64::BITS {
        out.push(Width::new(gap + 1), 1 << gap);
    } else {
        out.push(Width::WORD, 0);
        out.push(Width::new(gap - u64::BITS + 1), 1 << (gap - u64::BITS));
    }
}

#[inline]
fn push_values(out: &mut BitString, values: impl Iterator<Item = u64> + Clone) {
    let width = Width::of(values.clone().fold(0, |all, value| all | value));
    values.for_each(|value| out.push(width, value));
}
