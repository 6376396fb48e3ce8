//! The weights of the edges, drawn in blocks that grow.

use std::sync::Arc;

use crate::base::error::{Result, invalid};
use crate::base::random::derive;

/// Gives so many values under a seed.
pub type Law = Arc<dyn Fn(usize, u128) -> Result<Vec<f64>> + Send + Sync>;

pub struct Weights {
    law: Law,
    /// Whether the law asks the host.
    calls_host: bool,
    seed: u128,
    blocks: usize,
    drawn: std::vec::IntoIter<f64>,
}

impl Weights {
    pub fn new(law: Law, calls_host: bool, seed: u128) -> Self {
        Self { law, calls_host, seed, blocks: 0, drawn: Default::default() }
    }

    /// Those of a run from one node under its seed. `None` if they need the host.
    pub fn reseeded(&self, seed: u128) -> Option<Self> {
        (!self.calls_host).then(|| Self::new(self.law.clone(), false, derive(seed, "weights/1/0")))
    }

    #[inline(always)]
    pub fn draw(&mut self) -> Result<f64> {
        self.drawn.next().map_or_else(|| self.draw_block(), Ok)
    }

    #[cold]
    fn draw_block(&mut self) -> Result<f64> {
        let seed = derive(self.seed, &format!("weights/{}", self.blocks));
        let block = (self.law)(64 << self.blocks.min(10), seed)?;
        if let Some(bad) = block.iter().find(|&&weight| !(0.0 < weight && weight < f64::INFINITY)) {
            return invalid(format!("weights must be positive and finite, but {bad:?} was drawn"));
        }
        (self.drawn, self.blocks) = (block.into_iter(), self.blocks + 1);
        self.draw()
    }
}
