//! A robust row in the form that both methods work on.

use robnet_lp::{Expr, Model, Sense, Var};
use robnet_polytope::{Extreme, Polytope};

use crate::{RobustError, UncertainConstraint};

/// A robust row of the [`RobustModel`](crate::RobustModel) that made it.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct RobustRow(pub(crate) usize);

/// `certain + Σ dᵢ · coefficientᵢ` is at most zero, or is zero, for all `d` in `set`.
#[derive(Debug)]
pub(crate) struct ForAll {
    pub name: String,
    pub set: Polytope,
    pub certain: Expr,
    /// In order of coordinate, and without those that are zero.
    pub coefficients: Vec<(usize, Expr)>,
    pub equality: bool,
}

impl ForAll {
    pub fn new(name: String, set: &Polytope, constraint: UncertainConstraint) -> Self {
        let UncertainConstraint { difference, sense } = constraint;
        let (certain, coefficients) = if sense == Sense::AtLeast { -difference } else { difference }.split();
        Self { name, set: set.clone(), certain, coefficients, equality: sense == Sense::Equal }
    }

    pub fn validate(&self, variable_count: usize) -> Result<(), RobustError> {
        let row = || self.name.clone();
        let dimension = self.set.dimension();
        if let Some(&(param, _)) = self.coefficients.last().filter(|(param, _)| *param >= dimension) {
            return Err(RobustError::ParamOutOfRange { row: row(), param, dimension });
        }
        for expr in self.coefficients.iter().map(|(_, expr)| expr).chain([&self.certain]) {
            if expr.terms().iter().any(|(var, _)| var.index() >= variable_count) {
                return Err(RobustError::ForeignVariable { row: row() });
            }
            if !expr.evaluate(|_| 1.0).is_finite() {
                return Err(RobustError::NotFinite { row: row() });
            }
        }
        Ok(())
    }

    pub fn coefficient(&self, coordinate: usize) -> Option<&Expr> {
        let place = self.coefficients.binary_search_by_key(&coordinate, |entry| entry.0).ok()?;
        Some(&self.coefficients[place].1)
    }

    /// The largest that one term can be, with the variables of `model` at their units; infinite if one has none.
    pub fn size(&self, model: &Model) -> f64 {
        let term = |(index, coefficient): &(usize, Expr)| largest_term(coefficient, model) * self.set.reach(*index);
        self.coefficients.iter().map(term).fold(largest_term(&self.certain, model), f64::max)
    }

    /// The left side at one point of the set.
    pub fn at(&self, coordinate: impl Fn(usize) -> f64) -> Expr {
        let mut side = self.certain.clone();
        for (index, coefficient) in &self.coefficients {
            side.add_multiple(coordinate(*index), coefficient);
        }
        side
    }

    /// The greatest left side over the set and where it is, when `evaluate` gives each part's value.
    pub fn worst(&self, evaluate: impl Fn(&Expr) -> f64) -> Result<Extreme, RobustError> {
        let mut weights = vec![0.0; self.set.dimension()];
        for (index, coefficient) in &self.coefficients {
            weights[*index] = evaluate(coefficient);
        }
        let mut worst = self.set.maximize(&weights)?;
        worst.value += evaluate(&self.certain);
        Ok(worst)
    }
}

/// The least and the greatest value that the variables' `bounds` allow `expr`.
pub(crate) fn range(expr: &Expr, bounds: impl Fn(Var) -> (f64, f64)) -> (f64, f64) {
    expr.terms().iter().fold((expr.constant(), expr.constant()), |(least, most), &(var, factor)| {
        let (lower, upper) = bounds(var);
        let (a, b) = (factor * lower, factor * upper);
        (least + a.min(b), most + a.max(b))
    })
}

/// The largest term of `expr`, with the variables of `model` at their units; infinite if one has none.
pub(crate) fn largest_term(expr: &Expr, model: &Model) -> f64 {
    let size = |&(var, factor): &(Var, f64)| model.unit(var).map_or(f64::INFINITY, |unit| factor.abs() * unit);
    expr.terms().iter().map(size).fold(expr.constant().abs(), f64::max)
}
