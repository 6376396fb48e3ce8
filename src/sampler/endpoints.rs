//! Edge copying, one draw at a time. [`crate::affine`] says why it is exact.
//!
//! The first trial of a draw falls on a line with some room to spare after the bases and after the
//! ends. That line changes seldom, so many such trials can be drawn in advance.
//!
//! A negative fitness is covered by each node's first end, which then counts toward its base and is
//! left off the line.
//!
//! An end that has left a window names no node any more, and the line starts after it.

use std::hint::select_unpredictable;
use std::sync::Arc;

use super::{Capacity, Method, Sampler};
use crate::affine::{self, Affine};
use crate::base::chosen::Chosen;
use crate::base::edge::{Id, View};
use crate::base::error::Result;
use crate::base::interrupt::Interrupt;
use crate::base::memory::{prefetch, push, reserved};
use crate::base::random::{Key, Stream};
use crate::base::rounding::whole_part;
use crate::clock::Clock;
use crate::mass::preference::Preference;
use crate::method::About;
use crate::method::Feature::{self, OwnFitness, Window};
use crate::plan::{Plan, Side};

/// Up to this many first trials are drawn at once, so that their reads of memory overlap.
const BURST: usize = 128;
/// Ends that have left a window are dropped at least this many at a time.
const LEAST_DROPPED: usize = 1 << 12;

struct Endpoints<I> {
    law: Affine,
    view: View,
    /// Each node, once per unit of its degree, in the order in which it got them.
    ends: Vec<I>,
    /// The first end of this node and of each later one is left out.
    unlisted: usize,
    /// With a window, the ends that have left it.
    gone: Option<usize>,
    /// The nodes and the ends that the line has room for.
    room: (usize, usize),
    /// What the first trials of the next draws hit, from the last: a node, or the complement of an
    /// end. Dropping unseen ones when the line changes biases nothing.
    picks: Vec<i64>,
    random: Stream,
}

pub struct ByEndpoints;

impl<I: Id> Method<I> for ByEndpoints {
    fn about(&self) -> About {
        let features = &[Window, Feature::Clock, OwnFitness];
        About { name: "ends", family: "copy", summary: "edge copying", features }
    }

    fn serves(&self, plan: &Plan, side: &Side) -> bool {
        let in_base = plan.links_every_node() && !plan.has_initial;
        affine::serves(plan, &side.preference, in_base.into())
    }

    fn bytes(&self, plan: &Plan, side: &Side) -> f64 {
        let kept = plan.options.window.map_or(1.0, |_| {
            (4.0 * (plan.edges_in_window() + LEAST_DROPPED as f64) / plan.size.edges).min(1.0)
        });
        Affine::bytes(plan, side)
            + kept * plan.size.edges * (side.view.per_edge() * size_of::<I>()) as f64
    }

    fn build(
        &self,
        side: Side,
        (capacity, _): (Capacity, &Arc<Clock>),
        key: Key,
        interrupt: &mut Interrupt,
    ) -> Result<Box<dyn Sampler>> {
        let Preference { scale, fitness, .. } = &side.preference;
        let constant = side.preference.affine().map_or(0.0, |(_, constant)| constant);
        let is_negative = scale.range().1 * constant + fitness.range().0 < 0.0;
        Ok(Box::new(Endpoints::<I> {
            law: Affine::new(side.preference, &[], is_negative.into(), capacity.nodes, interrupt)?,
            view: side.view,
            ends: reserved(
                side.view.per_edge() * capacity.edges * usize::from(!capacity.has_window),
            )?,
            unlisted: if is_negative { 0 } else { usize::MAX },
            gone: capacity.has_window.then_some(0),
            room: (0, 0),
            picks: Vec::new(),
            random: key.child(0).stream(),
        }))
    }
}

