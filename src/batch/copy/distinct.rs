//! Makes the targets of each step distinct.
//!
//! Redrawing a target until it differs from the step's earlier ones is a draw without replacement.
//! Repeats are rare, so a round is first drawn as if there were none. A serial pass then redraws
//! them, and corrects every edge that copied a corrected one.

use std::cmp::Reverse;
use std::collections::BinaryHeap;
use std::hint::select_unpredictable;

use super::kernel::{BATCH, Request, Stored};
use super::lanes::Column;
use crate::base::chosen::Chosen;
use crate::base::edge::{Edge, Id};
use crate::base::error::Result;
use crate::base::interrupt::Interrupt;
use crate::schedule::Arrivals;

/// Steps with more edges than this are left to the serial pass. Most of them hold a repeat anyway.
const WIDEST_COMPARED: usize = 48;

/// The steps and rows in a part of a round that the serial pass must look at again.
pub struct Rechecks {
    round_start: usize,
    /// The steps that may repeat a target or be forced, by their new nodes.
    steps: Vec<usize>,
    /// Each row of the round that copied another, and that row.
    replays: Vec<[u32; 2]>,
}

impl Rechecks {
    pub fn new(round_start: usize) -> Self {
        Self { round_start, steps: Vec::new(), replays: Vec::new() }
    }

    #[inline(always)]
    pub fn note_replays(&mut self, first: usize, requests: &[Request]) {
        let in_round = |edge: usize| (edge - self.round_start) as u32;
        let pair = |request: &Request| [in_round(first + request.row()), in_round(request.edge())];
        self.replays.extend(requests.iter().map(pair));
    }

    #[inline(always)]
    pub fn note_repeats<I: Id>(&mut self, sources: &[I], targets: &[I]) {
        let (len, mut may_repeat) = (sources.len(), [false; BATCH]);
        // The first and the last step may reach beyond the batch.
        (may_repeat[0], may_repeat[len - 1]) = (true, true);
        // A step is forced if it has as many edges as its node's id.
        let widest = WIDEST_COMPARED.min(sources[0].index());
        let is_wide = |at: usize| sources.get(at + widest) == Some(&sources[at]);
        for gap in 1..len {
            if gap >= widest || is_wide(0) || is_wide(len / 2) {
                return self.steps.extend(sources[0].index()..=sources[len - 1].index());
            }
            let same_step = sources[gap..].iter().zip(sources).map(|(a, b)| a == b);
            let same_target = targets[gap..].iter().zip(targets).map(|(a, b)| a == b);
            let pairs = same_step.zip(same_target);
            let (wider, repeats) = (pairs.clone()).fold((0, 0), |any, (step, target)| {
                (any.0 | u32::from(step), any.1 | u32::from(step & target))
            });
            if repeats != 0 {
                let flags = may_repeat[gap..].iter_mut().zip(pairs);
                flags.for_each(|(flag, (step, target))| *flag |= step & target);
            } else if wider == 0 {
                break;
            }
        }
        for row in memchr::memchr_iter(1, bytemuck::cast_slice(&may_repeat[..len])) {
            if self.steps.last() != Some(&sources[row].index()) {
                self.steps.push(sources[row].index());
            }
        }
    }
}

struct Round<'a, I> {
    arrivals: &'a Arrivals,
    column: &'a Column,
    stored: Stored<'a, I>,
    rows: &'a mut [Edge<I>],
    /// A bit per row.
    corrected: Vec<u64>,
    chosen: Chosen,
}

/// Finishes every step of a round whose targets are still picks: nodes, or the complements of edges
/// to copy. This suits a network so small that repeats are common.
pub fn finish_all<I: Id>(
    arrivals: &Arrivals,
    column: &Column,
    stored: Stored<I>,
    rows: &mut [Edge<I>],
    interrupt: &mut Interrupt,
) -> Result<()> {
    let (mut round, mut row) = (Round::new(arrivals, column, stored, rows), 0);
    while let Some(node) = round.rows.get(row).map(|edge| edge[0].index()) {
        row = round.finish(node, interrupt)? - stored.len;
    }
    Ok(())
}

