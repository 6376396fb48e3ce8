//! One column of a batch of edges: pick, then read or replay what was copied, until all are nodes.

use super::distinct::Rechecks;
use super::lanes::{Column, Group, LANES, to_int};
use super::pack::Packer;
use super::steps::StepIndex;
use crate::base::edge::{Edge, Id};
use crate::base::memory::prefetch;
use crate::base::parallel::Cpu;

pub const BATCH: usize = 1024;
const AHEAD: usize = 64;

/// One end of each of the first `len` edges, which are in memory and so need no replay.
#[derive(Clone, Copy)]
pub struct Stored<'a, I> {
    ids: &'a [I],
    stride: usize,
    pub len: usize,
}

impl<'a, I: Id> Stored<'a, I> {
    pub fn column(ids: &'a [I]) -> Self {
        Self { ids, stride: 1, len: ids.len() }
    }

    pub fn rows(edges: &'a [Edge<I>], end: usize) -> Self {
        Self { ids: edges.as_flattened().get(end..).unwrap_or(&[]), stride: 2, len: edges.len() }
    }

    #[inline(always)]
    pub fn get(&self, edge: usize) -> Option<I> {
        self.ids.get(edge * self.stride).copied()
    }
}

/// A row of the batch that waits for the end of an edge.
#[derive(Clone, Copy, bytemuck::Pod, bytemuck::Zeroable)]
#[repr(transparent)]
pub struct Request(usize);

impl Request {
    #[inline(always)]
    fn new(edge: usize, row: usize) -> Self {
        Self(edge.wrapping_mul(BATCH) | row)
    }

    #[inline(always)]
    pub fn edge(self) -> usize {
        self.0 / BATCH
    }

    #[inline(always)]
    pub fn row(self) -> usize {
        self.0 % BATCH
    }
}

/// Fills consecutive edges with their new nodes and bare picks. All bases must be shared.
#[inline(always)]
pub fn write_picks<I: Id>(steps: &StepIndex, column: &Column, first: usize, rows: &mut [Edge<I>]) {
    let mut group = Group::default();
    for (rows, first) in rows.chunks_mut(LANES).zip((first..).step_by(LANES)) {
        group.edges = std::array::from_fn(|i| first + i.min(rows.len() - 1));
        group.pick(steps, column, false);
        for (i, row) in rows.iter_mut().enumerate() {
            *row = [I::wrap(to_int(group.present[i])), I::wrap(group.picks[i])];
        }
    }
}

/// A draw that fell among listed bases.
#[derive(Clone, Copy, Default)]
struct Search {
    point: f64,
    present: f64,
    row: usize,
}

pub struct Batch<I> {
    requests: Vec<Request>,
    /// Where the requests' edges are, worked out first so that the loop that waits on memory is short.
    places: Vec<usize>,
    searches: Vec<Search>,
    group: Group,
    packer: Packer,
    /// By row.
    ends: [I; BATCH],
    new_nodes: [I; BATCH],
}

impl<I: Id> Batch<I> {
    pub fn new(rows: usize, cpu: Cpu) -> Self {
        Self {
            requests: vec![Request(0); rows.min(BATCH) + LANES],
            places: vec![0; rows.min(BATCH) + AHEAD],
            searches: Vec::new(),
            group: Group::default(),
            packer: Packer::new(cpu),
            ends: [I::default(); BATCH],
            new_nodes: [I::default(); BATCH],
        }
    }

    /// Fills in one column of consecutive edges, and the sources too if they are the new nodes.
    #[inline(always)]
    pub fn draw(
        &mut self,
        steps: &StepIndex,
        column: &Column,
        stored: Stored<I>,
        first: usize,
        rows: &mut [Edge<I>],
        mut rechecks: Option<&mut Rechecks>,
    ) {
        let (mut waiting, mut is_first_pass) = (rows.len(), true);
        self.request(first, waiting);
        while waiting > 0 {
            waiting = self.pick(steps, column, waiting, is_first_pass);
            waiting = self.read(stored, waiting);
            if let Some(rechecks) = rechecks.as_mut().filter(|_| is_first_pass) {
                rechecks.note_replays(first, &self.requests[..waiting]);
            }
            is_first_pass = false;
        }
        let (ends, new_nodes) = (&self.ends[..rows.len()], &self.new_nodes[..rows.len()]);
        if matches!(steps, StepIndex::Arrivals(_)) {
            for ((row, &source), &target) in rows.iter_mut().zip(new_nodes).zip(ends) {
                *row = [source, target];
            }
        } else {
            rows.iter_mut().zip(ends).for_each(|(row, &end)| row[column.end % 2] = end);
        }
        if let Some(rechecks) = rechecks {
            rechecks.note_repeats(new_nodes, ends);
        }
    }

