//! The law behind edge copying.
//!
//! A mass `slope * degree + base` is a mixture. Lay the earlier edge ends side by side, each `slope`
//! wide, then the nodes, each as wide as its base. A node covers as much of that line as it has
//! mass, so a uniform point on it is an exact draw. Which end or node the point hits depends on
//! nothing that was drawn before.

mod bases;

use crate::error::{Result, invalid};
use crate::memory::{reserved, zeroed};
use crate::preference::{Preference, Values};
use crate::pulse::Pulse;
use crate::random::Stream;
use crate::sampler::Chosen;
pub use bases::Bases;

/// Slopes and bases must not be negative, nor so extreme that their sums or reciprocals overflow.
pub struct Affine {
    pub slope: f64,
    /// 1 / slope, or 0 for a slope of 0.
    pub per_slope: f64,
    pub bases: Bases,
}

pub fn reciprocal(value: f64) -> f64 {
    if value > 0.0 { 1.0 / value } else { 0.0 }
}

impl Affine {
    /// Degree that will not be copied becomes part of the base: `degrees` gives it for the first
    /// nodes, and `later_degree` for the others.
    pub fn new(
        preference: Preference,
        degrees: &[usize],
        later_degree: usize,
        n: usize,
        pulse: &mut Pulse,
    ) -> Result<Self> {
        let Some((slope, intercept)) = preference.affine() else {
            return invalid("edge copying needs an affine preference");
        };
        let base = |node: usize, fitness: f64| {
            let degree = degrees.get(node).copied().unwrap_or(later_degree);
            slope * degree as f64 + intercept + fitness
        };
        let bases = match preference.fitness {
            Values::PerNode(fitness) => Bases::new(fitness, base, 0.0, pulse)?,
            Values::Constant(fitness) => {
                let unusual = degrees.iter().rposition(|&degree| degree != later_degree);
                let listed = zeroed(unusual.map_or(0, |node| node + 1))?;
                Bases::new(listed, |node, _| base(node, fitness), base(n, fitness), pulse)?
            }
        };
        Ok(Self { slope, per_slope: reciprocal(slope), bases })
    }

    #[inline]
    pub fn total(&self, ends: usize, present: usize) -> f64 {
        self.slope * ends as f64 + self.bases.total(present)
    }

    /// A draw among the nodes below `present` and outside `avoid`. `owner` gives the node at each
    /// of the first `ends` edge ends.
    #[inline]
    pub fn draw(
        &self,
        ends: usize,
        present: usize,
        owner: impl Fn(usize) -> usize,
        avoid: &Chosen,
        random: &mut Stream,
        pulse: &mut Pulse,
    ) -> Result<usize> {
        let (total, copied) = (self.total(ends, present), self.slope * ends as f64);
        if total == 0.0 {
            return Ok(avoid.draw_other(present, random));
        }
        for _ in 0..8 + (ends + present) / 4 {
            let point = random.unit() * total;
            let node = if point < copied {
                owner(((point * self.per_slope) as usize).min(ends - 1))
            } else {
                self.bases.find(point - copied, present)
            };
            if !avoid.contains(node) {
                return Ok(node);
            }
            pulse.tick()?;
        }
        self.draw_by_scan(ends, present, owner, avoid, random, pulse)
    }

    /// The same draw in linear time, for when the avoided nodes hold nearly all of the mass. It
    /// costs no more than the redraws that came before it.
    #[cold]
    fn draw_by_scan(
        &self,
        ends: usize,
        present: usize,
        owner: impl Fn(usize) -> usize,
        avoid: &Chosen,
        random: &mut Stream,
        pulse: &mut Pulse,
    ) -> Result<usize> {
        let mut masses = reserved(present)?;
        masses.extend((0..present).map(|node| self.bases.of(node)));
        for end in 0..ends {
            pulse.tick()?;
            masses[owner(end)] += self.slope;
        }
        for &node in avoid.nodes() {
            masses[node] = 0.0;
        }
        let mut total = 0.0;
        for mass in &mut masses {
            total += *mass;
            *mass = total;
        }
        if total == 0.0 {
            return Ok(avoid.draw_other(present, random));
        }
        let point = random.unit() * total;
        Ok(masses.partition_point(|&sum| sum <= point))
    }
}
