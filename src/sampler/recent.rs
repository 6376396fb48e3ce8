//! Edge copying under an aging that never rises, for a network grown from one node.
//!
//! A node is at least as old as each of its edges. So a trial draws an age by a fixed envelope of the
//! aging curve, then the node of that age or an edge end that is at least that old, and accepts with
//! the ratio of the node's true factor to the envelope. Each node and each end is thus accepted in
//! proportion to its part of the aged mass, and nothing is ever updated.

use super::endpoints::Ends;
use super::{Capacity, Method, Sampler};
use crate::affine::{Affine, Bases, Line, MOST_TRIALS};
use crate::base::chosen::Chosen;
use crate::base::edge::Id;
use crate::base::error::Result;
use crate::base::interrupt::Interrupt;
use crate::base::random::{Key, Stream};
use crate::base::wide::Wide;
use crate::index::Mass;
use crate::mass::aging::{Aging, Curve};
use crate::plan::{Plan, Side};

/// Ages over which the envelope is flat.
struct Stretch {
    first_age: usize,
    ages: usize,
    envelope: Wide,
}

struct Recent<I> {
    ends: Ends<I>,
    aging: Aging,
    stretches: Vec<Stretch>,
    by_stretch: Bases,
    /// How many stretches hold an age that occurs.
    reached: usize,
    /// The most ends that a step adds. Counted from the last, the ends come in rows of this many, and
    /// those of row a were made no later than the node of age a.
    row: usize,
    /// The chance that a trial proposes a node, and not an end.
    by_base: f64,
    random: Stream,
}

pub struct ByRecentEndpoints;

impl<I: Id> Method<I> for ByRecentEndpoints {
    fn name(&self) -> &'static str {
        "copy"
    }

    fn summary(&self) -> &'static str {
        "edge copying by age"
    }

    /// Few trials would succeed if the base were tiny beside a step's edges, or if the curve fell
    /// steeply over the ages that one step may have to avoid.
    fn serves(&self, plan: &Plan, side: &Side) -> bool {
        let avoided = if plan.has_distinct_targets() { plan.size.edges_per_node } else { 1.0 };
        let log_of_fall = match side.aging {
            Some(Curve::Power { beta }) if beta > 0.0 => beta * libm::log(avoided + 1.0),
            Some(Curve::Exponential { tau }) => avoided / tau,
            _ => return false,
        };
        log_of_fall <= libm::log(MOST_TRIALS)
            && plan.is_regular()
            && side.preference.varying() == 0
            && Line::of(plan, side, 0.0).is_some_and(|line| line.bears_rejection(plan, side))
    }

    fn bytes(&self, plan: &Plan, side: &Side) -> f64 {
        Ends::<I>::bytes(plan, side)
    }

    fn build(
        &self,
        side: Side,
        capacity: Capacity,
        key: Key,
        interrupt: &mut Interrupt,
    ) -> Result<Box<dyn Sampler>> {
        let Capacity { nodes: n, edges, edges_per_step } = capacity;
        let law = Affine::new(side.preference, &[], 0, n, interrupt)?;
        let aging = Aging::new(side.aging.expect("only aging is served"), n - 1, interrupt)?;
        let (ends, random) = (Ends::<I>::new(side.view, edges)?, key.child(0).stream());
        let (mut stretches, mut first_age) = (Vec::new(), 1);
        while first_age < n {
            let ages = 1 + first_age / 16;
            stretches.push(Stretch { first_age, ages, envelope: aging.at(first_age) });
            first_age += ages;
        }
        let mass =
            |at: usize, _| stretches[at].ages as f64 * f64::from_wide(stretches[at].envelope);
        let by_stretch = Bases::new(vec![0.0; stretches.len()], mass, 0.0, interrupt)?;
        let row = edges_per_step * ends.per_edge();
        let by_base = law.bases.shared / (law.bases.shared + law.slope * row as f64);
        Ok(Box::new(Recent {
            ends,
            aging,
            stretches,
            by_stretch,
            reached: 0,
            row,
            by_base,
            random,
        }))
    }
}

impl<I: Id> Recent<I> {
    #[inline]
    fn trial(&mut self, present: usize) -> Option<usize> {
        let Self { ends, by_stretch, reached, row, random, .. } = self;
        let point = random.unit() * by_stretch.total(*reached);
        let Stretch { first_age, ages, envelope } =
            self.stretches[by_stretch.find(point, *reached)];
        let node = if random.unit() < self.by_base {
            present.checked_sub(first_age + random.below(ages))?
        } else {
            let back = (first_age - 1) * *row + random.below(ages * *row);
            ends.nodes[ends.nodes.len().checked_sub(1 + back)?].index()
        };
        (envelope * Wide::from(random.unit()) < self.aging.at(present - node)).then_some(node)
    }
}

impl<I: Id> Sampler for Recent<I> {
    fn count(&mut self, edge: [usize; 2], _: f64) -> Result<()> {
        self.ends.count(edge)
    }

    fn draw(&mut self, present: usize, avoid: &Chosen, interrupt: &mut Interrupt) -> Result<usize> {
        while self.stretches.get(self.reached).is_some_and(|next| next.first_age <= present) {
            self.reached += 1;
        }
        loop {
            if let Some(node) = self.trial(present).filter(|&node| !avoid.contains(node)) {
                return Ok(node);
            }
            interrupt.poll()?;
        }
    }
}
