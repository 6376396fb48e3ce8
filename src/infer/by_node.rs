//! The totals under a mass that has a factor per node, and perhaps one per age and one per group.

use std::ops::Range;

use super::draws::{Draws, share};
use super::history::{History, Place, STAYS};
use super::sums::Sum;
use crate::base::error::Result;
use crate::base::interrupt::Interrupt;
use crate::base::memory::{prefetch, reserved, zeroed};
use crate::base::parallel::{self, Cpu};

const AHEAD: usize = 12;
/// The changes that pay for a thread. Each holds all nodes, so they stay few.
const LEAST_PART: usize = 1 << 13;
const MOST_PARTS: usize = 4;

/// Keeps the total of some nodes' masses, and the exposure at each origin of their ages.
pub trait Totals {
    /// With a bound on its error.
    fn total(&mut self, now: f64) -> (f64, f64);

    /// Counts draws at the time of the last total, each with its weight over its total.
    fn expose(&mut self, share: f64);

    /// Changes the mass of one node at an origin, and returns the exposure there so far.
    fn shift(&mut self, origin: usize, from: f64, to: f64) -> Sum;

    /// Starts to load what a shift will read.
    fn prefetch(&self, _origin: usize) {}

    /// At the end, the exposure of each factor of an aging.
    fn by_age(self) -> Vec<f64>;
}

#[derive(Clone, Default)]
pub struct Ageless {
    total: Sum,
    waited: Sum,
}

impl Totals for Ageless {
    #[inline(always)]
    fn total(&mut self, _: f64) -> (f64, f64) {
        (self.total.value(), 0.0)
    }

    #[inline(always)]
    fn expose(&mut self, share: f64) {
        self.waited.add(share);
    }

    #[inline(always)]
    fn shift(&mut self, _: usize, from: f64, to: f64) -> Sum {
        self.total.add(-from);
        self.total.add(to);
        self.waited
    }

    fn by_age(self) -> Vec<f64> {
        Vec::new()
    }
}

/// All that a change reads of its node lies together.
#[derive(Clone, Copy, Default)]
struct Node {
    scale: f64,
    class: u32,
    origin: u32,
    /// The exposure at its origin at its last change.
    mark: Sum,
    exposure: f64,
}

/// The groups are empty if there are none. Else each draw has two totals and two weights: under the
/// affinities of its other end, and without any.
pub struct Pass<'a> {
    pub history: &'a History,
    /// The time of each moment. Empty without an aging.
    pub times: &'a [f64],
    pub masses: &'a [f64],
    pub scales: &'a [f64],
    /// The group of each rank, and that of the other end of each draw.
    pub groups: &'a [u8],
    pub others: &'a [u8],
    pub affinity: &'a [f64],
}

#[derive(Clone, Default)]
pub struct Scored {
    pub logs: f64,
    /// The exposures by class, rank, age and affinity.
    pub exposures: [Vec<f64>; 4],
    /// A bound on the relative error of any total.
    pub error: f64,
}

impl Scored {
    fn join(mut self, other: Self) -> Self {
        for (own, more) in self.exposures.iter_mut().zip(other.exposures) {
            *own = added(std::mem::take(own), more);
        }
        Self { logs: self.logs + other.logs, error: self.error.max(other.error), ..self }
    }
}

fn added(mut sums: Vec<f64>, terms: Vec<f64>) -> Vec<f64> {
    sums.iter_mut().zip(terms).for_each(|(sum, term)| *sum += term);
    sums
}

