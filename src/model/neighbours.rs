//! The distinct neighbours of every node, for triads.

use crate::base::chosen::Chosen;
use crate::base::edge::Id;
use crate::base::error::Result;
use crate::base::interrupt::Interrupt;
use crate::base::memory::{make_room, prefetch, zeroed};
use crate::base::random::Stream;
use crate::plan::Size;

const LEAST_ROOM: usize = 8;
const MOST_WAITING: usize = 32;
const MARKS: usize = 1 << 12;

/// All lists share one pool, so that a cancelled run frees them at once. A list that fills its room
/// moves to the end of the pool with twice as much.
pub struct Neighbours<I> {
    /// Start and length.
    lists: Vec<[usize; 2]>,
    pool: Vec<I>,
    /// The greatest node in any list.
    newest: usize,
    /// Edges that join the lists together, so that their reads of memory overlap.
    waiting: Vec<[usize; 2]>,
    /// By the last bits of a node: whether it may be an end of one of those.
    marks: Vec<bool>,
}

impl<I: Id> Neighbours<I> {
    pub fn new(n: usize) -> Result<Self> {
        Ok(Self {
            lists: zeroed(n)?,
            pool: Vec::new(),
            newest: 0,
            waiting: Vec::new(),
            marks: vec![false; MARKS],
        })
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

    /// Starts to load the list of the first node, and where that of the second is.
    #[inline(always)]
    pub fn prefetch(&self, [soon, later]: [Option<usize>; 2]) {
        prefetch(&self.lists, later.unwrap_or(0));
        if let Some(&[start, len]) = soon.and_then(|node| self.lists.get(node)) {
            prefetch(&self.pool, start);
            prefetch(&self.pool, start + len.min(16));
        }
    }

    #[inline(always)]
    pub fn join(&mut self, edge: [usize; 2]) -> Result<()> {
        prefetch(&self.lists, edge[1]);
        edge.iter().for_each(|node| self.marks[node % MARKS] = true);
        self.waiting.push(edge);
        if self.waiting.len() == MOST_WAITING { self.catch_up() } else { Ok(()) }
    }

    fn catch_up(&mut self) -> Result<()> {
        let mut waiting = std::mem::take(&mut self.waiting);
        for &[source, target] in &waiting {
            let [start, len] = self.lists[target];
            prefetch(&self.pool, start + len.saturating_sub(1));
            (self.marks[source % MARKS], self.marks[target % MARKS]) = (false, false);
        }
        waiting.drain(..).try_for_each(|edge| self.join_now(edge))?;
        self.waiting = waiting;
        Ok(())
    }

    /// Notices a repeat only if the source is the target's latest neighbour, which covers every
    /// edge from a new node.
    fn join_now(&mut self, [source, target]: [usize; 2]) -> Result<()> {
        if source == target || self.of(target).last() == Some(&I::of(source)) {
            return Ok(());
        }
        self.newest = self.newest.max(source).max(target);
        self.append(source, target)?;
        self.append(target, source)
    }

    #[inline(always)]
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
        self.catch_up()?;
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

    pub fn draw(
        &mut self,
        node: usize,
        avoid: &Chosen,
        random: &mut Stream,
    ) -> Result<Option<usize>> {
        if self.marks[node % MARKS] {
            self.catch_up()?;
        }
        let list = self.of(node);
        let allowed = |node: &usize| !avoid.contains(*node);
        if list.len() <= avoid.nodes().len() && !list.iter().any(|id| allowed(&id.index())) {
            return Ok(None);
        }
        Ok(std::iter::repeat_with(|| list[random.below(list.len())].index()).find(allowed))
    }
}
