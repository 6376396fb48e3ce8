//! Edge copying with groups: each group has a line of its own nodes and ends.

use std::hint::select_unpredictable;

use super::{Affine, reciprocal};
use crate::base::chosen::Chosen;
use crate::base::edge::{Id, View};
use crate::base::error::Result;
use crate::base::interrupt::Interrupt;
use crate::base::memory::{push, zeroed};
use crate::base::random::Stream;
use crate::base::rounding::whole_part;
use crate::mass::groups::Affinity;
use crate::plan::{Plan, Side};

/// The two lists of a line. Nodes are listed only if they have a base.
pub const NODES: usize = 0;
pub const ENDS: usize = 1;

pub struct Lines<I> {
    pub affinity: Affinity,
    pub view: View,
    /// Group g has the lists 2g + `NODES` and 2g + `ENDS`.
    pub lists: Vec<Vec<I>>,
    /// The mass of an entry in each kind of list, and its reciprocal.
    pub widths: [f64; 2],
    per_width: [f64; 2],
}

/// With distinct targets, affinities must be near each other. The avoided nodes could else take
/// nearly all trials of every draw.
pub fn serve(plan: &Plan, Side { preference, aging, affinity, .. }: &Side) -> bool {
    let suits = |it: &Affinity| match plan.has_distinct_targets() {
        true => it.least_share(false) >= 1e-3,
        false => it.least_share(true) >= 1e-100,
    };
    affinity.as_ref().is_some_and(suits)
        && aging.is_none()
        && plan.options.window.is_none()
        && preference.varying() == 0
        && super::serves(plan, preference, 0.0)
}

impl<I: Id> Lines<I> {
    pub fn new(side: Side, interrupt: &mut Interrupt) -> Result<Self> {
        let law = Affine::new(side.preference, &[], 0, 0, interrupt)?;
        let (affinity, widths) =
            (side.affinity.expect("only groups are served"), [law.bases.shared, law.slope]);
        let lists = vec![Vec::new(); 2 * affinity.groups.count];
        Ok(Self { affinity, view: side.view, lists, widths, per_width: widths.map(reciprocal) })
    }

    pub fn bytes(plan: &Plan, side: &Side) -> f64 {
        (plan.size.edges * side.view.ends(&[(); 2]).len() as f64 + plan.size.nodes)
            * size_of::<I>() as f64
    }

    /// Returns the list that the node has joined.
    #[inline(always)]
    pub fn add(&mut self, kind: usize, node: usize) -> Result<usize> {
        let list = 2 * self.affinity.groups.of(node) + kind;
        push(&mut self.lists[list], I::of(node)).map(|()| list)
    }

    /// The list and the place at a point of a group's line, whose nodes cover `of_nodes` of it.
    #[inline(always)]
    pub fn locate(&self, group: usize, point: f64, of_nodes: f64) -> (usize, usize) {
        let kind = usize::from(point >= of_nodes);
        let within = select_unpredictable(kind == ENDS, point - of_nodes, point);
        (2 * group + kind, whole_part(within * self.per_width[kind]))
    }

    /// A whole draw, in time that follows the number of groups.
    #[inline(never)]
    pub fn draw(
        &self,
        present: usize,
        avoid: &Chosen,
        partner: Option<usize>,
        random: &mut Stream,
        interrupt: &mut Interrupt,
    ) -> Result<usize> {
        let shares = self.affinity.shares(self.affinity.row(partner));
        let width = |list: usize| self.widths[list % 2] * shares[list / 2];
        let weights =
            self.lists.iter().enumerate().map(|(at, list)| width(at) * list.len() as i64 as f64);
        let total: f64 = weights.clone().sum();
        if total == 0.0 {
            return Ok(avoid.draw_other(present, random));
        }
        for _ in 0..8 + present {
            let mut point = random.unit() * total;
            let covers = |weight| {
                point -= weight;
                point < 0.0
            };
            if let Some(list) = weights.clone().position(covers).map(|at| &self.lists[at])
                && let node = list[random.below(list.len())].index()
                && !avoid.contains(node)
            {
                return Ok(node);
            }
            interrupt.poll()?;
        }
        let mut masses = zeroed::<f64>(present)?;
        for (at, list) in self.lists.iter().enumerate() {
            interrupt.check()?;
            list.iter().for_each(|node| masses[node.index()] += width(at));
        }
        Ok(avoid.draw_other_by(masses, random))
    }
}
