//! The serial pass that makes the targets of each step distinct.
//!
//! Redrawing a target until it differs from the step's earlier ones is a draw without replacement.

use super::kernel::{Column, Known};
use crate::engine::{Edge, Id};
use crate::error::Result;
use crate::pulse::Pulse;
use crate::sampler::Chosen;
use crate::schedule::Arrivals;

/// Finishes the `doubtful` steps of a round that follows the `known` targets. They are given by
/// their new nodes, in order, perhaps more than once.
pub fn settle<I: Id>(
    arrivals: &Arrivals,
    column: &Column,
    known: Known<I>,
    round: &mut [Edge<I>],
    doubtful: impl Iterator<Item = usize>,
    pulse: &mut Pulse,
) -> Result<()> {
    let target = |round: &[Edge<I>], edge: usize| -> i64 {
        known.get(edge).unwrap_or_else(|| round[edge - known.len][1]).into()
    };
    let (mut chosen, mut last) = (Chosen::default(), None);
    for node in doubtful.filter(|&node| last.replace(node) != Some(node)) {
        let (edges, forced) = (arrivals.edges_of(node), arrivals.is_forced(node));
        chosen.clear();
        for edge in edges.start..edges.end.min(known.len + round.len()) {
            pulse.tick()?;
            let mut pick = match target(round, edge) {
                _ if forced => edge - edges.start,
                copy @ ..0 => round[!copy as usize][1].index(),
                node => node as usize,
            };
            if chosen.contains(pick) {
                let ends = edges.start - column.first_copied;
                let owner = |end| target(round, column.first_copied + end) as usize;
                let random = &mut column.redraws.child(edge).stream();
                pick = column.law.draw(ends, node, owner, &chosen, random, pulse)?;
            }
            chosen.push(pick)?;
            if let Some(row) = edge.checked_sub(known.len) {
                round[row][1] = I::of(pick);
            }
        }
    }
    Ok(())
}
