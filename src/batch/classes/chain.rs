//! The Markov chain of how many nodes have each degree. It never learns a node's identity.
//!
//! Think of the nodes standing in a row: first the hubs, then the classes from the highest degree
//! down to 0. Nodes of one degree have one mass, so drawing a class by its total mass and a position
//! in it uniformly is an exact draw. Swapping that position with the first of its class and moving
//! the boundary raises its degree. A hub is a node past the last class; it keeps its position.

use super::order::Moves;
use super::urn::{Draw, Urn};
use crate::error::Result;
use crate::memory::push;
use crate::preference::Preference;
use crate::random::Stream;

#[derive(Clone, Copy, PartialEq)]
enum State {
    Unknown,
    /// To be evaluated before the next draw.
    Queued,
    Known,
}

#[derive(Clone)]
struct Class {
    start: usize,
    count: usize,
    /// 0 until it is known.
    mass: f64,
    state: State,
}

/// Under a rising built-in preference, a hub's weight in the urn is its mass a few degrees on. Its
/// true mass is needed only when a point falls between `floor` and `ceiling`.
struct Hub {
    degree: usize,
    floor: f64,
    ceiling: f64,
    /// The last degree for which the two bounds hold.
    until: usize,
    state: State,
    held: bool,
}

/// A class or a hub, and a position in the row. Hubs are numbered after the classes.
#[derive(Clone, Copy, PartialEq)]
pub struct Place {
    pub item: usize,
    pub position: usize,
}

pub struct Chain {
    classes: Vec<Class>,
    hubs: Vec<Hub>,
    urn: Urn,
    queued: Vec<usize>,
    preference: Preference,
    rising: bool,
    random: Stream,
    pub present: usize,
}

impl Chain {
    pub fn new(classes: usize, preference: Preference, random: Stream) -> Self {
        let empty = Class { start: 0, count: 0, mass: 0.0, state: State::Unknown };
        Self {
            classes: vec![empty; classes],
            hubs: Vec::new(),
            urn: Urn::new(classes),
            queued: Vec::new(),
            rising: preference.is_rising(),
            preference,
            random,
            present: 0,
        }
    }

    /// The degree and size of each class, from the front of the row to its end. A hub is a class
    /// of one.
    pub fn groups(&self) -> impl Iterator<Item = (usize, usize)> {
        let classes = self.classes.iter().enumerate().rev().map(|(k, class)| (k, class.count));
        self.hubs.iter().map(|hub| (hub.degree, 1)).chain(classes)
    }

    /// Adds `count` nodes of one degree to the end of the row, whose order this must not break.
    pub fn append(&mut self, degree: usize, count: usize, as_hubs: bool) -> Result<()> {
        let as_hubs = as_hubs || degree >= self.classes.len();
        self.present += count;
        let behind = if as_hubs { self.classes.len() } else { degree };
        self.classes[..behind].iter_mut().for_each(|class| class.start += count);
        (0..count).try_for_each(|_| {
            let item = if as_hubs { self.add_hub(degree)? } else { degree };
            self.enter(item)
        })
    }

    fn add_hub(&mut self, degree: usize) -> Result<usize> {
        let state = State::Unknown;
        push(
            &mut self.hubs,
            Hub { degree, floor: 0.0, ceiling: 0.0, until: 0, state, held: true },
        )?;
        self.urn.add_item()?;
        Ok(self.classes.len() + self.hubs.len() - 1)
    }

    /// The place of a new node of degree 0, which has yet to `enter`.
    #[inline(always)]
    pub fn arrive(&mut self) -> Place {
        self.present += 1;
        Place { item: 0, position: self.present - 1 }
    }

    /// Stops counting a node in its class, so that it can be raised.
    #[inline(always)]
    pub fn leave(&mut self, item: usize) -> Result<()> {
        let Some(class) = self.classes.get_mut(item) else { return Ok(()) };
        class.count -= 1;
        self.urn.set(item, class.count as i64 as f64 * class.mass)
    }

    /// Like `leave`, and keeps a hub too from being drawn until it enters again.
    #[inline(always)]
    pub fn hold(&mut self, item: usize) -> Result<()> {
        let Some(hub) = item.checked_sub(self.classes.len()) else { return self.leave(item) };
        self.hubs[hub].held = true;
        self.urn.set(item, 0.0)
    }

    /// Raises the degree of a node that has left its class. It comes to stand right behind the next.
    #[inline(always)]
    pub fn raise(&mut self, place: Place, reveal: bool, moves: &mut impl Moves) -> Result<Place> {
        let (Place { item, position }, classes) = (place, self.classes.len());
        let Some(class) = self.classes.get_mut(item) else {
            self.hubs[item - classes].degree += 1;
            moves.swap(position, position, reveal)?;
            return Ok(place);
        };
        let front = class.start;
        class.start += 1;
        moves.swap(position, front, reveal)?;
        let item = if item + 1 < classes { item + 1 } else { self.add_hub(classes)? };
        Ok(Place { item, position: front })
    }

