//! What a pass does at the draws.

use super::sums::Logs;

/// It notes each one's total if there is room for that, or weighs them if there are weights. Else
/// each counts once, and the logarithms of their totals are summed.
#[derive(Default)]
pub struct Draws<'a> {
    pub totals: &'a mut [f64],
    pub weights: &'a [f64],
    /// The entries of those two that are done.
    pub at: usize,
    pub logs: Logs,
}

impl<'a> Draws<'a> {
    /// Returns the weight of the next few, which have this total.
    #[inline(always)]
    pub fn meet(&mut self, count: u32, total: f64) -> f64 {
        let own = self.at..self.at + count as usize;
        self.at = own.end;
        if !self.weights.is_empty() {
            return self.weights[own].iter().sum();
        }
        if self.totals.is_empty() {
            self.logs.add(count, total);
        } else {
            self.totals[own].fill(total);
        }
        count.into()
    }

    /// Takes the first so many away, for another thread.
    pub fn split_off(&mut self, count: usize) -> Self {
        let totals = self.totals.split_off_mut(..count).unwrap_or_default();
        Self {
            totals,
            weights: self.weights.split_off(..count).unwrap_or_default(),
            ..Self::default()
        }
    }
}

/// A draw's weight over its total. One that only a move explains may have no total at all.
#[inline(always)]
pub fn share(weight: f64, total: f64) -> f64 {
    if weight == 0.0 { 0.0 } else { weight / total }
}
