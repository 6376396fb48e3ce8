//! The edges that the preferences still see.

use crate::base::edge::{Edge, Id};
use crate::base::error::Result;
use crate::base::memory::push;
use crate::clock::{Clock, Moment};

pub struct Window<I> {
    width: f64,
    /// The time of the step that is under way.
    pub now: Moment,
    /// Each with the `now` of its step. The first few are `gone`.
    edges: Vec<(Edge<I>, Moment)>,
    gone: usize,
}

impl<I: Id> Window<I> {
    /// The list is up to twice as long as the window, and has room for twice that.
    pub const BYTES_PER_EDGE: usize = 4 * size_of::<(Edge<I>, Moment)>();

    pub fn new(width: f64) -> Self {
        Self { width, now: Moment::default(), edges: Vec::new(), gone: 0 }
    }

    #[inline(always)]
    pub fn add(&mut self, edge: [usize; 2]) -> Result<()> {
        push(&mut self.edges, (edge.map(I::of), self.now))
    }

    /// Takes out the oldest edge if its time is over.
    #[inline(always)]
    pub fn next_to_leave(&mut self, clock: &Clock) -> Option<[usize; 2]> {
        let &(edge, made) = self.edges.get(self.gone)?;
        if !clock.has_left(made, self.now, self.width) {
            return None;
        }
        self.gone += 1;
        if 2 * self.gone > self.edges.len() {
            self.edges.drain(..std::mem::take(&mut self.gone));
        }
        Some(edge.map(I::index))
    }
}
