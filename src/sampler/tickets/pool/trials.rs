//! A pool's trials, of which the next few are known in advance.

use super::{AHEAD, BURST, HUB, Holding, Pool, tickets_for};
use crate::base::edge::Id;
use crate::base::error::Result;
use crate::base::memory::prefetch;
use crate::base::random::unit;
use crate::index::Mass;
use crate::sampler::degrees::{Degrees, Record};

/// A slot, and a uniform number that decides on its node.
#[inline(always)]
fn trial_of(word: u64, slots: usize) -> (usize, f64) {
    let scaled = u128::from(word) * slots as u128;
    ((scaled >> 64) as usize, unit(scaled as u64))
}

impl<I: Id> Pool<I> {
    #[inline(always)]
    pub fn trial(&mut self, degrees: &mut Degrees<Holding>) -> Result<Option<usize>> {
        degrees.prefetch(self.expected().as_slice());
        self.trial_among(&mut degrees.records)
    }

    /// The node of a later trial. Loading it now keeps that trial from waiting for memory.
    #[inline(always)]
    pub fn expected(&self) -> Option<usize> {
        let (slot, _) = self.trials.as_ref()?[(self.random.used() + self.lead) % AHEAD];
        self.tickets.get(slot).map(|node| node.index())
    }

    /// Among many pools, a ticket that was loaded with its burst may have left the cache by its turn.
    /// This starts to load the one that [`Self::expected`] will read after the next trial.
    #[inline(always)]
    pub fn fetch_again(&self) {
        if let Some(trials) = &self.trials {
            prefetch(&self.tickets, trials[(self.random.used() + self.lead + 1) % AHEAD].0);
        }
    }

    #[inline(always)]
    pub fn trial_among(&mut self, records: &mut [Record<Holding>]) -> Result<Option<usize>> {
        if !self.hubs.is_empty() {
            let word = self.hub_random.word();
            if let Some(hub) = self.hub_at(word) {
                self.waste = self.waste.saturating_sub(2);
                return Ok(Some(hub));
            }
        }
        let trial = self.next_trial();
        let drawn = self.holder_if_accepted(trial, records);
        match drawn {
            Some(_) => self.waste = self.waste.saturating_sub(2),
            None => self.fail(trial.0, records)?,
        }
        Ok(drawn)
    }

    /// `None` if the word falls among the slots.
    #[inline(always)]
    fn hub_at(&self, word: u64) -> Option<usize> {
        let hubs = self.hub_masses.total();
        // The span can overflow where the total mass does not.
        let point = match self.span() {
            f64::INFINITY => {
                (self.slots as f64 * (self.size / 1024.0) + hubs / 1024.0).point(word) * 1024.0
            }
            span => span.point(word),
        };
        (point < hubs).then(|| self.hubs[self.hub_masses.find(point)])
    }

    #[inline(always)]
    fn holder_if_accepted(
        &self,
        (slot, coin): (usize, f64),
        records: &[Record<Holding>],
    ) -> Option<usize> {
        let node = (slot < self.len).then(|| self.tickets[slot].index())?;
        let Holding { mass, tickets } = records[node].own;
        ((tickets < HUB) & (coin * f64::from(tickets) < mass / self.size)).then_some(node)
    }

    #[inline(always)]
    fn next_trial(&mut self) -> (usize, f64) {
        let (at, word) = (self.random.used(), self.random.word());
        let Some(trials) = &self.trials else { return trial_of(word, self.slots) };
        let trial = trials[at % AHEAD];
        if (at + 1).is_multiple_of(BURST) {
            self.draw_ahead(BURST);
        }
        trial
    }

    /// Draws the trials after the next few, to the end of the next burst, and starts to load their
    /// tickets.
    #[inline(never)]
    pub(super) fn draw_ahead(&mut self, skipped: usize) {
        let (trials, at) =
            (self.trials.get_or_insert_with(|| Box::new([(0, 0.0); AHEAD])), self.random.used());
        for ahead in skipped..AHEAD - at % BURST {
            let trial = trial_of(self.random.peek(ahead + 1), self.slots);
            prefetch(&self.tickets, trial.0);
            trials[(at + ahead) % AHEAD] = trial;
        }
    }

    /// Drops the ticket in the slot if it is spare.
    #[inline(always)]
    pub(super) fn fail(&mut self, slot: usize, records: &mut [Record<Holding>]) -> Result<()> {
        self.waste += 1;
        self.is_due |= self.waste > 16 + (self.nodes.end - self.nodes.start);
        if slot >= self.len {
            return Ok(());
        }
        let own = &mut records[self.tickets[slot].index()].own;
        if own.tickets >= HUB || own.tickets as usize > tickets_for(own.mass, self.size) {
            own.tickets -= u32::from(own.tickets < HUB);
            self.len -= 1;
            self.tickets[slot] = self.tickets[self.len];
            if self.len + self.len.div_ceil(32) < self.slots {
                self.count_slots()?;
            }
        }
        Ok(())
    }

    /// The node that the draw after `skipped` more will probably give.
    pub fn foresee(&self, skipped: usize, records: &[Record<Holding>]) -> Option<usize> {
        let mut trials =
            (self.random.used()..).map_while(|at| Some(self.trials.as_ref()?[at % AHEAD]));
        let outcome = |ahead| {
            let hub =
                if self.hubs.is_empty() { None } else { self.hub_at(self.hub_random.peek(ahead)) };
            hub.or_else(|| self.holder_if_accepted(trials.next()?, records))
        };
        (1..12).filter_map(outcome).nth(skipped)
    }
}
