//! Linear maximisation.
//!
//! Over a system, a unit of a column *gains* its coordinate's weight times its scale. In a packing system a column that
//! gains nothing can stay at zero, so only the *gaining* ones are kept. If no two rows then share a column, each row is
//! a fractional knapsack, which is filled in the order of gain per size. That covers boxes and budget sets. Anything
//! else takes an LP.

use robnet_lp::{Outcome, sum};

use crate::error::check_vector;
use crate::solve::solve;
use crate::{Column, Description, Polytope, PolytopeError, System};

/// Where a linear function is greatest.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Extreme {
    /// The greatest value.
    pub value: f64,
    /// A point of the set with that value.
    pub point: Vec<f64>,
}

impl Polytope {
    /// The greatest `weights · point` over the set.
    ///
    /// A box or a budget set takes a sort, a hull one pass over its points, and any other set an LP.
    pub fn maximize(&self, weights: &[f64]) -> Result<Extreme, PolytopeError> {
        check_vector("the weight vector", weights, self.dimension())?;
        let point = match self.description() {
            Description::System(system) => system.point(&best_values(system, weights)?),
            Description::Hull(points) => {
                let scored = points.iter().map(|point| (dot(weights, point), point));
                scored.max_by(|a, b| a.0.total_cmp(&b.0)).expect("a hull has a point").1.clone()
            }
        };
        Ok(Extreme { value: dot(weights, &point), point })
    }

    /// [`Extreme::value`] alone, for weights given as pairs of a distinct coordinate and its weight.
    ///
    /// For a hull or a packing system the work grows with the number of pairs, not the dimension.
    pub fn max_value(&self, weights: &[(usize, f64)]) -> Result<f64, PolytopeError> {
        let (coordinates, values): (Vec<usize>, Vec<f64>) = weights.iter().copied().unzip();
        if let Some(&beyond) = coordinates.iter().find(|&&index| index >= self.dimension()) {
            return Err(PolytopeError::Dimension {
                what: "the weight vector".into(),
                found: beyond + 1,
                expected: self.dimension(),
            });
        }
        if let Some(projection) = self.project(&coordinates) {
            return Ok(projection.maximize(&values)?.value);
        }
        let mut dense = vec![0.0; self.dimension()];
        weights.iter().for_each(|&(index, weight)| dense[index] = weight);
        Ok(self.maximize(&dense)?.value)
    }
}

pub(crate) fn dot(a: &[f64], b: &[f64]) -> f64 {
    a.iter().zip(b).fold(0.0, |total, (a, b)| total + a * b)
}

fn best_values(system: &System, weights: &[f64]) -> Result<Vec<f64>, PolytopeError> {
    let gains: Vec<f64> = weights.iter().zip(system.columns()).map(|(weight, column)| weight * column.scale).collect();
    if !system.is_packing() {
        return best_by_lp(system, &gains);
    }
    let gaining: Vec<usize> = (0..gains.len()).filter(|&index| gains[index] > 0.0).collect();
    if gaining.iter().all(|&index| system.columns()[index].entries.len() <= 1) {
        return Ok(fill_greedily(system, gaining, &gains));
    }
    let kept_gains: Vec<f64> = gaining.iter().map(|&index| gains[index]).collect();
    let mut values = vec![0.0; gains.len()];
    for (index, value) in gaining.iter().zip(best_by_lp(&system.keeping(&gaining), &kept_gains)?) {
        values[*index] = value;
    }
    Ok(values)
}

/// With each column in at most one row, every row is a fractional knapsack.
fn fill_greedily(system: &System, mut gaining: Vec<usize>, gains: &[f64]) -> Vec<f64> {
    let columns = system.columns();
    let density = |index: usize| gains[index] / columns[index].entries.first().map_or(1.0, |entry| entry.1);
    gaining.sort_by(|&a, &b| density(b).total_cmp(&density(a)));
    let mut room: Vec<f64> = system.rows().iter().map(|row| row.rhs).collect();
    let mut values = vec![0.0; gains.len()];
    for index in gaining {
        values[index] = columns[index].upper;
        if let Some(&(row, size)) = columns[index].entries.first() {
            values[index] = values[index].min(room[row] / size);
            room[row] = (room[row] - values[index] * size).max(0.0);
        }
    }
    values
}

fn best_by_lp(system: &System, gains: &[f64]) -> Result<Vec<f64>, PolytopeError> {
    let (mut model, variables) = system.model(|_| true);
    model.maximize(sum(variables.iter().zip(gains).map(|(&var, &gain)| gain * var)));
    // A point that misses small rows by a little is still of use where lowering columns mends it.
    let solution = match solve(&model)? {
        Outcome::Optimal(solution) => solution,
        Outcome::Approximate(solution) if system.is_packing() => {
            return Ok(system.lowered(variables.into_iter().map(|var| solution[var]).collect()));
        }
        _ => return Err(PolytopeError::Numerical),
    };
    // A column that the rows hold at zero has no size, beside which the solver's noise would be small.
    let value = |(var, column): (_, &Column)| if column.reach == 0.0 { 0.0 } else { solution[var] };
    Ok(variables.into_iter().zip(system.columns()).map(value).collect())
}
