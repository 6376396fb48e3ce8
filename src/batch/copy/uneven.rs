//! Edge copying for steps that may add no edge, or two: forbidden pairs and reciprocity.
//!
//! The number of edges before a step is then not known in advance, but a bound on it is. So a round
//! is picked on lines that have room for that many, on all threads, and the copies of earlier rounds
//! are read. A serial pass then takes the steps in order. A pick that has fallen in room which no
//! edge has filled is drawn again, and so every draw is exact.
//!
//! Undirected edge steps beside m = 1 are such steps too, with one line for both ends. That line is
//! a list of its own. It lacks each node's first end, which counts toward the node's base instead
//! and so covers a negative fitness.

use super::Draws;
use super::steps::StepIndex;
use crate::base::chosen::Chosen;
use crate::base::edge::{Edge, Id};
use crate::base::error::Result;
use crate::base::interrupt::Interrupt;
use crate::base::memory::{make_room, reserved};
use crate::base::pairs::Pairs;
use crate::base::random::{Coins, Flips};
use crate::engine::{Chunk, Engine};
use crate::plan::{Plan, Steps};
use crate::schedule::{Mixed, Schedule};

const GREATEST_ROUND: usize = 1 << 18;
/// How many steps ahead the set of all edges is prefetched.
const AHEAD: usize = 24;

struct Uneven<I> {
    draws: Draws,
    self_loops: bool,
    existing: Option<Pairs<I>>,
    reversals: Option<Flips>,
    /// The steps taken, and those of the whole run.
    done: usize,
    all: usize,
    /// For each step of the round, two nodes. The complement of i stands for the round's i-th id.
    picks: Vec<Edge<I>>,
    /// The edges of the last round; in a directed stream, those of all rounds.
    made: Vec<Edge<I>>,
    handed_over: usize,
    /// `None` if the model is directed.
    line: Option<Vec<I>>,
    /// The nodes below this have had their first end.
    linked: usize,
    keeps_rows: bool,
}

pub fn has_edge_steps(plan: &Plan) -> bool {
    plan.steps == Steps::Constant(1)
        && plan.stepwise_options().eq(["edge steps", "forbidden pairs"])
}

pub fn bytes<I: Id>(plan: &Plan) -> f64 {
    let kept = if plan.is_streamed() || !plan.is_directed() { size_of::<Edge<I>>() } else { 0 };
    let pairs = if plan.keeps_all_pairs() { Pairs::<I>::BYTES_PER_EDGE } else { 0 };
    let round = (plan.size.edges / 16.0).min(GREATEST_ROUND as f64);
    plan.size.edges * (kept + pairs) as f64 + round * 3.0 * size_of::<Edge<I>>() as f64
}

pub fn start<I: Id>(
    plan: Plan,
    mut schedule: Schedule,
    initial: &[Edge<I>],
    interrupt: &mut Interrupt,
) -> Result<Box<dyn Engine<I>>> {
    let (most, is_directed) = (plan.most_edges(&schedule, interrupt)?, plan.is_directed());
    if let Some(coins) = plan.node_step_coins() {
        schedule = Schedule::Mixed(Mixed::new(plan.nodes.clone(), coins, interrupt)?);
    }
    let mut existing = None;
    if plan.keeps_all_pairs() {
        let pairs = existing.insert(Pairs::new(initial.len() + most, interrupt)?);
        for [a, b] in initial.iter().map(|edge| edge.map(I::index)) {
            interrupt.poll()?;
            pairs.insert(if is_directed { [a, b] } else { [a.max(b), a.min(b)] });
        }
    }
    let (all, keeps_rows) = (schedule.edges(), plan.is_streamed() && is_directed);
    Ok(Box::new(Uneven {
        self_loops: plan.options.self_loops,
        existing,
        reversals: plan.reciprocity_coins().map(Coins::flips),
        done: 0,
        all,
        picks: Vec::new(),
        made: reserved(if keeps_rows { most + 2 * GREATEST_ROUND.min(all) } else { 0 })?,
        handed_over: 0,
        line: (!is_directed).then(|| reserved(2 * most)).transpose()?,
        linked: if plan.has_initial { plan.nodes.start } else { 0 },
        keeps_rows,
        draws: Draws::new(plan, StepIndex::new(schedule, interrupt)?, 2, initial, interrupt)?,
    }))
}

