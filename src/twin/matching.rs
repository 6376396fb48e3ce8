//! Stub matching, as in the configuration model: each node in turn picks its older neighbours, at
//! random or by triadic closure (Holme and Kim 2002).
//!
//! A node is *open* once it has had its turn, for as long as it has a free stub. During a turn, the
//! node's own neighbours are not open, so no pair comes about twice. Every draw is a direct one, and
//! the walks are counted, so no table can make a turn go on for long.

use std::collections::HashSet;

use super::blocks::{Blocks, Decks};
use super::circles::Circles;
use super::population::{Arrival, Node, Population};
use super::{Pair, PairRow, Tables};
use crate::base::error::Result;
use crate::base::interrupt::Interrupt;
use crate::base::memory::{prefetch, push, reserved, zeroed};
use crate::base::random::{Key, Stream, below, unit};
use crate::graph::Lists;

/// What a block pair weighs, beside its edges that are due, for each share of its block's pairs.
const SLACK: f64 = 1.0 / 64.0;
/// A walk's end counts only if more than this is due on its block pair.
const LEAST_DUE: f64 = 1.0 / 1024.0;
/// Triadic closure makes up to so many walks, and picks among up to so many candidates.
const WALKS: usize = 16;
const CANDIDATES: usize = 4;
/// A candidate is scored by this many of its latest neighbours, and of the node's.
const LATEST: usize = 16;

/// A position, and the block pair to its block.
type Candidate = (usize, usize);

/// The node whose turn it is.
#[derive(Clone, Copy)]
struct Seeker {
    position: usize,
    replica: usize,
    block: usize,
}

/// The free stubs of a local block: those of its open nodes, and all.
#[derive(Clone, Copy, bytemuck::Zeroable)]
struct Supply {
    open: u32,
    all: u32,
    /// The one over the other.
    share: f64,
}

struct Matching<'a> {
    tables: &'a Tables<'a>,
    blocks: &'a Blocks,
    people: Population,
    /// The lists of neighbours, as positions.
    neighbours: Vec<u32>,
    circles: Circles,
    supplies: Vec<Supply>,
    /// The running sums of the weights of a seeker's block pairs.
    weights: Vec<f64>,
    candidates: Vec<Candidate>,
    decks: Decks<'a>,
    pairs: Vec<Pair>,
    random: Stream,
}

/// `report` gets the share of the nodes that have had their turn. Only a single replica can copy
/// what is missing.
pub fn pair_up(
    tables: &Tables,
    blocks: &Blocks,
    people: Population,
    arrivals: &[Arrival],
    (key, copies_missing): (Key, bool),
    report: &mut dyn FnMut(f64) -> Result<()>,
    interrupt: &mut Interrupt,
) -> Result<Vec<Pair>> {
    let mut matching = Matching {
        tables,
        blocks,
        neighbours: zeroed(people.ends)?,
        circles: Circles::new(arrivals.len())?,
        supplies: zeroed(people.locals.len())?,
        weights: Vec::new(),
        candidates: Vec::new(),
        decks: Decks::new(tables.pairs, blocks.block_pairs.len()),
        pairs: reserved(arrivals.iter().map(|it| it.older as usize).sum())?,
        people,
        random: key.stream(),
    };
    for node in &matching.people.nodes {
        interrupt.poll()?;
        matching.supplies[node.local as usize].all += node.stubs;
    }
    let mut unlucky = Vec::new();
    for (at, &arrival) in arrivals.iter().enumerate() {
        prefetch(&matching.people.nodes, arrivals.get(at + 8).map_or(0, |it| it.position as usize));
        if at % (1 << 15) == 0 {
            report(at as f64 / arrivals.len() as f64)?;
        }
        if let older @ 1.. = matching.turn(arrival, interrupt)? {
            push(&mut unlucky, Arrival { older, ..arrival })?;
        }
    }
    for arrival in &mut unlucky {
        arrival.older = matching.turn(*arrival, interrupt)?;
    }
    unlucky.retain(|it| it.older > 0);
    if copies_missing && !unlucky.is_empty() {
        matching.copy_missing(arrivals, &unlucky, interrupt)?;
    }
    Ok(matching.pairs)
}

