//! Joins replicas into one network, and keeps every degree and triangle.
//!
//! A *piece* is a set of pairs that triangles hold together. Its *corner* at a node is its pairs
//! there. The nodes of one rank swap corners of equal size. No swap may give a node two neighbours of
//! one rank. So no pair comes about twice, not even if all nodes of a rank are merged later.

use super::Pair;
use crate::base::error::Result;
use crate::base::interrupt::Interrupt;
use crate::base::memory::{reserved, zeroed};
use crate::base::random::Key;
use crate::graph::{Graph, Lists};

/// Each triangle holds its pairs together with the chance `lasting`.
pub fn find_pieces(
    pairs: &mut [Pair],
    nodes: usize,
    lasting: f64,
    key: Key,
    interrupt: &mut Interrupt,
) -> Result<()> {
    /// In a disjoint-set forest, whose roots are the least of their sets.
    fn root(parents: &mut [u32], mut at: u32) -> u32 {
        while parents[at as usize] != at {
            parents[at as usize] = parents[parents[at as usize] as usize];
            at = parents[at as usize];
        }
        at
    }
    let (mut ends, mut parents, mut random) =
        (reserved(pairs.len())?, reserved(pairs.len())?, key.stream());
    ends.extend(pairs.iter().map(|it| [it.young, it.old]));
    parents.extend(0..pairs.len() as u32);
    Graph { nodes, pairs: &ends }.triangles(interrupt, |_, sides| {
        if lasting == 1.0 || random.unit() < lasting {
            let roots = sides.map(|side| root(&mut parents, side));
            roots
                .iter()
                .for_each(|&it| parents[it as usize] = roots[0].min(roots[1]).min(roots[2]));
        }
    })?;
    pairs.iter_mut().zip(0..).for_each(|(pair, at)| pair.piece = root(&mut parents, at));
    Ok(())
}

#[derive(Clone, Copy)]
struct End {
    piece: u32,
    /// Twice its pair, plus one at the older node.
    at: u32,
    /// That of the node at the other end.
    rank: u32,
    replica: u32,
}

struct Corner<'a> {
    ends: &'a [End],
    /// Its older neighbours, and all.
    size: (usize, usize),
    replica: u32,
}

/// There may be 64 replicas. A corner takes part with the chance `spread`.
pub fn mix(
    pairs: &mut [Pair],
    nodes: usize,
    replicas: usize,
    spread: f64,
    key: Key,
    interrupt: &mut Interrupt,
) -> Result<()> {
    let (ranks, replicas, mut random) = (nodes / replicas, replicas as u32, key.stream());
    let node = |pairs: &[Pair], end: u32| {
        let pair = &pairs[end as usize / 2];
        [pair.young, pair.old][end as usize % 2]
    };
    let all = (0..2 * pairs.len() as u32).map(|end| (node(pairs, end) / replicas, end));
    let by_rank = Lists::new(ranks, all, interrupt)?;
    // By rank, a bit for each replica whose node has such a neighbour.
    let (mut has, mut ends) = (zeroed::<u64>(ranks)?, Vec::new());
    for rank in 0..ranks as u32 {
        ends.clear();
        ends.extend(by_rank.of(rank).iter().map(|&at| End {
            piece: pairs[at as usize / 2].piece,
            at,
            rank: node(pairs, at ^ 1) / replicas,
            replica: node(pairs, at) % replicas,
        }));
        ends.sort_by_key(|it| it.piece);
        ends.iter().for_each(|end| has[end.rank as usize] |= 1 << end.replica);
        let corners = ends.chunk_by(|a, b| a.piece == b.piece).filter(|_| random.unit() < spread);
        let mut corners = Vec::from_iter(corners.map(|ends| Corner {
            ends,
            size: (ends.iter().filter(|it| it.at % 2 == 0).count(), ends.len()),
            replica: ends[0].replica,
        }));
        corners.sort_by_key(|it| it.size);
        for equals in corners.chunk_by_mut(|a, b| a.size == b.size) {
            // A Fisher–Yates shuffle that skips the swaps which are not allowed.
            for at in 0..equals.len() - 1 {
                interrupt.poll()?;
                let other = at + random.below(equals.len() - at);
                if let Ok([one, other]) = equals.get_disjoint_mut([at, other]) {
                    swap(one, other, &mut has);
                }
            }
        }
        for Corner { ends, replica, .. } in corners {
            for end in ends {
                let pair = &mut pairs[end.at as usize / 2];
                *[&mut pair.young, &mut pair.old][end.at as usize % 2] = rank * replicas + replica;
            }
        }
        ends.iter().try_for_each(|end| interrupt.poll().map(|()| has[end.rank as usize] = 0))?;
    }
    Ok(())
}

fn swap(one: &mut Corner, other: &mut Corner, has: &mut [u64]) {
    let flip = |corner: &Corner, has: &mut [u64]| {
        corner.ends.iter().for_each(|end| has[end.rank as usize] ^= 1 << corner.replica)
    };
    flip(one, has);
    flip(other, has);
    let fits = |corner: &Corner, replica: u32| {
        corner.ends.iter().all(|end| has[end.rank as usize] >> replica & 1 == 0)
    };
    if fits(one, other.replica) && fits(other, one.replica) {
        std::mem::swap(&mut one.replica, &mut other.replica);
    }
    flip(one, has);
    flip(other, has);
}
