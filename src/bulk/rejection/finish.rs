//! A round as work for a [`relay`](crate::base::relay): what a draft leaves is finished in order.
//!
//! An edge gets its first accepted trial that repeats no target of its step, which is a draw without
//! replacement. The number of failed trials says nothing about that target. So once a step has wasted
//! as much time as a pass over the network takes, it may make that pass and draw from a heap.

use super::draft::{DRAFTED, Draft};
use super::line::{ENDS, NODES};
use super::trials::{Round, Sight, Trials};
use crate::base::chosen::Chosen;
use crate::base::edge::Id;
use crate::base::error::{Result, invalid};
use crate::base::interrupt::Interrupt;
use crate::base::memory::{prefetch, reserved};
use crate::base::random::{Key, Stream};
use crate::base::relay::Work;
use crate::base::wide::Wide;
use crate::heap::Heap;
use crate::index::Index;
use crate::mass::groups::Watch;

/// Rejection is given up once it has wasted this many trials for each edge, beyond its `patience`.
const MOST_WASTED: usize = 8;

pub struct Finisher<I> {
    step: Step,
    /// Empty if the ends have no ranks.
    degrees: Vec<I>,
    ranked: usize,
    key: Key,
    wasted: usize,
    patience: usize,
    /// The first node whose step is left to another engine.
    pub gave_up_at: Option<usize>,
    pub watch: Option<Watch>,
}

/// The last step that needed a second look.
#[derive(Default)]
struct Step {
    source: usize,
    chosen: Chosen,
    wasted: usize,
    heap: Option<Heap<Wide>>,
}

/// The finished ids, and those of the part after them.
struct Ids<'a, I>(&'a [I], &'a mut [I]);

impl<I: Id> Ids<'_, I> {
    #[inline(always)]
    fn get(&self, at: usize) -> &I {
        self.0.get(at).unwrap_or_else(|| &self.1[at - self.0.len()])
    }
}

impl<I: Id> Finisher<I> {
    pub fn new(
        (degrees, ranked): (Vec<I>, usize),
        key: Key,
        patience: usize,
        watch: Option<Watch>,
    ) -> Self {
        let step = Step::default();
        Self { step, degrees, ranked, key, wasted: 0, patience, gave_up_at: None, watch }
    }

    /// Gives their ranks to the ends before `until`. `ids` start at `offset`.
    pub fn rank(&mut self, ids: &mut [I], offset: usize, until: usize) {
        if self.degrees.is_empty() || until <= self.ranked {
            return;
        }
        for at in (self.ranked - offset..until - offset).step_by(2) {
            prefetch(&self.degrees, ids.get(at + 64).map_or(0, |later| later.index()));
            let degree = &mut self.degrees[ids[at].index()];
            *degree = I::of(degree.index() + 1);
            ids[at + 1] = *degree;
        }
        self.ranked = until;
    }
}

impl<I: Id> Work<I> for Round<'_, I> {
    type Scratch = Draft<I>;
    type Notes = Vec<(usize, usize)>;
    type Baton = Finisher<I>;

    fn draft(
        &self,
        draft: &mut Draft<I>,
        finished: &[I],
        start: usize,
        ids: &mut [I],
    ) -> Self::Notes {
        self.cpu.vectorized(
            #[inline(always)]
            || Round::draft(self, draft, finished, self.ends.edge_at(start), ids),
        )
    }

    fn finish(
        &self,
        open: Self::Notes,
        finisher: &mut Finisher<I>,
        before: &[I],
        part: &mut [I],
        interrupt: &mut Interrupt,
    ) -> Result<()> {
        let (ends, offset, end) = (self.ends, before.len(), before.len() + part.len());
        let (ids, mut settled, last) = (Ids(before, part), ends.edge_at(offset), ends.edge_at(end));
        let place = |edge: usize| ends.start_of(edge + 1) - ends.width;
        interrupt.check()?;
        for (edge, source) in open {
            if edge < settled {
                continue;
            }
            let (edges, is_forced) =
                (ends.arrivals.edges_of(source), ends.arrivals.is_forced(source));
            finisher.rank(ids.1, offset, ends.start_of(edges.start));
            let step = &mut finisher.step;
            if step.source != source {
                (step.source, step.wasted, step.heap) = (source, 0, None);
                step.chosen.clear();
                for edge in (edges.start..settled).filter(|_| ends.arrivals.distinct) {
                    step.chosen.push(ids.get(place(edge)).index())?;
                }
            }
            for edge in edges.start.max(settled)..edges.end.min(last) {
                let id = ids.1[place(edge) - offset];
                let Step { chosen, heap, .. } = &finisher.step;
                let target = match id.index() {
                    _ if is_forced => (edge - edges.start) % source,
                    left if id < I::default() => {
                        self.draw(edge, !left, finisher, &ids, interrupt)?
                    }
                    node if heap.is_none() && !chosen.contains(node) => node,
                    _ => self.draw(edge, 0, finisher, &ids, interrupt)?,
                };
                ids.1[place(edge) - offset] = I::of(target);
                finisher.watch.iter_mut().for_each(|watch| watch.see(source, target));
                if ends.arrivals.distinct {
                    finisher.step.chosen.push(target)?;
                }
            }
            settled = edges.end;
            if settled <= last && finisher.wasted > finisher.patience + MOST_WASTED * settled {
                finisher.gave_up_at = Some(source + 1);
                return invalid("too few trials are accepted");
            }
        }
        finisher.rank(ids.1, offset, end);
        Ok(())
    }
}

