//! The masses that edge copying can serve, whichever engine does it.

use crate::plan::{Plan, Side};

/// Copying sums masses and takes their reciprocals without checks, which is safe between these.
const SMALL: f64 = 1e-100;
const LARGE: f64 = 1e100;

/// Copying with a rejection step is worth it while at least one in this many trials succeeds.
pub const MOST_TRIALS: f64 = 32.0;

/// The extremes of a mass `slope * degree + base`.
pub struct Line {
    greatest_slope: f64,
    least_base: f64,
}

impl Line {
    /// `None` unless the mass is affine in a whole degree, and no slope or base is negative or of
    /// extreme size. The caller counts `degree_in_base` of every node's degree as part of its base,
    /// which makes room for a negative fitness.
    pub fn of(plan: &Plan, side: &Side, degree_in_base: f64) -> Option<Self> {
        let preference = &side.preference;
        let (linear, constant) = preference.affine().filter(|_| plan.options.weights.is_none())?;
        let ((low, high), (_, scale)) = (preference.fitness.range(), preference.scale.range());
        let (slope, intercept) = (scale * linear, scale * constant);
        let least_base = slope * degree_in_base.min(2f64.powi(62)) + intercept + low;
        // Distinct targets are redrawn on a repeat, which a node of huge fitness would make the rule.
        let heaviest = match plan.has_distinct_targets() {
            true => slope * (plan.size.nodes.min(2f64.powi(62)) / 16.0).max(16.0),
            false => LARGE,
        };
        let bases_fit = match preference.fitness.is_shared() {
            true => is_moderate(least_base),
            false => 0.0 <= intercept + low && intercept + high <= heaviest,
        };
        (is_moderate(slope) && intercept.abs() + high < LARGE && bases_fit)
            .then_some(Self { greatest_slope: slope, least_base })
    }

    /// Whether enough trials succeed even if every copied end were rejected but those that a node
    /// arrived with.
    pub fn bears_rejection(&self, plan: &Plan, side: &Side) -> bool {
        let ends_per_edge =
            if plan.is_directed() && plan.options.reciprocity == 0.0 { 1.0 } else { 2.0 };
        let proposed = self.greatest_slope * plan.size.edges_per_node * ends_per_edge;
        let linear = side.preference.affine().map_or(0.0, |(linear, _)| linear);
        let mut accepted = self.least_base;
        if plan.least_degree() > 0.0 {
            accepted += side.preference.scale.least_running_mean() * linear * plan.least_degree();
        }
        0.0 < proposed && proposed <= MOST_TRIALS * accepted
    }
}

fn is_moderate(value: f64) -> bool {
    value == 0.0 || (SMALL < value && value < LARGE)
}
