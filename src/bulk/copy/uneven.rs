//! Edge copying for steps that may add no edge, or two: forbidden pairs and reciprocity.
//!
//! The number of edges before a step is then not known in advance, but a bound on it is. So a round
//! is picked on lines that have room for that many, on all threads, and the copies of earlier rounds
//! are read. A serial pass then takes the steps in order. A pick that has fallen in room which no
//! edge has filled is drawn again, and so every draw is exact.
//!
//! Undirected edge steps are such steps too, with one line for both ends, and each edge of a node's
//! step is picked like a step of its own. That line is a list apart from the rows. With a constant m
//! it lacks each node's first end, which counts toward the node's base and so covers a negative fitness.

use std::hint::select_unpredictable;

use super::Draws;
use super::steps::StepIndex;
use crate::affine::{self, Affine};
use crate::base::chosen::Chosen;
use crate::base::edge::{Edge, Id};
use crate::base::error::Result;
use crate::base::interrupt::Interrupt;
use crate::base::memory::{make_room, reserved};
use crate::base::pairs::Pairs;
use crate::base::random::{Coins, Flips};
use crate::bulk::Method;
use crate::engine::{Chunk, Engine};
use crate::method::About;
use crate::method::Feature::{EdgeSteps, ForbiddenPairs, OwnFitness, Reciprocity, TwoSides};
use crate::plan::Plan;
use crate::schedule::{Arrivals, MixedIndex, Schedule};

const GREATEST_ROUND: usize = 1 << 18;
/// How many steps ahead the set of all edges is prefetched.
const AHEAD: usize = 24;
/// A step may be drawn again twice. Added to its number, this keeps the random words apart.
const REPEATS: usize = 1 << 60;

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
    line: Option<Line<I>>,
    keeps_rows: bool,
    /// If they are noted: the steps of the last round's edges, and the model's steps so far.
    noted: Option<(Vec<i64>, i64)>,
}

struct Line<I> {
    arrivals: Arrivals,
    /// The target and then the source of each edge.
    ends: Vec<I>,
    /// The ends and the nodes that were there before the step that is under way.
    seen: usize,
    present: usize,
    /// Filled only once that step repeats a target.
    chosen: (usize, Chosen),
}

pub struct ByUnevenCopying;

impl<I: Id> Method<I> for ByUnevenCopying {
    fn about(&self) -> About {
        let summary = "edge copying, on all threads but for one pass";
        let features = &[TwoSides, EdgeSteps, Reciprocity, ForbiddenPairs, OwnFitness];
        About { name: "uneven copy", family: "copy", summary, features }
    }

    fn serves(&self, plan: &Plan) -> bool {
        let in_base = plan.links_every_node().into();
        plan.is_mixed() != (plan.options.edge_steps > 0.0)
            && plan.sides.iter().all(|side| affine::serves(plan, &side.preference, in_base))
    }

    fn bytes(&self, plan: &Plan) -> f64 {
        let kept = if plan.is_streamed() || !plan.is_directed() { size_of::<Edge<I>>() } else { 0 };
        let pairs = if plan.keeps_all_pairs() { Pairs::<I>::BYTES_PER_EDGE } else { 0 };
        let round = (plan.size.edges / 16.0).min(GREATEST_ROUND as f64);
        let laws: f64 = plan.sides.iter().map(|side| Affine::bytes(plan, side)).sum();
        laws + plan.size.edges * ((kept + pairs) as f64 + 0.375)
            + round * 3.0 * size_of::<Edge<I>>() as f64
    }

