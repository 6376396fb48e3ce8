//! The step of any edge, looked up for a batch at a time.

use super::kernel::{BATCH, to_float};
use crate::schedule::{Arrivals, MixedIndex};

pub enum Steps {
    Arrivals(Arrivals),
    Mixed(MixedIndex),
}

/// For each edge of a batch, its step. Floats, because vector units multiply those.
pub struct Located {
    /// The nodes present before the step, negated if the end to be drawn is the step's new node.
    pub present: [f64; BATCH],
    pub first_edge: [f64; BATCH],
}

impl Steps {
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
    pub fn locate(&self, edges: &[usize], end: usize, located: &mut Located) {
        let slots = edges.iter().zip(&mut located.present).zip(&mut located.first_edge);
        match self {
            Self::Arrivals(arrivals) => {
                let (node, start) = arrivals.regular_from();
                if start == 0 || edges.iter().fold(true, |all, &edge| all & (edge >= start)) {
                    let (node, start, m) = (node as f64, start as f64, arrivals.m as f64);
                    for ((&edge, present), first_edge) in slots {
                        // The half keeps the rounded product from crossing a whole number.
                        let step = ((to_float(edge) - start + 0.5) * (1.0 / m)).floor();
                        (*present, *first_edge) = (node + step, start + step * m);
                    }
                } else {
                    let mut node = 0;
                    for ((&edge, present), first_edge) in slots {
                        node = arrivals.source(edge, node);
                        *present = to_float(node);
                        *first_edge = to_float(arrivals.edges_of(node).start);
                    }
                }
            }
            Self::Mixed(index) => {
                for ((&edge, present), first_edge) in slots {
                    let (nodes, new) = index.step(edge, end);
                    *present = f64::from_bits(to_float(nodes).to_bits() | (u64::from(new) << 63));
                    *first_edge = to_float(edge);
                }
            }
        }
    }
}
