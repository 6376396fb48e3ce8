//! The model of Bollobás, Borgs, Chayes and Riordan. Krapivsky's has no steps with a new target.

use super::{Growth, Rule};
use crate::engine::Id;
use crate::error::Result;
use crate::pulse::Pulse;
use crate::sampler::Chosen;
use crate::schedule::{Kind, Kinds};

pub struct Bollobas {
    pub kinds: Kinds,
    pub self_loops: bool,
}

impl<I: Id> Rule<I> for Bollobas {
    fn step(&mut self, net: &mut Growth<I>, pulse: &mut Pulse) -> Result<()> {
        let nobody = &Chosen::default();
        let (source, target) = match self.kinds.next_kind() {
            Kind::NewSource => {
                let target = net.draw_target(nobody, pulse)?;
                (net.add_node(), target)
            }
            Kind::NewTarget => (net.draw_source(nobody, pulse)?, net.add_node()),
            Kind::Between => (net.draw_source(nobody, pulse)?, net.draw_target(nobody, pulse)?),
        };
        if source != target || self.self_loops { net.link(source, target) } else { Ok(()) }
    }
}
