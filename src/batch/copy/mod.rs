//! Edge copying for affine preferences. [`crate::affine`] says why it is exact.
//!
//! The random word of a draw is keyed by its edge, so a draw is a pure function of that edge: it
//! names a node, or an earlier edge to copy. If that edge is at hand it is read, and if not its own
//! draw is replayed. Either way gives the same node, so threads, streams and shards need no
//! communication. Only distinct targets take a serial pass, over the few steps that need it.

mod distinct;
mod kernel;
mod lanes;
mod pack;
pub mod shards;
mod steps;
mod uneven;

use super::{Method, initial_degrees};
use crate::affine::{self, Affine};
use crate::base::edge::{Edge, Id, View};
use crate::base::error::{Result, invalid};
use crate::base::interrupt::Interrupt;
use crate::base::memory::{make_room, reserved};
use crate::base::parallel::{self, Cpu};
use crate::engine::{Chunk, Engine};
use crate::plan::{Plan, Purpose, Side, Steps};
use crate::schedule::{Arrivals, Schedule};
use distinct::Rechecks;
use kernel::{BATCH, Batch, Stored};
use lanes::Column;
use steps::StepIndex;

/// The edges of one round are made side by side.
const GREATEST_ROUND: usize = 1 << 21;
/// With distinct targets, the first edges gain nothing from batches.
const DRAWN_SERIALLY: usize = 2048;
const LEAST_PER_THREAD: usize = 1 << 14;
/// Threads that work closer together than a huge page both pay for its first touch.
const GREATEST_TASK: usize = 1 << 18;

struct Copying<I> {
    steps: StepIndex,
    columns: Vec<Column>,
    /// The targets so far, in a stream whose draws cannot be replayed quickly.
    kept: Option<Vec<I>>,
    done: usize,
    edges: usize,
    cpu: Cpu,
}

pub struct ByCopying;

fn serves(plan: &Plan) -> bool {
    let can_copy = |side: &Side| {
        side.aging.is_none()
            && side.affinity.is_none()
            && affine::serves(plan, &side.preference, plan.least_degree())
    };
    (plan.is_mixed() || plan.stepwise_option().is_none()) && plan.sides.iter().all(can_copy)
}

impl<I: Id> Method<I> for ByCopying {
    fn name(&self) -> &'static str {
        "copy"
    }

    fn summary(&self) -> &'static str {
        "edge copying, on all threads"
    }

    fn serves(&self, plan: &Plan) -> bool {
        serves(plan)
    }

    fn bytes(&self, plan: &Plan) -> f64 {
        let keeps_targets = plan.has_distinct_targets() || plan.steps == Steps::Varying;
        let per_edge = match plan.steps {
            Steps::Mixed { gamma, .. } => (2.0 + f64::from(gamma > 0.0)) / 8.0,
            _ if plan.is_streamed() && keeps_targets => size_of::<I>() as f64,
            _ => 0.0,
        };
        let laws: f64 = plan.sides.iter().map(|side| Affine::bytes(plan, side)).sum();
        let own = if plan.stepwise_option().is_some() { uneven::bytes::<I>(plan) } else { 0.0 };
        plan.size.edges * per_edge + laws + own
    }

    fn start(
        &self,
        plan: Plan,
        schedule: Schedule,
        initial: &[Edge<I>],
        interrupt: &mut Interrupt,
    ) -> Result<Box<dyn Engine<I>>> {
        if plan.stepwise_option().is_some() {
            return uneven::start(plan, schedule, initial, interrupt);
        }
        let (edges, steps) = (schedule.edges(), StepIndex::new(schedule, interrupt)?);
        Copying::start(plan, steps, edges, initial, interrupt)
    }
}

/// Adds the undirected degrees that no draw decides: each new node's own edges, and both ends of
/// the forced edges that open the run. Returns the first edge after those.
///
/// As part of the base, these degrees leave only targets to copy, and make room for a negative
/// fitness.
fn add_known_degrees(
    arrivals: &Arrivals,
    degrees: &mut Vec<usize>,
    interrupt: &mut Interrupt,
) -> Result<usize> {
    let nodes = arrivals.nodes.clone();
    let opened = nodes.clone().find(|&node| !arrivals.is_forced(node)).unwrap_or(nodes.end);
    let listed = nodes.start..opened.max(arrivals.regular_from().0);
    make_room(degrees, listed.len())?;
    for node in listed {
        interrupt.poll()?;
        degrees.push(arrivals.edges_of(node).len());
    }
    let mut received = 0;
    for node in (0..opened).rev() {
        degrees[node] += received;
        if node >= nodes.start {
            received += arrivals.edges_of(node).len() / node;
        }
    }
    Ok(if opened > nodes.start { arrivals.edges_of(opened - 1).end } else { 0 })
}

