//! What a run is asked to do. The plan names no sampler, unless the user has.

use std::ops::Range;
use std::sync::Arc;

use crate::base::edge::{Edge, View};
use crate::base::error::Result;
use crate::base::interrupt::Interrupt;
use crate::base::parallel::Cpu;
use crate::base::random::{Coins, Key};
use crate::clock::Clock;
use crate::mass::curve::Curve;
use crate::mass::groups::{Affinity, Groups};
use crate::mass::preference::Preference;
use crate::mass::simplify;
use crate::mass::weights::Weights;
use crate::method::Feature;
use crate::schedule::{Arrivals, Counts, Mixed, Schedule, StepCoins};

/// A run whose parameters the host has checked.
pub struct Plan {
    /// The new nodes.
    pub nodes: Range<usize>,
    pub has_initial: bool,
    /// With edge steps, whether a node of the initial network has no edge.
    pub has_isolated: bool,
    pub steps: Steps,
    /// The side that draws targets, then the one that draws sources if there are edge steps.
    pub sides: Vec<Side>,
    pub options: Options,
    pub clock: Arc<Clock>,
    pub size: Size,
    /// The name of the sampler that the user asks for.
    pub method: Option<String>,
    /// For tests: the targets that a replay keeps, however long its list of the others gets.
    pub kept: Option<usize>,
    pub key: Key,
    pub cpu: Cpu,
}

#[derive(Clone, Copy, PartialEq)]
pub enum Steps {
    /// Each adds a node with this many edges.
    Constant(usize),
    /// Each adds a node with its own number of edges.
    Varying,
    /// Each adds an edge: from a new node with probability `alpha`, to one with `gamma`.
    Mixed { alpha: f64, gamma: f64 },
}

/// How one end of an edge is drawn.
pub struct Side {
    pub view: View,
    pub preference: Preference,
    pub aging: Option<Curve>,
    /// If the aging is by idle time: the ends of an edge that make their nodes active.
    pub idle: Option<View>,
    /// For each initial node, the time from which it ages. Empty if that is when it came, and the
    /// ids are in that order.
    pub since: Vec<f64>,
    pub affinity: Option<Affinity>,
}

impl Side {
    /// Whether the order of its nodes' ages is not that of their ids.
    pub fn needs_stamps(&self) -> bool {
        self.idle.is_some() || !self.since.is_empty()
    }
}

pub struct Options {
    pub self_loops: bool,
    pub multi_edges: bool,
    /// If not, the nodes that have no edge are the first targets of a new one.
    pub isolated_nodes: bool,
    /// The greatest, if it differs by group.
    pub reciprocity: f64,
    pub triad: f64,
    /// In an undirected model, the probability that a step links two nodes that are present.
    pub edge_steps: f64,
    /// The preferences see an edge until more than this time has passed since its step.
    pub window: Option<f64>,
    /// Whether the host wants each edge's step, where the edges do not show it.
    pub notes_steps: bool,
    pub groups: Option<Arc<Groups>>,
    pub weights: Option<Weights>,
}

/// The network that growth starts from. Without weights, each edge weighs 1.
#[derive(Clone, Copy)]
pub struct Initial<'a, I> {
    pub edges: &'a [Edge<I>],
    pub weights: Option<&'a [f64]>,
}

/// The expected size of a run. These are floats because a run that is only estimated can have any.
#[derive(Clone, Copy)]
pub struct Size {
    pub nodes: f64,
    /// Initial and reversed ones included.
    pub edges: f64,
    /// The mean, before reciprocity and before any limit by the nodes present.
    pub edges_per_node: f64,
    /// The most edges of one step; their mean while they are not drawn.
    pub widest_step: f64,
    /// The edges in one chunk of a stream, or `None` if the host keeps all edges.
    pub chunk: Option<f64>,
}

/// The labels of the independent random sequences of a run.
#[derive(Clone, Copy)]
pub enum Purpose {
    Schedule,
    Targets,
    Sources,
    Reciprocity,
    Triads,
    ReciprocityByGroup,
}

impl Purpose {
    pub const SIDES: [Self; 2] = [Self::Targets, Self::Sources];

    pub fn key(self, run: Key) -> Key {
        run.child(self as usize)
    }
}

impl Plan {
    /// The initial network goes into it, so that growth continued under the same seed is fresh.
    pub fn key(seed: u128, first_node: usize, initial_edges: usize) -> Key {
        Key::new(seed).child(first_node).child(initial_edges)
    }

