//! The table of pairs, by the blocks of their ends.

use std::ops::Range;

use super::{PairRow, Tables};
use crate::base::random::Stream;

/// All rows with one younger and one older block.
pub struct BlockPair {
    pub old: usize,
    /// Of the younger block's pairs.
    pub share: f64,
    /// The mean of its pairs.
    pub edges: f64,
    pub rows: Range<usize>,
}

pub struct Blocks {
    pub count: usize,
    pub block_pairs: Vec<BlockPair>,
    /// By the younger block.
    pub block_pairs_of: Vec<Range<usize>>,
    /// By both blocks.
    between: Vec<Option<u16>>,
}

/// The counts before each row, and then all.
pub fn running_sums(counts: impl Iterator<Item = usize>) -> Vec<usize> {
    let sums = counts.scan(0, |sum, count| {
        *sum += count;
        Some(*sum)
    });
    [0].into_iter().chain(sums).collect()
}

impl Blocks {
    pub fn new(tables: &Tables) -> Self {
        let (count, before) =
            (tables.closure.len(), running_sums(tables.pairs.iter().map(|it| it.count)));
        let (mut block_pairs, mut block_pairs_of, mut start) = (Vec::new(), vec![0..0; count], 0);
        let mut between = vec![None; count * count];
        for own in tables.pairs.chunk_by(|a, b| a.young == b.young) {
            let (first, all) = (block_pairs.len(), before[start + own.len()] - before[start]);
            for rows in own.chunk_by(|a, b| a.old == b.old) {
                let (young, old, end) = (rows[0].young, rows[0].old, start + rows.len());
                between[young * count + old] = Some(block_pairs.len() as u16);
                let edges: f64 =
                    rows.iter().map(|it| it.count as f64 * (it.forth + it.back) as f64).sum();
                block_pairs.push(BlockPair {
                    edges: edges / (before[end] - before[start]) as f64,
                    old,
                    share: (before[end] - before[start]) as f64 / all as f64,
                    rows: start..end,
                });
                start = end;
            }
            block_pairs_of[own[0].young] = first..block_pairs.len();
        }
        Self { count, block_pairs, block_pairs_of, between }
    }

    #[inline(always)]
    pub fn block_pair(&self, young: usize, old: usize) -> Option<usize> {
        self.between[young * self.count + old].map(usize::from)
    }
}

/// Deals each block pair's pairs without replacement, and starts anew when none is left.
pub struct Decks<'a> {
    rows: &'a [PairRow],
    by_row: Vec<usize>,
    by_block_pair: Vec<usize>,
}

impl<'a> Decks<'a> {
    pub fn new(rows: &'a [PairRow], block_pairs: usize) -> Self {
        Self { rows, by_row: vec![0; rows.len()], by_block_pair: vec![0; block_pairs] }
    }

    /// One of the block pair's `rows`.
    #[inline(always)]
    pub fn deal(&mut self, block_pair: usize, rows: Range<usize>, random: &mut Stream) -> usize {
        if rows.len() == 1 {
            return rows.start;
        }
        if self.by_block_pair[block_pair] == 0 {
            for row in rows.clone() {
                self.by_row[row] = self.rows[row].count;
                self.by_block_pair[block_pair] += self.rows[row].count;
            }
        }
        let (mut point, mut row) = (random.below(self.by_block_pair[block_pair]), rows.start);
        while point >= self.by_row[row] {
            (point, row) = (point - self.by_row[row], row + 1);
        }
        self.by_row[row] -= 1;
        self.by_block_pair[block_pair] -= 1;
        row
    }
}
