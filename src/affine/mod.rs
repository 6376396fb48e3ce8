//! The law behind edge copying.
//!
//! A mass `slope * degree + base` is a mixture. Lay the earlier edge ends side by side, each `slope`
//! wide, then the nodes, each as wide as its base. A node covers as much of that line as it has
//! mass, so a uniform point on it is an exact draw. Which end or node the point hits depends on
//! nothing that was drawn before.
//!
//! Where the slope differs between nodes, every end is as wide as the greatest slope. Its node
//! covers only its own share of that, and a point on the rest is drawn again.

mod bases;
mod limits;

use crate::base::chosen::Chosen;
use crate::base::error::{Result, invalid};
use crate::base::interrupt::Interrupt;
use crate::base::memory::{reserved, touch, zeroed};
use crate::base::random::{Stream, unit};
use crate::mass::preference::Preference;
use crate::mass::values::Values;
use crate::plan::{Plan, Side};
pub use bases::Bases;
pub use limits::{Line, MOST_TRIALS};

/// The mass must be one that [`Line::of`] accepts.
pub struct Affine {
    pub slope: f64,
    /// 1 / slope, or 0 for a slope of 0.
    pub per_slope: f64,
    pub bases: Bases,
    /// Empty unless the slope differs between nodes. Node v's is `slope * scales[v] / top_scale`.
    scales: Vec<f64>,
    top_scale: f64,
}

pub fn reciprocal(value: f64) -> f64 {
    if value > 0.0 { 1.0 / value } else { 0.0 }
}

impl Affine {
    /// Degree that will not be copied becomes part of the base: `degrees` gives it for the first
    /// nodes, and `later_degree` for the others. With a scale per node there must be no such degree,
    /// and no constant term.
    pub fn new(
        preference: Preference,
        degrees: &[usize],
        later_degree: usize,
        n: usize,
        interrupt: &mut Interrupt,
    ) -> Result<Self> {
        let Some((linear, constant)) = preference.affine() else {
            return invalid("edge copying needs an affine preference");
        };
        let (top_scale, scales) = match preference.scale {
            Values::Constant(scale) => (scale, Vec::new()),
            Values::PerNode { values, high, .. } => (high.max(0.0), values),
        };
        let (slope, intercept) = (top_scale * linear, top_scale * constant);
        let base = |node: usize, fitness: f64| {
            let degree = degrees.get(node).copied().unwrap_or(later_degree);
            slope * degree as f64 + intercept + fitness
        };
        let bases = match preference.fitness {
            Values::PerNode { values, .. } => Bases::new(values, base, 0.0, interrupt)?,
            Values::Constant(fitness) => {
                let unusual = degrees.iter().rposition(|&degree| degree != later_degree);
                let listed = zeroed(unusual.map_or(0, |node| node + 1))?;
                Bases::new(listed, |node, _| base(node, fitness), base(n, fitness), interrupt)?
            }
        };
        Ok(Self { slope, per_slope: reciprocal(slope), bases, scales, top_scale })
    }

    /// Per-node values are taken over in place. A guide to them adds a quarter.
    pub fn bytes(plan: &Plan, side: &Side) -> f64 {
        2.0 * side.preference.varying() as f64 * plan.size.nodes
    }

    #[inline]
    pub fn total(&self, ends: usize, present: usize) -> f64 {
        self.slope * ends as f64 + self.bases.total(present)
    }

    /// The length of the line that a draw falls on: the total, rounded up. It changes seldom, so the
    /// ends that the next draws will hit are known in advance.
    #[inline]
    fn span(total: f64) -> f64 {
        f64::from_bits(total.to_bits() | ((1 << 45) - 1))
    }

    /// Brings what the next `N` trials of `draw` will read into the cache.
    pub fn warm<const N: usize>(
        &self,
        ends: usize,
        present: usize,
        owner: impl Fn(usize) -> usize,
        random: &Stream,
    ) {
        let Some(last) = ends.checked_sub(1) else { return };
        let span = Self::span(self.total(ends, present));
        let end =
            |i| ((unit(random.peek(1 + i)) * span * self.per_slope) as i64 as usize).min(last);
        let nodes = std::array::from_fn::<_, N, _>(end).map(owner);
        std::hint::black_box(&nodes).iter().for_each(|&node| touch(&self.scales, node));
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
        interrupt: &mut Interrupt,
    ) -> Result<usize> {
        let (total, copied) = (self.total(ends, present), self.slope * ends as f64);
        if total == 0.0 {
            return Ok(avoid.draw_other(present, random));
        }
        for _ in 0..8 + (ends + present) / 4 {
            let point = random.unit() * Self::span(total);
            let node = if point < copied {
                let at = point * self.per_slope;
                let end = (at as i64 as usize).min(ends - 1);
                let (node, within) = (owner(end), at - end as i64 as f64);
                self.scales
                    .get(node)
                    .is_none_or(|&own| within * self.top_scale < own)
                    .then_some(node)
            } else {
                (point < total).then(|| self.bases.find(point - copied, present))
            };
            if let Some(node) = node.filter(|&node| !avoid.contains(node)) {
                return Ok(node);
            }
            interrupt.poll()?;
        }
        self.draw_by_scan(ends, present, owner, avoid, random, interrupt)
    }

    /// The same draw in linear time, for when nearly every trial fails. It costs no more than the
    /// redraws that came before it.
    #[cold]
    fn draw_by_scan(
        &self,
        ends: usize,
        present: usize,
        owner: impl Fn(usize) -> usize,
        avoid: &Chosen,
        random: &mut Stream,
        interrupt: &mut Interrupt,
    ) -> Result<usize> {
        let mut masses = reserved(present)?;
        masses.extend((0..present).map(|node| self.bases.of(node)));
        for end in 0..ends {
            interrupt.poll()?;
            let node = owner(end);
            masses[node] +=
                self.slope * self.scales.get(node).map_or(1.0, |own| own / self.top_scale);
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
