//! The growing network, as a rule sees it.

use std::sync::Arc;

use super::neighbours::Neighbours;
use super::reversals::Reversals;
use super::window::Window;
use crate::base::chosen::Chosen;
use crate::base::edge::{Edge, Id};
use crate::base::error::Result;
use crate::base::interrupt::Interrupt;
use crate::base::memory::push;
use crate::base::pairs::Pairs;
use crate::base::random::Stream;
use crate::clock::Clock;
use crate::engine::Chunk;
use crate::mass::groups::Watch;
use crate::mass::weights::Weights;
use crate::plan::Initial;
use crate::sampler::Sampler;

pub struct Growth<I> {
    nodes: usize,
    targets: Box<dyn Sampler>,
    sources: Option<Box<dyn Sampler>>,
    reversals: Option<Reversals>,
    /// If some affinity is 0.
    pub watch: Option<Watch>,
    weights: Option<Weights>,
    existing: Option<Pairs<I>>,
    allows_repeats: bool,
    is_directed: bool,
    neighbours: Option<Neighbours<I>>,
    window: Option<Window<I>>,
    /// If there is an aging or a window.
    pub clock: Option<Arc<Clock>>,
    /// The steps that have begun.
    steps: usize,
    pub notes_steps: bool,
    /// The edges and any weights and steps that are made, of which the first `handed_over` are gone.
    made: (Vec<Edge<I>>, Vec<f64>, Vec<i64>),
    handed_over: usize,
}

/// An end of an edge that is yet to be made.
#[derive(Clone, Copy)]
pub enum End {
    New(usize),
    /// By the draw that follows this many more on its side.
    Drawn {
        skipped: usize,
    },
}

impl<I: Id> Growth<I> {
    pub fn new(
        nodes: usize,
        mut samplers: Vec<Box<dyn Sampler>>,
        is_directed: bool,
        reversals: Option<Reversals>,
        weights: Option<Weights>,
    ) -> Self {
        Self {
            nodes,
            targets: samplers.remove(0),
            sources: samplers.pop(),
            reversals,
            watch: None,
            allows_repeats: true,
            is_directed,
            weights,
            existing: None,
            neighbours: None,
            window: None,
            clock: None,
            steps: 0,
            notes_steps: false,
            made: Default::default(),
            handed_over: 0,
        }
    }

    pub fn track_pairs(
        &mut self,
        allows_repeats: bool,
        most_edges: usize,
        interrupt: &mut Interrupt,
    ) -> Result<()> {
        (self.existing, self.allows_repeats) =
            (Some(Pairs::new(most_edges, interrupt)?), allows_repeats);
        Ok(())
    }

    pub fn track_neighbours(&mut self, n: usize) -> Result<()> {
        self.neighbours = Some(Neighbours::new(n)?);
        Ok(())
    }

    pub fn track_window(&mut self, width: f64) {
        self.window = Some(Window::new(width));
    }

    /// Tells the samplers the time, and lets them forget the edges that have left the window.
    #[inline(always)]
    pub fn begin_step(&mut self, interrupt: &mut Interrupt) -> Result<()> {
        self.steps += 1;
        let Some(clock) = &self.clock else { return Ok(()) };
        let now = clock.now(self.steps - 1, self.nodes);
        self.targets.set_time(now);
        self.sources.iter_mut().for_each(|sources| sources.set_time(now));
        let Some(window) = &mut self.window else { return Ok(()) };
        window.now = clock.moment_of_step(self.steps - 1, self.nodes);
        while let Some(edge) = window.next_to_leave(clock) {
            interrupt.poll()?;
            self.targets.forget(edge)?;
            self.sources.as_mut().map_or(Ok(()), |sources| sources.forget(edge))?;
        }
        Ok(())
    }

