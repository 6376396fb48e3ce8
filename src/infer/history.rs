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
const LEFT_OUT: u32 = 1 << 31;
const AHEAD: usize = 24;

/// Some draws, and then one node's move from class to class.
#[derive(Clone, Copy)]
pub struct Change {
    pub draws: u32,
    pub from: u32,
    pub to: u32,
}

pub struct Reading {
    pub view: View,
    pub is_directed: bool,
    /// Whether the targets of a new node are drawn without replacement.
    pub is_distinct: bool,
    /// Whether to keep what a fitness or an aging needs.
    pub by_node: bool,
    /// Whether the ids are the ranks. Else nodes rank as they occur, a row's target first.
    pub has_ranked_ids: bool,
    /// The history ends before the step that would exceed this.
    pub most_draws: usize,
}

#[derive(Default)]
pub struct History {
    pub changes: Vec<Change>,
    pub draws_by_class: Vec<f64>,
    /// The rest is empty unless it is read `by_node`. For each change: its node's rank, and the
    /// ranks that are taken at its draws.
    pub places: Vec<[u32; 2]>,
    pub draws_by_rank: Vec<f64>,
    /// From age 1 to the greatest that any draw meets.
    pub draws_by_age: Vec<f64>,
    /// By id. A node that never occurs has none of its own, and gets the number of ids.
    pub ranks: Vec<u32>,
}

#[derive(Clone, Copy, bytemuck::Zeroable)]
struct Node {
    class: u32,
    /// One more than the step adds to its degree, or 0 if it is not in the step; and `LEFT_OUT`.
    gain: u32,
}

struct Reader<'a> {
    reading: &'a Reading,
    history: History,
    nodes: Vec<Node>,
    /// The nodes of the step.
    touched: Vec<usize>,
    /// Its new nodes' targets, each after its source.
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
        let mut history = Self { draws_by_class: vec![0.0], ..Self::default() };
        history.changes = reserved(2 * edges.len().min(reading.most_draws))?;
        if reading.by_node {
            (history.draws_by_rank, history.draws_by_age) = (zeroed(n)?, zeroed(n)?);
            make_room(&mut history.ranks, n)?;
            history.ranks.resize(n, n as u32);
        }
        let (touched, distinct, waiting, draws, clock, next_rank) = Default::default();
        let mut reader = Reader {
            reading,
            history,
            nodes: zeroed(n)?,
            touched,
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
            for later in edges.iter().skip(start + AHEAD).take(len.min(AHEAD)) {
                later.iter().for_each(|node| prefetch(&reader.nodes, node.index()));
            }
            if !reader.step(&edges[start..start + len], &marks[start..start + len], interrupt)? {
                break;
            }
            start += len;
        }
        let mut history = reader.history;
        let len =
            history.changes.iter().rposition(|change| change.draws > 0).map_or(0, |at| at + 1);
        history.changes.truncate(len);
        history.places.truncate(len);
        history.draws_by_age.truncate(history.places.last().map_or(0, |place| place[1] as usize));
        history.draws_by_rank.truncate(reader.next_rank as usize);
        Ok(history)
    }
}

