//! The first drafts of a round's edges, which any thread can make.

use std::hint::select_unpredictable;

use super::line::ENDS;
use super::trials::{Round, Trials};
use crate::base::edge::Id;
use crate::bulk::repeats::note_repeats;

/// Trial t of edge e has the number `DRAFTED` * e + t, and its words depend on nothing else. Later
/// trials are rare, and are made in order.
pub const DRAFTED: usize = 32;
/// The edges that are searched for repeats together.
const BURST: usize = 256;

#[derive(Default)]
pub struct Draft<I> {
    sources: Vec<I>,
    /// The complement of t stands for an edge that goes on with its trial t.
    targets: Vec<I>,
    is_open: Vec<bool>,
}

impl<I: Id> Round<'_, I> {
    #[inline(always)]
    pub fn word(&self, trial: usize, which: usize) -> u64 {
        self.key.word(2 * trial + which)
    }

    /// Gives each edge from `first` on its first accepted trial, unless it comes to one that picks
    /// an end beyond the `finished` ids. Returns the edges that need a second look, with their sources.
    #[inline(always)]
    pub fn draft(
        &self,
        Draft { sources, targets, is_open }: &mut Draft<I>,
        finished: &[I],
        first: usize,
        ids: &mut [I],
    ) -> Vec<(usize, usize)> {
        let (arrivals, stride) = (&self.ends.arrivals, self.ends.stride());
        sources.resize(ids.len() / stride, I::default());
        targets.resize(sources.len(), I::default());
        arrivals.write_sources(first, sources, 1);
        match sources.len() {
            ..=64 => self.try_all::<32>(finished, first, sources, targets),
            _ => self.try_all::<128>(finished, first, sources, targets),
        }
        for ((ids, &source), &target) in ids.chunks_exact_mut(stride).zip(&*sources).zip(&*targets)
        {
            (ids[0], ids[stride - self.ends.width]) = (source, target);
        }
        is_open.clear();
        is_open.extend(targets.iter().map(|&target| target < I::default()));
        // Its step may have begun in the last part, and have something to carry on.
        is_open[0] = true;
        let bursts =
            sources.chunks(BURST).zip(targets.chunks(BURST)).zip(is_open.chunks_mut(BURST));
        for ((sources, targets), is_open) in bursts.filter(|_| arrivals.distinct) {
            let widest =
                arrivals.widest(sources[0].index()..sources[sources.len() - 1].index() + 1);
            note_repeats(sources, targets, widest, is_open);
        }
        let open = memchr::memchr_iter(1, bytemuck::cast_slice(is_open));
        open.map(|row| (first + row, sources[row].index())).collect()
    }

    #[inline(always)]
    fn try_all<const POOL: usize>(
        &self,
        finished: &[I],
        first: usize,
        sources: &[I],
        targets: &mut [I],
    ) {
        let listed = self.by_group.lists.iter().map(Vec::as_slice);
        let lists: Vec<_> = [&[], finished].into_iter().chain(listed).collect();
        let (zero, ready) = (I::default(), finished.len() / self.ends.width);
        let id = |list: usize, at: usize| {
            let id = lists[list].get(at);
            select_unpredictable(id.is_some(), id, Some(&zero)).unwrap_or(&zero)
        };
        let mut sight = self.sight(sources[0].index());
        // The numbers of the trials are counted from the first edge.
        let (mut trials, mut numbers, mut results) =
            (Trials::<POOL>::new(sight), [0; POOL], [zero; POOL]);
        let (mut next, mut busy) = (0, 0);
        while busy > 0 || next < sources.len() {
            for (i, source) in (busy..POOL).zip(&sources[next..]) {
                if source.index() != sight.source {
                    sight = self.sight(source.index());
                }
                (trials.sights[i], numbers[i], next, busy) =
                    (sight, DRAFTED * next, next + 1, i + 1);
            }
            let all = 0..std::mem::take(&mut busy).min(POOL);
            for (which, words) in trials.words.iter_mut().enumerate() {
                all.clone().for_each(|i| words[i] = self.word(DRAFTED * first + numbers[i], which));
            }
            self.make(&mut trials, all.end, id);
            let Trials { sights, lists, places, nodes, is_accepted: is_done, .. } = &mut trials;
            for i in all.clone() {
                let attempt = numbers[i] % DRAFTED;
                let is_left =
                    ((lists[i] == ENDS) & (places[i] >= ready)) | (attempt == DRAFTED - 1);
                results[i] = I::of(if is_left { !attempt } else { nodes[i] });
                is_done[i] |= is_left;
            }
            for i in all {
                targets[numbers[i] / DRAFTED] = results[i];
                (numbers[busy % POOL], sights[busy % POOL]) = (numbers[i] + 1, sights[i]);
                busy += usize::from(!is_done[i]);
            }
        }
    }
}
