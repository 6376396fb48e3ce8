//! Deals the nodes: their replicas, blocks, stubs, positions and births.
//!
//! A *local block* is the nodes of one block in one replica. They have consecutive *positions*, in
//! the order of their circle.

use std::iter::repeat_n;
use std::ops::Range;

use super::blocks::Blocks;
use super::sorting::sorted;
use super::{NodeRow, Tables};
use crate::base::error::{Result, invalid};
use crate::base::interrupt::Interrupt;
use crate::base::memory::{push, reserved};
use crate::base::parallel::Cpu;
use crate::base::random::{Key, Stream};

/// Added to round up, but not what only rounding errors put above a whole number.
const ALMOST_ONE: f64 = 1.0 - 1.0 / 1024.0;

#[derive(Clone, Copy)]
pub struct Node {
    /// Of its list of neighbours.
    pub start: u32,
    pub neighbours: u32,
    /// Its free stubs: the younger neighbours that it is still to get.
    pub stubs: u32,
    pub local: u32,
    /// Its turn.
    pub id: u32,
}

#[derive(Clone, Copy, bytemuck::Zeroable)]
pub struct Arrival {
    /// Its period, plus the share of that which has passed.
    pub birth: f64,
    pub local: u32,
    pub position: u32,
    pub older: u32,
    pub loops: u32,
}

pub struct Population {
    pub replicas: usize,
    /// By position.
    pub nodes: Vec<Node>,
    /// The room that all lists of neighbours take.
    pub ends: usize,
    /// The first position of each local block, and then the end.
    pub locals: Vec<usize>,
    /// By replica and block pair, the pairs that are still due.
    pub due: Vec<f64>,
}

impl Population {
    #[inline(always)]
    pub fn positions_of(&self, local: usize) -> Range<usize> {
        self.locals[local]..self.locals[local + 1]
    }
}

/// The population, and its nodes in the order of their turns. That order depends on the first key
/// alone, and the positions on the second.
pub fn deal(
    tables: &Tables,
    rosters: &[(&[NodeRow], usize)],
    blocks: &Blocks,
    ([births, positions], cpu): ([Key; 2], Cpu),
    interrupt: &mut Interrupt,
) -> Result<(Population, Vec<Arrival>)> {
    let size_of = |rows: &[NodeRow]| rows.iter().map(|row| row.count).sum::<usize>();
    let n: usize = rosters.iter().map(|&(rows, count)| size_of(rows) * count).sum();
    let replicas: usize = rosters.iter().map(|it| it.1).sum();
    let mut dealer = Dealer {
        population: Population {
            replicas,
            nodes: reserved(n)?,
            ends: 0,
            locals: Vec::new(),
            due: reserved(replicas * blocks.block_pairs.len())?,
        },
        arrivals: reserved(n)?,
        most_neighbours: n.saturating_sub(1),
        random: positions.stream(),
    };
    let mut births = births.stream();
    for rows in rosters.iter().flat_map(|&(rows, count)| repeat_n(rows, count)) {
        let mut dealt = reserved(size_of(rows))?;
        dealt.extend(
            rows.iter().flat_map(|it| repeat_n(it, it.count)).map(|it| (it, births.unit())),
        );
        dealer.replica(blocks, &mut dealt, interrupt)?;
    }
    let Dealer { mut population, arrivals, .. } = dealer;
    if population.ends > u32::MAX as usize {
        return invalid(format!(
            "a twin must have fewer than 2**31 pairs, got {}",
            population.ends / 2
        ));
    }
    push(&mut population.locals, n)?;
    let periods = (tables.births.len() - 1) as f64;
    // Within a period the replicas take turns, so that each finds its tables in the cache.
    let turn = |it: &Arrival| {
        let period = f64::from(it.birth as u32);
        let replica = f64::from(it.local / blocks.count as u32);
        (period + (replica + (it.birth - period)) / replicas as f64) / periods
    };
    let arrivals = sorted(arrivals, turn, cpu, interrupt)?;
    for (arrival, id) in arrivals.iter().zip(0..) {
        interrupt.poll()?;
        population.nodes[arrival.position as usize].id = id;
    }
    Ok((population, arrivals))
}

/// A node's row, and how far into its period it is born.
type Dealt<'a> = (&'a NodeRow, f64);

struct Dealer {
    population: Population,
    arrivals: Vec<Arrival>,
    most_neighbours: usize,
    random: Stream,
}

impl Dealer {
    fn replica(
        &mut self,
        blocks: &Blocks,
        mut rows: &mut [Dealt],
        interrupt: &mut Interrupt,
    ) -> Result<()> {
        let (mut older, mut asked) = (vec![0; blocks.count], vec![0.0; blocks.count]);
        rows.iter().for_each(|(row, _)| older[row.block] += row.older.min(self.most_neighbours));
        for (block_pairs, older) in blocks.block_pairs_of.iter().zip(older) {
            for block_pair in &blocks.block_pairs[block_pairs.clone()] {
                self.population.due.push(block_pair.share * older as f64);
                asked[block_pair.old] += block_pair.share * older as f64;
            }
        }
        for (block, asked) in asked.into_iter().enumerate() {
            let local;
            (local, rows) = rows.split_at_mut(rows.partition_point(|(row, _)| row.block <= block));
            self.local(local, (asked + ALMOST_ONE) as usize, interrupt)?;
        }
        Ok(())
    }

    /// Its nodes share what is `asked` of them, by the younger neighbours of their rows.
    fn local(&mut self, rows: &mut [Dealt], asked: usize, interrupt: &mut Interrupt) -> Result<()> {
        let Population { nodes, ends, locals, .. } = &mut self.population;
        let local = locals.len() as u32;
        push(locals, nodes.len())?;
        let offered: usize = rows.iter().map(|(row, _)| row.younger).sum();
        let granted =
            |before: usize| (before as u128 * asked as u128 / offered.max(1) as u128) as usize;
        let mut before = 0;
        for at in 0..rows.len() {
            interrupt.poll()?;
            rows.swap(at, at + self.random.below(rows.len() - at));
            let (&NodeRow { period, older, younger, loops, .. }, share) = rows[at];
            let stubs = (granted(before + younger) - granted(before)).min(self.most_neighbours);
            let (older, position) = (older.min(self.most_neighbours), nodes.len() as u32);
            let birth = (period as f64 + share).min((period as f64 + 1.0).next_down());
            self.arrivals.push(Arrival {
                birth,
                local,
                position,
                older: older as u32,
                loops: loops as u32,
            });
            nodes.push(Node {
                start: *ends as u32,
                neighbours: 0,
                stubs: stubs as u32,
                local,
                id: 0,
            });
            (before, *ends) = (before + younger, *ends + older + stubs);
        }
        Ok(())
    }
}