impl Matching<'_> {
    /// Returns how many neighbours the node did not find.
    fn turn(&mut self, arrival: Arrival, interrupt: &mut Interrupt) -> Result<u32> {
        let (position, mut missing) = (arrival.position as usize, arrival.older);
        let (local, blocks) = (self.people.nodes[position].local as usize, self.blocks.count);
        let seeker = Seeker { position, replica: local / blocks, block: local % blocks };
        self.set_neighbourhood(position, false, interrupt)?;
        while missing > 0 {
            interrupt.poll()?;
            self.candidates.clear();
            let is_triadic = self.random.unit() < self.tables.closure[seeker.block];
            if is_triadic {
                self.find_by_walks(seeker);
            }
            if self.candidates.is_empty() {
                self.find_at_random(seeker, if is_triadic { CANDIDATES } else { 1 });
            }
            let Some(best) = self.best(position, missing as usize - 1) else { break };
            self.join(seeker, best);
            missing -= 1;
        }
        self.set_neighbourhood(position, true, interrupt)?;
        Ok(missing)
    }

    /// For each neighbour that a node still lacks, it copies a pair that its block has made, unless
    /// that would give a loop or a pair that is there.
    fn copy_missing(
        &mut self,
        arrivals: &[Arrival],
        unlucky: &[Arrival],
        interrupt: &mut Interrupt,
    ) -> Result<()> {
        let by_block = self.pairs.iter().map(|it| (arrivals[it.young as usize].local, *it));
        let by_block = Lists::new(self.blocks.count, by_block, interrupt)?;
        let mut linked = HashSet::new();
        for &Arrival { local, position, older, .. } in unlucky {
            let (young, made) = (self.people.nodes[position as usize].id, by_block.of(local));
            let key = |other: u32| [young.min(other), young.max(other)];
            let neighbours = self.neighbours_of(position as usize).iter();
            linked.extend(neighbours.map(|&it| key(self.people.nodes[it as usize].id)));
            for _ in (0..older).take_while(|_| !made.is_empty()) {
                interrupt.poll()?;
                let pair = made[self.random.below(made.len())];
                if pair.old != young && linked.insert(key(pair.old)) {
                    self.pairs.push(Pair { young, ..pair });
                }
            }
        }
        Ok(())
    }

    /// Takes a node and its neighbours out of the open ones, or lets them back.
    #[inline(always)]
    fn set_neighbourhood(
        &mut self,
        position: usize,
        may_open: bool,
        interrupt: &mut Interrupt,
    ) -> Result<()> {
        interrupt.poll()?;
        let node = self.people.nodes[position];
        self.set_open(position, may_open);
        for at in node.start as usize..(node.start + node.neighbours) as usize {
            interrupt.poll()?;
            self.set_open(self.neighbours[at] as usize, may_open);
        }
        Ok(())
    }

    #[inline(always)]
    fn set_open(&mut self, position: usize, may_open: bool) {
        let Node { stubs, local, .. } = self.people.nodes[position];
        if (may_open && stubs > 0) != self.circles.is_open(position) {
            let change =
                self.circles.flip(self.people.positions_of(local as usize), position, stubs);
            let Supply { open, all, share } = &mut self.supplies[local as usize];
            *open = open.wrapping_add(change);
            *share = f64::from(*open) / f64::from(*all);
        }
    }

    #[inline(always)]
    fn neighbours_of(&self, position: usize) -> &[u32] {
        let node = &self.people.nodes[position];
        &self.neighbours[node.start as usize..][..node.neighbours as usize]
    }

    #[inline(always)]
    fn find_by_walks(&mut self, Seeker { position, replica, block, .. }: Seeker) {
        if self.neighbours_of(position).is_empty() {
            return;
        }
        // All walks come first, so that their reads of memory overlap.
        let words: [u64; 2 * WALKS] = std::array::from_fn(|_| self.random.word());
        let step = |from: usize, word| {
            let neighbours = self.neighbours_of(from);
            neighbours[below(word, neighbours.len())] as usize
        };
        let ends: [usize; WALKS] =
            std::array::from_fn(|at| step(step(position, words[2 * at]), words[2 * at + 1]));
        ends.iter().for_each(|&end| {
            prefetch(&self.people.nodes, if self.circles.is_open(end) { end } else { position })
        });
        let due = &self.people.due[replica * self.blocks.block_pairs.len()..];
        let candidates =
            ends.into_iter().filter(|&end| self.circles.is_open(end)).filter_map(|end| {
                let block_pair = self
                    .blocks
                    .block_pair(block, self.people.nodes[end].local as usize % self.blocks.count)?;
                (due[block_pair] > LEAST_DUE).then_some((end, block_pair))
            });
        self.candidates.extend(candidates.take(CANDIDATES));
    }

    #[inline(always)]
    fn find_at_random(&mut self, Seeker { position, replica, block }: Seeker, count: usize) {
        let Self { blocks, people, circles, supplies, weights, candidates, random, tables, .. } =
            self;
        let is_far = random.unit() < tables.spread;
        let first_local =
            blocks.count * if is_far { random.below(people.replicas) } else { replica };
        let (block_pairs, mut total) = (blocks.block_pairs_of[block].clone(), 0.0);
        let due = &people.due[replica * blocks.block_pairs.len()..][block_pairs.clone()];
        weights.clear();
        weights.extend(blocks.block_pairs[block_pairs.clone()].iter().zip(due).map(
            |(block_pair, due)| {
                total += (due.max(0.0) * block_pair.edges + SLACK * block_pair.share)
                    * supplies[first_local + block_pair.old].share;
                total
            },
        ));
        if total == 0.0 {
            return;
        }
        let home = people.positions_of(replica * blocks.count + block);
        for _ in 0..count {
            let point = (random.unit() * total).min(total.next_down());
            let block_pair = block_pairs.start + weights.partition_point(|&sum| sum <= point);
            let local = first_local + blocks.block_pairs[block_pair].old;
            let (positions, length) = (people.positions_of(local), supplies[local].open as usize);
            let point = if tables.locality == 1.0 {
                random.below(length)
            } else {
                let beside = circles.length(
                    positions.clone(),
                    (position - home.start) * positions.len() / home.len(),
                );
                let word = random.word();
                let way = libm::pow(unit(word), tables.locality) * length as f64 / 2.0;
                if word % 2 == 0 {
                    beside + way as usize
                } else {
                    beside + length - 1 - way as usize
                }
            };
            let position = circles.find(positions, point % length);
            prefetch(&people.nodes, position);
            candidates.push((position, block_pair));
        }
    }

    /// The first of those that close the most triangles, and have about as many open neighbours as the
    /// node needs `later`.
    #[inline(always)]
    fn best(&self, position: usize, later: usize) -> Option<Candidate> {
        if self.candidates.len() < 2 {
            return self.candidates.first().copied();
        }
        let latest = |position| {
            let neighbours = self.neighbours_of(position);
            &neighbours[neighbours.len().saturating_sub(LATEST)..]
        };
        self.candidates.iter().for_each(|&(other, _)| prefetch(latest(other), 0));
        let mut own = [u32::MAX; LATEST];
        own[..latest(position).len()].copy_from_slice(latest(position));
        let cost = |&(other, _): &Candidate| {
            let (mut shared, mut open) = (0, 0usize);
            for neighbour in latest(other) {
                shared += isize::from(own.iter().fold(false, |any, it| any | (it == neighbour)));
                open += usize::from(self.circles.is_open(*neighbour as usize));
            }
            open.abs_diff(later) as isize - 2 * shared
        };
        self.candidates.iter().copied().min_by_key(cost)
    }

    #[inline(always)]
    fn join(&mut self, seeker: Seeker, (other, block_pair): Candidate) {
        self.set_open(other, false);
        self.people.nodes[other].stubs -= 1;
        let Supply { open, all, share } =
            &mut self.supplies[self.people.nodes[other].local as usize];
        *all -= 1;
        *share = f64::from(*open) / f64::from(*all).max(1.0);
        self.people.due[seeker.replica * self.blocks.block_pairs.len() + block_pair] -= 1.0;
        let [young, old] =
            [(seeker.position, other), (other, seeker.position)].map(|(position, neighbour)| {
                let node = &mut self.people.nodes[position];
                self.neighbours[(node.start + node.neighbours) as usize] = neighbour as u32;
                node.neighbours += 1;
                node.id
            });
        let row = self.decks.deal(
            block_pair,
            self.blocks.block_pairs[block_pair].rows.clone(),
            &mut self.random,
        );
        let PairRow { forth, back, .. } = self.tables.pairs[row];
        self.pairs.push(Pair { young, old, edges: [forth as u32, back as u32], piece: 0 });
    }
}
