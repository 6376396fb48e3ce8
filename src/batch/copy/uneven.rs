//! Edge copying for mixed steps that may add no edge, or two: forbidden pairs and reciprocity.
//!
//! The number of edges before a step is then not known in advance, but a bound on it is. So a round
//! is picked on lines that have room for that many, on all threads, and the copies of earlier rounds
//! are read. A serial pass then takes the steps in order. A pick that has fallen in room which no
//! edge has filled is drawn again, and so every draw is exact.

use super::kernel::{BATCH, Batch, Stored};
use super::lanes::Column;
use super::steps::StepIndex;
use super::{LEAST_PER_THREAD, columns};
use crate::base::chosen::Chosen;
use crate::base::edge::{Edge, Id};
use crate::base::error::Result;
use crate::base::interrupt::Interrupt;
use crate::base::memory::{make_room, reserved};
use crate::base::pairs::Pairs;
use crate::base::parallel::{self, Cpu};
use crate::base::random::{Coins, Flips};
use crate::engine::{Chunk, Engine};
use crate::plan::Plan;
use crate::schedule::Schedule;

const GREATEST_ROUND: usize = 1 << 18;
/// How many steps ahead the set of all edges is prefetched.
const AHEAD: usize = 24;

struct Uneven<I> {
    steps: StepIndex,
    /// Targets, then sources.
    columns: Vec<Column>,
    self_loops: bool,
    existing: Option<Pairs<I>>,
    reversals: Option<Flips>,
    /// The steps taken, and those of the whole run.
    done: usize,
    all: usize,
    /// For each step of the round, two nodes. The complement of i stands for the round's edge i.
    picks: Vec<Edge<I>>,
    /// The edges of the last round; in a stream, those of all rounds.
    made: Vec<Edge<I>>,
    handed_over: usize,
    is_streamed: bool,
    cpu: Cpu,
}

pub fn bytes<I: Id>(plan: &Plan) -> f64 {
    let kept = if plan.is_streamed() { size_of::<Edge<I>>() } else { 0 };
    let pairs = if plan.keeps_all_pairs() { Pairs::<I>::BYTES_PER_EDGE } else { 0 };
    let round = (plan.size.edges / 16.0).min(GREATEST_ROUND as f64);
    plan.size.edges * (kept + pairs) as f64 + round * 3.0 * size_of::<Edge<I>>() as f64
}

pub fn start<I: Id>(
    plan: Plan,
    schedule: Schedule,
    initial: &[Edge<I>],
    interrupt: &mut Interrupt,
) -> Result<Box<dyn Engine<I>>> {
    let (all, most) = (schedule.edges(), plan.most_edges(&schedule, interrupt)?);
    let (steps, is_streamed) = (StepIndex::new(schedule, interrupt)?, plan.is_streamed());
    let mut existing = None;
    if plan.keeps_all_pairs() {
        let pairs = existing.insert(Pairs::new(initial.len() + most, interrupt)?);
        for edge in initial {
            interrupt.poll()?;
            pairs.insert(edge.map(I::index));
        }
    }
    Ok(Box::new(Uneven {
        self_loops: plan.options.self_loops,
        existing,
        reversals: plan.reciprocity_coins().map(Coins::flips),
        done: 0,
        all,
        picks: Vec::new(),
        made: reserved(if is_streamed { most + 2 * GREATEST_ROUND.min(all) } else { 0 })?,
        handed_over: 0,
        is_streamed,
        cpu: plan.cpu,
        columns: columns(plan, &steps, initial, interrupt)?,
        steps,
    }))
}

impl<I: Id> Uneven<I> {
    /// A round stays small beside the stored edges, so that few picks fall within it.
    fn pick(&mut self, earlier: &[Edge<I>]) {
        let stored = if self.is_streamed { &self.made } else { earlier };
        let size = (stored.len() / 16).next_multiple_of(64).clamp(128, GREATEST_ROUND);
        self.picks.resize(size.min(self.all - self.done), [I::default(); 2]);
        for column in &mut self.columns {
            column.most_per_step = if self.reversals.is_some() { 2.0 } else { 1.0 };
            column.lag = column.most_per_step * self.done as f64 - stored.len() as f64;
        }
        let (steps, columns, cpu) = (&self.steps, &self.columns, self.cpu);
        let threads = cpu.threads_for(self.picks.len(), LEAST_PER_THREAD);
        let tasks = self.picks.chunks_mut(8 * BATCH).zip((self.done..).step_by(8 * BATCH));
        parallel::map(threads, tasks, |(rows, first)| {
            let mut batch = Batch::new(rows.len(), cpu);
            for (rows, first) in rows.chunks_mut(BATCH).zip((first..).step_by(BATCH)) {
                cpu.vectorized(
                    #[inline(always)]
                    || {
                        for column in columns {
                            let stored = Stored::rows(stored, column.end);
                            batch.draw_without_replay(steps, column, stored, first, rows);
                        }
                    },
                );
            }
        });
    }

    fn take_steps(&mut self, earlier: &[Edge<I>], interrupt: &mut Interrupt) -> Result<()> {
        let Self { steps, columns, picks, made, existing, reversals, .. } = self;
        let (start, mut len) = (made.len(), made.len());
        make_room(made, 2 * picks.len())?;
        made.resize(start + 2 * picks.len(), [I::default(); 2]);
        for (at, step) in (self.done..self.done + picks.len()).enumerate() {
            let mut edge = picks[at];
            if edge[0].min(edge[1]) < I::default() {
                for column in columns.iter() {
                    let (end, made) = (column.end, &made[..len]);
                    if edge[end] < I::default() {
                        edge[end] = match made.get(start + !edge[end].index()) {
                            Some(copied) => copied[end],
                            None => redraw(column, steps, step, [earlier, made], interrupt)?,
                        };
                    }
                }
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
            }
        }
        made.truncate(len);
        self.done += picks.len();
        Ok(())
    }
}

/// A fresh draw for a step that follows the edges of both lists.
#[inline(never)]
fn redraw<I: Id>(
    column: &Column,
    steps: &StepIndex,
    step: usize,
    [first, second]: [&[Edge<I>]; 2],
    interrupt: &mut Interrupt,
) -> Result<I> {
    let edge = |at: usize| first.get(at).unwrap_or_else(|| &second[at - first.len()]);
    let (ends, random) = (first.len() + second.len(), &mut column.redraws.child(step).stream());
    let owner = |at: usize| edge(at)[column.end].index();
    let nobody = &Chosen::default();
    column.law.draw(ends, steps.present(step), owner, nobody, random, interrupt).map(I::of)
}

impl<I: Id> Engine<I> for Uneven<I> {
    fn advance(&mut self, mut chunk: Chunk<I>, interrupt: &mut Interrupt) -> Result<usize> {
        if self.handed_over == self.made.len() {
            if !self.is_streamed {
                self.made.clear();
                self.handed_over = 0;
            }
            self.pick(chunk.earlier);
            self.take_steps(chunk.earlier, interrupt)?;
        }
        Ok(chunk.take(&self.made, &mut self.handed_over))
    }

    fn progress(&self) -> Option<usize> {
        let goes_on = self.done < self.all || self.handed_over < self.made.len();
        goes_on.then(|| self.steps.present(self.done.min(self.all - 1)))
    }
}
