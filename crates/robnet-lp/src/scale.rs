//! Scaling: a model goes in, one with numbers near 1 comes out, and answers map back.
//!
//! The matrix, the right sides (as one more column) and the costs (as one more row) are scaled
//! together so that the logarithms of their entries are small in the least-squares sense. Every
//! factor is a power of two, so scaling rounds nothing. Integer columns keep their unit.
//!
//! A model whose variables all have units is scaled by those instead, as [`crate::units`] says. Its rows
//! may hold terms that are tiny on purpose, which must not steer anything.

use crate::numbers::{Numbers, RowHead};
use crate::{Options, units};

const PASSES: usize = 8;
/// An entry this many binary orders below its row's largest is dust, and does not steer the scale.
const DUST_ORDERS: f64 = 40.0;

/// The factors by which rows, columns and costs were multiplied.
pub(crate) struct Scaling {
    rows: Vec<f64>,
    columns: Vec<f64>,
    cost: f64,
    /// Whether the columns' factors are the model's own units, so that each row is measured in its largest term.
    by_units: bool,
}

#[derive(Clone, Copy, Default)]
struct Mean {
    total: f64,
    count: f64,
}

impl Mean {
    fn add(&mut self, value: f64) {
        self.total += value;
        self.count += 1.0;
    }

    fn value(self) -> f64 {
        self.total / self.count.max(1.0)
    }
}

fn order(value: f64) -> Option<f64> {
    (value != 0.0 && value.is_finite()).then(|| value.abs().log2())
}

fn power_of_two(order: f64) -> f64 {
    2f64.powi(order.round().clamp(-900.0, 900.0) as i32)
}

/// The power of two that brings `size` nearest to 1.
fn reciprocal(size: f64) -> f64 {
    order(size).map_or(1.0, |order| power_of_two(-order))
}

impl Scaling {
    /// Scales `numbers`, unless `options` says not to.
    pub fn of(numbers: &mut Numbers, options: &Options) -> Self {
        let scaling = if options.scale {
            Self::by_units(numbers).unwrap_or_else(|| Self::fitted(numbers))
        } else {
            Self::identity(numbers)
        };
        scaling.apply(numbers);
        scaling
    }

    /// Adds a further row to the scaled `numbers`. Its dual cannot be mapped back.
    pub fn push_row(&self, numbers: &mut Numbers, head: &RowHead, entries: &[(u32, f64)]) {
        let scaled = entries.iter().map(|&(column, value)| (column, value * self.columns[column as usize]));
        let factor = match self.by_units {
            true => reciprocal(units::row_size(entries, head.rhs, &self.columns)),
            false => power_of_two(-typical(scaled.clone().filter_map(|entry| order(entry.1)).collect())),
        };
        numbers.push_row(scaled.map(|(column, value)| (column, value * factor)), head.sense, head.rhs * factor);
    }

    pub fn scaled_values(&self, values: &[f64]) -> Vec<f64> {
        values.iter().zip(&self.columns).map(|(value, factor)| value / factor).collect()
    }

    fn identity(numbers: &Numbers) -> Self {
        Self {
            rows: vec![1.0; numbers.rows.len()],
            columns: vec![1.0; numbers.columns.len()],
            cost: 1.0,
            by_units: false,
        }
    }

    fn by_units(numbers: &Numbers) -> Option<Self> {
        let (sizes, units) = units::sizes(numbers)?;
        let columns: Vec<f64> = units.into_iter().map(|unit| reciprocal(unit).recip()).collect();
        let costs = numbers.columns.iter().zip(&columns).map(|(column, unit)| column.cost.abs() * unit);
        let cost = reciprocal(costs.fold(0.0, f64::max));
        Some(Self { rows: sizes.into_iter().map(reciprocal).collect(), columns, cost, by_units: true })
    }

    fn fitted(numbers: &Numbers) -> Self {
        let (mut rows, mut columns) = fit_matrix(numbers);
        if !numbers.has_integers() {
            // Moving one factor from all rows to all columns leaves the matrix as it is.
            let shift = typical_size(numbers, &rows, &columns);
            rows.iter_mut().for_each(|row| *row -= shift);
            columns.iter_mut().for_each(|column| *column += shift);
        }
        let costs =
            numbers.columns.iter().zip(&columns).filter_map(|(column, scale)| Some(order(column.cost)? + scale));
        Self {
            cost: power_of_two(-typical(costs.collect())),
            rows: rows.into_iter().map(power_of_two).collect(),
            columns: columns.into_iter().map(power_of_two).collect(),
            by_units: false,
        }
    }

    fn apply(&self, numbers: &mut Numbers) {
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

    pub fn value(&self, column: usize, scaled: f64) -> f64 {
        scaled * self.columns[column]
    }

    pub fn dual(&self, row: usize, scaled: f64) -> f64 {
        scaled * self.rows[row] / self.cost
    }

    pub fn objective(&self, scaled: f64) -> f64 {
        scaled / self.cost
    }
}

/// The orders of the row and column factors, by turns of geometric means.
fn fit_matrix(numbers: &Numbers) -> (Vec<f64>, Vec<f64>) {
    let mut entries = Vec::with_capacity(numbers.entries.len());
    for (row, (_, terms)) in numbers.iter_rows().enumerate() {
        let largest = terms.iter().map(|term| term.1.abs()).fold(0.0, f64::max).log2();
        let orders = terms.iter().filter_map(|&(column, value)| Some((row, column as usize, order(value)?)));
        entries.extend(orders.filter(|entry| entry.2 > largest - DUST_ORDERS));
    }
    let mut rows = vec![0.0; numbers.rows.len()];
    let mut columns = vec![0.0; numbers.columns.len()];
    for _ in 0..PASSES {
        let mut means = vec![Mean::default(); rows.len()];
        entries.iter().for_each(|&(row, column, order)| means[row].add(order + columns[column]));
        rows = means.iter().map(|mean| -mean.value()).collect();

        let mut means = vec![Mean::default(); columns.len()];
        entries.iter().for_each(|&(row, column, order)| means[column].add(order + rows[row]));
        let free_to_scale = means.iter().zip(&numbers.columns);
        columns = free_to_scale.map(|(mean, column)| if column.integer { 0.0 } else { -mean.value() }).collect();
    }
    (rows, columns)
}

/// The typical order of the scaled right sides, or of the bounds if every right side is zero.
fn typical_size(numbers: &Numbers, rows: &[f64], columns: &[f64]) -> f64 {
    let sides = numbers.rows.iter().zip(rows).filter_map(|(head, scale)| Some(order(head.rhs)? + scale));
    let mut orders: Vec<f64> = sides.collect();
    if orders.is_empty() {
        for (column, scale) in numbers.columns.iter().zip(columns) {
            orders.extend([column.lower, column.upper].into_iter().filter_map(order).map(|order| order - scale));
        }
    }
    typical(orders)
}

/// The mean order, without the dust.
fn typical(orders: Vec<f64>) -> f64 {
    let largest = orders.iter().copied().fold(f64::NEG_INFINITY, f64::max);
    let mut mean = Mean::default();
    orders.into_iter().filter(|&order| order > largest - DUST_ORDERS).for_each(|order| mean.add(order));
    mean.value()
}
