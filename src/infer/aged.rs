//! Totals under aging, in logarithmic time per node.
//!
//! The newest nodes are summed exactly. Older ones belong to *levels*, each four times as old as the
//! last. Over a stretch of time that is short beside their age, a level's aged mass is a smooth
//! function of time. So it is summed at eight times in the stretch, and interpolated in between.
//! Some totals are also summed in full, to measure the error.

use std::ops::Range;

use super::by_node::Totals;
use crate::base::error::Result;
use crate::base::memory::{prefetch, zeroed};

const POINTS: usize = 8;
const CHECKS: usize = 100;

/// Only the first `len` points count.
#[derive(Default)]
struct Level {
    /// Of its stretches.
    width: usize,
    stretch: Range<usize>,
    ranks: Range<usize>,
    len: usize,
    times: [usize; POINTS],
    /// The reciprocal of each time's product of distances to the others.
    norms: [f64; POINTS],
    /// What each time's sum counts for now, and over the stretch's draws so far, by 1 / total.
    weights: [f64; POINTS],
    waited: [f64; POINTS],
    sums: [f64; POINTS],
}

pub struct Aged<'a> {
    /// From the greatest age down to 1, so that they run the same way as the ranks.
    factors: &'a [f64],
    /// A level's nodes are at least this many of its stretches old.
    distance: usize,
    levels: Vec<Level>,
    clock: usize,
    masses: Vec<f64>,
    /// By rank: the exposure since its last change, without that of its level's present stretch.
    exposures: Vec<f64>,
    /// The exposure of each factor.
    pub by_age: Vec<f64>,
    /// The greatest relative error that a check has found.
    pub error: f64,
    next_check: usize,
}

impl Level {
    /// Takes whole times near the extremes of Chebyshev's polynomial.
    fn move_to(&mut self, stretch: Range<usize>) {
        if stretch.len() == self.stretch.len() {
            self.times.iter_mut().for_each(|time| *time += stretch.start - self.stretch.start);
        } else {
            let mut times = Vec::from_iter((0..POINTS).map(|at| {
                let share =
                    0.5 - 0.5 * libm::cos(std::f64::consts::PI * at as f64 / (POINTS - 1) as f64);
                let last = stretch.len() - 1;
                stretch.start
                    + ((share * last as f64).round() as usize)
                        .min(last.saturating_sub(POINTS - 1 - at))
                        .max(at.min(last))
            }));
            times.dedup();
            self.len = times.len();
            for (at, &time) in times.iter().enumerate() {
                let others = times.iter().filter(|&&other| other != time);
                self.norms[at] = others.map(|&other| 1.0 / (time as f64 - other as f64)).product();
                self.times[at] = time;
            }
        }
        self.stretch = stretch;
    }

    /// Lagrange's weights.
    #[inline(always)]
    fn weigh(&mut self, clock: usize) {
        let gaps: [f64; POINTS] = std::array::from_fn(|at| {
            if at < self.len { (clock as i64 - self.times[at] as i64) as f64 } else { 1.0 }
        });
        let (mut before, mut after) = (1.0, 1.0);
        self.weights = self.norms;
        for at in 0..POINTS {
            self.weights[at] *= before;
            self.weights[POINTS - 1 - at] *= after;
            (before, after) = (before * gaps[at], after * gaps[POINTS - 1 - at]);
        }
    }
}

#[inline(always)]
fn dot(a: &[f64], b: &[f64]) -> f64 {
    let ((whole, rest), (others, more)) = (a.as_chunks::<8>(), b[..a.len()].as_chunks::<8>());
    let mut sums = [0.0; 8];
    for (a, b) in whole.iter().zip(others) {
        (0..8).for_each(|lane| sums[lane] += a[lane] * b[lane]);
    }
    rest.iter().zip(more).map(|(a, b)| a * b).chain(sums).sum()
}

