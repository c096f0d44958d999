//! A B-tree whose nodes count the values below them.

use super::leaf::{Leaf, MAX_WEIGHT};
use crate::BitStr;
use alloc::{vec, vec::Vec};
use core::mem;

const MAX_CHILDREN: usize = 16;

/// All leaves are equally deep, and every node but the root is at least a quarter full.
#[derive(Clone)]
pub(super) enum Node {
    Leaf(Leaf),
    Branch { len: usize, children: Vec<Node> },
}

#[derive(Clone, Copy)]
pub(super) enum Edit<'a> {
    Insert(BitStr<'a>),
    Set(BitStr<'a>),
    Remove,
}

impl Default for Node {
    fn default() -> Self {
        Self::Leaf(Leaf::default())
    }
}

impl Node {
    fn branch(mut children: Vec<Self>) -> Self {
        children.shrink_to_fit();
        Self::Branch { len: children.iter().map(Self::len).sum(), children }
    }

    #[inline]
    pub fn len(&self) -> usize {
        match self {
            Self::Leaf(leaf) => leaf.len(),
            Self::Branch { len, .. } => *len,
        }
    }

    pub fn allocated_bytes(&self) -> usize {
        match self {
            Self::Leaf(leaf) => leaf.allocated_bytes(),
            Self::Branch { children, .. } => {
                let below: usize = children.iter().map(Self::allocated_bytes).sum();
                below + children.capacity() * size_of::<Self>()
            }
        }
    }

    /// The leaf that holds value `at`, and the value's place in it.
    #[inline]
    pub fn find(&self, mut at: usize) -> (&Leaf, usize) {
        let mut node = self;
        loop {
            match node {
                Self::Leaf(leaf) => return (leaf, at),
                Self::Branch { children, .. } => node = &children[child_at(children, &mut at)],
            }
        }
    }

    /// Edits the tree of which this is the root.
    pub fn edit_root(&mut self, at: usize, edit: Edit<'_>) {
        self.edit(at, edit);
        if let Some(second) = self.split_if_overfull() {
            *self = Self::branch(vec![mem::take(self), second]);
        } else if let Self::Branch { children, .. } = self
            && let [only] = &mut children[..]
        {
            *self = mem::take(only);
        }
    }

    /// May leave this node too full or too empty, for its parent to mend.
    fn edit(&mut self, mut at: usize, edit: Edit<'_>) {
        let (gone, value) = match edit {
            Edit::Insert(value) => (0, Some(value)),
            Edit::Set(value) => (1, Some(value)),
            Edit::Remove => (1, None),
        };
        match self {
            Self::Leaf(leaf) => leaf.splice(at..at + gone, value),
            Self::Branch { len, children } => {
                *len = *len + usize::from(value.is_some()) - gone;
                let child = child_at(children, &mut at);
                children[child].edit(at, edit);
                rebalance(children, child);
            }
        }
    }

    /// What the node holds, and the most that it may.
    fn load(&self) -> (usize, usize) {
        match self {
            Self::Leaf(leaf) => (leaf.weight(), MAX_WEIGHT),
            Self::Branch { children, .. } => (children.len(), MAX_CHILDREN),
        }
    }

    fn split_if_overfull(&mut self) -> Option<Self> {
        let (load, limit) = self.load();
        (load > limit).then(|| match self {
            Self::Leaf(leaf) => Self::Leaf(leaf.split()),
            Self::Branch { children, .. } => {
                let second = children.split_off(children.len() / 2);
                *self = Self::branch(mem::take(children));
                Self::branch(second)
            }
        })
    }

    fn absorb(&mut self, next: Self) {
        match (self, next) {
            (Self::Leaf(leaf), Self::Leaf(next)) => leaf.absorb(&next),
            (Self::Branch { len, children }, Self::Branch { len: added, children: mut more }) => {
                *len += added;
                children.reserve_exact(more.len());
                children.append(&mut more);
            }
            _ => unreachable!("siblings are equally deep"),
        }
    }
}

/// The child that holds value `at`, which becomes the value's place in that child. The place just
/// past the end belongs to the last child.
#[inline]
fn child_at(children: &[Node], at: &mut usize) -> usize {
    let mut child = 0;
    while child + 1 < children.len() && *at >= children[child].len() {
        *at -= children[child].len();
        child += 1;
    }
    child
}

/// Merges `child` with a neighbour if it is too empty, and splits it if it is then too full.
fn rebalance(children: &mut Vec<Node>, mut child: usize) {
    let (load, limit) = children[child].load();
    if 4 * load < limit {
        child = child.saturating_sub(1);
        let next = children.remove(child + 1);
        children[child].absorb(next);
        children.shrink_to_fit();
    }
    if let Some(second) = children[child].split_if_overfull() {
        children.reserve_exact(1);
        children.insert(child + 1, second);
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::{BitString, MiniArrayBuf, Width};

    /// The height of a sound tree.
    fn check(node: &Node, is_root: bool) -> usize {
        let (load, limit) = node.load();
        assert!(load <= limit && (is_root || 4 * load >= limit), "{load} of {limit}");
        let Node::Branch { len, children } = node else { return 0 };
        assert_eq!(*len, children.iter().map(Node::len).sum());
        let heights: Vec<_> = children.iter().map(|child| check(child, false)).collect();
        assert!(heights.len() > 1 && heights.iter().all(|&height| height == heights[0]));
        heights[0] + 1
    }

    /// These bounds on the nodes are what bounds the work of an edit.
    #[test]
    fn nodes_stay_within_their_bounds() {
        let mut longest = BitString::new();
        (0..MiniArrayBuf::MAX_VALUE_BITS / 64).for_each(|_| longest.push(Width::WORD, 1));
        let value = |step: usize| longest.as_bit_str().slice(0..longest.len() * (step % 3) / 2);
        let (mut root, mut tallest) = (Node::default(), 0);
        for step in 0..9_000 {
            let edit = [Edit::Insert(value(step)), Edit::Set(value(step / 2)), Edit::Remove];
            root.edit_root(step * 7_919 % root.len().max(1), edit[step / 3_000]);
            tallest = tallest.max(check(&root, true));
        }
        assert_eq!((tallest, root.len(), root.allocated_bytes()), (3, 0, 0));
    }
}
