//! Price's and Barabási and Albert's models, with Holme and Kim's triads.

use super::{Growth, Isolated, Rule};
use crate::base::chosen::Chosen;
use crate::base::edge::Id;
use crate::base::error::Result;
use crate::base::interrupt::Interrupt;
use crate::base::random::{Key, Stream};
use crate::schedule::Arrivals;

pub struct Attachment {
    pub arrivals: Arrivals,
    triad: f64,
    /// If the model allows none.
    isolated: Option<Isolated>,
    random: Stream,
    targets: Chosen,
}

impl Attachment {
    pub fn new(arrivals: Arrivals, triad: f64, isolated: Option<Isolated>, key: Key) -> Self {
        Self { arrivals, triad, isolated, random: key.stream(), targets: Chosen::default() }
    }

    #[inline(always)]
    fn choose_targets<I: Id>(
        &mut self,
        net: &mut Growth<I>,
        interrupt: &mut Interrupt,
    ) -> Result<()> {
        let Self { arrivals, triad, isolated, random, targets } = self;
        let (present, nobody) = (net.nodes(), &Chosen::default());
        let m = arrivals.edges_of(present).len();
        let forced = present <= m && arrivals.is_forced(present);
        let mut anchor = None;
        targets.clear();
        if let Some(isolated) = isolated {
            for &node in isolated.take(m).iter().filter(|_| !forced) {
                interrupt.poll()?;
                targets.push(node)?;
            }
            if m == 0 {
                isolated.add(present)?;
            }
        }
        for i in targets.nodes().len()..m {
            interrupt.poll()?;
            let target = if forced {
                net.note(Some(present), Some(i % present));
                i % present
            } else if let Some(anchor) = anchor
                && random.unit() < *triad
                && let Some(neighbour) = net.draw_neighbour(anchor, targets, random)?
            {
                neighbour
            } else {
                let target = net.draw_target(
                    Some(present),
                    if arrivals.distinct { targets } else { nobody },
                    interrupt,
                )?;
                if *triad > 0.0 {
                    anchor = Some(target);
                    net.expect_neighbours();
                }
                target
            };
            targets.push(target)?;
        }
        Ok(())
    }
}

impl<I: Id> Rule<I> for Attachment {
    #[inline(always)]
    fn step(&mut self, net: &mut Growth<I>, interrupt: &mut Interrupt) -> Result<()> {
        if self.arrivals.m == 1 && self.isolated.is_none() {
            // The commonest step needs no list of targets.
            let target = net.draw_target(Some(net.nodes()), &self.targets, interrupt)?;
            let source = net.add_node();
            return net.link(source, target);
        }
        self.choose_targets(net, interrupt)?;
        let source = net.add_node();
        for &target in self.targets.nodes() {
            interrupt.poll()?;
            net.link(source, target)?;
        }
        Ok(())
    }
}
