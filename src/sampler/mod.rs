//! Who is drawn, one draw at a time.

mod aged;
mod degrees;
pub mod endpoints;
pub mod groups;
mod indexed;
mod recency;
mod strengths;
pub mod tickets;

use std::sync::Arc;

use crate::base::chosen::Chosen;
use crate::base::edge::Id;
use crate::base::error::{Result, invalid};
use crate::base::interrupt::Interrupt;
use crate::base::random::Key;
use crate::clock::Clock;
use crate::method::{About, Feature};
use crate::plan::{Plan, Side};
use crate::schedule::Kind;
pub use indexed::on_index;

/// What the tickets and the indexes serve.
const ANY_MASS: &[Feature] = {
    use Feature::*;
    &[Weights, Groups, Window, Feature::Clock, IdleTime, Aging, JointMass, OwnScale, OwnFitness]
};

pub trait Sampler: Send {
    /// Gives the time of the step that begins. The initial edges are counted before any.
    #[inline(always)]
    fn set_time(&mut self, _now: f64) {}

    /// Counts an edge toward the degrees of its ends.
    fn count(&mut self, edge: [usize; 2], weight: f64) -> Result<()>;

    /// Takes back the oldest edge that it still counts.
    fn forget(&mut self, _edge: [usize; 2]) -> Result<()> {
        invalid("this sampler serves no window")
    }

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

    /// Gives one end of the edges of steps that make one edge each, where no step depends on the
    /// other side. Each sampler gets its own copy of this loop, without calls.
    fn take_steps(
        &mut self,
        kinds: &[Kind],
        (end, mut present): (usize, usize),
        (clock, first_step): (&Clock, usize),
        ends: &mut [usize],
        interrupt: &mut Interrupt,
    ) -> Result<()> {
        let (nobody, new_here) = (&Chosen::default(), [Kind::NewSource, Kind::NewTarget][end]);
        for ((&kind, drawn), step) in kinds.iter().zip(ends).zip(first_step..) {
            interrupt.poll()?;
            self.set_time(clock.now(step, present));
            let own = match present {
                _ if kind == new_here => present,
                1 => 0,
                _ => self.draw(present, nobody, None, interrupt)?,
            };
            // A side looks at the other end only if that is a new node.
            let other = if kind == Kind::Between { own } else { present };
            self.count(if end == 0 { [own, other] } else { [other, own] }, 1.0)?;
            (*drawn, present) = (own, present + usize::from(kind != Kind::Between));
        }
        Ok(())
    }
}

/// What a sampler says of itself, so that it can be chosen.
pub trait Method<I: Id>: Sync {
    /// Its features are those of the masses. The growth rule sees to the others.
    fn about(&self) -> About;

    /// Whether it draws a side that has only those features exactly, and quickly.
    fn serves(&self, _: &Plan, _: &Side) -> bool {
        true
    }

    /// Its memory, apart from the side's per-node values.
    fn bytes(&self, plan: &Plan, side: &Side) -> f64;

    /// What it takes on top of that if it has to hand over to another sampler.
    fn spare_bytes(&self, _: &Plan, _: &Side) -> f64 {
        0.0
    }

    fn build(
        &self,
        side: Side,
        run: (Capacity, &Arc<Clock>),
        key: Key,
        interrupt: &mut Interrupt,
    ) -> Result<Box<dyn Sampler>>;
}

/// The most that a sampler will have to hold.
#[derive(Clone, Copy)]
pub struct Capacity {
    pub nodes: usize,
    pub edges: usize,
    pub is_weighted: bool,
    pub has_window: bool,
}
