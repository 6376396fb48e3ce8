//! What the trials of one round pick from.
//!
//! The *line* is some segments of nodes and of ends, in each of which all entries have one bound.
//! They are counted back from the step that draws, so one line serves all steps of a round. A trial
//! that falls beyond what its step sees is rejected.

use std::ops::Range;

use super::lags::Lags;
use super::law::Law;
use crate::affine::reciprocal;
use crate::base::edge::Id;
use crate::base::error::Result;
use crate::base::interrupt::Interrupt;
use crate::base::memory::{push, reserved};
use crate::base::random::{Alias, split, unit};
use crate::base::rounding::whole_part;
use crate::mass::factors::Factors;
use crate::mass::groups::{Affinity, Groups};

/// The two kinds of entry. They are the first two lists, and index every pair of counts.
pub const NODES: usize = 0;
pub const ENDS: usize = 1;
const BURST: usize = 1 << 12;

/// The nodes and ends of the earlier rounds, by group. With them, a trial picks a group by its
/// affinity, and only the few later entries are rejected for theirs.
pub struct ByGroup<I> {
    /// Those of group g are 2g + `NODES` and 2g + `ENDS`.
    pub lists: Vec<Vec<I>>,
    pub listed: [usize; 2],
}

impl<I: Id> ByGroup<I> {
    /// Lists the nodes and ends up to these counts. An entry has `width` ids, 1 or 2.
    pub fn extend(
        &mut self,
        groups: &Groups,
        (ends, width): (&[I], usize),
        until: [usize; 2],
        interrupt: &mut Interrupt,
    ) -> Result<()> {
        self.lists.resize(2 * groups.count, Vec::new());
        let mut nodes = reserved(width * (until[NODES] - self.listed[NODES]))?;
        nodes.extend(
            (width * self.listed[NODES]..width * until[NODES]).map(|at| I::of(at >> (width - 1))),
        );
        let ends = &ends[width * self.listed[ENDS]..width * until[ENDS]];
        let mut found = [0; BURST];
        for (kind, ids) in [(NODES, &nodes[..]), (ENDS, ends)] {
            for ids in ids.chunks(BURST) {
                interrupt.check()?;
                // Apart from the pushes, these reads overlap.
                (0..ids.len())
                    .for_each(|i| found[i] = groups.members[ids[i & !(width - 1)].index()]);
                for (&id, &group) in ids.iter().zip(&found) {
                    push(&mut self.lists[2 * usize::from(group) + kind], id)?;
                }
            }
        }
        self.listed = until;
        Ok(())
    }
}

pub struct Segment {
    list: usize,
    /// Counted back from the step, but in a group's list from its start.
    first: usize,
    len: usize,
    bound: f64,
}

pub enum Line {
    /// The nodes and then the ends, side by side, each as wide as its bound.
    Plain { of_nodes: f64, length: f64, bounds: [f64; 2] },
    /// With one table, or with lists by group one for each group of sources.
    Cut { segments: Vec<Segment>, tables: Alias, per_group: usize },
}

impl Line {
    /// No step of the round sees more than `room`.
    pub fn plain(law: &Law, room: [usize; 2]) -> Self {
        let [of_nodes, of_ends] = [NODES, ENDS].map(|kind| room[kind] as f64 * law.bounds[kind]);
        Self::Plain { of_nodes, length: of_nodes + of_ends, bounds: law.bounds }
    }

    /// No step has added more than `row` ends. Counted from the last, the ends come in rows of that
    /// many, and those of row a belong to nodes that came at least a steps ago. So the greatest factor
    /// from there on bounds them all.
    pub fn aged(
        law: &Law,
        room: [usize; 2],
        (factors, lags): (&Factors, Lags),
        row: usize,
    ) -> Self {
        let (mut spans, mut oldest, mut ceiling) = (Vec::new(), room[NODES], 0f64);
        while oldest > 0 {
            let younger = oldest - 1 - oldest / 16;
            let ages = lags.ages(younger + 1, oldest);
            let own = factors.ceiling(ages.0, ages.1);
            ceiling = ceiling.max(own);
            spans.push((NODES, younger..oldest, own));
            spans.push((ENDS, younger * row..room[ENDS].min(oldest * row), ceiling));
            oldest = younger;
        }
        Self::cut(law, spans, None)
    }

    pub fn by_group<I>(law: &Law, room: [usize; 2], lists: &[Vec<I>], affinity: &Affinity) -> Self {
        let listed = lists.iter().map(|ids| ids.len() >> usize::from(law.is_ranked));
        let spans =
            room.into_iter().chain(listed).enumerate().map(|(list, len)| (list, 0..len, 1.0));
        Self::cut(law, spans.collect(), Some(affinity))
    }

    /// Each span has its list, its places and its greatest factor.
    fn cut(law: &Law, spans: Vec<(usize, Range<usize>, f64)>, affinity: Option<&Affinity>) -> Self {
        // A table without any mass gives the first, in which no trial is accepted.
        let mut segments = vec![Segment { list: NODES, first: usize::MAX, len: 0, bound: 0.0 }];
        for (list, places, factor) in spans {
            let (first, len, bound) = (places.start, places.len(), law.bounds[list % 2] * factor);
            segments.extend((len > 0 && bound > 0.0).then_some(Segment {
                list,
                first,
                len,
                bound,
            }));
        }
        let mut tables = Alias::new(segments.len());
        for row in 0..affinity.map_or(1, |it| it.groups.count) {
            let share = |list| {
                affinity.filter(|_| list > ENDS).map_or(1.0, |it| it.share(row, list / 2 - 1))
            };
            tables.push(
                segments.iter().map(|it| it.len as f64 * it.bound * share(it.list)).collect(),
            );
        }
        Self::Cut { segments, tables, per_group: affinity.is_some().into() }
    }

    /// Gives `found` the list, the place and the bar of each trial, from its two words and its
    /// source's group. Lists beyond `ENDS` are those by group.
    #[inline(always)]
    pub fn pick(
        &self,
        all: Range<usize>,
        given: impl Fn(usize) -> (u64, u64, usize),
        mut found: impl FnMut(usize, (usize, usize, f64)),
    ) {
        match *self {
            Self::Plain { of_nodes, length, bounds: [node, end] } => {
                let (per_node, per_end) = (reciprocal(node), reciprocal(end));
                for i in all {
                    let (one, other, _) = given(i);
                    let point = unit(one) * length;
                    let is_end = point >= of_nodes;
                    let (place, bound) = if is_end {
                        ((point - of_nodes) * per_end, end)
                    } else {
                        (point * per_node, node)
                    };
                    found(i, (is_end.into(), whole_part(place), unit(other) * bound));
                }
            }
            Self::Cut { ref segments, ref tables, per_group } => {
                for i in all {
                    let (one, other, group) = given(i);
                    let Segment { list, first, len, bound } =
                        segments[tables.draw(group * per_group, one)];
                    let (within, rest) = split(other, len);
                    found(i, (list, first + within, unit(rest) * bound));
                }
            }
        }
    }
}
