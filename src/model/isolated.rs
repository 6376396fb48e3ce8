//! The nodes that have no edge, in a model that links to them before it draws.

use crate::base::edge::{Edge, Id};
use crate::base::error::Result;
use crate::base::interrupt::Interrupt;
use crate::base::memory::{push, zeroed};

/// In the order of their ids. The first `taken` have got an edge since.
#[derive(Default)]
pub struct Isolated {
    nodes: Vec<usize>,
    taken: usize,
}

impl Isolated {
    pub const BYTES_PER_NODE: usize = size_of::<usize>();

    pub fn among<I: Id>(n: usize, edges: &[Edge<I>], interrupt: &mut Interrupt) -> Result<Self> {
        let (mut is_linked, mut found) = (zeroed::<bool>(n)?, Self::default());
        for end in edges.as_flattened() {
            interrupt.poll()?;
            is_linked[end.index()] = true;
        }
        for node in (0..n).filter(|&node| !is_linked[node]) {
            interrupt.poll()?;
            found.add(node)?;
        }
        Ok(found)
    }

    pub fn add(&mut self, node: usize) -> Result<()> {
        if self.taken == self.nodes.len() {
            self.nodes.clear();
            self.taken = 0;
        }
        push(&mut self.nodes, node)
    }

    /// The first few, or all if they are fewer.
    pub fn take(&mut self, most: usize) -> &[usize] {
        let first = self.taken;
        self.taken += most.min(self.nodes.len() - first);
        &self.nodes[first..self.taken]
    }
}
