//! The model of Bollobás, Borgs, Chayes and Riordan. Krapivsky's has no steps with a new target.

use super::{Growth, Rule};
use crate::base::chosen::Chosen;
use crate::base::edge::Id;
use crate::base::error::Result;
use crate::base::interrupt::Interrupt;
use crate::schedule::{Kind, Kinds};

pub struct Bollobas {
    pub kinds: Kinds,
    pub self_loops: bool,
}

impl<I: Id> Rule<I> for Bollobas {
    fn step(&mut self, net: &mut Growth<I>, interrupt: &mut Interrupt) -> Result<()> {
        let nobody = &Chosen::default();
        let (source, target) = match self.kinds.next_kind() {
            Kind::NewSource => {
                let target = net.draw_target(nobody, interrupt)?;
                (net.add_node(), target)
            }
            Kind::NewTarget => (net.draw_source(nobody, interrupt)?, net.add_node()),
            Kind::Between => {
                (net.draw_source(nobody, interrupt)?, net.draw_target(nobody, interrupt)?)
            }
        };
        if source != target || self.self_loops { net.link(source, target) } else { Ok(()) }
    }
}
