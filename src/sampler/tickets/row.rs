//! The row that cohorts are cut from. Along it the ages never rise.

use bytemuck::Zeroable;

use super::pool::Holding;
use crate::base::error::Result;
use crate::base::interrupt::Interrupt;
use crate::base::memory::{make_room, prefetch, reserved};
use crate::sampler::degrees::{Degrees, Record};
use crate::sampler::recency::Recency;

/// Each node has one *place* in the row. No age at a place exceeds the places from there on.
pub trait Row: Send + 'static {
    type Own: Zeroable + Send;

    fn count(&mut self, edge: [usize; 2], weight: f64) -> Result<()>;

    /// Calls `set` with each place whose mass has changed, that mass and its holding, and gets the
    /// old mass. Returns whether so many places are vacant that all must go.
    fn refresh(
        &mut self,
        present: usize,
        interrupt: &mut Interrupt,
        set: impl FnMut(usize, f64, &mut Holding) -> Result<f64>,
    ) -> Result<bool>;

    /// Drops the vacant places from `first` on, and voids the tickets of the others there. After
    /// that, each new node makes the row longer for good.
    fn close_up(&mut self, _first: usize, _: &mut Interrupt) -> Result<()> {
        Ok(())
    }

    fn places(&self, present: usize) -> usize;

    /// Beyond all nodes if the place is vacant.
    fn node(&self, place: usize) -> usize;

    /// The age at a place is the nodes present, minus this.
    fn since(&self, place: usize) -> usize;

    /// The masses at the last places, from the last, times their `factors`, which start at age 1.
    fn aged(&self, first: usize, present: usize, factors: &[f64]) -> impl Iterator<Item = f64>;

    /// Starts to load what a trial of this place will read.
    fn expect(&self, place: usize);

    fn holdings(&self) -> &[Record<Holding>];

    fn holdings_mut(&mut self) -> &mut [Record<Holding>];

    fn degrees(&mut self) -> &mut Degrees<Self::Own>;

    fn into_parts(self) -> (Degrees<Self::Own>, Option<Recency>);
}

/// By age, a node's place is its id.
impl Row for Degrees<Holding> {
    type Own = Holding;

    #[inline(always)]
    fn count(&mut self, edge: [usize; 2], weight: f64) -> Result<()> {
        Degrees::count(self, edge, weight)
    }

    #[inline(always)]
    fn refresh(
        &mut self,
        present: usize,
        interrupt: &mut Interrupt,
        mut set: impl FnMut(usize, f64, &mut Holding) -> Result<f64>,
    ) -> Result<bool> {
        Degrees::refresh(
            self,
            present,
            interrupt,
            #[inline(always)]
            |node, mass, _, own| set(node, mass, own),
        )?;
        Ok(false)
    }

    fn places(&self, present: usize) -> usize {
        present
    }

    fn node(&self, place: usize) -> usize {
        place
    }

    fn since(&self, place: usize) -> usize {
        place
    }

    #[inline(always)]
    fn aged(&self, first: usize, present: usize, factors: &[f64]) -> impl Iterator<Item = f64> {
        self.records[first..present]
            .iter()
            .rev()
            .zip(factors)
            .map(|(it, factor)| it.own.mass * factor)
    }

    #[inline(always)]
    fn expect(&self, place: usize) {
        self.prefetch(&[place]);
    }

    fn holdings(&self) -> &[Record<Holding>] {
        &self.records
    }

    fn holdings_mut(&mut self) -> &mut [Record<Holding>] {
        &mut self.records
    }

    fn degrees(&mut self) -> &mut Self {
        self
    }

    fn into_parts(self) -> (Self, Option<Recency>) {
        (self, None)
    }
}

/// By idle time, it is its stamp. A stamp that it has left has no mass, so its tickets are spare.
pub struct ByRecency {
    degrees: Degrees,
    stamps: Recency,
    holdings: Vec<Record<Holding>>,
}

impl ByRecency {
    pub fn new(degrees: Degrees, stamps: Recency) -> Result<Self> {
        Ok(Self { degrees, holdings: reserved(stamps.list.capacity())?, stamps })
    }
}

impl Row for ByRecency {
    type Own = ();

    #[inline(always)]
    fn count(&mut self, edge: [usize; 2], weight: f64) -> Result<()> {
        self.stamps.count(edge, &mut self.degrees)?;
        self.degrees.count(edge, weight)
    }

    #[inline(always)]
    fn refresh(
        &mut self,
        present: usize,
        interrupt: &mut Interrupt,
        mut set: impl FnMut(usize, f64, &mut Holding) -> Result<f64>,
    ) -> Result<bool> {
        let Self { degrees, stamps, holdings } = self;
        stamps.arrive(present)?;
        if let more @ 1.. = stamps.list.len() - holdings.len() {
            make_room(holdings, more)?;
            holdings.resize(stamps.list.len(), Record::zeroed());
        }
        while let Some(stamp) = stamps.left.pop() {
            degrees.withdraw(set(stamp, 0.0, &mut holdings[stamp].own)?);
        }
        degrees.refresh(
            present,
            interrupt,
            #[inline(always)]
            |node, mass, _, ()| {
                set(stamps.by_node[node], mass, &mut holdings[stamps.by_node[node]].own)
            },
        )?;
        Ok(stamps.is_crowded())
    }

    fn close_up(&mut self, first: usize, interrupt: &mut Interrupt) -> Result<()> {
        let Self { stamps, holdings, .. } = self;
        let moved = |from: usize, to: usize| {
            let mass = holdings[from].own.mass;
            holdings[to].own.replace_mass(mass);
        };
        stamps.close_up(first, moved, interrupt)?;
        holdings.truncate(stamps.list.len());
        Ok(())
    }

    fn places(&self, _: usize) -> usize {
        self.holdings.len()
    }

    fn node(&self, place: usize) -> usize {
        self.stamps.list[place].node
    }

    fn since(&self, place: usize) -> usize {
        self.stamps.list[place].since
    }

    #[inline(always)]
    fn aged(&self, first: usize, present: usize, factors: &[f64]) -> impl Iterator<Item = f64> {
        let stamps = self.holdings[first..].iter().zip(&self.stamps.list[first..]).rev();
        stamps.map(move |(it, stamp)| it.own.mass * factors[present - 1 - stamp.since])
    }

    #[inline(always)]
    fn expect(&self, place: usize) {
        prefetch(&self.holdings, place);
        prefetch(&self.stamps.list, place);
    }

    fn holdings(&self) -> &[Record<Holding>] {
        &self.holdings
    }

    fn holdings_mut(&mut self) -> &mut [Record<Holding>] {
        &mut self.holdings
    }

    fn degrees(&mut self) -> &mut Degrees {
        &mut self.degrees
    }

    fn into_parts(self) -> (Degrees, Option<Recency>) {
        (self.degrees, Some(self.stamps))
    }
}
