//! Many networks of one model. Each is the run that its own seed gives.

use std::ops::Range;
use std::sync::{Arc, Mutex};

use crate::base::edge::{Edge, View};
use crate::base::error::{Result, invalid};
use crate::base::interrupt::Interrupt;
use crate::base::memory::{make_room, push, reserved};
use crate::base::parallel::{self, Cpu};
use crate::choose::choose;
use crate::engine::Output;
use crate::mass::groups::{Affinity, Groups};
use crate::mass::values::Values;
use crate::plan::{Initial, Options, Plan, Side};

/// About the nodes and edges that a thread takes at once, and those that pay for a thread.
const TASK: f64 = 32_768.0;

/// The networks that are asked for. What the host has drawn for their nodes lies end to end.
pub struct Order<'a> {
    /// For each network: which plan it follows, its seed, and its first node. The total follows those.
    pub kinds: &'a [usize],
    pub seeds: &'a [u64],
    pub firsts: &'a [usize],
    /// These are empty where the model draws none. The first has each side's fitness and scale.
    pub values: Vec<&'a [f64]>,
    pub members: &'a [u8],
    /// The edges of each node, which mean nothing for the first of a network.
    pub counts: &'a [i64],
}

/// Some networks that follow each other.
#[derive(Default)]
pub struct Grown {
    first: usize,
    pub rows: Vec<Edge<i32>>,
    pub weights: Vec<f64>,
    /// The rows of each.
    pub counts: Vec<usize>,
    pub has_overruled: bool,
}

impl Order<'_> {
    /// The plans must be unsimplified, and must not need the host.
    pub fn grow(
        &self,
        plans: Vec<Plan>,
        cpu: Cpu,
        interrupt: &mut Interrupt,
    ) -> Result<Vec<Grown>> {
        let (mut tasks, mut first, mut work) = (Vec::<Range<usize>>::new(), 0, 0.0);
        for (at, &kind) in self.kinds.iter().enumerate() {
            work += plans[kind].size.nodes + plans[kind].size.edges + 32.0;
            if work >= TASK || at + 1 == self.kinds.len() {
                push(&mut tasks, first..at + 1)?;
                (first, work) = (at + 1, 0.0);
            }
        }
        // A few large networks share out the threads.
        let all = cpu.threads_for(usize::MAX, 1);
        let (threads, each) = (all.min(tasks.len()), (all / tasks.len().max(1)).max(1));
        let cpu = Cpu { threads: Some(each), ..cpu };
        // What a formula amounts to depends on the range of any values per node.
        let has_values = self.values.iter().any(|values| !values.is_empty());
        let simplified = |plan: Plan, is_due| if is_due { plan.simplified() } else { Ok(plan) };
        let shared = |plan| simplified(Plan { cpu, ..plan }, !has_values).map(Mutex::new);
        let plans = plans.into_iter().map(shared).collect::<Result<Vec<_>>>()?;
        let results = Mutex::new(Vec::new());
        parallel::share(threads, tasks.into_iter(), interrupt, |task, interrupt| {
            let mut grown = Grown { first: task.start, ..Grown::default() };
            let mut own: Option<(usize, Plan)> = None;
            for at in task {
                let (kind, nodes) = (self.kinds[at], self.firsts[at]..self.firsts[at + 1]);
                let plan = match &own {
                    Some((known, plan)) if *known == kind => plan,
                    _ => {
                        let shared = plans[kind].lock().expect("no holder panics");
                        &own.insert((kind, self.plan(&shared, 0, 0..0)?)).1
                    }
                };
                let counts = self.counts.get(nodes.start + 1..nodes.end).unwrap_or_default();
                let plan = self.plan(plan, self.seeds[at].into(), nodes)?;
                grown.add(simplified(plan, has_values)?, counts, interrupt)?;
            }
            push(&mut results.lock().expect("no holder panics"), grown)
        })?;
        let mut results = results.into_inner().expect("no holder panics");
        results.sort_unstable_by_key(|grown: &Grown| grown.first);
        Ok(results)
    }

    /// The plan of a like run, under this seed and with what was drawn for these nodes.
    pub fn plan(&self, like: &Plan, seed: u128, nodes: Range<usize>) -> Result<Plan> {
        let needs_host = || invalid("this plan needs its host");
        let groups = like.options.groups.as_ref().map(|it| {
            let (affinity, reciprocity) = (it.affinity.clone(), it.reciprocity.clone());
            let members = copy(&self.members[nodes.clone()])?;
            Result::Ok(Arc::new(Groups { count: it.count, members, affinity, reciprocity }))
        });
        let (groups, mut sides) = (groups.transpose()?, Vec::with_capacity(like.sides.len()));
        for (side, drawn) in like.sides.iter().zip(self.values.chunks(2)) {
            let own = |given: &Values, drawn: &[f64]| match *given {
                Values::Constant(value) => Ok(Values::Constant(value)),
                _ => {
                    Values::per_node(copy(&drawn[nodes.clone()])?.into(), &mut Interrupt::default())
                }
            };
            let given = &side.preference;
            let (fitness, scale) = (own(&given.fitness, drawn[0])?, own(&given.scale, drawn[1])?);
            let Some(preference) = given.with(fitness, scale) else { return needs_host() };
            let affinity = groups.clone().map(|it| Affinity::new(it, side.view == View::Out));
            sides.push(Side {
                preference,
                aging: side.aging.clone(),
                since: Vec::new(),
                affinity,
                ..*side
            });
        }
        let weights = match like.options.weights.as_ref().map(|it| it.reseeded(seed)) {
            Some(None) => return needs_host(),
            weights => weights.flatten(),
        };
        Ok(Plan {
            nodes: like.nodes.clone(),
            sides,
            options: Options { groups, weights, ..like.options },
            clock: like.clock.clone(),
            method: like.method.clone(),
            key: Plan::key(seed, like.nodes.start, 0),
            ..*like
        })
    }
}

fn copy<T: Copy>(values: &[T]) -> Result<Vec<T>> {
    let mut copy = reserved(values.len())?;
    copy.extend_from_slice(values);
    Ok(copy)
}

impl Grown {
    fn add(&mut self, plan: Plan, counts: &[i64], interrupt: &mut Interrupt) -> Result<()> {
        let (choice, schedule) = (choose(&plan)?, plan.schedule(counts, interrupt)?);
        let (first, most) = (self.rows.len(), plan.most_edges(&schedule, interrupt)?);
        let is_weighted = plan.options.weights.is_some();
        interrupt.hasten(plan.cost());
        let initial = Initial { edges: &[], weights: None };
        let mut engine = choice.start(plan, schedule, initial, interrupt)?;
        make_room(&mut self.rows, most)?;
        self.rows.resize(first + most, [0; 2]);
        if is_weighted {
            make_room(&mut self.weights, most)?;
            self.weights.resize(first + most, 0.0);
        }
        let weights = is_weighted.then(|| &mut self.weights[first..]);
        let mut output =
            Output { edges: &mut self.rows[first..], weights, steps: None, first_new: Some(0) };
        let mut count = 0;
        while engine.progress().is_some() {
            count = output.fill(&mut *engine, count, || false, interrupt)?;
            if most > TASK as usize {
                interrupt.check()?;
            }
        }
        self.rows.truncate(first + count);
        self.weights.truncate(first + count);
        self.has_overruled |= engine.has_overruled();
        push(&mut self.counts, count)
    }
}
