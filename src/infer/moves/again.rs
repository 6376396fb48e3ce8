//! A repeat picks the other end of a uniform out-edge, and a reply that of an in-edge.

use rustc_hash::FxHashMap;

use super::{CLOSED, Move};
use crate::base::error::Result;
use crate::base::memory::{exhausted, zeroed};

pub struct Again {
    is_directed: bool,
    is_reply: bool,
    /// The edges that each node picks among, and how many of those lead to each other node.
    edges: Vec<u32>,
    counts: FxHashMap<[u32; 2], u32>,
}

impl Again {
    pub fn new(n: usize, is_directed: bool, is_reply: bool) -> Result<Self> {
        Ok(Self { is_directed, is_reply, edges: zeroed(n)?, counts: FxHashMap::default() })
    }

    fn key(&self, [a, b]: [usize; 2]) -> [u32; 2] {
        (if self.is_directed { [a, b] } else { [a.max(b), a.min(b)] }).map(|node| node as u32)
    }
}

impl Move for Again {
    fn chances(&mut self, edge: [usize; 2]) -> [f64; 2] {
        let count = self.counts.get(&self.key(edge)).map_or(0.0, |&count| count.into());
        edge.map(
            |node| if self.edges[node] == 0 { CLOSED } else { count / f64::from(self.edges[node]) },
        )
    }

    fn add(&mut self, [source, target]: [usize; 2]) -> Result<()> {
        let [own, other] = if self.is_reply { [target, source] } else { [source, target] };
        self.counts.try_reserve(1).map_err(|_| exhausted::<[u32; 6]>(self.counts.len()))?;
        *self.counts.entry(self.key([own, other])).or_default() += 1;
        self.edges[own] += 1;
        self.edges[other] += u32::from(!self.is_directed && own != other);
        Ok(())
    }
}
