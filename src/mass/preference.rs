//! The mass of a node, before aging.

use rustc_hash::FxHashMap;

use super::lookahead::Lookahead;
use super::powers::Powers;
use super::simplify;
use super::table::{REMEMBERED, Table};
use super::values::Values;
use crate::base::edge::View;
use crate::base::error::{Result, invalid};
use crate::base::memory::exhausted;
use crate::base::rounding::whole;
use crate::formula::{Evaluator, Range, inputs};

/// The host's function of a degree and a second number: the fitness, or the out-degree.
pub type Function = Box<dyn Fn(f64, f64) -> Result<f64> + Send>;

/// The host's function of degree alone. It gives the masses at the degree asked for and the next.
pub type Tabulate = Box<dyn Fn(usize) -> Result<Vec<f64>> + Send>;

pub enum Form {
    /// `scale * Σ coefficient * degree^power + fitness`.
    Polynomial(Powers),
    /// Of one degree and the fitness.
    Formula(Evaluator),
    /// Of both degrees and the fitness. The view says which degree is `k`.
    JointFormula(Evaluator, View),
    /// Of degree and a shared fitness, asked once per degree.
    OfDegree(Function),
    /// Likewise, but asked for many degrees at once.
    Tabulated(Tabulate),
    /// Of degree and fitness, asked every time.
    Function(Function),
    /// Of whole degree and fitness, asked for many masses at once.
    Lookahead(Box<Lookahead>),
    /// Of in-degree and out-degree, asked once per pair of whole numbers.
    Joint(Function),
}

pub struct Preference {
    form: Form,
    pub fitness: Values,
    pub scale: Values,
    by_degree: Table,
    by_pair: FxHashMap<(usize, usize), f64>,
}

impl Preference {
    pub fn new(form: Form, fitness: Values, scale: Values) -> Self {
        Self { form, fitness, scale, by_degree: Table::default(), by_pair: FxHashMap::default() }
    }

    /// A formula as what it amounts to, on a side with this view.
    pub fn simplified(self, view: View) -> Result<Self> {
        match self.form {
            Form::Formula(evaluator) => simplify::preference(evaluator, view, self.fitness),
            _ => Ok(self),
        }
    }

    /// The same form with other values. `None` if its masses need the host.
    pub fn with(&self, fitness: Values, scale: Values) -> Option<Self> {
        let form = match &self.form {
            Form::Polynomial(powers) => Form::Polynomial(powers.clone()),
            Form::Formula(evaluator) => Form::Formula(evaluator.clone()),
            Form::JointFormula(evaluator, view) => Form::JointFormula(evaluator.clone(), *view),
            _ => return None,
        };
        Some(Self::new(form, fitness, scale))
    }

    pub fn is_joint(&self) -> bool {
        matches!(self.form, Form::Joint(_) | Form::JointFormula(..))
    }

    /// How many of fitness and scale differ from node to node.
    pub fn varying(&self) -> usize {
        usize::from(!self.fitness.is_shared()) + usize::from(!self.scale.is_shared())
    }

    pub fn bytes_per_node(&self) -> f64 {
        let own =
            if matches!(self.form, Form::Lookahead(_)) { Lookahead::BYTES_PER_NODE } else { 0 };
        (8 * self.varying() + own) as f64
    }

    /// The most that the host's remembered answers take, which is when one hub gets every edge.
    pub fn table_bytes(&self, greatest_degree: f64) -> f64 {
        match self.form {
            Form::OfDegree(_) | Form::Tabulated(_) => 8.0 * greatest_degree,
            // A hash map's load is at least 7/16, and it has a control byte per slot.
            Form::Joint(_) => 25.0 * (16.0 / 7.0) * greatest_degree,
            _ => 0.0,
        }
    }

    pub fn calls_host(&self) -> bool {
        !matches!(self.form, Form::Polynomial(_) | Form::Formula(_) | Form::JointFormula(..))
    }

    /// About how many times the work of a short formula one mass takes.
    pub fn cost(&self) -> usize {
        match &self.form {
            Form::Formula(evaluator) | Form::JointFormula(evaluator, _) => evaluator.formula.cost(),
            Form::Polynomial(powers) => 1 + powers.terms.len() / 4,
            _ => 1,
        }
    }

    /// Bounds on the mass of any node whose degrees are from `low` to `high`, if all those masses
    /// are known to be good. This never asks the host.
    pub fn extremes(&mut self, low: f64, high: f64) -> Option<(f64, f64)> {
        let (fitness, scale) = (self.fitness.range(), self.scale.range());
        match &mut self.form {
            Form::Polynomial(powers) => {
                let is_rising =
                    |&(power, coefficient): &(f64, f64)| power >= 0.0 && coefficient >= 0.0;
                let ends = (
                    scale.0 * powers.plainly(low) + fitness.0,
                    scale.1 * powers.plainly(high) + fitness.1,
                );
                let is_good = 0.0 <= ends.0 && ends.1 < f64::INFINITY;
                (scale.0 >= 0.0 && powers.terms.iter().all(is_rising) && is_good).then_some(ends)
            }
            Form::Formula(evaluator) | Form::JointFormula(evaluator, _) => {
                evaluator.extremes(&inputs(Range::new(low, high), Range::new(fitness.0, fitness.1)))
            }
            _ => None,
        }
    }

