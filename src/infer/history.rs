//! A network's growth as a list of changes to the candidates, with the draws between them.
//!
//! A node's *class* is its degree plus one, or 0 while it is no candidate. Its *rank* counts the nodes
//! that came before it.

use super::steps::{ANSWERS, OPENS};
use crate::base::edge::{Edge, Id, View};
use crate::base::error::{Result, invalid};
use crate::base::interrupt::Interrupt;
use crate::base::memory::{make_room, prefetch, push, reserved, zeroed};

/// So that degrees, ranks and counts fit 31 bits.
const MOST_ROWS: usize = (1 << 30) - 1;
const IS_MOVING: u32 = 1 << 31;
const AHEAD: usize = 24;
/// In place of an origin, in a change that moves nothing.
pub const STAYS: u32 = u32::MAX;

/// Some draws, and then one node's move from class to class.
#[derive(Clone, Copy)]
pub struct Change(u64);

impl Change {
    const CLASS_BITS: u32 = 29;
    const MOST_CLASS: u32 = (1 << Self::CLASS_BITS) - 1;
    const MOST_DRAWS: u32 = (1 << (64 - 2 * Self::CLASS_BITS)) - 1;

    #[inline(always)]
    fn new(draws: u32, from: u32, to: u32) -> Self {
        Self(
            [draws, from, to]
                .into_iter()
                .fold(0, |bits, it| bits << Self::CLASS_BITS | u64::from(it)),
        )
    }

    /// The draws, the class that it leaves and the class that it enters.
    #[inline(always)]
    pub fn open(self) -> [u32; 3] {
        [2, 1, 0].map(|at| (self.0 >> (at * Self::CLASS_BITS)) as u32 & Self::MOST_CLASS)
    }
}

pub struct Reading {
    pub view: View,
    pub is_directed: bool,
    /// Whether the targets of a new node are drawn without replacement.
    pub is_distinct: bool,
    /// Whether to keep what a fitness or an aging needs.
    pub by_node: bool,
    /// Whether ages then count from a node's last activity.
    pub by_idle: bool,
    /// Whether the ids are the ranks. Else nodes rank as they occur, a row's target first.
    pub has_ranked_ids: bool,
    /// The history ends before the step that would exceed this.
    pub most_draws: usize,
}

#[derive(Default)]
pub struct History {
    pub changes: Vec<Change>,
    pub draws_by_class: Vec<u32>,
    /// The rest is empty unless it is read `by_node`. For each change: its node's rank, and the
    /// ranks that are taken at its draws.
    pub places: Vec<[u32; 2]>,
    /// If it is read `by_idle`, for each change the rank from which its node's age counts after it.
    pub origins: Vec<u32>,
    pub draws_by_rank: Vec<f64>,
    /// From age 1 to the greatest that any draw meets.
    pub draws_by_age: Vec<f64>,
    /// By id. A node that never occurs has none of its own, and gets the number of ids.
    pub ranks: Vec<u32>,
}

struct Reader<'a> {
    reading: &'a Reading,
    history: History,
    /// By id. `IS_MOVING` marks the movers.
    classes: Vec<u32>,
    /// By id, if it is read `by_idle`: the newest rank when its degree last rose, or else 0.
    active: Vec<u32>,
    /// The nodes whose change is still to be written, each with the class that it leaves.
    movers: Vec<(usize, u32)>,
    /// The targets of the step's new nodes, each after its source.
    distinct: Vec<[usize; 2]>,
    /// The draws that no change has followed yet, and all so far.
    waiting: u32,
    draws: usize,
    /// The ranks that are taken before the step, and after it.
    clock: u32,
    next_rank: u32,
}

