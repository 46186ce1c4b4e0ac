//! A robust solution, and what it says about each robust row.

use std::ops::Index;
use std::sync::Arc;

use robnet_lp::{Row, Solution, Var};
use robnet_polytope::Description;

use crate::row::ForAll;
use crate::{Param, RobustError, RobustRow, UncertainExpr};

/// The LP rows that a robust row became.
#[derive(Clone, Debug)]
pub(crate) enum Compiled {
    Equality,
    /// The row itself, the row of each column of the set that has one, and the columns at their bound.
    Dual {
        main: Row,
        priced: Vec<(usize, Row)>,
        at_bound: Vec<usize>,
    },
    /// One row per point of a hull.
    Vertices(Vec<Row>),
    Cuts(Vec<(Row, Vec<f64>)>),
}

/// A value for each variable, which meets every robust row; `solution[var]` reads one.
#[derive(Clone, Debug)]
pub struct RobustSolution {
    pub(crate) solution: Solution,
    pub(crate) rows: Vec<Arc<ForAll>>,
    pub(crate) compiled: Vec<Compiled>,
}

/// Where a robust row comes closest to failing.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct WorstCase {
    /// The point of the row's set.
    pub point: Vec<f64>,
    /// How far the row is from failing there; negative if it fails.
    pub slack: f64,
}

/// What the duals say about a robust inequality.
///
/// With every robust row held only at its `point`, the model has the same optimum, and `price` is
/// the row's dual there. No single worst case has that property in general.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Support {
    /// How much the objective improves per unit by which the row is loosened; positive.
    pub price: f64,
    /// A point of the row's set.
    pub point: Vec<f64>,
}

/// `constant + Σ slope · parameter`.
#[derive(Clone, Debug, Default, PartialEq)]
#[non_exhaustive]
pub struct AffineFunction {
    /// The value when every parameter is zero.
    pub constant: f64,
    /// The slope in each parameter that the function depends on.
    pub slopes: Vec<(Param, f64)>,
}

impl AffineFunction {
    /// The value at `point`.
    pub fn at(&self, point: &[f64]) -> f64 {
        self.slopes.iter().fold(self.constant, |value, (param, slope)| value + slope * point[param.index()])
    }
}

impl RobustSolution {
    /// The objective's value.
    pub fn objective(&self) -> f64 {
        self.solution.objective()
    }

    /// The solution of the LP that was solved, for its bound and the duals of certain rows.
    pub fn lp(&self) -> &Solution {
        &self.solution
    }

    /// `expr` with the variables at their values: a decision rule, for one.
    pub fn function(&self, expr: &UncertainExpr) -> AffineFunction {
        let (certain, coefficients) = expr.clone().split();
        let slopes = coefficients.iter().map(|(index, slope)| (Param::new(*index), self.solution.value(slope)));
        AffineFunction { constant: self.solution.value(&certain), slopes: slopes.collect() }
    }

    /// The worst case of `row` and its slack, by maximising over the row's set anew.
    pub fn worst_case(&self, row: RobustRow) -> Result<WorstCase, RobustError> {
        let row = &self.rows[row.0];
        let mut worst = row.worst(|expr| self.solution.value(expr))?;
        if row.equality {
            let below = row.worst(|expr| -self.solution.value(expr))?;
            if below.value > worst.value {
                worst = below;
            }
        }
        Ok(WorstCase { point: worst.point, slack: -worst.value })
    }

    /// The price of `row`, as in [`Support`], or zero if it has none.
    pub fn price(&self, row: RobustRow) -> f64 {
        let size = |row: &Row| self.solution.dual(*row).map_or(0.0, f64::abs);
        match &self.compiled[row.0] {
            Compiled::Equality => 0.0,
            Compiled::Dual { main, .. } => size(main),
            Compiled::Vertices(rows) => rows.iter().map(size).sum(),
            Compiled::Cuts(cuts) => cuts.iter().map(|cut| size(&cut.0)).sum(),
        }
    }

    /// The support of `row`; `None` for an equality, a row of price zero, or a solve without duals.
    pub fn support(&self, row: RobustRow) -> Result<Option<Support>, RobustError> {
        let price = self.price(row);
        if !price.is_normal() {
            return Ok(None);
        }
        let set = &self.rows[row.0].set;
        let dual = |row: Row| self.solution.dual(row).unwrap_or(0.0);
        let mean = |points: &mut dyn Iterator<Item = (Row, &Vec<f64>)>| {
            let mut mean = vec![0.0; set.dimension()];
            for (row, point) in points {
                mean.iter_mut().zip(point).for_each(|(mean, value)| *mean += value * dual(row).abs() / price);
            }
            mean
        };
        let point = match (&self.compiled[row.0], set.description()) {
            (Compiled::Dual { main, priced, at_bound }, Description::System(system)) => {
                let mut values = vec![0.0; system.columns().len()];
                priced.iter().for_each(|&(column, row)| values[column] = dual(row) / dual(*main));
                at_bound.iter().for_each(|&column| values[column] = system.columns()[column].upper);
                system.admit(&values)?
            }
            (Compiled::Vertices(rows), Description::Hull(points)) => mean(&mut rows.iter().copied().zip(points)),
            (Compiled::Cuts(cuts), _) => mean(&mut cuts.iter().map(|(row, point)| (*row, point))),
            _ => unreachable!("a row with a price was compiled as its set is described"),
        };
        Ok(Some(Support { price, point }))
    }
}

impl Index<Var> for RobustSolution {
    type Output = f64;

    fn index(&self, var: Var) -> &f64 {
        &self.solution[var]
    }
}
