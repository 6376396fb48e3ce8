//! A triad picks a uniform neighbour, and then a uniform one of that node's other neighbours.
//!
//! Only the common neighbours of a row's ends lead to its target. They are found by going through
//! the shorter list, so a row costs the lesser degree of its ends.

use super::{CLOSED, Move};
use crate::base::edge::{Edge, Id};
use crate::base::error::Result;
use crate::base::interrupt::Interrupt;
use crate::base::memory::{prefetch, push, zeroed};
use crate::base::pairs::Pairs;

/// A node with more neighbours than this share of all nodes gets a bit for each node, which takes
/// no more memory than a few lists.
const DENSE: usize = 128;

#[derive(Clone, Copy, bytemuck::Zeroable)]
struct Node {
    /// Of its neighbours in the pool.
    start: u32,
    len: u32,
    /// The number of its row of bits, from 1, if it has one.
    bits: u32,
}

pub struct Triad {
    nodes: Vec<Node>,
    pool: Vec<u32>,
    pairs: Pairs<i32>,
    rows: Vec<Vec<u64>>,
}

fn ordered([a, b]: [usize; 2]) -> [usize; 2] {
    [a.max(b), a.min(b)]
}

impl Triad {
    pub fn new<I: Id>(edges: &[Edge<I>], n: usize, interrupt: &mut Interrupt) -> Result<Self> {
        let (mut nodes, mut all) = (zeroed::<Node>(n)?, 0);
        for part in edges.as_flattened().chunks(1 << 14) {
            interrupt.check()?;
            part.iter().for_each(|end| nodes[end.index()].start += 1);
        }
        for node in &mut nodes {
            all += std::mem::replace(&mut node.start, all).min(n as u32);
        }
        let pairs = Pairs::new(all as usize / 2 + 1, interrupt)?;
        Ok(Self { nodes, pool: zeroed(all as usize)?, pairs, rows: Vec::new() })
    }

    fn neighbours(&self, node: usize) -> &[u32] {
        let Node { start, len, .. } = self.nodes[node];
        &self.pool[start as usize..][..len as usize]
    }

    fn append(&mut self, node: usize, other: usize) -> Result<()> {
        let (n, own) = (self.nodes.len(), &mut self.nodes[node]);
        self.pool[(own.start + own.len) as usize] = other as u32;
        own.len += 1;
        let mut unmarked = 1;
        if own.bits == 0 && own.len as usize > 16 + n / DENSE {
            push(&mut self.rows, zeroed(n.div_ceil(64))?)?;
            (own.bits, unmarked) = (self.rows.len() as u32, own.len);
        }
        if own.bits > 0 {
            let row = &mut self.rows[own.bits as usize - 1];
            let new = &self.pool[(own.start + own.len - unmarked) as usize..][..unmarked as usize];
            new.iter().for_each(|&it| row[it as usize / 64] |= 1 << (it % 64));
        }
        Ok(())
    }
}

impl Move for Triad {
    fn chances(&mut self, [a, b]: [usize; 2]) -> [f64; 2] {
        let [few, many] = if self.nodes[a].len < self.nodes[b].len { [a, b] } else { [b, a] };
        let others = self.neighbours(few).iter().map(|&it| it as usize).filter(|_| a != b);
        let onward = |middle: usize| 1.0 / f64::from(self.nodes[middle].len.max(2) - 1);
        let sum: f64 = match self.rows.get((self.nodes[many].bits as usize).wrapping_sub(1)) {
            Some(row) => others.map(|it| (row[it / 64] >> (it % 64) & 1) as f64 * onward(it)).sum(),
            None => others.filter(|&it| self.pairs.contains(ordered([it, many]))).map(onward).sum(),
        };
        [a, b].map(|it| {
            if self.nodes[it].len == 0 {
                CLOSED
            } else {
                (sum + 0.0) / f64::from(self.nodes[it].len)
            }
        })
    }

    fn add(&mut self, [a, b]: [usize; 2]) -> Result<()> {
        if a != b && self.pairs.insert(ordered([a, b])) {
            self.append(a, b)?;
            self.append(b, a)?;
        }
        Ok(())
    }

    /// A new node's neighbours are the targets of the rows just before.
    #[inline(always)]
    fn expect<I: Id>(&self, rows: &[Edge<I>]) {
        let [first, .., [source, target]] = *rows else { return };
        prefetch(&self.nodes, source.index());
        prefetch(&self.nodes, target.index());
        let Node { start, len, .. } = self.nodes[first[1].index()];
        prefetch(&self.pool, (start + len) as usize);
        self.pairs.prefetch([source.index(), target.index()]);
        for row in rows[..rows.len() - 1].iter().filter(|row| row[0] == source) {
            self.pairs.prefetch([row[1].index(), target.index()]);
        }
    }
}
