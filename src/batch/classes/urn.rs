//! Draws an item in proportion to a changing weight, together with a uniform point within it.
//!
//! Each item owns enough cells of one size to cover its weight. A draw picks a point in a uniformly
//! drawn cell and keeps it if it lies within the weight, so the kept points are uniform over all
//! weights. A change of weight seldom needs more than a store. Where weights swing so wildly that
//! the cells would be laid out again and again, a sum tree takes over for a while.

use super::sum_tree::SumTree;
use crate::error::Result;
use crate::memory::{make_room, push};
use crate::random::{Stream, unit};

const CELLS_PER_ITEM: usize = 12;
const LEAST_CELLS: usize = 1024;
/// Totals between these leave room for the cells' size and for growth.
const TABLE_TOTALS: std::ops::Range<f64> = 1e-280..1e300;

#[derive(Clone, Copy)]
struct Item {
    weight: f64,
    /// A weight above this needs attention. It is negative while the tree is in use.
    covered: f64,
}

#[derive(Clone, Copy)]
struct Cell {
    item: u32,
    /// How many of the item's cells come before this one. A whole number below 2^32.
    rank: u32,
}

pub enum Draw {
    Point { item: usize, point: f64 },
    AllZero,
    Overflow,
}

pub struct Urn {
    items: Vec<Item>,
    /// Empty while the tree is in use, or while neither is up to date.
    cells: Vec<Cell>,
    cell_counts: Vec<u32>,
    cell_size: f64,
    /// The number of cells when they were laid out.
    laid: usize,
    /// Since the cells were laid out.
    draws: usize,
    rejections: usize,
    /// The tree, and the draws that it has yet to serve.
    tree: Option<(SumTree, usize)>,
}

impl Urn {
    pub fn new(items: usize) -> Self {
        Self {
            items: vec![Item { weight: 0.0, covered: f64::INFINITY }; items],
            cells: Vec::new(),
            cell_counts: Vec::new(),
            cell_size: 0.0,
            laid: LEAST_CELLS / 8,
            draws: 0,
            rejections: 0,
            tree: None,
        }
    }

    pub fn add_item(&mut self) -> Result<()> {
        let in_table = !self.cells.is_empty();
        if in_table {
            push(&mut self.cell_counts, 0)?;
        }
        push(&mut self.items, Item { weight: 0.0, covered: if in_table { 0.0 } else { -1.0 } })
    }

    pub fn heaviest(&self) -> usize {
        let by_weight =
            |&a: &usize, &b: &usize| self.items[a].weight.total_cmp(&self.items[b].weight);
        (0..self.items.len()).max_by(by_weight).unwrap_or(0)
    }

    #[inline(always)]
    pub fn set(&mut self, item: usize, weight: f64) -> Result<()> {
        let entry = &mut self.items[item];
        entry.weight = weight;
        if weight > entry.covered { self.cover(item) } else { Ok(()) }
    }

    #[inline(never)]
    fn cover(&mut self, item: usize) -> Result<()> {
        let weight = self.items[item].weight;
        if let Some((tree, _)) = &mut self.tree {
            tree.set(item, weight)?;
        } else if !self.cells.is_empty() {
            let room = (2 * self.laid).saturating_sub(self.cells.len());
            if weight - self.items[item].covered < room as f64 * self.cell_size {
                self.add_cells(item)?;
            } else {
                self.cells.clear();
            }
        }
        Ok(())
    }

    fn add_cells(&mut self, item: usize) -> Result<()> {
        let (Item { weight, covered }, count) =
            (&mut self.items[item], &mut self.cell_counts[item]);
        while *covered < *weight {
            push(&mut self.cells, Cell { item: item as u32, rank: *count })?;
            *count += 1;
            *covered = f64::from(*count) * self.cell_size;
        }
        Ok(())
    }

