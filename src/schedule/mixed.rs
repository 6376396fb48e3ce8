//! Steps that each make one edge, with or without a new node at one of its ends.

use std::ops::Range;

use super::Arrivals;
use crate::base::error::Result;
use crate::base::interrupt::Interrupt;
use crate::base::memory::{prefetch, push, reserved};
use crate::base::random::{Coins, Flips, Key};

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Kind {
    NewSource,
    NewTarget,
    Between,
}

/// What decides the kind of each step.
#[derive(Clone, Copy)]
pub struct StepCoins {
    pub adds_node: Coins,
    /// Whether the new node, if there is one, is the target.
    pub as_target: Coins,
}

impl StepCoins {
    /// `alpha` and `gamma` are the probabilities of a new source and of a new target. Their sum must
    /// be positive.
    pub fn new(alpha: f64, gamma: f64, key: Key) -> Self {
        Self {
            adds_node: Coins::new(key.child(0), alpha + gamma),
            as_target: Coins::new(key.child(1), gamma / (alpha + gamma)),
        }
    }

    /// Goes on from a multiple of 64 steps until the `missing` nodes are added, and counts all steps.
    pub fn count_on(
        &self,
        mut steps: usize,
        mut missing: usize,
        interrupt: &mut Interrupt,
    ) -> Result<usize> {
        while missing > 0 {
            interrupt.poll()?;
            let mut word = self.adds_node.word(steps / 64);
            let added = word.count_ones() as usize;
            if added >= missing {
                (1..missing).for_each(|_| word &= word - 1);
                steps += word.trailing_zeros() as usize + 1;
                break;
            }
            (steps, missing) = (steps + 64, missing - added);
        }
        Ok(steps)
    }

    /// The steps that add some of the new nodes, which are counted from 0.
    pub fn node_steps(&self, nodes: Range<usize>, interrupt: &mut Interrupt) -> Result<Vec<i64>> {
        let (mut steps, mut step) =
            (reserved(nodes.len())?, self.count_on(0, nodes.start, interrupt)?);
        while steps.len() < nodes.len() {
            interrupt.poll()?;
            let mut word = self.adds_node.word(step / 64) >> (step % 64);
            while word != 0 && steps.len() < nodes.len() {
                steps.push((step + word.trailing_zeros() as usize) as i64);
                word &= word - 1;
            }
            step = (step + 1).next_multiple_of(64);
        }
        Ok(steps)
    }
}

pub struct Mixed {
    pub nodes: Range<usize>,
    pub steps: usize,
    coins: StepCoins,
}

impl Mixed {
    pub fn new(nodes: Range<usize>, coins: StepCoins, interrupt: &mut Interrupt) -> Result<Self> {
        Ok(Self { steps: coins.count_on(0, nodes.len(), interrupt)?, nodes, coins })
    }

    pub fn kinds(&self) -> Kinds {
        Kinds { adds_node: self.coins.adds_node.flips(), as_target: self.coins.as_target.flips() }
    }

