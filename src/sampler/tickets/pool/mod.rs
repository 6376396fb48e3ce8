//! The tickets of a range of nodes, and its hubs. [`super`] says why a trial is exact.

mod layout;

use std::ops::Range;

use bytemuck::Zeroable;

use crate::base::edge::Id;
use crate::base::error::Result;
use crate::base::memory::{make_room, prefetch, push};
use crate::base::random::{Key, Stream, below, unit};
use crate::base::rounding::nearest;
use crate::base::wide::Wide;
use crate::index::Mass;
use crate::sampler::degrees::{Degrees, Record};
use crate::urn::SumTree;

/// Marks a holding whose other bits are a place among the hubs.
const HUB: u32 = 1 << 31;
/// A node whose mass rises by more tickets than this at once becomes a hub.
const GREATEST_RISE: usize = 32;
/// The trials that are known in advance.
const AHEAD: usize = 32;
/// Fewer tickets than this stay in the cache, with their nodes.
const LEAST_FETCHED: usize = 1 << 13;
/// Up to this many nodes the size is fitted anew as they multiply. By then their mean mass is known.
const MOST_REFITTED: usize = 1 << 17;

#[derive(Clone, Copy, Zeroable)]
#[repr(C, packed(4))]
pub struct Holding {
    pub mass: f64,
    tickets: u32,
}

impl Holding {
    /// For a node that is in no pool, or in one that is due for a layout. Returns the old mass.
    #[inline(always)]
    pub fn replace_mass(&mut self, mass: f64) -> f64 {
        std::mem::replace(self, Self { mass, tickets: 0 }).mass
    }
}

pub struct Pool<I> {
    pub nodes: Range<usize>,
    tickets: Vec<I>,
    size: f64,
    /// A trial picks one of this many slots, of which the last few are empty. So their number
    /// changes seldom, and the next trials are known in advance.
    slots: usize,
    hubs: Vec<usize>,
    hub_masses: SumTree,
    /// The tickets per node that a layout aims at, and those at which the next one is due.
    density: f64,
    greatest_density: f64,
    laid_nodes: usize,
    /// Failed trials, less two for each that succeeded.
    waste: usize,
    /// Whether the size no longer suits the masses. Each sign of that takes work in proportion to
    /// the nodes to come about, which pays for a new layout.
    pub is_due: bool,
    /// A word of it decides a trial's slot, and whether its node is accepted.
    random: Stream,
    /// In a large pool its next words, each at its position modulo their number.
    words: Vec<u64>,
    /// A trial's node is fetched this many trials before it, and its ticket twice as many.
    lead: usize,
    /// Decides between the hubs and the slots.
    hub_random: Stream,
}

/// A mass in tickets, rounded up. It can fall short by the last bits, and be 0 for a tiny mass.
#[inline(always)]
fn rounded_up(share: f64) -> usize {
    nearest(share * (1.0 - 4.0 * f64::EPSILON) + 0.5)
}

#[inline(always)]
fn tickets_for(mass: f64, size: f64) -> usize {
    rounded_up(mass / size).max(usize::from(mass > 0.0))
}

impl<I: Id> Pool<I> {
    /// It must be laid out before its first trial.
    pub fn new(nodes: Range<usize>, density: f64, key: Key) -> Self {
        Self {
            nodes,
            tickets: Vec::new(),
            size: 1.0,
            slots: 0,
            hubs: Vec::new(),
            hub_masses: SumTree::default(),
            density,
            greatest_density: 0.0,
            laid_nodes: 0,
            waste: 0,
            is_due: true,
            random: key.child(0).stream(),
            words: Vec::new(),
            lead: AHEAD / 2 - 1,
            hub_random: key.child(1).stream(),
        }
    }

    /// What is fetched for one of so many pools must not be evicted before its turn.
    pub fn among(self, pools: usize) -> Self {
        Self { lead: (self.lead / pools).max(1), ..self }
    }

    /// A trial draws each node with probability mass over this.
    #[inline(always)]
    pub fn span(&self) -> f64 {
        self.slots as i64 as f64 * self.size + self.hub_masses.total()
    }

    #[inline(always)]
    pub fn is_empty(&self) -> bool {
        self.slots == 0 && self.hub_masses.total() == 0.0
    }

    /// The span, where it could overflow.
    #[inline(always)]
    pub fn wide_span(&self) -> Wide {
        match self.span() {
            f64::INFINITY => {
                Wide::from(self.slots as f64) * self.size.into() + self.hub_masses.total().into()
            }
            span => span.into(),
        }
    }