impl<I: Id> Round<'_, I> {
    /// The target of an edge whose trials before this one have failed.
    #[inline(always)]
    fn draw(
        &self,
        edge: usize,
        attempt: usize,
        finisher: &mut Finisher<I>,
        ids: &Ids<I>,
        interrupt: &mut Interrupt,
    ) -> Result<usize> {
        let (step, sight) = (&finisher.step, &self.sight(finisher.step.source));
        for trial in
            (attempt..DRAFTED).map(|it| DRAFTED * edge + it).take_while(|_| step.heap.is_none())
        {
            if let Some(node) =
                self.try_once([self.word(trial, 0), self.word(trial, 1)], sight, step, ids)
            {
                return Ok(node);
            }
        }
        self.persist(edge, finisher, ids, interrupt)
    }

    #[inline(always)]
    fn try_once(&self, words: [u64; 2], sight: &Sight, step: &Step, ids: &Ids<I>) -> Option<usize> {
        let (mut trial, zero) = (Trials::<1>::new(*sight), &I::default());
        trial.words = [[words[0]], [words[1]]];
        let id = |list: usize, at: usize| match list {
            NODES => zero,
            ENDS => ids.get(at),
            _ => &self.by_group.lists[list - 2][at],
        };
        self.make(&mut trial, 1, id);
        Some(trial.nodes[0]).filter(|&node| trial.is_accepted[0] && !step.chosen.contains(node))
    }

    #[cold]
    fn persist(
        &self,
        edge: usize,
        Finisher { step, key, wasted, .. }: &mut Finisher<I>,
        ids: &Ids<I>,
        interrupt: &mut Interrupt,
    ) -> Result<usize> {
        let (source, random) = (step.source, &mut key.child(edge).stream());
        let pass = source + self.ends.before(source) - self.ends.gone(source);
        while step.heap.is_none() && step.wasted < pass / 2 {
            interrupt.poll()?;
            (step.wasted, *wasted) = (step.wasted + 1, *wasted + 1);
            if let Some(node) =
                self.try_once([random.word(), random.word()], &self.sight(source), step, ids)
            {
                return Ok(node);
            }
        }
        let heap = match &mut step.heap {
            Some(heap) => heap,
            none => {
                *wasted += pass;
                none.insert(self.heap(source, ids, random.split(), interrupt)?)
            }
        };
        while let Some((node, _)) = heap.sample(|_| {})? {
            if !step.chosen.contains(node) {
                return Ok(node);
            }
            heap.update(node, Wide::ZERO)?;
        }
        Ok(step.chosen.draw_other(source, random))
    }

    /// Of all masses, as a step sees them.
    fn heap(
        &self,
        source: usize,
        ids: &Ids<I>,
        random: Stream,
        interrupt: &mut Interrupt,
    ) -> Result<Heap<Wide>> {
        let (mut masses, mut heap) = (reserved(source)?, Heap::with_capacity(source, random)?);
        masses.extend((0..source).map(|node| self.part(node, 0)));
        for place in self.ends.gone(source)..self.ends.before(source) {
            interrupt.poll()?;
            let id = |at: usize| ids.get(place * self.ends.width + at).index();
            let (node, rank) = (id(0), if self.law.is_ranked { id(1) } else { 1 });
            masses[node] += self.part(node, rank);
        }
        for (node, mass) in masses.into_iter().enumerate() {
            interrupt.poll()?;
            let aging = self.aging.map_or(1.0.into(), |it| {
                it.at(self.ends.clock.born(source) - self.ends.clock.born(node))
            });
            let affinity = self.affinity.map_or(1.0, |it| it.factor(Some(source), node));
            heap.insert(Wide::from(mass) * aging * affinity.into())?;
        }
        Ok(heap)
    }
}
