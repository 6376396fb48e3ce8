//! Price's and Barabási and Albert's models, with Holme and Kim's triads.

use super::{Growth, Rule};
use crate::engine::Id;
use crate::error::Result;
use crate::pulse::Pulse;
use crate::random::{Key, Stream};
use crate::sampler::Chosen;
use crate::schedule::Arrivals;

pub struct Attachment {
    arrivals: Arrivals,
    triad: f64,
    random: Stream,
    targets: Chosen,
}

impl Attachment {
    pub fn new(arrivals: Arrivals, triad: f64, key: Key) -> Self {
        Self { arrivals, triad, random: key.stream(), targets: Chosen::default() }
    }
}

impl<I: Id> Rule<I> for Attachment {
    fn step(&mut self, net: &mut Growth<I>, pulse: &mut Pulse) -> Result<()> {
        let Self { arrivals, triad, random, targets } = self;
        let (present, nobody) = (net.nodes(), &Chosen::default());
        let m = arrivals.edges_of(present).len();
        let forced = present <= m && arrivals.is_forced(present);
        let mut last_drawn = None;
        targets.clear();
        for i in 0..m {
            pulse.tick()?;
            let anchor = last_drawn.filter(|_| *triad > 0.0 && random.unit() < *triad);
            let target = if forced {
                i % present
            } else if let Some(neighbour) = net.draw_neighbour(anchor, targets, random) {
                neighbour
            } else {
                let avoid = if arrivals.distinct { &*targets } else { nobody };
                *last_drawn.insert(net.draw_target(avoid, pulse)?)
            };
            targets.push(target)?;
        }
        let source = net.add_node();
        for &target in targets.nodes() {
            pulse.tick()?;
            net.link(source, target)?;
        }
        Ok(())
    }
}
