//! The robust model.

use std::ops::RangeBounds;
use std::sync::Arc;

use robnet_lp::{Constraint, Expr, Model, Name, Options, Outcome, Row, Stop, Var};
use robnet_polytope::Polytope;

use crate::row::ForAll;
use crate::{Param, RobustError, RobustRow, RobustSolution, UncertainConstraint, UncertainExpr, cuts, dual, equality};

/// How "for all" becomes finitely many rows. Both methods give the same optimum.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Method {
    /// One LP, with each row's inner maximisation replaced by its dual.
    #[default]
    Dual,
    /// A sequence of LPs, each with the worst cases of the one before as rows.
    Cuts,
}

/// A linear program with rows that hold for all points of a set: appendix A of Al-Najjar's thesis,
/// *Robust optimization for network design* (2022).
#[derive(Clone, Debug, Default)]
pub struct RobustModel {
    /// The variables, the objective and the rows without uncertainty.
    certain: Model,
    rows: Vec<Arc<ForAll>>,
}

impl RobustModel {
    /// A model with nothing in it.
    pub fn new() -> Self {
        Self::default()
    }

    /// Adds a real variable, fixed before the uncertainty is seen.
    pub fn variable(&mut self, name: impl Name, bounds: impl RangeBounds<f64>) -> Var {
        self.certain.variable(name, bounds)
    }

    /// Adds an integer variable, fixed before the uncertainty is seen.
    pub fn integer(&mut self, name: impl Name, bounds: impl RangeBounds<f64>) -> Var {
        self.certain.integer(name, bounds)
    }

    /// Says that `var` is never much larger than `unit`, as [`Model::set_unit`] does. If every variable has a
    /// unit, so have those that the compiler adds, and each robust row is met to a share of its own largest term.
    pub fn set_unit(&mut self, var: Var, unit: f64) {
        self.certain.set_unit(var, unit);
    }

    /// Adds an affine decision rule: a decision that may react to the parameters that it `sees`.
    ///
    /// Its intercept and slopes are free variables; [`RobustSolution::function`] reads them.
    pub fn rule(&mut self, name: impl Name, sees: impl IntoIterator<Item = Param>) -> UncertainExpr {
        self.rule_within(name, sees.into_iter().map(|param| (param, 1.0)), f64::INFINITY)
    }

    /// The same with [units](RobustModel::set_unit), for a decision that is never much larger than `unit`. Each
    /// parameter comes with its own greatest size.
    pub fn rule_within(
        &mut self,
        name: impl Name,
        sees: impl IntoIterator<Item = (Param, f64)>,
        unit: f64,
    ) -> UncertainExpr {
        let name = name.text();
        let mut variable = |name: String, unit: f64| {
            let var = self.variable(name, ..);
            self.set_unit(var, unit);
            var
        };
        let mut rule = UncertainExpr::from(variable(name.clone(), unit));
        for (param, reach) in sees {
            rule +=
                param * variable(format!("{name}@{}", param.index()), if reach > 0.0 { unit / reach } else { unit });
        }
        rule
    }

    /// Adds a row without uncertainty.
    pub fn row(&mut self, name: impl Name, constraint: Constraint) -> Row {
        self.certain.row(name, constraint)
    }

    /// Adds a row that must hold at every point of `set`.
    ///
    /// An equality binds on the set's affine hull and nowhere else.
    pub fn for_all(&mut self, set: &Polytope, name: impl Name, constraint: UncertainConstraint) -> RobustRow {
        self.rows.push(Arc::new(ForAll::new(name.text(), set, constraint)));
        RobustRow(self.rows.len() - 1)
    }

    /// Makes two expressions equal for every value of the parameters, by matching coefficients.
    ///
    /// This is stricter than an equality over a set that is not full-dimensional.
    pub fn identity(&mut self, name: impl Name, left: impl Into<UncertainExpr>, right: impl Into<UncertainExpr>) {
        let name = name.text();
        let (certain, coefficients) = (left.into() - right).split();
        equality::add_zero(&mut self.certain, &name, certain);
        for (index, coefficient) in coefficients {
            equality::add_zero(&mut self.certain, format!("{name}@{index}"), coefficient);
        }
    }

    /// Makes the model minimise `objective`.
    pub fn minimize(&mut self, objective: impl Into<Expr>) {
        self.certain.minimize(objective);
    }

    /// What the model minimises or maximises.
    pub fn objective(&self) -> &Expr {
        self.certain.objective()
    }

    /// Makes the model maximise `objective`.
    pub fn maximize(&mut self, objective: impl Into<Expr>) {
        self.certain.maximize(objective);
    }

    /// Makes the model minimise the greatest value of `objective` over `set`.
    /// The row that it returns tells where that is.
    pub fn minimize_worst(&mut self, set: &Polytope, objective: impl Into<UncertainExpr>) -> RobustRow {
        let worst = self.variable("worst", ..);
        self.minimize(worst);
        self.for_all(set, "worst_case", objective.into().le(worst))
    }

    /// Makes the model maximise the least value of `objective` over `set`.
    /// The row that it returns tells where that is.
    pub fn maximize_worst(&mut self, set: &Polytope, objective: impl Into<UncertainExpr>) -> RobustRow {
        let worst = self.variable("worst", ..);
        self.maximize(worst);
        self.for_all(set, "worst_case", objective.into().ge(worst))
    }

    /// The compact counterpart: an ordinary model with the same optimum and this one's variables first.
    pub fn counterpart(&self) -> Result<Model, RobustError> {
        Ok(dual::counterpart(self.without_inequalities()?, &self.rows, &Stop::never()).expect("nothing stops it").0)
    }

    /// Solves the model. A solution meets every robust row over its whole set.
    pub fn solve(&self, method: Method, options: &Options) -> Result<Outcome<RobustSolution>, RobustError> {
        let start = self.without_inequalities()?;
        let (outcome, compiled) = match method {
            Method::Dual => {
                let Some((counterpart, compiled)) = dual::counterpart(start, &self.rows, &options.stop) else {
                    return Ok(Outcome::Stopped);
                };
                (counterpart.solve(options)?, compiled)
            }
            Method::Cuts => cuts::solve(start, &self.rows, options)?,
        };
        outcome.try_map(|solution| Ok(RobustSolution { solution, rows: self.rows.clone(), compiled }))
    }

    /// What both methods start from: the certain part and the robust equalities.
    fn without_inequalities(&self) -> Result<Model, RobustError> {
        let mut model = self.certain.clone();
        for row in &self.rows {
            row.validate(self.certain.variables().len())?;
            if row.equality {
                equality::add(&mut model, row)?;
            }
        }
        Ok(model)
    }
}
