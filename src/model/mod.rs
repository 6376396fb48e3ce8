//! What a step does. A growth rule says whom to draw and what to link, and knows no sampler.

mod attachment;
mod bollobas;
mod growth;
mod neighbours;

use crate::engine::{Chunk, Engine, Id, Initial, Options, Plan, Purpose};
use crate::error::Result;
use crate::pulse::Pulse;
use crate::sampler;
use crate::schedule::Schedule;
use attachment::Attachment;
use bollobas::Bollobas;
use growth::Growth;
pub use growth::reciprocity_coins;

pub trait Rule<I: Id>: Send {
    fn step(&mut self, net: &mut Growth<I>, pulse: &mut Pulse) -> Result<()>;
}

/// The engine that applies a rule one step at a time. It serves every model.
struct Stepwise<I, R> {
    rule: R,
    net: Growth<I>,
    n: usize,
}

const STEPS_PER_CHUNK: usize = 1 << 12;

impl<I: Id, R: Rule<I>> Engine<I> for Stepwise<I, R> {
    fn advance(&mut self, chunk: Chunk<I>, pulse: &mut Pulse) -> Result<usize> {
        let wanted = chunk.edges.len().clamp(1, STEPS_PER_CHUNK);
        for _ in 0..STEPS_PER_CHUNK {
            if self.net.nodes() == self.n || self.net.waiting() >= wanted {
                break;
            }
            self.rule.step(&mut self.net, pulse)?;
        }
        Ok(self.net.hand_over(chunk))
    }

    fn progress(&self) -> Option<usize> {
        (self.net.nodes() < self.n || self.net.waiting() > 0).then_some(self.net.nodes())
    }
}

pub fn start<I: Id>(
    plan: Plan,
    options: Options,
    initial: Initial<I>,
    pulse: &mut Pulse,
) -> Result<Box<dyn Engine<I>>> {
    let nodes = plan.schedule.nodes();
    let (n, edges) = (nodes.end, initial.edges.len() + plan.most_edges(pulse)?);
    let m =
        if let Schedule::Arrivals(arrivals) = &plan.schedule { arrivals.m.min(edges) } else { 0 };
    let per_step = m * if options.reciprocity > 0.0 { 2 } else { 1 };
    let samplers = (plan.sides.into_iter().zip(Purpose::SIDES))
        .map(|(side, purpose)| {
            sampler::build::<I>(side, n, edges, per_step, purpose.key(plan.key), pulse)
        })
        .collect::<Result<_>>()?;
    let mut net =
        Growth::new(nodes.start, samplers, options.reciprocity, options.weights, plan.key);
    match plan.schedule {
        Schedule::Arrivals(arrivals) => {
            if options.triad > 0.0 {
                net.track_neighbours(n)?;
            }
            net.load(initial, pulse)?;
            let rule = Attachment::new(arrivals, options.triad, Purpose::Triads.key(plan.key));
            Ok(Box::new(Stepwise { rule, net, n }))
        }
        Schedule::Mixed(mixed) => {
            if !options.multi_edges {
                net.forbid_multi_edges(edges)?;
            }
            net.load(initial, pulse)?;
            let rule = Bollobas { kinds: mixed.kinds(), self_loops: options.self_loops };
            Ok(Box::new(Stepwise { rule, net, n }))
        }
    }
}
