//! An index with constant-time operations, for masses that differ from node to node.
//!
//! A band holds the nodes whose masses share a binary exponent. A draw picks a band in proportion
//! to its size times its upper limit, a member uniformly, and accepts it with probability mass over
//! limit, which is at least a half. So each trial returns a node in proportion to its mass. Band
//! weights are integers and cannot drift.

use std::collections::BTreeMap;

use crate::error::Result;
use crate::index::{Index, Mass};
use crate::memory::{prefetch, push, reserved};
use crate::random::{Stream, below};
use crate::wide::{Wide, power_of_two};

/// The exponents that have a weight of their own: band `floor + i` counts 2^i per member.
const WINDOW: usize = 120;
/// Where a move of the window puts the top band. It leaves room for 2^40 members.
const TOP_AFTER_MOVE: i64 = 84;
const LEAST_TOTAL: u128 = 1 << 52;
const GREATEST_TOTAL: u128 = 1 << 126;
const AHEAD: usize = 4;

#[derive(Clone, Copy)]
struct Member<M> {
    node: usize,
    mass: M,
}

struct Band<M> {
    members: Vec<Member<M>>,
    /// The words for the next picks. They are drawn early only so that members can be prefetched.
    upcoming: Option<[u64; AHEAD]>,
}

impl<M> Default for Band<M> {
    fn default() -> Self {
        Self { members: Vec::new(), upcoming: None }
    }
}

impl<M: Mass> Band<M> {
    #[inline]
    fn pick(&mut self, random: &mut Stream, soon: impl Fn(usize)) -> Member<M> {
        // A rounded-up size keeps the slot of a word the same while the band grows or shrinks a bit.
        let size = self.members.len();
        let slots = size | (usize::MAX >> size.leading_zeros() >> 6);
        let words = self.upcoming.get_or_insert_with(|| std::array::from_fn(|_| random.word()));
        loop {
            let slot = below(words[0], slots);
            *words = [words[1], words[2], words[3], random.word()];
            prefetch(&self.members, below(words[3], slots));
            if let Some(member) = self.members.get(below(words[1], slots)) {
                soon(member.node);
            }
            if let Some(&member) = self.members.get(slot) {
                return member;
            }
        }
    }
}

#[derive(Clone, Copy)]
struct Place {
    exponent: i64,
    slot: usize,
}

const NOWHERE: Place = Place { exponent: Wide::ZERO.exponent, slot: 0 };

pub struct Bands<M> {
    places: Vec<Place>,
    floor: i64,
    window: Vec<Band<M>>,
    weights: [u128; WINDOW],
    occupied: u128,
    /// The bands below the window. Each of their members counts 1, which overstates it.
    dust: BTreeMap<i64, Band<M>>,
    total: u128,
}

impl<M: Mass> Bands<M> {
    pub fn new(capacity: usize) -> Result<Self> {
        Ok(Self {
            places: reserved(capacity)?,
            floor: -TOP_AFTER_MOVE,
            window: std::iter::repeat_with(Band::default).take(WINDOW).collect(),
            weights: [0; WINDOW],
            occupied: 0,
            dust: BTreeMap::new(),
            total: 0,
        })
    }

    #[inline]
    fn band(&mut self, exponent: i64) -> &mut Band<M> {
        match self.window.get_mut((exponent - self.floor) as usize) {
            Some(band) => band,
            None => self.dust.entry(exponent).or_default(),
        }
    }

    #[inline]
    fn add(&mut self, member: Member<M>, exponent: i64) -> Result<()> {
        if exponent - self.floor >= WINDOW as i64 || self.total >= GREATEST_TOTAL {
            self.move_window(exponent);
        }
        let members = &mut self.band(exponent).members;
        let slot = members.len();
        push(members, member)?;
        self.places[member.node] = Place { exponent, slot };
        match usize::try_from(exponent - self.floor) {
            Ok(level) => {
                self.weights[level] += 1 << level;
                self.total += 1 << level;
                self.occupied |= 1 << level;
            }
            Err(_) => self.total += 1,
        }
        Ok(())
    }

    #[inline]
    fn remove(&mut self, place: Place) {
        let members = &mut self.band(place.exponent).members;
        members.swap_remove(place.slot);
        let emptied = members.is_empty();
        if let Some(moved) = members.get(place.slot).map(|member| member.node) {
            self.places[moved] = place;
        }
        match usize::try_from(place.exponent - self.floor) {
            Ok(level) => {
                self.weights[level] -= 1 << level;
                self.total -= 1 << level;
                self.occupied ^= u128::from(emptied) << level;
            }
            Err(_) => {
                self.total -= 1;
                if emptied {
                    self.dust.remove(&place.exponent);
                }
            }
        }
    }

