//! The nodes that a draw cannot pick, because the pair would be a loop or exists already.
//!
//! Given the other end of an edge between old nodes, a draw is among all nodes but these. A hub has
//! many, and their share of the mass changes slowly. So they are listed only at some of a node's
//! draws, the *points*. Its other draws take the share of the nearest point.

use crate::base::edge::{Edge, Id};
use crate::base::error::Result;
use crate::base::memory::{prefetch, push, zeroed};

const AHEAD: usize = 32;

/// Which pairs cannot occur.
#[derive(Clone, Copy, Default)]
pub struct Exclusion {
    /// Whether the targets of a new node are drawn without replacement. The history sees to that.
    pub is_distinct: bool,
    /// Between old nodes.
    pub loops: bool,
    pub repeats: bool,
    /// A node's next point comes when its partners have grown by one part in this many.
    pub fineness: u32,
}

#[derive(Default)]
pub struct Excluded {
    /// The numbers of the draws whose other end is old, and the point of each.
    pub draws: Vec<u32>,
    pub point_of_draw: Vec<u32>,
    /// For each point: the number of its draw, and where its entries end.
    pub points: Vec<u32>,
    pub stops: Vec<u32>,
    /// For each entry: its node's class, and where the fit has them its rank and its origin.
    pub entries: [Vec<u32>; 3],
}

/// The partners that one node has so far, as sources or as targets.
#[derive(Clone, Copy, Default, bytemuck::Zeroable)]
struct Partners {
    count: u32,
    /// Where they start in the list of all.
    start: u32,
    /// The count at the last point, and that point's number plus one.
    count_at_point: u32,
    point: u32,
}

/// By id, what an entry notes of a node. The last two may be empty.
pub type States<'a> = [&'a [u32]; 3];

#[derive(Default)]
pub struct Lister {
    exclusion: Exclusion,
    is_directed: bool,
    partners: Vec<Partners>,
    /// The ids of all partners, with room for those to come, and the ends that are entered there.
    ids: Vec<u32>,
    linked: usize,
    /// For each of the draws, whether the next point is nearer than the last.
    looks_ahead: Vec<bool>,
    /// For each point, the next of the same partners, or else itself.
    next_points: Vec<u32>,
    excluded: Excluded,
}

impl Lister {
    pub fn new(exclusion: Exclusion, is_directed: bool) -> Self {
        Self { exclusion, is_directed, ..Self::default() }
    }

    /// Notes a draw by its number. `end` is twice its row plus its column.
    pub fn note<I: Id>(
        &mut self,
        draw: usize,
        end: usize,
        edges: &[Edge<I>],
        states: States,
    ) -> Result<()> {
        let ends = edges.as_flattened();
        let new_point = self.excluded.points.len() as u32;
        let (mut partners, mut looks_ahead) = (Partners::default(), false);
        let mut point = new_point;
        if self.exclusion.repeats {
            self.link(ends, end & !1, states[0].len())?;
            let list = self.list_of(ends, end);
            partners = self.partners[list];
            let grown = partners.count - partners.count_at_point;
            let stride = 1 + partners.count_at_point / self.exclusion.fineness;
            if partners.point > 0 && grown < stride {
                (point, looks_ahead) = (partners.point - 1, 2 * grown > stride);
            } else {
                if partners.point > 0 {
                    self.next_points[partners.point as usize - 1] = point;
                }
                self.partners[list].count_at_point = partners.count;
                self.partners[list].point = point + 1;
            }
        }
        push(&mut self.excluded.draws, draw as u32)?;
        push(&mut self.excluded.point_of_draw, point)?;
        push(&mut self.looks_ahead, looks_ahead)?;
        if point != new_point {
            return Ok(());
        }
        if self.exclusion.loops {
            self.enter(ends[end ^ 1].index(), states)?;
        }
        for at in partners.start..partners.start + partners.count {
            self.enter(self.ids[at as usize] as usize, states)?;
        }
        push(&mut self.next_points, point)?;
        push(&mut self.excluded.points, draw as u32)?;
        push(&mut self.excluded.stops, self.excluded.entries[0].len() as u32)
    }

