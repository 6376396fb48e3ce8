//! Edge copying with groups, for steps that each add a node. [`crate::affine`] says why it is exact.
//!
//! For one round, every list of every group has a fixed room, a little more than it holds. So the
//! first trials of the round are known in advance, and all threads read them. A serial pass then
//! takes the steps. It makes a whole draw where a trial has hit empty room or a repeat, and drops
//! the rest of the round once a list outgrows its room.

use super::Method;
use crate::affine::lines::{self, ENDS, Lines, NODES};
use crate::base::chosen::Chosen;
use crate::base::edge::{Edge, Id, View};
use crate::base::error::Result;
use crate::base::interrupt::Interrupt;
use crate::base::memory::{make_room, prefetch, push};
use crate::base::parallel::{self, Cpu};
use crate::base::random::{Key, below, unit};
use crate::engine::{Chunk, Engine};
use crate::plan::{Plan, Purpose};
use crate::schedule::{Arrivals, Schedule};

const GREATEST_ROUND: usize = 1 << 17;
const BATCH: usize = 512;

#[derive(Clone, Copy, Default)]
struct Trial {
    /// A node, or the complement of a place that its list had not filled when the round began.
    hit: i64,
    list: u16,
}

struct Grouped<I> {
    arrivals: Arrivals,
    lines: Lines<I>,
    /// By list.
    room: Vec<usize>,
    present: usize,
    /// For the edges of the round.
    trials: Vec<Trial>,
    made: Vec<Edge<I>>,
    handed_over: usize,
    key: Key,
    cpu: Cpu,
}

pub struct ByGroups;

impl<I: Id> Method<I> for ByGroups {
    fn name(&self) -> &'static str {
        "copy"
    }

    fn summary(&self) -> &'static str {
        "edge copying within groups, on all threads"
    }

    fn serves(&self, plan: &Plan) -> bool {
        !plan.is_mixed()
            && plan.stepwise_options().eq(["groups"])
            && lines::serve(plan, &plan.sides[0])
    }

    fn bytes(&self, plan: &Plan) -> f64 {
        let round = (plan.size.edges / 48.0).min(GREATEST_ROUND as f64) * 32.0;
        Lines::<I>::bytes(plan, &plan.sides[0]) + round + plan.bytes_of_one_step()
    }

    fn start(
        &self,
        mut plan: Plan,
        schedule: Schedule,
        initial: &[Edge<I>],
        interrupt: &mut Interrupt,
    ) -> Result<Box<dyn Engine<I>>> {
        let Schedule::Arrivals(arrivals) = schedule else { unreachable!("no others are served") };
        let mut lines = Lines::new(plan.sides.remove(0), interrupt)?;
        let (view, has_base) = (lines.view, lines.widths[NODES] > 0.0);
        let ends = initial.iter().flat_map(|edge| view.ends(edge)).map(|end| (ENDS, end.index()));
        let nodes = (0..plan.nodes.start).filter(|_| has_base).map(|it| (NODES, it));
        for (kind, node) in ends.chain(nodes) {
            interrupt.poll()?;
            lines.add(kind, node)?;
        }
        let (room, trials, made) = Default::default();
        let (present, key, cpu) = (plan.nodes.start, Purpose::Targets.key(plan.key), plan.cpu);
        Ok(Box::new(Grouped {
            arrivals,
            lines,
            room,
            present,
            trials,
            made,
            handed_over: 0,
            key,
            cpu,
        }))
    }
}

impl<I: Id> Grouped<I> {
    /// Gives every list its room. Returns, for each group of sources, the running sums of the lists'
    /// weights from 0.
    fn lay_out(&mut self) -> Vec<f64> {
        let Lines { lists, widths, affinity, .. } = &self.lines;
        self.room = lists.iter().map(|list| list.len() + list.len() / 32 + 4).collect();
        let mut sums = Vec::new();
        for shares in (0..affinity.groups.count).map(|row| affinity.shares(row)) {
            let mut total = 0.0;
            sums.push(total);
            for (list, &room) in self.room.iter().enumerate() {
                total += widths[list % 2] * shares[list / 2] * room as f64;
                sums.push(total);
            }
        }
        sums
    }

