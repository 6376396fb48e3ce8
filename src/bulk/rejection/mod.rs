//! Edge copying with rejection sampling (von Neumann 1951), for steps that each add a node.
//!
//! It serves a linear or sublinear mass times factors that depend on no draw: a scale per node, an
//! affinity and an aging, with or without a window. A node's mass is a sum of parts, its own and
//! those of its entries in the list of edge ends (Batagelj and Brandes 2005). A *trial* picks a node
//! or an end in proportion to a bound on its part, and is accepted with the chance of the part, times
//! its factors, over that bound. So an accepted trial gives each node in proportion to its mass.
//!
//! What a trial picks is known in advance, so all threads make trials. If too few are accepted, the
//! rest of the run goes to the tickets.

mod draft;
mod ends;
mod finish;
mod lags;
mod law;
mod line;
mod trials;

use std::ops::Range;

use super::Method;
use crate::base::edge::{Edge, Id};
use crate::base::error::{Error, Result};
use crate::base::interrupt::Interrupt;
use crate::base::memory::{HUGE_PAGE, make_room, zeroed};
use crate::base::{parallel, relay};
use crate::engine::{Chunk, Engine};
use crate::mass::curve::Curve;
use crate::mass::factors::Factors;
use crate::mass::groups::Watch;
use crate::method::About;
use crate::method::Feature::{Aging, Clock, Groups, OwnFitness, OwnScale, Window};
use crate::model;
use crate::plan::{Initial, Plan, Purpose, Steps};
use crate::sampler::{self, tickets::ByTickets};
use crate::schedule::Schedule;
use ends::Ends;
use finish::Finisher;
use lags::Lags;
use law::Law;
use line::{ByGroup, Line, NODES};
use trials::Round;

const GREATEST_ROUND: usize = 1 << 18;
/// The edges that a thread takes at a time.
const PART: usize = 1 << 11;

struct Rejection<I> {
    plan: Plan,
    law: Law,
    ends: Ends,
    ids: Vec<I>,
    by_group: ByGroup<I>,
    /// With the most edges of a step so far.
    aging: Option<(Factors, usize)>,
    finisher: Finisher<I>,
    /// About the trials that it takes to start a round.
    setup: usize,
    /// The node whose step is next, and the edges that are made but not handed over.
    present: usize,
    waiting: Range<usize>,
}

pub struct ByRejection;

impl<I: Id> Method<I> for ByRejection {
    fn about(&self) -> About {
        let summary = "edge copying with rejection, on all threads";
        let features = &[OwnScale, OwnFitness, Groups, Aging, Window, Clock];
        About { name: "rejection", family: "copy", summary, features }
    }

    fn serves(&self, plan: &Plan) -> bool {
        Law::new(plan).is_some()
    }

    fn bytes(&self, plan: &Plan) -> f64 {
        let (law, side, size) = (Law::new(plan).expect("it is served"), &plan.sides[0], plan.size);
        let most_kept = 4.0 * (plan.edges_in_window() + GREATEST_ROUND as f64);
        let kept = plan.options.window.map_or(size.edges, |_| size.edges.min(most_kept));
        let (per_edge, width) = law.layout(side.view);
        let end = (width * size_of::<I>()) as f64;
        let ends = kept * end * per_edge as f64;
        let by_group = side.affinity.as_ref().filter(|_| law.spared.is_some()).map_or(0.0, |it| {
            let lists = ends + size.nodes * end;
            lists + lists.min((2 * it.groups.count * HUGE_PAGE) as f64)
        });
        let ages = side.aging.as_ref().map_or(0.0, |curve| curve.table_bytes_per_age());
        let windows = 8.0 * f64::from(plan.options.window.is_some() && !plan.clock.counts_nodes);
        let degrees = end - size_of::<I>() as f64;
        ends + by_group + size.nodes * (ages + windows + degrees) + plan.bytes_of_one_step()
    }

    /// [`Law::new`] foresees the trials, unless they depend on listed numbers.
    fn spare_bytes(&self, plan: &Plan) -> f64 {
        let (side, tickets) = (&plan.sides[0], &ByTickets as &dyn sampler::Method<I>);
        let may_give_up = side.preference.varying() > 0
            || plan.steps == Steps::Varying
            || matches!(side.aging, Some(Curve::Table { .. } | Curve::Formula(_)))
            || !plan.clock.counts_nodes
            || side.affinity.as_ref().is_some_and(|it| it.least_share() < 1e-2);
        let heir = model::bytes(plan, &[tickets]) + tickets.spare_bytes(plan, side);
        let rows = plan.size.edges * size_of::<Edge<I>>() as f64;
        f64::from(may_give_up) * (rows + (heir - Method::<I>::bytes(self, plan)).max(0.0))
    }

