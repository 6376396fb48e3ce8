//! Price's and Barabási and Albert's models, with Holme and Kim's triads.

use super::{Growth, Rule};
use crate::base::chosen::Chosen;
use crate::base::edge::Id;
use crate::base::error::Result;
use crate::base::interrupt::Interrupt;
use crate::base::random::{Key, Stream};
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
    fn step(&mut self, net: &mut Growth<I>, interrupt: &mut Interrupt) -> Result<()> {
        let Self { arrivals, triad, random, targets } = self;
        let (present, nobody) = (net.nodes(), &Chosen::default());
        let m = arrivals.edges_of(present).len();
        let forced = present <= m && arrivals.is_forced(present);
        let mut last_drawn = None;
        targets.clear();
        for i in 0..m {
            interrupt.poll()?;
            let anchor = last_drawn.filter(|_| *triad > 0.0 && random.unit() < *triad);
            let target = if forced {
                i % present
            } else if let Some(neighbour) = net.draw_neighbour(anchor, targets, random) {
                neighbour
            } else {
                let avoid = if arrivals.distinct { &*targets } else { nobody };
                *last_drawn.insert(net.draw_target(avoid, interrupt)?)
            };
            targets.push(target)?;
        }
        let source = net.add_node();
        for &target in targets.nodes() {
            interrupt.poll()?;
            net.link(source, target)?;
        }
        Ok(())
    }
}