    /// Fits the window to the top band, or to `exponent` if that is higher.
    #[cold]
    fn move_window(&mut self, exponent: i64) {
        while self.occupied != 0 {
            let level = self.occupied.trailing_zeros() as usize;
            self.occupied &= self.occupied - 1;
            let band = std::mem::take(&mut self.window[level]);
            self.total -= std::mem::take(&mut self.weights[level]) - band.members.len() as u128;
            self.dust.insert(self.floor + level as i64, band);
        }
        let top = self.dust.last_key_value().map_or(exponent, |(&top, _)| top.max(exponent));
        self.floor = top - TOP_AFTER_MOVE;
        while let Some(entry) = self.dust.last_entry().filter(|entry| *entry.key() >= self.floor) {
            let level = (entry.key() - self.floor) as usize;
            self.window[level] = entry.remove();
            let size = self.window[level].members.len() as u128;
            self.weights[level] = size << level;
            self.total += (size << level) - size;
            self.occupied |= 1 << level;
        }
    }

    /// A member, and the exponent of the band whose weight it was proposed with.
    #[inline]
    fn propose(&mut self, random: &mut Stream, soon: impl Fn(usize)) -> (Member<M>, i64) {
        let word = u128::from(random.word());
        let mut point = word * (self.total >> 64) + ((word * (self.total as u64 as u128)) >> 64);
        let levels = 128 - self.occupied.leading_zeros() as usize;
        for (level, &weight) in self.weights[..levels].iter().enumerate().rev() {
            if point < weight {
                let member = self.window[level].pick(random, |node| {
                    prefetch(&self.places, node);
                    soon(node);
                });
                return (member, self.floor + level as i64);
            }
            point -= weight;
        }
        let mut dust = self.dust.values().flat_map(|band| &band.members);
        (*dust.nth(point as usize).expect("the rest of the total is dust"), self.floor)
    }
}

impl<M: Mass> Index<M> for Bands<M> {
    #[inline]
    fn insert(&mut self, mass: M) -> Result<()> {
        self.places.push(NOWHERE);
        self.update(self.places.len() - 1, mass).map(drop)
    }

    #[inline]
    fn update(&mut self, node: usize, mass: M) -> Result<M> {
        let (place, Wide { exponent, .. }) = (self.places[node], mass.into());
        let mut old = M::ZERO;
        if place.exponent != NOWHERE.exponent {
            let member = &mut self.band(place.exponent).members[place.slot];
            old = std::mem::replace(&mut member.mass, mass);
            if place.exponent == exponent {
                return Ok(old);
            }
            self.remove(place);
        }
        if mass == M::ZERO {
            self.places[node] = NOWHERE;
        } else {
            self.add(Member { node, mass }, exponent)?;
        }
        Ok(old)
    }

    #[inline]
    fn sample(&mut self, random: &mut Stream, soon: impl Fn(usize)) -> Option<(usize, M)> {
        if self.total < LEAST_TOTAL {
            if self.total == 0 {
                return None;
            }
            self.move_window(NOWHERE.exponent);
        }
        loop {
            let (member, band) = self.propose(random, &soon);
            let Wide { mantissa, exponent } = member.mass.into();
            if random.unit() < mantissa * power_of_two(exponent - band - 1) {
                return Some((member.node, member.mass));
            }
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::index::checks;

    proptest::proptest! {
        #[test]
        fn invariants_hold(operations in checks::operations()) {
            checks::exercise(Bands::new(0).unwrap(), &operations, |bands, masses| {
                let mut total = 0;
                for (node, &mass) in masses.iter().enumerate().filter(|&(_, &mass)| mass > 0.0) {
                    let Place { exponent, slot } = bands.places[node];
                    assert_eq!(exponent, Wide::from(mass).exponent);
                    let level = exponent - bands.floor;
                    let band = bands.dust.get(&exponent);
                    let member = band.unwrap_or_else(|| &bands.window[level as usize]).members[slot];
                    assert_eq!((member.node, member.mass), (node, mass));
                    total += 1 << level.max(0);
                }
                assert_eq!(bands.total, total);
            });
        }
    }

    #[test]
    fn draws_in_proportion() {
        checks::draws_in_proportion(Bands::new(0).unwrap());
    }
}
