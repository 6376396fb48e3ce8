//! A parameter that is the same for all nodes, or has one value per node.

use crate::base::error::Result;
use crate::base::interrupt::Interrupt;
use crate::base::list::List;
use crate::base::memory::reserved;

pub enum Values {
    Constant(f64),
    PerNode { list: List, low: f64, high: f64 },
}

impl Values {
    /// From finite values. An estimate is made before they are drawn, from an empty list, and
    /// takes them all to be 1.
    pub fn per_node(list: List, interrupt: &mut Interrupt) -> Result<Self> {
        let given = &list[..];
        let first = given.first().copied().unwrap_or(1.0);
        let (mut lows, mut highs) = ([first; 8], [first; 8]);
        for part in given.chunks(1 << 12) {
            interrupt.check()?;
            let mut widen = |lanes: &[f64]| {
                for ((low, high), &value) in lows.iter_mut().zip(&mut highs).zip(lanes) {
                    *low = if value < *low { value } else { *low };
                    *high = if value > *high { value } else { *high };
                }
            };
            let (whole, rest) = part.as_chunks::<8>();
            whole.iter().for_each(|lanes| widen(lanes));
            widen(rest);
        }
        let low = lows.into_iter().fold(first, f64::min);
        Ok(Self::PerNode { list, low, high: highs.into_iter().fold(first, f64::max) })
    }

    /// Empty if all nodes share one value.
    #[inline(always)]
    pub fn listed(&self) -> &[f64] {
        match self {
            Self::Constant(_) => &[],
            Self::PerNode { list, .. } => list,
        }
    }

    #[inline(always)]
    pub fn get(&self, node: usize) -> f64 {
        if let Self::Constant(value) = self { *value } else { self.listed()[node] }
    }

    /// The list, and the value of any node beyond it. Unlike `get`, a hot loop can keep these in
    /// registers.
    #[inline(always)]
    pub fn parts(&self) -> (&[f64], f64) {
        (self.listed(), self.range().0)
    }

    /// Each value times a positive `factor`, plus `shift`.
    pub fn stretched(self, factor: f64, shift: f64) -> Result<Self> {
        let stretch = |value: f64| value * factor + shift;
        Ok(match self {
            _ if (factor, shift) == (1.0, 0.0) => self,
            Self::Constant(value) => Self::Constant(stretch(value)),
            Self::PerNode { low, high, .. } => {
                let mut list = reserved(self.listed().len())?;
                list.extend(self.listed().iter().copied().map(stretch));
                Self::PerNode { list: list.into(), low: stretch(low), high: stretch(high) }
            }
        })
    }

    #[inline(always)]
    pub fn is_shared(&self) -> bool {
        matches!(self, Self::Constant(_))
    }

    /// About the mean, from a sample.
    pub fn mean(&self) -> f64 {
        let sample = self.listed().iter().step_by(1 + self.listed().len() / 256);
        if sample.len() == 0 {
            self.range().0
        } else {
            sample.clone().sum::<f64>() / sample.len() as f64
        }
    }

    /// The least and the greatest value.
    #[inline(always)]
    pub fn range(&self) -> (f64, f64) {
        match *self {
            Self::Constant(value) => (value, value),
            Self::PerNode { low, high, .. } => (low, high),
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_range_covers_every_value() {
        let range = |list: Vec<f64>| {
            Values::per_node(list.into(), &mut Interrupt::default()).unwrap().range()
        };
        let mut given = vec![2.0; 300];
        (given[70], given[299]) = (0.0, 9.0);
        assert_eq!((range(given), range(Vec::new())), ((0.0, 9.0), (1.0, 1.0)));
    }
}
