//! Measures of a simple undirected graph. Unlike igraph's, they can be interrupted, release the GIL,
//! and use no global random state.

mod louvain;

use crate::base::error::Result;
use crate::base::interrupt::Interrupt;
use crate::base::memory::{push, zeroed};

/// A list of values for each key.
pub struct Lists<T> {
    starts: Vec<usize>,
    values: Vec<T>,
}

impl<T: bytemuck::Zeroable> Lists<T> {
    /// Each list keeps the order of the items.
    pub fn new(
        keys: usize,
        items: impl Iterator<Item = (u32, T)> + Clone,
        interrupt: &mut Interrupt,
    ) -> Result<Self> {
        let mut starts = zeroed::<usize>(keys + 2)?;
        for (key, _) in items.clone() {
            interrupt.poll()?;
            starts[key as usize + 2] += 1;
        }
        (2..keys + 2).for_each(|at| starts[at] += starts[at - 1]);
        let mut values = zeroed(starts[keys + 1])?;
        for (key, value) in items {
            interrupt.poll()?;
            values[starts[key as usize + 1]] = value;
            starts[key as usize + 1] += 1;
        }
        Ok(Self { starts, values })
    }

    #[inline(always)]
    pub fn of(&self, key: u32) -> &[T] {
        &self.values[self.starts[key as usize]..self.starts[key as usize + 1]]
    }
}

/// It has fewer than 2^31 nodes and pairs.
pub struct Graph<'a> {
    pub nodes: usize,
    pub pairs: &'a [[u32; 2]],
}

impl Graph<'_> {
    fn degrees(&self) -> Result<Vec<u32>> {
        let mut degrees = zeroed(self.nodes)?;
        self.pairs.as_flattened().iter().for_each(|&node| degrees[node as usize] += 1);
        Ok(degrees)
    }

    /// Calls `found` with the nodes and the pairs of each triangle. Each pair is listed at its end of
    /// lesser degree, so that no list is long (Schank and Wagner 2005).
    pub fn triangles(
        &self,
        interrupt: &mut Interrupt,
        mut found: impl FnMut([u32; 3], [u32; 3]),
    ) -> Result<()> {
        let (degrees, mut marks) = (self.degrees()?, zeroed::<u32>(self.nodes)?);
        let upward = self.pairs.iter().zip(0..).map(|(&[a, b], pair)| {
            let is_less = (degrees[a as usize], a) < (degrees[b as usize], b);
            if is_less { (a, [b, pair]) } else { (b, [a, pair]) }
        });
        let lists = Lists::new(self.nodes, upward, interrupt)?;
        for a in 0..self.nodes as u32 {
            lists.of(a).iter().for_each(|&[c, pair]| marks[c as usize] = pair + 1);
            for &[b, first] in lists.of(a) {
                interrupt.poll()?;
                for &[c, second] in lists.of(b).iter().filter(|it| marks[it[0] as usize] > 0) {
                    found([a, b, c], [first, second, marks[c as usize] - 1]);
                }
            }
            lists.of(a).iter().for_each(|&[c, _]| marks[c as usize] = 0);
        }
        Ok(())
    }

    /// The core number of each node, by peeling off those of least degree.
    pub fn cores(&self, interrupt: &mut Interrupt) -> Result<Vec<u32>> {
        let both = self.pairs.iter().flat_map(|&[a, b]| [(a, b), (b, a)]);
        let (lists, mut cores) = (Lists::new(self.nodes, both, interrupt)?, self.degrees()?);
        let (mut left, mut peeled) = (Vec::from_iter(0..self.nodes as u32), Vec::new());
        while let Some(core) = left.iter().map(|&node| cores[node as usize]).min() {
            peeled.extend(left.iter().filter(|&&node| cores[node as usize] == core));
            while let Some(node) = peeled.pop() {
                for &other in lists.of(node) {
                    interrupt.poll()?;
                    if cores[other as usize] == core + 1 {
                        push(&mut peeled, other)?;
                    }
                    cores[other as usize] -= u32::from(cores[other as usize] > core);
                }
            }
            left.retain(|&node| cores[node as usize] > core);
        }
        Ok(cores)
    }
}
