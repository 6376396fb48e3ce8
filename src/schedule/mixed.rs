//! Steps that each make one edge, with or without a new node at one of its ends.

use std::ops::Range;

use crate::base::error::Result;
use crate::base::interrupt::Interrupt;
use crate::base::memory::reserved;
use crate::base::random::{Coins, Flips, Key};

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Kind {
    NewSource,
    NewTarget,
    Between,
}

pub struct Mixed {
    pub nodes: Range<usize>,
    pub steps: usize,
    adds_node: Coins,
    /// Whether the new node, if there is one, is the target.
    as_target: Coins,
}

impl Mixed {
    /// `alpha` and `gamma` are the probabilities of a new source and of a new target. Their sum must
    /// be positive.
    pub fn new(
        nodes: Range<usize>,
        alpha: f64,
        gamma: f64,
        key: Key,
        interrupt: &mut Interrupt,
    ) -> Result<Self> {
        let adds_node = Coins::new(key.child(0), alpha + gamma);
        let as_target = Coins::new(key.child(1), gamma / (alpha + gamma));
        let (mut steps, mut missing) = (0, nodes.len());
        while missing > 0 {
            interrupt.poll()?;
            let mut word = adds_node.word(steps / 64);
            let added = word.count_ones() as usize;
            if added >= missing {
                (1..missing).for_each(|_| word &= word - 1);
                steps += word.trailing_zeros() as usize + 1;
                break;
            }
            (steps, missing) = (steps + 64, missing - added);
        }
        Ok(Self { nodes, steps, adds_node, as_target })
    }

    pub fn kinds(&self) -> Kinds {
        Kinds { adds_node: self.adds_node.flips(), as_target: self.as_target.flips() }
    }

    pub fn index(&self, interrupt: &mut Interrupt) -> Result<MixedIndex> {
        let mut words = reserved(self.steps.div_ceil(64))?;
        let mut present = self.nodes.start;
        for word in 0..self.steps.div_ceil(64) {
            interrupt.poll()?;
            let (added, as_target) = (self.adds_node.word(word), self.as_target.word(word));
            words.push(Word { present, new_end: [added & !as_target, added & as_target] });
            present += added.count_ones() as usize;
        }
        Ok(MixedIndex { words })
    }
}

/// The kinds of the steps, in order.
pub struct Kinds {
    adds_node: Flips,
    as_target: Flips,
}

impl Kinds {
    #[inline(always)]
    pub fn next_kind(&mut self) -> Kind {
        match (self.adds_node.flip(), self.as_target.flip()) {
            (true, false) => Kind::NewSource,
            (true, true) => Kind::NewTarget,
            (false, _) => Kind::Between,
        }
    }
}

/// Sixty-four steps.
struct Word {
    present: usize,
    /// A bit per step for a new source, and one for a new target.
    new_end: [u64; 2],
}

/// The same steps, readable in any order, in three bits each.
pub struct MixedIndex {
    words: Vec<Word>,
}

impl MixedIndex {
    /// The nodes present before a step, and whether that end (0 or 1) of its edge is a new node.
    #[inline(always)]
    pub fn step(&self, step: usize, end: usize) -> (usize, bool) {
        let (present, _, new) = self.run(step, end);
        (present, new & 1 == 1)
    }

    /// From a step to the end of its word: the nodes present, and a bit per step for whether it adds
    /// a node, and for whether that node is the given end.
    #[inline(always)]
    pub fn run(&self, step: usize, end: usize) -> (usize, u64, u64) {
        let (Word { present, new_end }, bit) = (&self.words[step / 64], step % 64);
        let added = new_end[0] | new_end[1];
        let earlier = (added & ((1 << bit) - 1)).count_ones() as usize;
        (present + earlier, added >> bit, new_end[end % 2] >> bit)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_index_agrees_with_the_sequence_which_ends_on_the_last_node() {
        let interrupt = &mut Interrupt::default();
        for n in [3, 4, 67, 1000] {
            let mixed = Mixed::new(3..n, 0.2, 0.1, Key::new(5), interrupt).unwrap();
            let (index, mut kinds, mut present) =
                (mixed.index(interrupt).unwrap(), mixed.kinds(), 3);
            for step in 0..mixed.steps {
                let kind = kinds.next_kind();
                assert!(present < n);
                assert_eq!(index.step(step, 0), (present, kind == Kind::NewSource));
                assert_eq!(index.step(step, 1), (present, kind == Kind::NewTarget));
                present += usize::from(kind != Kind::Between);
            }
            assert_eq!(present, n);
        }
    }
}
