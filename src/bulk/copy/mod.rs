//! Edge copying for affine preferences. [`crate::affine`] says why it is exact.
//!
//! The random word of a draw is keyed by its edge, so a draw is a pure function of that edge: it
//! names a node, or an earlier end to copy. If the earlier edges are stored, that end is read. If
//! not, its own draw is replayed. Either way gives the same node, so streams and shards need no
//! memory. The replay is that of Sanders and Schulz (2016).

mod column;
mod kernel;
mod parts;
mod past;
pub mod shards;
mod steps;
pub mod uneven;

use std::sync::Arc;

use super::{Method, initial_degrees};
use crate::affine::{self, Affine};
use crate::base::edge::{Edge, Id, View};
use crate::base::error::Result;
use crate::base::interrupt::Interrupt;
use crate::base::memory::{make_room, prefetch, zeroed};
use crate::base::parallel::{self, Cpu};
use crate::base::relay;
use crate::engine::{Chunk, Engine};
use crate::method::About;
use crate::method::Feature::{OwnFitness, TwoSides};
use crate::plan::{Plan, Purpose, Side, Size, Steps};
use crate::schedule::{Arrivals, Schedule};
use column::Column;
use kernel::Burst;
use parts::Settled;
use past::{Outlook, Past};
use steps::StepIndex;

/// The edges that are picked side by side, those whose reads overlap, and those that a thread takes.
const LANES: usize = 32;
const BURST: usize = 256;
const PART: usize = 4096;
/// Few rows wait for the last passes of a replay, so its bursts are long.
const REPLAYED: usize = 1024;
const GREATEST_ROUND: usize = 1 << 21;
const LEAST_PER_THREAD: usize = 1 << 14;

/// All that decides the edges.
struct Draws {
    steps: StepIndex,
    /// Targets, then sources.
    columns: Vec<Column>,
    /// The ids that are stored of each edge: both, or the target.
    width: usize,
    cpu: Cpu,
}

enum Store<I> {
    Rows,
    /// In a stream whose draws cannot be replayed quickly.
    Kept(Vec<I>),
    Replayed(Past),
}

struct Copying<I> {
    draws: Draws,
    store: Store<I>,
    settled: Settled,
    done: usize,
    edges: usize,
}

pub struct ByCopying;

fn serves(plan: &Plan) -> bool {
    plan.sides.iter().all(|side| affine::serves(plan, &side.preference, plan.least_degree()))
}

/// Where each node brings its own number of undirected edges, a search among those numbers would
/// take longer than reading the source of an edge.
fn copies_sources(plan: &Plan) -> bool {
    plan.steps == Steps::Varying && !plan.is_directed()
}

/// Whether a stream keeps every edge.
fn keeps_ids(plan: &Plan) -> bool {
    let is_whole = || Outlook::new(plan).kept == plan.size.edges;
    plan.steps == Steps::Varying || (plan.has_distinct_targets() && is_whole())
}

impl<I: Id> Method<I> for ByCopying {
    fn about(&self) -> About {
        let features = &[TwoSides, OwnFitness];
        About { name: "copy", family: "copy", summary: "edge copying, on all threads", features }
    }

    fn serves(&self, plan: &Plan) -> bool {
        serves(plan)
    }

    fn bytes(&self, plan: &Plan) -> f64 {
        let Size { edges, chunk, .. } = plan.size;
        let own = match plan.steps {
            Steps::Mixed { gamma, .. } => edges * (2.0 + f64::from(gamma > 0.0)) / 8.0,
            _ if chunk.is_some() && keeps_ids(plan) => {
                edges * ((1 + usize::from(copies_sources(plan))) * size_of::<I>()) as f64
            }
            _ if chunk.is_some() && plan.has_distinct_targets() => Outlook::new(plan).bytes(),
            _ => 0.0,
        };
        let laws: f64 = plan.sides.iter().map(|side| Affine::bytes(plan, side)).sum();
        own + laws
    }

