//! A robust equality goes in; one row per dimension of its set's affine hull, and one more, come out.
//!
//! An affine function is zero on a set exactly if it is zero at one point of the set and does not
//! change along any direction of the set's affine hull.

use robnet_lp::{Expr, Model, Name};

use crate::RobustError;
use crate::row::ForAll;

/// A sum below this share of its terms has cancelled, but for the rounding in the hull's directions.
const CANCELLED: f64 = 1e-10;

pub(crate) fn add(model: &mut Model, row: &ForAll) -> Result<(), RobustError> {
    let hull = row.set.affine_hull()?;
    add_zero(model, &row.name, row.at(|index| hull.origin[index]));
    for direction in &hull.directions {
        let mut slope = Expr::default();
        for &(index, step) in direction {
            if let Some(coefficient) = row.coefficient(index) {
                slope.add_multiple(step, coefficient);
            }
        }
        add_zero(model, format!("{}@{}", row.name, direction[0].0), slope);
    }
    Ok(())
}

/// Adds `expr = 0`, unless that says nothing.
pub(crate) fn add_zero(model: &mut Model, name: impl Name, expr: Expr) {
    let expr = without_cancelled(expr);
    if !expr.terms().is_empty() || expr.constant() != 0.0 {
        model.row(name, expr.equals(0.0));
    }
}

/// Terms that cancel leave rounding behind, which as an equality would force a variable to zero.
fn without_cancelled(expr: Expr) -> Expr {
    let mut terms = expr.terms().to_vec();
    terms.sort_by_key(|(var, _)| var.index());
    let mut kept = Expr::from(expr.constant());
    for same in terms.chunk_by(|a, b| a.0 == b.0) {
        let (total, size) = same.iter().fold((0.0, 0.0), |(total, size), term| (total + term.1, size + term.1.abs()));
        if f64::abs(total) > CANCELLED * size || !f64::is_finite(total) {
            kept.add_term(same[0].0, total);
        }
    }
    kept
}
