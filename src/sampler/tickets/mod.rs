//! A lottery, which serves any mass in constant time per draw.
//!
//! Each node holds enough tickets of one size to cover its mass, and all tickets lie in one list. A
//! trial draws a ticket uniformly, and accepts its node with probability mass over the size of all
//! the node's tickets. So each trial gives a node in proportion to its mass. A rise in mass appends
//! tickets, and after a fall the spare ones go as they are drawn. The few nodes that would need very
//! many are *hubs*, and stand in a sum tree instead.
//!
//! A trial reads two places in memory, and both are known several trials ahead.

mod by_group;
mod cohorts;
mod pool;

use super::degrees::Degrees;
use super::{Capacity, Method, Sampler};
use crate::base::chosen::Chosen;
use crate::base::edge::Id;
use crate::base::error::Result;
use crate::base::interrupt::Interrupt;
use crate::base::random::{Key, Stream};
use crate::plan::{Plan, Side};
use pool::{Holding, Pool};

struct Tickets<I> {
    pool: Pool<I>,
    degrees: Degrees<Holding>,
    random: Stream,
}

pub struct ByTickets;

/// More tickets per node make fewer trials fail. They are worth their memory where edges are many.
fn density(edges_per_node: f64) -> f64 {
    edges_per_node.clamp(1.25, 6.0)
}

impl<I: Id> Method<I> for ByTickets {
    fn name(&self) -> &'static str {
        "tickets"
    }

    fn summary(&self) -> &'static str {
        "a lottery with tickets"
    }

    fn serves(&self, _: &Plan, _: &Side) -> bool {
        true
    }

    fn bytes(&self, plan: &Plan, side: &Side) -> f64 {
        let tickets =
            (1.4 * density(plan.size.edges_per_node) + 0.5 + f64::from(side.affinity.is_some()))
                * size_of::<I>() as f64;
        let factors = side.aging.as_ref().map_or(0.0, |curve| curve.table_bytes_per_age());
        plan.size.nodes * (Degrees::<Holding>::bytes_per_node(plan, side) + tickets + factors)
    }

    fn build(
        &self,
        side: Side,
        capacity: Capacity,
        key: Key,
        interrupt: &mut Interrupt,
    ) -> Result<Box<dyn Sampler>> {
        let degrees = Degrees::new(side.view, side.preference, capacity)?;
        let density = density(capacity.edges as f64 / capacity.nodes as f64);
        let Some(curve) = side.aging else {
            if let Some(affinity) = side.affinity {
                return Ok(by_group::build::<I>(degrees, affinity, density, key));
            }
            let (pool, random) =
                (Pool::<I>::new(0..0, density, key.child(1)), key.child(0).stream());
            return Ok(Box::new(Tickets { pool, degrees, random }));
        };
        cohorts::build::<I>(degrees, curve, side.affinity, density, key, interrupt)
    }
}

impl<I: Id> Sampler for Tickets<I> {
    fn count(&mut self, edge: [usize; 2], weight: f64) -> Result<()> {
        self.degrees.count(edge, weight)
    }

    fn draw(
        &mut self,
        present: usize,
        avoid: &Chosen,
        _: Option<usize>,
        interrupt: &mut Interrupt,
    ) -> Result<usize> {
        let Self { pool, degrees, random } = self;
        pool.nodes.end = present;
        degrees.refresh(
            present,
            interrupt,
            #[inline(always)]
            |node, mass, is_new, own| match pool.is_due {
                true => Ok(own.replace_mass(mass)),
                false => pool.set(node, mass, is_new, own),
            },
        )?;
        loop {
            if pool.is_due {
                pool.lay_out(&mut degrees.records, interrupt)?;
            }
            match pool.trial(degrees)? {
                Some(node) if avoid.contains(node) => {
                    // Only redrawing would never end if this node held nearly all of the mass.
                    let mass =
                        pool.leave_out(node, avoid.nodes().len(), &mut degrees.records[node].own)?;
                    degrees.withdraw(mass);
                }
                Some(node) => return Ok(node),
                None if pool.span() == 0.0 => return Ok(avoid.draw_other(present, random)),
                None => interrupt.poll()?,
            }
        }
    }

    fn foresee(&self, skipped: usize) -> Option<usize> {
        self.pool.foresee(skipped, &self.degrees.records)
    }
}
