//! Each node in turn picks its older partners.
//!
//! A node is *open* once it has had its turn, for as long as it wants a younger partner. During a
//! turn, the node's own partners are not open, so no pair comes about twice. Every draw is a direct
//! one, and the walks are counted, so no table can make a turn go on for long.

use super::Tables;
use super::cells::{Cells, Decks};
use super::population::{Arrival, Node, Population};
use super::rings::Rings;
use crate::base::error::Result;
use crate::base::interrupt::Interrupt;
use crate::base::memory::{prefetch, push, reserved, zeroed};
use crate::base::random::{Key, Stream, below, unit};

/// What a link weighs, beside its edges that are due, for each share of its cell's pairs.
const SLACK: f64 = 1.0 / 64.0;
/// A walk's end counts only if more than this is due on its link.
const LEAST_DUE: f64 = 1.0 / 1024.0;
/// A choosy node makes up to so many walks, and picks among up to so many candidates.
const WALKS: usize = 16;
const CANDIDATES: usize = 4;
/// A candidate is scored by this many of its latest partners, and of the node's.
const LATEST: usize = 16;

/// A seat, and the link to its cell.
type Candidate = (usize, usize);

/// The node whose turn it is.
#[derive(Clone, Copy)]
struct Seeker {
    seat: usize,
    district: usize,
    cell: usize,
}

/// Two nodes by their turns, and a row of the table of pairs.
#[derive(Clone, Copy)]
pub struct Pair {
    pub young: u32,
    pub old: u32,
    pub row: u32,
}

/// The partners that a ward's nodes still want.
#[derive(Clone, Copy, bytemuck::Zeroable)]
struct Supply {
    open: u32,
    all: u32,
    /// The one over the other.
    share: f64,
}

struct Pairing<'a> {
    tables: &'a Tables<'a>,
    cells: &'a Cells,
    people: Population,
    /// The lists of partners, as seats.
    partners: Vec<u32>,
    rings: Rings,
    supplies: Vec<Supply>,
    /// The running sums of the weights of a seeker's links.
    weights: Vec<f64>,
    candidates: Vec<Candidate>,
    decks: Decks<'a>,
    pairs: Vec<Pair>,
    random: Stream,
}

/// `report` gets the nodes that have had their turn.
pub fn pair_up(
    tables: &Tables,
    cells: &Cells,
    people: Population,
    arrivals: &[Arrival],
    key: Key,
    mut report: impl FnMut(usize) -> Result<()>,
    interrupt: &mut Interrupt,
) -> Result<Vec<Pair>> {
    let mut pairing = Pairing {
        tables,
        cells,
        partners: zeroed(people.ends)?,
        rings: Rings::new(arrivals.len())?,
        supplies: zeroed(people.wards.len())?,
        weights: Vec::new(),
        candidates: Vec::new(),
        decks: Decks::new(tables.pairs, cells.links.len()),
        pairs: reserved(arrivals.iter().map(|it| it.older as usize).sum())?,
        people,
        random: key.stream(),
    };
    for node in &pairing.people.nodes {
        interrupt.poll()?;
        pairing.supplies[node.ward as usize].all += node.wanted;
    }
    let mut unlucky = Vec::new();
    for (at, &arrival) in arrivals.iter().enumerate() {
        prefetch(&pairing.people.nodes, arrivals.get(at + 8).map_or(0, |it| it.seat as usize));
        if at % (1 << 15) == 0 {
            report(at)?;
        }
        if let older @ 1.. = pairing.turn(arrival, interrupt)? {
            push(&mut unlucky, Arrival { older, ..arrival })?;
        }
    }
    for arrival in unlucky {
        pairing.turn(arrival, interrupt)?;
    }
    Ok(pairing.pairs)
}

