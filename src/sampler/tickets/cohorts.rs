//! Tickets under aging.
//!
//! The newest nodes are weighed one by one. The others form *cohorts* of consecutive nodes, each with
//! a pool of tickets and a ceiling on the factors of its ages. A trial picks a cohort by its pool's
//! span times its ceiling, makes a trial in the pool, and accepts with the node's factor over the
//! ceiling. So each trial gives a node in proportion to its aged mass. With groups, it then stands
//! with the chance of its affinity over the greatest.
//!
//! Cohorts merge in fours as they grow old, and stay narrow beside their age. Most curves vary
//! little within one. Where too many trials fail all the same, the heap takes over for good.
//!
//! The cohorts and their pools know a node only by its place in a [`Row`].

use std::sync::Arc;

use super::newest::Newest;
use super::pool::Pool;
use super::row::{MOST_NEWEST, Row};
use super::weights::Weights;
use crate::base::chosen::Chosen;
use crate::base::edge::Id;
use crate::base::error::Result;
use crate::base::interrupt::Interrupt;
use crate::base::random::{Key, Stream};
use crate::base::wide::Wide;
use crate::clock::Clock;
use crate::heap::Heap;
use crate::index::Mass;
use crate::mass::factors::Factors;
use crate::mass::groups::Affinity;
use crate::sampler::Sampler;
use crate::sampler::aged::Aged;
use crate::sampler::groups::index::Indexes;

/// The nodes of a new cohort. From half as many to twice as many are in none.
const NARROWEST: usize = MOST_NEWEST / 2;
/// Four cohorts merge when their newest node is this many times as old as they are wide.
const LEAST_AGE_PER_WIDTH: usize = 2;
/// Within these totals, whatever underflows in a double is far below the precision of a draw.
const SAFE_TOTALS: std::ops::Range<f64> = 1e-100..1e100;
/// The failed trials that each draw may have on average, and those that may come on top.
const PATIENCE: (usize, usize) = (24, 1 << 17);
/// After so many failed trials in a draw, a leap in time may have left the ceilings far too high.
const SUSPICIOUS: usize = 32;

struct Cohort<I> {
    pool: Pool<I>,
    ceiling: f64,
    /// The ceiling holds while the row has fewer places than this.
    until: usize,
}

impl<I: Id> Cohort<I> {
    #[inline(always)]
    fn weight(&self) -> f64 {
        self.pool.span() * self.ceiling
    }
}

struct Cohorts<I, R> {
    row: R,
    factors: Factors,
    clock: Arc<Clock>,
    now: f64,
    affinity: Option<Affinity>,
    /// From the oldest.
    cohorts: Vec<Cohort<I>>,
    /// Each cohort's first node, and then the first node that is in none.
    starts: Vec<usize>,
    /// Each cohort's span times its ceiling.
    weights: Weights,
    /// By the low byte of a place that was drawn, its cohort at that time.
    hints: [u16; 256],
    newest: Newest<MOST_NEWEST>,
    waste: usize,
    density: f64,
    random: Stream,
    pools: Key,
}

struct UnderAging<I, R: Row> {
    cohorts: Option<Cohorts<I, R>>,
    heap: Option<Aged<Heap<Wide>, R::Own>>,
}

pub fn build<I: Id>(
    row: impl Row,
    (factors, clock): (Factors, &Arc<Clock>),
    affinity: Option<Affinity>,
    density: f64,
    key: Key,
    interrupt: &mut Interrupt,
) -> Result<Box<dyn Sampler>> {
    let cohorts = Cohorts::<I, _> {
        factors,
        clock: clock.clone(),
        now: f64::NEG_INFINITY,
        affinity,
        row,
        cohorts: Vec::new(),
        starts: vec![0],
        weights: Weights::new(),
        hints: [0; 256],
        newest: Newest::new(),
        waste: 0,
        density,
        random: key.child(0).stream(),
        pools: key.child(1),
    };
    if !cohorts.factors.are_bounded() {
        return Ok(Box::new(cohorts.into_heap(interrupt)?));
    }
    Ok(Box::new(UnderAging { cohorts: Some(cohorts), heap: None }))
}