impl<I: Id> Uneven<I> {
    /// A round stays small beside the stored edges, so that few picks fall within it.
    fn pick(&mut self, earlier: &[Edge<I>]) {
        let rows = if self.keeps_rows { &self.made } else { earlier };
        let stored = self.line.as_deref().unwrap_or(rows.as_flattened());
        let size = (stored.len() / 32).next_multiple_of(64).clamp(128, GREATEST_ROUND);
        self.picks.resize(size.min(self.all - self.done), [I::default(); 2]);
        for column in &mut self.draws.columns {
            column.per_edge =
                if self.reversals.is_some() || self.line.is_some() { 2.0 } else { 1.0 };
            column.lag = column.per_edge * self.done as f64 - (stored.len() / column.stride) as f64;
        }
        let draws = &self.draws;
        draws.in_tasks(self.done, &mut self.picks, |batch, first, ids| {
            draws.read(batch, stored, first, ids);
        });
    }

    fn take_steps(&mut self, earlier: &[Edge<I>], interrupt: &mut Interrupt) -> Result<()> {
        let Self { draws, picks, made, line, existing, reversals, .. } = self;
        let (start, mut len) = (made.len(), made.len());
        let listed = line.as_ref().map_or(2 * (earlier.len() + start), Vec::len);
        make_room(made, 2 * picks.len())?;
        made.resize(
            start + picks.len() * (1 + usize::from(reversals.is_some())) + 1,
            [I::default(); 2],
        );
        for (at, step) in (self.done..self.done + picks.len()).enumerate() {
            let mut edge = picks[at];
            if edge[0].min(edge[1]) < I::default() {
                let rows = [earlier.as_flattened(), made[..len].as_flattened()];
                let stored = line.as_deref().map_or(rows, |line| [line, &[]]);
                edge = draws.settle(edge, step, stored, listed, interrupt)?;
            }
            if line.is_some() {
                edge = [edge[0].max(edge[1]), edge[0].min(edge[1])];
            }
            let [source, target] = edge.map(I::index);
            if let (Some(pairs), Some(later)) = (&existing, picks.get(at + AHEAD)) {
                pairs.prefetch(later.map(I::index));
            }
            let mut is_new = |pair| existing.as_mut().is_none_or(|pairs| pairs.insert(pair));
            if (source != target || self.self_loops) && is_new([source, target]) {
                (made[len], made[len + 1]) = (edge, [edge[1], edge[0]]);
                let is_answered = source != target && reversals.as_mut().is_some_and(Flips::flip);
                len += 1 + usize::from(is_answered && is_new([target, source]));
                if let Some(line) = line {
                    let firsts = usize::from(source >= self.linked) + usize::from(self.linked == 0);
                    line.extend([edge[1], edge[0]]);
                    line.truncate(line.len() - firsts);
                    self.linked = self.linked.max(source + 1);
                }
            }
        }
        made.truncate(len);
        self.done += picks.len();
        Ok(())
    }
}

impl Draws {
    /// Reads the ends of an edge that were picked beyond the first `listed` ids, or draws them again.
    /// The ids so far are in two parts.
    #[inline(never)]
    fn settle<I: Id>(
        &self,
        mut edge: Edge<I>,
        step: usize,
        [first, second]: [&[I]; 2],
        listed: usize,
        interrupt: &mut Interrupt,
    ) -> Result<Edge<I>> {
        let id =
            |at: usize| first.get(at).or_else(|| second.get(at - first.len())).map(|it| it.index());
        let picked = edge;
        for column in self.columns.iter().filter(|column| picked[column.end] < I::default()) {
            let line = ((first.len() + second.len()) / column.stride, self.steps.present(step));
            let redraw = || {
                column.redraw(step, line, |at| id(at).unwrap_or(0), &Chosen::default(), interrupt)
            };
            edge[column.end] =
                I::of(id(listed + !edge[column.end].index()).map_or_else(redraw, Ok)?);
        }
        Ok(edge)
    }
}

impl<I: Id> Engine<I> for Uneven<I> {
    fn advance(&mut self, mut chunk: Chunk<I>, interrupt: &mut Interrupt) -> Result<usize> {
        if self.handed_over == self.made.len() {
            if !self.keeps_rows {
                self.made.clear();
                self.handed_over = 0;
            }
            self.pick(chunk.earlier());
            self.take_steps(chunk.earlier(), interrupt)?;
        }
        Ok(chunk.take(&self.made, &mut self.handed_over))
    }

    fn progress(&self) -> Option<usize> {
        let goes_on = self.done < self.all || self.handed_over < self.made.len();
        goes_on.then(|| self.draws.steps.present(self.done.min(self.all - 1)))
    }
}
