//! A complete binary tree of sums over a few items.

use crate::base::error::Result;
use crate::base::memory::zeroed;
use crate::index::Mass;

/// The root is at 1, and the leaves fill the second half.
#[derive(Default)]
pub struct SumTree {
    sums: Vec<f64>,
}

impl SumTree {
    pub fn new(weights: impl ExactSizeIterator<Item = f64>) -> Result<Self> {
        let leaves = weights.len().next_power_of_two();
        let mut sums = zeroed(2 * leaves)?;
        sums[leaves..].iter_mut().zip(weights).for_each(|(leaf, weight)| *leaf = weight);
        for at in (1..leaves).rev() {
            sums[at] = sums[2 * at] + sums[2 * at + 1];
        }
        Ok(Self { sums })
    }

    #[cold]
    fn grow(&mut self, items: usize) -> Result<()> {
        let leaves = &self.sums[self.sums.len() / 2..];
        *self = Self::new((0..items).map(|item| leaves.get(item).copied().unwrap_or(0.0)))?;
        Ok(())
    }

    #[inline(always)]
    pub fn set(&mut self, item: usize, mut sum: f64) -> Result<()> {
        if item >= self.sums.len() / 2 {
            self.grow(item + 1)?;
        }
        let mut at = self.sums.len() / 2 + item;
        while at > 0 {
            self.sums[at] = sum;
            sum += self.sums[at ^ 1];
            at /= 2;
        }
        Ok(())
    }

    #[inline(always)]
    pub fn total(&self) -> f64 {
        self.sums.get(1).copied().unwrap_or(0.0)
    }

    /// The item that covers a point below the total. Rounding never leads to an item of weight 0.
    #[inline(always)]
    pub fn find(&self, mut point: f64) -> usize {
        let (leaves, mut at) = (self.sums.len() / 2, 1);
        while at < leaves {
            let (left, right) = (self.sums[2 * at], self.sums[2 * at + 1]);
            let goes_right = (point >= left) & (right > 0.0);
            point -= f64::select(goes_right, left, 0.0);
            at = 2 * at + usize::from(goes_right);
        }
        at - leaves
    }
}
