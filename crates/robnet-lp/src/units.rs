//! Units: the largest size that each variable can usefully have.
//!
//! A back end's tolerances are absolute. With every variable measured in its unit and every row in its largest term, they
//! become relative to what each row guards, however many decades lie between one row and the next. No scaling that
//! looks at the coefficients alone can do that, since it cannot tell a term that is small from one that is rare.

use crate::numbers::Numbers;
use crate::{Model, Var};

/// Bounds pass along a chain of rows one row per round, and few models have longer chains.
const ROUNDS: usize = 40;

/// A bound that shrinks by less than this factor is no reason for another round.
const PROGRESS: f64 = 0.5;

impl Model {
    /// Says that `var` is never much larger than `unit`, in size, in a solution that matters. It is no bound.
    ///
    /// If every variable has a unit, the model is scaled by them, and each row is then met to a share of its
    /// own largest term.
    pub fn set_unit(&mut self, var: Var, unit: f64) {
        self.numbers.columns[var.index()].unit = Some(unit.abs()).filter(|unit| unit.is_finite());
    }

    /// The unit of `var`, if it has one.
    pub fn unit(&self, var: Var) -> Option<f64> {
        self.numbers.columns[var.index()].unit
    }

    /// Gives each variable without a unit the largest size that the bounds, the other units and each single
    /// row allow it, if they limit it.
    pub fn infer_units(&mut self) {
        let ranges = ranges(&self.numbers);
        for (column, (least, most)) in self.numbers.columns.iter_mut().zip(ranges) {
            column.unit = column.unit.or(Some(least.abs().max(most.abs())).filter(|unit| unit.is_finite()));
        }
    }
}

/// The least and the greatest value of each column, by passing bounds through the rows.
fn ranges(numbers: &Numbers) -> Vec<(f64, f64)> {
    let within_unit = |column: &crate::numbers::Column| {
        let unit = column.unit.unwrap_or(f64::INFINITY);
        (column.lower.max(-unit), column.upper.min(unit))
    };
    let mut ranges: Vec<(f64, f64)> = numbers.columns.iter().map(within_unit).collect();
    for _ in 0..ROUNDS {
        let mut shrank = false;
        for (head, entries) in numbers.iter_rows() {
            let (least, most) = head.range();
            for (sign, limit) in [(1.0, most), (-1.0, -least)].into_iter().filter(|side| side.1.is_finite()) {
                shrank |= tighten(entries, sign, limit, &mut ranges);
            }
        }
        if !shrank {
            break;
        }
    }
    ranges
}

/// Narrows `ranges` to what `sign` times the row's terms, which sum to at most `limit`, leave each column.
fn tighten(entries: &[(u32, f64)], sign: f64, limit: f64, ranges: &mut [(f64, f64)]) -> bool {
    let lowest = |&(column, coefficient): &(u32, f64)| {
        let (least, most) = ranges[column as usize];
        sign * coefficient * if sign * coefficient > 0.0 { least } else { most }
    };
    let terms: Vec<f64> = entries.iter().map(lowest).collect();
    let unlimited = terms.iter().filter(|term| term.is_infinite()).count();
    let finite = terms.iter().filter(|term| term.is_finite());
    let (total, size) = finite.fold((0.0, limit.abs()), |(total, size), term| (total + term, size + term.abs()));
    let mut shrank = false;
    for (&(column, coefficient), term) in entries.iter().zip(terms) {
        if unlimited > usize::from(term.is_infinite()) {
            continue;
        }
        let others = if term.is_finite() { total - term } else { total };
        // Rounding in the sum must not narrow the range further than the row does.
        let end = (limit - others + f64::EPSILON * size) / (sign * coefficient);
        let range = &mut ranges[column as usize];
        let before = range.0.abs().max(range.1.abs());
        let was_open = range.0.is_infinite() || range.1.is_infinite();
        let narrowed = if sign * coefficient > 0.0 {
            (range.0, range.1.min(end.max(range.0)))
        } else {
            (range.0.max(end.min(range.1)), range.1)
        };
        shrank |= (was_open && narrowed != *range) || narrowed.0.abs().max(narrowed.1.abs()) < PROGRESS * before;
        *range = narrowed;
    }
    shrank
}

/// The size of each row and the unit of each column, if every column has one.
///
/// A column whose unit is zero gets the largest that outgrows no row.
pub(crate) fn sizes(numbers: &Numbers) -> Option<(Vec<f64>, Vec<f64>)> {
    let given: Vec<f64> = numbers.columns.iter().map(|column| column.unit).collect::<Option<_>>()?;
    let mut allowed = vec![f64::INFINITY; given.len()];
    for (head, entries) in numbers.iter_rows() {
        let size = row_size(entries, head.rhs, &given);
        for &(column, coefficient) in entries.iter().filter(|_| size > 0.0) {
            allowed[column as usize] = allowed[column as usize].min(size / coefficient.abs());
        }
    }
    // Nor may it outgrow the objective.
    let dearest = numbers.columns.iter().zip(&given).map(|(column, unit)| column.cost.abs() * unit).fold(0.0, f64::max);
    let unit = |((column, &given), &allowed): ((&crate::numbers::Column, &f64), &f64)| match given {
        _ if column.integer => 1.0,
        0.0 => Some(allowed.min(dearest / column.cost.abs())).filter(|unit| unit.is_normal()).unwrap_or(1.0),
        _ => given,
    };
    let units: Vec<f64> = numbers.columns.iter().zip(&given).zip(&allowed).map(unit).collect();
    Some((numbers.iter_rows().map(|(head, entries)| row_size(entries, head.rhs, &units)).collect(), units))
}

/// The largest of the right side and the terms, with each column at its unit.
pub(crate) fn row_size(entries: &[(u32, f64)], rhs: f64, units: &[f64]) -> f64 {
    entries.iter().map(|&(column, coefficient)| coefficient.abs() * units[column as usize]).fold(rhs.abs(), f64::max)
}