    /// Replaces each formula that amounts to a built-in form. No plan may run before this.
    pub fn simplified(mut self) -> Result<Self> {
        let simplified =
            |side: Side| Ok(Side { preference: side.preference.simplified(side.view)?, ..side });
        self.sides = self.sides.into_iter().map(simplified).collect::<Result<_>>()?;
        let least_degree = if self.options.weights.is_some() { 0.0 } else { self.least_degree() };
        let greatest_degree = if self.options.weights.is_some() { f64::MAX } else { 2f64.powi(52) };
        // One of this many newest nodes is a candidate in every draw.
        let newest = match self.steps {
            _ if self.options.groups.is_some() || self.has_initial => None,
            Steps::Constant(m) => Some(m as f64),
            Steps::Mixed { .. } => Some(1.0),
            Steps::Varying => None,
        };
        for Side { preference, aging, .. } in &mut self.sides {
            if let Some(Curve::Formula(formula)) =
                aging.take_if(|it| self.clock.counts_nodes && matches!(it, Curve::Formula(_)))
            {
                let masses = preference.extremes(least_degree, greatest_degree);
                let are_sizeable = masses.is_some_and(|(low, high)| 1e-50 < low && high < 1e150);
                *aging = simplify::curve(formula, self.nodes.end, newest.filter(|_| are_sizeable));
            }
        }
        Ok(self)
    }

    /// About how many times the work of a short formula its dearest mass or factor takes.
    pub fn cost(&self) -> usize {
        let of_side = |side: &Side| match &side.aging {
            Some(Curve::Formula(aging)) => aging.formula.cost().max(side.preference.cost()),
            _ => side.preference.cost(),
        };
        self.sides.iter().map(of_side).fold(1, usize::max)
    }

    pub fn is_streamed(&self) -> bool {
        self.size.chunk.is_some()
    }

    pub fn is_directed(&self) -> bool {
        self.sides[0].view != View::Total
    }

    pub fn is_mixed(&self) -> bool {
        matches!(self.steps, Steps::Mixed { .. })
    }

    /// Whether some draws are without replacement.
    pub fn has_distinct_targets(&self) -> bool {
        !self.is_mixed() && !self.options.multi_edges && self.steps != Steps::Constant(1)
    }

    /// Whether an edge step adds nothing if it draws a loop, or a pair that is linked.
    pub fn forbids_pairs(&self) -> bool {
        let has_edge_steps = self.options.edge_steps > 0.0
            || matches!(self.steps, Steps::Mixed { alpha, gamma } if alpha + gamma < 1.0);
        has_edge_steps && !(self.options.self_loops && self.options.multi_edges)
    }

    /// A triad needs to know which edges of the edge steps are repeats.
    pub fn keeps_all_pairs(&self) -> bool {
        let has_triads = self.features(&[]).any(|feature| feature == Feature::Triad);
        self.forbids_pairs() && (!self.options.multi_edges || has_triads)
    }

    /// Whether the network grows from one node, by the same number of edges at each step, and the
    /// preferences see them all.
    pub fn is_regular(&self) -> bool {
        matches!(self.steps, Steps::Constant(_))
            && !self.has_initial
            && self.options.edge_steps == 0.0
            && self.options.window.is_none()
    }

    /// Whether every node has a degree by the time of the first draw that it takes part in.
    pub fn links_every_node(&self) -> bool {
        let is_known = !self.has_initial || (self.options.edge_steps > 0.0 && !self.has_isolated);
        matches!(self.steps, Steps::Constant(_))
            && !self.is_directed()
            && is_known
            && self.options.window.is_none()
    }

    /// The degree that every node is known to have by the time of the first draw.
    pub fn least_degree(&self) -> f64 {
        if self.is_regular() && !self.is_directed() { self.size.edges_per_node } else { 0.0 }
    }

    /// The most memory that the remembered answers of the host's functions can take.
    pub fn table_bytes(&self) -> f64 {
        let Size { nodes, edges, .. } = self.size;
        let degree = if self.options.multi_edges { edges } else { edges.min(nodes) };
        self.sides.iter().map(|side| side.preference.table_bytes(degree)).sum()
    }