impl History {
    /// `marks` are those of [`super::steps`], and the ids must be below `n`.
    pub fn new<I: Id>(
        edges: &[Edge<I>],
        marks: &[u8],
        n: usize,
        reading: &Reading,
        interrupt: &mut Interrupt,
    ) -> Result<Self> {
        if edges.len().max(n) > MOST_ROWS {
            return invalid(format!(
                "a fit takes fewer than 2**30 nodes and edges, got {n} and {}",
                edges.len()
            ));
        }
        let mut history = Self { draws_by_class: vec![0], ..Self::default() };
        history.changes = reserved(2 * edges.len().min(reading.most_draws))?;
        if reading.by_node {
            (history.draws_by_rank, history.draws_by_age) = (zeroed(n)?, zeroed(n)?);
            make_room(&mut history.ranks, n)?;
            history.ranks.resize(n, n as u32);
        }
        let (classes, (movers, distinct, waiting, draws, clock, next_rank)) =
            (zeroed(n)?, Default::default());
        let mut reader = Reader {
            reading,
            history,
            classes,
            active: zeroed(if reading.by_idle { n } else { 0 })?,
            movers,
            distinct,
            waiting,
            draws,
            clock,
            next_rank,
        };
        let mut start = 0;
        while start < edges.len() {
            let len = marks[start + 1..]
                .iter()
                .position(|&mark| mark == OPENS)
                .map_or(edges.len() - start, |at| at + 1);
            // The commonest step is compiled on its own, without loops.
            let is_within = match len {
                1 => reader.step(&edges[start..], &[OPENS], interrupt)?,
                _ => reader.step(&edges[start..], &marks[start..start + len], interrupt)?,
            };
            if !is_within {
                break;
            }
            start += len;
        }
        let mut history = reader.history;
        let len =
            history.changes.iter().rposition(|change| change.open()[0] > 0).map_or(0, |at| at + 1);
        history.changes.truncate(len);
        history.places.truncate(len);
        history.origins.truncate(len);
        history.draws_by_age.truncate(history.places.last().map_or(0, |place| place[1] as usize));
        history.draws_by_rank.truncate(reader.next_rank as usize);
        Ok(history)
    }
}

