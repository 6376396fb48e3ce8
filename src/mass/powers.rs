//! A sum of powers of a degree, several times sooner than `pow` gives it.
//!
//! Small whole degrees are looked up. Any other degree is `anchor * (1 + x)`, where the anchor has
//! the degree's first bits and x is below 2^-8. The anchor's power is looked up, and the binomial
//! series gives that of 1 + x, to the last bit or two.

use super::table::{REMEMBERED, Table};
use crate::base::error::Result;
use crate::formula::power;

const ANCHOR_BITS: u32 = 8;
const ANCHORED: std::ops::Range<f64> = 1.0..1e16;
/// For these exponents the series is short enough.
const EXPONENTS: std::ops::RangeInclusive<f64> = -1.0..=8.0;
/// The anchors of one term take up to 110 kB, which no estimate counts.
const MOST_SERIES: usize = 16;

#[derive(Clone)]
pub struct Powers {
    /// Pairs of exponent and coefficient.
    pub terms: Vec<(f64, f64)>,
    sums: Table,
    /// By term, once they are needed.
    series: Vec<Series>,
}

#[derive(Clone)]
struct Series {
    binomials: [f64; 7],
    anchors: Table,
}

impl Series {
    fn new(exponent: f64) -> Self {
        let mut binomial = 1.0;
        let binomials = std::array::from_fn(|i| {
            binomial *= (exponent - i as f64) / (i + 1) as f64;
            binomial
        });
        Self { binomials, anchors: Table::default() }
    }

    #[inline(always)]
    fn power(&mut self, base: f64, exponent: f64) -> Result<f64> {
        if matches!(exponent, 0.0 | 0.5 | 1.0 | 1.5 | 2.0)
            || !(ANCHORED.contains(&base) && EXPONENTS.contains(&exponent))
        {
            return Ok(power(base, exponent));
        }
        const DROPPED: u32 = 52 - ANCHOR_BITS;
        let anchor = f64::from_bits(base.to_bits() >> DROPPED << DROPPED);
        let at = ((base.to_bits() - ANCHORED.start.to_bits()) >> DROPPED) as usize;
        let anchored = match self.anchors.get(at) {
            Some(known) => known,
            None => self.anchors.put(at, &[power(anchor, exponent)])?,
        };
        let (x, [a, b, c, d, e, f, g]) = ((base - anchor) / anchor, self.binomials);
        let square = x * x;
        let rest = (a + b * x) + square * ((c + d * x) + square * ((e + f * x) + square * g));
        Ok(anchored + anchored * x * rest)
    }
}

impl Powers {
    pub fn new(terms: Vec<(f64, f64)>) -> Self {
        Self { terms, sums: Table::default(), series: Vec::new() }
    }

    /// By degree. NaN stands for a sum that is not remembered.
    #[inline(always)]
    pub fn remembered(&self) -> &[f64] {
        self.sums.all()
    }

    /// `whole` is the degree again, if it is a whole number.
    #[inline(always)]
    pub fn at(&mut self, degree: f64, whole: Option<usize>) -> Result<f64> {
        if let Some(sum) = whole.and_then(|degree| self.sums.get(degree)) {
            return Ok(sum);
        }
        if let Some(at) = whole.filter(|&at| at < REMEMBERED) {
            return self.sums.put(at, &[self.plainly(degree)]);
        }
        if let [(1.0, coefficient)] = self.terms[..] {
            return Ok(coefficient * degree);
        }
        if self.terms.len() > MOST_SERIES {
            return Ok(self.plainly(degree));
        }
        if self.series.is_empty() {
            self.series = self.terms.iter().map(|&(exponent, _)| Series::new(exponent)).collect();
        }
        let mut sum = 0.0;
        for (series, &(exponent, coefficient)) in self.series.iter_mut().zip(&self.terms) {
            sum += coefficient * series.power(degree, exponent)?;
        }
        Ok(sum)
    }

    pub fn plainly(&self, degree: f64) -> f64 {
        self.terms
            .iter()
            .map(|&(exponent, coefficient)| coefficient * power(degree, exponent))
            .sum()
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    proptest::proptest! {
        #![proptest_config(proptest::test_runner::Config::with_cases(4000))]

        #[test]
        fn the_series_agrees_with_pow(exponent in -2.0..9.0, digits in -1.0..17.0f64) {
            let (mut powers, degree) = (Powers::new(vec![(exponent, 1.0)]), 10f64.powf(digits));
            let error = powers.at(degree, None).unwrap() / degree.powf(exponent) - 1.0;
            assert!(error.abs() <= 2.0 * f64::EPSILON, "{error}");
        }
    }
}