    /// Pairs of power and coefficient, if the form is a polynomial.
    pub fn terms(&self) -> Option<&[(f64, f64)]> {
        if let Form::Polynomial(powers) = &self.form { Some(&powers.terms) } else { None }
    }

    /// The coefficients of degree and of 1, if the form is a polynomial with no others.
    pub fn affine(&self) -> Option<(f64, f64)> {
        let terms = self.terms()?;
        let of = |power| terms.iter().find(|term| term.0 == power).map_or(0.0, |term| term.1);
        terms.iter().all(|&(power, _)| power == 0.0 || power == 1.0).then(|| (of(1.0), of(0.0)))
    }

    /// The mass of a node at a whole degree, if a table gives it at once and it is a good one. A
    /// joint preference takes a [`place_of_pair`] for the degree.
    #[inline(always)]
    pub fn remembered(&self, node: usize, degree: usize) -> Option<f64> {
        let mass = match &self.form {
            Form::Polynomial(powers) => {
                self.scale.get(node) * powers.remembered().get(degree)? + self.fitness.get(node)
            }
            _ => self.by_degree.all().get(degree)? + 0.0,
        };
        // In their bits, negative numbers and NaN come after infinity.
        (mass.to_bits() < f64::INFINITY.to_bits()).then_some(mass)
    }

    /// The mass of a node, or an error if it is negative or not finite. Only a joint preference
    /// reads `out_degree`; its `degree` is the in-degree.
    #[inline(always)]
    pub fn mass(&mut self, node: usize, degree: f64, out_degree: f64) -> Result<f64> {
        let mass = match &mut self.form {
            Form::Polynomial(powers) => {
                self.scale.get(node) * powers.at(degree, whole(degree))? + self.fitness.get(node)
            }
            _ => self.unchecked(node, degree, out_degree)?,
        };
        if (0.0..f64::INFINITY).contains(&mass) {
            // Adding zero turns -0 into 0.
            Ok(mass + 0.0)
        } else {
            self.bad(mass, degree, out_degree)
        }
    }

    #[cold]
    fn bad(&self, mass: f64, degree: f64, out_degree: f64) -> Result<f64> {
        let place = self.describe(degree, out_degree);
        invalid(format!("a mass must be finite and not negative, got {} at {place}", show(mass)))
    }

    /// The error for a total that overflowed when this mass joined it.
    #[cold]
    pub fn overflow<T>(&self, mass: f64, degree: f64, out_degree: f64) -> Result<T> {
        invalid(format!(
            "the total mass must be finite, but overflows with mass {} at {}: \
             scale the preference down",
            show(mass),
            self.describe(degree, out_degree),
        ))
    }

    #[cold]
    fn describe(&self, degree: f64, out_degree: f64) -> String {
        if self.is_joint() {
            format!("in-degree {degree} and out-degree {out_degree}")
        } else {
            format!("degree {degree}")
        }
    }

    fn unchecked(&mut self, node: usize, degree: f64, out_degree: f64) -> Result<f64> {
        let (degrees, fitness) = (whole(degree).zip(whole(out_degree)), self.fitness.get(node));
        let place = match degrees {
            Some((into, out)) if self.is_joint() => place_of_pair(into, out),
            None if self.is_joint() => None,
            _ => whole(degree),
        };
        if let Some(mass) = place.and_then(|place| self.by_degree.get(place)) {
            return Ok(mass);
        }
        let mut remember = |mass: f64| match place {
            Some(place) if place < REMEMBERED && self.fitness.is_shared() => {
                self.by_degree.put(place, &[mass])
            }
            _ => Ok(mass),
        };
        let index = place.unwrap_or(0);
        match &mut self.form {
            Form::Polynomial(_) => unreachable!("`mass` works it out"),
            Form::Formula(evaluator) if self.fitness.is_shared() => {
                remember(evaluator.at(&inputs(degree, fitness))?)
            }
            Form::Formula(evaluator) => {
                evaluator.at_degree(&inputs(degree, fitness), place.filter(|&it| it < REMEMBERED))
            }
            Form::JointFormula(evaluator, view) => {
                let own = if *view == View::Out { out_degree } else { degree };
                remember(evaluator.at(&[own, degree, out_degree, fitness, 0.0, 0.0])?)
            }
            Form::OfDegree(function) => self.by_degree.put(index, &[function(degree, fitness)?]),
            Form::Tabulated(tabulate) => self.by_degree.put(index, &tabulate(index)?),
            Form::Function(function) => function(degree, fitness),
            Form::Lookahead(lookahead) => lookahead.mass(node, index, &self.fitness),
            Form::Joint(function) => {
                let Some(pair) = degrees else { return function(degree, out_degree) };
                if place.is_some() {
                    return remember(function(degree, out_degree)?);
                }
                if let Some(&mass) = self.by_pair.get(&pair) {
                    return Ok(mass);
                }
                let (mass, len) = (function(degree, out_degree)?, self.by_pair.len());
                self.by_pair.try_reserve(1).map_err(|_| exhausted::<[usize; 6]>(len))?;
                self.by_pair.insert(pair, mass);
                Ok(mass)
            }
        }
    }
}

/// Where the table by degree holds the mass of a small pair of degrees.
#[inline(always)]
pub fn place_of_pair(in_degree: usize, out_degree: usize) -> Option<usize> {
    (out_degree < 32 && 32 * in_degree < REMEMBERED).then_some(32 * in_degree + out_degree)
}

pub(super) fn show(value: f64) -> String {
    format!("{value:?}").to_lowercase()
}