/// Finishes the round of `rows` that follows the `stored` targets.
pub fn settle<I: Id>(
    arrivals: &Arrivals,
    column: &Column,
    stored: Stored<I>,
    rows: &mut [Edge<I>],
    rechecks: Vec<Rechecks>,
    interrupt: &mut Interrupt,
) -> Result<()> {
    let mut round = Round::new(arrivals, column, stored, rows);
    let mut steps: BinaryHeap<_> =
        rechecks.iter().flat_map(|d| &d.steps).copied().map(Reverse).collect();
    let mut due = 0;
    for &[row, copied] in rechecks.iter().flat_map(|rechecks| &rechecks.replays) {
        let (row, copied) = (row as usize, copied as usize);
        if row >= due {
            due = round.finish_before(row, &mut steps, interrupt)?;
        }
        if round.corrected[copied / 64] >> (copied % 64) & 1 == 1 {
            round.rows[row][1] = round.rows[copied][1];
            round.corrected[row / 64] |= 1 << (row % 64);
            steps.push(Reverse(round.rows[row][0].index()));
            due = 0;
        }
    }
    round.finish_before(usize::MAX, &mut steps, interrupt).map(drop)
}

impl<'a, I: Id> Round<'a, I> {
    fn new(
        arrivals: &'a Arrivals,
        column: &'a Column,
        stored: Stored<'a, I>,
        rows: &'a mut [Edge<I>],
    ) -> Self {
        let corrected = vec![0; rows.len().div_ceil(64)];
        Self { arrivals, column, stored, rows, corrected, chosen: Chosen::default() }
    }

    fn target(&self, edge: usize) -> usize {
        self.stored.get(edge).unwrap_or_else(|| self.rows[edge - self.stored.len][1]).index()
    }

    /// Finishes the steps that end before `row`, and returns the row at which the next has ended.
    fn finish_before(
        &mut self,
        row: usize,
        steps: &mut BinaryHeap<Reverse<usize>>,
        interrupt: &mut Interrupt,
    ) -> Result<usize> {
        while let Some(&Reverse(node)) = steps.peek() {
            let end = self.arrivals.edges_of(node).end - self.stored.len;
            if end > row {
                return Ok(end);
            }
            while steps.peek() == Some(&Reverse(node)) {
                steps.pop();
            }
            self.finish(node, interrupt)?;
        }
        Ok(usize::MAX)
    }

    /// Settles the targets of a step, and returns the edge after them.
    fn finish(&mut self, node: usize, interrupt: &mut Interrupt) -> Result<usize> {
        let (edges, forced) = (self.arrivals.edges_of(node), self.arrivals.is_forced(node));
        let Column { law, first_copied, redraws, .. } = self.column;
        self.chosen.clear();
        for edge in edges.start..edges.end.min(self.stored.len + self.rows.len()) {
            interrupt.poll()?;
            let pick = self.target(edge);
            let drawn = self.target(select_unpredictable((pick as isize) < 0, !pick, edge));
            let target = if forced {
                edge - edges.start
            } else if self.chosen.contains(drawn) {
                let (owner, random) = (|end| self.target(first_copied + end), redraws.child(edge));
                let ends = edges.start - first_copied;
                law.draw(ends, node, owner, &self.chosen, &mut random.stream(), interrupt)?
            } else {
                drawn
            };
            if !forced {
                self.chosen.push(target)?;
            }
            if let Some(row) = edge.checked_sub(self.stored.len) {
                self.rows[row][1] = I::of(target);
                self.corrected[row / 64] |= u64::from(target != pick) << (row % 64);
            }
        }
        Ok(edges.end)
    }
}
