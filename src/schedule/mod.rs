//! What each step of a run sets out to do, which is known before any node is drawn.
//!
//! Edges are numbered from the first new one.

mod arrivals;
mod mixed;
mod sparse;

pub use arrivals::{Arrivals, Counts};
pub use mixed::{Kind, Kinds, Mixed, MixedIndex, StepCoins};
pub use sparse::SparseIndex;

pub enum Schedule {
    /// Price and Barabási–Albert: every step adds a node.
    Arrivals(Arrivals),
    /// Krapivsky and Bollobás: node steps and edge steps.
    Mixed(Mixed),
}

impl Schedule {
    /// The new nodes.
    pub fn nodes(&self) -> std::ops::Range<usize> {
        match self {
            Self::Arrivals(arrivals) => arrivals.nodes.clone(),
            Self::Mixed(mixed) => mixed.nodes.clone(),
        }
    }

    pub fn edges(&self) -> usize {
        match self {
            Self::Arrivals(arrivals) => arrivals.edges(),
            Self::Mixed(mixed) => mixed.steps,
        }
    }
}
