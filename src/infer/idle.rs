//! Totals under an aging by idle time.
//!
//! The nodes that were last active at one time age together, like one node that arrived then. So
//! their masses are summed in the *slot* of that time, and the slots take the place of the nodes.

use super::aged::Aged;
use super::by_node::Totals;
use super::history::STAYS;
use super::sums::Sum;
use crate::base::error::Result;
use crate::base::memory::{prefetch, zeroed};

#[derive(Clone, Copy, bytemuck::Zeroable)]
struct Slot {
    mass: Sum,
    /// Those with a mass.
    nodes: isize,
    exposure: f64,
}

#[derive(Clone, Copy, bytemuck::Zeroable)]
struct Node {
    mass: f64,
    slot: usize,
    /// The exposure of its slot at its last change.
    mark: f64,
}

pub struct Idle<'a, 'b> {
    by_slot: &'b mut Aged<'a>,
    /// The slot of each change that is still to come.
    origins: std::slice::Iter<'b, u32>,
    slots: Vec<Slot>,
    nodes: Vec<Node>,
}

impl<'a, 'b> Idle<'a, 'b> {
    pub fn new(by_slot: &'b mut Aged<'a>, origins: &'b [u32], ranks: usize) -> Result<Self> {
        Ok(Self { by_slot, origins: origins.iter(), slots: zeroed(ranks)?, nodes: zeroed(ranks)? })
    }

    /// A mass enters a slot, or leaves it if it is negative. Returns the slot's exposure so far.
    #[inline(always)]
    fn shift(&mut self, at: usize, mass: f64) -> f64 {
        let slot = &mut self.slots[at];
        slot.nodes += isize::from(mass > 0.0) - isize::from(mass < 0.0);
        slot.mass.add(mass);
        if slot.nodes == 0 {
            slot.mass = Sum::default();
        }
        slot.exposure += self.by_slot.change(at, slot.mass.value());
        slot.exposure
    }
}

impl Totals for Idle<'_, '_> {
    #[inline(always)]
    fn draw(&mut self, clock: usize, draws: f64) -> f64 {
        self.by_slot.draw(clock, draws)
    }

    #[inline(always)]
    fn change(&mut self, rank: usize, mass: f64) -> f64 {
        let old = self.nodes[rank];
        let origin = self.origins.next().filter(|&&origin| origin != STAYS);
        let slot = origin.map_or(old.slot, |&origin| origin as usize);
        let exposure = self.shift(old.slot, -old.mass) - old.mark;
        self.nodes[rank] = Node { mass, slot, mark: self.shift(slot, mass) };
        exposure
    }

    #[inline(always)]
    fn prefetch(&self, rank: usize) {
        prefetch(&self.nodes, rank);
    }
}
