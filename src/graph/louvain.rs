//! Communities by the Louvain method (Blondel and others 2008). As in the Leiden method, a node is
//! visited again only if a neighbour has moved.

use std::collections::VecDeque;

use super::{Graph, Lists};
use crate::base::error::Result;
use crate::base::interrupt::Interrupt;
use crate::base::memory::{push, reserved, zeroed};
use crate::base::random::{Key, Stream};

/// Nodes that stand for communities, with the pairs between them as their weights.
struct Level {
    /// Neighbours and weights, without loops.
    lists: Lists<[u32; 2]>,
    degrees: Vec<u64>,
}

/// The weights from one node or community to each other.
struct Tally {
    weights: Vec<u32>,
    seen: Vec<u32>,
}

impl Tally {
    #[inline(always)]
    fn add(&mut self, community: u32, weight: u32) {
        if self.weights[community as usize] == 0 {
            self.seen.push(community);
        }
        self.weights[community as usize] += weight;
    }

    fn drain(&mut self) -> impl Iterator<Item = [u32; 2]> {
        self.seen.drain(..).map(|it| [it, std::mem::take(&mut self.weights[it as usize])])
    }
}

impl Graph<'_> {
    /// That of each node, numbered from 0.
    pub fn communities(&self, interrupt: &mut Interrupt) -> Result<Vec<u32>> {
        let both = self.pairs.iter().flat_map(|&[a, b]| [(a, [b, 1]), (b, [a, 1])]);
        let mut level = Level {
            lists: Lists::new(self.nodes, both, interrupt)?,
            degrees: self.degrees()?.into_iter().map(u64::from).collect(),
        };
        let tally = &mut Tally { weights: zeroed(self.nodes)?, seen: reserved(self.nodes)? };
        let (ends, random) = (2 * self.pairs.len() as u64, &mut Key::new(1).stream());
        let mut found = Vec::from_iter(0..self.nodes as u32);
        while let Some(mut communities) = level.communities(ends, tally, random, interrupt)? {
            level = level.merged(&mut communities, tally, interrupt)?;
            found.iter_mut().for_each(|it| *it = communities[*it as usize]);
        }
        Ok(found)
    }
}

impl Level {
    /// Moves nodes while that raises the modularity. None if none moves.
    fn communities(
        &self,
        ends: u64,
        tally: &mut Tally,
        random: &mut Stream,
        interrupt: &mut Interrupt,
    ) -> Result<Option<Vec<u32>>> {
        let nodes = self.degrees.len();
        let (mut communities, mut totals) = (Vec::from_iter(0..nodes as u32), self.degrees.clone());
        let (mut queue, mut waits) = (VecDeque::from(communities.clone()), vec![true; nodes]);
        (1..nodes).for_each(|at| queue.swap(at, random.below(at + 1)));
        let mut has_moved = false;
        while let Some(node) = queue.pop_front() {
            let (own, degree) = (communities[node as usize], self.degrees[node as usize]);
            waits[node as usize] = false;
            for &[other, weight] in self.lists.of(node) {
                interrupt.poll()?;
                tally.add(communities[other as usize], weight);
            }
            totals[own as usize] -= degree;
            // In whole numbers, so that every move is a true gain, and the moves end.
            let gain = |[it, weight]: [u32; 2]| {
                let expected = i128::from(degree) * i128::from(totals[it as usize]);
                (i128::from(weight) * i128::from(ends) - expected, it == own, it)
            };
            let staying = gain([own, tally.weights[own as usize]]);
            let best = tally.drain().map(gain).fold(staying, Ord::max).2;
            totals[best as usize] += degree;
            if best != own {
                (communities[node as usize], has_moved) = (best, true);
                for &[other, _] in self.lists.of(node) {
                    let is_apart = communities[other as usize] != best;
                    if is_apart && !std::mem::replace(&mut waits[other as usize], true) {
                        queue.push_back(other);
                    }
                }
            }
        }
        Ok(has_moved.then_some(communities))
    }

    /// It numbers the communities anew.
    fn merged(
        self,
        communities: &mut [u32],
        tally: &mut Tally,
        interrupt: &mut Interrupt,
    ) -> Result<Self> {
        let (mut numbers, mut count) = (vec![None; communities.len()], 0);
        for it in &mut *communities {
            *it = *numbers[*it as usize].get_or_insert_with(|| (count, count += 1).0);
        }
        let members =
            Lists::new(count as usize, communities.iter().copied().zip(0u32..), interrupt)?;
        let (mut lists, mut degrees) = (Lists { starts: vec![0], values: Vec::new() }, Vec::new());
        for own in 0..count {
            for &[other, weight] in members.of(own).iter().flat_map(|&node| self.lists.of(node)) {
                interrupt.poll()?;
                tally.add(communities[other as usize], weight);
            }
            tally
                .drain()
                .filter(|it| it[0] != own)
                .try_for_each(|it| push(&mut lists.values, it))?;
            push(&mut lists.starts, lists.values.len())?;
            push(&mut degrees, members.of(own).iter().map(|&it| self.degrees[it as usize]).sum())?;
        }
        Ok(Self { lists, degrees })
    }
}
