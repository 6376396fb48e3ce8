//! Replay where the targets of a step are distinct.
//!
//! A target is then its edge's first trial, unless that repeats an earlier target of the step. Such
//! *redrawn* edges are few, so they are listed with their targets, and a replay that comes to one
//! ends there. Most lie early in the run. So the first few million targets are kept whole, which
//! also cuts replays short.

use std::ops::Range;
use std::sync::Arc;

use super::kernel::Burst;
use super::parts::Settled;
use super::{Draws, LANES, REPLAYED};
use crate::base::chosen::Chosen;
use crate::base::edge::{Edge, Id};
use crate::base::error::Result;
use crate::base::interrupt::Interrupt;
use crate::base::memory::{push, zeroed};
use crate::bulk::repeats::note_repeats;
use crate::plan::Plan;

const KEPT: usize = 1 << 22;
const FILTER_BITS_PER_EDGE: usize = 128;
/// The list and the filter may be half empty, and a run may have twice the expected redraws.
const BYTES_PER_REDRAW: f64 = 128.0;

/// An edge and its target.
pub type Redraw = [usize; 2];

/// It is empty if targets may repeat.
#[derive(Default)]
pub struct Past {
    pub kept: Arc<Vec<i32>>,
    /// Those after the kept edges, in order.
    pub redrawn: Vec<Redraw>,
    /// A bit for the low bits of each of those. It spares nearly all searches.
    filter: Vec<u64>,
}

/// What a [`Past`] is expected to hold at the end of a run.
pub struct Outlook {
    pub kept: f64,
    pub redrawn: f64,
}

impl Outlook {
    /// It keeps all edges where a list would save nothing, or its length cannot be foreseen.
    pub fn new(plan: &Plan) -> Self {
        let (m, edges) = (plan.size.edges_per_node, plan.size.edges);
        let kept = (plan.kept.unwrap_or(KEPT) as f64).max(m * (m + 1.0) / 2.0);
        let is_foreseen =
            kept < edges && plan.is_regular() && plan.sides[0].preference.varying() == 0;
        (is_foreseen.then(|| Self { kept, redrawn: expected_redraws(plan, kept / m) }))
            .filter(|it| it.bytes() < 4.0 * edges || plan.kept.is_some())
            .unwrap_or(Self { kept: edges, redrawn: 0.0 })
    }

    pub fn bytes(&self) -> f64 {
        4.0 * self.kept + BYTES_PER_REDRAW * self.redrawn
    }
}

/// Those of the steps from this node on. Two trials agree with the chance Σ mass² / (Σ mass)², and
/// the growth of both sums is followed in the mean.
fn expected_redraws(plan: &Plan, from: f64) -> f64 {
    let (preference, m) = (&plan.sides[0].preference, plan.size.edges_per_node);
    let ((linear, constant), scale) =
        (preference.affine().unwrap_or_default(), preference.scale.get(0));
    let (slope, fitness) = (scale * linear, scale * constant + preference.fitness.get(0));
    let base = slope * plan.least_degree() + fitness;
    let width = (slope * m + base).max(f64::MIN_POSITIVE);
    // As shares of what a step adds to the total mass.
    let (slope, base) = if slope + base > 0.0 { (slope / width, base / width) } else { (0.0, 1.0) };
    let (mut nodes, mut redraws) = (m + 1.0, 0.0);
    let mut squares =
        nodes * if plan.is_directed() { (base + slope * m / 1.7).powi(2) } else { base * base };
    while nodes < plan.size.nodes {
        let steps = (nodes / 16.0).min(plan.size.nodes - nodes).max(1.0);
        let each = (m * (m - 1.0) / 2.0 * squares / (nodes * nodes)).min(m - 1.0);
        redraws += (nodes + steps - from).clamp(0.0, steps) * each;
        squares += steps * (m * slope * (2.0 * squares / nodes + slope) + base * base);
        nodes += steps;
    }
    redraws
}

impl Past {
    /// Makes the steps of the first `kept` edges.
    pub(super) fn new(draws: &Draws, kept: f64, interrupt: &mut Interrupt) -> Result<Self> {
        let mut targets = zeroed(draws.whole_steps(kept as usize))?;
        let (mut done, settled) = (0, &mut Settled::default());
        while done < targets.len() {
            interrupt.check()?;
            done += draws.store(settled, &mut targets, done, interrupt)?;
        }
        Ok(Self { kept: targets.into(), redrawn: Vec::new(), filter: vec![0] })
    }

    /// The same kept targets with another list.
    pub fn with(&self, redrawn: &[Redraw]) -> Result<Self> {
        let mut past = Self { kept: self.kept.clone(), redrawn: Vec::new(), filter: vec![0] };
        redrawn.iter().try_for_each(|&redraw| past.list(redraw))?;
        Ok(past)
    }