    /// Fills in one column of consecutive mixed steps. A copy of the i-th edge after the stored ones
    /// stays the complement of i.
    #[inline(always)]
    pub fn draw_without_replay(
        &mut self,
        steps: &StepIndex,
        column: &Column,
        stored: Stored<I>,
        first: usize,
        rows: &mut [Edge<I>],
    ) {
        self.request(first, rows.len());
        let copies = self.pick(steps, column, rows.len(), true);
        let waiting = self.read(stored, copies);
        for request in &self.requests[..waiting] {
            self.ends[request.row()] = I::of(!(request.edge() - stored.len));
        }
        rows.iter_mut().zip(&self.ends).for_each(|(row, &end)| row[column.end % 2] = end);
    }

    #[inline(always)]
    fn request(&mut self, first: usize, count: usize) {
        for (row, request) in self.requests[..count].iter_mut().enumerate() {
            *request = Request::new(first + row, row);
        }
    }

    /// Makes the draws that the requests wait for. Those that copy get new requests, and are counted.
    #[inline(always)]
    fn pick(
        &mut self,
        steps: &StepIndex,
        column: &Column,
        waiting: usize,
        is_first_pass: bool,
    ) -> usize {
        let Self { requests, searches, group, packer, ends, new_nodes, .. } = self;
        let (bases, padding, requests) =
            (&column.law.bases, requests[waiting - 1], &mut requests[..]);
        requests[waiting..waiting + LANES].fill(padding);
        if !bases.all_shared() {
            searches.resize(requests.len(), Search::default());
        }
        let (mut copies, mut sought) = (0, 0);
        for start in (0..waiting).step_by(LANES) {
            let own: [Request; LANES] = *requests[start..].first_chunk().expect("padded above");
            let own_len = LANES.min(waiting - start);
            if !is_first_pass && let Some(later) = requests[start + LANES..].first_chunk::<LANES>()
            {
                steps.prefetch(later.iter().map(|request| request.edge()));
            }
            for (edge, request) in group.edges.iter_mut().zip(own) {
                *edge = request.edge();
            }
            group.pick(steps, column, is_first_pass && own_len == LANES);
            if is_first_pass {
                let nodes = new_nodes[start..start + LANES].iter_mut().zip(group.present);
                nodes.for_each(|(node, present)| *node = I::wrap(to_int(present)));
                let own_ends = ends[start..start + LANES].iter_mut().zip(group.picks);
                own_ends.for_each(|(end, pick)| *end = I::wrap(pick));
            } else {
                for (request, &pick) in own[..own_len].iter().zip(&group.picks) {
                    ends[request.row()] = I::wrap(pick);
                }
            }
            // The complement of a node is negative, and so is its request, which is dropped.
            let mut next = own;
            for (request, pick) in next.iter_mut().zip(&group.picks) {
                *request = Request::new(!pick as usize, request.row());
            }
            if own_len < LANES {
                next[own_len..].fill(Request(usize::MAX));
            }
            let out: &mut [_; LANES] = requests[copies..].first_chunk_mut().expect("padded above");
            copies += packer.pack(bytemuck::cast_ref(&next), bytemuck::cast_mut(out));
            if !bases.all_shared() {
                for (i, request) in own[..own_len].iter().enumerate() {
                    let (point, present) = (group.points[i], group.present[i]);
                    searches[sought] = Search { point, present, row: request.row() };
                    sought += usize::from(point >= 0.0);
                }
            }
        }
        let searches = &searches[..sought];
        searches.iter().for_each(|search| bases.prefetch_guide(search.point));
        searches.iter().for_each(|search| bases.prefetch_sums(search.point));
        for Search { point, present, row } in searches {
            ends[row % BATCH] = I::of(bases.find(*point, to_int(*present) as usize));
        }
        copies
    }

    /// Serves the requests of stored edges, and returns how many others there are.
    #[inline(always)]
    fn read(&mut self, stored: Stored<I>, waiting: usize) -> usize {
        let Some(last) = stored.len.checked_sub(1) else { return waiting };
        let (requests, mut left) = (&mut self.requests[..waiting], 0);
        let places = &mut self.places[..waiting + AHEAD];
        for (place, request) in places.iter_mut().zip(&*requests) {
            *place = request.edge().min(last) * stored.stride;
        }
        places[..AHEAD].iter().for_each(|&place| prefetch(stored.ids, place));
        for ((request, &place), &later) in requests.iter().zip(&*places).zip(&places[AHEAD..]) {
            prefetch(stored.ids, later);
            self.ends[request.row()] = stored.ids[place];
        }
        for i in 0..waiting {
            requests[left] = requests[i];
            left += usize::from(requests[i].edge() > last);
        }
        left
    }
}
