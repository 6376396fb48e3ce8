//! A large twin as a random lift of its base (Amit and Linial 2002), with merged hubs.
//!
//! Each node and each edge of the base has many *copies*. Copy i of a piece meets copy i + s of each of
//! its nodes, with a random shift s for each corner. That keeps degrees, triangles and any order of
//! the nodes. Then some nodes of each of the greatest ranks hand their edges to another of that rank.
//! At most one end of a pair does so, and so no two pairs become one.
//!
//! Any edge is thus a function of one edge of the base and the number of a copy.

use super::Pair;
use crate::base::edge::{Edge, Id};
use crate::base::error::Result;
use crate::base::interrupt::Interrupt;
use crate::base::memory::zeroed;
use crate::base::parallel::{self, Cpu};
use crate::base::random::{Key, below, unit};

/// One in so many ranks is a hub, but the hubs are within these bounds.
const RANKS_PER_HUB: usize = 256;
const HUBS: (usize, usize) = (8, 32);
const TASK: usize = 1 << 15;

/// The ranks with the most neighbours, from the greatest.
pub(super) fn hubs(pairs: &[Pair], nodes: usize, replicas: usize) -> Result<Vec<usize>> {
    let mut neighbours = zeroed::<u32>(nodes / replicas)?;
    pairs
        .iter()
        .flat_map(|it| [it.young, it.old])
        .for_each(|it| neighbours[it as usize / replicas] += 1);
    let count = (neighbours.len() / RANKS_PER_HUB).clamp(HUBS.0, HUBS.1);
    let greatest = || {
        let rank = (0..neighbours.len()).rev().max_by_key(|&rank| neighbours[rank])?;
        (std::mem::take(&mut neighbours[rank]) > 0).then_some(rank)
    };
    Ok(std::iter::from_fn(greatest).take(count).collect())
}

#[derive(Clone, Copy)]
pub struct LiftRule {
    /// Those of the base.
    pub replicas: usize,
    pub copies: usize,
    /// The chance that a corner is shifted.
    pub spread: f64,
    pub hub_growth: f64,
    /// If not, a source keeps its edges, and so their one time.
    pub merges_sources: bool,
}

/// The nodes of one of the greatest ranks. A random affine map numbers them anew, and they are then
/// cut into runs. The first of each run gets the edges of all.
struct Hub {
    rank: usize,
    factor: usize,
    offset: usize,
    /// From which node on the runs have which length.
    runs: Vec<(usize, usize)>,
    /// By replica, the first neighbour. No node hands that one on, so none is left without.
    kept: Vec<Option<i32>>,
}

impl Hub {
    fn new(place: usize, ranks: &[usize], rule: &LiftRule, key: Key) -> Self {
        let (nodes, mut random) = (rule.replicas * rule.copies, key.stream());
        let (offset, mut factor) = (random.below(nodes), random.below(nodes));
        while greatest_common_divisor(factor, nodes) != 1 {
            factor = random.below(nodes);
        }
        // Run j makes the hub of about the place hubs · j + place in the whole twin, where the degree
        // falls with the place to the power of the growth. Far down, a length serves many runs.
        let (mut runs, mut start, mut run) = (Vec::new(), 0, 0);
        while start < nodes {
            let rise = (nodes * (place + 1)) as f64 / (ranks.len() * run + place + 1) as f64;
            let length = (libm::pow(rise, rule.hub_growth).round() as usize).max(1);
            let count = (run / 8).max(1);
            runs.push((start, length));
            (start, run) = (start + count * length, run + count);
        }
        Self { rank: ranks[place], factor, offset, runs, kept: vec![None; rule.replicas] }
    }

    #[inline(always)]
    fn first_of_run(&self, node: usize) -> usize {
        let (start, length) = self.runs[self.runs.partition_point(|it| it.0 <= node) - 1];
        node - (node - start) % length
    }
}

fn greatest_common_divisor(a: usize, b: usize) -> usize {
    if b == 0 { a } else { greatest_common_divisor(b, a % b) }
}

