//! Some trials that are under way together. They go through short passes without branches, so that
//! their reads of memory overlap.

use std::hint::select_unpredictable;

use super::ends::Ends;
use super::law::Law;
use super::line::{ByGroup, ENDS, Line, NODES};
use crate::base::edge::Id;
use crate::base::memory::prefetch;
use crate::base::parallel::Cpu;
use crate::base::random::Key;
use crate::base::rounding::to_float;
use crate::mass::factors::Factors;
use crate::mass::groups::Affinity;

/// All that decides the trials of some steps.
pub struct Round<'a, I> {
    pub law: &'a Law,
    pub ends: &'a Ends,
    pub line: Line,
    pub by_group: &'a ByGroup<I>,
    pub scale: (&'a [f64], f64),
    pub fitness: (&'a [f64], f64),
    pub aging: Option<&'a Factors>,
    pub affinity: Option<&'a Affinity>,
    pub key: Key,
    pub cpu: Cpu,
}

/// What one step draws from.
#[derive(Clone, Copy)]
pub struct Sight {
    pub source: usize,
    group: usize,
    /// The ends before it, and how many of the last of those are in its window and in no group's list.
    ends: usize,
    seen: usize,
}

pub struct Trials<const N: usize> {
    pub sights: [Sight; N],
    pub words: [[u64; N]; 2],
    pub lists: [usize; N],
    pub places: [usize; N],
    pub nodes: [usize; N],
    /// A trial is accepted if its part of the mass, with all factors, exceeds its bar.
    bars: [f64; N],
    parts: [f64; N],
    pub is_accepted: [bool; N],
}

impl<const N: usize> Trials<N> {
    #[inline(always)]
    pub fn new(sight: Sight) -> Self {
        let ([lists, places, nodes], [bars, parts]) = ([[0; N]; 3], [[0.0; N]; 2]);
        let (sights, words, is_accepted) = ([sight; N], [[0; N]; 2], [false; N]);
        Self { sights, words, lists, places, nodes, bars, parts, is_accepted }
    }
}

impl<I: Id> Round<'_, I> {
    #[inline(always)]
    pub fn sight(&self, source: usize) -> Sight {
        let (ends, group) =
            (self.ends.before(source), self.affinity.map_or(0, |it| it.groups.of(source)));
        let seen = ends.saturating_sub(self.by_group.listed[ENDS].max(self.ends.gone(source)));
        Sight { source, group, ends, seen }
    }

    /// A part of a node's mass, without the factors.
    #[inline(always)]
    pub fn part(&self, node: usize, rank: usize) -> f64 {
        let own = |(list, shared): (&[f64], f64)| if list.is_empty() { shared } else { list[node] };
        own(self.scale) * self.law.gain(rank) + own(self.fitness) * [1.0, 0.0][rank.min(1)]
    }

    /// Makes the first `len` trials from their sights and words. `id` gives an id in a list, or any
    /// earlier node if there is none.
    #[inline(always)]
    pub fn make<'s, const N: usize>(
        &self,
        Trials { sights, words, lists, places, nodes, bars, parts, is_accepted }: &mut Trials<N>,
        len: usize,
        id: impl Fn(usize, usize) -> &'s I,
    ) {
        let (all, law, listed) = (0..len.min(N), self.law, self.by_group.listed[NODES]);
        let given = |i: usize| (words[0][i], words[1][i], sights[i].group);
        self.line.pick(all.clone(), given, |i, pick| (lists[i], places[i], bars[i]) = pick);
        for i in all.clone() {
            // Masks, since choices would keep the compiler from vectorising this.
            let either =
                |is: bool, a: usize, b: usize| b ^ ((a ^ b) & usize::from(is).wrapping_neg());
            let (Sight { source, ends, seen, .. }, list, back) = (sights[i], lists[i], places[i]);
            let is_there = (list > ENDS) | (back < either(list == NODES, source - listed, seen));
            let place = either(list == NODES, source, ends).wrapping_add(!back);
            places[i] = either(is_there, either(list > ENDS, back, place), 0);
            lists[i] = either(is_there, list, NODES);
            bars[i] += if is_there { 0.0 } else { f64::INFINITY };
        }
        let (zero, width) = (I::default(), self.ends.width);
        let mut entries = [&zero; N];
        for i in all.clone() {
            entries[i] = id(lists[i], places[i] * width);
            prefetch(std::slice::from_ref(entries[i]), 0);
        }
        let members = self.affinity.map_or(&[][..], |it| &it.groups.members);
        let values = if self.scale.0.is_empty() { self.fitness.0 } else { self.scale.0 };
        let (next, size) =
            if values.is_empty() { (members, 1) } else { (bytemuck::cast_slice(values), 8) };
        for i in all.clone() {
            nodes[i] = select_unpredictable(lists[i] == NODES, places[i], entries[i].index());
            if !next.is_empty() {
                prefetch(next, size * nodes[i] * usize::from((lists[i] <= ENDS) | (size > 1)));
            }
        }
        if law.is_ranked || !self.fitness.0.is_empty() {
            let rank =
                |i: usize| if law.is_ranked { id(lists[i], 2 * places[i] + 1).index() } else { 1 };
            all.clone().for_each(|i| parts[i] = self.part(nodes[i], lists[i] % 2 * rank(i)));
        } else {
            let ((scales, shared), fitness) = (self.scale, self.fitness.1);
            let (own, gain) = (law.gain(0), law.gain(1));
            all.clone()
                .for_each(|i| parts[i] = if scales.is_empty() { shared } else { scales[nodes[i]] });
            for i in all.clone() {
                let is_end = to_float(lists[i] % 2);
                parts[i] = is_end * (parts[i] * gain) + (1.0 - is_end) * (parts[i] * own + fitness);
            }
        }
        if let Some(affinity) = self.affinity {
            // A list by group was picked by its affinity, so its nodes' groups need not be read.
            let mut shares = [0.0; N];
            for i in all.clone() {
                let group = members[nodes[i] * usize::from(lists[i] <= ENDS)];
                shares[i] = affinity.share(sights[i].group, group.into());
            }
            all.clone().for_each(|i| parts[i] *= if lists[i] > ENDS { 1.0 } else { shares[i] });
        }
        let Some(aging) = self.aging else {
            return all.for_each(|i| is_accepted[i] = bars[i] < parts[i]);
        };
        all.clone().for_each(|i| bars[i] /= parts[i]);
        let (clock, ages) = (&self.ends.clock, parts);
        if clock.counts_nodes {
            all.clone().for_each(|i| ages[i] = to_float(sights[i].source - nodes[i]));
        } else {
            all.clone().for_each(|i| ages[i] = clock.born[sights[i].source] - clock.born[nodes[i]]);
        }
        all.for_each(|i| is_accepted[i] = aging.exceeds(ages[i], bars[i]));
    }
}