impl Reader<'_> {
    /// The step has the first of the `rows`, one for each mark. Returns whether it is within the
    /// history.
    #[inline(always)]
    fn step<I: Id>(
        &mut self,
        rows: &[Edge<I>],
        marks: &[u8],
        interrupt: &mut Interrupt,
    ) -> Result<bool> {
        let Reading { view, is_directed, is_distinct, by_node, most_draws, .. } = *self.reading;
        let edges = &rows[..marks.len()];
        if most_draws < usize::MAX {
            let drawn = edges.iter().zip(marks).filter(|&(_, &mark)| mark != ANSWERS);
            let ends = drawn.flat_map(|(edge, _)| view.ends(edge));
            self.draws += ends.filter(|end| self.classes[end.index()] > 0).count();
            if self.draws > most_draws {
                return Ok(false);
            }
        }
        if by_node {
            self.rank(edges, interrupt)?;
        }
        let (counts_source, counts_target) = (view != View::In, view != View::Out);
        for (at, (edge, &mark)) in edges.iter().zip(marks).enumerate() {
            interrupt.poll()?;
            if let Some(later) = rows.get(at + AHEAD) {
                later.iter().for_each(|node| prefetch(&self.classes, node.index()));
            }
            let [source, target] = edge.map(I::index);
            for (node, other, counts, is_picked) in [
                (target, source, counts_target, true),
                (source, target, counts_source, !is_directed),
            ] {
                if counts && self.classes[node] > 0 && mark != ANSWERS {
                    if is_distinct && is_picked && self.classes[other] == 0 {
                        push(&mut self.distinct, [other, node])?;
                    } else {
                        self.draw(node);
                    }
                }
            }
        }
        if !self.distinct.is_empty() {
            self.draw_distinct(interrupt)?;
        }
        for edge in edges {
            interrupt.poll()?;
            self.raise(edge[1].index(), counts_target, edges.len() == 1)?;
            self.raise(edge[0].index(), counts_source, edges.len() == 1)?;
        }
        for at in 0..self.movers.len() {
            interrupt.poll()?;
            let (node, from) = self.movers[at];
            self.arrive(node, from)?;
        }
        self.movers.clear();
        self.clock = self.next_rank;
        Ok(true)
    }

    /// Gives the step's new nodes their ranks.
    fn rank<I: Id>(&mut self, edges: &[Edge<I>], interrupt: &mut Interrupt) -> Result<()> {
        let unranked = self.history.ranks.len() as u32;
        for node in edges.iter().flat_map(|edge| [edge[1].index(), edge[0].index()]) {
            interrupt.poll()?;
            if self.classes[node] == 0 && self.history.ranks[node] == unranked {
                let rank = if self.reading.has_ranked_ids { node as u32 } else { self.next_rank };
                (self.history.ranks[node], self.next_rank) = (rank, self.next_rank.max(rank + 1));
            }
            if self.reading.has_ranked_ids {
                self.clock = self.clock.max(node as u32);
            }
        }
        Ok(())
    }

    #[inline(always)]
    fn draw(&mut self, node: usize) {
        self.waiting += 1;
        self.history.draws_by_class[self.classes[node] as usize] += 1;
        if let Some(&rank) = self.history.ranks.get(node) {
            self.history.draws_by_rank[rank as usize] += 1.0;
            let origin = self.active.get(node).map_or(rank, |&active| active.max(rank));
            self.history.draws_by_age[(self.clock - origin - 1) as usize] += 1.0;
        }
    }

    /// A node moves once in a step, however many of its rows it is in. After the step's only row
    /// it need not wait.
    #[inline(always)]
    fn raise(&mut self, node: usize, counts: bool, is_only_row: bool) -> Result<()> {
        let from = self.classes[node];
        if !counts && from > 0 {
            return Ok(());
        }
        if let Some(active) = self.active.get_mut(node).filter(|_| counts) {
            *active = self.next_rank - 1;
        }
        self.classes[node] = (from.max(1) + u32::from(counts)) | IS_MOVING;
        if is_only_row {
            self.arrive(node, from)
        } else if from & IS_MOVING == 0 {
            push(&mut self.movers, (node, from))
        } else {
            Ok(())
        }
    }

    /// Ends a node's move.
    #[inline(always)]
    fn arrive(&mut self, node: usize, from: u32) -> Result<()> {
        self.classes[node] &= !IS_MOVING;
        let to = self.classes[node];
        while to as usize >= self.history.draws_by_class.len() {
            if to > Change::MOST_CLASS {
                return invalid(format!("a fit takes degrees below 2**29 - 1, got {}", to - 1));
            }
            push(&mut self.history.draws_by_class, 0)?;
        }
        self.change(node, from, to)
    }

    /// Draws that do not fit into it come before, with changes that move nothing.
    #[inline(always)]
    fn change(&mut self, node: usize, from: u32, to: u32) -> Result<()> {
        loop {
            let draws = self.waiting.min(Change::MOST_DRAWS);
            self.waiting -= draws;
            if let Some(&rank) = self.history.ranks.get(node) {
                push(&mut self.history.places, [rank, self.clock])?;
                if let Some(&active) = self.active.get(node) {
                    let origin = if self.waiting == 0 { active.max(rank) } else { STAYS };
                    push(&mut self.history.origins, origin)?;
                }
            }
            let to = if self.waiting == 0 { to } else { from };
            push(&mut self.history.changes, Change::new(draws, from, to))?;
            if self.waiting == 0 {
                return Ok(());
            }
        }
    }

    /// A target is no candidate until its source has all its targets.
    fn draw_distinct(&mut self, interrupt: &mut Interrupt) -> Result<()> {
        let mut pairs = std::mem::take(&mut self.distinct);
        pairs.sort_by_key(|pair| pair[0]);
        for own in pairs.chunk_by(|a, b| a[0] == b[0]) {
            while let Some((node, from)) = self.movers.pop() {
                self.arrive(node, from)?;
            }
            for (at, &[source, node]) in own.iter().enumerate() {
                interrupt.poll()?;
                if self.classes[node] & IS_MOVING != 0 {
                    return invalid(format!(
                        "distinct=True, but the new node {source} links to node {node} twice: drop the repeats, or the option"
                    ));
                }
                self.draw(node);
                if at + 1 < own.len() {
                    self.change(node, self.classes[node], 0)?;
                    self.classes[node] |= IS_MOVING;
                    push(&mut self.movers, (node, 0))?;
                }
            }
        }
        pairs.clear();
        self.distinct = pairs;
        Ok(())
    }
}
