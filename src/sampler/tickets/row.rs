//! The row that cohorts are cut from. Along it the ages never rise.

use std::ops::Range;

use bytemuck::Zeroable;

use super::pool::Holding;
use crate::base::error::Result;
use crate::base::interrupt::Interrupt;
use crate::base::memory::{make_room, prefetch, reserved};
use crate::clock::Clock;
use crate::mass::factors::Factors;
use crate::sampler::degrees::{Degrees, Record};
use crate::sampler::recency::Recency;

/// The places at the end of a row that can be in no cohort.
pub const MOST_NEWEST: usize = 32;

/// Each node has one *place* in the row.
pub trait Row: Send + 'static {
    type Own: Zeroable + Send;

    fn count(&mut self, edge: [usize; 2], weight: f64, now: f64) -> Result<()>;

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

    /// The age at a place counts from this time.
    fn since(&self, place: usize, clock: &Clock) -> f64;

    /// The masses at the last places, from the last, times the bounds on their factors.
    fn aged(
        &self,
        places: Range<usize>,
        time: (&Clock, f64),
        factors: &Factors,
    ) -> impl Iterator<Item = f64>;

    /// Starts to load what a trial of this place will read.
    fn expect(&self, place: usize, clock: &Clock);

    fn holdings(&self) -> &[Record<Holding>];

    fn holdings_mut(&mut self) -> &mut [Record<Holding>];

    fn degrees(&mut self) -> &mut Degrees<Self::Own>;

    fn into_parts(self) -> (Degrees<Self::Own>, Option<Recency>);
}

/// If the nodes age in the order of their ids, a node's place is its id.
impl Row for Degrees<Holding> {
    type Own = Holding;

    #[inline(always)]
    fn count(&mut self, edge: [usize; 2], weight: f64, _: f64) -> Result<()> {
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

    #[inline(always)]
    fn since(&self, place: usize, clock: &Clock) -> f64 {
        clock.born(place)
    }

    #[inline(always)]
    fn aged(
        &self,
        places: Range<usize>,
        (clock, now): (&Clock, f64),
        factors: &Factors,
    ) -> impl Iterator<Item = f64> {
        let born = clock.born.get(places.clone()).unwrap_or_default();
        let mut bounds = [0.0; MOST_NEWEST];
        match born {
            [] => bounds[..factors.first.len()].copy_from_slice(&factors.first),
            _ => bounds
                .iter_mut()
                .zip(born.iter().rev())
                .for_each(|(it, born)| *it = factors.bound(now - born)),
        }
        self.records[places].iter().rev().zip(bounds).map(|(it, bound)| it.own.mass * bound)
    }

    #[inline(always)]
    fn expect(&self, place: usize, clock: &Clock) {
        self.prefetch(&[place]);
        if !clock.counts_nodes {
            prefetch(&clock.born, place);
        }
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

/// Otherwise it is its stamp. A stamp that it has left has no mass, so its tickets are spare.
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
    fn count(&mut self, edge: [usize; 2], weight: f64, now: f64) -> Result<()> {
        self.stamps.count(edge, now, &mut self.degrees)?;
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

    fn since(&self, place: usize, _: &Clock) -> f64 {
        self.stamps.list[place].since
    }

    #[inline(always)]
    fn aged(
        &self,
        places: Range<usize>,
        (_, now): (&Clock, f64),
        factors: &Factors,
    ) -> impl Iterator<Item = f64> {
        let stamps = self.holdings[places.clone()].iter().zip(&self.stamps.list[places]).rev();
        stamps.map(move |(it, stamp)| it.own.mass * factors.bound(now - stamp.since))
    }

    #[inline(always)]
    fn expect(&self, place: usize, _: &Clock) {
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
