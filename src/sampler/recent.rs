//! Edge copying under an aging that never rises, for a network grown from one node.
//!
//! A node is at least as old as each of its edges. So a trial draws an age by a fixed envelope of the
//! aging curve, then the node of that age or an edge end that is at least that old, and accepts with
//! the ratio of the node's true factor to the envelope. Each node and each end is thus accepted in
//! proportion to its part of the aged mass, and nothing is ever updated.
//!
//! A sublinear mass lies below a straight line through its value at degree 0. An end then stands
//! with the chance of its node's gain in mass over the line's.

use std::hint::select_unpredictable;

use super::endpoints::Ends;
use super::{Capacity, Method, Sampler};
use crate::affine::{self, Bases};
use crate::base::chosen::Chosen;
use crate::base::edge::Id;
use crate::base::error::Result;
use crate::base::interrupt::Interrupt;
use crate::base::memory::{prefetch, zeroed};
use crate::base::random::{Key, Stream, unit};
use crate::mass::aging::Curve;
use crate::mass::factors::Factors;
use crate::mass::powers::Powers;
use crate::mass::preference::Preference;
use crate::plan::{Plan, Side};

/// This is worth it while at least one in this many trials succeeds.
const MOST_TRIALS: f64 = 32.0;
/// Fewer ends stand under a sublinear mass.
const MOST_SUBLINEAR_TRIALS: f64 = 6.0;
/// Trials are drawn this many at a time, so that their reads of memory overlap.
const BURST: usize = 64;

/// Ages over which the envelope is flat.
struct Stretch {
    first_age: usize,
    ages: usize,
    envelope: f64,
}

#[derive(Clone, Copy, Default)]
struct Trial {
    is_node: bool,
    /// Counted from the last node, or from the last end, which is 1.
    back: usize,
    /// The node's factor must exceed this.
    bar: f64,
}

struct Recent<I> {
    ends: Ends<I>,
    factors: Factors,
    stretches: Vec<Stretch>,
    by_stretch: Bases,
    /// How many stretches hold an age that occurs.
    reached: usize,
    /// The most ends that a step adds. Counted from the last, the ends come in rows of this many, and
    /// those of row a were made no later than the node of age a.
    row: usize,
    /// The chance that a trial proposes a node, and not an end.
    by_base: f64,
    /// Empty if the mass is linear.
    degrees: Vec<u32>,
    /// By degree, the gain in mass over the slope.
    gains: Powers,
    trials: Vec<Trial>,
    random: Stream,
}

/// A straight line that no mass lies above.
struct Line {
    base: f64,
    slope: f64,
    /// Of the mass's terms; 1 if the mass is the line.
    least_power: f64,
}

impl Line {
    fn above(preference: &Preference) -> Option<Self> {
        let terms = preference.terms().filter(|_| preference.varying() == 0)?;
        let mut line = Self { base: preference.fitness.get(0), slope: 0.0, least_power: 1.0 };
        for &(power, coefficient) in terms {
            match (power, preference.scale.get(0) * coefficient) {
                (0.0, constant) => line.base += constant,
                (0.0..=1.0, slope @ 0.0..) => {
                    (line.slope, line.least_power) =
                        (line.slope + slope, line.least_power.min(power));
                }
                _ => return None,
            }
        }
        (line.base >= 0.0).then_some(line)
    }
}

pub struct ByRecentEndpoints;