    pub fn index(&self, interrupt: &mut Interrupt) -> Result<MixedIndex> {
        let len = self.steps.div_ceil(64);
        let mut words = reserved(len)?;
        let mut as_target = reserved(if self.coins.as_target.can_show_heads() { len } else { 0 })?;
        let mut present = self.nodes.start;
        for word in 0..len {
            interrupt.poll()?;
            let added = self.coins.adds_node.word(word);
            words.push(Word { present, added });
            present += added.count_ones() as usize;
            if self.coins.as_target.can_show_heads() {
                as_target.push(added & self.coins.as_target.word(word));
            }
        }
        Ok(MixedIndex { words, as_target })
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

pub type Located<const N: usize> = ([usize; N], [[u64; N]; 2]);

/// Sixty-four steps.
#[derive(Clone, Copy, Default)]
struct Word {
    present: usize,
    /// A bit per step that adds a node.
    added: u64,
}

/// The same steps, readable in any order, in two or three bits each.
pub struct MixedIndex {
    words: Vec<Word>,
    /// A bit where the added node is a target, or where a node that is yet to be added is a source.
    /// Empty if there is none.
    as_target: Vec<u64>,
}

impl MixedIndex {
    /// Arrivals among edge steps, where each edge of an arrival counts as a step and the last adds
    /// the node. One without edges counts too. Also gives the number of those steps.
    pub fn by_edge(
        arrivals: &Arrivals,
        coins: StepCoins,
        interrupt: &mut Interrupt,
    ) -> Result<(Self, usize)> {
        if arrivals.m == 1 {
            let mixed = Mixed::new(arrivals.nodes.clone(), coins, interrupt)?;
            return Ok((mixed.index(interrupt)?, mixed.steps));
        }
        let (mut words, mut others, mut flips) = (Vec::new(), Vec::new(), coins.adds_node.flips());
        let (mut present, mut steps) = (arrivals.nodes.start, 0);
        let (mut word, mut other) = (Word { present, added: 0 }, 0);
        while present < arrivals.nodes.end {
            let adds_node = flips.flip();
            let mut left = (usize::from(adds_node) * arrivals.count(present)).max(1);
            while left > 0 {
                let (at, taken) = (steps % 64, left.min(64 - steps % 64));
                (left, steps) = (left - taken, steps + taken);
                word.added |= u64::from(adds_node & (left == 0)) << (at + taken - 1);
                other |= (u64::MAX >> (64 - taken) >> u32::from(left == 0)) << at;
                present += usize::from(adds_node & (left == 0));
                if steps % 64 == 0 || present == arrivals.nodes.end {
                    interrupt.poll()?;
                    push(&mut words, std::mem::replace(&mut word, Word { present, added: 0 }))?;
                    push(&mut others, std::mem::take(&mut other))?;
                }
            }
        }
        Ok((Self { words, as_target: others }, steps))
    }

    #[inline(always)]
    pub fn prefetch(&self, step: usize) {
        prefetch(&self.words, step / 64);
    }

    /// For each step: the nodes present before it, and 1 where its source or its target is a new
    /// node. With `in_one_word`, all steps must have the same quotient by 64.
    #[inline(always)]
    pub fn look_up<const N: usize>(&self, steps: &[usize; N], in_one_word: bool) -> Located<N> {
        let (mut present, mut added, mut as_target) = ([0; N], [0; N], [0; N]);
        let Some(last) = self.words.len().checked_sub(1) else { return (present, [added; 2]) };
        if in_one_word {
            let word = self.words[steps[0] / 64];
            (present, added) = ([word.present; N], [word.added; N]);
            as_target = [self.as_target.get(steps[0] / 64).copied().unwrap_or(0); N];
        } else {
            for i in 0..N {
                let word = self.words[last.min(steps[i] / 64)];
                (present[i], added[i]) = (word.present, word.added);
            }
            if let Some(last) = self.as_target.len().checked_sub(1) {
                for i in 0..N {
                    as_target[i] = self.as_target[last.min(steps[i] / 64)];
                }
            }
        }
        within_words(steps, present, added, as_target)
    }
}

/// The answer of [`MixedIndex::look_up`], from the nodes present before each step's word of coins,
/// and those coins.
#[inline(always)]
pub fn within_words<const N: usize>(
    steps: &[usize; N],
    mut present: [usize; N],
    added: [u64; N],
    as_target: [u64; N],
) -> Located<N> {
    let mut is_new = [[0; N]; 2];
    for i in 0..N {
        let bit = steps[i] % 64;
        present[i] += (added[i] & !(u64::MAX << bit)).count_ones() as usize;
        is_new[0][i] = (added[i] ^ as_target[i]) >> bit & 1;
        is_new[1][i] = (added[i] & as_target[i]) >> bit & 1;
    }
    (present, is_new)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_index_agrees_with_the_sequence_which_ends_on_the_last_node() {
        let interrupt = &mut Interrupt::default();
        for n in [3, 4, 67, 1000] {
            let mixed = Mixed::new(3..n, StepCoins::new(0.2, 0.1, Key::new(5)), interrupt).unwrap();
            let (index, mut kinds, mut present) =
                (mixed.index(interrupt).unwrap(), mixed.kinds(), 3);
            for step in 0..mixed.steps {
                let kind = kinds.next_kind();
                assert!(present < n);
                let is_new = [Kind::NewSource, Kind::NewTarget].map(|new| [u64::from(kind == new)]);
                assert_eq!(index.look_up(&[step], step % 3 == 0), ([present], is_new));
                present += usize::from(kind != Kind::Between);
            }
            assert_eq!(present, n);
        }
    }
}
