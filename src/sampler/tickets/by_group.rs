//! A pool of tickets for each group. [`crate::sampler::groups`] says why that is exact.

use super::pool::{Holding, Pool};
use crate::base::chosen::Chosen;
use crate::base::edge::Id;
use crate::base::error::Result;
use crate::base::interrupt::Interrupt;
use crate::base::memory::{prefetch, push, reserved};
use crate::base::random::{Key, Stream};
use crate::mass::groups::Affinity;
use crate::sampler::Sampler;
use crate::sampler::degrees::Degrees;
use crate::sampler::groups::mixer::Mixer;

struct Pools<I> {
    /// With the group's nodes so far. The pool's own range only counts them.
    pools: Vec<(Pool<I>, Vec<I>)>,
    degrees: Degrees<Holding>,
    mixer: Mixer,
    /// The groups whose span may have changed, or whose pool may be due for a layout.
    changed: Vec<usize>,
    random: Stream,
}

pub fn build<I: Id>(
    degrees: Degrees<Holding>,
    affinity: Affinity,
    density: f64,
    key: Key,
) -> Result<Box<dyn Sampler>> {
    let count = affinity.groups.count;
    let pool = |(group, size)| {
        let pool = Pool::for_up_to(size, density, key.child(2 + group))?;
        Ok((pool.among(count), reserved(size)?))
    };
    Ok(Box::new(Pools::<I> {
        pools: affinity.groups.sizes().into_iter().enumerate().map(pool).collect::<Result<_>>()?,
        degrees,
        mixer: Mixer::new(affinity, key.child(1).stream()),
        changed: Vec::new(),
        random: key.child(0).stream(),
    }))
}

impl<I: Id> Sampler for Pools<I> {
    fn count(&mut self, edge: [usize; 2], weight: f64) -> Result<()> {
        self.degrees.count(edge, weight)
    }

    fn forget(&mut self, edge: [usize; 2]) -> Result<()> {
        self.degrees.forget(edge)
    }

    fn draw(
        &mut self,
        present: usize,
        avoid: &Chosen,
        partner: Option<usize>,
        interrupt: &mut Interrupt,
    ) -> Result<usize> {
        let Self { pools, degrees, mixer, changed, random } = self;
        degrees.refresh(
            present,
            interrupt,
            #[inline(always)]
            |node, mass, is_new, own| {
                let group = mixer.affinity.groups.of(node);
                let (pool, nodes) = &mut pools[group];
                if is_new {
                    push(nodes, I::of(node))?;
                }
                let span = pool.span();
                let old = pool.refresh(node, mass, is_new, own)?;
                if (pool.is_due || pool.span() - span != 0.0) && changed.last() != Some(&group) {
                    push(changed, group)?;
                }
                Ok(old)
            },
        )?;
        loop {
            while let Some(group) = changed.pop() {
                let (pool, nodes) = &mut pools[group];
                if pool.is_due {
                    pool.lay_out_nodes(|at| nodes[at].index(), &mut degrees.records, interrupt)?;
                }
                mixer.set(group, pool.wide_span());
            }
            let Some(group) = mixer.pick(partner) else {
                return Ok(avoid.draw_other(present, random));
            };
            let pool = &mut pools[group].0;
            if let Some(node) = pool.expected() {
                prefetch(&mixer.affinity.groups.members, node);
                pool.fetch_again();
            }
            match pool.trial(degrees)? {
                Some(node) if avoid.contains(node) => {
                    let mass =
                        pool.leave_out(node, avoid.nodes().len(), &mut degrees.records[node].own)?;
                    degrees.withdraw(mass);
                }
                Some(node) => return Ok(node),
                None => interrupt.poll()?,
            }
            changed.push(group);
        }
    }
}