    /// The last initial edges of the clock may be followed by some that another engine has made, each
    /// in the step of its source. Those sources start at `first_grown`.
    pub fn load(
        &mut self,
        initial: Initial<I>,
        first_grown: usize,
        interrupt: &mut Interrupt,
    ) -> Result<()> {
        let given = initial.edges.partition_point(|edge| edge[0].index() < first_grown);
        for (i, &[source, target]) in initial.edges.iter().enumerate() {
            interrupt.poll()?;
            let edge = [source.index(), target.index()];
            let is_new = self.is_new(edge);
            if let (Some(window), Some(clock)) = (&mut self.window, &self.clock) {
                window.now = match i < given {
                    true => clock.moment_of_initial_edge(clock.initial.len() - given + i),
                    false => clock.moment_of_node(edge[0]),
                };
            }
            let weight = initial.weights.map_or(1.0, |weights| weights[i]);
            self.count(edge, weight, is_new)?;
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

    /// `source` is the edge's other end, if that is known.
    #[inline(always)]
    pub fn draw_target(
        &mut self,
        source: Option<usize>,
        avoid: &Chosen,
        interrupt: &mut Interrupt,
    ) -> Result<usize> {
        let target = match self.nodes {
            1 => 0,
            _ => self.targets.draw(self.nodes, avoid, source, interrupt)?,
        };
        self.note(source, Some(target));
        Ok(target)
    }

    #[inline(always)]
    pub fn draw_source(
        &mut self,
        target: Option<usize>,
        avoid: &Chosen,
        interrupt: &mut Interrupt,
    ) -> Result<usize> {
        let sources = self.sources.as_mut().expect("a rule that draws sources has a side for them");
        let source = match self.nodes {
            1 => 0,
            _ => sources.draw(self.nodes, avoid, target, interrupt)?,
        };
        self.note(Some(source), target);
        Ok(source)
    }

    /// Shows the watch two ends that were drawn for each other, or forced.
    #[inline(always)]
    pub fn note(&mut self, source: Option<usize>, target: Option<usize>) {
        if let (Some(watch), Some(source), Some(target)) = (&mut self.watch, source, target) {
            watch.see(source, target);
        }
    }

    /// A uniformly drawn neighbour of `node` outside `avoid`, if there is one.
    pub fn draw_neighbour(
        &mut self,
        node: usize,
        avoid: &Chosen,
        random: &mut Stream,
    ) -> Result<Option<usize>> {
        self.neighbours.as_mut().map_or(Ok(None), |neighbours| neighbours.draw(node, avoid, random))
    }

    /// Starts to load the neighbours of the next few targets, if neighbours are kept.
    #[inline(always)]
    pub fn expect_neighbours(&self) {
        if let Some(neighbours) = &self.neighbours {
            neighbours.prefetch([2, 5].map(|skipped| self.targets.foresee(skipped)));
        }
    }

    /// Starts to load the place of a later edge in the set of all edges.
    #[inline(always)]
    pub fn expect_edge(&self, [source, target]: [End; 2]) {
        let node = |end, sampler: Option<&dyn Sampler>| match end {
            End::New(node) => Some(node),
            End::Drawn { skipped } => sampler?.foresee(skipped),
        };
        if let (Some(pairs), Some(source), Some(target)) = (
            &self.existing,
            node(source, self.sources.as_deref()),
            node(target, Some(&*self.targets)),
        ) {
            pairs.prefetch([source, target]);
        }
    }

    /// Adds an edge, and perhaps its reverse. A forbidden multi-edge adds nothing.
    #[inline(always)]
    pub fn link(&mut self, source: usize, target: usize) -> Result<()> {
        let added = self.add_edge(source, target, false)?;
        if let Some(reversals) = &mut self.reversals
            && added
            && source != target
            && reversals.flip(source, target)
        {
            self.add_edge(target, source, true)?;
        }
        Ok(())
    }

    #[inline(always)]
    fn add_edge(&mut self, source: usize, target: usize, is_reverse: bool) -> Result<bool> {
        let is_new = self.is_new([source, target]);
        if !is_new && !self.allows_repeats {
            return Ok(false);
        }
        let weight = self.weights.as_mut().map(Weights::draw).transpose()?;
        weight.map_or(Ok(()), |weight| push(&mut self.made.1, weight))?;
        if self.notes_steps {
            push(&mut self.made.2, self.steps as i64 - 1)?;
        }
        push(&mut self.made.0, [I::of(source), I::of(target)])?;
        self.count([source, target], weight.unwrap_or(1.0), is_new && !is_reverse)?;
        Ok(true)
    }

    /// Adds an edge to the set of all edges. Without that set, every edge counts as new.
    #[inline(always)]
    fn is_new(&mut self, [a, b]: [usize; 2]) -> bool {
        let ordered = || if self.is_directed { [a, b] } else { [a.max(b), a.min(b)] };
        self.existing.as_mut().is_none_or(|existing| existing.insert(ordered()))
    }

    #[inline(always)]
    fn count(&mut self, edge: [usize; 2], weight: f64, may_join: bool) -> Result<()> {
        if let Some(neighbours) = self.neighbours.as_mut().filter(|_| may_join) {
            neighbours.join(edge)?;
        }
        self.window.as_mut().map_or(Ok(()), |window| window.add(edge))?;
        self.targets.count(edge, weight)?;
        self.sources.as_mut().map_or(Ok(()), |sources| sources.count(edge, weight))
    }

    /// The edges that are made but not handed over.
    #[inline(always)]
    pub fn waiting(&self) -> usize {
        self.made.0.len() - self.handed_over
    }

    pub fn hand_over(&mut self, mut chunk: Chunk<I>) -> usize {
        let ((edges, weights, steps), first) = (&mut self.made, self.handed_over);
        let count = chunk.take(&edges[..edges.len().min(first + (1 << 20))], &mut self.handed_over);
        if !weights.is_empty() {
            chunk.weights[..count].copy_from_slice(&weights[first..first + count]);
        }
        if !steps.is_empty() {
            chunk.steps[..count].copy_from_slice(&steps[first..first + count]);
        }
        if 2 * self.handed_over >= edges.len() {
            edges.drain(..self.handed_over);
            weights.drain(..self.handed_over.min(weights.len()));
            steps.drain(..self.handed_over.min(steps.len()));
            self.handed_over = 0;
        }
        count
    }
}
