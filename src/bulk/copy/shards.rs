//! Any edges of a run, without the others. Every draw must be a quick function of its edge's number.

use std::ops::Range;
use std::sync::Arc;

use super::kernel::Burst;
use super::past::{Outlook, Past, Redraw};
use super::steps::StepIndex;
use super::{Draws, REPLAYED, serves};
use crate::base::edge::{Edge, Id};
use crate::base::error::{Result, invalid};
use crate::base::interrupt::Interrupt;
use crate::base::memory::zeroed;
use crate::method::Feature::{Aging, JointMass, OwnFitness, OwnScale, TwoSides};
use crate::plan::{Plan, Steps};
use crate::schedule::SparseIndex;

/// An index may hold a whole network of up to this many edges.
const MOST_KEPT_WHOLE: f64 = (1 << 26) as f64;
const ROUND: usize = 1 << 20;

/// The bytes of the plan's [`Index`] and the redrawn edges that it lists, or why it has no shards.
pub fn outlook(plan: &Plan) -> Result<(f64, f64)> {
    let edges = plan.size.edges;
    invalid(if plan.steps == Steps::Varying {
        "with a varying m, a node's first edge depends on all nodes before it".into()
    } else if plan.has_initial {
        "it grows from an initial network".into()
    } else if let Some(feature) = plan.beyond(&[TwoSides, Aging, JointMass, OwnScale, OwnFitness]) {
        format!("with {}, a step depends on what the steps before it drew", feature.words())
    } else if plan.beyond(&[TwoSides]).is_some() {
        "its masses depend on more than degree and a constant fitness".into()
    } else if plan.sides.iter().any(|side| side.preference.affine().is_none()) {
        "its preference is not linear, so a draw depends on all degrees".into()
    } else if !serves(plan) {
        "its masses can be negative, or are of extreme size".into()
    } else if plan.method.is_some() {
        "the method that was asked for makes each edge from those before it".into()
    } else if !plan.has_distinct_targets() {
        return Ok((f64::from(plan.is_mixed()) * edges * SparseIndex::BYTES_PER_STEP, 0.0));
    } else if let past = Outlook::new(plan)
        && (past.kept < edges || edges <= MOST_KEPT_WHOLE)
    {
        return Ok((past.bytes(), past.redrawn));
    } else {
        "so many of its draws repeat a target that their list would be too long (a greater \
         fitness, a smaller m or multi_edges=True lifts that)"
            .to_string()
    })
}

/// What all shards of one network share. Its plan must have an [`outlook`].
pub struct Index {
    pub edges: usize,
    /// If there are edge steps.
    steps: Option<Arc<SparseIndex>>,
    past: Past,
}

impl Index {
    /// It lists no redrawn edge yet.
    pub fn new(plan: Plan, interrupt: &mut Interrupt) -> Result<Self> {
        let (mut index, nodes) =
            (Self { edges: 0, steps: None, past: Past::default() }, plan.nodes.clone());
        if let Steps::Mixed { alpha, gamma } = plan.steps {
            let coins = plan.step_coins(alpha, gamma);
            let steps = SparseIndex::new(nodes, coins, plan.size.edges, plan.cpu, interrupt)?;
            return Ok(Self { edges: steps.steps, steps: Some(steps.into()), ..index });
        }
        index.edges = plan.schedule(&[], interrupt)?.edges();
        if plan.has_distinct_targets() {
            let kept = Outlook::new(&plan).kept;
            index.past = Past::new(&index.draws(plan, interrupt)?, kept, interrupt)?;
        }
        Ok(index)
    }

    /// The first edges, which it makes rightly without any list.
    pub fn known(&self) -> usize {
        if self.past.kept.is_empty() { self.edges } else { self.past.kept.len() }
    }

    pub fn with(&self, redrawn: &[Redraw]) -> Result<Self> {
        Ok(Self { edges: self.edges, steps: self.steps.clone(), past: self.past.with(redrawn)? })
    }

    fn draws(&self, plan: Plan, interrupt: &mut Interrupt) -> Result<Draws> {
        let steps = match &self.steps {
            Some(steps) => StepIndex::Sparse(steps.clone()),
            None => StepIndex::new(plan.schedule(&[], interrupt)?, interrupt)?,
        };
        Draws::new::<i32>(plan, steps, 1, &[], interrupt)
    }

    /// The redrawn edges of the steps that start in this range. They are right if the list is right
    /// up to there.
    pub fn scan(
        &self,
        plan: Plan,
        edges: Range<usize>,
        interrupt: &mut Interrupt,
    ) -> Result<Vec<Redraw>> {
        let draws = self.draws(plan, interrupt)?;
        let [mut done, end] = [edges.start, edges.end].map(|edge| draws.whole_steps(edge));
        let mut past = self.past.with(self.past.among(0..done))?;
        let (listed, mut rows) =
            (past.redrawn.len(), zeroed::<Edge<i64>>(ROUND.min(edges.len()).max(1))?);
        while done < end {
            interrupt.check()?;
            let room = rows.len().min(end - done);
            done += draws.go_on(&mut past, done, &mut rows[..room], interrupt)?;
        }
        Ok(past.redrawn.split_off(listed))
    }

    /// Makes the edges from `first` on, or else those that `order` names. The list must reach them.
    pub fn fill<I: Id>(
        &self,
        plan: Plan,
        (first, order): (usize, &[usize]),
        rows: &mut [Edge<I>],
        interrupt: &mut Interrupt,
    ) -> Result<()> {
        let draws = self.draws(plan, interrupt)?;
        for (rows, done) in rows.chunks_mut(ROUND).zip((0..).step_by(ROUND)) {
            interrupt.check()?;
            if order.is_empty() {
                draws.replay(&self.past, first + done, rows);
                continue;
            }
            draws.in_tasks(done, rows, |burst: &mut Burst<I, REPLAYED>, at, ids, _| {
                draws.cpu.vectorized(
                    #[inline(always)]
                    || {
                        burst.replay_any(&draws, &self.past, &order[at..][..ids.len() / 2]);
                        burst.write(ids, 2);
                    },
                );
            });
        }
        Ok(())
    }
}