impl Pass<'_> {
    /// Shares the history out among threads. Their number shows in the last bits of the sums.
    pub fn score_in_parts<T: Totals>(
        &self,
        totals: impl Fn() -> Result<Vec<T>> + Sync,
        mut draws: Draws,
        cpu: Cpu,
        interrupt: &mut Interrupt,
    ) -> Result<Scored> {
        let changes = &self.history.changes;
        let count = cpu.threads_for(changes.len(), LEAST_PART).min(MOST_PARTS);
        let (mut found, mut others) = (vec![Scored::default(); count], self.others);
        let parts = Vec::from_iter(found.iter_mut().enumerate().map(|(at, found)| {
            let part = at * changes.len() / count..(at + 1) * changes.len() / count;
            let own = changes[part.clone()].iter().map(|it| it.open()[0] as usize).sum();
            let pass = Pass { others: others.split_off(..own).unwrap_or_default(), ..*self };
            (pass, part, draws.split_off(own << usize::from(!self.affinity.is_empty())), found)
        }));
        parallel::share(count, parts.into_iter(), interrupt, |task, interrupt| {
            let ((pass, part, draws, found), totals) = (task, totals()?);
            *found = cpu.vectorized(
                #[inline(always)]
                || pass.score(part, totals, draws, interrupt),
            )?;
            Ok(())
        })?;
        Ok(found.into_iter().reduce(Scored::join).unwrap_or_default())
    }

    /// The nodes before a change, which it also gives to the totals.
    #[inline(always)]
    fn nodes_at(
        &self,
        change: usize,
        totals: &mut [impl Totals],
        interrupt: &mut Interrupt,
    ) -> Result<Vec<Node>> {
        let mut nodes = reserved(self.scales.len())?;
        let absent = |&scale| Node { scale, origin: STAYS, ..Node::default() };
        nodes.extend(self.scales.iter().map(absent));
        for (change, place) in self.history.changes[..change].iter().zip(&self.history.places) {
            interrupt.poll()?;
            let node = &mut nodes[place.rank as usize];
            node.class = change.open()[2];
            node.origin = Some(self.origin(place)).filter(|&it| it != STAYS).unwrap_or(node.origin);
        }
        for (rank, node) in nodes.iter_mut().enumerate().filter(|it| it.1.origin != STAYS) {
            interrupt.poll()?;
            let mass = node.scale * self.masses[node.class as usize];
            node.mark = totals[self.group(rank)].shift(node.origin as usize, 0.0, mass);
        }
        Ok(nodes)
    }

    #[inline(always)]
    fn group(&self, rank: usize) -> usize {
        self.groups.get(rank).map_or(0, |&group| usize::from(group))
    }

    #[inline(always)]
    fn origin(&self, place: &Place) -> u32 {
        if self.times.is_empty() { 0 } else { place.origin }
    }

    /// Of some changes, with the totals of each group. `draws` and `others` start with them.
    #[inline(always)]
    pub fn score(
        &self,
        part: Range<usize>,
        mut totals: Vec<impl Totals>,
        mut draws: Draws,
        interrupt: &mut Interrupt,
    ) -> Result<Scored> {
        let mut nodes = self.nodes_at(part.start, &mut totals, interrupt)?;
        let (mut found, changes) = (Scored::default(), &self.history.changes[part.clone()]);
        let (mut by_class, mut by_pair) =
            (zeroed::<f64>(self.masses.len())?, vec![0.0; self.affinity.len()]);
        let (places, mut by_group) = (&self.history.places[part], vec![(0.0, 0.0); totals.len()]);
        for (at, (change, place)) in changes.iter().zip(places).enumerate() {
            interrupt.poll()?;
            if let Some([soon, .., later]) = places.get(at + AHEAD..at + 2 * AHEAD) {
                prefetch(&nodes, later.rank as usize);
                totals[0].prefetch(nodes[soon.rank as usize].origin as usize);
            }
            let [count, _, to] = change.open();
            if count > 0 {
                let now = self.times.get(place.now as usize).copied().unwrap_or(0.0);
                let mut all = (0.0, 0.0);
                for (totals, own) in totals.iter_mut().zip(&mut by_group) {
                    *own = totals.total(now);
                    all = (all.0 + own.0, all.1 + own.1);
                }
                if all.1 > found.error * all.0.abs() {
                    found.error = all.1 / all.0.abs();
                }
                if self.affinity.is_empty() {
                    totals[0].expose(share(draws.meet(count, all.0), all.0));
                } else {
                    (0..count).for_each(|_| {
                        self.by_affinity(&mut draws, (&by_group, all.0), &mut totals, &mut by_pair)
                    });
                }
            }
            let (rank, to) = (place.rank as usize, (to, self.origin(place)));
            self.change(&mut nodes[rank], to, &mut totals[self.group(rank)], &mut by_class);
        }
        let mut by_rank = reserved(nodes.len())?;
        for (rank, node) in nodes.iter_mut().enumerate().filter(|_| draws.totals.is_empty()) {
            interrupt.poll()?;
            self.change(node, (node.class, STAYS), &mut totals[self.group(rank)], &mut by_class);
            by_rank.push(node.exposure);
        }
        let by_age = totals.into_iter().map(Totals::by_age).reduce(added).unwrap_or_default();
        Ok(Scored {
            logs: draws.logs.value(),
            exposures: [by_class, by_rank, by_age, by_pair],
            ..found
        })
    }

    #[inline(always)]
    fn change(
        &self,
        node: &mut Node,
        (class, origin): (u32, u32),
        totals: &mut impl Totals,
        by_class: &mut [f64],
    ) {
        let (old, mass) =
            (self.masses[node.class as usize], node.scale * self.masses[class as usize]);
        let stays = origin == STAYS || origin == node.origin;
        if node.origin != STAYS {
            let exposure = totals.shift(
                node.origin as usize,
                node.scale * old,
                if stays { mass } else { 0.0 },
            );
            let exposure = exposure.since(&mut node.mark);
            by_class[node.class as usize] += node.scale * exposure;
            node.exposure += old * exposure;
        }
        if !stays {
            (node.mark, node.origin) = (totals.shift(origin as usize, 0.0, mass), origin);
        }
        node.class = class;
    }

    /// One draw among groups.
    #[inline(always)]
    fn by_affinity(
        &self,
        draws: &mut Draws,
        (by_group, all): (&[(f64, f64)], f64),
        totals: &mut [impl Totals],
        by_pair: &mut [f64],
    ) {
        let first = usize::from(self.others[draws.at / 2]) * totals.len();
        let row = &self.affinity[first..first + totals.len()];
        let total = row.iter().zip(by_group).map(|(affinity, own)| affinity * own.0).sum();
        let shares = [total, all].map(|total| share(draws.meet(1, total), total));
        for (group, totals) in totals.iter_mut().enumerate() {
            totals.expose(shares[0] * row[group] + shares[1]);
            by_pair[first + group] += shares[0] * by_group[group].0;
        }
    }
}

/// Gives each group origins of its own, and returns their times.
pub fn origins_by_group(
    places: &mut [Place],
    times: &[f64],
    groups: &[u8],
    count: usize,
) -> Vec<Vec<f64>> {
    let mut own = vec![Vec::new(); count];
    let group = |place: &Place| usize::from(groups[place.rank as usize]);
    places.iter().filter(|it| it.origin != STAYS).for_each(|it| own[group(it)].push(it.origin));
    for origins in &mut own {
        origins.sort_unstable();
        origins.dedup();
    }
    for place in places.iter_mut().filter(|it| it.origin != STAYS) {
        place.origin = own[group(place)].partition_point(|&it| it < place.origin) as u32;
    }
    own.iter().map(|origins| origins.iter().map(|&it| times[it as usize]).collect()).collect()
}
