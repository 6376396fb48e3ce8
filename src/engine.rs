//! A network in the making.

use crate::base::edge::{Edge, Id};
use crate::base::error::Result;
use crate::base::interrupt::Interrupt;

/// Makes the new edges of one network, a chunk at a time. How the chunks are cut never affects them.
pub trait Engine<I: Id>: Send {
    /// Does some milliseconds of work and returns how many edges it wrote, which may be none.
    fn advance(&mut self, chunk: Chunk<I>, interrupt: &mut Interrupt) -> Result<usize>;

    /// The nodes present so far, or `None` when the run is over.
    fn progress(&self) -> Option<usize>;

    /// Whether an edge has been made against an affinity of 0, since no other node could take it.
    fn has_overruled(&self) -> bool {
        false
    }
}

pub struct Chunk<'a, I> {
    /// All new edges so far, unless the plan is streamed, and then the room for more.
    pub rows: &'a mut [Edge<I>],
    /// The first row of that room.
    pub start: usize,
    /// As long as the room if the plan has weights, else empty.
    pub weights: &'a mut [f64],
    /// Likewise if it notes steps: the new step that makes each edge, from 0.
    pub steps: &'a mut [i64],
}

impl<I: Id> Chunk<'_, I> {
    pub fn earlier(&self) -> &[Edge<I>] {
        &self.rows[..self.start]
    }

    pub fn room(&mut self) -> &mut [Edge<I>] {
        &mut self.rows[self.start..]
    }

    /// Takes as many of the edges after the first `taken` as fit, and counts them.
    pub fn take(&mut self, made: &[Edge<I>], taken: &mut usize) -> usize {
        let count = (made.len() - *taken).min(self.room().len());
        self.room()[..count].copy_from_slice(&made[*taken..][..count]);
        *taken += count;
        count
    }
}

/// The caller's arrays: the whole network, or one chunk of a stream.
pub struct Output<'a, I> {
    pub edges: &'a mut [Edge<I>],
    pub weights: Option<&'a mut [f64]>,
    pub steps: Option<&'a mut [i64]>,
    /// The row of the first new edge, or `None` in a stream.
    pub first_new: Option<usize>,
}

impl<I: Id> Output<'_, I> {
    /// Writes rows from `at` on, until the arrays are full, the run is over or `go_on` says no.
    /// Returns the row reached.
    pub fn fill(
        &mut self,
        engine: &mut dyn Engine<I>,
        mut at: usize,
        go_on: impl Fn() -> bool,
        interrupt: &mut Interrupt,
    ) -> Result<usize> {
        while engine.progress().is_some() {
            let first = self.first_new.unwrap_or(at);
            let weights = self.weights.as_mut().map_or(&mut [][..], |weights| &mut weights[at..]);
            let steps = self.steps.as_mut().map_or(&mut [][..], |steps| &mut steps[at..]);
            at += engine.advance(
                Chunk { rows: &mut self.edges[first..], start: at - first, weights, steps },
                interrupt,
            )?;
            if at == self.edges.len() || !go_on() {
                break;
            }
        }
        Ok(at)
    }
}