    /// Gives a node its new mass, and returns the old one.
    #[inline(always)]
    pub fn set(&mut self, node: usize, mass: f64, is_new: bool, own: &mut Holding) -> Result<f64> {
        let (old, held, needed) = (own.mass, own.tickets as usize, rounded_up(mass / self.size));
        let more = needed.saturating_sub(held);
        let is_ordinary = needed > 0 && more <= 4 && held + more < HUB as usize;
        if is_ordinary && self.tickets.len() + more <= self.slots {
            *own = Holding { mass, tickets: (held + more) as u32 };
            self.issue(node, more);
        } else {
            self.cover(node, mass, is_new, own)?;
            if self.tickets.len() > self.slots {
                self.count_slots()?;
            }
        }
        Ok(old)
    }

    #[inline(never)]
    fn cover(&mut self, node: usize, mass: f64, is_new: bool, own: &mut Holding) -> Result<()> {
        let held = own.tickets as usize;
        own.mass = mass;
        if own.tickets >= HUB {
            return self.hub_masses.set(held - HUB as usize, mass);
        }
        let needed = tickets_for(mass, self.size).max(held);
        let allowed = GREATEST_RISE + if is_new { self.tickets.len() / 64 } else { 0 };
        if needed - held > allowed || needed >= HUB as usize {
            return self.make_hub(node, own);
        }
        own.tickets = needed as u32;
        make_room(&mut self.tickets, needed - held + 4)?;
        self.issue(node, needed - held);
        Ok(())
    }

    /// Takes a node's mass away, and returns it. `among` nodes may go this way before it is back.
    pub fn leave_out(&mut self, node: usize, among: usize, own: &mut Holding) -> Result<f64> {
        let (mass, held) = (self.set(node, 0.0, false, own)?, own.tickets as usize);
        if own.tickets < HUB && held > GREATEST_RISE.max(self.tickets.len() / (4 * among)) {
            self.make_hub(node, own)?;
        }
        Ok(mass)
    }

    /// There must be room for four more than `count`.
    #[inline(always)]
    fn issue(&mut self, node: usize, count: usize) {
        let len = self.tickets.len() + count;
        // Writing four and taking some back is quicker than a loop of unforeseeable length.
        self.tickets.extend([I::of(node); 4]);
        if count > 4 {
            self.tickets.resize(len, I::of(node));
        }
        self.tickets.truncate(len);
    }

    #[inline(never)]
    fn count_slots(&mut self) -> Result<()> {
        let (tickets, nodes) = (self.tickets.len(), self.nodes.len());
        self.slots = tickets + tickets.div_ceil(64);
        if self.slots >= LEAST_FETCHED && self.words.is_empty() {
            self.words = (1..=AHEAD).map(|ahead| self.random.peek(ahead)).collect();
            self.words.rotate_right(self.random.used() % AHEAD);
        }
        self.is_due |= tickets as f64 > 64.0 + self.greatest_density * nodes as f64
            || (4 * self.laid_nodes <= nodes && self.laid_nodes < MOST_REFITTED);
        make_room(&mut self.tickets, self.slots - tickets + 4)
    }

    fn has_many_hubs(&self) -> bool {
        self.hubs.len() > 256 + self.nodes.len() / 64
    }

    /// The tickets that it still has are void, and go when they are drawn.
    #[cold]
    fn make_hub(&mut self, node: usize, own: &mut Holding) -> Result<()> {
        own.tickets = HUB | self.hubs.len() as u32;
        self.hub_masses.set(self.hubs.len(), own.mass)?;
        self.is_due |= self.has_many_hubs();
        push(&mut self.hubs, node)
    }

    #[inline(always)]
    pub fn trial(&mut self, degrees: &mut Degrees<Holding>) -> Result<Option<usize>> {
        degrees.prefetch(self.expected().as_slice());
        self.trial_among(&mut degrees.records)
    }

    /// The node of a later trial. Loading it now keeps that trial from waiting for memory.
    #[inline(always)]
    pub fn expected(&self) -> Option<usize> {
        let word = self.words.first_chunk::<AHEAD>()?[(self.random.used() + self.lead) % AHEAD];
        self.tickets.get(below(word, self.slots)).map(|node| node.index())
    }

    #[inline(always)]
    pub fn trial_among(&mut self, records: &mut [Record<Holding>]) -> Result<Option<usize>> {
        if !self.hubs.is_empty() {
            let word = self.hub_random.word();
            if let Some(hub) = self.hub_at(word) {
                self.waste = self.waste.saturating_sub(2);
                return Ok(Some(hub));
            }
        }
        let word = self.next_word();
        let trial = self.trial_of(word);
        let drawn = self.holder_if_accepted(trial, records);
        match drawn {
            Some(_) => self.waste = self.waste.saturating_sub(2),
            None => self.fail(trial.0, records)?,
        }
        Ok(drawn)
    }

