//! The step of any edge, looked up for a group at a time.

use super::lanes::{Group, LANES};
use crate::base::rounding::to_float;
use crate::schedule::{Arrivals, MixedIndex};

pub enum StepIndex {
    Arrivals(Arrivals),
    Mixed(MixedIndex),
}

impl StepIndex {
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
            Self::Mixed(index) => index.step(edge, 0).0,
        }
    }

    #[inline(always)]
    pub fn locate(&self, group: &mut Group, end: usize, consecutive: bool) {
        let Group { edges, present, first_edge, is_new, .. } = group;
        match self {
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
            }
            Self::Mixed(index) if consecutive && edges[0] % 64 + LANES <= 64 => {
                let (nodes, added, new) = index.run(edges[0], end);
                for i in 0..LANES {
                    let earlier = (added as u32 & ((1 << i) - 1)).count_ones();
                    present[i] = to_float(nodes) + f64::from(earlier as i32);
                    is_new[i] = -((new >> i & 1) as i64);
                    first_edge[i] = to_float(edges[i]);
                }
            }
            Self::Mixed(index) => {
                for i in 0..LANES {
                    let (nodes, new) = index.step(edges[i], end);
                    (present[i], is_new[i]) = (nodes as i64 as f64, -i64::from(new));
                }
                *first_edge = edges.map(to_float);
            }
        }
    }
}
