//! The totals under a mass that sees degree alone. They need no node's identity, so a long history is
//! cut into parts, each of which starts from the sizes of the classes.

use super::history::{Change, History};
use super::sums::{Logs, Sum};
use crate::base::error::Result;
use crate::base::interrupt::Interrupt;
use crate::base::memory::zeroed;
use crate::base::parallel::{self, Cpu};

const PART: usize = 1 << 19;

pub struct Parts {
    /// For each part, the classes that have nodes at its start, with their sizes.
    starts: Vec<Vec<(usize, f64)>>,
    /// For each part, one more than the greatest class so far.
    classes: Vec<usize>,
    /// By class, the draws in which it has a node.
    pub presence: Vec<f64>,
}

#[derive(Clone, Copy, bytemuck::Zeroable)]
struct Class {
    size: f64,
    exposure: f64,
    /// The sum of 1 / total over the draws before its last change.
    mark: Sum,
}

impl Parts {
    pub fn new(history: &History, interrupt: &mut Interrupt) -> Result<Self> {
        let all = history.draws_by_class.len();
        let (mut sizes, mut presence) = (zeroed::<i64>(all)?, zeroed::<f64>(all)?);
        let (mut starts, mut classes, mut seen, mut draws) = (Vec::new(), Vec::new(), 1, 0.0);
        for part in history.changes.chunks(PART) {
            interrupt.check()?;
            starts.push(
                (1..seen).filter(|&at| sizes[at] > 0).map(|at| (at, sizes[at] as f64)).collect(),
            );
            for change in part {
                let (from, to) = (change.from as usize, change.to as usize);
                (draws, seen) = (draws + f64::from(change.draws), seen.max(to + 1));
                sizes[from] -= 1;
                if sizes[from] == 0 {
                    presence[from] += draws;
                }
                if sizes[to] == 0 {
                    presence[to] -= draws;
                }
                sizes[to] += 1;
            }
            classes.push(seen);
        }
        let left = presence.iter_mut().zip(sizes).filter(|(_, size)| *size > 0);
        left.for_each(|(sum, _)| *sum += draws);
        presence[0] = 0.0;
        Ok(Self { starts, classes, presence })
    }

    /// The sum of the totals' logarithms, and each class's exposure.
    pub fn score(
        &self,
        history: &History,
        masses: &[f64],
        cpu: Cpu,
        interrupt: &mut Interrupt,
    ) -> Result<(f64, Vec<f64>)> {
        let threads = cpu.threads_for(history.changes.len(), PART / 2);
        let mut parts =
            history.changes.chunks(PART).zip(&self.starts).zip(&self.classes).peekable();
        let (mut logs, mut exposures) = (0.0, zeroed::<f64>(masses.len())?);
        while parts.peek().is_some() {
            interrupt.check()?;
            for found in parallel::map(
                threads,
                parts.by_ref().take(4 * threads),
                |((changes, start), &classes)| score_part(changes, start, &masses[..classes]),
            ) {
                let (own, by_class) = found?;
                logs += own;
                by_class.into_iter().for_each(|(class, exposure)| exposures[class] += exposure);
            }
        }
        Ok((logs, exposures))
    }
}

fn score_part(
    changes: &[Change],
    start: &[(usize, f64)],
    masses: &[f64],
) -> Result<(f64, Vec<(usize, f64)>)> {
    let mut classes = zeroed::<Class>(masses.len())?;
    let (mut total, mut waited, mut logs) = (Sum::default(), Sum::default(), Logs::default());
    for &(at, size) in start {
        let weight = size * masses[at];
        classes[at].size = size;
        total.add(weight);
        total.add(size.mul_add(masses[at], -weight));
    }
    for &Change { draws, from, to } in changes {
        if draws > 0 {
            logs.add(draws.into(), total.value());
            waited.add(f64::from(draws) / total.value());
        }
        for (at, sign) in [(from as usize, -1.0), (to as usize, 1.0)] {
            if at > 0 {
                let class = &mut classes[at];
                class.exposure += class.size * waited.since(&mut class.mark);
                class.size += sign;
                total.add(sign * masses[at]);
            }
        }
    }
    let exposures =
        classes.into_iter().map(|mut it| it.exposure + it.size * waited.since(&mut it.mark));
    Ok((logs.value(), exposures.enumerate().filter(|it| it.1 != 0.0).collect()))
}