    /// What a run with only these of its sides would ask of a method.
    ///
    /// The patterns name every field, so that a new one has to be given its feature here.
    pub fn features(&self, sides: &[Side]) -> impl Iterator<Item = Feature> + use<> {
        let Options {
            reciprocity,
            triad,
            weights,
            edge_steps,
            groups,
            window,
            self_loops: _,
            multi_edges: _,
            isolated_nodes,
            // It goes with the features that can add no edge in a step, or two.
            notes_steps: _,
        } = &self.options;
        let [mut is_idle, mut ages, mut is_joint, mut has_scale, mut has_fitness] = [false; 5];
        for Side { preference, aging, idle, view: _, since: _, affinity: _ } in sides {
            is_idle |= aging.is_some() && idle.is_some();
            ages |= aging.is_some();
            is_joint |= preference.is_joint();
            has_scale |= !preference.scale.is_shared();
            has_fitness |= !preference.fitness.is_shared();
        }
        let features = [
            (Feature::EdgeSteps, *edge_steps > 0.0),
            (Feature::Reciprocity, *reciprocity > 0.0),
            (Feature::Triad, *triad > 0.0 && self.steps != Steps::Constant(1)),
            (Feature::NoIsolatedNodes, !isolated_nodes),
            (Feature::Weights, weights.is_some()),
            (Feature::ForbiddenPairs, self.forbids_pairs()),
            (Feature::Groups, groups.is_some()),
            (Feature::Window, window.is_some()),
            (Feature::IdleTime, is_idle),
            (Feature::Aging, ages),
            (Feature::Clock, !self.clock.counts_nodes && (ages || window.is_some())),
            (Feature::JointMass, is_joint),
            (Feature::OwnScale, has_scale),
            (Feature::OwnFitness, has_fitness),
            (Feature::TwoSides, self.is_mixed()),
        ];
        features.into_iter().filter_map(|(feature, is_set)| is_set.then_some(feature))
    }

    /// Its first feature that is not among these.
    pub fn beyond(&self, served: &[Feature]) -> Option<Feature> {
        self.features(&self.sides).find(|feature| !served.contains(feature))
    }

    /// With a margin, the most edges that are in the window at once.
    pub fn edges_in_window(&self) -> f64 {
        let Size { edges, edges_per_node, widest_step, .. } = self.size;
        let is_steady =
            !self.has_initial && self.steps != Steps::Varying && self.clock.counts_nodes;
        let most = |width: f64| 4.0 * (width + 32.0) * edges_per_node.max(widest_step);
        self.options.window.map_or(0.0, |it| if is_steady { edges.min(most(it)) } else { edges })
    }

    /// An engine that takes a step at a time holds its targets in several lists.
    pub fn bytes_of_one_step(&self) -> f64 {
        if self.is_mixed() { 0.0 } else { 64.0 * self.size.edges.min(self.size.widest_step) }
    }

    /// `counts` has the edges of each new node, if they vary.
    pub fn schedule(&self, counts: &[i64], interrupt: &mut Interrupt) -> Result<Schedule> {
        let nodes = self.nodes.clone();
        let counts = match self.steps {
            Steps::Constant(m) => Counts::Constant(m),
            Steps::Varying => Counts::PerNode(counts),
            Steps::Mixed { alpha, gamma } => {
                let coins = self.step_coins(alpha, gamma);
                return Mixed::new(nodes, coins, interrupt).map(Schedule::Mixed);
            }
        };
        Arrivals::new(nodes, counts, !self.options.multi_edges, interrupt).map(Schedule::Arrivals)
    }

    pub fn step_coins(&self, alpha: f64, gamma: f64) -> StepCoins {
        StepCoins::new(alpha, gamma, Purpose::Schedule.key(self.key))
    }

    /// In an undirected model with edge steps, which steps add a node.
    pub fn node_step_coins(&self) -> Option<StepCoins> {
        (self.options.edge_steps > 0.0).then(|| self.step_coins(1.0 - self.options.edge_steps, 0.0))
    }

    /// For each node from `first` on, the new step that adds it.
    pub fn steps_of_nodes(&self, first: usize, interrupt: &mut Interrupt) -> Result<Vec<i64>> {
        let coins = match self.steps {
            Steps::Mixed { alpha, gamma } => self.step_coins(alpha, gamma),
            _ => self.step_coins(1.0 - self.options.edge_steps, 0.0),
        };
        coins.node_steps(first - self.nodes.start..self.nodes.len(), interrupt)
    }

    /// Coin i says whether the i-th edge that could be reversed is.
    pub fn reciprocity_coins(&self) -> Option<Coins> {
        let reciprocity = self.options.reciprocity;
        (reciprocity > 0.0).then(|| Coins::new(Purpose::Reciprocity.key(self.key), reciprocity))
    }

    /// The number of new edges; a bound on it if some pairs are forbidden.
    pub fn most_edges(&self, schedule: &Schedule, interrupt: &mut Interrupt) -> Result<usize> {
        let mut most = schedule.edges();
        if let Some(coins) = self.node_step_coins() {
            most += coins.count_on(0, self.nodes.len(), interrupt)? - self.nodes.len();
        }
        if let Some(coins) = self.reciprocity_coins() {
            for word in 0..schedule.edges().div_ceil(64) {
                interrupt.poll()?;
                most += coins.word(word).count_ones() as usize;
            }
        }
        Ok(most)
    }
}
