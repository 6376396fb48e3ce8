//! The table of pairs, by the cells of their ends.

use std::ops::Range;

use super::{PairRow, Tables};
use crate::base::random::Stream;

/// All rows with one younger and one older cell.
pub struct Link {
    pub old: usize,
    /// Of the younger cell's pairs.
    pub share: f64,
    /// The mean of its pairs.
    pub edges: f64,
    pub rows: Range<usize>,
}

pub struct Cells {
    pub count: usize,
    pub links: Vec<Link>,
    /// By the younger cell.
    pub links_of: Vec<Range<usize>>,
    /// By both cells.
    link_between: Vec<Option<u16>>,
}

/// The counts before each row, and then all.
pub fn running_sums(counts: impl Iterator<Item = usize>) -> Vec<usize> {
    let sums = counts.scan(0, |sum, count| {
        *sum += count;
        Some(*sum)
    });
    [0].into_iter().chain(sums).collect()
}

impl Cells {
    pub fn new(tables: &Tables) -> Self {
        let (count, before) =
            (tables.closure.len(), running_sums(tables.pairs.iter().map(|it| it.count)));
        let (mut links, mut links_of, mut start) = (Vec::new(), vec![0..0; count], 0);
        let mut link_between = vec![None; count * count];
        for own in tables.pairs.chunk_by(|a, b| a.young == b.young) {
            let (first, all) = (links.len(), before[start + own.len()] - before[start]);
            for rows in own.chunk_by(|a, b| a.old == b.old) {
                let (young, old, end) = (rows[0].young, rows[0].old, start + rows.len());
                link_between[young * count + old] = Some(links.len() as u16);
                let edges: f64 =
                    rows.iter().map(|it| it.count as f64 * (it.forth + it.back) as f64).sum();
                links.push(Link {
                    edges: edges / (before[end] - before[start]) as f64,
                    old,
                    share: (before[end] - before[start]) as f64 / all as f64,
                    rows: start..end,
                });
                start = end;
            }
            links_of[own[0].young] = first..links.len();
        }
        Self { count, links, links_of, link_between }
    }

    #[inline(always)]
    pub fn link(&self, young: usize, old: usize) -> Option<usize> {
        self.link_between[young * self.count + old].map(usize::from)
    }
}

/// Deals each link's pairs without replacement, and starts anew when none is left.
pub struct Decks<'a> {
    rows: &'a [PairRow],
    by_row: Vec<usize>,
    by_link: Vec<usize>,
}

impl<'a> Decks<'a> {
    pub fn new(rows: &'a [PairRow], links: usize) -> Self {
        Self { rows, by_row: vec![0; rows.len()], by_link: vec![0; links] }
    }

    /// One of the link's `rows`.
    #[inline(always)]
    pub fn deal(&mut self, link: usize, rows: Range<usize>, random: &mut Stream) -> usize {
        if rows.len() == 1 {
            return rows.start;
        }
        if self.by_link[link] == 0 {
            for row in rows.clone() {
                self.by_row[row] = self.rows[row].count;
                self.by_link[link] += self.rows[row].count;
            }
        }
        let (mut point, mut row) = (random.below(self.by_link[link]), rows.start);
        while point >= self.by_row[row] {
            (point, row) = (point - self.by_row[row], row + 1);
        }
        self.by_row[row] -= 1;
        self.by_link[link] -= 1;
        row
    }
}
