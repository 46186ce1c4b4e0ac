//! The sets that parameters range over.

use std::sync::Arc;

use pyo3::prelude::*;
use robnet::lp;
use robnet::robust::polytope::{Polytope, PolytopeError};

use crate::errors::input;

#[pyclass(frozen, module = "robnet._robnet")]
pub struct Set(pub Arc<Polytope>);

fn set(polytope: Result<Polytope, PolytopeError>) -> PyResult<Set> {
    Ok(Set(Arc::new(polytope.map_err(input)?)))
}

#[pymethods]
impl Set {
    #[staticmethod]
    fn between(lower: Vec<f64>, upper: Vec<f64>) -> PyResult<Self> {
        set(Polytope::between(lower, upper))
    }

    #[staticmethod]
    fn budget(nominal: Vec<f64>, deviation: Vec<f64>, gamma: f64) -> PyResult<Self> {
        set(Polytope::budget(nominal, deviation, gamma))
    }

    #[staticmethod]
    fn hull(points: Vec<Vec<f64>>) -> PyResult<Self> {
        set(Polytope::hull(points))
    }

    #[staticmethod]
    fn inequalities(rows: Vec<Vec<f64>>, limits: Vec<f64>) -> PyResult<Self> {
        let (mut model, width) = (lp::Model::new(), rows.first().map_or(0, Vec::len));
        if let Some(row) = rows.iter().position(|row| row.len() != width) {
            return Err(input(format!("row {row} has {} weights, but row 0 has {width}", rows[row].len())));
        } else if rows.len() != limits.len() {
            return Err(input(format!("there are {} rows and {} limits", rows.len(), limits.len())));
        }
        let point: Vec<lp::Var> = (0..width).map(|index| model.variable(("parameter", index), ..)).collect();
        for (index, (row, limit)) in rows.iter().zip(limits).enumerate() {
            model.row(("row", index), lp::sum(row.iter().zip(&point).map(|(&weight, &var)| weight * var)).le(limit));
        }
        set(Polytope::from_model(&model, &point))
    }

    fn dimension(&self) -> usize {
        self.0.dimension()
    }
}
