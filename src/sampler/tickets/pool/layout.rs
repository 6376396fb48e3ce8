//! The size of a pool's tickets, and dealing them all anew.

use super::{HUB, Holding, Pool, tickets_for};
use crate::base::edge::Id;
use crate::base::error::Result;
use crate::base::interrupt::Interrupt;
use crate::base::random::Key;
use crate::sampler::degrees::Record;
use crate::urn::SumTree;

/// A node that would hold more tickets than this, and a 64th of all, starts as a hub.
const LEAST_HUB: f64 = 256.0;

impl<I: Id> Pool<I> {
    pub fn lay_out(
        &mut self,
        records: &mut [Record<Holding>],
        interrupt: &mut Interrupt,
    ) -> Result<()> {
        self.lay_out_nodes(|node| node, records, interrupt)
    }

    /// For a pool whose range stands for other nodes.
    pub fn lay_out_nodes(
        &mut self,
        node_at: impl Fn(usize) -> usize,
        records: &mut [Record<Holding>],
        interrupt: &mut Interrupt,
    ) -> Result<()> {
        let (count, nodes) = (self.nodes.len(), self.nodes.clone().map(&node_at));
        let (wanted, mut limit) = (self.density * count as f64, f64::INFINITY);
        let masses = nodes.clone().map(|node| records[node].own.mass);
        let (mut total, mut least, mut greatest) = survey(masses.clone(), limit, interrupt)?;
        // Without the heaviest nodes, others may stand out. After a few rounds they get tickets.
        for _ in 0..3 {
            let bar = total * (LEAST_HUB / wanted).max(1.0 / 64.0);
            if greatest > bar {
                limit = bar;
                (total, least, greatest) = survey(masses.clone(), limit, interrupt)?;
            }
        }
        self.size = if total > 0.0 { fitting_size(total / wanted, least) } else { 1.0 };
        self.len = 0;
        self.hubs.clear();
        self.hub_masses = SumTree::default();
        self.lengthen(wanted as usize)?;
        for node in nodes {
            let own = &mut records[node].own;
            interrupt.poll()?;
            let count = tickets_for(own.mass, self.size);
            if own.mass > limit || count >= HUB as usize {
                self.make_hub(node, own)?;
            } else {
                own.tickets = count as u32;
                self.issue(node, count)?;
            }
        }
        self.count_slots()?;
        self.greatest_density = 1.5 * self.density.max(self.slots as f64 / count as f64);
        (self.laid_nodes, self.waste, self.is_due) = (count, 0, false);
        Ok(())
    }

    /// A pool of the nodes from here to `end`, with tickets of the same size.
    pub fn followed_by(
        &self,
        end: usize,
        key: Key,
        records: &mut [Record<Holding>],
    ) -> Result<Self> {
        let Self { size, greatest_density, lead, .. } = *self;
        let mut next = Self {
            size,
            greatest_density,
            lead,
            ..Self::new(self.nodes.end..self.nodes.end, self.density, key)
        };
        next.take_in(end, records)?;
        Ok(next)
    }

    /// Takes in the pool of the next nodes.
    pub fn merge(&mut self, next: &Self, records: &mut [Record<Holding>]) -> Result<()> {
        self.greatest_density = self.greatest_density.max(next.greatest_density);
        if next.size == self.size && next.hubs.is_empty() {
            self.lengthen(self.len + next.len)?;
            self.tickets[self.len..][..next.len].copy_from_slice(&next.tickets[..next.len]);
            self.len += next.len;
            self.nodes.end = next.nodes.end;
        }
        self.take_in(next.nodes.end, records)
    }

    fn take_in(&mut self, end: usize, records: &mut [Record<Holding>]) -> Result<()> {
        for (Record { own, .. }, node) in
            records[self.nodes.end..end].iter_mut().zip(self.nodes.end..)
        {
            own.tickets = 0;
            self.cover(node, own.mass, true, own)?;
        }
        self.nodes.end = end;
        (self.laid_nodes, self.is_due) = (self.nodes.len(), self.has_many_hubs());
        self.count_slots()
    }
}

/// A size near the given one. The least mass is often that of most nodes, so a size that divides it
/// wastes nothing. Powers of two let neighbouring pools agree.
fn fitting_size(size: f64, least_mass: f64) -> f64 {
    let power_below = |value: f64| f64::from_bits(value.to_bits() >> 52 << 52);
    let parts = power_below(least_mass / size / 0.7);
    (if parts >= 1.0 { least_mass / parts } else { power_below(1.4 * size).min(1e307) })
        .max(size / 2.0)
        .max(5e-324)
}

/// The sum, the least above zero and the greatest of the masses up to `limit`.
fn survey(
    masses: impl Iterator<Item = f64>,
    limit: f64,
    interrupt: &mut Interrupt,
) -> Result<(f64, f64, f64)> {
    let (mut total, mut least, mut greatest) = (0.0, f64::INFINITY, 0.0);
    for mass in masses {
        interrupt.poll()?;
        let mass = if mass <= limit { mass } else { 0.0 };
        total += mass;
        least = if 0.0 < mass && mass < least { mass } else { least };
        greatest = if mass > greatest { mass } else { greatest };
    }
    Ok((total, least, greatest))
}
