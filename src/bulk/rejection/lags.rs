//! Bounds on the age of the node that came some steps before a step, for all steps of a round.

use std::ops::Range;

use crate::clock::Clock;

/// Up to this lag, the gaps between steps give the better bounds.
const SHORT: usize = 1 << 10;

pub struct Lags<'a> {
    clock: &'a Clock,
    steps: Range<usize>,
    /// The least and the greatest time from one step to the next, with a margin for rounding.
    gaps: (f64, f64),
}

impl<'a> Lags<'a> {
    pub fn new(clock: &'a Clock, steps: Range<usize>) -> Self {
        let born = clock.born.get(steps.start.saturating_sub(SHORT)..steps.end).unwrap_or_default();
        let widen = |(low, high): (f64, f64), gap: f64| {
            (if gap < low { gap } else { low }, if gap > high { gap } else { high })
        };
        let (low, high) = born.windows(2).map(|it| it[1] - it[0]).fold((f64::MAX, 0.0), widen);
        Self { clock, steps, gaps: (low * (1.0 - 1e-12), high * (1.0 + 1e-12)) }
    }

    /// No age is below the first or above the second, from the `least` lag to the `most`.
    pub fn ages(&self, least: usize, most: usize) -> (f64, f64) {
        let (Range { start, end }, born) = (self.steps.clone(), &self.clock.born);
        if self.clock.counts_nodes {
            return (least as f64, most as f64);
        }
        let by_gaps = (least.min(SHORT) as f64 * self.gaps.0, most as f64 * self.gaps.1);
        if most <= SHORT && self.gaps.1 < 1.05 * self.gaps.0 {
            return by_gaps;
        }
        let (mut youngest, mut oldest, piece) = (f64::MAX, 0f64, least.max(SHORT) / 24);
        for first in (start.max(least)..end).step_by(piece) {
            let last = end.min(first + piece) - 1;
            youngest = youngest.min(born[first] - born[last - least]);
            oldest = oldest.max(born[last] - born[first.saturating_sub(most)]);
        }
        if most <= SHORT {
            oldest = oldest.min(by_gaps.1);
        }
        (youngest.max(by_gaps.0), oldest)
    }
}