    /// The partners that an end is among: those of the row's other end.
    fn list_of<I: Id>(&self, ends: &[I], end: usize) -> usize {
        let other = ends[end ^ 1].index();
        if self.is_directed { 2 * other + (end & 1) } else { other }
    }

    /// Enters the ends before `stop`. Only a history with an edge between old nodes pays for this.
    fn link<I: Id>(&mut self, ends: &[I], stop: usize, n: usize) -> Result<()> {
        if self.partners.is_empty() {
            self.make_room(ends, n)?;
        }
        for end in self.linked..stop {
            self.prefetch(ends, end);
            let list = self.list_of(ends, end);
            let is_loop_again = !self.is_directed && end % 2 == 1 && ends[end].index() == list;
            if !is_loop_again {
                let partners = &mut self.partners[list];
                self.ids[(partners.start + partners.count) as usize] = ends[end].index() as u32;
                partners.count += 1;
            }
        }
        self.linked = stop;
        Ok(())
    }

    fn prefetch<I: Id>(&self, ends: &[I], end: usize) {
        if end + 2 * AHEAD < ends.len() {
            prefetch(&self.partners, self.list_of(ends, end + 2 * AHEAD));
            let soon = self.partners[self.list_of(ends, end + AHEAD)];
            prefetch(&self.ids, (soon.start + soon.count) as usize);
        }
    }

    fn make_room<I: Id>(&mut self, ends: &[I], n: usize) -> Result<()> {
        self.partners = zeroed(n << usize::from(self.is_directed))?;
        self.ids = zeroed(ends.len())?;
        for end in 0..ends.len() {
            let list = self.list_of(ends, end);
            self.partners[list].start += 1;
        }
        let mut total = 0;
        for partners in &mut self.partners {
            total += std::mem::replace(&mut partners.start, total);
        }
        Ok(())
    }

    /// A node of class 0 is no candidate anyway.
    fn enter(&mut self, node: usize, states: States) -> Result<()> {
        if states[0][node] > 0 {
            for (entries, by_id) in self.excluded.entries.iter_mut().zip(states) {
                by_id.get(node).map_or(Ok(()), |&state| push(entries, state))?;
            }
        }
        Ok(())
    }

    pub fn finish(mut self) -> Excluded {
        for (point, looks_ahead) in self.excluded.point_of_draw.iter_mut().zip(self.looks_ahead) {
            if looks_ahead {
                *point = self.next_points[*point as usize];
            }
        }
        self.excluded
    }
}

/// The masses of the entries: each is the product of one value from each table.
pub struct Entries<'a> {
    pub stops: &'a [u32],
    pub tables: Vec<&'a [f64]>,
    /// For each table, the place of each entry in it.
    pub places: Vec<&'a [u32]>,
}

impl Entries<'_> {
    fn by_point(&self) -> impl Iterator<Item = std::ops::Range<usize>> {
        let starts = std::iter::once(&0).chain(self.stops);
        starts.zip(self.stops).map(|(&start, &stop)| start as usize..stop as usize)
    }

    /// Of an entry's factors, apart from that of one table.
    #[inline(always)]
    fn product(&self, entry: usize, without: Option<usize>) -> f64 {
        let factors = self.tables.iter().zip(&self.places).enumerate();
        let others = factors.filter(|&(at, _)| Some(at) != without);
        others.map(|(_, (table, places))| table[places[entry] as usize]).product()
    }

    /// The excluded mass at each point.
    pub fn totals(&self) -> Vec<f64> {
        self.by_point().map(|own| own.map(|entry| self.product(entry, None)).sum()).collect()
    }

    /// For one table, the derivatives of the sum of those totals, each times its weight.
    pub fn exposures(&self, table: usize, weights: &[f64]) -> Vec<f64> {
        let mut exposures = vec![0.0; self.tables[table].len()];
        for (own, weight) in self.by_point().zip(weights) {
            for entry in own {
                let place = self.places[table][entry] as usize;
                exposures[place] += weight * self.product(entry, Some(table));
            }
        }
        exposures
    }
}