impl<I: Id, R: Row> Sampler for UnderAging<I, R> {
    #[inline(always)]
    fn set_time(&mut self, now: f64) {
        match &mut self.cohorts {
            Some(cohorts) if cohorts.now < now => {
                cohorts.now = now;
                cohorts.newest.outdate();
            }
            _ => self.heap.iter_mut().for_each(|heap| heap.set_time(now)),
        }
    }

    fn count(&mut self, edge: [usize; 2], weight: f64) -> Result<()> {
        match &mut self.cohorts {
            Some(cohorts) => cohorts.row.count(edge, weight, cohorts.now),
            None => self.heap.as_mut().map_or(Ok(()), |heap| heap.count(edge, weight)),
        }
    }

    fn forget(&mut self, edge: [usize; 2]) -> Result<()> {
        match &mut self.cohorts {
            Some(cohorts) => cohorts.row.degrees().forget(edge),
            None => self.heap.as_mut().map_or(Ok(()), |heap| heap.forget(edge)),
        }
    }

    fn draw(
        &mut self,
        present: usize,
        avoid: &Chosen,
        partner: Option<usize>,
        interrupt: &mut Interrupt,
    ) -> Result<usize> {
        if let Some(cohorts) = &mut self.cohorts {
            if let Some(node) = cohorts.draw(present, avoid, partner, interrupt)? {
                return Ok(node);
            }
            self.heap = self.cohorts.take().map(|it| it.into_heap(interrupt)).transpose()?;
        }
        self.heap.as_mut().expect("an error ends a run").draw(present, avoid, partner, interrupt)
    }
}

impl<I: Id, R: Row> Cohorts<I, R> {
    fn into_heap(self, interrupt: &mut Interrupt) -> Result<Aged<Heap<Wide>, R::Own>> {
        let Self { row, factors, affinity, clock, now, mut random, .. } = self;
        let (mut degrees, stamps) = row.into_parts();
        let n = degrees.records.len();
        degrees.start_over();
        let index = Indexes::new(n, affinity, random.split())?;
        let mut heap = Aged::new(index, degrees, (factors, stamps), &clock, random, interrupt)?;
        heap.set_time(now);
        Ok(heap)
    }

    /// `None` if it gives up.
    #[inline(always)]
    fn draw(
        &mut self,
        present: usize,
        avoid: &Chosen,
        partner: Option<usize>,
        interrupt: &mut Interrupt,
    ) -> Result<Option<usize>> {
        self.refresh(present, interrupt)?;
        self.waste = self.waste.saturating_sub(PATIENCE.0);
        // Only a scan finds out that no candidate has any affinity.
        let scans_at = if self.affinity.is_some() { self.waste + 16 + present } else { usize::MAX };
        let renews_at = self.waste + SUSPICIOUS;
        while self.waste < PATIENCE.1 {
            let (older, newest) = (self.weights.total(), self.sum_newest(present));
            if !SAFE_TOTALS.contains(&(older + newest))
                || self.row.degrees().total() > SAFE_TOTALS.end
                || self.waste > scans_at
            {
                self.waste += present;
                return self.draw_by_scan(present, avoid, partner, interrupt).map(Some);
            }
            let point = self.random.unit() * (older + newest);
            let drawn = if point < newest {
                let age = |place| self.now - self.row.since(place, &self.clock);
                self.newest
                    .find(point)
                    .filter(|&place| self.factors.stands(age(place), || self.random.unit()))
            } else {
                self.try_cohort(self.weights.find(point - newest), interrupt)?
            };
            match drawn.map(|place| (place, self.row.node(place))) {
                Some((place, node)) if avoid.contains(node) => {
                    self.leave_out(place, avoid.nodes().len())?
                }
                Some((_, node)) if self.suits(partner, node) => return Ok(Some(node)),
                _ => {
                    self.waste += 1;
                    if self.waste == renews_at && !self.clock.counts_nodes {
                        self.cohorts.iter_mut().for_each(|cohort| cohort.until = 0);
                        self.weigh(present);
                    }
                }
            }
            interrupt.poll()?;
        }
        Ok(None)
    }

