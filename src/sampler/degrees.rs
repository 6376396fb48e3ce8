//! Each node's degree, and the nodes whose mass is out of date.

use bytemuck::Zeroable;

use super::Capacity;
use super::strengths::Strengths;
use crate::base::edge::View;
use crate::base::error::Result;
use crate::base::interrupt::Interrupt;
use crate::base::memory::{prefetch, push, zeroed};
use crate::base::rounding::nearest;
use crate::mass::preference::{Preference, place_of_pair};
use crate::plan::{Plan, Side};

/// Masses are summed in this unit to watch for an overflow.
const HUGE_UNIT: f64 = 1.0 / (1u64 << 60) as f64;

/// The margin is for indexes that sum in another order, and must not reach infinity.
const GREATEST_TOTAL: f64 = f64::MAX * (1.0 - 1e-6);

/// With fewer edges than this, every degree fits a record.
const FEW_EDGES: usize = 1 << 31;

/// What a sampler keeps of a node lies beside the degree, so that one read of memory brings both.
#[derive(Clone, Copy, Zeroable)]
#[repr(C)]
pub struct Record<T> {
    pub own: T,
    pub degree: u32,
}

pub struct Degrees<T = ()> {
    view: View,
    preference: Preference,
    pub records: Vec<Record<T>>,
    /// Takes the place of the records' degrees if there are weights, or very many edges.
    strengths: Strengths,
    /// Empty unless the preference is joint; the other degrees are then in-degrees.
    out_degrees: Strengths,
    /// The nodes below this have had a mass reported.
    reported: usize,
    stale: Vec<usize>,
    /// It drifts, but by a vanishing share of the largest `f64`, which is all that matters here.
    total: f64,
}

impl<T: Zeroable> Degrees<T> {
    pub fn new(view: View, preference: Preference, capacity: Capacity) -> Result<Self> {
        let (joint, n) = (preference.is_joint(), capacity.nodes);
        let needs_strengths = capacity.is_weighted || capacity.edges >= FEW_EDGES;
        let do_weights_leave = capacity.is_weighted && capacity.has_window;
        Ok(Self {
            view: if joint { View::In } else { view },
            preference,
            records: zeroed(n)?,
            strengths: Strengths::new(if needs_strengths { n } else { 0 }, do_weights_leave)?,
            out_degrees: Strengths::new(if joint { n } else { 0 }, do_weights_leave)?,
            reported: 0,
            stale: Vec::new(),
            total: 0.0,
        })
    }

    pub fn bytes_per_node(plan: &Plan, side: &Side) -> f64 {
        let needs_strengths = plan.options.weights.is_some() || plan.size.edges >= FEW_EDGES as f64;
        let lists = usize::from(needs_strengths) + usize::from(side.preference.is_joint());
        let mut bytes = (size_of::<Record<T>>() + lists * size_of::<f64>()) as f64;
        if plan.options.weights.is_some() && plan.options.window.is_some() {
            let weights = 2.0 * plan.edges_in_window() / plan.size.nodes.max(1.0);
            bytes +=
                lists as f64 * Strengths::BYTES_PER_NODE + weights * Strengths::BYTES_PER_WEIGHT;
        }
        bytes
    }

    #[inline(always)]
    pub fn count(&mut self, [source, target]: [usize; 2], weight: f64) -> Result<()> {
        if self.view != View::In {
            self.raise(source, weight)?;
        }
        if self.view != View::Out {
            self.raise(target, weight)?;
        }
        if self.out_degrees.is_kept() {
            self.out_degrees.add(source, weight)?;
            self.outdate(source)?;
        }
        Ok(())
    }

    #[inline(always)]
    fn raise(&mut self, node: usize, weight: f64) -> Result<()> {
        match self.strengths.is_kept() {
            true => self.strengths.add(node, weight)?,
            false => self.records[node].degree += 1,
        }
        self.outdate(node)
    }

    /// Takes back the oldest edge that it still counts.
    pub fn forget(&mut self, edge: [usize; 2]) -> Result<()> {
        for &node in self.view.ends(&edge) {
            match self.strengths.is_kept() {
                true => self.strengths.forget(node)?,
                false => self.records[node].degree -= 1,
            }
            self.outdate(node)?;
        }
        if self.out_degrees.is_kept() {
            self.out_degrees.forget(edge[0])?;
            self.outdate(edge[0])?;
        }
        Ok(())
    }

