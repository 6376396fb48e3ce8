//! A network in the making, and the plan that it starts from.

use std::hash::Hash;

use crate::aging::Curve;
use crate::error::{Result, invalid};
use crate::parallel::Cpu;
use crate::preference::Preference;
use crate::pulse::Pulse;
use crate::random::Key;
use crate::schedule::Schedule;
use crate::{batch, model};

/// The integer type of node ids. It is signed so that a kernel can mark unfinished entries.
pub trait Id: bytemuck::Pod + Default + Ord + Hash + Send + Sync + Into<i64> {
    fn wrap(value: i64) -> Self;

    #[inline(always)]
    fn of(node: usize) -> Self {
        Self::wrap(node as i64)
    }

    #[inline(always)]
    fn index(self) -> usize {
        self.into() as usize
    }
}

impl Id for i32 {
    #[inline(always)]
    fn wrap(value: i64) -> Self {
        value as i32
    }
}

impl Id for i64 {
    #[inline(always)]
    fn wrap(value: i64) -> Self {
        value
    }
}

/// Source and target.
pub type Edge<I> = [I; 2];

/// Makes the new edges of one network, a chunk at a time. How the chunks are cut never affects them.
pub trait Engine<I: Id>: Send {
    /// Does some milliseconds of work and returns how many edges it wrote, which may be none.
    fn advance(&mut self, chunk: Chunk<I>, pulse: &mut Pulse) -> Result<usize>;

    /// The nodes present so far, or `None` when the run is over.
    fn progress(&self) -> Option<usize>;

    /// Skips to the given new edge, where the engine can.
    fn seek(&mut self, _edge: usize) -> Result<()> {
        invalid("this sampler makes each edge from those before it, so it cannot skip any")
    }
}

pub struct Chunk<'a, I> {
    /// All new edges so far, or none if the plan is streamed.
    pub earlier: &'a [Edge<I>],
    pub edges: &'a mut [Edge<I>],
    /// As long as `edges` if the plan has weights, else empty.
    pub weights: &'a mut [f64],
}

/// The degree that a preference sees.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum View {
    In,
    Out,
    Total,
}

impl View {
    /// The ends of an edge at which it counts.
    #[inline]
    pub fn ends<T>(self, edge: &[T; 2]) -> &[T] {
        match self {
            Self::In => &edge[1..],
            Self::Out => &edge[..1],
            Self::Total => edge,
        }
    }
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Method {
    Copy,
    Classes,
    Bands,
    Heap,
    Treap,
}

/// How one end of an edge is drawn.
pub struct Side {
    pub view: View,
    pub method: Method,
    pub preference: Preference,
    pub aging: Option<Curve>,
}

/// Gives the weights of the next few edges.
pub type WeightSource = Box<dyn FnMut() -> Result<Vec<f64>> + Send>;

/// The options under which a step depends on who was drawn, or draws more than nodes.
pub struct Options {
    pub self_loops: bool,
    pub multi_edges: bool,
    pub reciprocity: f64,
    pub triad: f64,
    pub weights: Option<WeightSource>,
}

/// The network that growth starts from. Without weights, each edge weighs 1.
#[derive(Clone, Copy)]
pub struct Initial<'a, I> {
    pub edges: &'a [Edge<I>],
    pub weights: Option<&'a [f64]>,
}

/// A run whose parameters the caller has checked.
pub struct Plan {
    pub schedule: Schedule,
    /// The side that draws targets, then the one that draws sources if there are edge steps.
    pub sides: Vec<Side>,
    /// With options the run goes step by step. Without, it works on batches of edges, and all sides
    /// use `Copy` or all use `Classes`.
    pub options: Option<Options>,
    /// Whether the caller discards each chunk.
    pub streamed: bool,
    pub key: Key,
    pub cpu: Cpu,
}

/// The labels of the independent random sequences of a run.
#[derive(Clone, Copy)]
pub enum Purpose {
    Schedule,
    Targets,
    Sources,
    Reciprocity,
    Triads,
}

impl Purpose {
    pub const SIDES: [Self; 2] = [Self::Targets, Self::Sources];

    pub fn key(self, run: Key) -> Key {
        run.child(self as usize)
    }
}

impl Plan {
    /// The number of new edges; a bound on it if some pairs are forbidden.
    pub fn most_edges(&self, pulse: &mut Pulse) -> Result<usize> {
        let edges = self.schedule.edges();
        let reciprocity = self.options.as_ref().map_or(0.0, |options| options.reciprocity);
        let mut most = edges;
        if reciprocity > 0.0 {
            let coins = model::reciprocity_coins(self.key, reciprocity);
            for word in 0..edges.div_ceil(64) {
                pulse.tick()?;
                most += coins.word(word).count_ones() as usize;
            }
        }
        Ok(most)
    }

    pub fn start<I: Id>(
        mut self,
        initial: Initial<I>,
        pulse: &mut Pulse,
    ) -> Result<Box<dyn Engine<I>>> {
        match (self.options.take(), self.sides[0].method) {
            (Some(options), _) => model::start(self, options, initial, pulse),
            (None, Method::Copy) => batch::copy::start(self, initial.edges, pulse),
            (None, Method::Classes) => batch::classes::start(self, initial.edges, pulse),
            (None, method) => invalid(format!("{method:?} does not work on batches")),
        }
    }
}
