//! A parameter that is the same for all nodes, or has one value per node.

use crate::base::error::Result;
use crate::base::interrupt::Interrupt;
use crate::base::memory::reserved;

pub enum Values {
    Constant(f64),
    PerNode { values: Vec<f64>, low: f64, high: f64 },
}

impl Values {
    /// A copy of finite values. An estimate is made before they are drawn, from an empty list, and
    /// takes them all to be 1.
    pub fn per_node(given: &[f64], interrupt: &mut Interrupt) -> Result<Self> {
        let mut values = reserved(given.len())?;
        let first = given.first().copied().unwrap_or(1.0);
        let (mut lows, mut highs) = ([first; 8], [first; 8]);
        for part in given.chunks(1 << 12) {
            interrupt.check()?;
            values.extend_from_slice(part);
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
        Ok(Self::PerNode { values, low, high: highs.into_iter().fold(first, f64::max) })
    }

    #[inline]
    pub fn get(&self, node: usize) -> f64 {
        match self {
            Self::Constant(value) => *value,
            Self::PerNode { values, .. } => values[node],
        }
    }

    /// How many nodes have a value.
    pub(super) fn len(&self) -> usize {
        match self {
            Self::Constant(_) => usize::MAX,
            Self::PerNode { values, .. } => values.len(),
        }
    }

    /// Each value times a positive `factor`, plus `shift`.
    pub fn stretched(mut self, factor: f64, shift: f64) -> Self {
        let stretch = |value: &mut f64| *value = *value * factor + shift;
        match &mut self {
            _ if (factor, shift) == (1.0, 0.0) => {}
            Self::Constant(value) => stretch(value),
            Self::PerNode { values, low, high } => {
                values.iter_mut().chain([low, high]).for_each(stretch)
            }
        }
        self
    }

    pub fn is_shared(&self) -> bool {
        matches!(self, Self::Constant(_))
    }

    /// The least and the greatest value.
    pub fn range(&self) -> (f64, f64) {
        match *self {
            Self::Constant(value) => (value, value),
            Self::PerNode { low, high, .. } => (low, high),
        }
    }

    /// The least mean over the nodes present, at a few sizes of the growing network.
    pub fn least_running_mean(&self) -> f64 {
        match self {
            Self::PerNode { values, high, .. } if !values.is_empty() && *high <= 1e200 => {
                let (mut sum, mut least, mut size) = (0.0, f64::INFINITY, 64);
                for (block, values) in values.chunks(64).enumerate() {
                    sum += values.iter().sum::<f64>();
                    let seen = 64 * block + values.len();
                    if seen == size || block == 0 {
                        (least, size) = (least.min(sum / seen as f64), 4 * size);
                    }
                }
                least
            }
            _ => self.range().0,
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn range_and_running_mean() {
        let mut given = vec![2.0; 300];
        given[64..256].fill(0.0);
        given[299] = 9.0;
        let values = Values::per_node(&given, &mut Interrupt::default()).unwrap();
        assert_eq!((values.range(), values.least_running_mean()), ((0.0, 9.0), 0.5));
        let undrawn = Values::per_node(&[], &mut Interrupt::default()).unwrap();
        assert_eq!((undrawn.range(), undrawn.least_running_mean()), ((1.0, 1.0), 1.0));
    }
}
