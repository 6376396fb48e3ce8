//! The built-in distributions of fitness, scale, weight and edge count.
//!
//! They use the crate `libm`, so that a seed gives the same values everywhere. rand_distr cannot
//! serve: beside the crate `numpy` it calls the platform's `exp`, `log` and `pow`.

use blake2::digest::consts::U16;
use blake2::{Blake2b, Digest};

use super::poisson::Poisson;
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
    /// Each value has the chance of it or an earlier one in `sums`. The last of those must be 1.
    Empirical {
        sums: &'a [f64],
        values: &'a [f64],
    },
}

/// Values that share a random stream.
const BLOCK: usize = 1 << 14;

/// The seed that the host derives from this one for a purpose.
pub fn derive(seed: u128, purpose: &str) -> u128 {
    u128::from_be_bytes(Blake2b::<U16>::digest(format!("{seed:#x}/{purpose}")).into())
}

impl<'a> Distribution<'a> {
    pub fn new(name: &str, parameters: &'a [f64]) -> Result<Self> {
        Ok(match (name, parameters) {
            ("Pareto", &[shape, minimum]) => Self::Pareto { shape, minimum },
            ("Normal", &[mean, sd]) => Self::Normal { mean, sd },
            ("Uniform", &[low, high]) => Self::Uniform { low, high },
            ("Poisson", &[mean]) => Self::Poisson { mean },
            ("Empirical", _) => {
                let (sums, values) = parameters.split_at(parameters.len() / 2);
                Self::Empirical { sums, values }
            }
            _ => invalid(format!("unknown distribution {name}{parameters:?}"))?,
        })
    }

    pub fn fill(self, key: Key, values: &mut [f64], cpu: Cpu) {
        match self {
            Self::Pareto { shape, minimum } => fill_with(key, values, cpu, |random| {
                minimum * libm::exp(-libm::log(1.0 - random.unit()) / shape)
            }),
            Self::Normal { mean, sd } => {
                fill_with(key, values, cpu, |random| (mean + sd * standard_normal(random)).max(0.0))
            }
            Self::Uniform { low, high } => {
                fill_with(key, values, cpu, |random| low + (high - low) * random.unit());
            }
            Self::Empirical { sums, values: listed } => fill_with(key, values, cpu, |random| {
                let point = random.unit();
                listed[sums.partition_point(|&sum| sum <= point)]
            }),
            Self::Poisson { mean } => {
                let poisson = Poisson::new(mean);
                fill_with(key, values, cpu, |random| poisson.draw(random));
            }
        }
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

/// Marsaglia and Bray's polar method (1964).
fn standard_normal(random: &mut Stream) -> f64 {
    loop {
        let [x, y] = [(); 2].map(|()| 2.0 * random.unit() - 1.0);
        let square = x * x + y * y;
        if 0.0 < square && square < 1.0 {
            return x * (-2.0 * libm::log(square) / square).sqrt();
        }
    }
}