fn columns<I: Id>(
    plan: Plan,
    steps: &StepIndex,
    initial: &[Edge<I>],
    interrupt: &mut Interrupt,
) -> Result<Vec<Column>> {
    let nodes = plan.nodes;
    let mut columns = Vec::new();
    for (Side { view, preference, .. }, purpose) in plan.sides.into_iter().zip(Purpose::SIDES) {
        let mut degrees = initial_degrees(initial, nodes.start, view, interrupt)?;
        let (first_copied, later_degree) = match steps {
            StepIndex::Arrivals(arrivals) if view == View::Total => {
                (add_known_degrees(arrivals, &mut degrees, interrupt)?, arrivals.m)
            }
            _ => (0, 0),
        };
        let law = Affine::new(preference, &degrees, later_degree, nodes.end, interrupt)?;
        let key = purpose.key(plan.key);
        let end = usize::from(view != View::Out);
        columns.push(Column {
            end,
            law,
            first_copied,
            most_per_step: 1.0,
            lag: first_copied as f64,
            draws: key.child(0),
            redraws: key.child(1),
        });
    }
    Ok(columns)
}

impl<I: Id> Copying<I> {
    fn start(
        plan: Plan,
        steps: StepIndex,
        edges: usize,
        initial: &[Edge<I>],
        interrupt: &mut Interrupt,
    ) -> Result<Box<dyn Engine<I>>> {
        let (cpu, is_streamed) = (plan.cpu, plan.is_streamed());
        let columns = columns(plan, &steps, initial, interrupt)?;
        let kept = (is_streamed && !steps.can_replay()).then(|| reserved(edges)).transpose()?;
        Ok(Box::new(Copying { steps, columns, kept, done: 0, edges, cpu }))
    }

    fn stored<'a>(&'a self, earlier: &'a [Edge<I>], end: usize) -> Stored<'a, I> {
        self.kept.as_deref().map_or_else(|| Stored::rows(earlier, end), Stored::column)
    }

    /// Copies of edges of the same round are dearer than others, so a round stays small beside what
    /// is done.
    fn round_size(&self) -> usize {
        let size = match self.steps.distinct() {
            Some(_) if self.done < DRAWN_SERIALLY => DRAWN_SERIALLY - self.done,
            Some(_) => self.done / 4 + BATCH,
            None => (self.done / 4).next_multiple_of(64) + (1 << 16),
        };
        size.min(GREATEST_ROUND).min(self.edges - self.done)
    }

    /// Draws a round as if no targets had to be distinct. If they do, says what to recheck.
    fn draw(&self, earlier: &[Edge<I>], round: &mut [Edge<I>]) -> Vec<Rechecks> {
        let threads = self.cpu.threads_for(round.len(), LEAST_PER_THREAD);
        let task = round.len().div_ceil(threads).next_multiple_of(64).clamp(1, GREATEST_TASK);
        let tasks = round.chunks_mut(task).zip((self.done..).step_by(task));
        let rechecks = parallel::map(threads, tasks, |(rows, first)| {
            let mut batch = Batch::new(rows.len(), self.cpu);
            let mut rechecks = self.steps.distinct().map(|_| Rechecks::new(self.done));
            let stored = [0, 1].map(|end| self.stored(earlier, end));
            for (rows, first) in rows.chunks_mut(BATCH).zip((first..).step_by(BATCH)) {
                self.cpu.vectorized(
                    #[inline(always)]
                    || {
                        for column in &self.columns {
                            let stored = stored[column.end];
                            batch.draw(&self.steps, column, stored, first, rows, rechecks.as_mut());
                        }
                    },
                );
            }
            rechecks
        });
        rechecks.into_iter().flatten().collect()
    }
}

impl<I: Id> Engine<I> for Copying<I> {
    fn advance(&mut self, chunk: Chunk<I>, interrupt: &mut Interrupt) -> Result<usize> {
        let size = self.round_size().min(chunk.edges.len());
        let round = &mut chunk.edges[..size];
        let (column, stored) = (&self.columns[0], self.stored(chunk.earlier, 1));
        match self.steps.distinct() {
            Some(arrivals) if self.done < DRAWN_SERIALLY && column.law.bases.all_shared() => {
                self.cpu.vectorized(
                    #[inline(always)]
                    || kernel::write_picks(&self.steps, column, self.done, round),
                );
                distinct::finish_all(arrivals, column, stored, round, interrupt)?;
            }
            Some(arrivals) => {
                let rechecks = self.draw(chunk.earlier, round);
                distinct::settle(arrivals, column, stored, round, rechecks, interrupt)?;
            }
            None => drop(self.draw(chunk.earlier, round)),
        }
        if let Some(targets) = &mut self.kept {
            targets.extend(round.iter().map(|edge| edge[1]));
        }
        self.done += size;
        Ok(size)
    }

    fn progress(&self) -> Option<usize> {
        (self.done < self.edges).then(|| self.steps.present(self.done))
    }

    fn seek(&mut self, edge: usize) -> Result<()> {
        if !self.steps.can_replay() || edge > self.edges {
            return invalid(format!("this run cannot start at edge {edge}"));
        }
        self.done = edge;
        Ok(())
    }
}
