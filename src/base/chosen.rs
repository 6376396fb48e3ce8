//! The targets that one step has chosen so far.

use crate::base::error::Result;
use crate::base::memory::{push, zeroed};
use crate::base::random::Stream;

/// Up to this many nodes, a scan beats a read of memory that may not be in the cache.
const SCANNED: usize = 12;

#[derive(Default)]
pub struct Chosen {
    nodes: Vec<usize>,
    /// A bit for the low byte of each node. It spares most scans.
    filter: [u64; 4],
    /// A bit per node, in use while there are more than `SCANNED`.
    bits: Vec<u64>,
}

impl Chosen {
    pub fn nodes(&self) -> &[usize] {
        &self.nodes
    }

    #[inline]
    pub fn clear(&mut self) {
        if self.nodes.len() > SCANNED {
            self.nodes.iter().for_each(|node| self.bits[node / 64] = 0);
        }
        self.nodes.clear();
        self.filter = [0; 4];
    }

    #[inline(always)]
    pub fn push(&mut self, node: usize) -> Result<()> {
        push(&mut self.nodes, node)?;
        self.filter[node / 64 % 4] |= 1 << (node % 64);
        match self.bits.get_mut(node / 64) {
            _ if self.nodes.len() <= SCANNED => {}
            Some(word) if self.nodes.len() > SCANNED + 1 => *word |= 1 << (node % 64),
            _ => self.mark_all()?,
        }
        Ok(())
    }

    #[inline(never)]
    fn mark_all(&mut self) -> Result<()> {
        let words = self.nodes.iter().fold(0, |words, node| (node / 64 + 1).max(words));
        if words > self.bits.len() {
            self.bits = zeroed(2 * words)?;
        }
        self.nodes.iter().for_each(|node| self.bits[node / 64] |= 1 << (node % 64));
        Ok(())
    }

    #[inline(always)]
    pub fn contains(&self, node: usize) -> bool {
        if self.nodes.len() <= SCANNED {
            return self.filter[node / 64 % 4] >> (node % 64) & 1 == 1
                && self.nodes.iter().fold(false, |any, &chosen| any | (chosen == node));
        }
        self.bits.get(node / 64).is_some_and(|word| word >> (node % 64) & 1 == 1)
    }

    /// A draw among the other nodes by their masses, or a uniform one if they have none.
    pub fn draw_other_by(&self, mut masses: Vec<f64>, random: &mut Stream) -> usize {
        self.nodes.iter().for_each(|&node| masses[node] = 0.0);
        let mut total = 0.0;
        for mass in &mut masses {
            total += *mass;
            *mass = total;
        }
        if total == 0.0 {
            return self.draw_other(masses.len(), random);
        }
        let point = random.unit() * total;
        masses.partition_point(|&sum| sum <= point)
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