    fn start(
        &self,
        plan: Plan,
        schedule: Schedule,
        initial: &[Edge<I>],
        interrupt: &mut Interrupt,
    ) -> Result<Box<dyn Engine<I>>> {
        let (edges, steps) = (schedule.edges(), StepIndex::new(schedule, interrupt)?);
        let width = if plan.is_streamed() && !copies_sources(&plan) { 1 } else { 2 };
        let (is_streamed, keeps_ids) = (plan.is_streamed(), plan.is_streamed() && keeps_ids(&plan));
        let outlook = (is_streamed && plan.has_distinct_targets()).then(|| Outlook::new(&plan));
        let draws = Draws::new(plan, steps, width, initial, interrupt)?;
        let store = match outlook {
            _ if !is_streamed => Store::Rows,
            _ if keeps_ids => Store::Kept(zeroed(width * edges)?),
            Some(outlook) => Store::Replayed(Past::new(&draws, outlook.kept, interrupt)?),
            None => Store::Replayed(Past::default()),
        };
        Ok(Box::new(Copying { draws, store, settled: Settled::default(), done: 0, edges }))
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
    let opened = arrivals.first_to_draw();
    let listed = nodes.start..opened.max(arrivals.regular_from().0);
    make_room(degrees, listed.len())?;
    for node in listed {
        interrupt.poll()?;
        degrees.push(arrivals.count(node));
    }
    let mut received = 0;
    for node in (0..opened).rev() {
        degrees[node] += received;
        if node >= nodes.start {
            received += arrivals.count(node) / node;
        }
    }
    Ok(if opened > nodes.start { arrivals.edges_of(opened - 1).end } else { 0 })
}

impl Draws {
    fn new<I: Id>(
        plan: Plan,
        steps: StepIndex,
        width: usize,
        initial: &[Edge<I>],
        interrupt: &mut Interrupt,
    ) -> Result<Self> {
        let (has_edge_steps, mut columns) = (plan.options.edge_steps > 0.0, Vec::new());
        let per_edge = 1 + usize::from(copies_sources(&plan) || has_edge_steps);
        for (Side { view, preference, .. }, purpose) in plan.sides.into_iter().zip(Purpose::SIDES) {
            let mut degrees = initial_degrees(initial, plan.nodes.start, view, interrupt)?;
            let (first_copied, later_degree) = match steps.arrivals() {
                Some(arrivals) if view == View::Total && per_edge == 1 => {
                    (add_known_degrees(arrivals, &mut degrees, interrupt)?, arrivals.m)
                }
                _ if has_edge_steps && plan.steps != Steps::Varying => {
                    degrees[0] += usize::from(plan.nodes.start == 1);
                    (0, 1)
                }
                _ => (0, 0),
            };
            let (end, stride, key) =
                (usize::from(view != View::Out), width / per_edge, purpose.key(plan.key));
            columns.push(Column {
                end,
                law: Arc::new(Affine::new(
                    preference,
                    &degrees,
                    later_degree,
                    plan.nodes.end,
                    interrupt,
                )?),
                per_edge: per_edge as f64,
                lag: first_copied as f64,
                stride,
                offset: stride * first_copied + end % stride,
                draws: key.child(0),
                redraws: key.child(1),
            });
        }
        if has_edge_steps {
            let key = Purpose::Sources.key(plan.key);
            columns.push(Column {
                end: 0,
                draws: key.child(0),
                redraws: key.child(1),
                ..columns[0].clone()
            });
        }
        Ok(Self { steps, columns, width, cpu: plan.cpu })
    }

    /// [`Burst::read`] into `ids`. Returns whether a copy is left open.
    #[inline(never)]
    fn read<I: Id>(
        &self,
        burst: &mut Burst<I, BURST>,
        stored: &[I],
        first: usize,
        ids: &mut [I],
    ) -> bool {
        self.cpu.vectorized(
            #[inline(always)]
            || {
                (0..ids.len()).step_by(64 / size_of::<I>()).for_each(|at| prefetch(ids, at));
                burst.read(self, stored, first, ids.len() / self.width);
                burst.write(ids, self.width);
                ids.iter().fold(I::default(), |least, &id| least.min(id)) < I::default()
            },
        )
    }

