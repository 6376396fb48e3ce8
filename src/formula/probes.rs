//! The arguments at which a formula is compared with the function that it was read from.

use super::operation::{Binary, Unary};
use super::{Formula, Inputs, Node, Operand, Range, Variable};

/// Of the places where one operation changes sides, as `k % 3 == 0` does without end.
const MOST_THRESHOLDS: usize = 6;
const GREATEST_DEGREE: f64 = 4e9;
const FITNESSES: [f64; 13] =
    [-2.0, -0.3, 0.0, 0.003, 0.05, 0.3, 0.7, 1.0, 1.3, 2.5, 9.0, 77.0, 1e4];

/// An argument of the function.
#[derive(Clone, Copy)]
pub struct Axis {
    pub variable: Variable,
    pub is_whole: bool,
}

impl Axis {
    fn admits(self, value: f64) -> bool {
        let least = match self.variable {
            Variable::Fitness => -GREATEST_DEGREE,
            Variable::Age | Variable::Idle => 1.0,
            _ => 0.0,
        };
        (least..=GREATEST_DEGREE).contains(&value) && (!self.is_whole || value.fract() == 0.0)
    }

    /// In ascending order, with the neighbours of each of `marks`.
    fn spread(self, marks: &[f64]) -> Vec<f64> {
        let mut values = FITNESSES.to_vec();
        if self.variable != Variable::Fitness {
            let next = |&k: &f64| (k < GREATEST_DEGREE).then_some((k + 1.0).max((1.7 * k).floor()));
            values.extend((0..12).map(f64::from).chain(std::iter::successors(Some(12.0), next)));
        }
        let around = |&at: &f64| [at.ceil() - 1.0, at, at.floor() + 1.0];
        values.extend(marks.iter().flat_map(around));
        values.retain(|&value| self.admits(value));
        values.sort_by(f64::total_cmp);
        values.dedup();
        values
    }
}

impl Formula {
    /// Arguments, with the formula's value at each. They are spread along each axis, and lie on both
    /// sides of each threshold and of each of `marks`. Those are left out at which a run would ask
    /// the function anyway.
    pub fn probes(&self, axes: &[Axis], marks: &[f64]) -> Vec<(Inputs, f64)> {
        let (mut probes, mut ranges) = (Vec::new(), Vec::new());
        let others = [[3.0, 3.0, 2.0, 0.7, 1.0, 1.0], [200.0, 0.0, 40.0, 2.5, 1.0, 1.0]];
        for (&axis, others) in
            axes.iter().flat_map(|axis| others[..axes.len()].iter().map(move |it| (axis, it)))
        {
            let inputs = |value: f64| {
                let mut inputs = *others;
                inputs[axis.variable as usize] = value;
                inputs
            };
            let mut values = axis.spread(marks);
            values.extend(self.thresholds(&values, axis.is_whole, inputs));
            values.sort_by(f64::total_cmp);
            values.dedup();
            for at in values.into_iter().map(inputs) {
                let range = self.evaluate(&at.map(Range::from), &mut ranges);
                probes.extend(range.is_trusted().then_some((at, range.value)));
            }
        }
        probes
    }

    /// The values next to the places at which an operation changes sides, found by bisection.
    fn thresholds(&self, spread: &[f64], is_whole: bool, at: impl Fn(f64) -> Inputs) -> Vec<f64> {
        let (mut found, mut values) = (Vec::new(), Vec::new());
        let mut sides = |value: f64| -> Vec<i8> {
            self.evaluate(&at(value), &mut values);
            self.nodes.iter().filter_map(|&node| side(node, &values)).collect()
        };
        let known: Vec<_> = spread.iter().map(|&value| sides(value)).collect();
        for operation in 0..known[0].len() {
            let changes =
                (1..known.len()).filter(|&i| known[i - 1][operation] != known[i][operation]);
            for i in changes.take(MOST_THRESHOLDS) {
                let (mut low, mut high) = (spread[i - 1], spread[i]);
                for _ in 0..64 {
                    let middle =
                        if is_whole { low.midpoint(high).floor() } else { low.midpoint(high) };
                    if middle == low {
                        break;
                    }
                    let is_before = sides(middle)[operation] == known[i - 1][operation];
                    *(if is_before { &mut low } else { &mut high }) = middle;
                }
                found.extend([low, high, if is_whole { high + 1.0 } else { high.next_up() }]);
            }
        }
        found
    }
}

/// Which of its pieces an operation is on, if it has several.
fn side(node: Node, values: &[f64]) -> Option<i8> {
    let sign = |a: f64, b: f64| i8::from(a > b) - i8::from(a < b);
    let stair = |value: f64| value.clamp(-4.0, 4.0) as i8;
    match node {
        Node::Select(a, ..) | Node::Unary(Unary::Abs, a) => Some(sign(values[a], 0.0)),
        Node::Unary(it @ (Unary::Floor | Unary::Ceil), a) => Some(stair(f64::unary(it, values[a]))),
        Node::Binary(operation, a, b) => match operation {
            Binary::Add | Binary::Subtract | Binary::Multiply | Binary::Divide | Binary::Power => {
                None
            }
            Binary::FloorDivide | Binary::Remainder => Some(stair((values[a] / values[b]).floor())),
            _ => Some(sign(values[a], values[b])),
        },
        _ => None,
    }
}
