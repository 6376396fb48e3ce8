//! An index with constant-time operations, for masses that differ from node to node.
//!
//! A band holds the nodes whose masses share a binary exponent. A draw picks a member as if all had
//! their band's upper limit as their mass, and accepts it with probability mass over limit, which is
//! at least a half. So each trial returns a node in proportion to its mass.

use std::collections::BTreeMap;

use crate::base::error::Result;
use crate::base::memory::{push, reserved, touch};
use crate::base::random::Stream;
use crate::base::wide::{Wide, power_of_two};
use crate::index::{Index, Mass};
use crate::urn::{Draw, TRIALS, Urn};

/// Draws come from a window of this many exponents.
const WINDOW: usize = 256;
/// While a band at this level or above has members, all nodes below the window together have less
/// than 2^-53 of the mass, which is below the precision of a draw.
const SAFE_LEVEL: usize = 96;
const TOP_AFTER_MOVE: i64 = 176;
/// Fewer nodes than this stay in the cache.
const LEAST_WARMED: usize = 1 << 15;

#[derive(Clone, Copy)]
struct Member {
    node: usize,
    mantissa: f64,
}

/// Where a node with mass stands.
#[derive(Clone, Copy)]
struct Place {
    exponent: i64,
    slot: usize,
}

const NOWHERE: Place = Place { exponent: Wide::ZERO.exponent, slot: 0 };

pub struct Bands {
    places: Vec<Place>,
    /// Group i is the band of exponent `floor + i`.
    window: Urn<Vec<Member>>,
    floor: i64,
    /// The members at `SAFE_LEVEL` and above.
    high: usize,
    below: BTreeMap<i64, Vec<Member>>,
    /// The urn's stamp when its trials were last brought into the cache.
    warmed: usize,
}

impl Bands {
    pub fn new(capacity: usize, random: Stream) -> Result<Self> {
        let mut window = Urn::new(random);
        for level in 0..WINDOW {
            window.add_group(Vec::new())?;
            window.set_mass(level, power_of_two(level as i64))?;
        }
        let (places, below) = (reserved(capacity)?, BTreeMap::new());
        Ok(Self { places, window, floor: -TOP_AFTER_MOVE, high: 0, below, warmed: 0 })
    }

    #[inline(always)]
    fn band(&mut self, exponent: i64) -> &mut Vec<Member> {
        match usize::try_from(exponent - self.floor) {
            Ok(level) => self.window.data(level),
            Err(_) => self.below.entry(exponent).or_default(),
        }
    }

    /// Takes note that a band now has `size` members.
    #[inline(always)]
    fn resized(&mut self, exponent: i64, size: usize) -> Result<()> {
        let Ok(level) = usize::try_from(exponent - self.floor) else {
            if size == 0 {
                self.below.remove(&exponent);
            }
            return Ok(());
        };
        self.window.set_count(level, |old| {
            if level >= SAFE_LEVEL {
                self.high = self.high + size - old;
            }
            size
        })
    }

    #[inline(always)]
    fn add(&mut self, node: usize, Wide { exponent, mantissa }: Wide) -> Result<Place> {
        if mantissa == 0.0 {
            return Ok(NOWHERE);
        }
        if exponent - self.floor >= WINDOW as i64 {
            self.move_window(exponent)?;
        }
        let members = self.band(exponent);
        let slot = members.len();
        push(members, Member { node, mantissa })?;
        self.resized(exponent, slot + 1)?;
        Ok(Place { exponent, slot })
    }

    #[inline(always)]
    fn remove(&mut self, place: Place) -> Result<()> {
        let members = self.band(place.exponent);
        members.swap_remove(place.slot);
        let size = members.len();
        if let Some(moved) = members.get(place.slot).map(|member| member.node) {
            self.places[moved] = place;
        }
        self.resized(place.exponent, size)
    }