/// Row c · e + i is copy i of edge e, for c copies. Copy i of node v has the id c · v + i.
pub struct Lift {
    edges: Vec<Edge<i32>>,
    pieces: Vec<u32>,
    hubs: Vec<Hub>,
    /// By rank, its place among the hubs.
    places: Vec<Option<u8>>,
    rule: LiftRule,
    shifts: Key,
}

impl Lift {
    pub fn new(
        (edges, pieces): (Vec<Edge<i32>>, Vec<u32>),
        hubs: &[usize],
        rule: LiftRule,
        key: Key,
        interrupt: &mut Interrupt,
    ) -> Result<Self> {
        let mut places = vec![None; hubs.iter().max().map_or(0, |rank| rank + 1)];
        hubs.iter().zip(0..).for_each(|(&rank, place)| places[rank] = Some(place));
        let hubs = (0..hubs.len()).map(|it| Hub::new(it, hubs, &rule, key.child(1 + it))).collect();
        let mut lift = Self { edges, pieces, hubs, places, rule, shifts: key.child(0) };
        for &[a, b] in lift.edges.iter().filter(|[a, b]| a != b) {
            interrupt.poll()?;
            for (node, other) in [(a, b), (b, a)] {
                if let Some(place) = lift.place(node) {
                    lift.hubs[place].kept[node as usize % rule.replicas].get_or_insert(other);
                }
            }
        }
        Ok(lift)
    }

    #[inline(always)]
    fn place(&self, node: i32) -> Option<usize> {
        let rank = (node as u32 / self.rule.replicas as u32) as usize;
        self.places.get(rank)?.map(usize::from)
    }

    /// The rows from `first` on, or those of `order` if it is not empty.
    pub fn fill<I: Id>(
        &self,
        (first, order): (usize, &[usize]),
        rows: &mut [Edge<I>],
        cpu: Cpu,
        interrupt: &mut Interrupt,
    ) -> Result<()> {
        let (threads, copies) = (cpu.threads_for(rows.len(), 2 * TASK), self.rule.copies);
        let tasks = rows.chunks_mut(TASK).zip((0..).step_by(TASK));
        parallel::share(threads, tasks, interrupt, |(mut rows, mut at), _| {
            while !rows.is_empty() {
                let row = order.get(at).copied().unwrap_or(first + at);
                let count =
                    if order.is_empty() { (copies - row % copies).min(rows.len()) } else { 1 };
                self.copies_of(
                    row / copies,
                    row % copies,
                    rows.split_off_mut(..count).unwrap_or_default(),
                );
                at += count;
            }
            Ok(())
        })
    }

    #[inline(always)]
    fn copies_of<I: Id>(&self, edge: usize, first: usize, rows: &mut [Edge<I>]) {
        let LiftRule { replicas, copies, spread, merges_sources, .. } = self.rule;
        let (ends, all) = (self.edges[edge], replicas * copies);
        let places = ends.map(|node| self.place(node));
        for side in 0..2 {
            let (node, other) = (ends[side] as usize, ends[1 - side]);
            let corner = 2 * (((self.pieces[edge] as usize) << 31) + node);
            let [coin, word] = self.shifts.words_from(corner);
            let shift = if unit(coin) < spread { below(word, copies) } else { 0 };
            let start = (first + shift) % copies;
            let (before, after) = rows.split_at_mut(rows.len().min(copies - start));
            for (rows, start) in [(before, start), (after, 0)] {
                let Some(place) = places[side] else {
                    let ids = node * copies + start..;
                    rows.iter_mut().zip(ids).for_each(|(row, id)| row[side] = I::of(id));
                    continue;
                };
                let hub = &self.hubs[place];
                let merges = places[1 - side].is_none_or(|other| place < other)
                    && hub.kept[node % replicas] != Some(other)
                    && (merges_sources || side == 1);
                let own = (node % replicas * copies + start) as u128;
                let mut at =
                    ((hub.factor as u128 * own + hub.offset as u128) % all as u128) as usize;
                for row in rows {
                    row[side] =
                        I::of(hub.rank * all + if merges { hub.first_of_run(at) } else { at });
                    at = (at + hub.factor).min((at + hub.factor).wrapping_sub(all));
                }
            }
        }
    }
}
