//! A model, and its solution.

use std::sync::Arc;
use std::time::Duration;

use pyo3::prelude::*;
use robnet::lp::{LpError, Sense};
use robnet::robust::{Method, Options, Outcome, RobustError, RobustModel, RobustRow, RobustSolution};

use super::expression::{Constraint, Expression, Operand, common};
use crate::errors::{SolverError, caught, input};
use crate::waiting::wait;

#[pyclass(module = "robnet._robnet")]
#[derive(Default)]
pub struct Model {
    model: RobustModel,
    identity: Arc<()>,
    /// These two tell what was added after a solve.
    last_variable: Option<usize>,
    rows: usize,
}

impl Model {
    fn row(&mut self, row: RobustRow) -> Row {
        self.rows += 1;
        Row { row, number: self.rows, model: self.identity.clone() }
    }
}

/// A row that holds for all points of a set.
#[pyclass(frozen, module = "robnet._robnet")]
pub struct Row {
    row: RobustRow,
    number: usize,
    model: Arc<()>,
}

#[pyclass(frozen, module = "robnet._robnet")]
pub struct Solution {
    solution: RobustSolution,
    last_variable: Option<usize>,
    rows: usize,
    model: Arc<()>,
}

fn error(error: RobustError) -> PyErr {
    match error {
        RobustError::Lp(LpError::Failed { .. }) => SolverError::new_err(error.to_string()),
        _ => input(error),
    }
}

fn check_owner(model: &Arc<()>, other: &Option<Arc<()>>) -> PyResult<()> {
    common(&Some(model.clone()), other, "models").map(drop)
}

#[pymethods]
impl Model {
    #[new]
    fn new() -> Self {
        Self::default()
    }

    fn variable(&mut self, name: &str, lower: f64, upper: f64, integer: bool) -> Expression {
        let var =
            if integer { self.model.integer(name, lower..=upper) } else { self.model.variable(name, lower..=upper) };
        self.last_variable = Some(var.index());
        Expression { terms: vec![(None, Some(var), 1.0)], model: Some(self.identity.clone()), set: None }
    }

    fn require(&mut self, name: &str, constraint: &Constraint) -> PyResult<Option<Row>> {
        let Constraint { difference, sense } = constraint;
        check_owner(&self.identity, &difference.model)?;
        let Some(set) = &difference.set else {
            self.model.row(name, difference.certain().compare(*sense, 0.0));
            return Ok(None);
        };
        let constraint = match sense {
            Sense::AtMost => difference.uncertain().le(0.0),
            Sense::AtLeast => difference.uncertain().ge(0.0),
            Sense::Equal => difference.uncertain().equals(0.0),
        };
        let row = self.model.for_all(set, name, constraint);
        Ok(Some(self.row(row)))
    }

    fn optimize(&mut self, objective: Operand, maximize: bool) -> PyResult<Option<Row>> {
        let objective = objective.expression()?;
        check_owner(&self.identity, &objective.model)?;
        let row = match (&objective.set, maximize) {
            (Some(set), true) => Some(self.model.maximize_worst(set, objective.uncertain())),
            (Some(set), false) => Some(self.model.minimize_worst(set, objective.uncertain())),
            (None, true) => {
                self.model.maximize(objective.certain());
                None
            }
            (None, false) => {
                self.model.minimize(objective.certain());
                None
            }
        };
        Ok(row.map(|row| self.row(row)))
    }

    /// The status, and the solution if there is one.
    fn solve(
        &self,
        by_cuts: bool,
        time_limit: Option<f64>,
        watcher: &Bound<PyAny>,
    ) -> PyResult<(&'static str, Option<Solution>)> {
        let limit = time_limit.map(Duration::try_from_secs_f64).transpose();
        let limit = limit.map_err(|_| input("time_limit must be a number of seconds that is not negative"))?;
        let (model, method) = (self.model.clone(), if by_cuts { Method::Cuts } else { Method::Dual });
        let outcome = wait(watcher, move |_, stop| {
            let stop = limit.into_iter().fold(stop, robnet::Stop::or_after);
            model.solve(method, &Options::new().with_stop(stop)).map_err(error)
        })?;
        let status = match outcome {
            Outcome::Optimal(_) => "optimal",
            Outcome::Approximate(_) => "approximate",
            Outcome::Feasible(_) => "feasible",
            Outcome::Infeasible => "infeasible",
            Outcome::Unbounded => "unbounded",
            _ => "stopped",
        };
        let (last_variable, rows, model) = (self.last_variable, self.rows, self.identity.clone());
        Ok((status, outcome.into_solution().map(|solution| Solution { solution, last_variable, rows, model })))
    }
}

#[pymethods]
impl Solution {
    fn objective(&self) -> f64 {
        self.solution.objective()
    }

    /// The constant of `expression`, and its slope in each parameter of its set.
    fn function(&self, expression: &Expression) -> PyResult<(f64, Vec<f64>)> {
        check_owner(&self.model, &expression.model)?;
        if expression.terms.iter().any(|term| term.1.map(|var| var.index()) > self.last_variable) {
            return Err(input("the expression has a variable that was added after the solve"));
        }
        let function = self.solution.function(&expression.uncertain());
        let mut slopes = vec![0.0; expression.set.as_ref().map_or(0, |set| set.dimension())];
        function.slopes.iter().for_each(|&(param, slope)| slopes[param.index()] += slope);
        Ok((function.constant, slopes))
    }

    /// The point, and the slack there.
    fn worst_case(&self, row: &Row) -> PyResult<(Vec<f64>, f64)> {
        check_owner(&self.model, &Some(row.model.clone()))?;
        if row.number > self.rows {
            return Err(input("the row was added after the solve"));
        }
        caught(|| self.solution.worst_case(row.row).map(|worst| (worst.point, worst.slack)).map_err(error))
    }
}
