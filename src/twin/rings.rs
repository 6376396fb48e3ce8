//! The open nodes of each ward on its ring, each as long as the partners that it wants.

use std::hint::select_unpredictable;
use std::ops::Range;

use crate::base::error::Result;
use crate::base::memory::zeroed;

/// A ward is named by its seats. No ring may be as long as 2^32.
pub struct Rings {
    /// A bit for each seat.
    open: Vec<u64>,
    /// A Fenwick tree of each ward's lengths.
    sums: Vec<u32>,
}

impl Rings {
    pub fn new(seats: usize) -> Result<Self> {
        Ok(Self { open: zeroed(seats / 64 + 1)?, sums: zeroed(seats)? })
    }

    #[inline(always)]
    pub fn is_open(&self, seat: usize) -> bool {
        self.open[seat / 64] >> (seat % 64) & 1 == 1
    }

    /// Opens a seat with this length, or closes one that has it. Returns the change, modulo 2^32.
    #[inline(always)]
    pub fn flip(&mut self, ward: Range<usize>, seat: usize, length: u32) -> u32 {
        let change = if self.is_open(seat) { length.wrapping_neg() } else { length };
        self.open[seat / 64] ^= 1 << (seat % 64);
        let (mut at, sums) = (seat - ward.start, &mut self.sums[ward]);
        while let Some(sum) = sums.get_mut(at) {
            *sum = sum.wrapping_add(change);
            at |= at + 1;
        }
        change
    }

    /// The length of the ward's first `seats`.
    #[inline(always)]
    pub fn length(&self, ward: Range<usize>, mut seats: usize) -> usize {
        let mut length = 0;
        while seats > 0 {
            length += self.sums[ward.start + seats - 1] as usize;
            seats &= seats - 1;
        }
        length
    }

    /// The seat that covers a point of the ward's ring.
    #[inline(always)]
    pub fn find(&self, ward: Range<usize>, point: usize) -> usize {
        let (sums, mut point, mut before) = (&self.sums[ward.clone()], point as u32, 0);
        for bit in (0..=sums.len().ilog2()).rev() {
            let sum = sums.get(before + (1 << bit) - 1).copied().unwrap_or(u32::MAX);
            (before, point) = select_unpredictable(
                sum <= point,
                (before + (1 << bit), point.wrapping_sub(sum)),
                (before, point),
            );
        }
        ward.start + before
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use proptest::prelude::*;

    proptest! {
        #[test]
        fn it_agrees_with_a_list(size in 1..70usize, flips in prop::collection::vec(0..70usize, 1..99)) {
            let (ward, mut rings) = (5..5 + size, Rings::new(80).unwrap());
            let mut lengths = vec![0; size];
            for at in flips.into_iter().map(|at| at % size) {
                rings.flip(ward.clone(), 5 + at, 1 + at as u32 % 3);
                lengths[at] = if lengths[at] == 0 { 1 + at % 3 } else { 0 };
                prop_assert_eq!(rings.is_open(5 + at), lengths[at] > 0);
                prop_assert_eq!(rings.length(ward.clone(), at), lengths[..at].iter().sum::<usize>());
                let seats = (0..size).flat_map(|at| std::iter::repeat_n(5 + at, lengths[at]));
                for (point, seat) in seats.enumerate() {
                    prop_assert_eq!(rings.find(ward.clone(), point), seat);
                }
            }
        }
    }
}
