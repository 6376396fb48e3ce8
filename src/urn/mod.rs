//! Draws a member of one of a few groups, where all members of a group have one mass.
//!
//! Each group owns enough cells of one size to cover the masses of its members, laid side by side.
//! A draw picks a point in a uniformly drawn cell and keeps it if a member lies there, so members
//! are drawn in proportion to mass. A change of a group's size seldom needs more than a store. Where
//! masses swing so wildly that the cells would be laid out again and again, a sum tree takes over
//! for a while.

mod sum_tree;

use crate::base::error::Result;
use crate::base::memory::push;
use crate::base::random::{Stream, unit};
use crate::index::Mass;
use sum_tree::SumTree;

const CELLS_PER_GROUP: usize = 12;
/// Trials are located this many at a time, which keeps that work off the path from one draw to the
/// next. Dropping unseen ones when the cells change biases nothing.
pub const TRIALS: usize = 64;
const LEAST_CELLS: usize = 1024;
/// Totals between these leave room for the cells' size and for growth.
const TABLE_TOTALS: std::ops::Range<f64> = 1e-280..1e300;

pub struct Group<T> {
    count: usize,
    /// A count below this needs no attention: the cells cover it. It is 0 while the tree is in use.
    covered: usize,
    members_per_cell: f64,
    mass: f64,
    cells: u32,
    pub data: T,
}

impl<T> Group<T> {
    pub fn count(&self) -> usize {
        self.count
    }

    pub fn mass(&self) -> f64 {
        self.mass
    }

    fn weight(&self) -> f64 {
        self.count as f64 * self.mass
    }
}

#[derive(Clone, Copy)]
struct Cell {
    group: u32,
    /// How many of the group's cells come before this one.
    rank: u32,
}

pub enum Draw {
    /// `point` is uniform from `member` to `member + 1`.
    Member {
        group: usize,
        member: usize,
        point: f64,
    },
    AllZero,
    Overflow,
}

pub struct Urn<T> {
    groups: Vec<Group<T>>,
    /// Empty while the tree is in use, or while neither is up to date.
    cells: Vec<Cell>,
    cell_size: f64,
    /// A group and a point in its cells for each of the next trials, from `next` on.
    trials: [(usize, f64); TRIALS],
    next: usize,
    /// The number of cells when they were laid out.
    laid: usize,
    /// Since then: the trials that were located and not dropped, and those that failed.
    located: usize,
    rejections: usize,
    /// The tree, and the draws that it has yet to serve.
    tree: Option<(SumTree, usize)>,
    random: Stream,
}

/// The whole part of a non-negative number, without the range checks of a cast. From 2^51 up, and
/// for NaN, it gives something at least that large.
#[inline(always)]
fn whole_part(value: f64) -> usize {
    const SHIFT: f64 = (3u64 << 51) as f64;
    ((value - 0.5) + SHIFT).to_bits().wrapping_sub(SHIFT.to_bits()) as usize
}

impl<T> Urn<T> {
    pub fn new(random: Stream) -> Self {
        Self {
            groups: Vec::new(),
            cells: Vec::new(),
            cell_size: 0.0,
            laid: LEAST_CELLS / 8,
            trials: [(0, 0.0); TRIALS],
            next: TRIALS,
            located: 0,
            rejections: 0,
            tree: None,
            random,
        }
    }

    /// Adds an empty group of mass 0, and returns its number.
    pub fn add_group(&mut self, data: T) -> Result<usize> {
        let group = Group {
            count: 0,
            covered: 0,
            members_per_cell: f64::INFINITY,
            mass: 0.0,
            cells: 0,
            data,
        };
        push(&mut self.groups, group)?;
        Ok(self.groups.len() - 1)
    }

    #[inline(always)]
    pub fn groups(&self) -> &[Group<T>] {
        &self.groups
    }

    #[inline(always)]
    pub fn data(&mut self, group: usize) -> &mut T {
        &mut self.groups[group].data
    }

    pub fn heaviest(&self) -> usize {
        let weight = |group: &usize| self.groups[*group].weight();
        (0..self.groups.len()).max_by(|a, b| weight(a).total_cmp(&weight(b))).unwrap_or(0)
    }

    #[inline(always)]
    pub fn set_count(&mut self, group: usize, count: impl FnOnce(usize) -> usize) -> Result<()> {
        let entry = &mut self.groups[group];
        entry.count = count(entry.count);
        if entry.count >= entry.covered { self.attend(group) } else { Ok(()) }
    }

    pub fn set_mass(&mut self, group: usize, mass: f64) -> Result<()> {
        self.groups[group].mass = mass;
        self.attend(group)
    }

    #[inline(never)]
    fn attend(&mut self, group: usize) -> Result<()> {
        let entry = &self.groups[group];
        if let Some((tree, _)) = &mut self.tree {
            tree.set(group, entry.weight())?;
        } else if !self.cells.is_empty() {
            let room = (2 * self.laid).saturating_sub(self.cells.len()) + entry.cells as usize;
            let before = self.cells.len();
            if entry.weight() < room as f64 * self.cell_size {
                self.cover(group)?;
            } else {
                self.cells.clear();
            }
            if self.cells.len() != before {
                self.drop_trials();
            }
        }
        Ok(())
    }

    fn drop_trials(&mut self) {
        self.located -= TRIALS - self.next;
        self.next = TRIALS;
    }

