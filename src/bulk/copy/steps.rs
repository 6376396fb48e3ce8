//! The step of any edge, looked up for a burst at a time.

use std::ops::Range;
use std::sync::Arc;

use super::LANES;
use crate::base::error::Result;
use crate::base::interrupt::Interrupt;
use crate::base::rounding::to_float;
use crate::schedule::{Arrivals, MixedIndex, Schedule, SparseIndex};

pub enum StepIndex {
    Arrivals(Arrivals),
    Mixed(MixedIndex),
    Sparse(Arc<SparseIndex>),
}

/// The steps of some edges. Floats stand for whole numbers, because vector units multiply those.
pub struct Located<const N: usize> {
    /// The nodes present before each step.
    pub present: [f64; N],
    pub first_edge: [f64; N],
    /// Under mixed steps, all ones where the source or the target is a new node.
    pub is_new: [[i64; N]; 2],
    /// The most edges that one of the steps has.
    pub widest: usize,
}

impl<const N: usize> Default for Located<N> {
    fn default() -> Self {
        Self { present: [1.0; N], first_edge: [0.0; N], is_new: [[0; N]; 2], widest: 1 }
    }
}

impl StepIndex {
    pub fn new(schedule: Schedule, interrupt: &mut Interrupt) -> Result<Self> {
        Ok(match schedule {
            Schedule::Arrivals(arrivals) => Self::Arrivals(arrivals),
            Schedule::Mixed(mixed) => Self::Mixed(mixed.index(interrupt)?),
        })
    }

    pub fn arrivals(&self) -> Option<&Arrivals> {
        if let Self::Arrivals(arrivals) = self { Some(arrivals) } else { None }
    }

    pub fn present(&self, edge: usize) -> usize {
        match self {
            Self::Arrivals(arrivals) => arrivals.source(edge, 0),
            Self::Mixed(index) => index.look_up(&[edge], true).0[0],
            Self::Sparse(index) => index.look_up(&[edge], true).0[0],
        }
    }

    /// Starts to load what `locate_any` will read for these edges.
    #[inline(always)]
    pub fn prefetch(&self, edges: impl Iterator<Item = usize>) {
        match self {
            Self::Arrivals(_) => {}
            Self::Mixed(index) => edges.for_each(|edge| index.prefetch(edge)),
            Self::Sparse(index) => edges.for_each(|edge| index.prefetch(edge)),
        }
    }

    #[inline(always)]
    pub fn locate<const N: usize>(&self, first: usize, len: usize, out: &mut Located<N>) {
        let mut walked = 0;
        if let Some(arrivals) = self.arrivals().filter(|it| first < it.regular_from().1) {
            walked = len.min((arrivals.regular_from().1 - first).next_multiple_of(LANES));
            walk(arrivals, first, walked, out);
        }
        for at in (walked..len).step_by(LANES) {
            if self.arrivals().is_some() || (first + at) % 64 + LANES <= 64 {
                self.locate_any(&std::array::from_fn(|i| first + at + i), true, at, out);
            } else {
                self.locate_any(
                    &std::array::from_fn(|i| first + (at + i).min(len - 1)),
                    false,
                    at,
                    out,
                );
            }
        }
    }

    /// Fills the lanes from `at`. Any arrivals must be regular at these edges.
    #[inline(always)]
    pub fn locate_any<const N: usize>(
        &self,
        edges: &[usize; LANES],
        in_one_word: bool,
        at: usize,
        out: &mut Located<N>,
    ) {
        let (present, first_edge) =
            (&mut out.present[at..][..LANES], &mut out.first_edge[at..][..LANES]);
        let (nodes, new) = match self {
            Self::Arrivals(arrivals) => {
                let (node, start) = arrivals.regular_from();
                let (node, start, m) = (to_float(node), to_float(start), to_float(arrivals.m));
                for i in 0..LANES {
                    // The half keeps the rounded product from crossing a whole number.
                    let step = ((to_float(edges[i]) - (start - 0.5)) * (1.0 / m)).floor();
                    (present[i], first_edge[i]) = (node + step, start + step * m);
                }
                return out.widest = arrivals.m;
            }
            Self::Mixed(index) => index.look_up(edges, in_one_word),
            Self::Sparse(index) => index.look_up(edges, in_one_word),
        };
        let [sources, targets] = out.is_new.each_mut().map(|it| &mut it[at..][..LANES]);
        for i in 0..LANES {
            (present[i], first_edge[i]) = (to_float(nodes[i]), to_float(edges[i]));
            (sources[i], targets[i]) = (-(new[0][i] as i64), -(new[1][i] as i64));
        }
    }
}

/// For steps of any length. A short one writes a whole run, and the next overwrites the surplus.
#[inline(always)]
fn walk<const N: usize>(arrivals: &Arrivals, first: usize, len: usize, out: &mut Located<N>) {
    const RUN: usize = 12;
    let mut node = arrivals.source(first, out.present[N - 1] as usize);
    let (mut start, mut at) = (arrivals.first_edge(node), 0);
    out.widest = 1;
    while at < len {
        let next = arrivals.first_edge(node + 1);
        let end = len.min(next - first);
        let mut fill = |lanes: Range<usize>| {
            out.present[lanes.clone()].fill(to_float(node));
            out.first_edge[lanes].fill(to_float(start));
        };
        if end <= at + RUN && at + RUN <= N {
            fill(at..at + RUN)
        } else {
            fill(at..end)
        }
        (out.widest, node, start, at) = (out.widest.max(next - start), node + 1, next, end);
    }
}