    #[inline(always)]
    fn suits(&mut self, partner: Option<usize>, node: usize) -> bool {
        self.affinity
            .as_ref()
            .is_none_or(|it| self.random.unit() < it.share(it.row(partner), it.groups.of(node)))
    }

    #[inline(always)]
    fn refresh(&mut self, present: usize, interrupt: &mut Interrupt) -> Result<()> {
        let Self { row, cohorts, starts, weights, hints, newest, .. } = self;
        let is_crowded = row.refresh(
            present,
            interrupt,
            #[inline(always)]
            |place, mass, own| {
                if place >= starts[cohorts.len()] {
                    newest.outdate();
                    return Ok(own.replace_mass(mass));
                }
                let hint = usize::from(hints[place % 256]);
                let at = match cohorts.get(hint) {
                    Some(cohort) if cohort.pool.nodes.contains(&place) => hint,
                    _ => starts.partition_point(|&start| start <= place) - 1,
                };
                let old = cohorts[at].pool.set(place, mass, false, own)?;
                weights.set(at, cohorts[at].weight());
                Ok(old)
            },
        )?;
        if is_crowded {
            (*cohorts, *starts, *weights) = (vec![], vec![0], Weights::new());
            self.pools = self.pools.child(1);
        }
        if is_crowded || self.row.places(present) >= self.starts[self.cohorts.len()] + 2 * NARROWEST
        {
            self.regroup(present, interrupt)?;
        }
        Ok(())
    }

    /// Forms and merges cohorts.
    #[inline(never)]
    fn regroup(&mut self, present: usize, interrupt: &mut Interrupt) -> Result<()> {
        let Self { cohorts, starts, row, .. } = self;
        // Most stamps that are left at all are left soon, and need never enter a cohort.
        row.close_up(starts[cohorts.len()], interrupt)?;
        let (mut start, places) = (starts[cohorts.len()], row.places(present));
        let records = row.holdings_mut();
        while places >= start + NARROWEST + NARROWEST / 2 {
            let (end, key) = (start + NARROWEST, self.pools.child(start));
            // Pools of one size of ticket merge quickly. Now and then the size is fitted anew.
            let mut pool = match cohorts.last().filter(|_| !start.is_multiple_of(64 * NARROWEST)) {
                Some(last) => last.pool.followed_by(end, key, records)?,
                None => Pool::new(start..end, self.density, key).among(8),
            };
            if pool.is_due {
                pool.lay_out(records, interrupt)?;
            }
            cohorts.push(Cohort { pool, ceiling: 0.0, until: 0 });
            start = end;
            starts.push(start);
            // Each width has its turn when the nodes in cohorts come to a multiple of four of it.
            let mut width = NARROWEST;
            while start.is_multiple_of(4 * width)
                && let Some(first) = start.checked_sub(4 * width * (1 + LEAST_AGE_PER_WIDTH))
            {
                let at = starts.partition_point(|&other| other < first);
                let (oldest, others) = cohorts[at..at + 4].split_at_mut(1);
                others.iter().try_for_each(|next| oldest[0].pool.merge(&next.pool, records))?;
                cohorts.drain(at + 1..at + 4);
                cohorts[at].pool.is_due |= first == 0;
                starts.drain(at + 1..at + 4);
                (cohorts[at].until, width) = (0, 4 * width);
            }
            interrupt.poll()?;
        }
        self.weigh(present);
        Ok(())
    }

