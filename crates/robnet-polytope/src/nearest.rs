//! Membership, and the way back into the set from outside.
//!
//! The nearest point is an LP: each coordinate may lie `over` or `under` its target, and the sum of those is minimised.
//! The distance is then recomputed from the point, so it never rests on the solver's objective.

use robnet_lp::{Expr, Model};

use crate::error::check_vector;
use crate::solve::optimum;
use crate::{Polytope, PolytopeError, System};

/// A row that is missed by less than this share of its own largest term counts as met.
const ROUNDING: f64 = 1e-9;

/// The point of a set that is nearest to a given one.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Nearest {
    /// The sum of the coordinates' differences.
    pub distance: f64,
    /// The point.
    pub point: Vec<f64>,
}

impl Polytope {
    /// The point of the set nearest to `target` in the 1-norm, by an LP.
    pub fn nearest(&self, target: &[f64]) -> Result<Nearest, PolytopeError> {
        check_vector("the point", target, self.dimension())?;
        let mut model = Model::new();
        let coordinates = self.embed(&mut model, "", 1.0);
        nearest_in(model, &coordinates, target, |_| 1.0)
    }

    /// The point of the set nearest to `target` when each coordinate is measured in its own greatest size, so that
    /// a small one counts as much as a large one. The distance is in that measure too.
    pub fn nearest_relative(&self, target: &[f64]) -> Result<Nearest, PolytopeError> {
        check_vector("the point", target, self.dimension())?;
        let mut model = Model::new();
        let coordinates = self.embed(&mut model, "", 1.0);
        nearest_in(model, &coordinates, target, |size| size)
    }

    /// Whether `point` lies within `tolerance` of the set, in the 1-norm.
    pub fn contains(&self, point: &[f64], tolerance: f64) -> Result<bool, PolytopeError> {
        Ok(self.nearest(point)?.distance <= tolerance)
    }
}

impl System {
    /// A point of the set near the one that the columns' `values` stand for, which may miss rows.
    ///
    /// A packing system lowers the columns of each row that is missed. Any other takes an LP,
    /// unless the misses are only rounding.
    pub fn admit(&self, values: &[f64]) -> Result<Vec<f64>, PolytopeError> {
        check_vector("the columns' values", values, self.columns().len())?;
        let within_bounds =
            |(value, column): (&f64, &crate::Column)| if column.free { *value } else { value.clamp(0.0, column.upper) };
        let values: Vec<f64> = values.iter().zip(self.columns()).map(within_bounds).collect();
        if self.is_packing() {
            return Ok(self.point(&self.lowered(values)));
        }
        let sides = self.sides(&values);
        let met = self.rows().iter().zip(sides).zip(self.row_sizes()).all(|((row, side), &size)| {
            let allowed = ROUNDING * if size.is_finite() { size } else { row.rhs.abs() };
            side <= row.rhs + allowed && (!row.equality || side >= row.rhs - allowed)
        });
        if met {
            return Ok(self.point(&values));
        }
        let (model, coordinates) = system_model(self);
        Ok(nearest_in(model, &coordinates, &self.point(&values), |size| size)?.point)
    }

    /// In a packing system, `values` with the columns of each row that is missed lowered until it is met.
    pub(crate) fn lowered(&self, mut values: Vec<f64>) -> Vec<f64> {
        let sides = self.sides(&values);
        for (column, value) in self.columns().iter().zip(&mut values) {
            *value *= column.entries.iter().map(|&(row, _)| self.rows()[row].rhs / sides[row]).fold(1.0, f64::min);
        }
        values
    }

    fn sides(&self, values: &[f64]) -> Vec<f64> {
        let mut sides = vec![0.0; self.rows().len()];
        for (column, value) in self.columns().iter().zip(values) {
            column.entries.iter().for_each(|&(row, coefficient)| sides[row] += coefficient * value);
        }
        sides
    }
}

fn system_model(system: &System) -> (Model, Vec<Expr>) {
    let (model, variables) = system.model(|_| true);
    let coordinates = system.columns()[..system.dimension()].iter().zip(variables);
    (model, coordinates.map(|(column, var)| column.offset + column.scale * var).collect())
}

/// `measure` gives the length that counts as 1 in a coordinate, from that coordinate's greatest size.
fn nearest_in(
    mut model: Model,
    coordinates: &[Expr],
    target: &[f64],
    measure: impl Fn(f64) -> f64,
) -> Result<Nearest, PolytopeError> {
    let mut distance = Expr::default();
    let mut lengths = Vec::new();
    for (index, (coordinate, &wanted)) in coordinates.iter().zip(target).enumerate() {
        let terms = coordinate.terms().iter().filter_map(|&(var, factor)| Some(factor.abs() * model.unit(var)?));
        let size = terms.fold(wanted.abs().max(coordinate.constant().abs()), f64::max);
        let length = Some(measure(size)).filter(|length| length.is_normal()).unwrap_or(1.0);
        let [over, under] = ["over", "under"].map(|name| model.variable((name, index), 0.0..));
        [over, under].into_iter().for_each(|miss| model.set_unit(miss, size));
        model.row(("miss", index), (over - under + wanted).equals(coordinate));
        distance += (over + under) / length;
        lengths.push(length);
    }
    model.minimize(distance);
    let solution = optimum(&model)?;
    let point: Vec<f64> = coordinates.iter().map(|coordinate| solution.value(coordinate)).collect();
    let misses = point.iter().zip(target).zip(lengths).map(|((found, wanted), length)| (found - wanted).abs() / length);
    Ok(Nearest { distance: misses.fold(0.0, |total, miss| total + miss), point })
}
