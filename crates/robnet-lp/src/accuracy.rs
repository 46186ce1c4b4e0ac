//! How well an answer solves a scaled model, in measures that no unit changes.
//!
//! A row's *violation* is how far its left side lies outside its range, and its *size* is the sum of the absolute
//! values of its terms and its side. Their ratio is the row's error. The objective's error is what complementary
//! slackness leaves open: each dual times its row's *excess*, and each reduced cost times its column's distance from
//! its bound.
//!
//! A ratio says nothing where all terms should be zero and only noise is left. So a row is *significant* if it has a
//! right side, or if a large part of it is a value that plays a part in another significant row. Any other row has the
//! model's *finest* side added to its size.

use crate::backend::Answer;
use crate::numbers::{Numbers, RowHead};
use crate::scale::{Scaling, magnitude, reciprocal};

/// A term above this share of its row plays a part in it.
const PART: f64 = 1e-5;
/// A significant term below this share of its row says nothing of the others, which may be noise.
const TELLING: f64 = 1e-3;
/// Each pass follows a chain of rows at least one row further.
const MOST_PASSES: usize = 8;

#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Accuracy {
    /// The worst violation of a row, relative to the row's own terms.
    pub rows: f64,
    /// The same, but a row counts as at least of the typical size: what back ends hold rows to.
    pub coarse_rows: f64,
    /// How far the objective may be off, relative to its terms.
    pub objective: f64,
    /// The greatest gain that the duals leave along a column without a bound, relative to that column's terms.
    pub rays: f64,
}

/// Measures answers to one scaled model.
pub(crate) struct Gauge<'a> {
    numbers: &'a Numbers,
    finest_side: f64,
    finest_cost: f64,
}

/// A row at a point.
struct Residual {
    /// The left side less the right.
    excess: f64,
    violation: f64,
    size: f64,
}

impl<'a> Gauge<'a> {
    pub fn new(numbers: &'a Numbers) -> Self {
        let finest_side = magnitude::finest_side(numbers);
        Self { numbers, finest_side, finest_cost: magnitude::finest(magnitude::costs(numbers)) }
    }

    pub fn measure(&self, answer: &Answer) -> Accuracy {
        let mut accuracy = Accuracy::default();
        let mut error = 0.0;
        for (row, residual) in self.residuals(&answer.values).into_iter().enumerate() {
            accuracy.rows = accuracy.rows.max(residual.violation / residual.size);
            accuracy.coarse_rows = accuracy.coarse_rows.max(residual.violation / (residual.size + 1.0));
            error += answer.duals.as_ref().map_or(0.0, |duals| (duals[row] * residual.excess).abs());
        }
        if self.numbers.columns.iter().all(|column| column.cost == 0.0) {
            return accuracy;
        }
        let objective = self.objective_size(&answer.values);
        // From here on the duals tell; without them the back end's own estimate must do.
        let Some(duals) = &answer.duals else {
            return Accuracy { objective: answer.blur / objective, ..accuracy };
        };
        // A column whose worth the scaling hid might grow as large as the largest.
        let reach = answer.values.iter().filter(|_| answer.narrow).fold(0.0, |most, value| value.abs().max(most));
        let mut hidden = 0f64;
        for ((column, &value), (reduced, size)) in
            self.numbers.columns.iter().zip(&answer.values).zip(self.reduced_costs(duals))
        {
            let room = if reduced > 0.0 { value - column.lower } else { column.upper - value };
            error += reduced.abs() * room.min(value.abs());
            if room.is_infinite() {
                accuracy.rays = accuracy.rays.max(reduced.abs() / size);
                hidden = hidden.max((reduced.abs() / size).min(reduced.abs() * reach / objective));
            }
        }
        Accuracy { objective: hidden.max(error / objective), ..accuracy }
    }

