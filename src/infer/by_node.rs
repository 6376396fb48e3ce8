//! The totals under a mass that has a factor per node, and perhaps one per age and one per group.

use super::draws::{Draws, share};
use super::history::{History, Place, STAYS};
use super::sums::Sum;
use crate::base::error::Result;
use crate::base::interrupt::Interrupt;
use crate::base::memory::{prefetch, reserved, zeroed};

const AHEAD: usize = 12;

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

#[derive(Default)]
pub struct Scored {
    pub logs: f64,
    /// The exposures by class, rank, age and affinity.
    pub exposures: [Vec<f64>; 4],
    /// A bound on the relative error of any total.
    pub error: f64,
}

impl Pass<'_> {
    /// With the totals of each group.
    #[inline(always)]
    pub fn score(
        &self,
        mut totals: Vec<impl Totals>,
        mut draws: Draws,
        interrupt: &mut Interrupt,
    ) -> Result<Scored> {
        let (mut found, mut nodes) = (Scored::default(), reserved(self.scales.len())?);
        nodes.extend(self.scales.iter().map(|&scale| Node {
            scale,
            origin: STAYS,
            ..Node::default()
        }));
        let (mut by_class, mut by_pair) =
            (zeroed::<f64>(self.masses.len())?, vec![0.0; self.affinity.len()]);
        let (places, mut by_group) = (&self.history.places, vec![(0.0, 0.0); totals.len()]);
        let group = |rank: usize| self.groups.get(rank).map_or(0, |&group| usize::from(group));
        for (at, (change, &Place { rank, origin, now })) in
            self.history.changes.iter().zip(places).enumerate()
        {
            interrupt.poll()?;
            if let Some([soon, .., later]) = places.get(at + AHEAD..at + 2 * AHEAD) {
                prefetch(&nodes, later.rank as usize);
                totals[0].prefetch(nodes[soon.rank as usize].origin as usize);
            }
            let [count, _, to] = change.open();
            if count > 0 {
                let now = self.times.get(now as usize).copied().unwrap_or(0.0);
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
            let (rank, origin) = (rank as usize, if self.times.is_empty() { 0 } else { origin });
            self.change(&mut nodes[rank], (to, origin), &mut totals[group(rank)], &mut by_class);
        }
        let mut by_rank = reserved(nodes.len())?;
        for (rank, node) in nodes.iter_mut().enumerate().filter(|_| draws.totals.is_empty()) {
            interrupt.poll()?;
            self.change(node, (node.class, STAYS), &mut totals[group(rank)], &mut by_class);
            by_rank.push(node.exposure);
        }
        let sum = |a: Vec<f64>, b: Vec<f64>| a.iter().zip(b).map(|(a, b)| a + b).collect();
        let by_age = totals.into_iter().map(Totals::by_age).reduce(sum).unwrap_or_default();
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
