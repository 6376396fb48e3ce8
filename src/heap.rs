//! The paper's augmented max-heap. Every operation takes O(log n) time.
//!
//! Unlike the paper's pseudo-code, it recomputes each subtree mass from the children. Adding
//! differences would drift, and would cancel to noise when a dominant hub is taken out.

use crate::base::error::Result;
use crate::base::memory::{reserved, touch};
use crate::base::random::Stream;
use crate::index::{Branch, Index, Mass, branch};

/// Below this many levels, a descent goes on with a second random number. A draw's path then hardly
/// depends on changes elsewhere, so it can be scouted.
const TOP_LEVELS: u32 = 12;
const SCOUTS: usize = 32;
/// A smaller heap stays in the cache.
const LEAST_SCOUTED: usize = 1 << 16;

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
    random: Stream,
    /// For each of the next draws: where its scout left the top levels, and the item that it found
    /// below. That holds until the subtree changes.
    scouted: [(usize, usize); SCOUTS],
    /// By position at the foot of the top levels.
    changed: Vec<bool>,
}

impl<M: Mass> Heap<M> {
    pub fn new(capacity: usize, random: Stream) -> Result<Self> {
        let (mut items, mut node_at) = (reserved(capacity + 1)?, reserved(capacity + 1)?);
        items.push(Item { mass: M::ZERO, subtree: M::ZERO });
        node_at.push(usize::MAX);
        Ok(Self {
            items,
            node_at,
            position_of: reserved(capacity)?,
            random,
            scouted: [(0, 0); SCOUTS],
            changed: vec![false; 2 << TOP_LEVELS],
        })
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
        let deepest = position.max(start);
        self.changed[deepest >> deepest.ilog2().saturating_sub(TOP_LEVELS)] = true;
        self.sum_up(deepest);
    }

    fn sum_up(&mut self, mut position: usize) {
        let children = self.subtree(2 * position) + self.subtree(2 * position + 1);
        let mut sum = self.items[position].mass + children;
        let mut sibling = self.subtree(position ^ 1);
        let items = &mut self.items[..];
        items[position].subtree = sum;
        while position > 1 {
            position /= 2;
            sum = sum + (sibling + items[position].mass);
            items[position].subtree = sum;
            sibling = items[position ^ 1].subtree;
        }
    }

    /// Descends at most `levels` levels, and returns whether it has found the item.
    #[inline(always)]
    fn descend(&self, (position, point): &mut (usize, M), levels: u32) -> bool {
        for _ in 0..levels {
            let Some(item) = self.items.get(*position) else { break };
            match branch(*point, item.mass, self.subtree(2 * *position)) {
                Branch::Here => return true,
                Branch::Child { right, point: rest } => {
                    (*position, *point) = (2 * *position + usize::from(right), rest);
                }
            }
        }
        false
    }

    /// A uniform point in a subtree.
    #[inline(always)]
    fn enter(&self, position: usize, word: u64) -> (usize, M) {
        (position, self.subtree(position).point(word))
    }

    /// Walks the next draws side by side, which affects no result. One descent is a chain of
    /// dependent cache misses; those of several overlap.
    fn scout(&mut self, soon: impl Fn(&[usize])) {
        let word = |scout: usize, which: usize| self.random.peek(2 * scout + which);
        let mut scouts: [_; SCOUTS] = std::array::from_fn(|i| self.enter(1, word(i, 1)));
        let (mut tops, mut found) = ([0; SCOUTS], [false; SCOUTS]);
        for level in 0..=self.items.len().ilog2() {
            if level == TOP_LEVELS {
                tops = scouts.map(|scout| scout.0);
                scouts = std::array::from_fn(|i| self.enter(scouts[i].0, word(i, 2)));
            }
            if level >= TOP_LEVELS {
                scouts.iter().for_each(|scout| touch(&self.items, 2 * scout.0));
            }
            for (scout, found) in scouts.iter_mut().zip(&mut found) {
                *found = self.descend(scout, 1);
            }
        }
        self.scouted = std::array::from_fn(|i| (if found[i] { tops[i] } else { 0 }, scouts[i].0));
        tops.iter().for_each(|&top| self.changed[top] = false);
        // A raised node mostly changes places with its parent, or its grandparent too.
        for up in 0..3 {
            let nodes = scouts.map(|scout| self.node_at.get(scout.0 >> up).copied().unwrap_or(0));
            nodes.iter().for_each(|&node| touch(&self.position_of, node));
            if up == 0 {
                soon(&nodes);
            }
        }
    }
}

impl<M: Mass> Index<M> for Heap<M> {
    const NAME: &'static str = "heap";
    const BYTES_PER_NODE: usize = size_of::<Item<M>>() + 2 * size_of::<usize>();

    fn with_capacity(nodes: usize, random: Stream) -> Result<Self> {
        Self::new(nodes, random)
    }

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

    fn total(&self) -> M {
        self.subtree(1)
    }

    fn sample(&mut self, soon: impl Fn(&[usize])) -> Result<Option<(usize, M)>> {
        if self.subtree(1) == M::ZERO {
            return Ok(None);
        }
        loop {
            if self.items.len() >= LEAST_SCOUTED && self.random.used().is_multiple_of(2 * SCOUTS) {
                self.scout(&soon);
            }
            let (top, below) = self.scouted[self.random.used() / 2 % SCOUTS];
            let (first, second) = (self.random.word(), self.random.word());
            let mut at = self.enter(1, first);
            let mut found = self.descend(&mut at, TOP_LEVELS);
            if !found && at.0 == top && !self.changed[top] {
                (found, at.0) = (true, below);
            } else if !found {
                at = self.enter(at.0, second);
                found = self.descend(&mut at, u32::MAX);
            }
            if found {
                return Ok(Some((self.node_at[at.0], self.items[at.0].mass)));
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
            checks::exercise(Heap::new(0, checks::random()).unwrap(), &operations, |heap, masses| {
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
        checks::draws_in_proportion(Heap::new(0, checks::random()).unwrap());
    }
}
