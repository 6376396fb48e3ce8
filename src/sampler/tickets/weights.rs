//! A few dozen weights, of which the last change most often.

const BLOCK: usize = 8;

pub struct Weights {
    own: Vec<f64>,
    /// The sum before each weight, and then the total. Infinities fill the last block.
    sums: Vec<[f64; BLOCK]>,
    /// The sums up to this one are not out of date.
    summed: usize,
    total: Option<f64>,
}

impl Weights {
    pub fn new() -> Self {
        let mut empty = Self { own: Vec::new(), sums: Vec::new(), summed: 0, total: None };
        empty.resize(0, 0);
        empty
    }

    /// Keeps the first few, and the others must then be set.
    pub fn resize(&mut self, kept: usize, len: usize) {
        self.own.resize(len, 0.0);
        self.sums.resize(len / BLOCK + 1, [0.0; BLOCK]);
        self.sums.as_flattened_mut()[len + 1..].fill(f64::INFINITY);
        (self.summed, self.total) = (self.summed.min(kept), None);
    }

    #[inline(always)]
    pub fn set(&mut self, at: usize, weight: f64) {
        if std::mem::replace(&mut self.own[at], weight) != weight {
            (self.summed, self.total) = (self.summed.min(at), None);
        }
    }

    #[inline(always)]
    pub fn total(&mut self) -> f64 {
        *self.total.get_or_insert_with(|| {
            let sums = &mut self.sums.as_flattened_mut()[self.summed..];
            let mut total = sums[0];
            for (sum, weight) in sums[1..].iter_mut().zip(&self.own[self.summed..]) {
                total += weight;
                *sum = total;
            }
            self.summed = self.own.len();
            total
        })
    }

    /// The weight that covers a point, or their number if it is beyond the last [`Self::total`].
    /// Two rounds of comparisons wait less for each other than the six of a binary search.
    #[inline(always)]
    pub fn find(&self, point: f64) -> usize {
        let block = self.sums.iter().skip(1).filter(|sums| sums[0] <= point).count();
        let within = |sums: &[f64; BLOCK]| sums[1..].iter().filter(|&&sum| sum <= point).count();
        BLOCK * block + within(&self.sums[block])
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use proptest::prelude::*;

    proptest! {
        #[test]
        fn find_agrees_with_a_scan(
            rounds in prop::collection::vec((0..40usize, prop::collection::vec(0..4u8, 1..30)), 1..9),
        ) {
            let (mut weights, mut plain) = (Weights::new(), Vec::new());
            for (kept, more) in rounds {
                plain.truncate(kept);
                let kept = plain.len();
                plain.extend(more.into_iter().map(f64::from));
                weights.resize(kept, plain.len());
                (kept..plain.len()).for_each(|at| weights.set(at, plain[at]));
                prop_assert_eq!(weights.total(), plain.iter().sum::<f64>());
                plain[kept / 2] += 1.0;
                weights.set(kept / 2, plain[kept / 2]);
                let through = |at: usize| plain[..=at].iter().sum::<f64>();
                for point in (0..=weights.total() as u32).map(f64::from) {
                    let expected = (0..plain.len()).find(|&at| through(at) > point);
                    prop_assert_eq!(weights.find(point), expected.unwrap_or(plain.len()));
                }
            }
        }
    }
}
