//! Edge copying within each group. [`super`] and [`crate::affine`] say why it is exact.
//!
//! A group's line has some room to spare after its nodes and after its ends. So its span changes
//! seldom, and many trials can be drawn in advance.

use std::hint::select_unpredictable;

use super::mixer::Mixer;
use crate::affine::{self, Affine, reciprocal};
use crate::base::chosen::Chosen;
use crate::base::edge::{Id, View};
use crate::base::error::Result;
use crate::base::interrupt::Interrupt;
use crate::base::memory::{prefetch, push, zeroed};
use crate::base::random::{Key, Stream};
use crate::base::rounding::whole_part;
use crate::plan::{Plan, Side};
use crate::sampler::endpoints::Ends;
use crate::sampler::{Capacity, Method, Sampler};

const BURST: usize = 128;
/// Where affinities differ by more, the avoided nodes could take nearly all trials of every draw.
const GREATEST_RATIO: f64 = 1024.0;

#[derive(Default)]
struct Line<I> {
    /// The group's nodes, if they have a base, and its edge ends.
    lists: [Vec<I>; 2],
    room: [usize; 2],
    /// What the next trials hit, from the last: a node, or else the complement of twice a place in
    /// the spare room, plus its list. Dropping unseen ones when the room changes biases nothing.
    picks: Vec<i64>,
}

struct Lines<I> {
    lines: Vec<Line<I>>,
    /// The mass of an entry in each list.
    widths: [f64; 2],
    view: View,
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

    fn serves(&self, plan: &Plan, Side { preference, aging, affinity, .. }: &Side) -> bool {
        affinity
            .as_ref()
            .is_some_and(|it| !plan.has_distinct_targets() || it.is_within(GREATEST_RATIO))
            && aging.is_none()
            && preference.varying() == 0
            && affine::serves(plan, preference, 0.0)
    }

    fn bytes(&self, plan: &Plan, side: &Side) -> f64 {
        Ends::<I>::bytes(plan, side) + plan.size.nodes * size_of::<I>() as f64
    }

    fn build(
        &self,
        side: Side,
        _: Capacity,
        key: Key,
        interrupt: &mut Interrupt,
    ) -> Result<Box<dyn Sampler>> {
        let law = Affine::new(side.preference, &[], 0, 0, interrupt)?;
        let affinity = side.affinity.expect("only groups are served");
        Ok(Box::new(Lines::<I> {
            lines: (0..affinity.groups.count).map(|_| Line::default()).collect(),
            widths: [law.bases.shared, law.slope],
            view: side.view,
            mixer: Mixer::new(affinity, key.child(1).stream()),
            listed: 0,
            random: key.child(0).stream(),
        }))
    }
}

/// The node at a pick's place, or the same pick if none is there yet.
#[inline(always)]
fn read<I: Id>(lists: &[Vec<I>; 2], pick: i64) -> i64 {
    lists[!pick as usize % 2].get(!pick as usize / 2).map_or(pick, |&node| node.into())
}

impl<I: Id> Lines<I> {
    #[inline(always)]
    fn add(&mut self, list: usize, node: usize) -> Result<()> {
        let group = self.mixer.affinity.groups.of(node);
        let line = &mut self.lines[group];
        push(&mut line.lists[list], I::of(node))?;
        if line.lists[list].len() > line.room[list] {
            self.make_room(group);
        }
        Ok(())
    }

    #[cold]
    fn make_room(&mut self, group: usize) {
        let line = &mut self.lines[group];
        line.room = line.lists.each_ref().map(|list| list.len() + list.len() / 64);
        line.picks.clear();
        let [nodes, ends] = [0, 1].map(|list| self.widths[list] * line.room[list] as f64);
        self.mixer.set(group, (nodes + ends).into());
    }

    #[inline(never)]
    fn draw_picks(&mut self, group: usize) {
        let Line { lists, room, picks } = &mut self.lines[group];
        let [nodes, ends] = [0, 1].map(|list| self.widths[list] * room[list] as f64);
        let per_width = self.widths.map(reciprocal);
        picks.resize_with(((room[0] + room[1]) / 256).clamp(1, BURST), || {
            let point = self.random.unit() * (nodes + ends);
            let list = usize::from(point >= nodes);
            let place =
                whole_part(select_unpredictable(list == 1, point - nodes, point) * per_width[list]);
            prefetch(&lists[list], place);
            !((2 * place + list) as i64)
        });
        for pick in picks {
            *pick = read(lists, *pick);
            prefetch(&self.mixer.affinity.groups.members, *pick as usize);
        }
    }

    /// The same draw in linear time, for when nearly every trial fails.
    #[cold]
    fn draw_by_scan(
        &mut self,
        present: usize,
        avoid: &Chosen,
        partner: Option<usize>,
        interrupt: &mut Interrupt,
    ) -> Result<usize> {
        let (mut masses, affinity) = (zeroed::<f64>(present)?, &self.mixer.affinity);
        for (list, width) in self.lines.iter().flat_map(|line| line.lists.iter().zip(self.widths)) {
            for node in list.iter().map(|node| node.index()) {
                interrupt.poll()?;
                masses[node] += width * affinity.share(partner, node);
            }
        }
        Ok(avoid.draw_other_by(masses, &mut self.random))
    }
}

impl<I: Id> Sampler for Lines<I> {
    fn count(&mut self, edge: [usize; 2], _: f64) -> Result<()> {
        self.view.ends(&edge).iter().try_for_each(|&node| self.add(1, node))
    }

    fn draw(
        &mut self,
        present: usize,
        avoid: &Chosen,
        partner: Option<usize>,
        interrupt: &mut Interrupt,
    ) -> Result<usize> {
        while self.listed < present && self.widths[0] > 0.0 {
            interrupt.poll()?;
            self.add(0, self.listed)?;
            self.listed += 1;
        }
        for trial in 0.. {
            let Some(group) = self.mixer.pick(partner) else { break };
            if self.lines[group].picks.is_empty() {
                self.draw_picks(group);
            }
            let line = &mut self.lines[group];
            match line.picks.pop().map(|pick| if pick < 0 { read(&line.lists, pick) } else { pick })
            {
                Some(node @ 0..) if !avoid.contains(node as usize) => return Ok(node as usize),
                Some(0..) if trial > 8 + present => {
                    return self.draw_by_scan(present, avoid, partner, interrupt);
                }
                _ => interrupt.poll()?,
            }
        }
        Ok(avoid.draw_other(present, &mut self.random))
    }
}