impl Reader<'_> {
    /// Returns whether the step is within the history.
    #[inline(always)]
    fn step<I: Id>(
        &mut self,
        edges: &[Edge<I>],
        marks: &[u8],
        interrupt: &mut Interrupt,
    ) -> Result<bool> {
        let Reading { view, is_directed, is_distinct, by_node, has_ranked_ids, most_draws } =
            *self.reading;
        let drawn_rows =
            edges.iter().zip(marks).filter(|&(_, &mark)| mark != ANSWERS).map(|it| it.0);
        if most_draws < usize::MAX {
            let ends = drawn_rows.clone().flat_map(|edge| view.ends(edge));
            self.draws += ends.filter(|end| self.nodes[end.index()].class > 0).count();
            if self.draws > most_draws {
                return Ok(false);
            }
        }
        if by_node && has_ranked_ids {
            let newest = edges.as_flattened().iter().max().map_or(0, |node| node.index() as u32);
            (self.clock, self.next_rank) = (self.clock.max(newest), self.next_rank.max(newest + 1));
        }
        for (edge, &mark) in edges.iter().zip(marks) {
            interrupt.poll()?;
            for (end, counts) in [(1, view != View::Out), (0, view != View::In)] {
                let (node, other) = (edge[end].index(), edge[1 - end].index());
                let Node { class, gain } = self.nodes[node];
                if gain == 0 && (counts || class == 0) {
                    self.touch(node)?;
                }
                self.nodes[node].gain += u32::from(counts);
                if counts && class > 0 && mark != ANSWERS {
                    if is_distinct && (end == 1 || !is_directed) && self.nodes[other].class == 0 {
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
        for at in 0..self.touched.len() {
            interrupt.poll()?;
            let node = self.touched[at];
            let Node { class, gain } = self.nodes[node];
            let to = class.max(1) + (gain & !LEFT_OUT) - 1;
            self.change(node, if gain & LEFT_OUT == 0 { class } else { 0 }, to)?;
            self.nodes[node] = Node { class: to, gain: 0 };
            let classes = &mut self.history.draws_by_class;
            if to as usize >= classes.len() {
                make_room(classes, to as usize + 1 - classes.len())?;
                classes.resize(to as usize + 1, 0.0);
            }
        }
        self.touched.clear();
        self.clock = self.next_rank;
        Ok(true)
    }

    #[inline(always)]
    fn touch(&mut self, node: usize) -> Result<()> {
        self.nodes[node].gain = 1;
        if self.reading.by_node && self.nodes[node].class == 0 {
            self.history.ranks[node] =
                if self.reading.has_ranked_ids { node as u32 } else { self.next_rank };
            self.next_rank += u32::from(!self.reading.has_ranked_ids);
        }
        push(&mut self.touched, node)
    }

    #[inline(always)]
    fn draw(&mut self, node: usize) {
        self.waiting += 1;
        self.history.draws_by_class[self.nodes[node].class as usize] += 1.0;
        if let Some(&rank) = self.history.ranks.get(node) {
            self.history.draws_by_rank[rank as usize] += 1.0;
            self.history.draws_by_age[(self.clock - rank - 1) as usize] += 1.0;
        }
    }

    #[inline(always)]
    fn change(&mut self, node: usize, from: u32, to: u32) -> Result<()> {
        if let Some(&rank) = self.history.ranks.get(node) {
            push(&mut self.history.places, [rank, self.clock])?;
        }
        make_room(&mut self.history.changes, 1)?;
        self.history.changes.push(Change { draws: std::mem::take(&mut self.waiting), from, to });
        Ok(())
    }

    /// A target is no candidate until its source has all its targets.
    fn draw_distinct(&mut self, interrupt: &mut Interrupt) -> Result<()> {
        let mut pairs = std::mem::take(&mut self.distinct);
        pairs.sort_by_key(|pair| pair[0]);
        let mut left_out: &[[usize; 2]] = &[];
        for own in pairs.chunk_by(|a, b| a[0] == b[0]) {
            for &[_, node] in left_out {
                self.nodes[node].gain &= !LEFT_OUT;
                self.change(node, 0, self.nodes[node].class)?;
            }
            left_out = &own[..own.len() - 1];
            for (at, &[source, node]) in own.iter().enumerate() {
                interrupt.poll()?;
                if self.nodes[node].gain & LEFT_OUT != 0 {
                    return invalid(format!(
                        "distinct=True, but the new node {source} links to node {node} twice: drop the repeats, or the option"
                    ));
                }
                self.draw(node);
                if at < left_out.len() {
                    self.nodes[node].gain |= LEFT_OUT;
                    self.change(node, self.nodes[node].class, 0)?;
                }
            }
        }
        pairs.clear();
        self.distinct = pairs;
        Ok(())
    }
}
