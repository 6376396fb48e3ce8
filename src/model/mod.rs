//! What a step does. A growth rule says whom to draw and what to link, and knows no sampler.

mod attachment;
mod bollobas;
mod edge_steps;
mod growth;
mod isolated;
mod neighbours;
mod reversals;
pub mod sides;
mod window;

use crate::base::edge::Id;
use crate::base::error::Result;
use crate::base::interrupt::Interrupt;
use crate::base::pairs::Pairs;
use crate::engine::{Chunk, Engine};
use crate::mass::groups::Watch;
use crate::method::Feature;
use crate::plan::{Initial, Plan, Purpose};
use crate::sampler::{Capacity, Method};
use crate::schedule::Schedule;
use attachment::Attachment;
use bollobas::Bollobas;
use edge_steps::EdgeSteps;
use growth::Growth;
use isolated::Isolated;
use neighbours::Neighbours;
use reversals::Reversals;
use window::Window;

pub trait Rule<I: Id>: Send {
    fn step(&mut self, net: &mut Growth<I>, interrupt: &mut Interrupt) -> Result<()>;
}

/// The engine that applies a rule one step at a time. It serves every model.
struct Stepwise<I, R> {
    rule: R,
    net: Growth<I>,
    n: usize,
    steps_per_chunk: usize,
}

const STEPS_PER_CHUNK: usize = 1 << 12;

impl<I: Id, R: Rule<I>> Engine<I> for Stepwise<I, R> {
    fn advance(&mut self, mut chunk: Chunk<I>, interrupt: &mut Interrupt) -> Result<usize> {
        let wanted = chunk.room().len().clamp(1, STEPS_PER_CHUNK);
        for _ in 0..self.steps_per_chunk {
            if self.net.nodes() == self.n || self.net.waiting() >= wanted {
                break;
            }
            interrupt.poll()?;
            self.net.begin_step(interrupt)?;
            self.rule.step(&mut self.net, interrupt)?;
        }
        Ok(self.net.hand_over(chunk))
    }

    fn progress(&self) -> Option<usize> {
        (self.net.nodes() < self.n || self.net.waiting() > 0).then_some(self.net.nodes())
    }

    fn has_overruled(&self) -> bool {
        self.net.watch.as_ref().is_some_and(|watch| watch.has_overruled)
    }
}

/// The features that the plan's rule sees to. All others are its samplers' matter.
pub fn features(plan: &Plan) -> &'static [Feature] {
    use Feature::{ForbiddenPairs, NoIsolatedNodes, Reciprocity, Triad, TwoSides};
    match plan.is_mixed() {
        true => &[TwoSides, Reciprocity, ForbiddenPairs],
        false => &[Feature::EdgeSteps, Reciprocity, Triad, NoIsolatedNodes, ForbiddenPairs],
    }
}

/// The memory of this engine, with these samplers for the plan's sides.
pub fn bytes<I: Id>(plan: &Plan, samplers: &[&dyn Method<I>]) -> f64 {
    let (size, sides) = (plan.size, samplers.iter().zip(&plan.sides));
    let mut bytes = sides.map(|(sampler, side)| sampler.bytes(plan, side)).sum();
    bytes += plan.bytes_of_one_step() + plan.edges_in_window() * Window::<I>::BYTES_PER_EDGE as f64;
    if plan.keeps_all_pairs() {
        bytes += size.edges * Pairs::<I>::BYTES_PER_EDGE as f64;
    }
    if plan.options.triad > 0.0 {
        bytes += Neighbours::<I>::bytes(size);
    }
    if !plan.options.isolated_nodes {
        bytes += size.nodes * Isolated::BYTES_PER_NODE as f64;
    }
    bytes
}

pub fn start<I: Id>(
    plan: Plan,
    schedule: Schedule,
    methods: &[&dyn Method<I>],
    initial: Initial<I>,
    interrupt: &mut Interrupt,
) -> Result<Box<dyn Engine<I>>> {
    let (n, edges) = (plan.nodes.end, initial.edges.len() + plan.most_edges(&schedule, interrupt)?);
    let (reversals, keeps_all_pairs) = (Reversals::new(&plan), plan.keeps_all_pairs());
    let (is_directed, node_steps) = (plan.is_directed(), plan.node_step_coins());
    let capacity = Capacity {
        nodes: n,
        edges,
        is_weighted: plan.options.weights.is_some(),
        has_window: plan.options.window.is_some(),
    };
    let (cost, by_sides) = (plan.cost(), sides::serves(&plan).then(|| sides::cpu(&plan)));
    let steps_per_chunk = STEPS_PER_CHUNK.div_ceil(cost);
    let Plan { nodes, sides, options, key, clock, .. } = plan;
    let needs_time = options.window.is_some() || sides.iter().any(|side| side.aging.is_some());
    let samplers = (sides.into_iter().zip(methods).zip(Purpose::SIDES))
        .map(|((side, method), purpose)| {
            method.build(side, (capacity, &clock), purpose.key(key), interrupt)
        })
        .collect::<Result<_>>()?;
    if let Some(cpu) = by_sides {
        return sides::start(samplers, (schedule, clock), (cpu, cost), initial, interrupt);
    }
    let mut net = Growth::new(nodes.start, samplers, is_directed, reversals, options.weights);
    (net.clock, net.notes_steps) = (needs_time.then_some(clock), options.notes_steps);
    net.watch = options.groups.as_ref().and_then(Watch::new);
    if keeps_all_pairs {
        net.track_pairs(options.multi_edges, edges, interrupt)?;
    }
    if options.triad > 0.0 {
        net.track_neighbours(n)?;
    }
    if let Some(width) = options.window {
        net.track_window(width);
    }
    net.load(initial, schedule.nodes().start, interrupt)?;
    match schedule {
        Schedule::Arrivals(arrivals) => {
            let isolated = (!options.isolated_nodes)
                .then(|| Isolated::among(nodes.start, initial.edges, interrupt))
                .transpose()?;
            let rule = Attachment::new(arrivals, options.triad, isolated, Purpose::Triads.key(key));
            if let Some(coins) = node_steps {
                let rule = EdgeSteps { adds_node: coins.adds_node.flips(), node_steps: rule };
                return Ok(Box::new(Stepwise { rule, net, n, steps_per_chunk }));
            }
            Ok(Box::new(Stepwise { rule, net, n, steps_per_chunk }))
        }
        Schedule::Mixed(mixed) => {
            let rule = Bollobas::new(&mixed, options.self_loops, keeps_all_pairs);
            Ok(Box::new(Stepwise { rule, net, n, steps_per_chunk }))
        }
    }
}
