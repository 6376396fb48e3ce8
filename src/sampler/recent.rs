//! Edge copying under an aging that never rises, for a network grown from one node.
//!
//! A node is at least as old as each of its edges. So a trial draws an age by a fixed envelope of the
//! aging curve, then the node of that age or an edge end that is at least that old, and accepts with
//! the ratio of the node's true factor to the envelope. Each node and each end is thus accepted in
//! proportion to its part of the aged mass, and nothing is ever updated.

use super::{Chosen, Ends, Sampler};
use crate::affine::{Affine, Bases};
use crate::aging::Aging;
use crate::engine::Id;
use crate::error::Result;
use crate::index::Mass;
use crate::pulse::Pulse;
use crate::random::Stream;
use crate::wide::Wide;

/// Ages over which the envelope is flat.
struct Stretch {
    first_age: usize,
    ages: usize,
    envelope: Wide,
}

/// The base must not be tiny beside a step's edges, nor the curve fall steeply over the ages that
/// one step may avoid, or few trials would succeed.
pub struct Recent<I> {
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

impl<I: Id> Recent<I> {
    pub fn new(
        law: Affine,
        ends: Ends<I>,
        aging: Aging,
        most_per_step: usize,
        n: usize,
        random: Stream,
        pulse: &mut Pulse,
    ) -> Result<Self> {
        let (mut stretches, mut first_age) = (Vec::new(), 1);
        while first_age < n {
            let ages = 1 + first_age / 16;
            stretches.push(Stretch { first_age, ages, envelope: aging.at(first_age) });
            first_age += ages;
        }
        let mass =
            |at: usize, _| stretches[at].ages as f64 * f64::from_wide(stretches[at].envelope);
        let by_stretch = Bases::new(vec![0.0; stretches.len()], mass, 0.0, pulse)?;
        let row = most_per_step * ends.per_edge();
        let by_base = law.bases.shared / (law.bases.shared + law.slope * row as f64);
        Ok(Self { ends, aging, stretches, by_stretch, reached: 0, row, by_base, random })
    }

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

    fn draw(&mut self, present: usize, avoid: &Chosen, pulse: &mut Pulse) -> Result<usize> {
        while self.stretches.get(self.reached).is_some_and(|next| next.first_age <= present) {
            self.reached += 1;
        }
        loop {
            if let Some(node) = self.trial(present).filter(|&node| !avoid.contains(node)) {
                return Ok(node);
            }
            pulse.tick()?;
        }
    }
}
