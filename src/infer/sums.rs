//! Long sums that keep their precision.

/// A sum with the rounding errors of its additions, so that a large term can leave it again.
#[derive(Clone, Copy, Default, bytemuck::Zeroable)]
pub struct Sum {
    rounded: f64,
    errors: f64,
}

impl Sum {
    #[inline(always)]
    pub fn add(&mut self, term: f64) {
        let sum = self.rounded + term;
        let added = sum - self.rounded;
        self.errors += (self.rounded - (sum - added)) + (term - added);
        self.rounded = sum;
    }

    #[inline(always)]
    pub fn value(self) -> f64 {
        self.rounded + self.errors
    }

    /// What was added after `mark` was a copy of this. The mark moves on.
    #[inline(always)]
    pub fn since(self, mark: &mut Self) -> f64 {
        let Self { rounded, errors } = std::mem::replace(mark, self);
        (self.rounded - rounded) + (self.errors - errors)
    }
}

/// A sum of logarithms of totals. Most totals are near an earlier one, and need only a short series.
#[derive(Default)]
pub struct Logs {
    sum: Sum,
    per_anchor: f64,
    log_of_anchor: f64,
    /// Since the last anchor: the terms, and the sum of their series.
    count: f64,
    series: f64,
}

impl Logs {
    #[inline(always)]
    pub fn add(&mut self, times: f64, total: f64) {
        let mut x = total * self.per_anchor - 1.0;
        if !(-1e-4..1e-4).contains(&x) {
            self.sum.add(self.count * self.log_of_anchor + self.series);
            (self.per_anchor, self.log_of_anchor) = (1.0 / total, libm::log(total));
            (self.count, self.series, x) = (0.0, 0.0, 0.0);
        }
        self.count += times;
        self.series += times * x * (1.0 - x * (0.5 - x * (1.0 / 3.0)));
    }

    pub fn value(&self) -> f64 {
        self.sum.value() + (self.count * self.log_of_anchor + self.series)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_huge_term_leaves_no_trace_and_the_series_agrees_with_log() {
        let (mut sum, mut logs, mut expected) = (Sum::default(), Logs::default(), Sum::default());
        [0.1, 1e30, 0.2, -1e30].into_iter().for_each(|term| sum.add(term));
        assert_eq!(sum.value(), 0.1 + 0.2);
        for total in (1..1_000_000).map(f64::from) {
            logs.add(2.0, total);
            expected.add(2.0 * total.ln());
        }
        assert!((logs.value() - expected.value()).abs() < 1e-8);
    }
}
