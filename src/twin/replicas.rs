//! The pairs of a base: independent replicas, which are then mixed.
//!
//! All replicas have their nodes in one order of birth. A node's place in it is its *rank*. In a base
//! of b replicas, the node of rank i in replica r has the id b · i + r.

use super::blocks::{Blocks, running_sums};
use super::population::{Arrival, deal};
use super::sorting::sorted;
use super::{Base, Pair, Tables, matching, mixing};
use crate::base::error::{Result, invalid};
use crate::base::interrupt::Interrupt;
use crate::base::memory::{make_room, push, reserved};
use crate::base::parallel::{self, Cpu};
use crate::base::random::Key;

/// The repeats are scaled by at most this factor, either way.
const MOST_SCALING: f64 = 2.0;

type Report<'a> = &'a mut dyn FnMut(f64) -> Result<()>;

/// The nodes by id, and the pairs by their younger nodes.
pub fn mixed(
    tables: &Tables,
    blocks: &Blocks,
    base: &Base,
    (key, cpu): (Key, Cpu),
    report: Report,
    interrupt: &mut Interrupt,
) -> Result<(Vec<Arrival>, Vec<Pair>)> {
    let (roster, count) = tables.rosters[0];
    let grow = |replica: usize, report: Report, interrupt: &mut Interrupt| {
        let (own, cpu) = (key.child(2 + replica), Cpu { threads: Some(1), ..cpu });
        let keys = [key.child(0), own.child(0)];
        let (people, arrivals) = deal(tables, &[(roster, 1)], blocks, (keys, cpu), interrupt)?;
        let pairs = matching::pair_up(
            tables,
            blocks,
            people,
            &arrivals,
            (own.child(1), true),
            report,
            interrupt,
        )?;
        let (mut pairs, ranks) = expand(base, &arrivals, &pairs, interrupt)?;
        if let Some(lasting) = base.lasting {
            mixing::find_pieces(&mut pairs, ranks, lasting, own.child(2), interrupt)?;
        }
        Ok((arrivals, pairs))
    };
    let mut replicas = Vec::from_iter((0..count).map(|_| Default::default()));
    if count == 1 {
        replicas[0] = grow(0, report, interrupt)?;
    } else {
        let size: usize = roster.iter().map(|row| row.count * (1 + row.older)).sum();
        let threads = cpu.threads_for(count * size, 1 << 12);
        for (wave, own) in replicas.chunks_mut(2 * threads).enumerate() {
            report((2 * threads * wave) as f64 / count as f64)?;
            let tasks = own.iter_mut().zip(2 * threads * wave..);
            parallel::share(threads.min(count), tasks, interrupt, |(made, replica), interrupt| {
                grow(replica, &mut |_| Ok(()), interrupt).map(|it| *made = it)
            })?;
        }
    }
    let arrivals = births(&replicas[0].0, base.sizes, count)?;
    let mut pairs = reserved(countable(replicas.iter().map(|it| it.1.len()).sum())?)?;
    for ((_, own), replica) in replicas.into_iter().zip(0..) {
        let (first, id) = (pairs.len() as u32, |rank| rank * count as u32 + replica);
        pairs.extend(own.iter().map(|it| Pair {
            young: id(it.young),
            old: id(it.old),
            piece: first + it.piece,
            ..*it
        }));
    }
    if count > 1 {
        mixing::mix(&mut pairs, arrivals.len(), count, tables.spread, key.child(1), interrupt)?;
    }
    if let Some(edges) = base.edges {
        scale_repeats(
            &mut pairs,
            edges - arrivals.iter().map(|it| f64::from(it.loops)).sum::<f64>(),
        );
    }
    let pairs = sorted(pairs, |it| f64::from(it.young) / arrivals.len() as f64, cpu, interrupt)?;
    Ok((arrivals, pairs))
}

fn countable(pairs: usize) -> Result<usize> {
    if pairs >> 31 == 0 {
        Ok(pairs)
    } else {
        invalid("a twin's base must have fewer than 2**31 pairs")
    }
}

/// Puts a clique of structurally equivalent nodes in the place of each node. Returns the pairs of
/// ranks, and the number of ranks.
fn expand(
    base: &Base,
    arrivals: &[Arrival],
    pairs: &[Pair],
    interrupt: &mut Interrupt,
) -> Result<(Vec<Pair>, usize)> {
    let firsts = running_sums(arrivals.iter().map(|it| base.sizes[it.local as usize]));
    let members = |id: u32| firsts[id as usize] as u32..firsts[id as usize + 1] as u32;
    let mut expanded = reserved(pairs.len())?;
    for clique in (0..arrivals.len() as u32).map(members) {
        for (young, old) in
            clique.clone().flat_map(|it| (clique.start..it).map(move |old| (it, old)))
        {
            interrupt.poll()?;
            push(&mut expanded, Pair { young, old, edges: [1, 0], piece: 0 })?;
        }
    }
    for &Pair { young, old, edges, piece } in pairs {
        // A second turn may pick a node that was born later.
        let (young, old) = if base.is_acyclic && young < old { (old, young) } else { (young, old) };
        for young in members(young) {
            interrupt.poll()?;
            make_room(&mut expanded, members(old).len())?;
            expanded.extend(members(old).map(|old| Pair { young, old, edges, piece }));
        }
    }
    countable(expanded.len())?;
    Ok((expanded, firsts[arrivals.len()]))
}

/// The replicas' nodes of one rank are born at even steps until the next birth.
fn births(arrivals: &[Arrival], sizes: &[usize], replicas: usize) -> Result<Vec<Arrival>> {
    let size = |it: &Arrival| replicas * sizes[it.local as usize];
    let mut all = reserved(arrivals.iter().map(size).sum())?;
    for (at, it) in arrivals.iter().enumerate() {
        let step = (arrivals.get(at + 1).unwrap_or(it).birth - it.birth) / replicas as f64;
        let birth = |node| it.birth + step * (node % replicas) as f64;
        all.extend((0..size(it)).map(|node| Arrival { birth: birth(node), ..*it }));
    }
    Ok(all)
}

/// Scales each number of repeats, with the running total rounded, so that there are so many edges.
fn scale_repeats(pairs: &mut [Pair], edges: f64) {
    let counts = || pairs.iter().flat_map(|it| it.edges).filter(|&it| it > 0);
    let repeats: f64 = counts().map(|it| f64::from(it - 1)).sum();
    let scale =
        ((edges - counts().count() as f64) / repeats).clamp(1.0 / MOST_SCALING, MOST_SCALING);
    let mut rest = 0.5;
    for count in pairs.iter_mut().flat_map(|it| &mut it.edges).filter(|it| **it > 1) {
        let scaled = rest + scale * f64::from(*count - 1);
        (*count, rest) = (1 + scaled as u32, scaled.fract());
    }
}
