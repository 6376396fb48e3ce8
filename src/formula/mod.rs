//! The expression language of preferences and aging.
//!
//! A formula is a flat list of nodes, each made from earlier ones. So nothing but the parser
//! recurses, and an evaluation takes one pass.

mod evaluator;
mod operation;
mod parse;
mod probes;
mod range;
mod shape;

pub use evaluator::{Evaluator, Original};
pub use operation::power;
use operation::{Binary, Unary};
pub use probes::Axis;
pub use range::Range;
pub use shape::{Decay, Term};

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Variable {
    Degree,
    InDegree,
    OutDegree,
    Fitness,
    Age,
    Idle,
}

impl Variable {
    pub const ALL: [Self; 6] =
        [Self::Degree, Self::InDegree, Self::OutDegree, Self::Fitness, Self::Age, Self::Idle];

    pub fn name(self) -> &'static str {
        ["k", "k_in", "k_out", "fitness", "age", "idle"][self as usize]
    }
}

/// A value for each of [`Variable::ALL`].
pub type Inputs<T = f64> = [T; 6];

/// The inputs of a formula that sees one degree, or one age, under whatever name.
pub fn inputs<T: Copy>(own: T, fitness: T) -> Inputs<T> {
    [own, own, own, fitness, own, own]
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
enum Node {
    /// The bits of an `f64`.
    Number(u64),
    Variable(Variable),
    Unary(Unary, usize),
    Binary(Binary, usize, usize),
    /// The second if the first is not zero, else the third.
    Select(usize, usize, usize),
}

impl Node {
    fn operands(self) -> impl Iterator<Item = usize> {
        let (places, count) = match self {
            Self::Number(_) | Self::Variable(_) => ([0; 3], 0),
            Self::Unary(_, a) => ([a; 3], 1),
            Self::Binary(_, a, b) => ([a, b, b], 2),
            Self::Select(a, b, c) => ([a, b, c], 3),
        };
        places.into_iter().take(count)
    }
}

#[derive(Debug)]
pub struct Formula {
    nodes: Vec<Node>,
    result: usize,
}

/// What a formula can be evaluated on: numbers, or ranges of numbers.
trait Operand: Copy + From<f64> {
    fn unary(operation: Unary, a: Self) -> Self;
    fn binary(operation: Binary, a: Self, b: Self) -> Self;
    fn select(condition: Self, a: Self, b: Self) -> Self;
}

impl Formula {
    pub fn uses(&self, variable: Variable) -> bool {
        self.nodes.contains(&Node::Variable(variable))
    }

    /// About how many times the work of a short formula one evaluation takes.
    pub fn cost(&self) -> usize {
        1 + self.nodes.len() / 24
    }

    /// The value at one degree or age.
    pub fn at(&self, own: f64) -> f64 {
        self.evaluate(&inputs(own, 0.0), &mut Vec::new())
    }

    /// Leaves the value of every node in `values`, and returns the result.
    #[inline]
    fn evaluate<T: Operand>(&self, inputs: &Inputs<T>, values: &mut Vec<T>) -> T {
        values.resize(self.nodes.len(), T::from(0.0));
        self.update(0..self.nodes.len(), inputs, values)
    }

    /// Likewise, but evaluates only some nodes, in order.
    #[inline]
    fn update<T: Operand>(
        &self,
        places: impl Iterator<Item = usize>,
        inputs: &Inputs<T>,
        values: &mut [T],
    ) -> T {
        for at in places {
            values[at] = match self.nodes[at] {
                Node::Number(bits) => T::from(f64::from_bits(bits)),
                Node::Variable(variable) => inputs[variable as usize],
                Node::Unary(operation, a) => T::unary(operation, values[a]),
                Node::Binary(operation, a, b) => T::binary(operation, values[a], values[b]),
                Node::Select(condition, a, b) => T::select(values[condition], values[a], values[b]),
            };
        }
        values[self.result]
    }

    /// Whether the result at some ordinary large degrees hangs on the last bits of a value, as that
    /// of `k**30 % 7` does. Another arithmetic than ours would then give other masses.
    pub fn hangs_on_rounding(&self) -> bool {
        [1009.0, 100_003.0, 9_999_991.0].into_iter().any(|degree| {
            let range = self.evaluate(&inputs(degree, 0.7).map(Range::from), &mut Vec::new());
            range.high - range.low > 1e-6 * range.value.abs()
        })
    }
}
