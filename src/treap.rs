//! The paper's comparison structure: a treap augmented with subtree masses.
//!
//! With random priorities every operation takes O(log n) expected time. With priority by mass the
//! depth depends on the masses.

use crate::base::error::Result;
use crate::base::memory::reserved;
use crate::base::random::{Key, Stream};
use crate::index::{Branch, Index, Mass, branch};

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Sort {
    Id,
    Mass,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Priority {
    Random,
    /// Ties are broken at random, or equal masses would form a path.
    Mass,
}

const NONE: usize = usize::MAX;

struct Item<M> {
    mass: M,
    subtree: M,
    parent: usize,
    children: [usize; 2],
}

/// Item i indexes node i.
pub struct Treap<M> {
    items: Vec<Item<M>>,
    root: usize,
    sort: Sort,
    priority: Priority,
    lots: Key,
    random: Stream,
}

impl<M: Mass> Treap<M> {
    pub fn new(capacity: usize, sort: Sort, priority: Priority, random: Stream) -> Result<Self> {
        // The shape has no bearing on the law of a draw, so the priorities need no seed.
        Ok(Self {
            items: reserved(capacity)?,
            root: NONE,
            sort,
            priority,
            lots: Key::new(0),
            random,
        })
    }

    fn sort_key(&self, node: usize) -> (M, usize) {
        (if self.sort == Sort::Mass { self.items[node].mass } else { M::ZERO }, node)
    }

    fn rank(&self, node: usize) -> (M, u64) {
        let by_mass = self.priority == Priority::Mass;
        (if by_mass { self.items[node].mass } else { M::ZERO }, self.lots.word(node))
    }

    fn subtree(&self, node: usize) -> M {
        self.items.get(node).map_or(M::ZERO, |item| item.subtree)
    }

    fn sum(&mut self, node: usize) {
        let Item { mass, children: [left, right], .. } = self.items[node];
        self.items[node].subtree = mass + (self.subtree(left) + self.subtree(right));
    }

    fn sum_up(&mut self, mut node: usize) {
        while node != NONE {
            self.sum(node);
            node = self.items[node].parent;
        }
    }

    /// The parent of `node`, and the side of it on which `node` hangs.
    fn hook(&self, node: usize) -> (usize, usize) {
        let parent = self.items[node].parent;
        (parent, usize::from(parent != NONE && self.items[parent].children[1] == node))
    }

    fn hang(&mut self, node: usize, (parent, side): (usize, usize)) {
        match self.items.get_mut(parent) {
            Some(item) => item.children[side] = node,
            None => self.root = node,
        }
        if let Some(item) = self.items.get_mut(node) {
            item.parent = parent;
        }
    }

    fn rotate_up(&mut self, node: usize) {
        let (parent, side) = self.hook(node);
        self.hang(node, self.hook(parent));
        self.hang(self.items[node].children[1 - side], (parent, side));
        self.hang(parent, (node, 1 - side));
        self.sum(parent);
    }

    fn attach(&mut self, node: usize) {
        let (mut hook, mut below) = ((NONE, 0), self.root);
        while below != NONE {
            hook = (below, usize::from(self.sort_key(node) > self.sort_key(below)));
            below = self.items[below].children[hook.1];
        }
        self.hang(node, hook);
        while self.root != node && self.rank(node) > self.rank(self.items[node].parent) {
            self.rotate_up(node);
        }
        self.sum_up(node);
    }

    fn detach(&mut self, node: usize) {
        loop {
            match self.items[node].children {
                [NONE, NONE] => break,
                [child, NONE] | [NONE, child] => self.rotate_up(child),
                [a, b] => self.rotate_up(if self.rank(a) > self.rank(b) { a } else { b }),
            }
        }
        let hook = self.hook(node);
        self.hang(NONE, hook);
        self.sum_up(hook.0);
    }
}

impl<M: Mass> Index<M> for Treap<M> {
    const NAME: &'static str = "treap";
    const BYTES_PER_NODE: usize = size_of::<Item<M>>();

    /// The fastest variant.
    fn with_capacity(nodes: usize, random: Stream) -> Result<Self> {
        Self::new(nodes, Sort::Id, Priority::Random, random)
    }

    fn insert(&mut self, mass: M) -> Result<()> {
        self.items.push(Item { mass, subtree: mass, parent: NONE, children: [NONE; 2] });
        self.attach(self.items.len() - 1);
        Ok(())
    }

    fn update(&mut self, node: usize, mass: M) -> Result<M> {
        let old = std::mem::replace(&mut self.items[node].mass, mass);
        if (self.sort, self.priority) == (Sort::Id, Priority::Random) {
            self.sum_up(node);
        } else {
            self.detach(node);
            self.attach(node);
        }
        Ok(old)
    }

    fn total(&self) -> M {
        self.subtree(self.root)
    }

    fn sample(&mut self, _: impl Fn(&[usize])) -> Result<Option<(usize, M)>> {
        if self.subtree(self.root) == M::ZERO {
            return Ok(None);
        }
        loop {
            let mut at = (self.root, self.subtree(self.root).point(self.random.word()));
            while let Some(&Item { mass, children, .. }) = self.items.get(at.0) {
                match branch(at.1, mass, self.subtree(children[0])) {
                    Branch::Here => return Ok(Some((at.0, mass))),
                    Branch::Child { right, point } => at = (children[usize::from(right)], point),
                }
            }
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::index::checks;

    fn variants() -> impl Iterator<Item = Treap<f64>> {
        let priorities = |sort| {
            [Priority::Random, Priority::Mass].map(|p| Treap::new(0, sort, p, checks::random()))
        };
        [Sort::Id, Sort::Mass].into_iter().flat_map(priorities).map(Result::unwrap)
    }

    /// The nodes under `node` from left to right, each checked against its children.
    fn walk(treap: &Treap<f64>, node: usize) -> Vec<usize> {
        let Some(item) = treap.items.get(node) else { return Vec::new() };
        for child in item.children.into_iter().filter(|&child| child != NONE) {
            assert_eq!(treap.items[child].parent, node);
            assert!(treap.rank(child) <= treap.rank(node));
        }
        let [left, right] = item.children;
        assert_eq!(item.subtree, item.mass + (treap.subtree(left) + treap.subtree(right)));
        [walk(treap, left), vec![node], walk(treap, right)].concat()
    }

    proptest::proptest! {
        #[test]
        fn invariants_hold(operations in checks::operations()) {
            for treap in variants() {
                checks::exercise(treap, &operations, |treap, masses| {
                    let nodes = walk(treap, treap.root);
                    assert_eq!(nodes.len(), masses.len());
                    assert!(nodes.is_sorted_by(|&a, &b| treap.sort_key(a) < treap.sort_key(b)));
                });
            }
        }
    }

    #[test]
    fn draws_in_proportion() {
        variants().for_each(checks::draws_in_proportion);
    }
}