    /// Draws some of the `ids` after those of the first `done` edges, and counts the new edges.
    fn store<I: Id>(
        &self,
        settled: &mut Settled,
        ids: &mut [I],
        done: usize,
        interrupt: &mut Interrupt,
    ) -> Result<usize> {
        // The first edges copy too many of their neighbours for threads to gain.
        let (is_early, width) = (done < LEAST_PER_THREAD, self.width);
        let size = if is_early { LEAST_PER_THREAD - done } else { GREATEST_ROUND };
        let size = size.min(ids.len() / width - done);
        let part = width * if is_early { BURST } else { PART };
        let crew = (self.cpu.threads_for(size, LEAST_PER_THREAD), part);
        let ids = (&mut ids[..width * (done + size)], width * done);
        relay::fill(self, settled, ids, crew, interrupt).map(|()| size)
    }

    /// Makes rows that the past knows, from edge `first` on.
    fn replay<I: Id>(&self, past: &Past, first: usize, rows: &mut [Edge<I>]) {
        let kept = past.kept.get(first..).unwrap_or_default();
        let (early, later) = rows.split_at_mut(kept.len().min(rows.len()));
        if let Some(arrivals) = self.steps.arrivals() {
            early.iter_mut().zip(kept).for_each(|(row, &target)| row[1] = I::wrap(target.into()));
            arrivals.write_sources(first, early.as_flattened_mut(), 2);
        }
        self.in_tasks(first + early.len(), later, |burst: &mut Burst<I, REPLAYED>, at, ids, _| {
            self.cpu.vectorized(
                #[inline(always)]
                || {
                    burst.replay(self, (past, usize::MAX), at, ids.len() / 2);
                    burst.write(ids, 2);
                },
            );
        });
        for &[edge, target] in past.among(first..first + rows.len()) {
            rows[edge - first][1] = I::of(target);
        }
    }

    /// Draws rows that do not depend on each other, a burst at a time. Returns the edges that the
    /// bursts have noted.
    fn in_tasks<I: Id, const N: usize>(
        &self,
        first: usize,
        rows: &mut [Edge<I>],
        draw: impl Fn(&mut Burst<I, N>, usize, &mut [I], &mut Vec<usize>) + Sync,
    ) -> Vec<usize> {
        let threads = self.cpu.threads_for(rows.len(), LEAST_PER_THREAD);
        // Threads that work closer together than a huge page both pay for its first touch.
        let task = rows.len().div_ceil(threads).next_multiple_of(N).clamp(1, 1 << 18);
        let tasks = rows.chunks_mut(task).zip((first..).step_by(task));
        let noted = parallel::map(threads, tasks, |(rows, first)| {
            let (mut burst, mut noted) = (Burst::default(), Vec::new());
            for (rows, first) in rows.chunks_mut(N).zip((first..).step_by(N)) {
                draw(&mut burst, first, rows.as_flattened_mut(), &mut noted);
            }
            noted
        });
        noted.concat()
    }
}

impl<I: Id> Engine<I> for Copying<I> {
    fn advance(&mut self, mut chunk: Chunk<I>, interrupt: &mut Interrupt) -> Result<usize> {
        let Self { ref draws, ref mut settled, done, .. } = *self;
        let (room, width) =
            (chunk.room().len().min(self.edges - done).min(GREATEST_ROUND), draws.width);
        let size = match &mut self.store {
            Store::Rows => draws.store(
                settled,
                chunk.rows[..done + room].as_flattened_mut(),
                done,
                interrupt,
            )?,
            Store::Kept(ids) => {
                let size =
                    draws.store(settled, &mut ids[..width * (done + room)], done, interrupt)?;
                let (rows, ids) = (&mut chunk.room()[..size], &ids[width * done..][..width * size]);
                if let Some(arrivals) = draws.steps.arrivals().filter(|_| width == 1) {
                    rows.iter_mut().zip(ids).for_each(|(row, &target)| row[1] = target);
                    arrivals.write_sources(done, rows.as_flattened_mut(), 2);
                } else {
                    rows.as_flattened_mut().copy_from_slice(ids);
                }
                size
            }
            Store::Replayed(past) => {
                draws.go_on(past, done, &mut chunk.room()[..room], interrupt)?
            }
        };
        self.done += size;
        Ok(size)
    }

    fn progress(&self) -> Option<usize> {
        (self.done < self.edges).then(|| self.draws.steps.present(self.done))
    }
}
