//! Scaling: a model goes in, one with numbers near 1 comes out, and answers map back.
//!
//! A back end's tolerances are absolute, so what it finds depends on the units that a model is written in. The scaled
//! model does not depend on the units of any row or column, or of the costs. Its factors come from three steps:
//!
//! 1. The *fit* brings the coefficients near 1. It leaves one freedom in each *block*, a set of rows and columns that
//!    no coefficient joins to the rest: a factor can move from all its rows to all its columns.
//! 2. That *shift* is chosen to bring the block's typical side near 1.
//! 3. One factor brings the typical cost near 1. A block that has no side is shifted to suit its costs.
//!
//! Every factor is a power of two, so scaling rounds nothing. Integer columns keep their unit.
//!
//! A model whose variables all have units is scaled by those instead, as [`crate::units`] says. Its rows
//! may hold terms that are tiny on purpose, which must not steer anything.

mod fit;
pub(crate) mod magnitude;

use self::fit::Fit;
use self::magnitude::{Magnitude, order, power_of_two, typical};
use crate::backend::Answer;
use crate::numbers::{Numbers, RowHead};
use crate::{Options, Stop, units};

/// A further row that weighs one block this many binary orders below another does not suit the scaling.
const UNEVEN_ORDERS: f64 = 12.0;

/// The factors by which rows, columns and costs are multiplied.
#[derive(Clone)]
pub(crate) struct Scaling {
    pub rows: Vec<f64>,
    pub columns: Vec<f64>,
    pub cost: f64,
}

/// Where the columns' factors come from, which decides how further rows are scaled.
pub(crate) enum Origin {
    Unscaled,
    Units,
    /// With the block of each column. No row joins two blocks, so the matrix says nothing of their relative scale.
    Fitted(Vec<usize>),
}

/// The power of two that brings `size` nearest to 1.
pub(crate) fn reciprocal(size: f64) -> f64 {
    order(size).map_or(1.0, |order| power_of_two(-order))
}

impl Scaling {
    pub fn of(numbers: &Numbers, options: &Options) -> (Self, Origin) {
        if !options.scale {
            return (Self::identity(numbers), Origin::Unscaled);
        }
        Self::by_units(numbers).map_or_else(|| Self::fitted(numbers, &options.stop), |scaling| (scaling, Origin::Units))
    }

    pub fn identity(numbers: &Numbers) -> Self {
        Self::uniform(numbers, 1.0, 1.0)
    }

    /// Measures all values in `unit` and the objective in `objective_unit`, which leaves the matrix as it is.
    pub fn uniform(numbers: &Numbers, unit: f64, objective_unit: f64) -> Self {
        let (rows, columns) = (vec![1.0 / unit; numbers.rows.len()], vec![unit; numbers.columns.len()]);
        Self { rows, columns, cost: 1.0 / objective_unit }
    }

    fn by_units(numbers: &Numbers) -> Option<Self> {
        let (sizes, units) = units::sizes(numbers)?;
        let columns: Vec<f64> = units.into_iter().map(|unit| reciprocal(unit).recip()).collect();
        let costs = numbers.columns.iter().zip(&columns).map(|(column, unit)| column.cost.abs() * unit);
        let cost = reciprocal(costs.fold(0.0, f64::max));
        Some(Self { rows: sizes.into_iter().map(reciprocal).collect(), columns, cost })
    }

    /// Brings the coefficients, the typical side and the typical cost near 1. A stop leaves the fit rough.
    fn fitted(numbers: &Numbers, stop: &Stop) -> (Self, Origin) {
        let mut fit = Fit::of(numbers, stop);
        let shifts = shifts_by_sides(numbers, &fit);

        // A block without sides or bounds has no size of its own, so it takes the one that suits its costs.
        let (mut costs, mut unsized_costs) = (Vec::new(), vec![Vec::new(); fit.block_count]);
        for (index, column) in numbers.columns.iter().enumerate() {
            let Some(cost) = Magnitude::of_cost(column).map(|cost| cost.times(fit.columns[index])) else { continue };
            match shifts[fit.column_blocks[index]] {
                Some(shift) => costs.push(cost.times(shift)),
                None => unsized_costs[fit.column_blocks[index]].push(cost),
            }
        }
        let cost = typical(costs).unwrap_or(0.0);
        let settled = |(shift, costs): (Option<f64>, _)| shift.or_else(|| Some(cost - typical(costs)?)).unwrap_or(0.0);
        fit.shift(&shifts.into_iter().zip(unsized_costs).map(settled).collect::<Vec<_>>());

        let factors = |orders: Vec<f64>| orders.into_iter().map(power_of_two).collect();
        let scaling = Self { rows: factors(fit.rows), columns: factors(fit.columns), cost: power_of_two(-cost) };
        (scaling, Origin::Fitted(fit.column_blocks))
    }

