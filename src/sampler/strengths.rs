//! Each node's sum of weights, from which the oldest weight can leave.
//!
//! Subtracting it would leave the rounding error of a large weight behind, and a strength near 0 in
//! place of 0. So nothing is subtracted. When the *old* weights have all left, the *fresh* ones
//! become the old, and each notes the sum of its node's later ones.

use crate::base::error::Result;
use crate::base::memory::{make_room, push, zeroed};

#[derive(Default)]
pub struct Strengths {
    pub totals: Vec<f64>,
    /// By node, the sums of its old and of its fresh weights. Empty if all weights are 1, or stay.
    parts: Vec<[f64; 2]>,
    fresh: Vec<(usize, f64)>,
    /// From the newest: what is left of its node's old weights when it has gone.
    old: Vec<f64>,
}

impl Strengths {
    /// If weights leave.
    pub const BYTES_PER_NODE: f64 = 16.0;
    pub const BYTES_PER_WEIGHT: f64 = 48.0;

    pub fn new(n: usize, do_weights_leave: bool) -> Result<Self> {
        let parts = zeroed(if do_weights_leave { n } else { 0 })?;
        Ok(Self { totals: zeroed(n)?, parts, ..Self::default() })
    }

    #[inline(always)]
    pub fn is_kept(&self) -> bool {
        !self.totals.is_empty()
    }

    #[inline(always)]
    pub fn add(&mut self, node: usize, weight: f64) -> Result<()> {
        self.totals[node] += weight;
        let Some([_, fresh]) = self.parts.get_mut(node) else { return Ok(()) };
        *fresh += weight;
        push(&mut self.fresh, (node, weight))
    }

    /// The oldest weight leaves. It must be this node's.
    pub fn forget(&mut self, node: usize) -> Result<()> {
        if self.old.is_empty() {
            make_room(&mut self.old, self.fresh.len())?;
            for (node, weight) in self.fresh.drain(..).rev() {
                self.old.push(self.parts[node][0]);
                self.parts[node] = [self.parts[node][0] + weight, 0.0];
            }
        }
        self.totals[node] = match self.old.pop() {
            Some(left) => {
                self.parts[node][0] = left;
                left + self.parts[node][1]
            }
            None => self.totals[node] - 1.0,
        };
        Ok(())
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use proptest::prelude::*;

    proptest! {
        #[test]
        fn a_weight_that_has_left_leaves_no_trace(
            ends in prop::collection::vec((0..4usize, -200.0..200.0), 1..200),
            width in 0..9usize,
        ) {
            let ends = Vec::from_iter(ends.into_iter().map(|(node, log)| (node, f64::exp(log))));
            let mut strengths = Strengths::new(4, true).unwrap();
            for (at, &(node, weight)) in ends.iter().enumerate() {
                strengths.add(node, weight).unwrap();
                if let Some(oldest) = at.checked_sub(width) {
                    strengths.forget(ends[oldest].0).unwrap();
                }
                let seen = &ends[(at + 1).saturating_sub(width)..at + 1];
                for (node, total) in strengths.totals.iter().enumerate() {
                    let sum: f64 = seen.iter().filter(|it| it.0 == node).map(|it| it.1).sum();
                    prop_assert!((total - sum).abs() <= 1e-14 * sum);
                }
            }
        }
    }
}