impl<I: Id> Method<I> for ByRecentEndpoints {
    fn name(&self) -> &'static str {
        "copy"
    }

    fn summary(&self) -> &'static str {
        "edge copying by age"
    }

    /// Few trials would succeed if a new node's mass were tiny beside a step's edges, or if the
    /// curve fell steeply over the ages that one step may have to avoid.
    fn serves(&self, plan: &Plan, Side { preference, aging, idle, affinity, .. }: &Side) -> bool {
        let m = plan.size.edges_per_node;
        let avoided = if plan.has_distinct_targets() { m } else { 1.0 };
        let log_of_fall = match aging {
            Some(Curve::Power { beta }) if *beta > 0.0 => beta * libm::log(avoided + 1.0),
            Some(Curve::Exponential { tau }) => avoided / tau,
            _ => return false,
        };
        let Some(line) = Line::above(preference) else { return false };
        let ends = if plan.is_directed() && plan.options.reciprocity == 0.0 { m } else { 2.0 * m };
        let (proposed, least) = (line.slope * ends, plan.least_degree());
        let (is_moderate, most_proposed) = match line.least_power {
            1.0 => (
                affine::serves(plan, preference, 0.0),
                MOST_TRIALS * (line.base + line.slope * least),
            ),
            power => (
                plan.options.weights.is_none()
                    && plan.size.edges < 1e9
                    && line.base < 1e100
                    && (1e-100..1e100).contains(&line.slope),
                MOST_SUBLINEAR_TRIALS * (line.base + line.slope * libm::pow(least, power)),
            ),
        };
        plan.is_regular()
            && is_moderate
            && idle.is_none()
            && affinity.is_none()
            && log_of_fall <= libm::log(MOST_TRIALS)
            && 0.0 < proposed
            && proposed <= most_proposed
    }

    fn bytes(&self, plan: &Plan, side: &Side) -> f64 {
        let degrees = if side.preference.affine().is_some() { 0.0 } else { 4.0 * plan.size.nodes };
        Ends::<I>::bytes(plan, side) + degrees
    }

    fn build(
        &self,
        side: Side,
        capacity: Capacity,
        key: Key,
        interrupt: &mut Interrupt,
    ) -> Result<Box<dyn Sampler>> {
        let Capacity { nodes: n, edges, edges_per_step, .. } = capacity;
        let Line { base, slope, least_power } =
            Line::above(&side.preference).expect("it is served");
        let scale = side.preference.scale.get(0);
        let terms = side.preference.terms().unwrap_or_default().iter().filter(|term| term.0 > 0.0);
        let gains =
            Powers::new(terms.map(|&(power, factor)| (power, scale * factor / slope)).collect());
        let degrees = zeroed(if least_power < 1.0 { n } else { 0 })?;
        let factors = Factors::new(side.aging.expect("only aging is served"), n - 1, interrupt)?;
        let (ends, random) = (Ends::<I>::new(side.view, edges)?, key.child(0).stream());
        let (mut stretches, mut first_age) = (Vec::new(), 1);
        while first_age < n {
            let (ages, envelope) = (1 + first_age / 16, factors.curve.at(first_age).to_f64());
            stretches.push(Stretch { first_age, ages, envelope });
            first_age += ages;
        }
        let mass = |at: usize| stretches[at].ages as f64 * stretches[at].envelope;
        let by_stretch = Bases::new(stretches.len(), mass, 0.0, interrupt)?;
        let row = edges_per_step * ends.per_edge();
        let by_base = base / (base + slope * row as f64);
        let trials = Vec::new();
        Ok(Box::new(Recent {
            ends,
            factors,
            stretches,
            by_stretch,
            reached: 0,
            row,
            by_base,
            degrees,
            gains,
            trials,
            random,
        }))
    }
}

impl<I: Id> Recent<I> {
    #[inline(never)]
    fn draw_trials(&mut self, present: usize) {
        let Self { ends: Ends { nodes: ends, .. }, by_stretch, reached, row, random, .. } = self;
        let total = by_stretch.total(*reached);
        self.trials.resize_with((present / 16).clamp(2, BURST), || {
            let Stretch { first_age, ages, envelope } =
                self.stretches[by_stretch.find(random.unit() * total, *reached)];
            let is_node = random.unit() < self.by_base;
            let per_age = select_unpredictable(is_node, 1, *row);
            let scaled = u128::from(random.word()) * (ages * per_age) as u128;
            let back = (first_age - 1) * per_age + (scaled >> 64) as usize + 1;
            Trial { is_node, back, bar: envelope * unit(scaled as u64) }
        });
        let behind = |trial: &Trial| select_unpredictable(trial.is_node, 0, trial.back);
        self.trials.iter().for_each(|trial| prefetch(ends, ends.len().wrapping_sub(behind(trial))));
        if !self.degrees.is_empty() {
            let node = |trial: &Trial| {
                present.wrapping_sub(select_unpredictable(trial.is_node, trial.back, 1))
            };
            self.trials.iter().for_each(|trial| prefetch(&self.degrees, node(trial)));
        }
    }
}

impl<I: Id> Sampler for Recent<I> {
    #[inline(always)]
    fn count(&mut self, edge: [usize; 2], _: f64) -> Result<()> {
        if !self.degrees.is_empty() {
            self.ends.view.ends(&edge).iter().for_each(|&node| self.degrees[node] += 1);
        }
        self.ends.count(edge)
    }

    #[inline(always)]
    fn draw(
        &mut self,
        present: usize,
        avoid: &Chosen,
        _: Option<usize>,
        interrupt: &mut Interrupt,
    ) -> Result<usize> {
        while self.stretches.get(self.reached).is_some_and(|next| next.first_age <= present) {
            self.reached += 1;
            self.trials.clear();
        }
        loop {
            let Some(Trial { is_node, back, bar }) = self.trials.pop() else {
                interrupt.poll()?;
                self.draw_trials(present);
                continue;
            };
            let ends = &self.ends.nodes;
            let end = ends.len().wrapping_sub(select_unpredictable(is_node, 1, back));
            let copied = ends.get(end).map_or(usize::MAX, |id| id.index());
            let node = select_unpredictable(is_node, present.wrapping_sub(back), copied);
            if node < present && self.factors.exceeds(present - node, bar) && !avoid.contains(node)
            {
                let Some(&degree) = self.degrees.get(node).filter(|_| !is_node) else {
                    return Ok(node);
                };
                let gain = self.gains.at(degree.into(), Some(degree as usize))?;
                if self.random.unit() * f64::from(degree) < gain {
                    return Ok(node);
                }
            }
        }
    }
}
