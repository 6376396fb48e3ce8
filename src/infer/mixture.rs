//! The likelihood of a mixture of the preference and some moves, as in the framework of Clegg, Parker
//! and Rio (2016), given the chance of each draw under each.
//!
//! A move's *odds* are its share over the preference's. A target has the chance
//! (preference + Σ odds · move) / (1 + Σ odds), over the moves that are open to its source. An
//! undirected edge between two old nodes is a *pair* of draws, and has the mean chance of its orders.

use std::array::from_fn;

use super::moves::CLOSED;
use super::sums::Logs;
use crate::base::error::Result;
use crate::base::interrupt::Interrupt;
use crate::base::parallel::{self, Cpu};

const PART: usize = 1 << 15;
/// The kinds of draw besides a target's: the first and the second of a pair, and a source's.
pub const FIRST: u8 = 1;
pub const SECOND: u8 = 2;
pub const PLAIN: u8 = 3;

pub struct Mixture<'a> {
    pub kinds: &'a [u8],
    /// For each draw, that of each move.
    pub chances: &'a [f64],
    /// For each draw, the preference's. With groups it has two: as a target, and without affinity.
    pub preference: &'a [f64],
    pub odds: &'a [f64],
}

/// The log-likelihood, and its first and second derivatives by the odds.
pub type Scored = (f64, Vec<f64>, Vec<f64>);

/// One way in which a target was picked.
struct Pick<const M: usize> {
    chance: f64,
    /// The preference's part in it.
    part: f64,
    /// The derivatives of the logarithms of its numerator and of its denominator.
    gains: [f64; M],
    losses: [f64; M],
}

impl Mixture<'_> {
    /// Gives each of the preference's chances its weight, which is the derivative by its logarithm.
    pub fn score(
        &self,
        mut weights: &mut [f64],
        cpu: Cpu,
        interrupt: &mut Interrupt,
    ) -> Result<Scored> {
        let (stride, moves) = (self.preference.len() / self.kinds.len().max(1), self.odds.len());
        let (mut parts, mut start) = (Vec::new(), 0);
        while start < self.kinds.len() {
            let end = self.kinds.len().min(start + PART);
            let end = end + usize::from(self.kinds[end - 1] == FIRST);
            parts.push((
                start..end,
                weights.split_off_mut(..(end - start) * stride).expect("it is as long"),
            ));
            start = end;
        }
        let (threads, mut parts) =
            (cpu.threads_for(self.kinds.len(), PART), parts.into_iter().peekable());
        let mut sums = (0.0, vec![0.0; moves], vec![0.0; moves * moves]);
        while parts.peek().is_some() {
            interrupt.check()?;
            let score = [Self::part::<0>, Self::part::<1>, Self::part::<2>, Self::part::<3>][moves];
            for own in
                parallel::map(threads, parts.by_ref().take(16 * threads), |(draws, weights)| {
                    score(self, draws, weights)
                })
            {
                sums.0 += own.0;
                let all = sums.1.iter_mut().chain(&mut sums.2);
                all.zip(own.1.iter().chain(&own.2)).for_each(|(sum, it)| *sum += it);
            }
        }
        Ok(sums)
    }

    #[inline(always)]
    fn pick<const M: usize>(&self, draw: usize, preference: f64) -> Pick<M> {
        let chances: [f64; M] = from_fn(|at| self.chances[draw * M + at]);
        let (open, chances) =
            (chances.map(|it| f64::from(it != CLOSED)), chances.map(|it| it.max(0.0)));
        let sum = |first: f64, terms: [f64; M]| {
            (0..M).fold(first, |sum, at| sum + self.odds[at] * terms[at])
        };
        let (above, per_below) = (sum(preference, chances), 1.0 / sum(1.0, open));
        let per_above = 1.0 / above.max(f64::MIN_POSITIVE);
        let (gains, losses) = (chances.map(|it| it * per_above), open.map(|it| it * per_below));
        Pick { chance: above * per_below, part: preference * per_above, gains, losses }
    }

    fn part<const M: usize>(&self, draws: std::ops::Range<usize>, weights: &mut [f64]) -> Scored {
        let (stride, mut logs) = (weights.len() / draws.len(), Logs::default());
        let (mut slopes, mut curves) = ([0.0; M], [[0.0; M]; M]);
        let (start, plain) = (draws.start, |draw: usize| draw * stride + stride - 1);
        let mut count = |pick: &Pick<M>, share: f64| {
            for a in 0..M {
                slopes[a] += share * (pick.gains[a] - pick.losses[a]);
                (0..M).for_each(|b| {
                    curves[a][b] +=
                        share * (pick.losses[a] * pick.losses[b] - pick.gains[a] * pick.gains[b])
                });
            }
        };
        let mut spread = [[0.0; M]; M];
        weights.fill(0.0);
        for draw in draws {
            match self.kinds[draw] {
                SECOND => {}
                PLAIN => {
                    logs.add(1, self.preference[plain(draw)]);
                    weights[plain(draw - start)] = 1.0;
                }
                FIRST => {
                    let orders = [(draw, draw + 1), (draw + 1, draw)];
                    let picks = orders.map(|(target, _)| {
                        self.pick::<M>(target, self.preference[target * stride])
                    });
                    let chances: [f64; 2] =
                        from_fn(|at| picks[at].chance * self.preference[plain(orders[at].1)]);
                    let shares = chances.map(|it| it / (chances[0] + chances[1]));
                    logs.add(1, chances[0].midpoint(chances[1]));
                    for ((target, source), (pick, share)) in
                        orders.into_iter().zip(picks.iter().zip(shares))
                    {
                        count(pick, share);
                        weights[(target - start) * stride] += share * pick.part;
                        weights[plain(source - start)] += share;
                    }
                    let gaps: [f64; M] = from_fn(|at| {
                        picks[0].gains[at] - picks[0].losses[at] - picks[1].gains[at]
                            + picks[1].losses[at]
                    });
                    (0..M * M).for_each(|at| {
                        spread[at / M][at % M] +=
                            shares[0] * gaps[at / M] * (shares[1] * gaps[at % M])
                    });
                }
                _ => {
                    let pick = self.pick::<M>(draw, self.preference[draw * stride]);
                    logs.add(1, pick.chance);
                    count(&pick, 1.0);
                    weights[(draw - start) * stride] = pick.part;
                }
            }
        }
        let curves = curves.as_flattened().iter().zip(spread.as_flattened()).map(|(a, b)| a + b);
        (logs.value(), slopes.to_vec(), curves.collect())
    }
}
