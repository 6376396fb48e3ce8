//! The model of Bollobás, Borgs, Chayes and Riordan. Krapivsky's has no steps with a new target.

use super::growth::End;
use super::{Growth, Rule};
use crate::base::chosen::Chosen;
use crate::base::edge::Id;
use crate::base::error::Result;
use crate::base::interrupt::Interrupt;
use crate::schedule::{Kind, Kinds, Mixed};

pub struct Bollobas {
    kinds: Kinds,
    self_loops: bool,
    scout: Option<Scout>,
}

impl Bollobas {
    pub fn new(mixed: &Mixed, self_loops: bool, checks_pairs: bool) -> Self {
        Self { kinds: mixed.kinds(), self_loops, scout: checks_pairs.then(|| Scout::new(mixed)) }
    }
}

impl<I: Id> Rule<I> for Bollobas {
    #[inline(always)]
    fn step(&mut self, net: &mut Growth<I>, interrupt: &mut Interrupt) -> Result<()> {
        if let Some(scout) = &mut self.scout {
            net.expect_edge(scout.next_edge());
        }
        let (nobody, newcomer) = (&Chosen::default(), Some(net.nodes()));
        let (source, target) = match self.kinds.next_kind() {
            Kind::NewSource => {
                let target = net.draw_target(newcomer, nobody, interrupt)?;
                (net.add_node(), target)
            }
            Kind::NewTarget => (net.draw_source(newcomer, nobody, interrupt)?, net.add_node()),
            Kind::Between => {
                let source = net.draw_source(None, nobody, interrupt)?;
                (source, net.draw_target(Some(source), nobody, interrupt)?)
            }
        };
        if source != target || self.self_loops { net.link(source, target) } else { Ok(()) }
    }
}

/// Reads the schedule a few steps ahead of the rule.
struct Scout {
    kinds: Kinds,
    nodes: usize,
    /// A bit for each step in between that draws its source, and one for each that draws its target.
    draws: [u8; 2],
}

impl Scout {
    const STEPS: u32 = 3;

    fn new(mixed: &Mixed) -> Self {
        let mut scout = Self { kinds: mixed.kinds(), nodes: mixed.nodes.start, draws: [0; 2] };
        (0..Self::STEPS).for_each(|_| _ = scout.next_edge());
        scout
    }

    #[inline(always)]
    fn next_edge(&mut self) -> [End; 2] {
        let (kind, node) = (self.kinds.next_kind(), self.nodes);
        self.nodes += usize::from(kind != Kind::Between);
        [(0, Kind::NewSource), (1, Kind::NewTarget)].map(|(end, new_here)| {
            let skipped = self.draws[end].count_ones() as usize;
            self.draws[end] =
                (self.draws[end] << 1 | u8::from(kind != new_here)) % (1 << Self::STEPS);
            if kind == new_here { End::New(node) } else { End::Drawn { skipped } }
        })
    }
}
