//! Edge copying within a window, for steps that each add a node. [`crate::affine`] says why it is
//! exact.
//!
//! The schedule says where the window starts, so no edge has to be taken back: the line is the ends of
//! the last few edges, and then all nodes.

use std::hint::select_unpredictable;

use super::Method;
use super::repeats::LowBits;
use crate::affine::{self, Affine};
use crate::base::chosen::Chosen;
use crate::base::edge::{Edge, Id};
use crate::base::error::Result;
use crate::base::interrupt::Interrupt;
use crate::base::memory::{make_room, reserved};
use crate::base::random::Stream;
use crate::base::rounding::whole_part;
use crate::engine::{Chunk, Engine};
use crate::plan::{Plan, Purpose};
use crate::schedule::{Arrivals, Schedule};

/// The edges that are made between two handovers, and the fewest that are dropped at once.
const ROUND: usize = 1 << 12;
/// More edges than this leave the cache. The step-by-step engine loads those in advance.
const MOST_SEEN: f64 = 50_000.0;

struct Sliding<I> {
    law: Affine,
    arrivals: Arrivals,
    width: usize,
    /// 1 if only targets are copied, else 0.
    shift: u32,
    /// The initial edges and then the new ones, but for the first `dropped`.
    edges: Vec<Edge<I>>,
    initial: usize,
    dropped: usize,
    handed_over: usize,
    present: usize,
    chosen: Chosen,
    random: Stream,
}

pub struct ByWindow;

impl<I: Id> Method<I> for ByWindow {
    fn name(&self) -> &'static str {
        "copy"
    }

    fn summary(&self) -> &'static str {
        "edge copying within a window, on one thread"
    }

    fn serves(&self, plan: &Plan) -> bool {
        let (side, width) = (&plan.sides[0], plan.options.window.unwrap_or(0) as f64);
        !plan.is_mixed()
            && plan.stepwise_options().eq(["a window"])
            && width * plan.size.edges_per_node <= MOST_SEEN
            && side.sees_degree_alone()
            && affine::serves(plan, &side.preference, 0.0)
    }

    fn bytes(&self, plan: &Plan) -> f64 {
        let kept = plan.size.edges.min(plan.edges_in_window() + 2.0 * ROUND as f64);
        2.0 * kept * size_of::<Edge<I>>() as f64 + plan.bytes_of_one_step()
    }

    fn start(
        &self,
        mut plan: Plan,
        schedule: Schedule,
        initial: &[Edge<I>],
        interrupt: &mut Interrupt,
    ) -> Result<Box<dyn Engine<I>>> {
        let (Schedule::Arrivals(arrivals), Some(width)) = (schedule, plan.options.window) else {
            unreachable!("nothing else is served");
        };
        let mut edges = reserved(initial.len())?;
        edges.extend_from_slice(initial);
        Ok(Box::new(Sliding {
            shift: plan.is_directed().into(),
            law: Affine::new(plan.sides.remove(0).preference, &[], 0, plan.nodes.end, interrupt)?,
            arrivals,
            width,
            edges,
            initial: initial.len(),
            dropped: 0,
            handed_over: initial.len(),
            present: plan.nodes.start,
            chosen: Chosen::default(),
            random: Purpose::Targets.key(plan.key).stream(),
        }))
    }
}

impl<I: Id> Sliding<I> {
    /// The kept edges that the next step sees no more. The initial edges count as made by the last
    /// initial node.
    #[inline(always)]
    fn gone(&self) -> usize {
        match self.present.saturating_sub(self.width) {
            oldest if oldest < self.arrivals.nodes.start => 0,
            oldest => self.initial + self.arrivals.first_edge(oldest) - self.dropped,
        }
    }

    #[inline(always)]
    fn step(&mut self, interrupt: &mut Interrupt) -> Result<()> {
        let (gone, node, shift) = (self.gone(), self.present, self.shift);
        let Self { law, arrivals, edges, chosen, random, .. } = self;
        let (m, is_forced) = (arrivals.edges_of(node).len(), arrivals.is_forced(node));
        let ends = (2 * (edges.len() - gone)) >> shift;
        let (copied, total) = (law.slope * ends as i64 as f64, law.total(ends, node));
        let place = |end: usize| 2 * gone + (end << shift) + shift as usize;
        let (made, per_slope, per_shared) = (edges.len(), law.per_slope, law.bases.per_shared);
        make_room(edges, m)?;
        edges.resize(made + m, [I::of(node); 2]);
        let (earlier, rows) = edges.split_at_mut(made);
        let (ids, mut stream) = (earlier.as_flattened(), random.clone());
        let (mut seen, mut is_settled) = (LowBits::default(), !is_forced && total > 0.0);
        for row in &mut *rows {
            interrupt.poll()?;
            let point = stream.unit() * total;
            let end = whole_part(point * per_slope).min(ends.saturating_sub(1));
            // Where both kinds of hit are common, a branch would often guess wrong.
            let target = select_unpredictable(
                point < copied,
                ids.get(place(end)).map_or(0, |id| id.index()),
                whole_part((point - copied) * per_shared).min(node - 1),
            );
            is_settled &= seen.is_new(target);
            row[1] = I::of(target);
        }
        *random = stream;
        if !is_settled {
            chosen.clear();
            for (i, [_, target]) in rows.iter_mut().enumerate() {
                interrupt.poll()?;
                if is_forced {
                    *target = I::of(i % node);
                } else if total == 0.0 || chosen.contains(target.index()) {
                    let owner = |end| ids[place(end)].index();
                    *target = I::of(law.draw(ends, node, owner, chosen, random, interrupt)?);
                }
                if arrivals.distinct {
                    chosen.push(target.index())?;
                }
            }
        }
        self.present += 1;
        interrupt.poll()
    }
}

impl<I: Id> Engine<I> for Sliding<I> {
    fn advance(&mut self, mut chunk: Chunk<I>, interrupt: &mut Interrupt) -> Result<usize> {
        if self.handed_over == self.edges.len() {
            let gone = self.gone();
            if gone >= ROUND.max(self.edges.len() / 2) {
                self.edges.drain(..gone);
                (self.dropped, self.handed_over) = (self.dropped + gone, self.edges.len());
            }
            let last = self.arrivals.nodes.end.min(self.present + ROUND);
            while self.present < last && self.edges.len() < self.handed_over + ROUND {
                self.step(interrupt)?;
            }
        }
        Ok(chunk.take(&self.edges, &mut self.handed_over))
    }

    fn progress(&self) -> Option<usize> {
        let goes_on = self.present < self.arrivals.nodes.end || self.handed_over < self.edges.len();
        goes_on.then_some(self.present)
    }
}