impl<'a> Aged<'a> {
    pub fn new(factors: &'a [f64], ranks: usize, distance: usize) -> Result<Self> {
        let wide = std::iter::successors(Some(16), |width| Some(4 * width));
        let widths =
            [1].into_iter().chain(wide.take_while(|width| (distance + 1) * width <= factors.len()));
        Ok(Self {
            factors,
            distance,
            levels: widths.map(|width| Level { width, ..Level::default() }).collect(),
            clock: 0,
            masses: zeroed(ranks)?,
            exposures: zeroed(ranks)?,
            by_age: zeroed(factors.len())?,
            error: 0.0,
            next_check: 0,
        })
    }

    #[inline(always)]
    fn advance(&mut self, clock: usize) {
        let Self { factors, levels, masses, exposures, by_age, distance, .. } = self;
        let (greatest_age, mut older) = (factors.len(), 0);
        for level in levels.iter_mut().rev() {
            if clock >= level.stretch.end {
                for (&time, &waited) in level.times[..level.len].iter().zip(&level.waited) {
                    let (ranks, first) =
                        (level.ranks.clone(), greatest_age - time + level.ranks.start);
                    let of_ranks = exposures[ranks.clone()].iter_mut().zip(&factors[first..]);
                    of_ranks.for_each(|(exposure, factor)| *exposure += waited * factor);
                    let of_ages = by_age[first..].iter_mut().zip(&masses[ranks]);
                    of_ages.for_each(|(exposure, mass)| *exposure += waited * mass);
                }
                let start = clock & !(level.width - 1);
                level.move_to(start..(start + level.width).min(greatest_age + 1));
                let gap = if level.width == 1 { 0 } else { *distance * level.width };
                (level.ranks, level.waited, level.sums) =
                    (older..start.saturating_sub(gap), [0.0; POINTS], [0.0; POINTS]);
                for (&time, sum) in level.times[..level.len].iter().zip(&mut level.sums) {
                    *sum =
                        dot(&masses[level.ranks.clone()], &factors[greatest_age - time + older..]);
                }
            }
            level.weigh(clock);
            older = level.ranks.end;
        }
        self.clock = clock;
    }
}

impl Totals for Aged<'_> {
    #[inline(always)]
    fn draw(&mut self, clock: usize, draws: f64) -> f64 {
        if clock != self.clock {
            self.advance(clock);
        }
        let mut sums = [0.0; POINTS];
        for level in &self.levels {
            (0..POINTS).for_each(|at| sums[at] += level.weights[at] * level.sums[at]);
        }
        let total: f64 = sums.iter().sum();
        let share = draws / total;
        for level in &mut self.levels {
            (0..POINTS).for_each(|at| level.waited[at] += share * level.weights[at]);
        }
        if clock >= self.next_check {
            let exact = dot(&self.masses[..clock], &self.factors[self.factors.len() - clock..]);
            self.error = self.error.max((total / exact - 1.0).abs());
            self.next_check = clock + ((self.factors.len() / CHECKS) | 1);
        }
        total
    }

    #[inline(always)]
    fn change(&mut self, rank: usize, mass: f64) -> f64 {
        let (rise, mut in_stretch) = (mass - std::mem::replace(&mut self.masses[rank], mass), 0.0);
        if let Some(level) = self.levels.iter_mut().find(|level| level.ranks.contains(&rank)) {
            for at in 0..level.len {
                let place = self.factors.len() - level.times[at] + rank;
                in_stretch += level.waited[at] * self.factors[place];
                level.sums[at] += rise * self.factors[place];
                // The end of the stretch will count the new mass for all of its draws.
                self.by_age[place] -= rise * level.waited[at];
            }
        }
        std::mem::replace(&mut self.exposures[rank], -in_stretch) + in_stretch
    }

    #[inline(always)]
    fn prefetch(&self, rank: usize) {
        prefetch(&self.masses, rank);
        prefetch(&self.exposures, rank);
    }
}
