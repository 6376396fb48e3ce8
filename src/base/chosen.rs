//! The targets that one step has chosen so far.

use rustc_hash::FxHashSet;

use crate::base::error::Result;
use crate::base::memory::{exhausted, push};
use crate::base::random::Stream;

/// Up to this many nodes, a scan beats a hash set.
const SCANNED: usize = 24;

#[derive(Default)]
pub struct Chosen {
    nodes: Vec<usize>,
    /// Those past the first `SCANNED`.
    later: FxHashSet<usize>,
}

impl Chosen {
    pub fn nodes(&self) -> &[usize] {
        &self.nodes
    }

    #[inline]
    pub fn clear(&mut self) {
        if self.nodes.len() > SCANNED {
            self.later.clear();
            // Clearing takes time in proportion to the capacity, which one large step must not set.
            self.later.shrink_to(4 * self.nodes.len());
        }
        self.nodes.clear();
    }

    #[inline(always)]
    pub fn push(&mut self, node: usize) -> Result<()> {
        if self.nodes.len() >= SCANNED {
            self.later.try_reserve(1).map_err(|_| exhausted::<usize>(2 * self.nodes.len()))?;
            self.later.insert(node);
        }
        push(&mut self.nodes, node)
    }

    #[inline]
    pub fn contains(&self, node: usize) -> bool {
        self.nodes.iter().take(SCANNED).any(|&chosen| chosen == node)
            || (self.nodes.len() > SCANNED && self.later.contains(&node))
    }

    /// A uniform draw among the other nodes below `present`, of which there must be one.
    pub fn draw_other(&self, present: usize, random: &mut Stream) -> usize {
        loop {
            let node = random.below(present);
            if !self.contains(node) {
                return node;
            }
        }
    }
}