    fn cover(&mut self, index: usize) -> Result<()> {
        let group = &mut self.groups[index];
        group.members_per_cell = self.cell_size / group.mass;
        let covered = |cells: u32| (f64::from(cells) * group.members_per_cell) as usize;
        while group.mass > 0.0 && covered(group.cells) < group.count {
            push(&mut self.cells, Cell { group: index as u32, rank: group.cells })?;
            group.cells += 1;
        }
        group.covered =
            if group.mass > 0.0 { covered(group.cells).saturating_add(1) } else { usize::MAX };
        Ok(())
    }

    /// Changes whenever new trials are located.
    #[inline(always)]
    pub fn stamp(&self) -> usize {
        self.random.used()
    }

    /// The groups and members that the next trials will propose. Some may not exist.
    pub fn upcoming(&self) -> impl Iterator<Item = (usize, usize)> {
        let member = |group: usize, at: f64| whole_part(at * self.groups[group].members_per_cell);
        self.trials[self.next..].iter().map(move |&(group, at)| (group, member(group, at)))
    }

    #[inline(always)]
    pub fn draw(&mut self) -> Result<Draw> {
        loop {
            let Some(&(group, at)) = self.trials.get(self.next) else {
                match self.draw_without_trials()? {
                    Some(draw) => return Ok(draw),
                    None => continue,
                }
            };
            self.next += 1;
            let point = at * self.groups[group].members_per_cell;
            let member = whole_part(point);
            if member < self.groups[group].count {
                return Ok(Draw::Member { group, member, point });
            }
            self.rejections += 1;
        }
    }

    fn locate_trials(&mut self) {
        let (mut random, cells) = (self.random.clone(), &self.cells[..]);
        for trial in &mut self.trials {
            let scaled = u128::from(random.word()) * cells.len() as u128;
            let Cell { group, rank } = cells[(scaled >> 64) as usize];
            *trial = (group as usize, f64::from(rank) + unit(scaled as u64));
        }
        (self.random, self.next) = (random, 0);
        self.located += TRIALS;
    }

    /// Draws from the tree, or else prepares trials, the tree or the table.
    #[inline(never)]
    fn draw_without_trials(&mut self) -> Result<Option<Draw>> {
        if !self.cells.is_empty() && self.rejections <= 2 * self.laid {
            self.locate_trials();
            return Ok(None);
        }
        self.cells.clear();
        if let Some((tree, left @ 1..)) = &mut self.tree {
            *left -= 1;
            return Ok(Some(match tree.total() {
                0.0 => Draw::AllZero,
                f64::INFINITY => Draw::Overflow,
                total => {
                    let group = tree.find(total.point(self.random.word()));
                    let member = self.random.below(self.groups[group].count);
                    Draw::Member { group, member, point: member as f64 + self.random.unit() }
                }
            }));
        }
        let served = self.located - self.rejections;
        let table_paid = self.tree.take().is_some() || served >= self.laid / 2;
        let weights = self.groups.iter().map(Group::weight);
        let (total, weighty) =
            (weights.clone().sum(), weights.clone().filter(|&w| w > 0.0).count());
        let cells = LEAST_CELLS.max(CELLS_PER_GROUP * weighty).max(self.groups.len());
        if table_paid && TABLE_TOTALS.contains(&total) && cells < 1 << 30 {
            self.lay_out(total / cells as f64)?;
        } else {
            self.tree = Some((SumTree::new(weights)?, 8 * self.laid.max(self.groups.len())));
            self.groups.iter_mut().for_each(|group| group.covered = 0);
        }
        Ok(None)
    }

    fn lay_out(&mut self, cell_size: f64) -> Result<()> {
        self.cell_size = cell_size;
        for group in 0..self.groups.len() {
            self.groups[group].cells = 0;
            self.cover(group)?;
        }
        (self.laid, self.located, self.rejections) = (self.cells.len(), 0, 0);
        Ok(())
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::base::random::Key;

    /// Before each draw one group gets a new count and mass. Compares the hits on each half of each
    /// group with their expected number.
    fn follows(change: impl Fn(usize) -> (usize, f64), mostly_table: bool) {
        let mut urn = Urn::new(Key::new(4).stream());
        (0..5).for_each(|_| drop(urn.add_group(())));
        let (mut hits, mut expected, mut in_table) = ([0.0f64; 10], [0.0; 10], 0);
        let mut weights = [0.0; 5];
        for step in 0..400_000 {
            let (count, mass) = change(step);
            weights[step % 5] = count as f64 * mass;
            urn.set_count(step % 5, |_| count).unwrap();
            if mass != urn.groups[step % 5].mass {
                urn.set_mass(step % 5, mass).unwrap();
            }
            let Draw::Member { group, member, point } = urn.draw().unwrap() else { panic!("none") };
            let count = urn.groups[group].count;
            assert!(member < count && member == point as usize);
            hits[2 * group + usize::from(point >= count as f64 / 2.0)] += 1.0;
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
    fn follows_growing_counts() {
        follows(|step| (step + 1, [1.0, 0.0, 7.0, 0.002, 2.5][step % 5]), true);
    }

    #[test]
    fn follows_falling_masses() {
        follows(|step| (1, 1.0 + ((step % 5) as f64 * 1e9) / (step + 1).pow(2) as f64), true);
    }

    #[test]
    fn follows_wild_masses() {
        follows(|step| (1 + step % 3, if step % 13 == 0 { 1e40 } else { 1.0 }), false);
    }

    #[test]
    fn whole_parts_of_huge_points_are_never_members() {
        assert_eq!([0.0, 0.99, 1.01, 1e15 + 0.5].map(whole_part), [0, 0, 1, 10usize.pow(15)]);
        assert!(
            [1e16, f64::INFINITY, f64::NAN, -f64::NAN].iter().all(|&x| whole_part(x) >= 1 << 51)
        );
    }
}