    fn start(
        &self,
        plan: Plan,
        schedule: Schedule,
        initial: &[Edge<I>],
        interrupt: &mut Interrupt,
    ) -> Result<Box<dyn Engine<I>>> {
        let (most, is_directed) = (plan.most_edges(&schedule, interrupt)?, plan.is_directed());
        let ((steps, all), line) = match (schedule, plan.node_step_coins()) {
            (Schedule::Arrivals(arrivals), Some(coins)) => {
                let (ends, present, chosen) =
                    (reserved(2 * most)?, plan.nodes.start, Default::default());
                let steps = MixedIndex::by_edge(&arrivals, coins, interrupt)?;
                (steps, Some(Line { arrivals, ends, seen: 0, present, chosen }))
            }
            (Schedule::Mixed(mixed), _) => ((mixed.index(interrupt)?, mixed.steps), None),
            _ => unreachable!("nothing else is served"),
        };
        let mut existing = None;
        if plan.keeps_all_pairs() {
            let pairs = existing.insert(Pairs::new(initial.len() + most, interrupt)?);
            for [a, b] in initial.iter().map(|edge| edge.map(I::index)) {
                interrupt.poll()?;
                pairs.insert(if is_directed { [a, b] } else { [a.max(b), a.min(b)] });
            }
        }
        let keeps_rows = plan.is_streamed() && is_directed;
        Ok(Box::new(Uneven {
            self_loops: plan.options.self_loops,
            existing,
            reversals: plan.reciprocity_coins().map(Coins::flips),
            done: 0,
            all,
            picks: Vec::new(),
            made: reserved(if keeps_rows { most + 2 * GREATEST_ROUND.min(all) } else { 0 })?,
            handed_over: 0,
            line,
            keeps_rows,
            noted: plan.options.notes_steps.then(Default::default),
            draws: Draws::new(plan, StepIndex::Mixed(steps), 2, initial, interrupt)?,
        }))
    }
}

impl<I: Id> Uneven<I> {
    /// A round stays small beside the stored edges, so that few picks fall within it.
    fn pick(&mut self, earlier: &[Edge<I>]) {
        let rows = if self.keeps_rows { &self.made } else { earlier };
        let stored = self.line.as_ref().map_or(rows.as_flattened(), |line| &line.ends[..line.seen]);
        let len = self.line.as_ref().map_or(stored.len(), |line| line.ends.len());
        let size = (stored.len() / 32).next_multiple_of(64).clamp(128, GREATEST_ROUND);
        self.picks.resize(size.min(self.all - self.done), [I::default(); 2]);
        for column in &mut self.draws.columns {
            column.per_edge =
                if self.reversals.is_some() || self.line.is_some() { 2.0 } else { 1.0 };
            column.lag = column.per_edge * self.done as f64 - (len / column.stride) as f64;
        }
        let draws = &self.draws;
        draws.in_tasks(self.done, &mut self.picks, |burst, first, ids, _| {
            draws.read(burst, stored, first, ids);
        });
    }

    #[inline(never)]
    fn take_steps<const HAS_LINE: bool>(
        &mut self,
        earlier: &[Edge<I>],
        interrupt: &mut Interrupt,
    ) -> Result<()> {
        let Self { draws, picks, made, line, existing, reversals, noted, .. } = self;
        noted.iter_mut().for_each(|(steps, _)| steps.clear());
        let (start, mut len, mut line) =
            (made.len(), made.len(), line.as_mut().filter(|_| HAS_LINE));
        let listed = line.as_ref().map_or(2 * (earlier.len() + start), |line| line.seen);
        make_room(made, 2 * picks.len())?;
        made.resize(
            start + picks.len() * (1 + usize::from(reversals.is_some())) + 1,
            [I::default(); 2],
        );
        for (at, step) in (self.done..self.done + picks.len()).enumerate() {
            let mut edge = picks[at];
            if edge[0].min(edge[1]) < I::default() {
                let rows = [earlier.as_flattened(), made[..len].as_flattened()];
                let stored = line.as_ref().map_or(rows, |line| [&line.ends[..line.seen], &[]]);
                edge = draws.settle(edge, step, stored, listed, interrupt)?;
            }
            if let (Some(pairs), Some(later)) = (&existing, picks.get(at + AHEAD)) {
                pairs.prefetch(later.map(I::index));
            }
            let mut is_new = |pair| existing.as_mut().is_none_or(|pairs| pairs.insert(pair));
            let [source, target] = edge.map(I::index);
            if let Some(line) = &mut line {
                let redraw = |line: _, ends: &[I], chosen: &Chosen| {
                    draws.columns[0].redraw(
                        REPEATS + step,
                        line,
                        |at| ends[at].index(),
                        chosen,
                        interrupt,
                    )
                };
                if let Some(edge) =
                    line.link([source.max(target), source.min(target)], is_new, redraw)?
                {
                    (made[len], len) = (edge, len + 1);
                }
            } else if (source != target || self.self_loops) && is_new([source, target]) {
                (made[len], made[len + 1]) = (edge, [edge[1], edge[0]]);
                let is_answered = source != target && reversals.as_mut().is_some_and(Flips::flip);
                len += 1 + usize::from(is_answered && is_new([target, source]));
            }
            if let Some((steps, ended)) = noted {
                steps.resize(len - start, *ended);
                *ended += i64::from(line.as_ref().is_none_or(|line| line.seen == line.ends.len()));
            }
        }
        made.truncate(len);
        self.done += picks.len();
        Ok(())
    }
}

