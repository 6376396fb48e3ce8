//! The engines that work on many edges at once.
//!
//! They serve the runs in which the schedule says in advance what every step does, or nearly so.
//! Memory addresses are then known long before they are read.

pub mod classes;
pub mod copy;
pub mod groups;
mod repeats;
pub mod window;

use crate::base::edge::{Edge, Id, View};
use crate::base::error::Result;
use crate::base::interrupt::Interrupt;
use crate::base::memory::zeroed;
use crate::engine::Engine;
use crate::plan::Plan;
use crate::schedule::Schedule;

/// What an engine says of itself, so that it can be chosen.
pub trait Method<I: Id>: Sync {
    /// What `Network.method` shows.
    fn name(&self) -> &'static str;

    /// What `Model.explain` says of it.
    fn summary(&self) -> &'static str;

    /// Whether it draws all sides exactly, and quickly.
    fn serves(&self, plan: &Plan) -> bool;

    /// Its memory, apart from the sides' per-node values.
    fn bytes(&self, plan: &Plan) -> f64;

    fn start(
        &self,
        plan: Plan,
        schedule: Schedule,
        initial: &[Edge<I>],
        interrupt: &mut Interrupt,
    ) -> Result<Box<dyn Engine<I>>>;
}

fn initial_degrees<I: Id>(
    edges: &[Edge<I>],
    nodes: usize,
    view: View,
    interrupt: &mut Interrupt,
) -> Result<Vec<usize>> {
    let mut degrees = zeroed(nodes)?;
    for edge in edges {
        interrupt.poll()?;
        for end in view.ends(edge) {
            degrees[end.index()] += 1;
        }
    }
    Ok(degrees)
}
