//! Picks a group by its span times its affinity.
//!
//! Spans change at every step, and there is a row of affinities for each partner. So a pick goes by
//! bounds on the spans, which change seldom, and stands with the chance of the span over its bound.

use crate::base::random::Stream;
use crate::base::wide::Wide;
use crate::mass::groups::Affinity;

/// A new bound is this many times its span.
const SLACK: f64 = 1.0 + 1.0 / 32.0;

pub struct Mixer {
    pub affinity: Affinity,
    spans: Vec<Wide>,
    bounds: Vec<Wide>,
    /// Each span over its bound.
    shares: Vec<f64>,
    is_stale: bool,
    /// For each row, the running sums of bound times affinity, as shares of the last.
    sums: Vec<f64>,
    /// By row: whether its sums are up to date.
    is_summed: Vec<bool>,
    random: Stream,
}

impl Mixer {
    pub fn new(affinity: Affinity, random: Stream) -> Self {
        let count = affinity.groups.count;
        Self {
            affinity,
            spans: vec![Wide::ZERO; count],
            bounds: vec![Wide::ZERO; count],
            shares: vec![0.0; count],
            is_stale: false,
            sums: vec![0.0; count * (count + 1)],
            is_summed: vec![false; count + 1],
            random,
        }
    }

    #[inline(always)]
    pub fn set(&mut self, group: usize, span: Wide) {
        if std::mem::replace(&mut self.spans[group], span) != span {
            self.shares[group] = span.ratio(self.bounds[group]);
            self.is_stale |= !(0.25..=1.0).contains(&self.shares[group]);
        }
    }

    /// `None` if all products are 0.
    #[inline(always)]
    pub fn pick(&mut self, partner: Option<usize>) -> Option<usize> {
        let (row, count) = (self.affinity.row(partner), self.spans.len());
        if self.is_stale || !self.is_summed[row] {
            self.sum(row);
        }
        let sums = &self.sums[row * count..][..count];
        loop {
            let point = self.random.unit();
            let group = sums.partition_point(|&sum| sum <= point);
            let (end, start) = (*sums.get(group)?, sums.get(group.wrapping_sub(1)).unwrap_or(&0.0));
            if point - start < self.shares[group] * (end - start) {
                return Some(group);
            }
        }
    }

    #[cold]
    fn sum(&mut self, row: usize) {
        if std::mem::take(&mut self.is_stale) {
            self.bounds = self.spans.iter().map(|&span| span * SLACK.into()).collect();
            self.shares = self.spans.iter().zip(&self.bounds).map(|(a, &b)| a.ratio(b)).collect();
            self.is_summed.fill(false);
        }
        let count = self.spans.len();
        let weights = self.bounds.iter().zip(self.affinity.factors(row));
        let weights = weights.map(|(&bound, &factor)| bound * factor.into());
        let greatest = weights.clone().fold(Wide::ZERO, |a, b| if a > b { a } else { b });
        let (sums, mut total) = (&mut self.sums[row * count..][..count], 0.0);
        for (sum, weight) in sums.iter_mut().zip(weights) {
            total += weight.ratio(greatest);
            *sum = total;
        }
        // The last group with any weight ends at exactly 1, which no point reaches.
        sums.iter_mut().for_each(|sum| *sum /= total.max(1.0));
        self.is_summed[row] = true;
    }
}
