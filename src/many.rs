//! Many networks of one model. Each is the run that its own seed gives.

use std::ops::Range;
use std::sync::Mutex;

use crate::base::edge::Edge;
use crate::base::error::{Result, invalid};
use crate::base::interrupt::Interrupt;
use crate::base::memory::{make_room, push};
use crate::base::parallel::{self, Cpu};
use crate::choose::choose;
use crate::engine::Output;
use crate::plan::{Initial, Plan};

/// About the nodes and edges that a thread takes at once, and those that pay for a thread.
const TASK: f64 = 32_768.0;

/// Some networks that follow each other.
#[derive(Default)]
pub struct Grown {
    first: usize,
    pub rows: Vec<Edge<i32>>,
    /// The rows of each.
    pub counts: Vec<usize>,
}

/// Network i follows `plans[kinds[i]]`, with the seed `seeds[i]`. The plans must need no host.
pub fn grow(
    plans: Vec<Plan>,
    kinds: &[usize],
    seeds: &[u64],
    cpu: Cpu,
    interrupt: &mut Interrupt,
) -> Result<Vec<Grown>> {
    let (mut tasks, mut first, mut work) = (Vec::<Range<usize>>::new(), 0, 0.0);
    for (at, &kind) in kinds.iter().enumerate() {
        work += plans[kind].size.nodes + plans[kind].size.edges + 32.0;
        if work >= TASK || at + 1 == kinds.len() {
            push(&mut tasks, first..at + 1)?;
            (first, work) = (at + 1, 0.0);
        }
    }
    // A few large networks share out the threads.
    let all = cpu.threads_for(usize::MAX, 1);
    let (threads, each) = (all.min(tasks.len()), (all / tasks.len().max(1)).max(1));
    let cpu = Cpu { threads: Some(each), ..cpu };
    let plans: Vec<_> = plans.into_iter().map(|plan| Mutex::new(Plan { cpu, ..plan })).collect();
    let (tasks, results) = (Mutex::new(tasks.into_iter()), Mutex::new(Vec::new()));
    let next = || tasks.lock().expect("no holder panics").next();
    parallel::team(threads, interrupt, |interrupt| {
        while let Some(task) = next() {
            interrupt.check()?;
            let mut grown = Grown { first: task.start, ..Grown::default() };
            let mut own: Option<(usize, Plan)> = None;
            for (&kind, &seed) in kinds[task.clone()].iter().zip(&seeds[task]) {
                let plan = match &own {
                    Some((known, plan)) if *known == kind => plan,
                    _ => {
                        let shared = plans[kind].lock().expect("no holder panics");
                        &own.insert((kind, reseeded(&shared, 0)?)).1
                    }
                };
                grown.add(reseeded(plan, seed)?, interrupt)?;
            }
            push(&mut results.lock().expect("no holder panics"), grown)?;
        }
        Ok(())
    })?;
    let mut results = results.into_inner().expect("no holder panics");
    results.sort_unstable_by_key(|grown: &Grown| grown.first);
    Ok(results)
}

fn reseeded(plan: &Plan, seed: u64) -> Result<Plan> {
    plan.reseeded(seed.into()).map_or_else(|| invalid("this plan needs its host"), Ok)
}

impl Grown {
    fn add(&mut self, plan: Plan, interrupt: &mut Interrupt) -> Result<()> {
        let (choice, schedule) = (choose(&plan)?, plan.schedule(&[], interrupt)?);
        let (first, most) = (self.rows.len(), plan.most_edges(&schedule, interrupt)?);
        interrupt.hasten(plan.cost());
        let initial = Initial { edges: &[], weights: None };
        let mut engine = choice.start(plan, schedule, initial, interrupt)?;
        make_room(&mut self.rows, most)?;
        self.rows.resize(first + most, [0; 2]);
        let mut output =
            Output { edges: &mut self.rows[first..], weights: None, first_new: Some(0) };
        let mut count = 0;
        while engine.progress().is_some() {
            count = output.fill(&mut *engine, count, || false, interrupt)?;
            if most > TASK as usize {
                interrupt.check()?;
            }
        }
        self.rows.truncate(first + count);
        push(&mut self.counts, count)
    }
}
