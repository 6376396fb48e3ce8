//! The draws of a few edges side by side, as loops without branches that the compiler vectorises.

use super::steps::StepIndex;
use crate::affine::{Affine, reciprocal};
use crate::base::random::{Key, unit};
use crate::base::rounding::nearest;

pub const LANES: usize = 32;

pub type Lanes<T> = [T; LANES];

#[inline(always)]
pub fn to_int(whole: f64) -> i64 {
    nearest(whole) as i64
}

/// One end of the edges, and how it is drawn.
pub struct Column {
    /// 0 for sources, 1 for targets.
    pub end: usize,
    pub law: Affine,
    /// The edges before this one are part of the law's bases.
    pub first_copied: usize,
    /// The line of the step whose first edge is i has room for `most_per_step * i - lag` ends.
    pub most_per_step: f64,
    pub lag: f64,
    pub draws: Key,
    pub redraws: Key,
}

/// Floats stand for whole numbers here, because vector units multiply those.
#[derive(Default)]
pub struct Group {
    pub edges: Lanes<usize>,
    /// The nodes present before each edge's step.
    pub present: Lanes<f64>,
    pub first_edge: Lanes<f64>,
    /// All ones where the end is the step's new node, and so is not drawn.
    pub is_new: Lanes<i64>,
    /// A node, or the bitwise complement of an edge to copy.
    pub picks: Lanes<i64>,
    /// With listed bases: the point among them that decides the pick, or else a negative number.
    pub points: Lanes<f64>,
    shares: Lanes<f64>,
}

impl Group {
    /// Makes the picks of `edges`.
    #[inline(always)]
    pub fn pick(&mut self, steps: &StepIndex, column: &Column, consecutive: bool) {
        let (key, bases) = (column.draws, &column.law.bases);
        for i in 0..LANES {
            self.shares[i] = unit(key.word(self.edges[i]));
        }
        steps.locate(self, column.end, consecutive);
        if bases.all_shared() {
            // Beside any edge this base vanishes, and without one it gives the uniform draw.
            let shared = bases.shared.max(1e-280);
            let per_shared = reciprocal(shared);
            self.place(
                column,
                |group, i| shared * group.present[i],
                |_, _, point| point * per_shared,
            );
        } else {
            for i in 0..LANES {
                self.points[i] = bases.total(to_int(self.present[i]) as usize);
            }
            self.place(
                column,
                |group, i| group.points[i],
                |group, i, point| {
                    let has_mass = (point < 0.0) | (group.points[i] > 0.0);
                    group.points[i] = if has_mass & (group.is_new[i] == 0) { point } else { -1.0 };
                    group.shares[i] * group.present[i]
                },
            );
        }
        if !matches!(steps, StepIndex::Arrivals(_)) {
            for i in 0..LANES {
                let is_new = self.is_new[i];
                self.picks[i] = (self.picks[i] & !is_new) | (to_int(self.present[i]) & is_new);
            }
        }
    }

    /// Places each draw on the line of edge ends and bases. `node_at` gets the point among the
    /// bases, which is negative for a copy.
    #[inline(always)]
    fn place(
        &mut self,
        column: &Column,
        base_total: impl Fn(&Self, usize) -> f64,
        node_at: impl Fn(&mut Self, usize, f64) -> f64,
    ) {
        let Affine { slope, per_slope, .. } = column.law;
        let Column { most_per_step, lag, .. } = *column;
        let first_copied = column.first_copied as f64;
        for i in 0..LANES {
            let ends = self.first_edge[i] * most_per_step - lag;
            let copied = slope * if ends > 0.0 { ends } else { 0.0 };
            let point = self.shares[i] * (copied + base_total(self, i));
            let (copies, node) = (point < copied, node_at(self, i, point - copied));
            let (value, bound) =
                if copies { (point * per_slope, ends) } else { (node, self.present[i]) };
            let whole = (if value < bound - 1.0 { value } else { bound - 1.0 }).floor();
            self.picks[i] = if copies { !to_int(whole + first_copied) } else { to_int(whole) };
        }
    }
}
