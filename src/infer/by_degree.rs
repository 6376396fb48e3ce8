//! The totals under a mass that sees degree alone. They need no node's identity, so a long history is
//! cut into parts, each of which starts from the sizes of the classes.

use super::draws::{Draws, share};
use super::history::{Change, History};
use super::sums::{Logs, Sum};
use crate::base::error::Result;
use crate::base::interrupt::Interrupt;
use crate::base::memory::{push, zeroed};
use crate::base::parallel::{self, Cpu};

const PART: usize = 1 << 18;
/// Plain sums serve while no mass or total is this many times another total of the part.
const WIDEST_RANGE: f64 = 1000.0;

/// The classes that have nodes, with their sizes.
type Sizes = Vec<(u32, f64)>;
/// The sum of the totals' logarithms, and the slots that have an exposure.
type Scored = (f64, Vec<(usize, f64)>);

pub struct Parts {
    /// At the start of each part, and at the end of the last.
    sizes: Vec<Sizes>,
    /// The draws of each part.
    draws: Vec<usize>,
}

/// Classes with one mass may share a *slot*. Slot 0 has the mass 0.
#[derive(Clone, Copy)]
pub struct Masses<'a> {
    pub slots: &'a [u32],
    pub by_slot: &'a [f64],
}

struct Part<'a> {
    changes: &'a [Change],
    start: &'a Sizes,
    end: &'a Sizes,
    masses: Masses<'a>,
    is_exposed: bool,
}

impl Parts {
    /// With the *presence* of each class: the draws in which it has a node.
    pub fn new(history: &History, interrupt: &mut Interrupt) -> Result<(Self, Vec<u32>)> {
        let all = history.draws_by_class.len();
        let (mut counts, mut presence) = (zeroed::<u32>(all)?, zeroed::<u32>(all)?);
        let (mut sizes, mut by_part, mut draws) = (vec![Sizes::new()], Vec::new(), 0);
        // Every class that has a node, some more than once, and some that have none any more.
        let mut taken = Vec::new();
        counts[0] = u32::MAX;
        for part in history.changes.chunks(PART) {
            interrupt.check()?;
            let before = draws;
            for change in part {
                let [own, from, to] = change.open().map(|it| it as usize);
                draws += own as u32;
                counts[from] -= 1;
                if counts[from] == 0 {
                    presence[from] = presence[from].wrapping_add(draws);
                }
                if counts[to] == 0 {
                    presence[to] = presence[to].wrapping_sub(draws);
                    push(&mut taken, to as u32)?;
                }
                counts[to] += 1;
            }
            by_part.push((draws - before) as usize);
            taken.retain(|&class| counts[class as usize] > 0);
            taken.sort_unstable();
            taken.dedup();
            sizes.push(taken.iter().map(|&class| (class, counts[class as usize].into())).collect());
        }
        for class in taken {
            presence[class as usize] = presence[class as usize].wrapping_add(draws);
        }
        Ok((Self { sizes, draws: by_part }, presence))
    }

    /// The sum of the totals' logarithms, and if `is_exposed` each slot's exposure.
    pub fn score(
        &self,
        history: &History,
        masses: Masses,
        (mut draws, is_exposed): (Draws, bool),
        cpu: Cpu,
        interrupt: &mut Interrupt,
    ) -> Result<(f64, Vec<f64>)> {
        let threads = cpu.threads_for(history.changes.len(), PART / 2);
        let mut parts = (history.changes.chunks(PART).zip(self.sizes.windows(2)))
            .map(|(changes, sizes)| Part {
                changes,
                start: &sizes[0],
                end: &sizes[1],
                masses,
                is_exposed,
            })
            .zip(self.draws.iter().map(|&count| draws.split_off(count)))
            .peekable();
        let (mut logs, mut exposures) =
            (0.0, zeroed::<f64>(if is_exposed { masses.by_slot.len() } else { 0 })?);
        while parts.peek().is_some() {
            interrupt.check()?;
            for found in parallel::map(threads, parts.by_ref().take(4 * threads), Part::score) {
                let (own, by_slot) = found?;
                logs += own;
                by_slot.into_iter().for_each(|(slot, exposure)| exposures[slot] += exposure);
            }
        }
        Ok((logs, exposures))
    }
}

