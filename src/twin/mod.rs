//! A twin: a network that is made from tables of another one's nodes and pairs.
//!
//! It is a block model with fixed degrees. Each node is dealt its *stubs*: how many older and younger
//! neighbours it is to have. The nodes arrive in turn, and match their stubs with those of older
//! nodes. A *replica* of the data is one such network. Several are mixed into a *base*, whose pairs
//! then get their edges and times. A large twin is a [`Lift`] of its base. docs/twin-rule.md states
//! the rule in full.

mod blocks;
mod circles;
mod lift;
mod matching;
mod mixing;
mod population;
mod replicas;
mod sorting;
mod timeline;

pub use lift::{Lift, LiftRule};

use crate::base::edge::Edge;
use crate::base::error::Result;
use crate::base::interrupt::Interrupt;
use crate::base::memory::reserved;
use crate::base::parallel::Cpu;
use crate::base::random::Key;

/// So many nodes of one block and period have these numbers of neighbours and loops.
#[derive(Clone, Copy, bytemuck::AnyBitPattern)]
#[repr(C)]
pub struct NodeRow {
    pub block: usize,
    pub period: usize,
    pub older: usize,
    pub younger: usize,
    pub loops: usize,
    pub count: usize,
}

/// So many pairs of these blocks have these edges from the younger node, and back.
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
    /// The nodes of a replica, with so many replicas. Only here may a count be 0.
    pub rosters: Vec<(&'a [NodeRow], usize)>,
    pub pairs: &'a [PairRow],
    /// By block, the chance that a node seeks a neighbour by triadic closure.
    pub closure: &'a [f64],
    /// The power of a uniform number that is the distance to a random candidate.
    pub locality: f64,
    /// The chance that a corner moves; without a [`Base`], that a random candidate is of any replica.
    pub spread: f64,
    /// The clock at the start of each period, and at the end of the last.
    pub births: &'a [f64],
    pub waits: &'a [WaitRow],
}

/// What a twin has since version 0.4. Before that, its replicas were matched as one population.
pub struct Base<'a> {
    /// By block, the structurally equivalent nodes that one node of the table stands for.
    pub sizes: &'a [usize],
    /// The edges that the repeats are scaled to, if any.
    pub edges: Option<f64>,
    /// The chance that a triangle holds its pairs together. None if there is only one replica.
    pub lasting: Option<f64>,
    pub is_acyclic: bool,
    pub has_one_time_per_source: bool,
}

/// Two nodes by their ids.
#[derive(Clone, Copy, bytemuck::Zeroable)]
struct Pair {
    young: u32,
    old: u32,
    /// From the younger node, and back.
    edges: [u32; 2],
    /// The first of the pairs that triangles join it to.
    piece: u32,
}

pub struct Grown {
    /// In order of time.
    pub events: Vec<Event>,
    /// By node.
    pub blocks: Vec<u8>,
    /// The ranks with the most neighbours, from the greatest.
    pub hubs: Vec<usize>,
}

#[derive(Clone, Copy, bytemuck::Zeroable)]
pub struct Event {
    pub clock: f64,
    pub edge: Edge<i32>,
    pub piece: u32,
}

/// It fails before it allocates more than `most_edges`. `report` gets the share that is done.
pub fn grow(
    (tables, base): (&Tables, Option<&Base>),
    most_edges: usize,
    (key, cpu): (Key, Cpu),
    report: &mut dyn FnMut(f64) -> Result<()>,
    interrupt: &mut Interrupt,
) -> Result<Grown> {
    let (blocks, own) = (blocks::Blocks::new(tables), key.child(0));
    let (arrivals, pairs, hubs) = if let Some(base) = base {
        let (arrivals, pairs) =
            replicas::mixed(tables, &blocks, base, (own, cpu), report, interrupt)?;
        let hubs = lift::hubs(&pairs, arrivals.len(), tables.rosters[0].1)?;
        (arrivals, pairs, hubs)
    } else {
        let keys = [0, 1].map(|it| own.child(it));
        let (people, arrivals) =
            population::deal(tables, &tables.rosters, &blocks, (keys, cpu), interrupt)?;
        let pairs = matching::pair_up(
            tables,
            &blocks,
            people,
            &arrivals,
            (own.child(2), false),
            report,
            interrupt,
        )?;
        (arrivals, pairs, Vec::new())
    };
    let mut own_blocks = reserved(arrivals.len())?;
    own_blocks.extend(arrivals.iter().map(|it| (it.local as usize % blocks.count) as u8));
    let mut events =
        timeline::events(tables, &arrivals, pairs, most_edges, key.child(1), interrupt)?;
    if base.is_some_and(|it| it.has_one_time_per_source) {
        timeline::date_by_source(&mut events, arrivals.len(), interrupt)?;
    }
    drop(arrivals);
    let events = sorting::sorted(events, |event| event.clock, cpu, interrupt)?;
    Ok(Grown { events, blocks: own_blocks, hubs })
}
