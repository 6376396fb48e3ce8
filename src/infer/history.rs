//! A network's growth as a list of changes to the candidates, with the draws between them.
//!
//! A node's *class* is its degree plus one, or 0 while it is no candidate. Its *rank* counts the nodes
//! that came before it. A *moment* is a place in a list of times.

use std::ops::Range;

use super::excluded::{Excluded, Exclusion, Lister};
use super::steps::{ANSWERS, OPENS};
use crate::base::edge::{Edge, Id, View};
use crate::base::error::{Result, invalid};
use crate::base::interrupt::Interrupt;
use crate::base::memory::{prefetch, push, reserved, zeroed};

/// So that degrees, ranks and counts fit 31 bits.
const MOST_ROWS: usize = (1 << 30) - 1;
const IS_MOVING: u32 = 1 << 31;
const AHEAD: usize = 24;
/// In place of an origin, in a change that leaves it as it is.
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

pub struct Reading<'a> {
    pub view: View,
    pub is_directed: bool,
    pub exclusion: Exclusion,
    pub lists_draws: bool,
    /// The rows whose draws count. They start and end with a step.
    pub scored: Range<usize>,
    /// The history ends before the step that would exceed this.
    pub most_draws: usize,
    pub nodes: Nodes<'a>,
}

/// Each list is empty where it is not needed.
#[derive(Default)]
pub struct Nodes<'a> {
    /// By id, for masses that differ by node.
    pub ranks: &'a [u32],
    /// If nodes are present without an edge: the ids by rank, and by row the nodes before its step.
    pub arrivals: &'a [u32],
    pub present: &'a [u32],
    /// Under an aging, the moment at which each id came, and that of each row's draws.
    pub born: &'a [u32],
    pub now: &'a [u32],
    /// By row, the moment from which its ends are idle.
    pub active: &'a [u32],
}

/// A change's node and the moment from which that ages after it, and the moment of its draws.
#[derive(Clone, Copy)]
pub struct Place {
    pub rank: u32,
    pub origin: u32,
    pub now: u32,
}

#[derive(Default)]
pub struct History {
    pub changes: Vec<Change>,
    pub draws_by_class: Vec<u32>,
    /// For each change, if there are ranks.
    pub places: Vec<Place>,
    /// If they are listed, for each draw: twice its row plus its column, its class, and under an
    /// aging the moment from which its node ages.
    pub draws: [Vec<u32>; 3],
    pub excluded: Excluded,
}

struct Reader<'a> {
    reading: &'a Reading<'a>,
    history: History,
    lister: Lister,
    /// By id. `IS_MOVING` marks the movers.
    classes: Vec<u32>,
    /// By id, the moment from which it ages.
    origins: Vec<u32>,
    /// The nodes whose change is still to be written, each with the class that it leaves.
    movers: Vec<(usize, u32)>,
    /// The targets of the step's new nodes, each after its source and before its place in the rows.
    distinct: Vec<[usize; 3]>,
    /// The draws that no change has followed yet, all so far, and all to the end of this step.
    waiting: u32,
    drawn: usize,
    draws: usize,
    /// The first row of the step, and the `arrivals` that are candidates.
    row: usize,
    arrived: usize,
    candidates: usize,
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
        let (classes, origins) = (zeroed(n)?, reading.nodes.born.to_vec());
        let (movers, distinct, waiting, drawn, draws, row, arrived, candidates) =
            Default::default();
        let mut reader = Reader {
            reading,
            history,
            lister: Lister::new(reading.exclusion, reading.is_directed),
            classes,
            origins,
            movers,
            distinct,
            waiting,
            drawn,
            draws,
            row,
            arrived,
            candidates,
        };
        while reader.row < edges.len().min(reading.scored.end) {
            let start = reader.row;
            let len = marks[start + 1..]
                .iter()
                .position(|&mark| mark == OPENS)
                .map_or(edges.len() - start, |at| at + 1);
            // The commonest step is compiled on its own, without loops.
            let is_within = match len {
                1 => reader.step(edges, &[OPENS], interrupt)?,
                _ => reader.step(edges, &marks[start..start + len], interrupt)?,
            };
            if !is_within {
                break;
            }
            reader.row += len;
        }
        let mut history = Self { excluded: reader.lister.finish(), ..reader.history };
        let len =
            history.changes.iter().rposition(|change| change.open()[0] > 0).map_or(0, |at| at + 1);
        history.changes.truncate(len);
        history.places.truncate(len);
        Ok(history)
    }
}

