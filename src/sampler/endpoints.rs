//! Edge copying, one draw at a time. [`crate::affine`] says why it is exact.

use super::{Chosen, Sampler};
use crate::affine::Affine;
use crate::engine::{Id, View};
use crate::error::Result;
use crate::memory::{push, reserved};
use crate::pulse::Pulse;
use crate::random::Stream;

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

    pub fn per_edge(&self) -> usize {
        self.view.ends(&[(); 2]).len()
    }

    #[inline]
    pub fn count(&mut self, edge: [usize; 2]) -> Result<()> {
        self.view.ends(&edge).iter().try_for_each(|&node| push(&mut self.nodes, I::of(node)))
    }
}

pub struct Endpoints<I> {
    law: Affine,
    ends: Ends<I>,
    random: Stream,
    /// The first trials go without: a small network stays in the cache.
    next_burst: usize,
}

impl<I> Endpoints<I> {
    pub fn new(law: Affine, ends: Ends<I>, random: Stream) -> Self {
        Self { law, ends, random, next_burst: 1 << 15 }
    }
}

impl<I: Id> Sampler for Endpoints<I> {
    fn count(&mut self, edge: [usize; 2], _: f64) -> Result<()> {
        self.ends.count(edge)
    }

    fn draw(&mut self, present: usize, avoid: &Chosen, pulse: &mut Pulse) -> Result<usize> {
        let Self { law, ends: Ends { nodes: ends, .. }, random, next_burst } = self;
        let owner = |end: usize| ends[end].index();
        if random.used() >= *next_burst {
            *next_burst = random.used() + BURST;
            law.warm::<BURST>(ends.len(), present, owner, random);
        }
        law.draw(ends.len(), present, owner, avoid, random, pulse)
    }
}
