//! A random permutation that needs no table: a Feistel network with cycle walking (Black and
//! Rogaway 2002).
//!
//! A number is split into a high and a low part. Each round adds a random function of one part to the
//! other, modulo that one's range. A round can be undone, so the whole is a bijection. The two ranges
//! cover a few numbers too many. A result among those goes through the network again.

use super::Key;
use crate::base::edge::Id;
use crate::base::error::{Result, invalid};
use crate::base::interrupt::Interrupt;
use crate::base::parallel::{self, Cpu};

const LANES: usize = 64;
const TASK: usize = 1 << 16;

pub struct Permutation {
    size: usize,
    low_bits: u32,
    highs: usize,
    rounds: Vec<[Key; 2]>,
}

impl Permutation {
    /// Of the numbers below `size`, which must be below 2^63.
    pub fn new(size: usize, key: Key) -> Self {
        let low_bits = size.max(2).ilog2().div_ceil(2);
        // After only four rounds, the images of neighbours are still related. Short parts need many.
        let pairs = (32 / low_bits as usize).max(3);
        let rounds = (0..pairs).map(|at| [key.child(2 * at), key.child(2 * at + 1)]).collect();
        Self { size, low_bits, highs: size.div_ceil(1 << low_bits), rounds }
    }

    #[inline(always)]
    fn network<const N: usize>(&self, values: [usize; N]) -> [usize; N] {
        let (mask, mut low, mut high) = ((1 << self.low_bits) - 1, values, values);
        (0..N).for_each(|i| (low[i], high[i]) = (low[i] & mask, high[i] >> self.low_bits));
        for [one, other] in &self.rounds {
            for i in 0..N {
                low[i] = (low[i] + (one.word(high[i]) >> 32) as usize) & mask;
                let sum = high[i] + (((other.word(low[i]) >> 32) as usize * self.highs) >> 32);
                high[i] = sum.min(sum.wrapping_sub(self.highs));
            }
        }
        (0..N).for_each(|i| low[i] |= high[i] << self.low_bits);
        low
    }

    /// Replaces each value by its image.
    pub fn apply<I: Id>(
        &self,
        values: &mut [I],
        cpu: Cpu,
        interrupt: &mut Interrupt,
    ) -> Result<()> {
        let threads = cpu.threads_for(values.len(), TASK);
        parallel::share(threads, values.chunks_mut(TASK), interrupt, |values, _| {
            cpu.vectorized(
                #[inline(always)]
                || {
                    // An adapter of the iterator would not be inlined, and so not be vectorised.
                    for values in values.chunks_mut(LANES) {
                        self.apply_to_few(values)?;
                    }
                    Ok(())
                },
            )
        })
    }

    #[inline(always)]
    fn apply_to_few<I: Id>(&self, values: &mut [I]) -> Result<()> {
        let (mut lanes, greatest) =
            ([0; LANES], |lanes: &[usize]| lanes.iter().copied().fold(0, usize::max));
        lanes.iter_mut().zip(&*values).for_each(|(lane, value)| *lane = value.index());
        if greatest(&lanes) >= self.size {
            let stray = greatest(&lanes) as i64;
            return invalid(format!(
                "the edges name the node {stray}, which the network does not have"
            ));
        }
        lanes = self.network(lanes);
        if greatest(&lanes) >= self.size {
            for lane in &mut lanes {
                while *lane >= self.size {
                    [*lane] = self.network([*lane]);
                }
            }
        }
        values.iter_mut().zip(lanes).for_each(|(value, lane)| *value = I::of(lane));
        Ok(())
    }
}
