//! Rejection sampling under aging, without touching every node at every step.
//!
//! The index holds an upper bound of each mass. A proposal is accepted with probability mass over
//! bound, so each trial returns a node in proportion to its true mass, whatever the bounds are. A
//! rejection tightens the bound. Only a function of real ages has none, and is asked for every node
//! whenever time moves on.

use std::sync::Arc;

use bytemuck::Zeroable;

use super::Sampler;
use super::degrees::Degrees;
use super::groups::index::{Indexes, bytes_per_rank};
use super::recency::{Recency, Stamp};
use crate::base::chosen::Chosen;
use crate::base::error::Result;
use crate::base::interrupt::Interrupt;
use crate::base::memory::{push, reserved, touch};
use crate::base::random::Stream;
use crate::base::wide::Wide;
use crate::clock::Clock;
use crate::index::Index;
use crate::mass::aging::Aging;
use crate::mass::factors::Factors;
use crate::plan::Side;

/// After this many rejections in one draw, rejected nodes get their exact mass as their bound, so
/// that none is rejected twice.
const PATIENCE: usize = 16;

pub struct Aged<X, T = ()> {
    index: Indexes<X>,
    degrees: Degrees<T>,
    aging: Aging,
    stamps: Option<Recency>,
    clock: Arc<Clock>,
    /// The time of this step, and that of the last draw.
    now: f64,
    before: f64,
    /// For each rise of the ceiling, the nodes or stamps that had reached its age by then.
    risen: Vec<usize>,
    /// The masses before aging.
    ageless: Vec<f64>,
    /// Nodes whose bound holds only until time moves on.
    pinned: Vec<usize>,
    random: Stream,
}

impl<X: Index<Wide>, T: Zeroable> Aged<X, T> {
    /// Apart from the degrees and any stamps.
    pub fn bytes_per_node(side: &Side) -> f64 {
        let ceilings = side.aging.as_ref().map_or(0.0, |curve| curve.bytes_per_age());
        (X::BYTES_PER_NODE + size_of::<f64>() + bytes_per_rank(side)) as f64 + ceilings
    }

    pub fn new(
        index: Indexes<X>,
        degrees: Degrees<T>,
        (factors, stamps): (Factors, Option<Recency>),
        clock: &Arc<Clock>,
        random: Stream,
        interrupt: &mut Interrupt,
    ) -> Result<Self> {
        let (aging, ageless) = (Aging::new(factors, interrupt)?, reserved(degrees.records.len())?);
        let (clock, [now, before]) = (clock.clone(), [f64::NEG_INFINITY; 2]);
        let (risen, pinned) = (vec![0; aging.rises.len()], Vec::new());
        Ok(Self {
            index,
            degrees,
            aging,
            stamps,
            clock,
            now,
            before,
            risen,
            ageless,
            pinned,
            random,
        })
    }

    fn refresh(&mut self, present: usize, interrupt: &mut Interrupt) -> Result<()> {
        let Self {
            index, degrees, aging, stamps, clock, now, before, risen, ageless, pinned, ..
        } = self;
        if let Some(stamps) = stamps {
            stamps.arrive(present)?;
            stamps.left.clear();
            if stamps.is_crowded() {
                stamps.close_up(0, |_, _| (), interrupt)?;
                for (risen, &age) in risen.iter_mut().zip(&aging.rises) {
                    *risen = stamps.list.partition_point(|stamp| *before - stamp.since >= age);
                }
            }
        }
        let bound = |aging: &mut Aging, node: usize, mass: f64| {
            aging.bound(*now - since(stamps, clock, node)).map(|bound| Wide::from(mass) * bound)
        };
        if *now > std::mem::replace(before, *now) {
            let mut renew = |aging: &mut Aging, node: usize| {
                interrupt.poll()?;
                let Some(&mass) = ageless.get(node) else { return Ok(()) };
                index.update(node, bound(aging, node, mass)?).map(drop)
            };
            let unbounded = 0..if aging.has_bounds() { 0 } else { present };
            pinned.drain(..).chain(unbounded).try_for_each(|node| renew(aging, node))?;
            let in_order = |at: usize| match &*stamps {
                Some(stamps) => stamps.list.get(at).copied(),
                None => (at < present).then(|| Stamp { node: at, since: clock.born(at) }),
            };
            for (rise, risen) in risen.iter_mut().enumerate() {
                while let Some(stamp) =
                    in_order(*risen).filter(|it| *now - it.since >= aging.rises[rise])
                {
                    renew(aging, stamp.node)?;
                    *risen += 1;
                }
            }
        }
        degrees.refresh(present, interrupt, |node, mass, new, _| {
            if new {
                ageless.push(0.0);
                index.insert(bound(aging, node, mass)?)?;
            } else {
                index.update(node, bound(aging, node, mass)?)?;
            }
            Ok(std::mem::replace(&mut ageless[node], mass))
        })
    }
}

/// The time from which a node ages.
#[inline(always)]
fn since(stamps: &Option<Recency>, clock: &Clock, node: usize) -> f64 {
    stamps.as_ref().map_or_else(|| clock.born(node), |stamps| stamps.since(node))
}

impl<X: Index<Wide>, T: Zeroable + Send> Sampler for Aged<X, T> {
    fn set_time(&mut self, now: f64) {
        self.now = now;
    }

    fn count(&mut self, edge: [usize; 2], weight: f64) -> Result<()> {
        self.stamps
            .as_mut()
            .map_or(Ok(()), |stamps| stamps.count(edge, self.now, &mut self.degrees))?;
        self.degrees.count(edge, weight)
    }

    fn forget(&mut self, edge: [usize; 2]) -> Result<()> {
        self.degrees.forget(edge)
    }

    fn draw(
        &mut self,
        present: usize,
        avoid: &Chosen,
        partner: Option<usize>,
        interrupt: &mut Interrupt,
    ) -> Result<usize> {
        self.refresh(present, interrupt)?;
        let Self { index, aging, stamps, clock, now, ageless, pinned, random, .. } = self;
        let soon = |nodes: &[usize]| nodes.iter().for_each(|&node| touch(ageless, node));
        let mut rejections = 0;
        while let Some((node, bound)) = index.sample(partner, soon)? {
            interrupt.poll()?;
            if avoid.contains(node) {
                index.update(node, Wide::ZERO)?;
                continue;
            }
            let (age, ageless) = (*now - since(stamps, clock, node), Wide::from(ageless[node]));
            let mass = ageless * aging.at(age)?;
            if bound * Wide::from(random.unit()) < mass {
                return Ok(node);
            }
            rejections += 1;
            let tighter = match aging.ceiling(age) {
                Some(ceiling) if rejections < PATIENCE => ageless * ceiling,
                Some(_) => push(pinned, node).map(|()| mass)?,
                None => mass,
            };
            index.update(node, tighter)?;
        }
        Ok(avoid.draw_other(present, random))
    }
}
