//! Steps that make one edge each, without any option.
//!
//! Given the kinds of the steps, the sources depend only on earlier sources, and the targets on
//! earlier targets. So each side takes many steps in one loop, and two sides run side by side.

use std::sync::Arc;

use crate::base::edge::Id;
use crate::base::error::Result;
use crate::base::interrupt::Interrupt;
use crate::base::parallel::{self, Cpu};
use crate::clock::Clock;
use crate::engine::{Chunk, Engine};
use crate::mass::curve::Curve;
use crate::method::Feature::{self, Aging, IdleTime, OwnFitness, OwnScale, TwoSides};
use crate::plan::{Initial, Plan, Side, Steps};
use crate::sampler::Sampler;
use crate::schedule::{Kind, Kinds, Schedule};

const ROUND: usize = 1 << 15;
const LEAST_PER_THREAD: usize = 1 << 11;

struct Sides {
    /// Targets, then sources; each with its ends in this round.
    sides: Vec<(Box<dyn Sampler>, Vec<usize>)>,
    /// `None` if every step adds a source.
    kinds: Option<Kinds>,
    round: Vec<Kind>,
    greatest_round: usize,
    steps_left: usize,
    steps_done: usize,
    present: usize,
    clock: Arc<Clock>,
    cpu: Cpu,
}

/// A method that the user names runs as the paper has it.
pub fn serves(plan: &Plan) -> bool {
    (plan.is_mixed() || plan.steps == Steps::Constant(1))
        && plan.beyond(&[TwoSides, Feature::Clock, Aging, IdleTime, OwnScale, OwnFitness]).is_none()
        && plan.method.is_none()
        && !plan.sides.iter().any(|side| side.idle.is_some_and(|ends| ends != side.view))
}

/// A function of the host runs on the calling thread.
pub fn cpu(plan: &Plan) -> Cpu {
    let calls_host = |side: &Side| {
        side.preference.calls_host() || matches!(side.aging, Some(Curve::Function(_)))
    };
    let is_alone = !plan.is_mixed() || plan.sides.iter().any(calls_host);
    Cpu { threads: if is_alone { Some(1) } else { plan.cpu.threads }, ..plan.cpu }
}

pub fn start<I: Id>(
    mut samplers: Vec<Box<dyn Sampler>>,
    (schedule, clock): (Schedule, Arc<Clock>),
    (cpu, cost): (Cpu, usize),
    initial: Initial<I>,
    interrupt: &mut Interrupt,
) -> Result<Box<dyn Engine<I>>> {
    for edge in initial.edges {
        interrupt.poll()?;
        samplers.iter_mut().try_for_each(|sampler| sampler.count(edge.map(I::index), 1.0))?;
    }
    Ok(Box::new(Sides {
        sides: samplers.into_iter().map(|sampler| (sampler, Vec::new())).collect(),
        kinds: if let Schedule::Mixed(mixed) = &schedule { Some(mixed.kinds()) } else { None },
        round: Vec::new(),
        greatest_round: ROUND.div_ceil(cost),
        steps_left: schedule.edges(),
        steps_done: 0,
        clock,
        present: schedule.nodes().start,
        cpu,
    }))
}

impl<I: Id> Engine<I> for Sides {
    fn advance(&mut self, mut chunk: Chunk<I>, interrupt: &mut Interrupt) -> Result<usize> {
        let Self { sides, round, present, clock, steps_done, .. } = self;
        let size = self.greatest_round.min(self.steps_left).min(chunk.room().len());
        round.resize(size, Kind::NewSource);
        if let Some(kinds) = &mut self.kinds {
            round.fill_with(|| kinds.next_kind());
        }
        let threads = self.cpu.threads_for(size, LEAST_PER_THREAD).min(2);
        let tasks = sides.iter_mut().zip([1, 0]);
        parallel::share(threads, tasks, interrupt, |((sampler, ends), end), interrupt| {
            ends.resize(size, 0);
            sampler.take_steps(round, (end, *present), (clock, *steps_done), ends, interrupt)
        })?;
        let rows = chunk.room().iter_mut().zip(&sides[0].1);
        match sides.get(1) {
            Some((_, sources)) => {
                rows.zip(sources).for_each(|((row, &to), &from)| *row = [from, to].map(I::of))
            }
            None => {
                rows.zip(*present..).for_each(|((row, &to), from)| *row = [from, to].map(I::of))
            }
        }
        let is_node_step = |kind: &&Kind| **kind != Kind::Between;
        *present += self.kinds.as_ref().map_or(size, |_| round.iter().filter(is_node_step).count());
        (self.steps_left, self.steps_done) = (self.steps_left - size, self.steps_done + size);
        Ok(size)
    }

    fn progress(&self) -> Option<usize> {
        (self.steps_left > 0).then_some(self.present)
    }
}
