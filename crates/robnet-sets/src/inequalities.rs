//! The matrices that meet a planner's own rows.

use std::sync::Arc;

use robnet_graph::{DemandId, Demands, IdVec};
use robnet_lp::{Expr, Model, Var, sum};
use robnet_model::{Auxiliary, SetRow, SetTerm, Statement, Uncertainty};
use robnet_polytope::Polytope;

use crate::DesignError;
use crate::set::TrafficSet;

#[derive(Debug)]
pub(crate) struct InequalitySet {
    stated: Arc<Uncertainty>,
    polytope: Polytope,
}

impl InequalitySet {
    pub fn new(problem: &Statement, auxiliary: &[Auxiliary], rows: &[SetRow]) -> Result<Self, DesignError> {
        Ok(Self { stated: problem.uncertainty.clone(), polytope: polytope(problem.demands(), auxiliary, rows)? })
    }
}

impl TrafficSet for InequalitySet {
    fn stated(&self) -> &Uncertainty {
        &self.stated
    }

    fn polytope(&self) -> &Polytope {
        &self.polytope
    }
}

fn polytope(demands: &Demands, auxiliary: &[Auxiliary], rows: &[SetRow]) -> Result<Polytope, DesignError> {
    let mut model = Model::new();
    let volume: IdVec<DemandId, Var> = demands.iter().map(|demand| model.variable(&demand.name, 0.0..)).collect();
    let helper = |var: &Auxiliary| {
        model.variable(&var.name, var.min.unwrap_or(f64::NEG_INFINITY)..=var.max.unwrap_or(f64::INFINITY))
    };
    let helpers: Vec<Var> = auxiliary.iter().map(helper).collect();
    for (number, row) in (1..).zip(rows) {
        let term = |&(term, weight): &(SetTerm, f64)| match term {
            SetTerm::Demand(id) => volume.get(id).map(|&var| weight * var),
            SetTerm::Auxiliary(position) => helpers.get(position).map(|&var| weight * var),
        };
        let unknown = || DesignError::Mismatch {
            place: format!("row {number} of the set"),
            reason: "it names an unknown variable",
        };
        let total = sum(row.terms.iter().map(term).collect::<Option<Vec<Expr>>>().ok_or_else(unknown)?);
        if let Some(value) = row.min.filter(|_| row.min == row.max) {
            model.row(format!("row {number}"), total.equals(value));
            continue;
        }
        if let Some(min) = row.min {
            model.row(format!("row {number} min"), total.clone().ge(min));
        }
        if let Some(max) = row.max {
            model.row(format!("row {number} max"), total.le(max));
        }
    }
    Ok(Polytope::from_model(&model, volume.as_slice())?)
}
