//! What a solve ends with.

use std::ops::Index;

use crate::{Expr, Row, Var};

/// How a solve ended, with a solution of type `S` where there is one.
#[derive(Clone, Debug)]
#[non_exhaustive]
#[must_use]
pub enum Outcome<S = Solution> {
    /// The solution is optimal.
    Optimal(S),
    /// No attempt reached full accuracy, and the solution proves no bound. It misses rows and the optimum by up
    /// to about 1e-4 of the model's typical numbers, or with [`Options::inexact`](crate::Options) by any amount.
    Approximate(S),
    /// The limit came first; the solution meets every row.
    Feasible(S),
    /// No point meets every row.
    Infeasible,
    /// Feasible points improve the objective without end.
    Unbounded,
    /// The limit came before any solution. [`Model::solve_with_bound`](crate::Model) may still have a bound.
    Stopped,
}

impl<S> Outcome<S> {
    /// The solution, whether or not it is optimal.
    pub fn into_solution(self) -> Option<S> {
        match self {
            Self::Optimal(solution) | Self::Approximate(solution) | Self::Feasible(solution) => Some(solution),
            Self::Infeasible | Self::Unbounded | Self::Stopped => None,
        }
    }

    /// The same outcome with its solution converted.
    pub fn try_map<T, E>(self, convert: impl FnOnce(S) -> Result<T, E>) -> Result<Outcome<T>, E> {
        Ok(match self {
            Self::Optimal(solution) => Outcome::Optimal(convert(solution)?),
            Self::Approximate(solution) => Outcome::Approximate(convert(solution)?),
            Self::Feasible(solution) => Outcome::Feasible(convert(solution)?),
            Self::Infeasible => Outcome::Infeasible,
            Self::Unbounded => Outcome::Unbounded,
            Self::Stopped => Outcome::Stopped,
        })
    }
}

/// A value for each variable; `solution[var]` reads one.
#[derive(Clone, Debug)]
pub struct Solution {
    pub(crate) values: Vec<f64>,
    pub(crate) duals: Option<Vec<f64>>,
    pub(crate) objective: f64,
    pub(crate) bound: Option<f64>,
    pub(crate) nodes: Option<u64>,
}

impl Solution {
    /// The objective, recomputed from the values.
    pub fn objective(&self) -> f64 {
        self.objective
    }

    /// The value that the back end has shown no solution can beat, if any.
    pub fn bound(&self) -> Option<f64> {
        self.bound
    }

    /// The nodes of the search over integers, if the back end counts them; microlp does.
    pub fn nodes(&self) -> Option<u64> {
        self.nodes
    }

    /// The value of `expr`.
    pub fn value(&self, expr: &Expr) -> f64 {
        expr.evaluate(|var| self[var])
    }

    /// How fast the objective grows with the right side of `row`, if duals were asked for.
    pub fn dual(&self, row: Row) -> Option<f64> {
        self.duals.as_ref().map(|duals| duals[row.0])
    }
}

impl Index<Var> for Solution {
    type Output = f64;

    fn index(&self, var: Var) -> &f64 {
        &self.values[var.index()]
    }
}