    /// `None` if the word falls among the slots.
    #[inline(always)]
    fn hub_at(&self, word: u64) -> Option<usize> {
        let hubs = self.hub_masses.total();
        // The span can overflow where the total mass does not.
        let point = match self.span() {
            f64::INFINITY => {
                (self.slots as f64 * (self.size / 1024.0) + hubs / 1024.0).point(word) * 1024.0
            }
            span => span.point(word),
        };
        (point < hubs).then(|| self.hubs[self.hub_masses.find(point)])
    }

    #[inline(always)]
    fn holder_if_accepted(
        &self,
        (slot, coin): (usize, f64),
        records: &[Record<Holding>],
    ) -> Option<usize> {
        let node = self.tickets.get(slot)?.index();
        let Holding { mass, tickets } = records[node].own;
        ((tickets < HUB) & (coin * f64::from(tickets) < mass / self.size)).then_some(node)
    }

    /// A slot, and a uniform number that decides on its node.
    #[inline(always)]
    fn trial_of(&self, word: u64) -> (usize, f64) {
        let scaled = u128::from(word) * self.slots as u128;
        ((scaled >> 64) as usize, unit(scaled as u64))
    }

    /// Also starts to load the ticket of a later trial.
    #[inline(always)]
    fn next_word(&mut self) -> u64 {
        let Some(words) = self.words.first_chunk_mut::<AHEAD>() else { return self.random.word() };
        let (at, last) = (self.random.used(), self.random.peek(AHEAD + 1));
        self.random.word();
        prefetch(&self.tickets, below(words[(at + 2 * self.lead) % AHEAD], self.slots));
        std::mem::replace(&mut words[at % AHEAD], last)
    }

    /// Drops the ticket in the slot if it is spare.
    #[inline(always)]
    fn fail(&mut self, slot: usize, records: &mut [Record<Holding>]) -> Result<()> {
        self.waste += 1;
        self.is_due |= self.waste > 16 + (self.nodes.end - self.nodes.start);
        let Some(node) = self.tickets.get(slot) else { return Ok(()) };
        let own = &mut records[node.index()].own;
        if own.tickets >= HUB || own.tickets as usize > tickets_for(own.mass, self.size) {
            own.tickets -= u32::from(own.tickets < HUB);
            self.tickets.swap_remove(slot);
            if self.tickets.len() + self.tickets.len().div_ceil(32) < self.slots {
                self.count_slots()?;
            }
        }
        Ok(())
    }

    /// The node that the draw after `skipped` more will probably give.
    pub fn foresee(&self, skipped: usize, records: &[Record<Holding>]) -> Option<usize> {
        let mut words = (self.random.used()..).map_while(|at| self.words.get(at % AHEAD));
        let outcome = |ahead| {
            let hub =
                if self.hubs.is_empty() { None } else { self.hub_at(self.hub_random.peek(ahead)) };
            hub.or_else(|| self.holder_if_accepted(self.trial_of(*words.next()?), records))
        };
        (1..12).filter_map(outcome).nth(skipped)
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::base::interrupt::Interrupt;
    use crate::index::checks;

    proptest::proptest! {
        #[test]
        fn tickets_cover_every_mass(operations in checks::operations(), laid_at in 0..150usize) {
            let mut records = vec![Record::<Holding>::zeroed(); 40];
            let mut pool = Pool::<i32>::new(0..40, 9.0, Key::new(1));
            for (step, (node, mass)) in operations.into_iter().enumerate() {
                pool.set(node, mass, false, &mut records[node].own).unwrap();
                if step == laid_at {
                    pool.lay_out(&mut records, &mut Interrupt::default()).unwrap();
                }
                pool.fail(step % 7, &mut records).unwrap();
                let mut hubs = 0.0;
                for (node, &Record { own: Holding { mass, tickets }, .. }) in records.iter().enumerate() {
                    if tickets >= HUB {
                        assert_eq!(pool.hubs[(tickets - HUB) as usize], node);
                        hubs += mass;
                    } else {
                        let held = pool.tickets.iter().filter(|id| id.index() == node).count();
                        assert!(held == tickets as usize && held as f64 >= mass / pool.size - 1e-9);
                        assert!(held > 0 || mass == 0.0);
                    }
                }
                assert!((hubs - pool.hub_masses.total()).abs() <= 1e-12 * hubs);
                assert!(pool.slots >= pool.tickets.len());
            }
        }
    }
}
