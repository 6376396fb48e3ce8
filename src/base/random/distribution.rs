//! The built-in distributions of fitness, scale, weight and edge count.

use std::convert::Infallible;

use rand_distr::{Distribution as _, Exp1, Poisson, StandardNormal};

use super::{Key, Stream};
use crate::base::error::{Result, invalid};
use crate::base::parallel::{self, Cpu};

#[derive(Clone, Copy, Debug)]
pub enum Distribution<'a> {
    Pareto {
        shape: f64,
        minimum: f64,
    },
    /// Negative draws become 0.
    Normal {
        mean: f64,
        sd: f64,
    },
    Uniform {
        low: f64,
        high: f64,
    },
    Poisson {
        mean: f64,
    },
    /// Whole numbers from 0, each with the chance of being at most that. The last must be 1.
    Cumulative(&'a [f64]),
}

/// Values that share a random stream.
const BLOCK: usize = 1 << 14;

impl Distribution<'_> {
    pub fn fill(self, key: Key, values: &mut [f64], cpu: Cpu) -> Result<()> {
        match self {
            Self::Pareto { shape, minimum } => fill_with(key, values, cpu, |random| {
                let exponential: f64 = Exp1.sample(random);
                minimum * libm::exp(exponential / shape)
            }),
            Self::Normal { mean, sd } => fill_with(key, values, cpu, |random| {
                let normal: f64 = StandardNormal.sample(random);
                (mean + sd * normal).max(0.0)
            }),
            Self::Uniform { low, high } => {
                fill_with(key, values, cpu, |random| low + (high - low) * random.unit());
            }
            Self::Cumulative(sums) => fill_with(key, values, cpu, |random| {
                let point = random.unit();
                sums.partition_point(|&sum| sum <= point) as f64
            }),
            Self::Poisson { mean: 0.0 } => values.fill(0.0),
            Self::Poisson { mean } => match Poisson::new(mean) {
                Ok(poisson) => fill_with(key, values, cpu, |random| poisson.sample(random)),
                Err(error) => return invalid(format!("Poisson mean {mean:?}: {error}")),
            },
        }
        Ok(())
    }
}

fn fill_with(key: Key, values: &mut [f64], cpu: Cpu, draw: impl Fn(&mut Stream) -> f64 + Sync) {
    let threads = cpu.threads_for(values.len(), BLOCK);
    // Whole blocks, but far enough apart that two threads do not fault on one huge page.
    let part = (values.len() / threads).max(1).next_multiple_of(BLOCK);
    parallel::map(threads, values.chunks_mut(part).enumerate(), |(i, values)| {
        for (j, block) in values.chunks_mut(BLOCK).enumerate() {
            let mut random = key.child(i * (part / BLOCK) + j).stream();
            block.fill_with(|| draw(&mut random));
        }
    });
}

impl rand_core::TryRng for Stream {
    type Error = Infallible;

    fn try_next_u32(&mut self) -> std::result::Result<u32, Infallible> {
        Ok((self.word() >> 32) as u32)
    }

    fn try_next_u64(&mut self) -> std::result::Result<u64, Infallible> {
        Ok(self.word())
    }

    fn try_fill_bytes(&mut self, bytes: &mut [u8]) -> std::result::Result<(), Infallible> {
        rand_core::utils::fill_bytes_via_next_word(bytes, || self.try_next_u64())
    }
}
