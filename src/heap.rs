//! The paper's augmented max-heap. Every operation takes O(log n) time.
//!
//! Unlike the paper's pseudo-code, it recomputes each subtree mass from the children. Adding
//! differences would drift, and would cancel to noise when a dominant hub is taken out.

use crate::error::Result;
use crate::index::{Branch, Index, Mass, branch};
use crate::memory::{prefetch, reserved};
use crate::random::Stream;

#[derive(Clone, Copy)]
struct Item<M> {
    mass: M,
    subtree: M,
}

/// The root is at position 1, and the children of position i are at 2i and 2i + 1.
pub struct Heap<M> {
    items: Vec<Item<M>>,
    node_at: Vec<usize>,
    position_of: Vec<usize>,
}

impl<M: Mass> Heap<M> {
    pub fn new(capacity: usize) -> Result<Self> {
        let (mut items, mut node_at) = (reserved(capacity + 1)?, reserved(capacity + 1)?);
        items.push(Item { mass: M::ZERO, subtree: M::ZERO });
        node_at.push(usize::MAX);
        Ok(Self { items, node_at, position_of: reserved(capacity)? })
    }

    fn subtree(&self, position: usize) -> M {
        self.items.get(position).map_or(M::ZERO, |item| item.subtree)
    }

    fn mass(&self, position: usize) -> M {
        self.items.get(position).map_or(M::ZERO, |item| item.mass)
    }

    fn place(&mut self, position: usize, node: usize, mass: M) {
        self.items[position].mass = mass;
        self.node_at[position] = node;
        self.position_of[node] = position;
    }

    fn shift(&mut self, from: usize, to: usize) {
        self.place(to, self.node_at[from], self.items[from].mass);
    }

    /// Gives the node at `start` a mass, and restores the heap order and the subtree masses.
    fn settle(&mut self, start: usize, node: usize, mass: M) {
        let mut position = start;
        while position > 1 && self.mass(position / 2) < mass {
            self.shift(position / 2, position);
            position /= 2;
        }
        loop {
            let left = 2 * position;
            let child = left + usize::from(self.mass(left + 1) > self.mass(left));
            if self.mass(child) <= mass {
                break;
            }
            self.shift(child, position);
            position = child;
        }
        self.place(position, node, mass);
        self.sum_up(position.max(start));
    }

    fn sum_up(&mut self, mut position: usize) {
        let children = self.subtree(2 * position) + self.subtree(2 * position + 1);
        let mut sum = self.items[position].mass + children;
        while position > 1 {
            self.items[position].subtree = sum;
            sum = sum + (self.subtree(position ^ 1) + self.items[position / 2].mass);
            position /= 2;
        }
        self.items[1].subtree = sum;
    }
}

impl<M: Mass> Index<M> for Heap<M> {
    fn insert(&mut self, mass: M) -> Result<()> {
        let (node, position) = (self.position_of.len(), self.items.len());
        self.items.push(Item { mass, subtree: mass });
        self.node_at.push(node);
        self.position_of.push(position);
        self.settle(position, node, mass);
        Ok(())
    }

    fn update(&mut self, node: usize, mass: M) -> Result<M> {
        let position = self.position_of[node];
        let old = self.items[position].mass;
        self.settle(position, node, mass);
        Ok(old)
    }

    fn sample(&mut self, random: &mut Stream, _: impl Fn(usize)) -> Option<(usize, M)> {
        if self.subtree(1) == M::ZERO {
            return None;
        }
        let (mut position, mut x) = (1, self.subtree(1) * M::from(random.unit()));
        loop {
            // The sixteen items four levels down lie side by side.
            for line in 0..5 {
                prefetch(&self.items, 16 * position + 4 * line);
            }
            prefetch(&self.node_at, 4 * position);
            let (mass, left) = (self.items[position].mass, 2 * position);
            match branch(x, mass, self.subtree(left), self.subtree(left + 1)) {
                Branch::Here => return Some((self.node_at[position], mass)),
                Branch::Child { right, point } => {
                    (position, x) = (left + usize::from(right), point)
                }
            }
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::index::checks;

    proptest::proptest! {
        #[test]
        fn invariants_hold(operations in checks::operations()) {
            checks::exercise(Heap::new(0).unwrap(), &operations, |heap, masses| {
                for (node, &mass) in masses.iter().enumerate() {
                    let at = heap.position_of[node];
                    assert_eq!((heap.node_at[at], heap.mass(at)), (node, mass));
                    assert!(at == 1 || heap.mass(at / 2) >= mass);
                    let sum = mass + heap.subtree(2 * at) + heap.subtree(2 * at + 1);
                    assert!((heap.subtree(at) - sum).abs() <= 1e-15 * sum);
                }
            });
        }
    }

    #[test]
    fn draws_in_proportion() {
        checks::draws_in_proportion(Heap::new(0).unwrap());
    }
}
