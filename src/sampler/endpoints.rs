//! Edge copying, one draw at a time. [`crate::affine`] says why it is exact.

use super::{Chosen, Sampler};
use crate::affine::Affine;
use crate::engine::{Id, View};
use crate::error::Result;
use crate::memory::{prefetch, reserved};
use crate::preference::Preference;
use crate::pulse::Pulse;
use crate::random::{Stream, unit};

const AHEAD: usize = 8;

pub struct Endpoints<I> {
    view: View,
    law: Affine,
    /// Each node, once per unit of its degree.
    ends: Vec<I>,
    random: Stream,
}

impl<I: Id> Endpoints<I> {
    pub fn new(
        view: View,
        preference: Preference,
        n: usize,
        most_edges: usize,
        random: Stream,
        pulse: &mut Pulse,
    ) -> Result<Self> {
        let law = Affine::new(preference, &[], 0, n, pulse)?;
        let ends = reserved(most_edges * if view == View::Total { 2 } else { 1 })?;
        Ok(Self { view, law, ends, random })
    }
}

impl<I: Id> Sampler for Endpoints<I> {
    fn count(&mut self, edge: [usize; 2], _: f64) -> Result<()> {
        for &node in self.view.ends(&edge) {
            self.ends.push(I::of(node));
        }
        Ok(())
    }

    fn draw(&mut self, present: usize, avoid: &Chosen, pulse: &mut Pulse) -> Result<usize> {
        let Self { law, ends, random, .. } = self;
        // The total grows so slowly that the address of a later draw is nearly known.
        let later = unit(random.peek(AHEAD)) * law.total(ends.len(), present);
        prefetch(ends, (later * law.per_slope) as i64 as usize);
        law.draw(ends.len(), present, |end| ends[end].index(), avoid, random, pulse)
    }
}
