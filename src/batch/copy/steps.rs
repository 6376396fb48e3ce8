//! The step of any edge, looked up for a group at a time.

use std::sync::Arc;

use super::lanes::{Group, LANES};
use crate::base::error::Result;
use crate::base::interrupt::Interrupt;
use crate::base::rounding::to_float;
use crate::schedule::{Arrivals, MixedIndex, Schedule, SparseIndex};

pub enum StepIndex {
    Arrivals(Arrivals),
    Mixed(MixedIndex),
    Sparse(Arc<SparseIndex>),
}

impl StepIndex {
    pub fn new(schedule: Schedule, interrupt: &mut Interrupt) -> Result<Self> {
        Ok(match schedule {
            Schedule::Arrivals(arrivals) => Self::Arrivals(arrivals),
            Schedule::Mixed(mixed) => Self::Mixed(mixed.index(interrupt)?),
        })
    }

    pub fn distinct(&self) -> Option<&Arrivals> {
        match self {
            Self::Arrivals(arrivals) if arrivals.distinct => Some(arrivals),
            _ => None,
        }
    }

    /// Whether any edge can be made quickly without the earlier ones.
    pub fn can_replay(&self) -> bool {
        !matches!(self, Self::Arrivals(arrivals) if arrivals.distinct || arrivals.m == 0)
    }

    pub fn present(&self, edge: usize) -> usize {
        match self {
            Self::Arrivals(arrivals) => arrivals.source(edge, 0),
            Self::Mixed(index) => index.look_up(&[edge], 0, true).0[0],
            Self::Sparse(index) => index.look_up(&[edge], 0, true).0[0],
        }
    }

    /// Starts to load what `locate` will read for these edges.
    #[inline(always)]
    pub fn prefetch(&self, edges: impl Iterator<Item = usize>) {
        match self {
            Self::Arrivals(_) => {}
            Self::Mixed(index) => edges.for_each(|edge| index.prefetch(edge)),
            Self::Sparse(index) => edges.for_each(|edge| index.prefetch(edge)),
        }
    }

    #[inline(always)]
    pub fn locate(&self, group: &mut Group, end: usize, consecutive: bool) {
        let Group { edges, present, first_edge, is_new, .. } = group;
        let in_one_word = consecutive && edges[0] % 64 + LANES <= 64;
        let (nodes, new) = match self {
            Self::Arrivals(arrivals) => {
                let (node, start) = arrivals.regular_from();
                if start == 0 || edges.iter().fold(true, |all, &edge| all & (edge >= start)) {
                    let (node, start, m) = (to_float(node), to_float(start), to_float(arrivals.m));
                    for i in 0..LANES {
                        // The half keeps the rounded product from crossing a whole number.
                        let step = ((to_float(edges[i]) - (start - 0.5)) * (1.0 / m)).floor();
                        (present[i], first_edge[i]) = (node + step, start + step * m);
                    }
                } else {
                    let mut node = present[LANES - 1] as usize;
                    for i in 0..LANES {
                        node = arrivals.source(edges[i], node);
                        present[i] = to_float(node);
                        first_edge[i] = to_float(arrivals.edges_of(node).start);
                    }
                }
                return;
            }
            Self::Mixed(index) => index.look_up(edges, end, in_one_word),
            Self::Sparse(index) => index.look_up(edges, end, in_one_word),
        };
        for i in 0..LANES {
            (present[i], first_edge[i]) = (to_float(nodes[i]), to_float(edges[i]));
            is_new[i] = -(new[i] as i64);
        }
    }
}