    /// Fits the window to the top band, or to `exponent` if that is higher.
    #[cold]
    fn move_window(&mut self, exponent: i64) -> Result<()> {
        for (level, own) in (0..WINDOW).zip(self.floor..) {
            if self.window.groups()[level].count() > 0 {
                self.below.insert(own, std::mem::take(self.window.data(level)));
                self.resized(own, 0)?;
            }
        }
        let top = self.below.last_key_value().map_or(exponent, |(&top, _)| top.max(exponent));
        self.floor = top - TOP_AFTER_MOVE;
        while let Some(entry) = self.below.last_entry().filter(|entry| *entry.key() >= self.floor) {
            let (exponent, members) = entry.remove_entry();
            self.resized(exponent, members.len())?;
            *self.band(exponent) = members;
        }
        Ok(())
    }

    #[inline(never)]
    fn warm(&self, soon: impl Fn(&[usize])) {
        let bands = self.window.groups();
        let (mut nodes, mut len) = ([0; TRIALS], 0);
        for (node, (level, slot)) in nodes.iter_mut().zip(self.window.upcoming()) {
            (*node, len) = (bands[level].data.get(slot).map_or(0, |member| member.node), len + 1);
        }
        let nodes = &nodes[..len];
        nodes.iter().for_each(|&node| touch(&self.places, node));
        soon(nodes);
    }
}

impl<M: Mass> Index<M> for Bands {
    const NAME: &'static str = "bands";
    /// A place, a member, and the bands' spare room. Aged masses are wide, and leave more of that
    /// behind as they fall from band to band.
    const BYTES_PER_NODE: usize = if size_of::<M>() > size_of::<f64>() { 52 } else { 40 };

    fn with_capacity(nodes: usize, random: Stream) -> Result<Self> {
        Self::new(nodes, random)
    }

    #[inline(always)]
    fn insert(&mut self, mass: M) -> Result<()> {
        let place = self.add(self.places.len(), mass.into())?;
        self.places.push(place);
        Ok(())
    }

    #[inline(always)]
    fn update(&mut self, node: usize, mass: M) -> Result<M> {
        let (place, mass, mut old) = (self.places[node], mass.into(), Wide::ZERO);
        if place.exponent != NOWHERE.exponent {
            let member = &mut self.band(place.exponent)[place.slot];
            let mantissa = std::mem::replace(&mut member.mantissa, mass.mantissa);
            old = Wide { exponent: place.exponent, mantissa };
            if place.exponent == mass.exponent {
                return Ok(M::from_wide(old));
            }
            self.remove(place)?;
        }
        self.places[node] = self.add(node, mass)?;
        Ok(M::from_wide(old))
    }

    #[inline(always)]
    fn sample(&mut self, soon: impl Fn(&[usize])) -> Result<Option<(usize, M)>> {
        if self.high == 0 {
            self.move_window(NOWHERE.exponent)?;
        }
        loop {
            if self.window.stamp() != self.warmed && self.places.len() >= LEAST_WARMED {
                self.warmed = self.window.stamp();
                self.warm(&soon);
            }
            let Draw::Member { group, member, point } = self.window.draw()? else {
                return Ok(None);
            };
            let Member { node, mantissa } = self.window.groups()[group].data[member];
            if 2.0 * (point - member as i64 as f64) < mantissa {
                let mass = Wide { exponent: self.floor + group as i64, mantissa };
                return Ok(Some((node, M::from_wide(mass))));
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
            checks::exercise(Bands::new(0, checks::random()).unwrap(), &operations, |bands, masses| {
                let mut high = 0;
                for (node, &mass) in masses.iter().enumerate().filter(|&(_, &mass)| mass > 0.0) {
                    let Place { exponent, slot } = bands.places[node];
                    let level = exponent - bands.floor;
                    let in_window = || &bands.window.groups()[level as usize].data;
                    let member = bands.below.get(&exponent).unwrap_or_else(in_window)[slot];
                    let stored = Wide { exponent, mantissa: member.mantissa };
                    assert_eq!((member.node, stored), (node, Wide::from(mass)));
                    high += usize::from(level >= SAFE_LEVEL as i64);
                }
                assert_eq!(bands.high, high);
                assert!(bands.window.groups().iter().all(|band| band.count() == band.data.len()));
            });
        }
    }

    #[test]
    fn draws_in_proportion() {
        checks::draws_in_proportion(Bands::new(0, checks::random()).unwrap());
    }
}
