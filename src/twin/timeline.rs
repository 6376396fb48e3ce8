//! Gives the pairs their edges, each with its moment.
//!
//! The *clock* runs from 0 to 1. Each wait takes a share of what is left of it.

use super::blocks::running_sums;
use super::population::Arrival;
use super::{Event, Pair, Tables};
use crate::base::error::Result;
use crate::base::interrupt::Interrupt;
use crate::base::memory::{exhausted, prefetch, reserved};
use crate::base::random::{Key, Stream};

/// A wait of this scale is none.
const AT_ONCE: usize = 40;
const CLASSES: usize = 32;

struct Timeline<'a> {
    tables: &'a Tables<'a>,
    /// The waits before each row.
    before: Vec<usize>,
    /// The first row of each kind and class, and then the end.
    starts: Vec<usize>,
    events: Vec<Event>,
    random: Stream,
}

pub fn events(
    tables: &Tables,
    arrivals: &[Arrival],
    pairs: Vec<Pair>,
    most_edges: usize,
    key: Key,
    interrupt: &mut Interrupt,
) -> Result<Vec<Event>> {
    let loops: usize = arrivals.iter().map(|it| it.loops as usize).sum();
    let count = loops + pairs.iter().flat_map(|it| it.edges).map(|it| it as usize).sum::<usize>();
    if count > most_edges {
        return Err(exhausted::<[Event; 2]>(count));
    }
    let first_of =
        |at| tables.waits.partition_point(|row| row.is_repeat * CLASSES + row.class < at);
    let mut timeline = Timeline {
        tables,
        before: running_sums(tables.waits.iter().map(|row| row.count)),
        starts: (0..=2 * CLASSES).map(first_of).collect(),
        events: reserved(count)?,
        random: key.stream(),
    };
    let birth = |id: u32| {
        let birth = arrivals[id as usize].birth;
        let period = birth as usize;
        let [start, end] = [period, period + 1].map(|it| tables.births[it]);
        start + (birth - period as f64) * (end - start)
    };
    let mut later = pairs.iter().skip(16);
    for own in pairs.chunk_by(|a, b| a.young == b.young) {
        let mut clock = birth(own[0].young);
        for (&pair, left) in own.iter().zip((0..own.len()).rev()) {
            prefetch(arrivals, later.next().map_or(0, |pair| pair.old as usize));
            clock = clock.max(birth(pair.old));
            timeline.add(pair, clock, interrupt)?;
            clock = timeline.wait(clock, false, left);
        }
    }
    for (&Arrival { loops, .. }, id) in arrivals.iter().zip(0..).filter(|(it, _)| it.loops > 0) {
        let clock = timeline.wait(birth(id), true, loops as usize);
        timeline.add(Pair { young: id, old: id, edges: [loops, 0], piece: 0 }, clock, interrupt)?;
    }
    Ok(timeline.events)
}

/// Moves each edge to the first moment of its source's edges.
pub fn date_by_source(events: &mut [Event], nodes: usize, interrupt: &mut Interrupt) -> Result<()> {
    let mut first = reserved(nodes)?;
    first.resize(nodes, f64::INFINITY);
    for &Event { clock, edge: [source, _], .. } in &*events {
        interrupt.poll()?;
        first[source as usize] = clock.min(first[source as usize]);
    }
    events.iter_mut().for_each(|event| event.clock = first[event.edge[0] as usize]);
    Ok(())
}

impl Timeline<'_> {
    /// The edges of one pair, in a random order.
    #[inline(always)]
    fn add(&mut self, pair: Pair, mut clock: f64, interrupt: &mut Interrupt) -> Result<()> {
        let Pair { young, old, edges, piece } = pair;
        let [mut forth, back] = edges.map(|it| it as usize);
        for left in (0..forth + back).rev() {
            interrupt.poll()?;
            let goes_forth = self.random.below(left + 1) < forth;
            let edge = if goes_forth { [young, old] } else { [old, young] };
            self.events.push(Event { clock, edge: edge.map(|id| id as i32), piece });
            (forth, clock) = (forth - usize::from(goes_forth), self.wait(clock, true, left));
        }
        Ok(())
    }

    /// The clock at the next of `left` more events.
    #[inline(always)]
    fn wait(&mut self, clock: f64, is_repeat: bool, left: usize) -> f64 {
        let Some(class) = left.checked_ilog2() else { return clock };
        let at = usize::from(is_repeat) * CLASSES + class as usize;
        let rows = self.starts[at]..self.starts[at + 1];
        if rows.is_empty() {
            return clock;
        }
        let (first, end) = (self.before[rows.start], self.before[rows.end]);
        let point = first + self.random.below(end - first);
        let row = rows.start + self.before[rows].partition_point(|&sum| sum <= point) - 1;
        match self.tables.waits[row].scale {
            AT_ONCE.. => clock,
            scale => clock + (1.0 - clock) * (1.0 + self.random.unit()) / (2u64 << scale) as f64,
        }
    }
}
