//! The distinct neighbours of every node, for triads.

use crate::base::chosen::Chosen;
use crate::base::edge::Id;
use crate::base::error::Result;
use crate::base::interrupt::Interrupt;
use crate::base::memory::{make_room, zeroed};
use crate::base::random::Stream;
use crate::plan::Size;

const LEAST_ROOM: usize = 8;

/// All lists share one pool, so that a cancelled run frees them at once. A list that fills its room
/// moves to the end of the pool with twice as much.
pub struct Neighbours<I> {
    /// Start and length.
    lists: Vec<[usize; 2]>,
    pool: Vec<I>,
    /// The greatest node in any list.
    newest: usize,
}

impl<I: Id> Neighbours<I> {
    pub fn new(n: usize) -> Result<Self> {
        Ok(Self { lists: zeroed(n)?, pool: Vec::new(), newest: 0 })
    }

    /// Every list starts with its least room, and the lists leave as much behind as they hold.
    pub fn bytes(size: Size) -> f64 {
        let id = size_of::<I>() as f64;
        size.nodes * (16.0 + LEAST_ROOM as f64 * id) + size.edges * 4.0 * id
    }

    fn of(&self, node: usize) -> &[I] {
        let [start, len] = self.lists[node];
        &self.pool[start..start + len]
    }

    /// Notices a repeat only if the source is the target's latest neighbour, which covers every
    /// edge from a new node.
    pub fn join(&mut self, [source, target]: [usize; 2]) -> Result<()> {
        if source == target || self.of(target).last() == Some(&I::of(source)) {
            return Ok(());
        }
        self.newest = self.newest.max(source).max(target);
        self.append(source, target)?;
        self.append(target, source)
    }

    fn append(&mut self, node: usize, neighbour: usize) -> Result<()> {
        let [mut start, len] = self.lists[node];
        if len == 0 || (len >= LEAST_ROOM && len.is_power_of_two()) {
            let (room, end) = (LEAST_ROOM.max(2 * len), self.pool.len());
            make_room(&mut self.pool, room)?;
            self.pool.extend_from_within(start..start + len);
            self.pool.resize(end + room, I::default());
            start = end;
        }
        self.pool[start + len] = I::of(neighbour);
        self.lists[node] = [start, len + 1];
        Ok(())
    }

    /// Removes the repeats that an initial network's multi-edges leave.
    pub fn merge_repeats(&mut self, interrupt: &mut Interrupt) -> Result<()> {
        for [start, len] in &mut self.lists[..=self.newest] {
            interrupt.poll()?;
            let mut list = self.pool[*start..*start + *len].to_vec();
            list.sort_unstable();
            list.dedup();
            *len = list.len();
            self.pool[*start..*start + *len].copy_from_slice(&list);
        }
        Ok(())
    }

    pub fn draw(&self, node: usize, avoid: &Chosen, random: &mut Stream) -> Option<usize> {
        let list = self.of(node);
        let allowed = |node: &usize| !avoid.contains(*node);
        if list.len() <= avoid.nodes().len() && !list.iter().any(|id| allowed(&id.index())) {
            return None;
        }
        std::iter::repeat_with(|| list[random.below(list.len())].index()).find(allowed)
    }
}
