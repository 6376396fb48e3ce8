//! Turns a formula into the built-in form that it amounts to, which more samplers can serve.

use super::curve::Curve;
use super::powers::Powers;
use super::preference::{Form, Preference};
use super::values::Values;
use crate::base::edge::View;
use crate::base::error::Result;
use crate::formula::{Decay, Evaluator, Range, Term, Variable, inputs};

/// A formula's preference, on a side with this view.
pub fn preference(mut evaluator: Evaluator, view: View, mut fitness: Values) -> Result<Preference> {
    let (formula, one) = (&evaluator.formula, Values::Constant(1.0));
    if !formula.uses(Variable::Fitness) {
        fitness = Values::Constant(0.0);
    }
    if formula.uses(if view == View::Out { Variable::InDegree } else { Variable::OutDegree }) {
        return Ok(Preference::new(Form::JointFormula(evaluator, view), fitness, one));
    }
    let (low, high) = fitness.range();
    let is_plain =
        |term: &Term| term.coefficient > 0.0 && (!term.has_fitness || (0.0 <= low && high < 1e60));
    let terms = (formula.terms(fitness.is_shared().then_some(low)))
        .filter(|terms| terms.iter().all(is_plain) || is_exact_line(terms, &mut evaluator, low));
    let Some(terms) = terms else {
        return Ok(Preference::new(Form::Formula(evaluator), fitness, one));
    };
    let (own, mut shared): (Vec<Term>, Vec<Term>) = terms.iter().partition(|term| term.has_fitness);
    let has_constant = shared.first().is_some_and(|term| term.power == 0.0);
    let constant = if has_constant { shared.remove(0).coefficient } else { 0.0 };
    let polynomial = |terms: &[Term]| {
        Form::Polynomial(Powers::new(
            terms.iter().map(|term| (term.power, term.coefficient)).collect(),
        ))
    };
    Ok(match own[..] {
        [] => Preference::new(polynomial(&shared), Values::Constant(constant), one),
        [Term { power: 0.0, coefficient, .. }] => {
            Preference::new(polynomial(&shared), fitness.stretched(coefficient, constant)?, one)
        }
        _ if shared.is_empty() => {
            Preference::new(polynomial(&own), Values::Constant(constant), fitness)
        }
        _ => Preference::new(Form::Formula(evaluator), fitness, one),
    })
}

/// Whether the terms make a line that has the formula's very values next to its root, where
/// rounding could turn a mass of 0 into a bad one.
fn is_exact_line(terms: &[Term], evaluator: &mut Evaluator, fitness: f64) -> bool {
    let [
        Term { power: 0.0, has_fitness: false, coefficient: constant },
        Term { power: 1.0, has_fitness: false, coefficient: slope },
    ] = *terms
    else {
        return false;
    };
    let nearest = (-constant / slope).round();
    let line = slope * nearest + constant;
    let is_clear = line.abs() > 1e-3 * constant.abs();
    let at_nearest = evaluator.extremes(&inputs(nearest, fitness).map(Range::from));
    is_clear || at_nearest == Some((line, line))
}

/// A formula's curve, for ages up to `oldest`; `None` if it is flat.
///
/// The formula underflows to 0 where a built-in curve keeps its ratios. That shows in no draw if
/// each has a candidate of sizeable mass whose age is at most `young`.
pub fn curve(mut evaluator: Evaluator, oldest: usize, young: Option<f64>) -> Option<Curve> {
    let mut least = |age: f64| {
        let extremes = evaluator.extremes(&inputs(Range::new(1.0, age.max(1.0)), 0.0.into()));
        extremes.map(|(low, _)| low)
    };
    let is_faithful = least(oldest as f64).is_some_and(|low| {
        low > 1e-290 || young.and_then(&mut least).is_some_and(|low| low > 1e-50)
    });
    match evaluator.formula.decay().filter(|_| is_faithful) {
        Some(Decay { power: 0.0, rate: 0.0 }) => None,
        Some(Decay { power, rate: 0.0 }) => Some(Curve::Power { beta: -power }),
        Some(Decay { power: 0.0, rate }) if rate < 0.0 => {
            Some(Curve::Exponential { tau: -1.0 / rate })
        }
        _ => Some(Curve::Formula(evaluator)),
    }
}