    fn list(&mut self, redraw: Redraw) -> Result<()> {
        push(&mut self.redrawn, redraw)?;
        let mut marked = self.redrawn.len() - 1;
        if FILTER_BITS_PER_EDGE * self.redrawn.len() > 64 * self.filter.len() {
            (self.filter, marked) = (zeroed(2 * self.filter.len())?, 0);
        }
        let mask = self.filter.len() - 1;
        for [edge, _] in &self.redrawn[marked..] {
            self.filter[(edge / 64) & mask] |= 1 << (edge % 64);
        }
        Ok(())
    }

    #[inline(always)]
    pub fn may_list(&self, edge: usize) -> bool {
        self.filter[(edge / 64) & (self.filter.len() - 1)] >> (edge % 64) & 1 == 1
    }

    pub fn among(&self, edges: Range<usize>) -> &[Redraw] {
        let later = &self.redrawn[self.redrawn.partition_point(|it| it[0] < edges.start)..];
        &later[..later.iter().take_while(|it| it[0] < edges.end).count()]
    }
}

impl Draws {
    /// The first edge at or after this one with which a step starts, or the run ends.
    pub(super) fn whole_steps(&self, edge: usize) -> usize {
        let (arrivals, last) = (self.steps.arrivals(), edge.checked_sub(1));
        let end = arrivals
            .zip(last)
            .map(|(it, last)| it.edges_of(it.source(last, 0)).end.min(it.edges()));
        end.unwrap_or(edge)
    }

    /// Makes some rows from edge `first` on, and counts them. The past must know all earlier edges.
    /// It learns these.
    pub(super) fn go_on<I: Id>(
        &self,
        past: &mut Past,
        first: usize,
        rows: &mut [Edge<I>],
        interrupt: &mut Interrupt,
    ) -> Result<usize> {
        let Some(arrivals) = self.steps.arrivals().filter(|it| it.distinct) else {
            self.replay(past, first, rows);
            return Ok(rows.len());
        };
        if first < past.kept.len() {
            let len = rows.len().min(past.kept.len() - first);
            self.replay(past, first, &mut rows[..len]);
            return Ok(len);
        }
        // In a short round, few edges copy one of the same round and have to wait for it.
        let len = rows.len().min(REPLAYED + first / 32);
        let (rows, column) = (&mut rows[..len], &self.columns[0]);
        let open = self.in_tasks(first, rows, |burst: &mut Burst<I, REPLAYED>, at, ids, open| {
            self.cpu.vectorized(
                #[inline(always)]
                || {
                    burst.replay(self, (past, first), at, ids.len() / 2);
                    burst.write(ids, 2);
                    let [sources, targets] = burst.ends.each_ref().map(|it| &it[..ids.len() / 2]);
                    let is_open = &mut [false; REPLAYED][..targets.len()];
                    (0..targets.len()).for_each(|i| is_open[i] = targets[i] < I::default());
                    note_repeats(sources, targets, arrivals.m, is_open);
                    open.extend(
                        memchr::memchr_iter(1, bytemuck::cast_slice(is_open)).map(|i| at + i),
                    );
                },
            );
        });
        let (mut chosen, mut settled) = (Chosen::default(), first);
        for edge in open {
            if edge < settled {
                continue;
            }
            let node = rows[edge - first][0].index();
            let edges = arrivals.edges_of(node);
            let line = ((edges.start as f64 * column.per_edge - column.lag) as usize, node);
            settled = edges.end.min(first + len);
            chosen.clear();
            for edge in edges.start..settled {
                interrupt.poll()?;
                let target_of = |edge: usize| match edge.checked_sub(first) {
                    Some(row) => rows[row][1].index(),
                    None => self.target::<I>(past, edge),
                };
                let mut target = target_of(edge);
                if (target as isize) < 0 {
                    target = target_of(first + !target);
                }
                if chosen.contains(target) {
                    target = column.redraw(edge, line, target_of, &chosen, interrupt)?;
                    past.list([edge, target])?;
                }
                chosen.push(target)?;
                if let Some(row) = edge.checked_sub(first) {
                    rows[row][1] = I::of(target);
                }
            }
        }
        Ok(len)
    }

    #[inline(never)]
    fn target<I: Id>(&self, past: &Past, edge: usize) -> usize {
        let mut burst = Burst::<I, LANES>::default();
        self.cpu.vectorized(
            #[inline(always)]
            || burst.replay_any(self, past, &[edge]),
        );
        burst.ends[1][0].index()
    }
}