impl Reader<'_> {
    /// The step has the next of the rows, one for each mark. Returns whether it is within the
    /// history.
    #[inline(always)]
    fn step<I: Id>(
        &mut self,
        all_rows: &[Edge<I>],
        marks: &[u8],
        interrupt: &mut Interrupt,
    ) -> Result<bool> {
        let Reading { view, is_directed, exclusion, most_draws, .. } = *self.reading;
        let rows = &all_rows[self.row..];
        let (edges, is_scored) = (&rows[..marks.len()], self.row >= self.reading.scored.start);
        let Nodes { arrivals, present, .. } = self.reading.nodes;
        while present.get(self.row).is_some_and(|&present| self.arrived < present as usize) {
            interrupt.poll()?;
            self.raise(arrivals[self.arrived] as usize, false, true)?;
            self.arrived += 1;
        }
        if most_draws < usize::MAX && is_scored {
            let drawn = edges.iter().zip(marks).filter(|&(_, &mark)| mark != ANSWERS);
            let ends = drawn.flat_map(|(edge, _)| view.ends(edge));
            self.draws += ends.filter(|end| self.classes[end.index()] > 0).count();
            if self.draws > most_draws {
                return Ok(false);
            }
        }
        let (counts_source, counts_target) = (view != View::In, view != View::Out);
        for (at, (edge, &mark)) in edges.iter().zip(marks).enumerate() {
            interrupt.poll()?;
            if let Some(later) = rows.get(at + AHEAD) {
                later.iter().for_each(|node| prefetch(&self.classes, node.index()));
            }
            let [source, target] = edge.map(I::index);
            for (node, other, counts, is_picked, column) in [
                (target, source, counts_target, true, 1),
                (source, target, counts_source, !is_directed, 0),
            ] {
                if counts && self.classes[node] > 0 && mark != ANSWERS && is_scored {
                    let end = 2 * (self.row + at) + column;
                    let is_other_old = self.classes[other] > 0;
                    if is_other_old && (exclusion.loops || exclusion.repeats) {
                        let states = [&self.classes[..], self.reading.nodes.ranks, &self.origins];
                        self.lister.note(self.drawn, end, all_rows, states)?;
                    }
                    if exclusion.is_distinct && is_picked && !is_other_old {
                        push(&mut self.distinct, [other, node, end])?;
                    } else {
                        self.draw(node, end)?;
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
        Ok(true)
    }

    #[inline(always)]
    fn draw(&mut self, node: usize, end: usize) -> Result<()> {
        self.waiting += 1;
        self.drawn += 1;
        self.history.draws_by_class[self.classes[node] as usize] += 1;
        if self.reading.lists_draws {
            let [ends, classes, origins] = &mut self.history.draws;
            push(ends, end as u32)?;
            push(classes, self.classes[node])?;
            self.origins.get(node).map_or(Ok(()), |&origin| push(origins, origin))?;
        }
        Ok(())
    }

    /// A node moves once in a step, however many of its rows it is in. After the step's only row
    /// it need not wait.
    #[inline(always)]
    fn raise(&mut self, node: usize, counts: bool, is_only_row: bool) -> Result<()> {
        let from = self.classes[node];
        if !counts && from > 0 {
            return Ok(());
        }
        if let Some(&active) = self.reading.nodes.active.get(self.row).filter(|_| counts) {
            self.origins[node] = active;
        }
        self.candidates += usize::from(from == 0);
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
            if let Some(&rank) = self.reading.nodes.ranks.get(node) {
                let origin = self.origins.get(node).copied().filter(|_| self.waiting == 0);
                let now = self.reading.nodes.now.get(self.row).copied().unwrap_or(0);
                push(
                    &mut self.history.places,
                    Place { rank, origin: origin.unwrap_or(STAYS), now },
                )?;
            }
            let to = if self.waiting == 0 { to } else { from };
            push(&mut self.history.changes, Change::new(draws, from, to))?;
            if self.waiting == 0 {
                return Ok(());
            }
        }
    }

    /// A target is no candidate until its source has all its targets. A source that takes all of
    /// several candidates had no choice, and draws nothing.
    fn draw_distinct(&mut self, interrupt: &mut Interrupt) -> Result<()> {
        let mut pairs = std::mem::take(&mut self.distinct);
        pairs.sort_by_key(|pair| pair[0]);
        for own in pairs.chunk_by(|a, b| a[0] == b[0]) {
            if own.len() > 1 && own.len() == self.candidates {
                continue;
            }
            while let Some((node, from)) = self.movers.pop() {
                self.arrive(node, from)?;
            }
            for (at, &[source, node, end]) in own.iter().enumerate() {
                interrupt.poll()?;
                if self.classes[node] & IS_MOVING != 0 {
                    return invalid(format!(
                        "distinct=True, but the new node {source} links to node {node} twice: drop the repeats, or the option"
                    ));
                }
                self.draw(node, end)?;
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
