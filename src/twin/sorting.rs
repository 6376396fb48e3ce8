//! A sort that can be interrupted.

use bytemuck::Zeroable;

use super::blocks::running_sums;
use crate::base::error::Result;
use crate::base::interrupt::Interrupt;
use crate::base::memory::zeroed;
use crate::base::parallel::{self, Cpu};

/// The items that are sorted between two checks, if the shares are spread out.
const ROUND: usize = 1 << 20;

/// A stable sort by a share from 0 to 1.
pub fn sorted<T: Copy + Zeroable + Send>(
    items: Vec<T>,
    share: impl Fn(&T) -> f64 + Sync,
    cpu: Cpu,
    interrupt: &mut Interrupt,
) -> Result<Vec<T>> {
    let buckets = (items.len() / 16).clamp(1, 1 << 12);
    let bucket = |item: &T| ((share(item) * buckets as f64) as usize).min(buckets - 1);
    let mut counts = vec![0; buckets];
    items.iter().try_for_each(|item| interrupt.poll().map(|()| counts[bucket(item)] += 1))?;
    let (mut next, mut result) = (running_sums(counts.iter().copied()), zeroed(items.len())?);
    for item in items {
        interrupt.poll()?;
        result[next[bucket(&item)]] = item;
        next[bucket(&item)] += 1;
    }
    let (per_round, mut rest) = (buckets.div_ceil(result.len() / ROUND + 1), &mut result[..]);
    for counts in counts.chunks(per_round) {
        interrupt.check()?;
        let threads = cpu.threads_for(counts.iter().sum(), ROUND / 16);
        let parts = Vec::from_iter(counts.iter().filter_map(|&count| rest.split_off_mut(..count)));
        parallel::map(threads, parts.into_iter(), |part| {
            part.sort_by(|a, b| share(a).total_cmp(&share(b)))
        });
    }
    Ok(result)
}
