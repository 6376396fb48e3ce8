//! The engines that work on many edges at once.
//!
//! They serve the runs in which no step depends on who was drawn: the schedule then says in advance
//! what every step does, and memory addresses are known long before they are read.

pub mod classes;
pub mod copy;

use crate::engine::{Edge, Id, View};
use crate::error::Result;
use crate::memory::zeroed;
use crate::pulse::Pulse;

fn initial_degrees<I: Id>(
    edges: &[Edge<I>],
    nodes: usize,
    view: View,
    pulse: &mut Pulse,
) -> Result<Vec<usize>> {
    let mut degrees = zeroed(nodes)?;
    for edge in edges {
        pulse.tick()?;
        for end in view.ends(edge) {
            degrees[end.index()] += 1;
        }
    }
    Ok(degrees)
}