    /// Renews the ceilings that would end before the next cohort is formed.
    fn weigh(&mut self, present: usize) {
        let Self { cohorts, row, clock, now, .. } = self;
        let (next_call, places) = (self.starts[cohorts.len()] + 2 * NARROWEST, row.places(present));
        let last_node = row.degrees().records.len() - 1;
        let due =
            cohorts.iter().position(|cohort| cohort.until < next_call).unwrap_or(cohorts.len());
        self.weights.resize(due, cohorts.len());
        for (at, cohort) in cohorts.iter_mut().enumerate().skip(due) {
            let nodes = cohort.pool.nodes.clone();
            if cohort.until < next_call {
                cohort.until = next_call.next_multiple_of((nodes.len() / 4).max(NARROWEST));
                // Each new node takes a place, so this many can be present by then.
                let latest = clock.born(last_node.min(present + (cohort.until - 1 - places)));
                let [first, last] =
                    [nodes.start, nodes.end - 1].map(|place| row.since(place, clock));
                cohort.ceiling = self.factors.ceiling(*now - last, latest - first);
            }
            self.weights.set(at, cohort.weight());
        }
        self.newest.outdate();
    }

    #[inline(always)]
    fn sum_newest(&mut self, present: usize) -> f64 {
        let Self { newest, row, factors, starts, cohorts, clock, now, .. } = self;
        newest.sum(|| {
            let places = starts[cohorts.len()]..row.places(present);
            (places.clone(), row.aged(places, (clock, *now), factors))
        })
    }

    #[inline(always)]
    fn try_cohort(&mut self, at: usize, interrupt: &mut Interrupt) -> Result<Option<usize>> {
        let Some(cohort) = self.cohorts.get_mut(at) else { return Ok(None) };
        if let Some(place) = cohort.pool.expected() {
            self.row.expect(place, &self.clock);
        }
        let (drawn, point) = (
            cohort.pool.trial_among(self.row.holdings_mut())?,
            self.random.unit() * cohort.ceiling,
        );
        if drawn.is_none() || cohort.pool.is_due {
            if cohort.pool.is_due {
                cohort.pool.lay_out(self.row.holdings_mut(), interrupt)?;
            }
            self.weights.set(at, cohort.weight());
        }
        let Some(place) = drawn else { return Ok(None) };
        self.hints[place % 256] = at as u16;
        Ok(self
            .factors
            .exceeds(self.now - self.row.since(place, &self.clock), point)
            .then_some(place))
    }

    #[inline(never)]
    fn leave_out(&mut self, place: usize, among: usize) -> Result<()> {
        let own = &mut self.row.holdings_mut()[place].own;
        let mass = if place >= self.starts[self.cohorts.len()] {
            self.newest.leave_out(place);
            own.replace_mass(0.0)
        } else {
            let at = usize::from(self.hints[place % 256]);
            let mass = self.cohorts[at].pool.leave_out(place, among, own)?;
            self.weights.set(at, self.cohorts[at].weight());
            mass
        };
        self.row.degrees().withdraw(mass);
        Ok(())
    }

    /// The same draw in linear time, with masses that do not underflow.
    #[cold]
    fn draw_by_scan(
        &mut self,
        present: usize,
        avoid: &Chosen,
        partner: Option<usize>,
        interrupt: &mut Interrupt,
    ) -> Result<usize> {
        let (mut total, mut drawn) = (Wide::ZERO, None);
        let nodes = (0..self.row.places(present)).map(|place| (place, self.row.node(place)));
        for (place, node) in nodes.filter(|&(_, node)| node < present && !avoid.contains(node)) {
            interrupt.poll()?;
            let mass = Wide::from(self.row.holdings()[place].own.mass)
                * self.factors.at(self.now - self.row.since(place, &self.clock))
                * self.affinity.as_ref().map_or(1.0, |it| it.factor(partner, node)).into();
            total = total + mass;
            if total.point(self.random.word()) < mass {
                drawn = Some(node);
            }
        }
        Ok(drawn.unwrap_or_else(|| avoid.draw_other(present, &mut self.random)))
    }
}
