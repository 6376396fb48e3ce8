//! Edge copying for affine preferences. [`crate::affine`] says why it is exact.
//!
//! The random word of a draw is keyed by its edge, so a draw is a pure function of that edge: it
//! names a node, or an earlier edge to copy. If that edge is at hand it is read, and if not its own
//! draw is replayed. Either way gives the same node, so threads, streams and shards need no
//! communication. Only distinct targets take a serial pass, over the few steps that need it.

mod distinct;
mod kernel;
mod lanes;
mod steps;

use super::initial_degrees;
use crate::affine::Affine;
use crate::engine::{Chunk, Edge, Engine, Id, Plan, Purpose, Side, View};
use crate::error::{Result, invalid};
use crate::memory::{make_room, reserved};
use crate::parallel::{self, Cpu};
use crate::pulse::Pulse;
use crate::schedule::{Arrivals, Schedule};
use distinct::Doubts;
use kernel::{BATCH, Batch, Known};
use lanes::Column;
use steps::Steps;

/// The edges of one round are made side by side.
const GREATEST_ROUND: usize = 1 << 21;
/// With distinct targets, the first edges gain nothing from batches.
const DRAWN_SERIALLY: usize = 2048;
const LEAST_PER_THREAD: usize = 1 << 14;
/// Threads that work closer together than a huge page both pay for its first touch.
const GREATEST_TASK: usize = 1 << 18;

struct Copying<I> {
    steps: Steps,
    columns: Vec<Column>,
    /// The targets so far, in a stream whose draws cannot be replayed quickly.
    kept: Option<Vec<I>>,
    done: usize,
    edges: usize,
    cpu: Cpu,
}

pub fn start<I: Id>(
    plan: Plan,
    initial: &[Edge<I>],
    pulse: &mut Pulse,
) -> Result<Box<dyn Engine<I>>> {
    let (nodes, edges) = (plan.schedule.nodes(), plan.schedule.edges());
    let steps = match plan.schedule {
        Schedule::Arrivals(arrivals) => Steps::Arrivals(arrivals),
        Schedule::Mixed(mixed) => Steps::Mixed(mixed.index(pulse)?),
    };
    let mut columns = Vec::new();
    for (Side { view, preference, .. }, purpose) in plan.sides.into_iter().zip(Purpose::SIDES) {
        let mut degrees = initial_degrees(initial, nodes.start, view, pulse)?;
        let (first_copied, later_degree) = match &steps {
            Steps::Arrivals(arrivals) if view == View::Total => {
                (add_known_degrees(arrivals, &mut degrees, pulse)?, arrivals.m)
            }
            _ => (0, 0),
        };
        let law = Affine::new(preference, &degrees, later_degree, nodes.end, pulse)?;
        let key = purpose.key(plan.key);
        let end = usize::from(view != View::Out);
        columns.push(Column { end, law, first_copied, draws: key.child(0), redraws: key.child(1) });
    }
    let kept = (plan.streamed && !steps.can_replay()).then(|| reserved(edges)).transpose()?;
    Ok(Box::new(Copying { steps, columns, kept, done: 0, edges, cpu: plan.cpu }))
}

/// Adds the undirected degrees that no draw decides: each new node's own edges, and both ends of
/// the forced edges that open the run. Returns the first edge after those.
///
/// As part of the base, these degrees leave only targets to copy, and make room for a negative
/// fitness.
fn add_known_degrees(
    arrivals: &Arrivals,
    degrees: &mut Vec<usize>,
    pulse: &mut Pulse,
) -> Result<usize> {
    let nodes = arrivals.nodes.clone();
    let opened = nodes.clone().find(|&node| !arrivals.is_forced(node)).unwrap_or(nodes.end);
    let listed = nodes.start..opened.max(arrivals.regular_from().0);
    make_room(degrees, listed.len())?;
    for node in listed {
        pulse.tick()?;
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

impl<I: Id> Copying<I> {
    fn known<'a>(&'a self, earlier: &'a [Edge<I>], end: usize) -> Known<'a, I> {
        self.kept.as_deref().map_or_else(|| Known::rows(earlier, end), Known::column)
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

    /// Draws a round as if no targets had to be distinct. If they do, returns the doubts that leaves.
    fn draw(&self, earlier: &[Edge<I>], round: &mut [Edge<I>]) -> Vec<Doubts> {
        let threads = self.cpu.threads_for(round.len(), LEAST_PER_THREAD);
        let task = round.len().div_ceil(threads).next_multiple_of(64).clamp(1, GREATEST_TASK);
        let tasks = round.chunks_mut(task).zip((self.done..).step_by(task));
        let doubts = parallel::map(threads, tasks, |(rows, first)| {
            let mut batch = Batch::new(rows.len());
            let mut doubts = self.steps.distinct().map(|_| Doubts::new(self.done));
            for (rows, first) in rows.chunks_mut(BATCH).zip((first..).step_by(BATCH)) {
                self.cpu.vectorized(
                    #[inline(always)]
                    || {
                        for column in &self.columns {
                            let known = self.known(earlier, column.end);
                            batch.draw(&self.steps, column, known, first, rows, doubts.as_mut());
                        }
                    },
                );
            }
            doubts
        });
        doubts.into_iter().flatten().collect()
    }
}

impl<I: Id> Engine<I> for Copying<I> {
    fn advance(&mut self, chunk: Chunk<I>, pulse: &mut Pulse) -> Result<usize> {
        let size = self.round_size().min(chunk.edges.len());
        let round = &mut chunk.edges[..size];
        let (column, known) = (&self.columns[0], self.known(chunk.earlier, 1));
        match self.steps.distinct() {
            Some(arrivals) if self.done < DRAWN_SERIALLY && column.law.bases.all_shared() => {
                self.cpu.vectorized(
                    #[inline(always)]
                    || kernel::write_picks(&self.steps, column, self.done, round),
                );
                distinct::finish_all(arrivals, column, known, round, pulse)?;
            }
            Some(arrivals) => {
                let doubts = self.draw(chunk.earlier, round);
                distinct::settle(arrivals, column, known, round, doubts, pulse)?;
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
