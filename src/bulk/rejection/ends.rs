//! The list of edge ends, and the part of it that each step sees.

use std::ops::Range;
use std::sync::Arc;

use crate::base::error::Result;
use crate::base::interrupt::Interrupt;
use crate::base::memory::reserved;
use crate::clock::Clock;
use crate::schedule::Arrivals;

/// Where the ends lie in their list. It has those of the initial edges and then of the new ones,
/// but for the first `dropped` edges, which have left the window.
pub struct Ends {
    pub arrivals: Arrivals,
    pub clock: Arc<Clock>,
    pub window: Option<f64>,
    /// With a window in real time, for each new node the oldest whose step it sees.
    pub oldest: Vec<usize>,
    /// The target, or both ends.
    pub per_edge: usize,
    /// The ids of an end: its node, and its rank if that counts.
    pub width: usize,
    pub initial: usize,
    pub dropped: usize,
    /// The first ends, if the degrees that they give are known and count toward the nodes' parts.
    pub opening: usize,
}

impl Ends {
    #[inline(always)]
    pub fn stride(&self) -> usize {
        self.per_edge * self.width
    }

    /// The first id of a new edge.
    #[inline(always)]
    pub fn start_of(&self, edge: usize) -> usize {
        (self.initial + edge - self.dropped) * self.stride()
    }

    pub fn edge_at(&self, id: usize) -> usize {
        id / self.stride() + self.dropped - self.initial
    }

    /// The ends in the list before a node's step.
    #[inline(always)]
    pub fn before(&self, source: usize) -> usize {
        (self.initial + self.arrivals.first_edge(source) - self.dropped) * self.per_edge
    }

    /// Lists the oldest step in each window, unless that follows from a count.
    pub fn find_windows(&mut self, interrupt: &mut Interrupt) -> Result<()> {
        let Some(width) = self.window.filter(|_| !self.clock.counts_nodes) else { return Ok(()) };
        let (nodes, mut oldest) = (self.arrivals.nodes.clone(), self.arrivals.nodes.start);
        self.oldest = reserved(nodes.len())?;
        for node in nodes {
            interrupt.poll()?;
            let now = self.clock.moment_of_node(node);
            while self.clock.has_left(self.clock.moment_of_node(oldest), now, width) {
                oldest += 1;
            }
            self.oldest.push(oldest);
        }
        Ok(())
    }

    #[inline(always)]
    fn oldest(&self, source: usize, width: f64) -> usize {
        let listed = self.oldest.get(source - self.arrivals.nodes.start);
        listed.copied().unwrap_or_else(|| source.saturating_sub(width as usize))
    }

    /// The first ends before a node's step, which it does not see.
    #[inline(always)]
    pub fn gone(&self, source: usize) -> usize {
        let Some(width) = self.window else { return self.opening };
        match self.oldest(source, width) {
            oldest if oldest > self.arrivals.nodes.start => self.before(oldest),
            _ => {
                let now = self.clock.moment_of_node(source);
                (self.clock.initial_edges_that_left(now, width) - self.dropped) * self.per_edge
            }
        }
    }

    /// So many steps from this one on see about the same.
    fn leap(&self, source: usize) -> usize {
        self.window.map_or(usize::MAX / 2, |width| 1 + (source - self.oldest(source, width)) / 16)
    }

    /// At least the most ends that one of these steps sees, after the `listed` ones.
    pub fn room(&self, Range { start, end }: Range<usize>, listed: usize) -> usize {
        let leap = self.leap(start);
        let seen = |at: usize| {
            self.before(end.min(at + leap) - 1).saturating_sub(self.gone(at).max(listed))
        };
        (start..end).step_by(leap).map(seen).fold(0, usize::max)
    }

    /// About the first of these steps that sees far fewer ends than they began with, as when the
    /// initial edges leave the window, or after a gap in time.
    pub fn slump(&self, steps: Range<usize>) -> Option<usize> {
        let seen = |at: usize| self.before(at).saturating_sub(self.gone(at));
        let (first, leap) = (seen(steps.start), self.leap(steps.start));
        steps.step_by(leap).take_while(|_| first > 256).find(|&at| 2 * seen(at) < first)
    }
}
