//! A robust inequality goes in; the dual of its inner maximisation comes out.
//!
//! Let the set be `d = offset + scale · y` with `Ay ≤ b` and `0 ≤ y ≤ u`. Then `a₀ + Σ dⱼaⱼ ≤ 0`
//! holds on all of it exactly if there are `λ, μ ≥ 0` with
//!
//! ```text
//! a₀ + Σ offsetⱼ aⱼ + b·λ + u·μ ≤ 0        named   row
//! (Aᵀλ)ⱼ + μⱼ ≥ scaleⱼ aⱼ   for each j     named   row@column
//! ```
//!
//! Each `λ` is the *multiplier* of an inequality, and is named `row.inequality`. The right side of the second line is
//! the column's *gain*, and `μ` is the *excess* of that gain over the multipliers' *price*; it is named `row.column`.
//! The thesis prints the second line with `≤`, which is a misprint. The duals of the second line, divided by that of
//! the first, are the `y` at which the row binds.
//!
//! To stay sparse, the counterpart leaves out a column that cannot gain and may idle, then each
//! inequality that the other columns cannot fill, and it fixes a column that only gains and meets
//! no inequality at its bound. A hull of points gives one row per point.

use std::collections::BTreeMap;
use std::sync::Arc;

use robnet_lp::{Expr, Model, Row, Stop, Var};
use robnet_polytope::{Description, System};

use crate::row::{ForAll, largest_term, range};
use crate::solution::Compiled;

/// Adds the inequalities among `rows` to `model`. `None` if the stop came first.
pub(crate) fn counterpart(mut model: Model, rows: &[Arc<ForAll>], stop: &Stop) -> Option<(Model, Vec<Compiled>)> {
    let mut compile = |row: &ForAll| match row.set.description() {
        _ if row.equality => Compiled::Equality,
        Description::System(system) => dualize(&mut model, row, system),
        Description::Hull(points) => {
            let at = |(number, point): (usize, &Vec<f64>)| {
                model.row(format!("{}@{number}", row.name), row.at(|index| point[index]).le(0.0))
            };
            Compiled::Vertices(points.iter().enumerate().map(at).collect())
        }
    };
    let compiled: Option<_> = rows.iter().map(|row| (!stop.is_due()).then(|| compile(row))).collect();
    compiled.map(|compiled| (model, compiled))
}

/// A column of the set that the inner maximisation may raise, with what a unit of it gains.
struct Gain {
    column: usize,
    expr: Expr,
    never_negative: bool,
}

fn dualize(model: &mut Model, row: &ForAll, system: &System) -> Compiled {
    let columns = system.columns();
    let gains = gains(model, row, system);
    let mut side = row.at(|index| columns[index].offset);

    // No term of the dualised row need outgrow the row, which gives each multiplier its unit.
    let size = row.size(model);
    let mut multipliers = BTreeMap::<usize, Var>::new();
    for index in binding_inequalities(system, &gains) {
        let inequality = &system.rows()[index];
        let lower = if inequality.equality { f64::NEG_INFINITY } else { 0.0 };
        let multiplier = model.variable(format!("{}.{}", row.name, inequality.name), lower..);
        model.set_unit(multiplier, per(size, system.row_sizes()[index]));
        side.add_term(multiplier, inequality.rhs);
        multipliers.insert(index, multiplier);
    }

    let mut at_bound = Vec::new();
    let mut priced: Vec<(usize, Row)> = Vec::new();
    for gain in gains {
        let column = &columns[gain.column];
        let mut price = Expr::default();
        for (index, coefficient) in &column.entries {
            if let Some(&multiplier) = multipliers.get(index) {
                price.add_term(multiplier, *coefficient);
            }
        }
        if price.terms().is_empty() && gain.never_negative && column.upper.is_finite() {
            side.add_multiple(column.upper, &gain.expr);
            at_bound.push(gain.column);
            continue;
        }
        if column.upper.is_finite() {
            let excess = model.variable(format!("{}.{}", row.name, column.name), 0.0..);
            let most = if system.is_packing() { largest_term(&gain.expr, model) } else { f64::INFINITY };
            model.set_unit(excess, per(size, column.upper).min(most));
            side.add_term(excess, column.upper);
            price += excess;
        }
        let covers = if column.free { gain.expr.equals(price) } else { gain.expr.le(price) };
        priced.push((gain.column, model.row(format!("{}@{}", row.name, column.name), covers)));
    }
    Compiled::Dual { main: model.row(&row.name, side.le(0.0)), priced, at_bound }
}

/// The unit of a multiplier that adds `weight` per unit to a row of this `size`: zero where the row cannot tell.
fn per(size: f64, weight: f64) -> f64 {
    match weight {
        0.0 if size.is_finite() => 0.0,
        f64::INFINITY => f64::INFINITY,
        _ => size / weight,
    }
}

fn gains(model: &Model, row: &ForAll, system: &System) -> Vec<Gain> {
    let mut gains = Vec::new();
    for (index, coefficient) in &row.coefficients {
        let column = &system.columns()[*index];
        let expr = (coefficient.clone() * column.scale).merged();
        let (least, most) = range(&expr, |var| model.bounds(var));
        if most > 0.0 || !column.can_idle {
            gains.push(Gain { column: *index, expr, never_negative: least >= 0.0 });
        }
    }
    let unweighted = system.busy_columns().iter().filter(|&&index| row.coefficient(index).is_none());
    // If nothing gains, the maximum is zero, since the set is not empty.
    if !gains.is_empty() {
        gains.extend(unweighted.map(|&column| Gain { column, expr: Expr::default(), never_negative: true }));
    }
    gains
}

/// The inequalities that the columns in `gains` could break within their own bounds.
fn binding_inequalities(system: &System, gains: &[Gain]) -> Vec<usize> {
    let mut reach = BTreeMap::<usize, f64>::new();
    for column in gains.iter().map(|gain| &system.columns()[gain.column]) {
        for &(index, coefficient) in &column.entries {
            let most = match (column.free, coefficient > 0.0) {
                (true, _) => f64::INFINITY,
                (false, true) => coefficient * column.upper,
                (false, false) => 0.0,
            };
            *reach.entry(index).or_default() += most;
        }
    }
    let binds = |&(index, most): &(usize, f64)| system.rows()[index].equality || most > system.rows()[index].rhs;
    reach.into_iter().filter(binds).map(|(index, _)| index).collect()
}