    #[inline(always)]
    pub fn draw(&mut self, random: &mut Stream) -> Result<Draw> {
        loop {
            if self.cells.is_empty() {
                match self.draw_without_table(random)? {
                    Some(draw) => return Ok(draw),
                    None => continue,
                }
            }
            let scaled = u128::from(random.word()) * self.cells.len() as u128;
            let Cell { item, rank } = self.cells[(scaled >> 64) as usize];
            let point = (f64::from(rank) + unit(scaled as u64)) * self.cell_size;
            if point < self.items[item as usize].weight {
                self.draws += 1;
                return Ok(Draw::Point { item: item as usize, point });
            }
            self.rejections += 1;
            if self.rejections > 2 * self.laid {
                self.cells.clear();
            }
        }
    }

    /// Draws from the tree, or else prepares the tree or the table.
    #[inline(never)]
    fn draw_without_table(&mut self, random: &mut Stream) -> Result<Option<Draw>> {
        if let Some((tree, left @ 1..)) = &mut self.tree {
            *left -= 1;
            return Ok(Some(tree.draw(random)));
        }
        let table_paid = self.tree.take().is_some() || self.draws >= self.laid / 2;
        let total: f64 = self.items.iter().map(|item| item.weight).sum();
        let weighty = self.items.iter().filter(|item| item.weight > 0.0).count();
        let cells = LEAST_CELLS.max(CELLS_PER_ITEM * weighty).max(self.items.len());
        if table_paid && TABLE_TOTALS.contains(&total) && cells < 1 << 30 {
            self.lay_out(total / cells as f64)?;
        } else {
            self.items.iter_mut().for_each(|item| item.covered = -1.0);
            let tree = SumTree::new(self.items.iter().map(|item| item.weight))?;
            self.tree = Some((tree, 8 * self.laid.max(self.items.len())));
        }
        Ok(None)
    }

    fn lay_out(&mut self, cell_size: f64) -> Result<()> {
        self.cell_size = cell_size;
        self.cell_counts.clear();
        make_room(&mut self.cell_counts, self.items.len())?;
        for item in 0..self.items.len() {
            self.cell_counts.push(0);
            self.items[item].covered = 0.0;
            self.add_cells(item)?;
        }
        (self.laid, self.draws, self.rejections) = (self.cells.len(), 0, 0);
        Ok(())
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::random::Key;

    /// Before each draw one weight changes. Compares each half of each item with its expected hits.
    fn follows(weight_at: impl Fn(usize) -> f64, mostly_table: bool) {
        let (mut urn, mut weights, random) = (Urn::new(5), [0.0; 5], &mut Key::new(4).stream());
        let (mut hits, mut expected, mut in_table) = ([0.0f64; 10], [0.0; 10], 0);
        for step in 0..400_000 {
            weights[step % 5] = weight_at(step);
            urn.set(step % 5, weights[step % 5]).unwrap();
            let Draw::Point { item, point } = urn.draw(random).unwrap() else { panic!("no point") };
            assert!(point < weights[item]);
            hits[2 * item + usize::from(point >= weights[item] / 2.0)] += 1.0;
            for (half, expected) in expected.iter_mut().enumerate() {
                *expected += weights[half / 2] / weights.iter().sum::<f64>() / 2.0;
            }
            in_table += usize::from(urn.tree.is_none());
        }
        for (hits, expected) in hits.into_iter().zip(expected) {
            assert!((hits - expected).abs() <= 4.5 * expected.sqrt(), "{hits} for {expected}");
        }
        assert_eq!(in_table > 200_000, mostly_table);
    }

    #[test]
    fn follows_growing_weights() {
        follows(|step| [1.0, 0.0, 7.0, 0.002, 2.5][step % 5] * (step + 1) as f64, true);
    }

    #[test]
    fn follows_falling_weights() {
        follows(|step| 1.0 + ((step % 5) as f64 * 1e9) / (step + 1).pow(2) as f64, true);
    }

    #[test]
    fn follows_wild_weights() {
        follows(|step| if step % 13 == 0 { 1e40 } else { (1 + step % 3) as f64 }, false);
    }
}
