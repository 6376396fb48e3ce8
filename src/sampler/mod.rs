//! Who is drawn, one draw at a time.

mod aged;
mod degrees;
pub mod endpoints;
pub mod groups;
mod indexed;
pub mod recent;
pub mod tickets;

use crate::base::chosen::Chosen;
use crate::base::edge::Id;
use crate::base::error::Result;
use crate::base::interrupt::Interrupt;
use crate::base::random::Key;
use crate::plan::{Plan, Side};
pub use indexed::on_index;

pub trait Sampler: Send {
    /// Counts an edge toward the degrees of its ends.
    fn count(&mut self, edge: [usize; 2], weight: f64) -> Result<()>;

    /// Draws one of the nodes below `present` and outside `avoid`: in proportion to mass, or
    /// uniformly if none of them has any. Masses are evaluated no sooner than here.
    /// With groups, each mass is multiplied by the affinity with `partner`, the edge's other end.
    ///
    /// Once avoided, a node stays out until an edge is counted toward its degree.
    fn draw(
        &mut self,
        present: usize,
        avoid: &Chosen,
        partner: Option<usize>,
        interrupt: &mut Interrupt,
    ) -> Result<usize>;

    /// The node that the draw after `skipped` more, a few at most, will probably give. It serves to
    /// warm the cache, and affects no result.
    fn foresee(&self, _skipped: usize) -> Option<usize> {
        None
    }
}

/// What a sampler says of itself, so that it can be chosen.
pub trait Method<I: Id>: Sync {
    /// What `Network.method` shows.
    fn name(&self) -> &'static str;

    /// What `Model.explain` says of it.
    fn summary(&self) -> &'static str;

    /// Whether it draws this side exactly, and quickly.
    fn serves(&self, plan: &Plan, side: &Side) -> bool;

    /// Its memory, apart from the side's per-node values.
    fn bytes(&self, plan: &Plan, side: &Side) -> f64;

    fn build(
        &self,
        side: Side,
        capacity: Capacity,
        key: Key,
        interrupt: &mut Interrupt,
    ) -> Result<Box<dyn Sampler>>;
}

/// The most that a sampler will have to hold.
#[derive(Clone, Copy)]
pub struct Capacity {
    pub nodes: usize,
    pub edges: usize,
    /// If all steps add a node with the same number of edges; else 0.
    pub edges_per_step: usize,
    pub is_weighted: bool,
}
