//! Edge copying within each group. [`super`] and [`crate::affine`] say why it is exact.
//!
//! A group's line has some room to spare after its nodes and after its ends. So its span changes
//! seldom, and the first trials of many draws can be made in advance.

use super::mixer::Mixer;
use crate::affine::lines::{self, ENDS, Lines, NODES};
use crate::base::chosen::Chosen;
use crate::base::edge::Id;
use crate::base::error::Result;
use crate::base::interrupt::Interrupt;
use crate::base::memory::prefetch;
use crate::base::random::{Key, Stream};
use crate::plan::{Plan, Side};
use crate::sampler::{Capacity, Method, Sampler};

const BURST: usize = 128;

struct GroupEndpoints<I> {
    lines: Lines<I>,
    /// By list.
    room: Vec<usize>,
    /// By group, the list and the place of each of the next trials. Dropping unseen ones when the
    /// room changes biases nothing.
    picks: Vec<Vec<(usize, usize)>>,
    mixer: Mixer,
    /// The nodes below this are in their lines.
    listed: usize,
    random: Stream,
}

pub struct ByGroupEndpoints;

impl<I: Id> Method<I> for ByGroupEndpoints {
    fn name(&self) -> &'static str {
        "copy"
    }

    fn summary(&self) -> &'static str {
        "edge copying within groups"
    }

    fn serves(&self, plan: &Plan, side: &Side) -> bool {
        lines::serve(plan, side)
    }

    fn bytes(&self, plan: &Plan, side: &Side) -> f64 {
        Lines::<I>::bytes(plan, side)
    }

    fn build(
        &self,
        side: Side,
        _: Capacity,
        key: Key,
        interrupt: &mut Interrupt,
    ) -> Result<Box<dyn Sampler>> {
        let lines = Lines::<I>::new(side, interrupt)?;
        Ok(Box::new(GroupEndpoints {
            room: vec![0; lines.lists.len()],
            picks: vec![Vec::new(); lines.affinity.groups.count],
            mixer: Mixer::new(lines.affinity.clone(), key.child(1).stream()),
            lines,
            listed: 0,
            random: key.child(0).stream(),
        }))
    }
}

impl<I: Id> GroupEndpoints<I> {
    #[inline(always)]
    fn add(&mut self, kind: usize, node: usize) -> Result<()> {
        let list = self.lines.add(kind, node)?;
        let len = self.lines.lists[list].len();
        if len > self.room[list] {
            self.room[list] = len + len / 64;
            self.picks[list / 2].clear();
            self.mixer.set(list / 2, self.spans(list / 2).iter().sum::<f64>().into());
        }
        Ok(())
    }

    fn spans(&self, group: usize) -> [f64; 2] {
        [NODES, ENDS].map(|kind| self.lines.widths[kind] * self.room[2 * group + kind] as f64)
    }

    #[inline(never)]
    fn draw_picks(&mut self, group: usize) {
        let ([nodes, ends], lines) = (self.spans(group), &self.lines);
        let count = ((self.room[2 * group] + self.room[2 * group + 1]) / 256).clamp(1, BURST);
        self.picks[group].resize_with(count, || {
            let (list, place) = lines.locate(group, self.random.unit() * (nodes + ends), nodes);
            prefetch(&lines.lists[list], place);
            (list, place)
        });
        for &(list, place) in &self.picks[group] {
            let node = lines.lists[list].get(place).map_or(0, |node| node.index());
            prefetch(&lines.affinity.groups.members, node);
        }
    }
}

impl<I: Id> Sampler for GroupEndpoints<I> {
    fn count(&mut self, edge: [usize; 2], _: f64) -> Result<()> {
        self.lines.view.ends(&edge).iter().try_for_each(|&node| self.add(ENDS, node))
    }

    fn draw(
        &mut self,
        present: usize,
        avoid: &Chosen,
        partner: Option<usize>,
        interrupt: &mut Interrupt,
    ) -> Result<usize> {
        while self.listed < present && self.lines.widths[NODES] > 0.0 {
            interrupt.poll()?;
            self.add(NODES, self.listed)?;
            self.listed += 1;
        }
        let first_trial = self.mixer.pick(partner).and_then(|group| {
            if self.picks[group].is_empty() {
                self.draw_picks(group);
            }
            let (list, place) = self.picks[group].pop()?;
            self.lines.lists[list].get(place).map(|node| node.index())
        });
        match first_trial {
            Some(node) if !avoid.contains(node) => Ok(node),
            _ => self.lines.draw(present, avoid, partner, &mut self.random, interrupt),
        }
    }
}