    fn start(
        &self,
        mut plan: Plan,
        schedule: Schedule,
        initial: &[Edge<I>],
        interrupt: &mut Interrupt,
    ) -> Result<Box<dyn Engine<I>>> {
        let (Schedule::Arrivals(arrivals), Some(mut law)) = (schedule, Law::new(&plan)) else {
            unreachable!("nothing else is served");
        };
        let (n, view, window) = (plan.nodes.end, plan.sides[0].view, plan.options.window);
        law.tabulate(n);
        let (per_edge, width) = law.layout(view);
        let opening =
            if law.least > 0.0 { arrivals.first_edge(arrivals.first_to_draw()) } else { 0 };
        let (clock, oldest) = (plan.clock.clone(), Vec::new());
        let mut ends = Ends {
            arrivals,
            clock,
            window,
            oldest,
            per_edge,
            width,
            initial: initial.len(),
            dropped: 0,
            opening,
        };
        ends.find_windows(interrupt)?;
        let mut ids = zeroed(ends.start_of(window.map_or(ends.arrivals.edges(), |_| 0)))?;
        let groups = plan.options.groups.as_ref();
        let setup = 4096 + groups.filter(|_| law.spared.is_some()).map_or(0, |it| it.count.pow(2));
        let (degrees, key) = (zeroed(n * (width - 1))?, Purpose::Targets.key(plan.key).child(1));
        let mut finisher =
            Finisher::new((degrees, opening * width), key, 16 * setup, groups.and_then(Watch::new));
        for (at, &end) in initial.iter().flat_map(|edge| view.ends(edge)).enumerate() {
            interrupt.poll()?;
            ids[at * width] = end;
            finisher.rank(&mut ids, 0, (at + 1) * width);
        }
        let curve = plan.sides[0].aging.take();
        let factors =
            curve.map(|curve| Factors::new(curve, plan.clock.ages, interrupt)).transpose()?;
        if factors.as_ref().is_some_and(|it| !it.are_bounded()) {
            finisher.gave_up_at = Some(plan.nodes.start);
        }
        let (aging, present) = (factors.map(|it| (it, 0)), plan.nodes.start);
        let (by_group, waiting) = (ByGroup { lists: Vec::new(), listed: [0, opening] }, 0..0);
        let own =
            Rejection { plan, law, ends, ids, by_group, aging, finisher, setup, present, waiting };
        Ok(Box::new(Succession { own: Some(own), heir: None, has_overruled: false }))
    }
}

impl<I: Id> Rejection<I> {
    /// The steps of the next round. In a long one, many trials fall beyond what their steps see.
    fn next_steps(&self) -> Range<usize> {
        let Ends { arrivals, initial, .. } = &self.ends;
        let first = self.waiting.end;
        let best = (self.setup * (initial + first)) as f64 / self.law.spared.unwrap_or(1.0);
        let size = (best.sqrt() as usize).min(initial + first).clamp(8, GREATEST_ROUND);
        let start = arrivals.source(first, self.present);
        let end = arrivals.source(arrivals.edges().min(first + size) - 1, start) + 1;
        start..self.ends.slump(start..end).unwrap_or(end)
    }

    fn take_steps(&mut self, interrupt: &mut Interrupt) -> Result<()> {
        let steps = self.next_steps();
        let Self { plan, law, ends, ids, by_group, aging, finisher, .. } = self;
        let edges = self.waiting.end..ends.arrivals.first_edge(steps.end);
        let gone = ends.gone(steps.start) * ends.width;
        if ends.window.is_some() && 2 * gone > ends.start_of(edges.start) {
            ids.copy_within(gone..ends.start_of(edges.start), 0);
            ends.dropped += gone / ends.stride();
        }
        let (done, len) = (ends.start_of(edges.start), ends.start_of(edges.end));
        if len > ids.len() {
            make_room(ids, len - ids.len())?;
            ids.resize(len, I::default());
        }
        let (side, has_base) = (&plan.sides[0], law.bounds[NODES] > 0.0);
        let listed = side.affinity.as_ref().filter(|_| law.spared.is_some());
        if let Some(affinity) = listed {
            let until = [
                if has_base { steps.start } else { 0 },
                ends.before(steps.start).max(ends.opening),
            ];
            by_group.extend(&affinity.groups, (ids, ends.width), until, interrupt)?;
        }
        let [nodes, listed_ends] = by_group.listed;
        let room = [steps.end - 1 - nodes, ends.room(steps.clone(), listed_ends)];
        let line = match (aging.as_mut(), listed) {
            (Some((factors, widest)), _) => {
                *widest = ends.arrivals.widest(steps.clone()).max(*widest);
                Line::aged(
                    law,
                    room,
                    (factors, Lags::new(&plan.clock, steps.clone())),
                    *widest * ends.per_edge,
                )
            }
            (_, Some(affinity)) => Line::by_group(law, room, &by_group.lists, affinity),
            _ => Line::plain(law, room),
        };
        let round = Round {
            line,
            law,
            ends,
            by_group,
            scale: side.preference.scale.parts(),
            fitness: side.preference.fitness.parts(),
            aging: aging.as_ref().map(|it| &it.0),
            affinity: side.affinity.as_ref(),
            key: Purpose::Targets.key(plan.key).child(0),
            cpu: plan.cpu,
        };
        let crew = (plan.cpu.threads_for(edges.len(), 2 * PART), PART * ends.stride());
        let result = relay::fill(&round, finisher, (&mut ids[..len], done), crew, interrupt);
        self.present = match (result, finisher.gave_up_at) {
            (Err(error), Some(node)) if matches!(*error, Error::Invalid(_)) => node,
            (result, _) => result.map(|()| steps.end)?,
        };
        self.waiting = edges.start..ends.arrivals.first_edge(self.present);
        Ok(())
    }