    /// A further scaling that gives the columns of the scaled `numbers` their own units back, but for a common
    /// factor, and measures each row in its largest coefficient.
    pub fn undone(&self, numbers: &Numbers) -> Self {
        let columns: Vec<f64> = self.columns.iter().map(|factor| factor.recip()).collect();
        let rows =
            numbers.iter_rows().map(|(_, entries)| reciprocal(units::row_size(entries, 0.0, &columns))).collect();
        let mut undone = Self { rows, columns, cost: 1.0 };
        let mut shown = numbers.clone();
        undone.apply(&mut shown);
        if !numbers.has_integers() {
            let unit = power_of_two(typical(magnitude::sides(&shown).collect()).unwrap_or(0.0));
            undone.rows.iter_mut().for_each(|row| *row /= unit);
            undone.columns.iter_mut().for_each(|column| *column *= unit);
            undone.cost /= unit;
        }
        undone.cost *= power_of_two(-typical(magnitude::costs(&shown).collect()).unwrap_or(0.0));
        undone
    }

    pub fn apply(&self, numbers: &mut Numbers) {
        let mut start = 0;
        for (head, factor) in numbers.rows.iter_mut().zip(&self.rows) {
            head.rhs *= factor;
            for (column, coefficient) in &mut numbers.entries[start..head.end] {
                *coefficient *= factor * self.columns[*column as usize];
            }
            start = head.end;
        }
        for (column, factor) in numbers.columns.iter_mut().zip(&self.columns) {
            column.lower /= factor;
            column.upper /= factor;
            column.cost *= factor * self.cost;
        }
    }

    /// Multiplies the costs of the scaled `numbers` by a further `factor`.
    pub fn multiply_costs(&mut self, numbers: &mut Numbers, factor: f64) {
        self.cost *= factor;
        numbers.columns.iter_mut().for_each(|column| column.cost *= factor);
    }

    /// Whether a further row can be scaled well without scaling the columns anew.
    pub fn suits(&self, origin: &Origin, entries: &[(u32, f64)]) -> bool {
        let Origin::Fitted(blocks) = origin else { return true };
        let scaled = |&(column, value): &(u32, f64)| {
            Some((blocks[column as usize], order(value * self.columns[column as usize])?))
        };
        let mut orders: Vec<(usize, f64)> = entries.iter().filter_map(scaled).collect();
        orders.sort_unstable_by(|a, b| a.0.cmp(&b.0).then(b.1.total_cmp(&a.1)));
        orders.dedup_by_key(|entry| entry.0);
        let largest = orders.iter().map(|entry| entry.1).fold(f64::NEG_INFINITY, f64::max);
        orders.iter().all(|entry| entry.1 >= largest - UNEVEN_ORDERS)
    }

    /// Adds a further row to the scaled `numbers`. Its dual cannot be mapped back.
    pub fn push_row(&self, origin: &Origin, numbers: &mut Numbers, head: &RowHead, entries: &[(u32, f64)]) {
        let scaled = entries.iter().map(|&(column, value)| (column, value * self.columns[column as usize]));
        let coefficients = scaled.clone().filter_map(|entry| Magnitude::new(entry.1, true));
        let factor = match origin {
            Origin::Units => reciprocal(units::row_size(entries, head.rhs, &self.columns)),
            Origin::Unscaled | Origin::Fitted(_) => power_of_two(-typical(coefficients.collect()).unwrap_or(0.0)),
        };
        numbers.push_row(scaled.map(|(column, value)| (column, value * factor)), head.sense, head.rhs * factor);
    }

    pub fn scaled_values(&self, values: &[f64]) -> Vec<f64> {
        values.iter().zip(&self.columns).map(|(value, factor)| value / factor).collect()
    }

    /// An answer to the scaled model, as one to the model that was scaled.
    pub fn unscaled(&self, mut answer: Answer) -> Answer {
        answer.values.iter_mut().zip(&self.columns).for_each(|(value, factor)| *value *= factor);
        answer.duals.iter_mut().flatten().zip(&self.rows).for_each(|(dual, factor)| *dual *= factor / self.cost);
        Answer { bound: answer.bound.map(|bound| bound / self.cost), blur: answer.blur / self.cost, ..answer }
    }
}

/// For each block, the shift that brings its typical side to 1; `None` if it has no side.
fn shifts_by_sides(numbers: &Numbers, fit: &Fit) -> Vec<Option<f64>> {
    let mut sides = vec![Vec::new(); fit.block_count];
    for (row, head) in numbers.rows.iter().enumerate() {
        sides[fit.row_blocks[row]].extend(Magnitude::of_side(head).map(|side| side.times(fit.rows[row])));
    }
    for (index, column) in numbers.columns.iter().enumerate() {
        let bounds = Magnitude::of_bounds(column).map(|bound| bound.times(-fit.columns[index]));
        sides[fit.column_blocks[index]].extend(bounds);
    }
    let mut shifts: Vec<Option<f64>> = sides.into_iter().map(typical).collect();
    if let Some(block) = fit.integer_block {
        shifts[block] = Some(0.0);
    }
    shifts
}
