//! The tickets of a range of nodes, and its hubs. [`super`] says why a trial is exact.

mod layout;
mod trials;

use std::ops::Range;

use bytemuck::Zeroable;

use crate::base::edge::Id;
use crate::base::error::Result;
use crate::base::memory::{make_room, push, reserved};
use crate::base::random::{Key, Stream};
use crate::base::rounding::nearest;
use crate::base::wide::Wide;
use crate::urn::SumTree;

/// Marks a holding whose other bits are a place among the hubs.
const HUB: u32 = 1 << 31;
/// A node whose mass rises by more tickets than this at once becomes a hub.
const GREATEST_RISE: usize = 32;
/// The trials that are drawn at a time, and at least so many are known in advance.
const BURST: usize = 32;
const AHEAD: usize = 2 * BURST;
/// Fewer slots than this change too often for trials to be drawn in advance.
const LEAST_FETCHED: usize = 1 << 10;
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
    /// The first `len` are in the lottery. The list is at least four longer than the slots.
    tickets: Vec<I>,
    len: usize,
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
    /// In a large pool its next trials, each at its word's position modulo their number.
    trials: Option<Box<[(usize, f64); AHEAD]>>,
    /// A trial's node is fetched this many trials before it.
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

/// Per node, in nearly all runs.
pub fn most_tickets(density: f64) -> f64 {
    1.4 * density + 0.5
}

impl<I: Id> Pool<I> {
    /// It must be laid out before its first trial.
    pub fn new(nodes: Range<usize>, density: f64, key: Key) -> Self {
        Self {
            nodes,
            tickets: Vec::new(),
            len: 0,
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
            trials: None,
            lead: BURST / 2,
            hub_random: key.child(1).stream(),
        }
    }

    /// An empty pool with room for the tickets of so many nodes, since a list that has to move loses
    /// its huge pages.
    pub fn for_up_to(nodes: usize, density: f64, key: Key) -> Result<Self> {
        let tickets = reserved((most_tickets(density) * nodes as f64) as usize)?;
        Ok(Self { tickets, ..Self::new(0..0, density, key) })
    }

    /// What is fetched for one of so many pools must not be evicted before its turn. But a step
    /// often makes a few trials in one pool.
    pub fn among(self, pools: usize) -> Self {
        Self { lead: (self.lead / pools).max(3), ..self }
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

    /// [`Self::set`] for a pool that takes in new nodes, and is laid out before its next trial if due.
    #[inline(always)]
    pub fn refresh(
        &mut self,
        node: usize,
        mass: f64,
        is_new: bool,
        own: &mut Holding,
    ) -> Result<f64> {
        self.nodes.end += usize::from(is_new);
        if self.is_due { Ok(own.replace_mass(mass)) } else { self.set(node, mass, is_new, own) }
    }

    /// Gives a node its new mass, and returns the old one.
    #[inline(always)]
    pub fn set(&mut self, node: usize, mass: f64, is_new: bool, own: &mut Holding) -> Result<f64> {
        let (old, held, needed) = (own.mass, own.tickets as usize, rounded_up(mass / self.size));
        let (tickets, more) = (needed.max(held), needed.saturating_sub(held));
        if needed == 0 || tickets >= HUB as usize || more > 4 || self.len + more > self.slots {
            self.cover(node, mass, is_new, own)?;
            if self.len > self.slots {
                self.count_slots()?;
            }
        } else {
            *own = Holding { mass, tickets: tickets as u32 };
            self.issue_few(node, more);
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
        let allowed = GREATEST_RISE + if is_new { self.len / 64 } else { 0 };
        if needed - held > allowed || needed >= HUB as usize {
            return self.make_hub(node, own);
        }
        own.tickets = needed as u32;
        self.issue(node, needed - held)
    }

    /// Takes a node's mass away, and returns it. `among` nodes may go this way before it is back.
    pub fn leave_out(&mut self, node: usize, among: usize, own: &mut Holding) -> Result<f64> {
        let (mass, held) = (self.set(node, 0.0, false, own)?, own.tickets as usize);
        if own.tickets < HUB && held > GREATEST_RISE.max(self.len / (4 * among)) {
            self.make_hub(node, own)?;
        }
        Ok(mass)
    }

    /// Up to four, for which the list must have room. Writing all four is quicker than a loop of
    /// unforeseeable length.
    #[inline(always)]
    fn issue_few(&mut self, node: usize, count: usize) {
        self.tickets[self.len..][..4].fill(I::of(node));
        self.len += count;
    }

    #[inline(always)]
    fn issue(&mut self, node: usize, count: usize) -> Result<()> {
        self.lengthen(self.len + count)?;
        if count <= 4 {
            self.issue_few(node, count);
        } else {
            self.tickets[self.len..][..count].fill(I::of(node));
            self.len += count;
        }
        Ok(())
    }

    /// Makes room for this many tickets.
    #[inline(always)]
    fn lengthen(&mut self, tickets: usize) -> Result<()> {
        if self.tickets.len() < tickets + 4 {
            let more = tickets + 64 - self.tickets.len();
            make_room(&mut self.tickets, more)?;
            self.tickets.resize(tickets + 64, I::default());
        }
        Ok(())
    }

    #[inline(never)]
    fn count_slots(&mut self) -> Result<()> {
        let (tickets, nodes) = (self.len, self.nodes.len());
        self.slots = tickets + tickets.div_ceil(64);
        if self.slots >= LEAST_FETCHED {
            self.draw_ahead(0);
        } else {
            self.trials = None;
        }
        self.is_due |= tickets as f64 > 64.0 + self.greatest_density * nodes as f64
            || (4 * self.laid_nodes <= nodes && self.laid_nodes < MOST_REFITTED);
        self.lengthen(self.slots)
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
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::base::interrupt::Interrupt;
    use crate::index::checks;
    use crate::sampler::degrees::Record;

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
                        let held = pool.tickets[..pool.len].iter().filter(|id| id.index() == node).count();
                        assert!(held == tickets as usize && held as f64 >= mass / pool.size - 1e-9);
                        assert!(held > 0 || mass == 0.0);
                    }
                }
                assert!((hubs - pool.hub_masses.total()).abs() <= 1e-12 * hubs);
                assert!(pool.slots >= pool.len);
            }
        }
    }
}
