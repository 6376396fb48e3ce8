//! The growing network, as a rule sees it.

use std::collections::VecDeque;

use rustc_hash::FxHashSet;

use super::neighbours::Neighbours;
use crate::base::chosen::Chosen;
use crate::base::edge::{Edge, Id};
use crate::base::error::Result;
use crate::base::interrupt::Interrupt;
use crate::base::memory::exhausted;
use crate::base::random::{Coins, Flips, Stream};
use crate::engine::Chunk;
use crate::plan::{Initial, WeightSource};
use crate::sampler::Sampler;

pub struct Growth<I> {
    nodes: usize,
    /// For targets, then for sources.
    samplers: Vec<Box<dyn Sampler>>,
    reversals: Option<Flips>,
    weights: Option<(WeightSource, std::vec::IntoIter<f64>)>,
    existing: Option<FxHashSet<(I, I)>>,
    neighbours: Option<Neighbours<I>>,
    waiting: VecDeque<(Edge<I>, f64)>,
}

impl<I: Id> Growth<I> {
    pub fn new(
        nodes: usize,
        samplers: Vec<Box<dyn Sampler>>,
        reciprocity: Option<Coins>,
        weights: Option<WeightSource>,
    ) -> Self {
        Self {
            nodes,
            samplers,
            reversals: reciprocity.map(Coins::flips),
            weights: weights.map(|source| (source, Default::default())),
            existing: None,
            neighbours: None,
            waiting: VecDeque::new(),
        }
    }

    pub fn forbid_multi_edges(&mut self, most_edges: usize) -> Result<()> {
        let existing = self.existing.insert(FxHashSet::default());
        existing.try_reserve(most_edges).map_err(|_| exhausted::<Edge<I>>(most_edges))
    }

    pub fn track_neighbours(&mut self, n: usize) -> Result<()> {
        self.neighbours = Some(Neighbours::new(n)?);
        Ok(())
    }

    pub fn load(&mut self, initial: Initial<I>, interrupt: &mut Interrupt) -> Result<()> {
        for (i, &[source, target]) in initial.edges.iter().enumerate() {
            interrupt.poll()?;
            if let Some(existing) = &mut self.existing {
                existing.insert((source, target));
            }
            let weight = initial.weights.map_or(1.0, |weights| weights[i]);
            self.count([source.index(), target.index()], weight)?;
        }
        self.neighbours.as_mut().map_or(Ok(()), |neighbours| neighbours.merge_repeats(interrupt))
    }

    pub fn nodes(&self) -> usize {
        self.nodes
    }

    pub fn add_node(&mut self) -> usize {
        self.nodes += 1;
        self.nodes - 1
    }

    pub fn draw_target(&mut self, avoid: &Chosen, interrupt: &mut Interrupt) -> Result<usize> {
        self.draw(0, avoid, interrupt)
    }

    pub fn draw_source(&mut self, avoid: &Chosen, interrupt: &mut Interrupt) -> Result<usize> {
        self.draw(1, avoid, interrupt)
    }

    fn draw(&mut self, side: usize, avoid: &Chosen, interrupt: &mut Interrupt) -> Result<usize> {
        interrupt.poll()?;
        if self.nodes == 1 { Ok(0) } else { self.samplers[side].draw(self.nodes, avoid, interrupt) }
    }

    /// A uniformly drawn neighbour of `node` outside `avoid`, if there is one.
    pub fn draw_neighbour(
        &self,
        node: Option<usize>,
        avoid: &Chosen,
        random: &mut Stream,
    ) -> Option<usize> {
        self.neighbours.as_ref()?.draw(node?, avoid, random)
    }

    /// Adds an edge, and perhaps its reverse. A forbidden multi-edge adds nothing.
    #[inline(always)]
    pub fn link(&mut self, source: usize, target: usize) -> Result<()> {
        let added = self.add_edge(source, target)?;
        if added && source != target && self.reversals.as_mut().is_some_and(Flips::flip) {
            self.add_edge(target, source)?;
        }
        Ok(())
    }

    #[inline(always)]
    fn add_edge(&mut self, source: usize, target: usize) -> Result<bool> {
        let edge = [I::of(source), I::of(target)];
        if self.existing.as_mut().is_some_and(|existing| !existing.insert(edge.into())) {
            return Ok(false);
        }
        let (weight, len) = (self.next_weight()?, self.waiting.len());
        self.waiting.try_reserve(1).map_err(|_| exhausted::<(Edge<I>, f64)>(2 * len))?;
        self.waiting.push_back((edge, weight));
        self.count([source, target], weight)?;
        Ok(true)
    }

    #[inline(always)]
    fn next_weight(&mut self) -> Result<f64> {
        let Some((source, drawn)) = &mut self.weights else { return Ok(1.0) };
        loop {
            match drawn.next() {
                Some(weight) => return Ok(weight),
                None => *drawn = source()?.into_iter(),
            }
        }
    }

    #[inline(always)]
    fn count(&mut self, edge: [usize; 2], weight: f64) -> Result<()> {
        if let Some(neighbours) = &mut self.neighbours {
            neighbours.join(edge)?;
        }
        self.samplers.iter_mut().try_for_each(|sampler| sampler.count(edge, weight))
    }

    /// The edges that are made but not handed over.
    pub fn waiting(&self) -> usize {
        self.waiting.len()
    }

    pub fn hand_over(&mut self, chunk: Chunk<I>) -> usize {
        let count = self.waiting.len().min(chunk.edges.len()).min(1 << 20);
        for (i, (edge, weight)) in self.waiting.drain(..count).enumerate() {
            chunk.edges[i] = edge;
            if let Some(slot) = chunk.weights.get_mut(i) {
                *slot = weight;
            }
        }
        count
    }
}
