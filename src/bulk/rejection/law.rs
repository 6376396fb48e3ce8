//! A node's mass as a sum of parts: one for the node, and one for each of its edge ends.
//!
//! A node's ends have the *ranks* 1, 2, and so on, and the part of each is what the mass gained by it.
//! The node's own part has rank 0. Under a linear mass all ends of a node have the same part, and
//! under a sublinear one the parts fall with the rank.

use crate::base::edge::View;
use crate::formula::Evaluator;
use crate::mass::curve::Curve;
use crate::mass::groups::Affinity;
use crate::mass::powers::Powers;
use crate::plan::{Plan, Side, Steps};

/// The tickets are faster if a draw takes more trials than this.
const MOST_TRIALS: f64 = 8.0;
/// A list for each group pays if the affinity alone would make a draw take more trials than this.
const MOST_UNLISTED_TRIALS: f64 = 2.5;

pub struct Law {
    powers: Powers,
    /// The degree that every node is known to have. It counts toward the node's own part, and so
    /// leaves only targets to list.
    pub least: f64,
    /// The first few gains, by rank.
    gains: Vec<f64>,
    /// If not, all ends count as of rank 1.
    pub is_ranked: bool,
    /// The greatest part of a node, and that of an end.
    pub bounds: [f64; 2],
    /// The trials of a draw that a list for each group saves, if such lists are kept.
    pub spared: Option<f64>,
}

impl Law {
    /// `None` if a part may be negative or of extreme size, or too few trials would be accepted.
    pub fn new(plan: &Plan) -> Option<Self> {
        let Side { view, preference, aging, affinity, .. } = &plan.sides[0];
        let (terms, window) = (preference.terms()?, plan.options.window);
        let is_concave = |&(power, coefficient): &(f64, f64)| {
            power == 0.0 || ((0.0..=1.0).contains(&power) && coefficient >= 0.0)
        };
        let (powers, scale, fitness) =
            (Powers::new(terms.to_vec()), preference.scale.range(), preference.fitness.range());
        let masses = |degree: f64| {
            let [a, b] = [scale.0, scale.1].map(|scale| scale * powers.plainly(degree));
            (a.min(b) + fitness.0, a.max(b) + fitness.1)
        };
        let (is_ranked, least) = (preference.affine().is_none(), plan.least_degree());
        let bounds = [masses(least).1, scale.1 * gain(&powers, least + 1.0)];
        let is_sound = terms.iter().all(is_concave)
            && scale.0.min(masses(least).0) >= 0.0
            && bounds.iter().all(|it| *it == 0.0 || (1e-100..1e100).contains(it))
            && !(is_ranked && (window.is_some() || plan.size.edges > 1e9))
            && !(aging.is_some() && plan.has_initial)
            && !matches!(aging, Some(Curve::Function(_)));

        let mean =
            |degree| preference.scale.mean() * powers.plainly(degree) + preference.fitness.mean();
        let (m, per_edge) = (plan.size.edges_per_node, view.per_edge() as f64);
        let degree = per_edge
            * m
            * window.map_or(1.0, |it| (it / plan.clock.pace / plan.size.nodes).min(1.0));
        let mut trials = (bounds[0] + bounds[1] * (degree - least)) / mean(degree);
        if let Some(curve) = aging {
            // At worst only what a node has from its own step is accepted, and the youngest are avoided.
            let avoided = if plan.has_distinct_targets() { m } else { 1.0 };
            let pace = plan.clock.pace / plan.clock.ages.unit;
            let fall = match *curve {
                Curve::Power { beta } => libm::pow(avoided + 1.0, beta.max(0.0)),
                Curve::Exponential { tau } => libm::exp(avoided * pace / tau),
                Curve::Formula(Evaluator { ref formula, .. }) if !plan.clock.counts_nodes => {
                    (formula.at(pace) / formula.at((avoided + 1.0) * pace)).max(1.0)
                }
                _ => 1.0,
            };
            let unevenness = if plan.steps == Steps::Varying { 3.0 } else { 1.0 };
            trials *=
                libm::pow(unevenness * fall * mean(degree) / mean(degree - degree / per_edge), 0.4);
        }
        let by_groups = affinity.as_ref().map_or(1.0, trials_by_groups);
        let can_list = aging.is_none() && window.is_none();
        let spared = (can_list && by_groups > MOST_UNLISTED_TRIALS).then_some(by_groups);
        trials *= if spared.is_some() { 1.0 } else { by_groups };
        (is_sound && trials <= MOST_TRIALS).then_some(Self {
            powers,
            least,
            gains: Vec::new(),
            is_ranked,
            bounds,
            spared,
        })
    }

    /// The ends that are listed of each edge, and the ids of each end.
    pub fn layout(&self, view: View) -> (usize, usize) {
        (1 + usize::from(view == View::Total && self.least == 0.0), 1 + usize::from(self.is_ranked))
    }

    pub fn tabulate(&mut self, nodes: usize) {
        let len = if self.is_ranked { (nodes / 4).min(1 << 10) } else { 2 };
        self.gains = (0..len).map(|rank| self.gain(rank)).collect();
    }

    /// The part of this rank, for a scale of 1 and without the fitness.
    #[inline(always)]
    pub fn gain(&self, rank: usize) -> f64 {
        match self.gains.get(rank) {
            Some(&gain) => gain,
            None if rank == 0 => self.powers.plainly(self.least),
            None => gain(&self.powers, self.least + rank as f64),
        }
    }
}

/// Term by term, so that a great constant cannot swallow it.
#[inline(never)]
fn gain(powers: &Powers, rank: f64) -> f64 {
    let of_term = |&(power, coefficient): &(f64, f64)| {
        coefficient * (libm::pow(rank, power) - libm::pow(rank - 1.0, power))
    };
    powers.terms.iter().map(of_term).sum()
}

/// The mean trials of a draw, if each group had mass in proportion to its nodes.
fn trials_by_groups(affinity: &Affinity) -> f64 {
    let (members, mut sizes) = (&affinity.groups.members, vec![1.0; affinity.groups.count]);
    members.iter().step_by(1 + members.len() / 4099).for_each(|&it| sizes[usize::from(it)] += 1.0);
    let liked =
        |row| sizes.iter().enumerate().map(|(at, it)| it * affinity.share(row, at)).sum::<f64>();
    sizes.iter().enumerate().map(|(row, size)| size / liked(row).max(1.0)).sum()
}
