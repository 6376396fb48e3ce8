//! Draws from an index that holds every node's mass.

use super::{Chosen, Degrees, Sampler};
use crate::error::Result;
use crate::index::Index;
use crate::pulse::Pulse;
use crate::random::Stream;

pub struct Indexed<X> {
    index: X,
    degrees: Degrees,
    random: Stream,
}

impl<X> Indexed<X> {
    pub fn new(index: X, degrees: Degrees, random: Stream) -> Self {
        Self { index, degrees, random }
    }
}

impl<X: Index<f64>> Sampler for Indexed<X> {
    fn count(&mut self, edge: [usize; 2], weight: f64) -> Result<()> {
        self.degrees.count(edge, weight)
    }

    fn draw(&mut self, present: usize, avoid: &Chosen, pulse: &mut Pulse) -> Result<usize> {
        let Self { index, degrees, random } = self;
        degrees.refresh(present, pulse, |node, mass, new| {
            if new { index.insert(mass).map(|()| 0.0) } else { index.update(node, mass) }
        })?;
        while let Some((node, _)) = index.sample(|nodes| degrees.warm(nodes))? {
            if !avoid.contains(node) {
                return Ok(node);
            }
            // Only redrawing would never end if this node held nearly all of the mass.
            degrees.withdraw(index.update(node, 0.0)?);
        }
        Ok(avoid.draw_other(present, random))
    }
}