impl<I: Id> Line<I> {
    /// The edge that a pick comes to, if any. A new node's target is drawn again if it is a repeat.
    #[inline(always)]
    fn link(
        &mut self,
        [source, mut target]: [usize; 2],
        mut is_new: impl FnMut([usize; 2]) -> bool,
        redraw: impl FnOnce((usize, usize), &[I], &Chosen) -> Result<usize>,
    ) -> Result<Option<Edge<I>>> {
        let Self { arrivals, ends, seen, present, chosen: (owner, chosen) } = self;
        let (adds_node, made, mut is_last) = (source == *present, (ends.len() - *seen) / 2, true);
        // The shorter this is, the more reads of the set of all edges overlap.
        if arrivals.m != 1 {
            let m = select_unpredictable(adds_node, arrivals.count(*present), 1);
            if m == 0 {
                *present += 1;
                return Ok(None);
            }
            if adds_node & (m >= source) && arrivals.is_forced(source) {
                target = made % source;
            }
            is_last = made + 1 == m;
        }
        if source == target {
            return Ok(None);
        }
        if !is_new([source, target]) {
            if !adds_node {
                return Ok(None);
            }
            if std::mem::replace(owner, source) != source {
                chosen.clear();
            }
            let unchosen = ends[*seen + 2 * chosen.nodes().len()..].iter().step_by(2);
            unchosen.map(|id| id.index()).try_for_each(|node| chosen.push(node))?;
            target = redraw((*seen, source), ends, chosen)?;
            is_new([source, target]);
        }
        ends.extend([I::of(target), I::of(source)]);
        let added = usize::from(adds_node & is_last);
        if arrivals.m > 0 {
            // Node 0 has its first end from node 1.
            ends.truncate(ends.len() - (added << usize::from(source == 1)));
        }
        (*seen, *present) = (select_unpredictable(is_last, ends.len(), *seen), *present + added);
        Ok(Some([I::of(source), I::of(target)]))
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
            let take_steps = if self.line.is_some() {
                Self::take_steps::<true>
            } else {
                Self::take_steps::<false>
            };
            take_steps(self, chunk.earlier(), interrupt)?;
        }
        let left = self.made.len() - self.handed_over;
        let count = chunk.take(&self.made, &mut self.handed_over);
        if let Some((steps, _)) = &self.noted {
            chunk.steps[..count].copy_from_slice(&steps[steps.len() - left..][..count]);
        }
        Ok(count)
    }

    fn progress(&self) -> Option<usize> {
        let goes_on = self.done < self.all || self.handed_over < self.made.len();
        goes_on.then(|| self.draws.steps.present(self.done.min(self.all - 1)))
    }
}
