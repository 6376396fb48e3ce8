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

impl From<f64> for Sum {
    #[inline(always)]
    fn from(rounded: f64) -> Self {
        Self { rounded, errors: 0.0 }
    }
}

const MOST_FACTORS: u32 = 16;

/// A sum of logarithms of totals. Some tens of them are multiplied before a logarithm is taken.
pub struct Logs {
    sum: Sum,
    product: f64,
}

impl Default for Logs {
    fn default() -> Self {
        Self { sum: Sum::default(), product: 1.0 }
    }
}

impl Logs {
    /// `times` must be positive.
    #[inline(always)]
    pub fn add(&mut self, times: u32, total: f64) {
        let mut product = self.product * total;
        (1..times.min(MOST_FACTORS)).for_each(|_| product *= total);
        if times <= MOST_FACTORS && (1e-300..1e300).contains(&product) {
            self.product = product;
        } else {
            self.sum.add(log_of(self.product, times, total));
            self.product = 1.0;
        }
    }

    pub fn value(&self) -> f64 {
        self.sum.value() + libm::log(self.product)
    }
}

#[cold]
#[inline(never)]
fn log_of(product: f64, times: u32, total: f64) -> f64 {
    libm::log(product) + f64::from(times) * libm::log(total)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_huge_term_leaves_no_trace_and_the_products_agree_with_log() {
        let (mut sum, mut logs, mut expected) = (Sum::default(), Logs::default(), Sum::default());
        [0.1, 1e30, 0.2, -1e30].into_iter().for_each(|term| sum.add(term));
        assert_eq!(sum.value(), 0.1 + 0.2);
        let extremes = [(1, 1e-310), (3, 1e-200), (2, 1e300), (1000, 7.0)];
        for (times, total) in (1..1_000_000).map(|it| (1 + it % 3, it.into())).chain(extremes) {
            logs.add(times, total);
            expected.add(f64::from(times) * f64::ln(total));
        }
        assert!((logs.value() - expected.value()).abs() < 1e-8);
    }
}
