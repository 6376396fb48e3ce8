//! The set of all edges, for a model without multi-edges. Unlike a library's, it can say where an
//! edge will be looked for, so that the place is in the cache by then.

use crate::base::edge::{Edge, Id};
use crate::base::error::Result;
use crate::base::interrupt::Interrupt;
use crate::base::memory::{prefetch, zeroed};
use crate::base::random::{Key, below};

/// Open addressing. A slot holds the complement of the source, so that zeros mean none.
pub struct Pairs<I> {
    slots: Vec<Edge<I>>,
    key: Key,
}

impl<I: Id> Pairs<I> {
    pub const BYTES_PER_EDGE: usize = 2 * size_of::<Edge<I>>();

    pub fn new(most_edges: usize, interrupt: &mut Interrupt) -> Result<Self> {
        let mut slots = zeroed(2 * most_edges + 1)?;
        // The first few edges would else touch every huge page, with no chance to interrupt that.
        for part in slots.chunks_mut(1 << 17).skip(1) {
            interrupt.check()?;
            part[0] = std::hint::black_box([I::default(); 2]);
        }
        Ok(Self { slots, key: Key::new(0) })
    }

    /// An edge and its reverse have one home.
    #[inline(always)]
    fn home(&self, [a, b]: [usize; 2]) -> usize {
        below(self.key.word(a.max(b).rotate_left(32) ^ a.min(b)), self.slots.len())
    }

    #[inline(always)]
    pub fn prefetch(&self, edge: [usize; 2]) {
        let home = self.home(edge);
        prefetch(&self.slots, home);
        prefetch(&self.slots, home + 2);
    }

    /// Its slot, or else the empty one that it would take.
    #[inline(always)]
    fn find(&self, edge: [usize; 2]) -> (usize, Edge<I>) {
        let (entry, mut at) = ([I::of(!edge[0]), I::of(edge[1])], self.home(edge));
        while self.slots[at][0] != I::default() && self.slots[at] != entry {
            at = if at + 1 == self.slots.len() { 0 } else { at + 1 };
        }
        (at, entry)
    }

    #[inline(always)]
    pub fn contains(&self, edge: [usize; 2]) -> bool {
        self.slots[self.find(edge).0][0] != I::default()
    }

    /// Returns whether the edge is new.
    #[inline(always)]
    pub fn insert(&mut self, edge: [usize; 2]) -> bool {
        let (at, entry) = self.find(edge);
        std::mem::replace(&mut self.slots[at], entry)[0] == I::default()
    }
}