    /// Counts a node that stands right behind its class.
    #[inline(always)]
    pub fn enter(&mut self, item: usize) -> Result<()> {
        let classes = self.classes.len();
        let state = if let Some(class) = self.classes.get_mut(item) {
            class.count += 1;
            self.urn.set(item, class.count as i64 as f64 * class.mass)?;
            &mut class.state
        } else {
            let hub = &mut self.hubs[item - classes];
            if std::mem::take(&mut hub.held) {
                self.urn.set(item, hub.ceiling)?;
            }
            if hub.degree > hub.until && hub.state == State::Known {
                hub.state = State::Unknown;
            }
            &mut hub.state
        };
        if *state == State::Unknown {
            *state = State::Queued;
            push(&mut self.queued, item)?;
        }
        Ok(())
    }

    /// The place at a position, unless the node there has left its class or is held.
    pub fn place(&self, position: usize) -> Option<Place> {
        if let Some(hub) = self.hubs.get(position) {
            return (!hub.held).then_some(Place { item: self.classes.len() + position, position });
        }
        let item = self.classes.partition_point(|class| class.start > position);
        let Class { start, count, .. } = self.classes[item];
        (position < start + count).then_some(Place { item, position })
    }

    #[inline(always)]
    pub fn draw(&mut self) -> Result<Place> {
        if !self.queued.is_empty() {
            if self.present == 1 {
                return Ok(self.draw_uniformly());
            }
            self.evaluate()?;
        }
        loop {
            let (item, point) = match self.urn.draw(&mut self.random)? {
                Draw::Point { item, point } => (item, point),
                Draw::AllZero => return Ok(self.draw_uniformly()),
                Draw::Overflow => return self.overflow(),
            };
            if let Some(class) = self.classes.get(item) {
                let rank = ((point / class.mass) as i64 as usize).min(class.count - 1);
                return Ok(Place { item, position: class.start + rank });
            }
            let position = item - self.classes.len();
            if point < self.hubs[position].floor || point < self.raise_floor(position)? {
                return Ok(Place { item, position });
            }
        }
    }

    #[inline(never)]
    fn draw_uniformly(&mut self) -> Place {
        loop {
            let position = self.random.below(self.present);
            if let Some(place) = self.place(position) {
                return place;
            }
        }
    }

    #[cold]
    fn raise_floor(&mut self, hub: usize) -> Result<f64> {
        let hub = &mut self.hubs[hub];
        hub.floor = self.preference.mass(0, hub.degree as f64, 0.0)?;
        Ok(hub.floor)
    }

    #[inline(never)]
    fn evaluate(&mut self) -> Result<()> {
        while let Some(item) = self.queued.pop() {
            let weight = match item.checked_sub(self.classes.len()) {
                None => self.evaluate_class(item)?,
                Some(hub) => self.evaluate_hub(hub)?,
            };
            self.urn.set(item, weight)?;
        }
        Ok(())
    }

    fn evaluate_class(&mut self, degree: usize) -> Result<f64> {
        let class = &mut self.classes[degree];
        if class.count == 0 {
            class.state = State::Unknown;
            return Ok(0.0);
        }
        class.mass = self.preference.mass(0, degree as f64, 0.0)?;
        class.state = State::Known;
        Ok(class.count as f64 * class.mass)
    }

    fn evaluate_hub(&mut self, hub: usize) -> Result<f64> {
        let hub = &mut self.hubs[hub];
        hub.floor = self.preference.mass(0, hub.degree as f64, 0.0)?;
        (hub.ceiling, hub.until, hub.state) = (hub.floor, hub.degree, State::Known);
        let until = hub.degree + hub.degree / 64;
        if self.rising && until > hub.degree {
            let ceiling = self.preference.unchecked(0, until as f64, 0.0)?;
            if ceiling < (1.5 * hub.floor).min(1e290) {
                (hub.ceiling, hub.until) = (ceiling, until);
            }
        }
        Ok(hub.ceiling)
    }

    #[cold]
    fn overflow(&mut self) -> Result<Place> {
        let item = self.urn.heaviest();
        let degree = item.checked_sub(self.classes.len()).map_or(item, |hub| self.hubs[hub].degree);
        let mass = self.preference.mass(0, degree as f64, 0.0)?;
        self.preference.overflow(mass, degree as f64, 0.0)
    }
}
