//! Deals the nodes: their districts, cells, quotas, seats and births.
//!
//! A *ward* is the nodes of one cell in one district. Nodes are *seated* ward by ward, in the order
//! of their ring.

use std::ops::Range;

use super::cells::Cells;
use super::sorting::sorted;
use super::{NodeRow, Tables};
use crate::base::error::{Result, invalid};
use crate::base::interrupt::Interrupt;
use crate::base::memory::{push, reserved};
use crate::base::parallel::Cpu;
use crate::base::random::{Key, Stream};

/// Added to round up, but not what only rounding errors put above a whole number.
const ALMOST_ONE: f64 = 1.0 - 1.0 / 1024.0;

#[derive(Clone, Copy)]
pub struct Node {
    /// Of its list of partners.
    pub start: u32,
    pub partners: u32,
    /// The younger partners that it still wants.
    pub wanted: u32,
    pub ward: u32,
    /// Its turn.
    pub id: u32,
}

#[derive(Clone, Copy, bytemuck::Zeroable)]
pub struct Arrival {
    /// Its period, plus the share of that which has passed.
    pub birth: f64,
    pub district: u32,
    pub seat: u32,
    pub older: u32,
    pub loops: u32,
}

pub struct Population {
    pub districts: usize,
    /// By seat.
    pub nodes: Vec<Node>,
    /// The room that all lists of partners take.
    pub ends: usize,
    /// The first seat of each ward, and then the end.
    pub wards: Vec<usize>,
    /// By district and link, the pairs that are still due.
    pub due: Vec<f64>,
}

impl Population {
    #[inline(always)]
    pub fn seats_of(&self, ward: usize) -> Range<usize> {
        self.wards[ward]..self.wards[ward + 1]
    }
}

/// The rows of `size` nodes, evenly spaced among those that the table counts. The first are the
/// hubs, so the spacing rounds up: a district with one node to spare gets no second hub.
fn roster(rows: &[NodeRow], all: usize, size: usize) -> impl Iterator<Item = &NodeRow> {
    let taken = move |before: usize| match before {
        0 => 0,
        _ if before == all => size,
        _ => size.min(((before - 1) as u128 * size as u128 / all as u128) as usize + 1),
    };
    let counted = rows.iter().scan(0, move |before, row| {
        *before += row.count;
        Some(std::iter::repeat_n(row, taken(*before) - taken(*before - row.count)))
    });
    counted.flatten()
}

/// The population, and its nodes in the order of their turns.
pub fn deal(
    tables: &Tables,
    cells: &Cells,
    n: usize,
    (key, cpu): (Key, Cpu),
    interrupt: &mut Interrupt,
) -> Result<(Population, Vec<Arrival>)> {
    let all: usize = tables.nodes.iter().map(|row| row.count).sum();
    let districts = ((n + all / 2) / all).max(1);
    let mut dealer = Dealer {
        population: Population {
            districts,
            nodes: reserved(n)?,
            ends: 0,
            wards: Vec::new(),
            due: reserved(districts * cells.links.len())?,
        },
        arrivals: reserved(n)?,
        district: 0,
        most_partners: n.saturating_sub(1),
        random: key.stream(),
    };
    for district in 0..districts {
        let size = (n + district) / districts;
        let mut rows = reserved(size)?;
        rows.extend(roster(tables.nodes, all, size));
        dealer.district(cells, &mut rows, interrupt)?;
        dealer.district += 1;
    }
    let Dealer { mut population, arrivals, .. } = dealer;
    if population.ends > u32::MAX as usize {
        return invalid(format!(
            "a twin must have fewer than 2**31 pairs, got {}",
            population.ends / 2
        ));
    }
    push(&mut population.wards, n)?;
    let periods = (tables.births.len() - 1) as f64;
    // Within a period the districts take turns, so that each finds its tables in the cache.
    let turn = |it: &Arrival| {
        let period = f64::from(it.birth as u32);
        (period + (f64::from(it.district) + (it.birth - period)) / districts as f64) / periods
    };
    let arrivals = sorted(arrivals, turn, cpu, interrupt)?;
    for (arrival, id) in arrivals.iter().zip(0..) {
        interrupt.poll()?;
        population.nodes[arrival.seat as usize].id = id;
    }
    Ok((population, arrivals))
}

struct Dealer {
    population: Population,
    arrivals: Vec<Arrival>,
    district: u32,
    most_partners: usize,
    random: Stream,
}

impl Dealer {
    fn district(
        &mut self,
        cells: &Cells,
        mut rows: &mut [&NodeRow],
        interrupt: &mut Interrupt,
    ) -> Result<()> {
        let (mut older, mut asked) = (vec![0; cells.count], vec![0.0; cells.count]);
        rows.iter().for_each(|row| older[row.cell] += row.older.min(self.most_partners));
        for (links, older) in cells.links_of.iter().zip(older) {
            for link in &cells.links[links.clone()] {
                self.population.due.push(link.share * older as f64);
                asked[link.old] += link.share * older as f64;
            }
        }
        for (cell, asked) in asked.into_iter().enumerate() {
            let ward;
            (ward, rows) = rows.split_at_mut(rows.partition_point(|row| row.cell <= cell));
            self.ward(ward, (asked + ALMOST_ONE) as usize, interrupt)?;
        }
        Ok(())
    }

    /// Its nodes share what is `asked` of them, by the younger partners of their rows.
    fn ward(
        &mut self,
        rows: &mut [&NodeRow],
        asked: usize,
        interrupt: &mut Interrupt,
    ) -> Result<()> {
        let Population { nodes, ends, wards, .. } = &mut self.population;
        let ward = wards.len() as u32;
        push(wards, nodes.len())?;
        let offered: usize = rows.iter().map(|row| row.younger).sum();
        let granted =
            |before: usize| (before as u128 * asked as u128 / offered.max(1) as u128) as usize;
        let mut before = 0;
        for at in 0..rows.len() {
            interrupt.poll()?;
            rows.swap(at, at + self.random.below(rows.len() - at));
            let NodeRow { period, older, younger, loops, .. } = *rows[at];
            let wanted = (granted(before + younger) - granted(before)).min(self.most_partners);
            let (older, seat) = (older.min(self.most_partners), nodes.len() as u32);
            let birth = (period as f64 + self.random.unit()).min((period as f64 + 1.0).next_down());
            self.arrivals.push(Arrival {
                birth,
                district: self.district,
                seat,
                older: older as u32,
                loops: loops as u32,
            });
            nodes.push(Node {
                start: *ends as u32,
                partners: 0,
                wanted: wanted as u32,
                ward,
                id: 0,
            });
            (before, *ends) = (before + younger, *ends + older + wanted);
        }
        Ok(())
    }
}