    /// Writes new edges, from `first` on.
    fn write(&self, first: usize, rows: &mut [Edge<I>]) {
        let (ends, ids) = (&self.ends, &self.ids);
        let threads = self.plan.cpu.threads_for(rows.len(), 1 << 15);
        let task = rows.len().div_ceil(threads).max(1);
        parallel::map(
            threads,
            rows.chunks_mut(task).zip((first..).step_by(task)),
            |(rows, first)| {
                let edges = ids[ends.start_of(first)..].chunks_exact(ends.stride());
                rows.iter_mut()
                    .zip(edges)
                    .for_each(|(row, ids)| *row = [ids[0], ids[ids.len() - ends.width]]);
                if ends.per_edge == 1 {
                    ends.arrivals.write_sources(first, rows.as_flattened_mut(), 2);
                }
            },
        );
    }

    /// The engine that goes on from here, with the edges that still count as its initial network.
    fn heir(mut self, interrupt: &mut Interrupt) -> Result<Box<dyn Engine<I>>> {
        let Ends { initial, dropped, width, .. } = self.ends;
        let mut edges = zeroed::<Edge<I>>(initial + self.waiting.end - dropped)?;
        let (given, new) = edges.split_at_mut(initial.saturating_sub(dropped));
        self.write(dropped.saturating_sub(initial), new);
        // The source of a directed edge is not kept, and counts for nothing.
        let rows = given.iter_mut().zip(self.ids.chunks_exact(self.ends.stride()));
        rows.for_each(|(row, ids)| *row = [ids[0], ids[ids.len() - width]]);
        drop((self.ids, self.by_group, self.finisher));
        (self.plan.nodes.start, self.plan.method) = (self.present, Some("tickets".into()));
        self.plan.sides[0].aging = self.aging.map(|(factors, _)| factors.curve);
        let (schedule, initial) =
            (Schedule::Arrivals(self.ends.arrivals), Initial { edges: &edges, weights: None });
        model::start(self.plan, schedule, &[&ByTickets], initial, interrupt)
    }
}

/// Rejection, and then perhaps another engine.
struct Succession<I> {
    own: Option<Rejection<I>>,
    heir: Option<Box<dyn Engine<I>>>,
    has_overruled: bool,
}

impl<I: Id> Engine<I> for Succession<I> {
    fn advance(&mut self, mut chunk: Chunk<I>, interrupt: &mut Interrupt) -> Result<usize> {
        let is_spent =
            |own: &mut Rejection<I>| own.waiting.is_empty() && own.finisher.gave_up_at.is_some();
        if let Some(own) = self.own.take_if(is_spent) {
            self.heir = Some(own.heir(interrupt)?);
        }
        let Some(own) = &mut self.own else {
            return self.heir.as_mut().map_or(Ok(0), |heir| heir.advance(chunk, interrupt));
        };
        if own.waiting.is_empty() {
            own.take_steps(interrupt)?;
            self.has_overruled = own.finisher.watch.as_ref().is_some_and(|it| it.has_overruled);
        }
        let count = own.waiting.len().min(chunk.room().len()).min(4 * GREATEST_ROUND);
        own.write(own.waiting.start, &mut chunk.room()[..count]);
        own.waiting.start += count;
        Ok(count)
    }

    fn progress(&self) -> Option<usize> {
        match &self.own {
            Some(own) => (own.waiting.start < own.ends.arrivals.edges()).then_some(own.present),
            None => self.heir.as_ref()?.progress(),
        }
    }

    fn has_overruled(&self) -> bool {
        self.has_overruled || self.heir.as_ref().is_some_and(|heir| heir.has_overruled())
    }
}
