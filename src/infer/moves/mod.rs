//! The chance that a local move picks the target that was taken.
//!
//! A mixture of moves needs no more than that, so no alternative is sampled. A new move is one more
//! [`Move`], and its name in [`chances`].

mod again;
mod triad;

use crate::base::edge::{Edge, Id};
use crate::base::error::{Result, invalid};
use crate::base::interrupt::Interrupt;
use crate::base::memory::reserved;
use again::Again;
use triad::Triad;

/// In place of a chance, where a move is not open to the source.
pub const CLOSED: f64 = -1.0;

trait Move {
    /// The chance that the first node picks the second, and that the second picks the first. Only
    /// an undirected network needs the latter.
    fn chances(&mut self, edge: [usize; 2]) -> [f64; 2];

    /// The later rows see this one.
    fn add(&mut self, edge: [usize; 2]) -> Result<()>;

    /// Starts to load what a row will read, given the few before it and itself.
    fn expect<I: Id>(&self, _rows: &[Edge<I>]) {}
}

/// For each row, the chance that its source picks its target; if undirected, first the other way.
pub fn chances<I: Id>(
    name: &str,
    edges: &[Edge<I>],
    n: usize,
    is_directed: bool,
    interrupt: &mut Interrupt,
) -> Result<Vec<f64>> {
    match name {
        "triad" => along(Triad::new(edges, n, interrupt)?, edges, is_directed, interrupt),
        "repeat" => along(Again::new(n, is_directed, false)?, edges, is_directed, interrupt),
        "reply" => along(Again::new(n, is_directed, true)?, edges, is_directed, interrupt),
        other => invalid(format!("unknown move {other}")),
    }
}

fn along<I: Id>(
    mut own: impl Move,
    edges: &[Edge<I>],
    is_directed: bool,
    interrupt: &mut Interrupt,
) -> Result<Vec<f64>> {
    let mut found = reserved(edges.len() * (2 - usize::from(is_directed)))?;
    for (row, edge) in edges.iter().enumerate() {
        // One row can take as long as a list of neighbours.
        if row % 16 == 0 {
            interrupt.check()?;
        }
        own.expect(edges.get(row + 12..row + 16).unwrap_or_default());
        let [forward, backward] = own.chances(edge.map(I::index));
        found.extend((!is_directed).then_some(backward).into_iter().chain([forward]));
        own.add(edge.map(I::index))?;
    }
    Ok(found)
}
