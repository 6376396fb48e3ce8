//! The mass of a node, before aging.

use rustc_hash::FxHashMap;

use super::values::Values;
use crate::base::error::{Result, invalid};
use crate::base::memory::{exhausted, make_room, touch};

/// The host's function of a degree and a second number: the fitness, or the out-degree.
pub type Function = Box<dyn Fn(f64, f64) -> Result<f64> + Send>;

/// The host's function of degree alone. It gives the mass at the degree asked for, and may go on
/// with those at the next degrees.
pub type Tabulate = Box<dyn Fn(usize) -> Result<Vec<f64>> + Send>;

pub enum Form {
    /// `scale * Σ coefficient * degree^power + fitness`, from pairs of power and coefficient.
    Polynomial(Vec<(f64, f64)>),
    /// Asked once per degree.
    Table(Tabulate),
    /// Of degree and fitness, asked every time.
    Function(Function),
    /// Of in-degree and out-degree, asked once per pair of whole numbers.
    Joint(Function),
}

/// Powers of degrees below this are remembered.
const REMEMBERED_POWERS: usize = 1 << 12;

pub struct Preference {
    form: Form,
    pub fitness: Values,
    pub scale: Values,
    /// NaN stands for a value that is not known yet.
    by_degree: Vec<f64>,
    by_pair: FxHashMap<(usize, usize), f64>,
}

impl Preference {
    pub fn new(form: Form, fitness: Values, scale: Values) -> Self {
        Self { form, fitness, scale, by_degree: Vec::new(), by_pair: FxHashMap::default() }
    }

    pub fn is_joint(&self) -> bool {
        matches!(self.form, Form::Joint(_))
    }

    /// How many of fitness and scale differ from node to node.
    pub fn varying(&self) -> usize {
        usize::from(!self.fitness.is_shared()) + usize::from(!self.scale.is_shared())
    }

    /// The host holds each per-node value too.
    pub fn bytes_per_node(&self) -> f64 {
        16.0 * self.varying() as f64
    }

    pub fn sees_degree_alone(&self) -> bool {
        self.varying() == 0 && !self.is_joint()
    }

    pub fn calls_host(&self) -> bool {
        !matches!(self.form, Form::Polynomial(_))
    }

    /// Whether the mass is known to be a non-decreasing function of degree alone.
    pub fn is_rising(&self) -> bool {
        matches!((&self.form, &self.scale), (Form::Polynomial(terms), Values::Constant(scale))
            if terms.iter().all(|&(power, coefficient)| power >= 0.0 && scale * coefficient >= 0.0))
    }

    /// The coefficients of degree and of 1, if the form is a polynomial with no others.
    pub fn affine(&self) -> Option<(f64, f64)> {
        let Form::Polynomial(terms) = &self.form else { return None };
        let of = |power| terms.iter().find(|term| term.0 == power).map_or(0.0, |term| term.1);
        terms.iter().all(|&(power, _)| power == 0.0 || power == 1.0).then(|| (of(1.0), of(0.0)))
    }

    #[inline]
    pub fn warm(&self, nodes: &[usize]) {
        for values in [&self.fitness, &self.scale] {
            if let Values::PerNode { values, .. } = values {
                nodes.iter().for_each(|&node| touch(values, node));
            }
        }
    }

    /// The mass of a node, or an error if it is negative or not finite. Only a joint preference
    /// reads `out_degree`; its `degree` is the in-degree.
    #[inline(always)]
    pub fn mass(&mut self, node: usize, degree: f64, out_degree: f64) -> Result<f64> {
        let mass = self.unchecked(node, degree, out_degree)?;
        if (0.0..f64::INFINITY).contains(&mass) {
            Ok(mass)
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

    #[inline]
    pub fn unchecked(&mut self, node: usize, degree: f64, out_degree: f64) -> Result<f64> {
        let index = degree as i64 as usize;
        let whole = index as i64 as f64 == degree;
        let known = self.by_degree.get(index).copied().filter(|value| whole && !value.is_nan());
        match &self.form {
            Form::Polynomial(terms) => {
                let sum = match (&terms[..], known) {
                    (&[(1.0, coefficient)], _) => coefficient * degree,
                    (_, Some(sum)) => sum,
                    _ => {
                        let sum = terms.iter().map(|&(p, c)| c * power(degree, p)).sum();
                        if whole && index < REMEMBERED_POWERS {
                            remember(&mut self.by_degree, index, &[sum])?;
                        }
                        sum
                    }
                };
                Ok(self.scale.get(node) * sum + self.fitness.get(node))
            }
            Form::Table(tabulate) => {
                if known.is_none() {
                    remember(&mut self.by_degree, index, &tabulate(index)?)?;
                }
                Ok(self.by_degree[index])
            }
            Form::Function(function) => function(degree, self.fitness.get(node)),
            Form::Joint(function) => {
                let pair = (index, out_degree as usize);
                if !whole || pair.1 as f64 != out_degree {
                    return function(degree, out_degree);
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

fn remember(table: &mut Vec<f64>, start: usize, values: &[f64]) -> Result<()> {
    let (len, end) = (table.len(), start + values.len());
    if end > len {
        make_room(table, end - len)?;
        table.resize(end, f64::NAN);
    }
    table[start..end].copy_from_slice(values);
    Ok(())
}

/// `libm` gives the same bits on every platform, which the system's `pow` does not.
fn power(base: f64, exponent: f64) -> f64 {
    match exponent {
        0.5 => base.sqrt(),
        1.0 => base,
        1.5 => base * base.sqrt(),
        2.0 => base * base,
        _ => libm::pow(base, exponent),
    }
}

fn show(value: f64) -> String {
    format!("{value:?}").to_lowercase()
}
