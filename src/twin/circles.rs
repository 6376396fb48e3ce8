//! The open nodes of each local block on its circle, each as long as its free stubs.

use std::hint::select_unpredictable;
use std::ops::Range;

use crate::base::error::Result;
use crate::base::memory::zeroed;

/// A local block is named by its positions. No circle may be as long as 2^32.
pub struct Circles {
    /// A bit for each position.
    open: Vec<u64>,
    /// A Fenwick tree of each local block's lengths.
    sums: Vec<u32>,
}

impl Circles {
    pub fn new(positions: usize) -> Result<Self> {
        Ok(Self { open: zeroed(positions / 64 + 1)?, sums: zeroed(positions)? })
    }

    #[inline(always)]
    pub fn is_open(&self, position: usize) -> bool {
        self.open[position / 64] >> (position % 64) & 1 == 1
    }

    /// Opens a position with this length, or closes one that has it. Returns the change, modulo 2^32.
    #[inline(always)]
    pub fn flip(&mut self, local: Range<usize>, position: usize, length: u32) -> u32 {
        let change = if self.is_open(position) { length.wrapping_neg() } else { length };
        self.open[position / 64] ^= 1 << (position % 64);
        let (mut at, sums) = (position - local.start, &mut self.sums[local]);
        while let Some(sum) = sums.get_mut(at) {
            *sum = sum.wrapping_add(change);
            at |= at + 1;
        }
        change
    }

    /// The length of the local block's first `positions`.
    #[inline(always)]
    pub fn length(&self, local: Range<usize>, mut positions: usize) -> usize {
        let mut length = 0;
        while positions > 0 {
            length += self.sums[local.start + positions - 1] as usize;
            positions &= positions - 1;
        }
        length
    }

    /// The position that covers a point of the local block's circle.
    #[inline(always)]
    pub fn find(&self, local: Range<usize>, point: usize) -> usize {
        let (sums, mut point, mut before) = (&self.sums[local.clone()], point as u32, 0);
        for bit in (0..=sums.len().ilog2()).rev() {
            let sum = sums.get(before + (1 << bit) - 1).copied().unwrap_or(u32::MAX);
            (before, point) = select_unpredictable(
                sum <= point,
                (before + (1 << bit), point.wrapping_sub(sum)),
                (before, point),
            );
        }
        local.start + before
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use proptest::prelude::*;

    proptest! {
        #[test]
        fn it_agrees_with_a_list(size in 1..70usize, flips in prop::collection::vec(0..70usize, 1..99)) {
            let (local, mut circles) = (5..5 + size, Circles::new(80).unwrap());
            let mut lengths = vec![0; size];
            for at in flips.into_iter().map(|at| at % size) {
                circles.flip(local.clone(), 5 + at, 1 + at as u32 % 3);
                lengths[at] = if lengths[at] == 0 { 1 + at % 3 } else { 0 };
                prop_assert_eq!(circles.is_open(5 + at), lengths[at] > 0);
                prop_assert_eq!(circles.length(local.clone(), at), lengths[..at].iter().sum::<usize>());
                let positions = (0..size).flat_map(|at| std::iter::repeat_n(5 + at, lengths[at]));
                for (point, position) in positions.enumerate() {
                    prop_assert_eq!(circles.find(local.clone(), point), position);
                }
            }
        }
    }
}
