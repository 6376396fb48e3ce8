//! The nodes in the order of the times from which they age.
//!
//! A node gets a new stamp at the end of the list when it arrives, and under an aging by idle time
//! whenever it becomes active. So along the list the ages never rise, whatever the ids.

use std::sync::Arc;

use bytemuck::Zeroable;

use super::Capacity;
use super::degrees::Degrees;
use crate::base::edge::View;
use crate::base::error::Result;
use crate::base::interrupt::Interrupt;
use crate::base::memory::{prefetch, push, reserved};
use crate::clock::Clock;
use crate::plan::Side;

const VACANT: usize = usize::MAX;

#[derive(Clone, Copy)]
pub struct Stamp {
    /// Beyond all nodes once it has moved on.
    pub node: usize,
    pub since: f64,
}

pub struct Recency {
    /// The ends of an edge that make their nodes active.
    ends: Option<View>,
    clock: Arc<Clock>,
    pub list: Vec<Stamp>,
    pub by_node: Vec<usize>,
    /// The stamps that were left since the sampler last cleared this.
    pub left: Vec<usize>,
    room: usize,
}

impl Recency {
    pub const PER_NODE: usize = 2;
    pub const BYTES_PER_NODE: usize = Self::PER_NODE * size_of::<Stamp>() + size_of::<usize>();

    /// `None` if the side needs no stamps.
    pub fn new(side: &Side, capacity: Capacity, clock: &Arc<Clock>) -> Result<Option<Self>> {
        if !side.needs_stamps() {
            return Ok(None);
        }
        let room = Self::PER_NODE * capacity.nodes;
        let (mut list, mut by_node) = (reserved(room + room / 8)?, reserved(capacity.nodes)?);
        list.extend(side.since.iter().enumerate().map(|(node, &since)| Stamp { node, since }));
        list.sort_unstable_by(|a, b| a.since.total_cmp(&b.since).then(a.node.cmp(&b.node)));
        by_node.resize(list.len(), 0);
        list.iter().enumerate().for_each(|(at, stamp)| by_node[stamp.node] = at);
        Ok(Some(Self {
            ends: side.idle,
            clock: clock.clone(),
            list,
            by_node,
            left: Vec::new(),
            room,
        }))
    }

    /// Stamps the nodes below `present`.
    #[inline(always)]
    pub fn arrive(&mut self, present: usize) -> Result<()> {
        for node in self.by_node.len()..present {
            push(&mut self.by_node, self.list.len())?;
            push(&mut self.list, Stamp { node, since: self.clock.born(node) })?;
        }
        Ok(())
    }

    /// The newest node is an end of the edge, or else has arrived for a draw of its step.
    #[inline(always)]
    pub fn count<T: Zeroable>(
        &mut self,
        edge: [usize; 2],
        now: f64,
        degrees: &mut Degrees<T>,
    ) -> Result<()> {
        self.arrive(edge[0].max(edge[1]) + 1)?;
        let since = self.clock.active(now, self.by_node.len() - 1);
        for &node in self.ends.map_or(&[][..], |ends| ends.ends(&edge)) {
            let old = self.by_node[node];
            if self.list[old].since < since {
                (self.list[old].node, self.by_node[node]) = (VACANT, self.list.len());
                push(&mut self.left, old)?;
                push(&mut self.list, Stamp { node, since })?;
                degrees.outdate(node)?;
            }
        }
        Ok(())
    }

    pub fn since(&self, node: usize) -> f64 {
        self.list[self.by_node[node]].since
    }

    /// Whether the vacant stamps are so many that all must go.
    #[inline(always)]
    pub fn is_crowded(&self) -> bool {
        self.list.len() > self.room
    }

    /// Drops the vacant stamps from `first` on. `moved` gets the old and the new place of the others.
    pub fn close_up(
        &mut self,
        first: usize,
        mut moved: impl FnMut(usize, usize),
        interrupt: &mut Interrupt,
    ) -> Result<()> {
        let mut kept = first;
        for at in first..self.list.len() {
            interrupt.poll()?;
            prefetch(&self.by_node, self.list.get(at + 24).map_or(0, |later| later.node));
            if let Some(place) = self.by_node.get_mut(self.list[at].node) {
                moved(at, kept);
                (self.list[kept], *place, kept) = (self.list[at], kept, kept + 1);
            }
        }
        self.list.truncate(kept);
        Ok(())
    }
}
