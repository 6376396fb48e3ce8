//! Draws from an index that holds every node's mass.

use std::marker::PhantomData;
use std::sync::Arc;

use super::aged::Aged;
use super::degrees::Degrees;
use super::groups::index::{Indexes, bytes_per_rank};
use super::recency::Recency;
use super::{Capacity, Method, Sampler};
use crate::base::chosen::Chosen;
use crate::base::edge::Id;
use crate::base::error::Result;
use crate::base::interrupt::Interrupt;
use crate::base::random::{Key, Stream};
use crate::base::wide::Wide;
use crate::clock::Clock;
use crate::index::Index;
use crate::mass::factors::Factors;
use crate::method::About;
use crate::plan::{Plan, Side};

struct Indexed<X> {
    index: Indexes<X>,
    degrees: Degrees,
    random: Stream,
}

/// The method that draws from the index `X`, or under aging from `W`, the same over wide masses.
pub fn on_index<I: Id, X: Index<f64>, W: Index<Wide>>() -> &'static dyn Method<I> {
    &OnIndex::<X, W>(PhantomData)
}

struct OnIndex<X, W>(PhantomData<fn() -> (X, W)>);

impl<I: Id, X: Index<f64>, W: Index<Wide>> Method<I> for OnIndex<X, W> {
    fn about(&self) -> About {
        let summary = "an index of every node's mass";
        About { name: X::NAME, family: X::NAME, summary, features: super::ANY_MASS }
    }

    fn bytes(&self, plan: &Plan, side: &Side) -> f64 {
        let index = match side.aging {
            None => (X::BYTES_PER_NODE + bytes_per_rank(side)) as f64,
            Some(_) => Aged::<W>::bytes_per_node(side),
        };
        let stamps = f64::from(side.needs_stamps()) * Recency::BYTES_PER_NODE as f64;
        plan.size.nodes * (index + stamps + Degrees::<()>::bytes_per_node(plan, side))
    }

    fn build(
        &self,
        side: Side,
        (capacity, clock): (Capacity, &Arc<Clock>),
        key: Key,
        interrupt: &mut Interrupt,
    ) -> Result<Box<dyn Sampler>> {
        let (n, random, own) = (capacity.nodes, key.child(0).stream(), key.child(1).stream());
        let stamps = Recency::new(&side, capacity, clock)?;
        let degrees = Degrees::new(side.view, side.preference, capacity)?;
        Ok(match side.aging {
            None => Box::new(Indexed {
                index: Indexes::<X>::new(n, side.affinity, own)?,
                degrees,
                random,
            }),
            Some(curve) => {
                let factors = Factors::new(curve, clock.ages, interrupt)?;
                let index = Indexes::<W>::new(n, side.affinity, own)?;
                Box::new(Aged::new(index, degrees, (factors, stamps), clock, random, interrupt)?)
            }
        })
    }
}

impl<X: Index<f64>> Sampler for Indexed<X> {
    fn count(&mut self, edge: [usize; 2], weight: f64) -> Result<()> {
        self.degrees.count(edge, weight)
    }

    fn forget(&mut self, edge: [usize; 2]) -> Result<()> {
        self.degrees.forget(edge)
    }

    fn draw(
        &mut self,
        present: usize,
        avoid: &Chosen,
        partner: Option<usize>,
        interrupt: &mut Interrupt,
    ) -> Result<usize> {
        let Self { index, degrees, random } = self;
        degrees.refresh(present, interrupt, |node, mass, new, _| {
            if new { index.insert(mass).map(|()| 0.0) } else { index.update(node, mass) }
        })?;
        while let Some((node, _)) = index.sample(partner, |nodes| degrees.prefetch(nodes))? {
            if !avoid.contains(node) {
                return Ok(node);
            }
            // Only redrawing would never end if this node held nearly all of the mass.
            degrees.withdraw(index.update(node, 0.0)?);
        }
        Ok(avoid.draw_other(present, random))
    }
}