impl Pairing<'_> {
    /// Returns how many partners the node did not find.
    fn turn(&mut self, arrival: Arrival, interrupt: &mut Interrupt) -> Result<u32> {
        let (seat, mut missing) = (arrival.seat as usize, arrival.older);
        let (ward, cells) = (self.people.nodes[seat].ward as usize, self.cells.count);
        let seeker = Seeker { seat, district: ward / cells, cell: ward % cells };
        self.set_circle(seat, false, interrupt)?;
        while missing > 0 {
            interrupt.poll()?;
            self.candidates.clear();
            let is_choosy = self.random.unit() < self.tables.closure[seeker.cell];
            if is_choosy {
                self.find_friends_of_friends(seeker);
            }
            if self.candidates.is_empty() {
                self.find_strangers(seeker, if is_choosy { CANDIDATES } else { 1 });
            }
            let Some(best) = self.best(seat, missing as usize - 1) else { break };
            self.join(seeker, best);
            missing -= 1;
        }
        self.set_circle(seat, true, interrupt)?;
        Ok(missing)
    }

    /// Takes a node and its partners out of the open ones, or lets them back.
    #[inline(always)]
    fn set_circle(&mut self, seat: usize, may_open: bool, interrupt: &mut Interrupt) -> Result<()> {
        interrupt.poll()?;
        let node = self.people.nodes[seat];
        self.set_open(seat, may_open);
        for at in node.start as usize..(node.start + node.partners) as usize {
            interrupt.poll()?;
            self.set_open(self.partners[at] as usize, may_open);
        }
        Ok(())
    }

    #[inline(always)]
    fn set_open(&mut self, seat: usize, may_open: bool) {
        let Node { wanted, ward, .. } = self.people.nodes[seat];
        if (may_open && wanted > 0) != self.rings.is_open(seat) {
            let change = self.rings.flip(self.people.seats_of(ward as usize), seat, wanted);
            let Supply { open, all, share } = &mut self.supplies[ward as usize];
            *open = open.wrapping_add(change);
            *share = f64::from(*open) / f64::from(*all);
        }
    }

    #[inline(always)]
    fn partners_of(&self, seat: usize) -> &[u32] {
        let node = &self.people.nodes[seat];
        &self.partners[node.start as usize..][..node.partners as usize]
    }

    #[inline(always)]
    fn find_friends_of_friends(&mut self, Seeker { seat, district, cell, .. }: Seeker) {
        if self.partners_of(seat).is_empty() {
            return;
        }
        // All walks come first, so that their reads of memory overlap.
        let words: [u64; 2 * WALKS] = std::array::from_fn(|_| self.random.word());
        let step = |from: usize, word| {
            let partners = self.partners_of(from);
            partners[below(word, partners.len())] as usize
        };
        let ends: [usize; WALKS] =
            std::array::from_fn(|at| step(step(seat, words[2 * at]), words[2 * at + 1]));
        ends.iter().for_each(|&end| {
            prefetch(&self.people.nodes, if self.rings.is_open(end) { end } else { seat })
        });
        let due = &self.people.due[district * self.cells.links.len()..];
        let candidates =
            ends.into_iter().filter(|&end| self.rings.is_open(end)).filter_map(|end| {
                let link = self
                    .cells
                    .link(cell, self.people.nodes[end].ward as usize % self.cells.count)?;
                (due[link] > LEAST_DUE).then_some((end, link))
            });
        self.candidates.extend(candidates.take(CANDIDATES));
    }

    #[inline(always)]
    fn find_strangers(&mut self, Seeker { seat, district, cell }: Seeker, count: usize) {
        let Self { cells, people, rings, supplies, weights, candidates, random, tables, .. } = self;
        let is_far = random.unit() < tables.spread;
        let first_ward =
            cells.count * if is_far { random.below(people.districts) } else { district };
        let (links, mut total) = (cells.links_of[cell].clone(), 0.0);
        let due = &people.due[district * cells.links.len()..][links.clone()];
        weights.clear();
        weights.extend(cells.links[links.clone()].iter().zip(due).map(|(link, due)| {
            total += (due.max(0.0) * link.edges + SLACK * link.share)
                * supplies[first_ward + link.old].share;
            total
        }));
        if total == 0.0 {
            return;
        }
        let home = people.seats_of(district * cells.count + cell);
        for _ in 0..count {
            let point = (random.unit() * total).min(total.next_down());
            let link = links.start + weights.partition_point(|&sum| sum <= point);
            let ward = first_ward + cells.links[link].old;
            let (seats, length) = (people.seats_of(ward), supplies[ward].open as usize);
            let point = if tables.locality == 1.0 {
                random.below(length)
            } else {
                let beside =
                    rings.length(seats.clone(), (seat - home.start) * seats.len() / home.len());
                let word = random.word();
                let way = libm::pow(unit(word), tables.locality) * length as f64 / 2.0;
                if word % 2 == 0 {
                    beside + way as usize
                } else {
                    beside + length - 1 - way as usize
                }
            };
            let seat = rings.find(seats, point % length);
            prefetch(&people.nodes, seat);
            candidates.push((seat, link));
        }
    }

    /// The first of those that close the most triangles, and have about as many open partners as the
    /// node needs `later`.
    #[inline(always)]
    fn best(&self, seat: usize, later: usize) -> Option<Candidate> {
        if self.candidates.len() < 2 {
            return self.candidates.first().copied();
        }
        let latest = |seat| {
            let partners = self.partners_of(seat);
            &partners[partners.len().saturating_sub(LATEST)..]
        };
        self.candidates.iter().for_each(|&(other, _)| prefetch(latest(other), 0));
        let mut own = [u32::MAX; LATEST];
        own[..latest(seat).len()].copy_from_slice(latest(seat));
        let cost = |&(other, _): &Candidate| {
            let (mut shared, mut open) = (0, 0usize);
            for partner in latest(other) {
                shared += isize::from(own.iter().fold(false, |any, it| any | (it == partner)));
                open += usize::from(self.rings.is_open(*partner as usize));
            }
            open.abs_diff(later) as isize - 2 * shared
        };
        self.candidates.iter().copied().min_by_key(cost)
    }

    #[inline(always)]
    fn join(&mut self, seeker: Seeker, (other, link): Candidate) {
        self.set_open(other, false);
        self.people.nodes[other].wanted -= 1;
        let Supply { open, all, share } =
            &mut self.supplies[self.people.nodes[other].ward as usize];
        *all -= 1;
        *share = f64::from(*open) / f64::from(*all).max(1.0);
        self.people.due[seeker.district * self.cells.links.len() + link] -= 1.0;
        let [young, old] = [(seeker.seat, other), (other, seeker.seat)].map(|(seat, partner)| {
            let node = &mut self.people.nodes[seat];
            self.partners[(node.start + node.partners) as usize] = partner as u32;
            node.partners += 1;
            node.id
        });
        let row = self.decks.deal(link, self.cells.links[link].rows.clone(), &mut self.random);
        self.pairs.push(Pair { young, old, row: row as u32 });
    }
}
