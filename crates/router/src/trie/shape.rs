//! Walks over a trie's shape: its nodes in preorder, each a number in unary.

use core::ops::Range;

use succinct_hash_bits::BitStr;

use super::Layout;

/// A branch at level i tests bit i - 1 of the hash. From this level on there is no bit left: the
/// branch joins tied keys, and has a leaf on its left.
pub(super) const TIED: u32 = u64::BITS + 1;

/// The level of the branch that parts two hashes.
#[inline]
pub(super) fn parting_level(a: u64, b: u64) -> u32 {
    (a ^ b).trailing_zeros() + 1
}

/// Whether `hash` takes the right child of a branch at `level`.
#[inline]
pub(super) fn goes_right(hash: u64, level: u32) -> bool {
    level < TIED && (hash >> (level - 1)) & 1 == 1
}

/// A router's bits, read as the shape that they start with.
#[derive(Clone, Copy)]
pub(super) struct Shape<'a>(pub BitStr<'a>);

/// A place in a shape.
#[derive(Clone, Copy)]
pub(super) struct Node {
    /// Where its code starts.
    pub at: usize,
    /// The leaves before it.
    pub rank: usize,
    /// Its parent's level; 0 for the root.
    pub above: u32,
    /// Its level less its parent's; 0 for a leaf.
    pub gap: u32,
}

impl Node {
    #[inline]
    pub fn is_leaf(self) -> bool {
        self.gap == 0
    }

    #[inline]
    pub fn level(self) -> u32 {
        self.above + self.gap
    }

    #[inline]
    pub fn code_end(self) -> usize {
        self.at + self.gap as usize + 1
    }
}

impl Shape<'_> {
    #[inline]
    pub fn root(self) -> Node {
        self.node(0, 0, 0)
    }

    #[inline]
    pub fn left(self, branch: Node) -> Node {
        self.node(branch.code_end(), branch.rank, branch.level())
    }

    /// The right sibling of a left child.
    #[inline]
    pub fn next_to(self, left: Node) -> Node {
        let (at, rank) = self.end_of(left);
        self.node(at, rank, left.above)
    }

    /// The bit and the rank just past the subtree of `node`.
    #[inline]
    pub fn end_of(self, mut node: Node) -> (usize, usize) {
        let mut open = 1_usize;
        loop {
            let leaf = usize::from(node.is_leaf());
            let (at, rank) = (node.code_end(), node.rank + leaf);
            open = open + 1 - 2 * leaf;
            if open == 0 {
                return (at, rank);
            }
            node = self.node(at, rank, 0);
        }
    }

    /// The first node on the path of `hash` that is a leaf, or a branch at `level` or deeper.
    #[inline]
    pub fn descend(self, hash: u64, level: u32) -> Node {
        let mut node = self.root();
        while !node.is_leaf() && node.level() < level {
            let left = self.left(node);
            node = if goes_right(hash, node.level()) { self.next_to(left) } else { left };
        }
        node
    }

    /// The layout of a router that is not empty, and the leaves that `hash` leads to.
    #[inline(never)]
    pub fn route(self, hash: u64) -> (Layout, Range<usize>) {
        let (shape_bits, keys) = self.end_of(self.root());
        let value_bits = (self.0.len() - shape_bits) / keys;
        let node = self.descend(hash, TIED);
        (Layout { keys, shape_bits, value_bits }, node.rank..self.end_of(node).1)
    }

    #[inline]
    fn node(self, at: usize, rank: usize, above: u32) -> Node {
        let gap = self.0.next_one(at).expect("the router's shape is cut short") - at;
        Node { at, rank, above, gap: gap as u32 }
    }
}
