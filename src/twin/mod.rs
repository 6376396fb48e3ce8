//! A twin: a network that is made from tables of another one's nodes and pairs.
//!
//! Every node is dealt in advance how many older and younger partners it is to have. The nodes then
//! arrive in turn, and pick their older partners among those that still want a younger one. Last,
//! each pair gets its edges and their times. docs/twins.md states the rule in full.

mod cells;
mod population;
mod rings;
mod rule;
mod sorting;
mod timeline;

use crate::base::edge::Edge;
use crate::base::error::Result;
use crate::base::interrupt::Interrupt;
use crate::base::parallel::Cpu;
use crate::base::random::Key;

/// So many nodes of one cell and period have these numbers of partners and loops.
#[derive(Clone, Copy, bytemuck::AnyBitPattern)]
#[repr(C)]
pub struct NodeRow {
    pub cell: usize,
    pub period: usize,
    pub older: usize,
    pub younger: usize,
    pub loops: usize,
    pub count: usize,
}

/// So many pairs of these cells have these edges from the younger node, and back.
#[derive(Clone, Copy, bytemuck::AnyBitPattern)]
#[repr(C)]
pub struct PairRow {
    pub young: usize,
    pub old: usize,
    pub forth: usize,
    pub back: usize,
    pub count: usize,
}

/// So many waits of one kind and class took about 2^-`scale` of the time that was left.
#[derive(Clone, Copy, bytemuck::AnyBitPattern)]
#[repr(C)]
pub struct WaitRow {
    pub is_repeat: usize,
    pub class: usize,
    pub scale: usize,
    pub count: usize,
}

/// The host has checked them. Each table is sorted, and its counts are positive.
pub struct Tables<'a> {
    pub nodes: &'a [NodeRow],
    pub pairs: &'a [PairRow],
    /// By cell, the chance that a node is choosy about a partner.
    pub closure: &'a [f64],
    /// The power of a uniform number that is the way to a stranger.
    pub locality: f64,
    /// The chance that a stranger is sought in any district.
    pub spread: f64,
    /// The clock at the start of each period, and at the end of the last.
    pub births: &'a [f64],
    pub waits: &'a [WaitRow],
}

/// The edges in order of time, and the clock at each. It fails before it allocates more than
/// `most_edges`. `report` gets the nodes that have had their turn.
pub fn grow(
    tables: &Tables,
    (n, most_edges): (usize, usize),
    (key, cpu): (Key, Cpu),
    report: impl FnMut(usize) -> Result<()>,
    interrupt: &mut Interrupt,
) -> Result<(Vec<Edge<i32>>, Vec<f64>)> {
    let cells = cells::Cells::new(tables);
    let (people, arrivals) = population::deal(tables, &cells, n, (key.child(0), cpu), interrupt)?;
    let pairs = rule::pair_up(tables, &cells, people, &arrivals, key.child(1), report, interrupt)?;
    timeline::edges(tables, arrivals, pairs, most_edges, (key.child(2), cpu), interrupt)
}