impl<I: Id> Endpoints<I> {
    #[inline(never)]
    fn draw_picks(&mut self, present: usize) {
        let (Affine { slope, per_slope, bases }, ends) = (&self.law, &self.ends);
        // The spare room and the burst grow with the line. Under a window, its bases may be most of it.
        let (gone, size) = match self.gone {
            Some(gone) => {
                (gone, ends.len() - gone + present.min((bases.total(present) * per_slope) as usize))
            }
            None => (0, ends.len()),
        };
        if present > self.room.0 || ends.len() > self.room.1 {
            let nodes = present + present / 128;
            let is_light = bases.total(nodes) <= 1.1 * bases.total(present);
            self.room = (if is_light { nodes } else { present }, ends.len() + size / 128);
        }
        let of_bases = bases.total(self.room.0);
        let (length, mut points) = (of_bases + slope * (self.room.1 - gone) as f64, [0.0; BURST]);
        let points = &mut points[..(size / 256).clamp(1, BURST)];
        points.fill_with(|| self.random.unit() * length);
        let end_at = |point: f64| !((gone + whole_part((point - of_bases) * per_slope)) as i64);
        self.picks.clear();
        if length == 0.0 {
            self.picks.push(i64::MAX);
        } else if bases.all_shared() {
            let node_at = |point: f64| whole_part(point * bases.per_shared) as i64;
            let pick = |&point: &f64| {
                select_unpredictable(point < of_bases, node_at(point), end_at(point))
            };
            self.picks.extend(points.iter().map(pick));
        } else {
            points.iter().for_each(|&point| bases.prefetch_guide(point));
            points.iter().for_each(|&point| bases.prefetch_sums(point));
            let node_at = |point: f64| bases.find(point, self.room.0) as i64;
            let pick = |&point: &f64| if point < of_bases { node_at(point) } else { end_at(point) };
            self.picks.extend(points.iter().map(pick));
        }
        self.picks.iter().rev().for_each(|&pick| prefetch(ends, (!pick).max(0) as usize));
    }

    #[inline(always)]
    fn next_pick(&mut self, present: usize) -> i64 {
        if self.picks.is_empty() || present > self.room.0 || self.ends.len() > self.room.1 {
            self.draw_picks(present);
        }
        self.picks.pop().unwrap_or(i64::MAX)
    }

    /// Some number beyond the nodes if the pick is in the spare room.
    #[inline(always)]
    fn node_at(&self, pick: i64) -> usize {
        let copied = self.ends.get((!pick).max(0) as usize);
        select_unpredictable(pick >= 0, pick as usize, copied.map_or(usize::MAX, |id| id.index()))
    }

    #[cold]
    #[inline(never)]
    fn draw_again(
        &mut self,
        present: usize,
        avoid: &Chosen,
        interrupt: &mut Interrupt,
    ) -> Result<usize> {
        let ends = &self.ends[self.gone.unwrap_or(0)..];
        self.law.draw(
            ends.len(),
            present,
            |end| ends[end].index(),
            avoid,
            &mut self.random,
            interrupt,
        )
    }
}

impl<I: Id> Sampler for Endpoints<I> {
    #[inline(always)]
    fn count(&mut self, [source, target]: [usize; 2], _: f64) -> Result<()> {
        if source >= self.unlisted {
            self.unlisted = source + 1;
            // Node 0 has its first end from node 1.
            return if source == 1 { Ok(()) } else { push(&mut self.ends, I::of(target)) };
        }
        if self.view == View::Total {
            push(&mut self.ends, I::of(source))?;
        }
        push(&mut self.ends, I::of(if self.view == View::Out { source } else { target }))
    }

    fn forget(&mut self, _: [usize; 2]) -> Result<()> {
        let gone = self.gone.get_or_insert(0);
        for _ in 0..self.view.per_edge() {
            (self.ends[*gone], *gone) = (I::wrap(-1), *gone + 1);
        }
        if *gone >= LEAST_DROPPED.max(self.ends.len() / 2) {
            self.ends.drain(..std::mem::take(gone));
            self.room = (0, 0);
        }
        Ok(())
    }

    #[inline(always)]
    fn draw(
        &mut self,
        present: usize,
        avoid: &Chosen,
        _: Option<usize>,
        interrupt: &mut Interrupt,
    ) -> Result<usize> {
        let pick = self.next_pick(present);
        match self.node_at(pick) {
            node if node < present && !avoid.contains(node) => Ok(node),
            _ => self.draw_again(present, avoid, interrupt),
        }
    }

    fn foresee(&self, skipped: usize) -> Option<usize> {
        Some(self.node_at(*self.picks.iter().nth_back(skipped)?)).filter(|&node| node < self.room.0)
    }
}