impl Part<'_> {
    fn score((part, mut draws): (Self, Draws)) -> Result<Scored> {
        let found = part.with_plain_sums(&mut draws)?;
        found.map_or_else(
            || part.with_compensated_sums(Draws { at: 0, logs: Logs::default(), ..draws }),
            Ok,
        )
    }

    #[inline(always)]
    fn slot(&self, class: u32) -> usize {
        self.masses.slots[class as usize] as usize
    }

    fn first_total(&self) -> Sum {
        let mut total = Sum::default();
        for &(class, size) in self.start {
            let mass = self.masses.by_slot[self.slot(class)];
            total.add(size * mass);
            total.add(size.mul_add(mass, -(size * mass)));
        }
        total
    }

    /// The slots that can have an exposure, some of them more than once.
    fn slots(&self) -> Box<dyn Iterator<Item = usize> + '_> {
        if self.masses.by_slot.len() < self.changes.len() {
            return Box::new(0..self.masses.by_slot.len());
        }
        let classes =
            self.start.iter().map(|it| it.0).chain(self.changes.iter().map(|it| it.open()[2]));
        Box::new(classes.map(|class| self.slot(class)))
    }

    /// `exposure` must leave 0 in the place of what it returns.
    fn gather(&self, mut exposure: impl FnMut(usize) -> f64) -> Vec<(usize, f64)> {
        if !self.is_exposed {
            return Vec::new();
        }
        self.slots().map(|slot| (slot, exposure(slot))).filter(|it| it.1 != 0.0).collect()
    }

    /// A node's exposure in a class is the sum of 1 / total at which it leaves, less that at which it
    /// enters. Gives up where such differences would lose too many digits.
    fn with_plain_sums(&self, met: &mut Draws) -> Result<Option<Scored>> {
        let masses = self.masses.by_slot;
        let mut exposures = zeroed::<f64>(masses.len())?;
        let (mut total, mut waited) = (self.first_total(), 0.0);
        let (mut least, mut greatest) = (total.value(), total.value());
        // The rise since the start of a short run is small, and so are its rounding errors.
        for run in self.changes.chunks(256) {
            let (before, mut rise) = (total.value(), 0.0);
            for [draws, from, to] in run.iter().map(|change| change.open()) {
                if draws > 0 {
                    let now = before + rise;
                    waited += met.meet(draws, now) / now;
                    least = if least < now { least } else { now };
                }
                let (from, to) = (self.slot(from), self.slot(to));
                greatest = if greatest > masses[to] { greatest } else { masses[to] };
                rise += masses[to] - masses[from];
                exposures[from] += waited;
                exposures[to] -= waited;
            }
            total.add(rise);
            greatest = greatest.max(total.value());
            if !(0.0..WIDEST_RANGE * least).contains(&greatest) {
                return Ok(None);
            }
        }
        self.end.iter().for_each(|&(class, size)| exposures[self.slot(class)] += size * waited);
        Ok(Some((met.logs.value(), self.gather(|slot| std::mem::take(&mut exposures[slot])))))
    }

    fn with_compensated_sums(&self, mut met: Draws) -> Result<Scored> {
        #[derive(Clone, Copy, Default, bytemuck::Zeroable)]
        struct Slot {
            size: f64,
            exposure: f64,
            /// The sum of 1 / total over the draws before its last change.
            mark: Sum,
        }
        let masses = self.masses.by_slot;
        let mut slots = zeroed::<Slot>(masses.len())?;
        let (mut total, mut waited) = (self.first_total(), Sum::default());
        self.start.iter().for_each(|&(class, size)| slots[self.slot(class)].size += size);
        for [draws, from, to] in self.changes.iter().map(|change| change.open()) {
            if draws > 0 {
                waited.add(share(met.meet(draws, total.value()), total.value()));
            }
            for (at, sign) in [(self.slot(from), -1.0), (self.slot(to), 1.0)] {
                if at > 0 {
                    let slot = &mut slots[at];
                    slot.exposure += slot.size * waited.since(&mut slot.mark);
                    slot.size += sign;
                    total.add(sign * masses[at]);
                }
            }
        }
        let exposures = self.gather(|at| {
            let mut slot = std::mem::take(&mut slots[at]);
            slot.exposure + slot.size * waited.since(&mut slot.mark)
        });
        Ok((met.logs.value(), exposures))
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::base::edge::View;
    use crate::infer::history::Reading;
    use crate::infer::steps::OPENS;

    #[test]
    fn plain_sums_agree_with_compensated_ones_or_give_up() {
        let n = 2 * PART;
        let edges = Vec::from_iter((1..n as i64).map(|it| [it, it * it % 1009 % it]));
        let reading = Reading {
            view: View::Total,
            is_directed: false,
            exclusion: Default::default(),
            lists_draws: false,
            scored: 0..n,
            nodes: Default::default(),
            most_draws: usize::MAX,
        };
        let interrupt = &mut Interrupt::default();
        let history = History::new(&edges, &vec![OPENS; n - 1], n, &reading, interrupt).unwrap();
        let sizes = Parts::new(&history, interrupt).unwrap().0.sizes;
        let slots =
            Vec::from_iter((0..history.draws_by_class.len() as u32).map(|it| it.div_ceil(3)));
        let by_slot = Vec::from_iter((0..slots.len()).map(|it| (it as f64).powf(1.1)));
        let part = |at: usize| Part {
            changes: &history.changes[at * PART..][..PART],
            start: &sizes[at],
            end: &sizes[at + 1],
            masses: Masses { slots: &slots, by_slot: &by_slot },
            is_exposed: true,
        };
        assert!(part(0).with_plain_sums(&mut Draws::default()).unwrap().is_none());
        let (logs, plain) = part(2).with_plain_sums(&mut Draws::default()).unwrap().unwrap();
        let (expected, compensated) = part(2).with_compensated_sums(Draws::default()).unwrap();
        assert!((logs - expected).abs() < 1e-8 && compensated.len() > 100);
        let plain = std::collections::HashMap::<_, _>::from_iter(plain);
        for (slot, exposure) in compensated {
            assert!((plain[&slot] / exposure - 1.0).abs() < 1e-9, "slot {slot}");
        }
    }
}
