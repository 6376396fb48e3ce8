//! Which edges are answered by their reverse.

use std::sync::Arc;

use crate::base::random::{Flips, Stream};
use crate::mass::groups::Groups;
use crate::plan::{Plan, Purpose};

/// A coin has the greatest reciprocity. Heads stands with the chance of the edge's own over that.
pub struct Reversals {
    coins: Flips,
    groups: Option<Arc<Groups>>,
    random: Stream,
}

impl Reversals {
    pub fn new(plan: &Plan) -> Option<Self> {
        let (coins, groups) = (plan.reciprocity_coins()?.flips(), plan.options.groups.clone());
        Some(Self { coins, groups, random: Purpose::ReciprocityByGroup.key(plan.key).stream() })
    }

    #[inline(always)]
    pub fn flip(&mut self, source: usize, target: usize) -> bool {
        let share = || self.groups.as_ref()?.reciprocity(source, target);
        self.coins.flip() && share().is_none_or(|share| self.random.unit() < share)
    }
}
