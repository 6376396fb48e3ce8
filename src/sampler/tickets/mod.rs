//! A lottery, which serves any mass in constant time per draw. It is rejection sampling from a
//! proposal list, as in Allendorf, Meyer, Penschuck and Tran (2023).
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
mod newest;
mod pool;
mod row;
mod weights;

use std::sync::Arc;

use super::aged::Aged;
use super::degrees::{Degrees, Record};
use super::recency::Recency;
use super::{Capacity, Method, Sampler};
use crate::base::chosen::Chosen;
use crate::base::edge::Id;
use crate::base::error::Result;
use crate::base::interrupt::Interrupt;
use crate::base::memory::HUGE_PAGE;
use crate::base::random::{Key, Stream};
use crate::base::wide::Wide;
use crate::clock::Clock;
use crate::heap::Heap;
use crate::mass::curve::Curve;
use crate::mass::factors::Factors;
use crate::mass::preference::Preference;
use crate::method::About;
use crate::plan::{Plan, Side};
use pool::{Holding, Pool, most_tickets};
use row::ByRecency;

struct Tickets<I> {
    pool: Pool<I>,
    degrees: Degrees<Holding>,
    random: Stream,
}

pub struct ByTickets;

/// More tickets per node make fewer trials fail. They are worth their memory where edges are many.
/// Cohorts copy their tickets as they merge, and gain nothing from the last few.
fn density(edges_per_node: f64, is_aged: bool) -> f64 {
    edges_per_node.clamp(1.25, if is_aged { 3.0 } else { 6.0 })
}

/// Whether an edge is known to be worth few nodes without any. If not, the nodes in a window can
/// have nearly all the mass, and pass it on too fast for any size of ticket. Cohorts notice that,
/// and hand over to the heap.
fn stays_even(preference: &mut Preference, capacity: Capacity) -> bool {
    let least = preference.extremes(0.0, 0.0).map_or(0.0, |(low, _)| low);
    let mut degrees = (0..=capacity.edges.max(1).ilog2() + 2).map(|bits| (1u64 << bits) as f64);
    !capacity.is_weighted
        && degrees.all(|k| preference.extremes(0.0, k).is_some_and(|it| it.1 < 64.0 * k * least))
}

impl<I: Id> Method<I> for ByTickets {
    fn about(&self) -> About {
        let summary = "a lottery with tickets";
        About { name: "tickets", family: "tickets", summary, features: super::ANY_MASS }
    }

    fn bytes(&self, plan: &Plan, side: &Side) -> f64 {
        let density = density(plan.size.edges_per_node, side.aging.is_some());
        let places = if side.needs_stamps() { Recency::PER_NODE as f64 } else { 1.0 };
        let tickets = (places * most_tickets(density) + f64::from(side.affinity.is_some()))
            * size_of::<I>() as f64;
        let factors = side.aging.as_ref().map_or(0.0, |curve| curve.table_bytes_per_age());
        let stamps = usize::from(side.needs_stamps())
            * (Recency::BYTES_PER_NODE + Recency::PER_NODE * size_of::<Record<Holding>>());
        let own = Degrees::<Holding>::bytes_per_node(plan, side) + stamps as f64;
        // Each group has lists of its own, which grow by copying and end within a huge page.
        let groups = side.affinity.as_ref().map_or(0, |it| it.groups.count * 2 * HUGE_PAGE) as f64;
        plan.size.nodes * (own + tickets + factors) + groups.min(plan.size.nodes * tickets)
    }

    fn spare_bytes(&self, plan: &Plan, side: &Side) -> f64 {
        let may_have_cohorts = side.aging.is_some() || plan.options.window.is_some();
        f64::from(may_have_cohorts) * plan.size.nodes * Aged::<Heap<Wide>>::bytes_per_node(side)
    }

    fn build(
        &self,
        mut side: Side,
        (capacity, clock): (Capacity, &Arc<Clock>),
        key: Key,
        interrupt: &mut Interrupt,
    ) -> Result<Box<dyn Sampler>> {
        let needs_care = capacity.has_window && !stays_even(&mut side.preference, capacity);
        let stamps = Recency::new(&side, capacity, clock)?;
        let aging = side.aging.or(needs_care.then_some(Curve::Power { beta: 0.0 }));
        let density = density(capacity.edges as f64 / capacity.nodes as f64, aging.is_some());
        let aging =
            match (aging.map(|it| Factors::new(it, clock.ages, interrupt)).transpose()?, stamps) {
                (Some(factors), Some(stamps)) => {
                    let degrees = Degrees::new(side.view, side.preference, capacity)?;
                    let row = ByRecency::new(degrees, stamps)?;
                    return cohorts::build::<I>(
                        row,
                        (factors, clock),
                        side.affinity,
                        density,
                        key,
                        interrupt,
                    );
                }
                (aging, _) => aging,
            };
        let degrees = Degrees::new(side.view, side.preference, capacity)?;
        let Some(factors) = aging else {
            if let Some(affinity) = side.affinity {
                return by_group::build::<I>(degrees, affinity, density, key);
            }
            let pool = Pool::<I>::for_up_to(capacity.nodes, density, key.child(1))?;
            return Ok(Box::new(Tickets { pool, degrees, random: key.child(0).stream() }));
        };
        cohorts::build::<I>(degrees, (factors, clock), side.affinity, density, key, interrupt)
    }
}

impl<I: Id> Sampler for Tickets<I> {
    #[inline(always)]
    fn count(&mut self, edge: [usize; 2], weight: f64) -> Result<()> {
        self.degrees.count(edge, weight)
    }

    fn forget(&mut self, edge: [usize; 2]) -> Result<()> {
        self.degrees.forget(edge)
    }

    #[inline(always)]
    fn draw(
        &mut self,
        present: usize,
        avoid: &Chosen,
        _: Option<usize>,
        interrupt: &mut Interrupt,
    ) -> Result<usize> {
        let Self { pool, degrees, random } = self;
        degrees.refresh(
            present,
            interrupt,
            #[inline(always)]
            |node, mass, is_new, own| pool.refresh(node, mass, is_new, own),
        )?;
        loop {
            if pool.is_due {
                pool.lay_out(&mut degrees.records, interrupt)?;
            }
            if pool.is_empty() {
                return Ok(avoid.draw_other(present, random));
            }
            match pool.trial(degrees)? {
                Some(node) if avoid.contains(node) => {
                    // Only redrawing would never end if this node held nearly all of the mass.
                    let mass =
                        pool.leave_out(node, avoid.nodes().len(), &mut degrees.records[node].own)?;
                    degrees.withdraw(mass);
                }
                Some(node) => return Ok(node),
                None => interrupt.poll()?,
            }
        }
    }

    fn foresee(&self, skipped: usize) -> Option<usize> {
        self.pool.foresee(skipped, &self.degrees.records)
    }
}
