//! Edge copying, one draw at a time. [`crate::affine`] says why it is exact.

use super::{Capacity, Method, Sampler};
use crate::affine::{Affine, Line};
use crate::base::chosen::Chosen;
use crate::base::edge::{Id, View};
use crate::base::error::Result;
use crate::base::interrupt::Interrupt;
use crate::base::memory::{push, reserved};
use crate::base::random::{Key, Stream};
use crate::plan::{Plan, Side};

const BURST: usize = 64;

/// Each node, once per unit of its degree, in the order in which it got them.
pub struct Ends<I> {
    view: View,
    pub nodes: Vec<I>,
}

impl<I: Id> Ends<I> {
    pub fn new(view: View, most_edges: usize) -> Result<Self> {
        Ok(Self { view, nodes: reserved(most_edges * view.ends(&[(); 2]).len())? })
    }

    pub fn bytes(plan: &Plan, side: &Side) -> f64 {
        plan.size.edges * (side.view.ends(&[(); 2]).len() * size_of::<I>()) as f64
    }

    pub fn per_edge(&self) -> usize {
        self.view.ends(&[(); 2]).len()
    }

    #[inline]
    pub fn count(&mut self, edge: [usize; 2]) -> Result<()> {
        self.view.ends(&edge).iter().try_for_each(|&node| push(&mut self.nodes, I::of(node)))
    }
}

struct Endpoints<I> {
    law: Affine,
    ends: Ends<I>,
    random: Stream,
    /// The first trials go without: a small network stays in the cache.
    next_burst: usize,
}

pub struct ByEndpoints;

impl<I: Id> Method<I> for ByEndpoints {
    fn name(&self) -> &'static str {
        "copy"
    }

    fn summary(&self) -> &'static str {
        "edge copying"
    }

    /// A scale per node is served by rejection, which has no room for a scaled constant term.
    fn serves(&self, plan: &Plan, side: &Side) -> bool {
        let Side { preference, aging, .. } = side;
        let can_reject = |line: Line| {
            preference.scale.range().0 >= 0.0
                && preference.affine().is_some_and(|(_, constant)| constant == 0.0)
                && line.bears_rejection(plan, side)
        };
        aging.is_none()
            && Line::of(plan, side, 0.0)
                .is_some_and(|line| preference.scale.is_shared() || can_reject(line))
    }

    fn bytes(&self, plan: &Plan, side: &Side) -> f64 {
        Affine::bytes(plan, side) + Ends::<I>::bytes(plan, side)
    }

    fn build(
        &self,
        side: Side,
        capacity: Capacity,
        key: Key,
        interrupt: &mut Interrupt,
    ) -> Result<Box<dyn Sampler>> {
        let law = Affine::new(side.preference, &[], 0, capacity.nodes, interrupt)?;
        let ends = Ends::<I>::new(side.view, capacity.edges)?;
        Ok(Box::new(Endpoints { law, ends, random: key.child(0).stream(), next_burst: 1 << 15 }))
    }
}

impl<I: Id> Sampler for Endpoints<I> {
    fn count(&mut self, edge: [usize; 2], _: f64) -> Result<()> {
        self.ends.count(edge)
    }

    fn draw(&mut self, present: usize, avoid: &Chosen, interrupt: &mut Interrupt) -> Result<usize> {
        let Self { law, ends: Ends { nodes: ends, .. }, random, next_burst } = self;
        let owner = |end: usize| ends[end].index();
        if random.used() >= *next_burst {
            *next_burst = random.used() + BURST;
            law.warm::<BURST>(ends.len(), present, owner, random);
        }
        law.draw(ends.len(), present, owner, avoid, random, interrupt)
    }
}
