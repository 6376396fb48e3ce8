//! Edge copying, one draw at a time. [`crate::affine`] says why it is exact.
//!
//! The first trial of a draw falls on a line with some room to spare after the bases and after the
//! ends. That line changes seldom, so many such trials can be drawn in advance.

use std::hint::select_unpredictable;

use super::{Capacity, Method, Sampler};
use crate::affine::{self, Affine};
use crate::base::chosen::Chosen;
use crate::base::edge::{Id, View};
use crate::base::error::Result;
use crate::base::interrupt::Interrupt;
use crate::base::memory::{prefetch, push, reserved};
use crate::base::random::{Key, Stream};
use crate::base::rounding::whole_part;
use crate::plan::{Plan, Side};

/// Up to this many first trials are drawn at once, so that their reads of memory overlap.
const BURST: usize = 128;

/// Each node, once per unit of its degree, in the order in which it got them.
pub struct Ends<I> {
    view: View,
    pub nodes: Vec<I>,
}

impl<I: Id> Ends<I> {
    pub fn new(view: View, most_edges: usize) -> Result<Self> {
        Ok(Self { view, nodes: reserved(most_edges * view.ends(&[(); 2]).len())? })
    }

    pub fn bytes(plan: &Plan, side: &Side) -> f64 {
        plan.size.edges * (side.view.ends(&[(); 2]).len() * size_of::<I>()) as f64
    }

    pub fn per_edge(&self) -> usize {
        self.view.ends(&[(); 2]).len()
    }

    #[inline(always)]
    pub fn count(&mut self, [source, target]: [usize; 2]) -> Result<()> {
        if self.view == View::Total {
            push(&mut self.nodes, I::of(source))?;
        }
        push(&mut self.nodes, I::of(if self.view == View::Out { source } else { target }))
    }
}

struct Endpoints<I> {
    law: Affine,
    ends: Ends<I>,
    /// The nodes and the ends that the line has room for.
    room: (usize, usize),
    /// What the first trials of the next draws hit, from the last: a node, or the complement of an
    /// end. Dropping unseen ones when the line changes biases nothing.
    picks: Vec<i64>,
    random: Stream,
}

pub struct ByEndpoints;

impl<I: Id> Method<I> for ByEndpoints {
    fn name(&self) -> &'static str {
        "copy"
    }

    fn summary(&self) -> &'static str {
        "edge copying"
    }

    fn serves(&self, plan: &Plan, side: &Side) -> bool {
        side.aging.is_none() && affine::serves(plan, &side.preference, 0.0)
    }

    fn bytes(&self, plan: &Plan, side: &Side) -> f64 {
        Affine::bytes(plan, side) + Ends::<I>::bytes(plan, side)
    }

    fn build(
        &self,
        side: Side,
        capacity: Capacity,
        key: Key,
        interrupt: &mut Interrupt,
    ) -> Result<Box<dyn Sampler>> {
        Ok(Box::new(Endpoints::<I> {
            law: Affine::new(side.preference, &[], 0, capacity.nodes, interrupt)?,
            ends: Ends::new(side.view, capacity.edges)?,
            room: (0, 0),
            picks: Vec::new(),
            random: key.child(0).stream(),
        }))
    }
}

impl<I: Id> Endpoints<I> {
    #[inline(never)]
    fn draw_picks(&mut self, present: usize) {
        let (Affine { slope, per_slope, bases }, ends) = (&self.law, &self.ends.nodes);
        if present > self.room.0 || ends.len() > self.room.1 {
            let nodes = present + present / 128;
            let is_light = bases.total(nodes) <= 1.1 * bases.total(present);
            self.room = (if is_light { nodes } else { present }, ends.len() + ends.len() / 128);
        }
        let of_bases = bases.total(self.room.0);
        let (length, mut points) = (of_bases + slope * self.room.1 as f64, [0.0; BURST]);
        let points = &mut points[..(ends.len() / 256).clamp(1, BURST)];
        points.fill_with(|| self.random.unit() * length);
        let end_at = |point: f64| !(whole_part((point - of_bases) * per_slope) as i64);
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

    /// Some number beyond the nodes if the pick is in the spare room.
    #[inline(always)]
    fn node_at(&self, pick: i64) -> usize {
        let copied = self.ends.nodes.get((!pick).max(0) as usize);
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
        let ends = &self.ends.nodes;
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
    fn count(&mut self, edge: [usize; 2], _: f64) -> Result<()> {
        self.ends.count(edge)
    }

    fn draw(&mut self, present: usize, avoid: &Chosen, interrupt: &mut Interrupt) -> Result<usize> {
        if self.picks.is_empty() || present > self.room.0 || self.ends.nodes.len() > self.room.1 {
            self.draw_picks(present);
        }
        match self.picks.pop().map(|pick| self.node_at(pick)) {
            Some(node) if node < present && !avoid.contains(node) => Ok(node),
            _ => self.draw_again(present, avoid, interrupt),
        }
    }

    fn foresee(&self, skipped: usize) -> Option<usize> {
        Some(self.node_at(*self.picks.iter().nth_back(skipped)?)).filter(|&node| node < self.room.0)
    }
}
