//! When each step happens. That decides the ages, the idle times and what a window sees.
//!
//! By default time counts nodes: a step happens at the number of nodes that are present before it,
//! so node v comes at time v. A clock of the host lists other times in their place.

use crate::base::list::List;
use crate::base::rounding::to_float;

pub struct Clock {
    /// The time at which each node comes. Empty if time counts nodes, or in a plan for an estimate.
    pub born: List,
    /// That of each new step. Empty as well if each adds a node.
    pub steps: List,
    /// With a window, that of each initial edge. They are in this order.
    pub initial: List,
    pub counts_nodes: bool,
    pub ages: Ages,
    /// About the time from one of the last nodes to the next.
    pub pace: f64,
    /// With a window, if the times are whole numbers or dates.
    pub ticks: Option<Ticks>,
}

/// The times again, as whole numbers. Floats would round them, and so blur the end of a window.
pub struct Ticks {
    /// Those of the initial nodes, of the new steps, and then of the initial edges.
    pub times: List<u64>,
    /// The place of the first new step among them.
    pub first_step: usize,
    /// That of the window.
    pub width: u64,
}

/// A time as a window compares it: its ticks if the clock has those, and else the bits of its float.
#[derive(Clone, Copy, Default)]
pub struct Moment(u64);

impl Moment {
    #[inline(always)]
    fn of_float(time: f64) -> Self {
        Self(time.to_bits())
    }

    #[inline(always)]
    fn as_float(self) -> f64 {
        f64::from_bits(self.0)
    }
}

/// The ages that the draws of a run can meet.
#[derive(Clone, Copy)]
pub struct Ages {
    pub has_zero: bool,
    /// Of all the others.
    pub least: f64,
    pub greatest: f64,
    /// Whether they are whole numbers, and few enough to be listed.
    pub are_whole: bool,
    /// The time that a curve takes for an age of 1. It is 1 if they are whole.
    pub unit: f64,
}

impl Ages {
    pub fn among(nodes: usize) -> Self {
        let greatest = (nodes - 1) as f64;
        Self { has_zero: false, least: 1.0, greatest, are_whole: true, unit: 1.0 }
    }
}

impl Clock {
    #[inline(always)]
    pub fn born(&self, node: usize) -> f64 {
        self.born.get(node).copied().unwrap_or(to_float(node))
    }

    /// The time of a new step, which finds these nodes present.
    #[inline(always)]
    pub fn now(&self, step: usize, present: usize) -> f64 {
        self.steps.get(step).copied().unwrap_or_else(|| self.born(present))
    }

    #[inline(always)]
    pub fn moment_of_step(&self, step: usize, present: usize) -> Moment {
        match &self.ticks {
            Some(_) if self.steps.is_empty() => self.moment_of_node(present),
            Some(ticks) => Moment(ticks.times[ticks.first_step + step]),
            None => Moment::of_float(self.now(step, present)),
        }
    }

    /// That of a node's step, where each step adds one.
    #[inline(always)]
    pub fn moment_of_node(&self, node: usize) -> Moment {
        match &self.ticks {
            Some(ticks) => Moment(ticks.times[node]),
            None => Moment::of_float(self.born(node)),
        }
    }

    pub fn moment_of_initial_edge(&self, edge: usize) -> Moment {
        match &self.ticks {
            Some(ticks) => Moment(ticks.times[ticks.times.len() - self.initial.len() + edge]),
            None => Moment::of_float(self.initial[edge]),
        }
    }

    /// Whether an edge that was made before now is outside a window of this width.
    #[inline(always)]
    pub fn has_left(&self, made: Moment, now: Moment, width: f64) -> bool {
        match &self.ticks {
            Some(ticks) => now.0.wrapping_sub(made.0) > ticks.width,
            None => made.as_float() < now.as_float() - width,
        }
    }

    /// How many initial edges are outside a window of this width.
    pub fn initial_edges_that_left(&self, now: Moment, width: f64) -> usize {
        let has_left = |made| self.has_left(made, now, width);
        match &self.ticks {
            Some(ticks) => ticks.times[ticks.times.len() - self.initial.len()..]
                .partition_point(|&made| has_left(Moment(made))),
            None => self.initial.partition_point(|&made| has_left(Moment::of_float(made))),
        }
    }

    /// The time from which a step's ends are idle. Counted in nodes, it is that of the newest node
    /// after the step, so that no idle time is 0.
    #[inline(always)]
    pub fn active(&self, now: f64, newest: usize) -> f64 {
        if self.counts_nodes { now.min(to_float(newest)) } else { now }
    }
}

/// The time of a step under a rate of steps that grows exponentially.
#[inline(always)]
pub fn time_of(step: f64, rate: f64, growth: f64) -> f64 {
    let rise = growth * step / rate;
    // This is the limit, from which the other differs by less than rounding.
    if rise.abs() < 1e-17 { step / rate } else { libm::log1p(rise) / growth }
}