    /// The scaling in which each row, and the objective, has the size 1 at `values`.
    ///
    /// A column's unit is the least change that matters to one of them. Back ends then hold every row
    /// to its own terms, however small it is beside the others.
    pub fn scaling_around(&self, values: &[f64]) -> Scaling {
        let objective = self.objective_size(values);
        let mut units: Vec<f64> = (self.numbers.columns.iter())
            .map(|column| (objective / column.cost.abs()).min(column.lower.abs().max(column.upper.abs())))
            .collect();
        let sizes: Vec<f64> = self.residuals(values).into_iter().map(|residual| residual.size).collect();
        for ((_, entries), size) in self.numbers.iter_rows().zip(&sizes) {
            for &(column, coefficient) in entries {
                units[column as usize] = units[column as usize].min(size / coefficient.abs());
            }
        }
        let columns = units.into_iter().zip(&self.numbers.columns);
        Scaling {
            rows: sizes.into_iter().map(reciprocal).collect(),
            columns: columns
                .map(|(unit, column)| if column.integer { 1.0 } else { reciprocal(unit).recip() })
                .collect(),
            cost: reciprocal(objective),
        }
    }

    fn residuals(&self, values: &[f64]) -> Vec<Residual> {
        let residual = |(head, entries): (&RowHead, &[(u32, f64)])| {
            let terms = entries.iter().map(|&(column, coefficient)| coefficient * values[column as usize]);
            let (activity, size) = terms.fold((0.0, 0.0), |(sum, size), term| (sum + term, size + term.abs()));
            let (least, most) = head.range();
            let violation = (least - activity).max(activity - most).max(0.0);
            Residual { excess: activity - head.rhs, violation, size: size + head.rhs.abs() }
        };
        let mut residuals: Vec<Residual> = self.numbers.iter_rows().map(residual).collect();
        let significant = self.significant_rows(values, &residuals);
        residuals
            .iter_mut()
            .zip(significant)
            .filter(|each| !each.1)
            .for_each(|(residual, _)| residual.size += self.finest_side);
        residuals
    }

    /// Which rows have terms that are not noise: those with a side, and those that hold a value
    /// that plays a part in another such row.
    fn significant_rows(&self, values: &[f64], residuals: &[Residual]) -> Vec<bool> {
        let (mut rows, mut columns) = (vec![false; residuals.len()], vec![false; values.len()]);
        // With units, the caller has said what size each row has.
        let passes = if self.numbers.has_units() { 0 } else { MOST_PASSES };
        for _ in 0..passes {
            let mut grew = false;
            for (((head, entries), residual), significant) in self.numbers.iter_rows().zip(residuals).zip(&mut rows) {
                let term = |&(column, coefficient): &(u32, f64)| (coefficient * values[column as usize]).abs();
                let holds_significant =
                    |entry: &(u32, f64)| columns[entry.0 as usize] && term(entry) > TELLING * residual.size;
                if !*significant && (head.rhs.abs() >= self.finest_side || entries.iter().any(holds_significant)) {
                    (*significant, grew) = (true, true);
                    entries.iter().for_each(|entry| columns[entry.0 as usize] |= term(entry) > PART * residual.size);
                }
            }
            if !grew {
                break;
            }
        }
        rows
    }

    /// Each column's reduced cost, and the size of its terms.
    fn reduced_costs(&self, duals: &[f64]) -> Vec<(f64, f64)> {
        let costs = self.numbers.columns.iter().map(|column| (column.cost, column.cost.abs().max(self.finest_cost)));
        let mut reduced: Vec<(f64, f64)> = costs.collect();
        for ((_, entries), dual) in self.numbers.iter_rows().zip(duals) {
            for &(column, coefficient) in entries {
                let (cost, size) = &mut reduced[column as usize];
                *cost -= coefficient * dual;
                *size += (coefficient * dual).abs();
            }
        }
        reduced
    }

    fn objective_size(&self, values: &[f64]) -> f64 {
        let terms = self.numbers.columns.iter().zip(values).map(|(column, value)| (column.cost * value).abs());
        terms.sum::<f64>() + self.finest_cost * self.finest_side
    }
}