    /// Has the node's mass reported again.
    #[inline(always)]
    pub fn outdate(&mut self, node: usize) -> Result<()> {
        let is_listed = node >= self.reported || self.stale.last() == Some(&node);
        if is_listed { Ok(()) } else { push(&mut self.stale, node) }
    }

    /// Starts to load what a change of these nodes will read.
    #[inline(always)]
    pub fn prefetch(&self, nodes: &[usize]) {
        let Preference { fitness, scale, .. } = &self.preference;
        nodes.iter().for_each(|&node| prefetch(&self.records, node));
        for list in
            [&self.strengths.totals, &self.out_degrees.totals, fitness.listed(), scale.listed()]
        {
            if !list.is_empty() {
                nodes.iter().for_each(|&node| prefetch(list, node));
            }
        }
    }

    /// Reports the mass of each node that has changed or arrived since the last call. `store` gets
    /// the node, its mass, whether it is new and its record, and returns the mass that it had.
    #[inline(always)]
    pub fn refresh(
        &mut self,
        present: usize,
        interrupt: &mut Interrupt,
        mut store: impl FnMut(usize, f64, bool, &mut T) -> Result<f64>,
    ) -> Result<()> {
        let mut change = 0.0;
        for at in 0..self.stale.len() {
            let node = self.stale[at];
            let mass = self.mass(node, interrupt)?;
            change += (mass - store(node, mass, false, &mut self.records[node].own)?) * HUGE_UNIT;
        }
        for node in self.reported..present {
            interrupt.poll()?;
            let mass = self.mass(node, interrupt)?;
            store(node, mass, true, &mut self.records[node].own)?;
            change += mass * HUGE_UNIT;
        }
        self.total += change;
        if self.total > GREATEST_TOTAL * HUGE_UNIT {
            return self.overflow(present);
        }
        self.stale.clear();
        self.reported = present;
        Ok(())
    }

    #[inline(always)]
    fn mass(&mut self, node: usize, interrupt: &mut Interrupt) -> Result<f64> {
        let (degree, out_degree) =
            (self.records[node].degree as usize, self.out_degrees.totals.get(node));
        let known = match out_degree {
            _ if self.strengths.is_kept() => None,
            None => self.preference.remembered(node, degree),
            Some(&out) => place_of_pair(degree, nearest(out))
                .and_then(|at| self.preference.remembered(node, at)),
        };
        known.map_or_else(|| self.work_out(node, interrupt), Ok)
    }

    #[inline(never)]
    fn work_out(&mut self, node: usize, interrupt: &mut Interrupt) -> Result<f64> {
        interrupt.poll()?;
        let (degree, out_degree) = self.of(node);
        self.preference.mass(node, degree, out_degree)
    }

    /// Blames the heaviest of the nodes that have just been reported.
    #[cold]
    fn overflow(&mut self, present: usize) -> Result<()> {
        let mut heaviest = (0.0, 0.0, 0.0);
        for node in self.stale.iter().copied().chain(self.reported..present) {
            let (degree, out_degree) = self.of(node);
            let mass = self.preference.mass(node, degree, out_degree)?;
            if mass > heaviest.0 {
                heaviest = (mass, degree, out_degree);
            }
        }
        self.preference.overflow(heaviest.0, heaviest.1, heaviest.2)
    }

    #[inline(always)]
    fn of(&self, node: usize) -> (f64, f64) {
        let degree =
            self.strengths.totals.get(node).map_or(self.records[node].degree.into(), |&it| it);
        (degree, self.out_degrees.totals.get(node).copied().unwrap_or(0.0))
    }

    /// Records that a mass has left the total until its node changes.
    pub fn withdraw(&mut self, mass: f64) {
        self.total -= mass * HUGE_UNIT;
    }

    /// About the sum of the reported masses.
    pub fn total(&self) -> f64 {
        self.total / HUGE_UNIT
    }

    /// Makes every node count as new, for a sampler that takes over from another.
    pub fn start_over(&mut self) {
        self.stale.clear();
        (self.reported, self.total) = (0, 0.0);
    }
}