    /// A round may be twice as long as the last one lasted, so that little work is dropped.
    fn make_trials(&mut self) -> Result<()> {
        let sums = self.lay_out();
        let Self { arrivals, lines: Lines { lists, affinity, .. }, room, trials, .. } = self;
        let (first, key) =
            (arrivals.edges_of(self.present).start, self.key.child(2 * self.present));
        let size = (first / 48)
            .min(2 * self.made.len())
            .clamp(64, GREATEST_ROUND)
            .min(arrivals.edges() - first);
        trials.clear();
        make_room(trials, size)?;
        trials.resize(size, Trial::default());
        let tasks = trials.chunks_mut(16 * BATCH).zip((first..).step_by(16 * BATCH));
        parallel::map(self.cpu.threads_for(size, 1 << 14), tasks, |(trials, first)| {
            let mut sources = [[I::default(); 2]; BATCH];
            for (trials, first) in trials.chunks_mut(BATCH).zip((first..).step_by(BATCH)) {
                arrivals.write_sources(first, &mut sources[..trials.len()]);
                for ((trial, edge), &[source, _]) in trials.iter_mut().zip(first..).zip(&sources) {
                    let sums = &sums[affinity.groups.of(source.index()) * (lists.len() + 1)..];
                    let point = unit(key.word(2 * edge)) * sums[lists.len()];
                    let list = sums[1..lists.len()].partition_point(|&sum| sum <= point);
                    let place = below(key.word(2 * edge + 1), room[list]);
                    // Without any weight, the search ends at a list that no trial may hit.
                    let place = if point < sums[lists.len()] { place } else { i64::MAX as usize };
                    prefetch(&lists[list], place);
                    *trial = Trial { hit: !place as i64, list: list as u16 };
                }
                for trial in trials {
                    trial.hit = lists[usize::from(trial.list)]
                        .get(!trial.hit as usize)
                        .map_or(trial.hit, |&node| node.into());
                }
            }
        });
        Ok(())
    }

    fn take_steps(&mut self, interrupt: &mut Interrupt) -> Result<()> {
        let Self { arrivals, lines, room, trials, made, present, .. } = self;
        let random = &mut self.key.child(2 * *present + 1).stream();
        let (mut chosen, mut lists, mut fits) = (Chosen::default(), Vec::new(), true);
        made.clear();
        while fits && *present < arrivals.nodes.end && made.len() < trials.len() {
            let (source, start) = (*present, made.len());
            let m = arrivals.edges_of(source).len();
            let is_forced = source <= m && arrivals.is_forced(source);
            chosen.clear();
            for i in 0..m {
                interrupt.poll()?;
                let first_trial = trials.get(start + i).and_then(|&Trial { hit, list }| {
                    let list = usize::from(list);
                    let node = if hit >= 0 {
                        hit
                    } else {
                        (*lines.lists[list].get(!hit as usize)?).into()
                    };
                    Some((node as usize, list / 2))
                });
                let (target, group) = match first_trial {
                    Some((node, group)) if !is_forced && !chosen.contains(node) => (node, group),
                    _ => {
                        let node = if is_forced {
                            i % source
                        } else {
                            lines.draw(source, &chosen, Some(source), random, interrupt)?
                        };
                        (node, lines.affinity.groups.of(node))
                    }
                };
                if arrivals.distinct {
                    chosen.push(target)?;
                }
                push(made, [I::of(source), I::of(target)])?;
                push(&mut lists, 2 * group + ENDS)?;
            }
            let own = 2 * lines.affinity.groups.of(source);
            let mut add = |list: usize, node: I| {
                fits &= lines.lists[list].len() < room[list];
                push(&mut lines.lists[list], node)
            };
            for (&[source, target], list) in made[start..].iter().zip(lists.drain(..)) {
                add(list, target)?;
                if lines.view == View::Total {
                    add(own + ENDS, source)?;
                }
            }
            if lines.widths[NODES] > 0.0 {
                add(own + NODES, I::of(source))?;
            }
            interrupt.poll()?;
            *present += 1;
        }
        Ok(())
    }

    fn has_steps_left(&self) -> bool {
        self.present < self.arrivals.nodes.end
            && self.arrivals.edges_of(self.present).start < self.arrivals.edges()
    }
}

impl<I: Id> Engine<I> for Grouped<I> {
    fn advance(&mut self, mut chunk: Chunk<I>, interrupt: &mut Interrupt) -> Result<usize> {
        if self.handed_over == self.made.len() {
            self.make_trials()?;
            self.take_steps(interrupt)?;
            self.handed_over = 0;
        }
        Ok(chunk.take(&self.made, &mut self.handed_over))
    }

    fn progress(&self) -> Option<usize> {
        (self.has_steps_left() || self.handed_over < self.made.len()).then_some(self.present)
    }
}
