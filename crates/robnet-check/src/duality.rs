//! Confirming the maximum of an LP by weak duality, so that no solver's word is taken for it.
//!
//! Take a multiplier for each row, with the sign that its sense allows, and subtract the rows from the objective. What
//! is left of a variable's coefficient is its *residual*. No solution exceeds the multiplied right sides plus each
//! residual at its variable's best end. That holds for any multipliers. An LP only helps to find good ones.

use robnet_lp::{Constraint, Expr, Model, Sense, Var};

use crate::error::CheckError;
use crate::lp::solve;

/// A bound within this share of the objective's terms confirms the maximum. So does a residual within this share of its
/// own terms, on a variable that no single row limits.
const ROUNDING: f64 = 1e-7;

/// The `claimed` maximum of `model` if a dual confirms it, and otherwise the least that one proves.
///
/// `size` is the sum of the sizes of the objective's terms there. The model's units must be bounds.
pub(crate) fn confirmed(model: &Model, claimed: f64, size: f64) -> Result<f64, CheckError> {
    let rows: Vec<Constraint> = model.rows().map(|row| row.1).collect();
    let is_enough = |bound: f64| bound <= claimed + ROUNDING * size;
    let mut bound = upper_bound(model, &rows, &vec![0.0; rows.len()]);
    if !is_enough(bound)
        && let Some(multipliers) = best_multipliers(model, &rows)?
    {
        bound = bound.min(upper_bound(model, &rows, &multipliers));
    }
    match bound {
        _ if is_enough(bound) => Ok(claimed),
        _ if bound.is_finite() => Ok(bound),
        _ => Err(CheckError::NoOptimum { what: "the dual of the checker's worst case" }),
    }
}

fn allowed_signs(sense: Sense) -> std::ops::RangeInclusive<f64> {
    match sense {
        Sense::AtMost => 0.0..=f64::INFINITY,
        Sense::AtLeast => f64::NEG_INFINITY..=0.0,
        Sense::Equal => f64::NEG_INFINITY..=f64::INFINITY,
    }
}

fn upper_bound(model: &Model, rows: &[Constraint], multipliers: &[f64]) -> f64 {
    let mut bound = model.objective().constant();
    // Each variable's residual, and the sum of the sizes of its terms.
    let mut residuals = vec![(0.0, 0.0); model.variables().len()];
    let mut add = |terms: &[(Var, f64)], factor: f64| {
        for &(var, coefficient) in terms {
            residuals[var.index()].0 += factor * coefficient;
            residuals[var.index()].1 += (factor * coefficient).abs();
        }
    };
    add(model.objective().terms(), 1.0);
    for (row, multiplier) in rows.iter().zip(multipliers) {
        let signs = allowed_signs(row.sense());
        let multiplier = multiplier.clamp(*signs.start(), *signs.end());
        add(row.difference().terms(), -multiplier);
        bound -= multiplier * row.difference().constant();
    }
    for (var, (residual, size)) in model.variables().zip(residuals) {
        let ((least, most), unit) = (model.bounds(var), model.unit(var).unwrap_or(f64::INFINITY));
        let end = if residual > 0.0 { most.min(unit) } else { least.max(-unit) };
        if end.is_finite() || residual.abs() > ROUNDING * size {
            bound += residual * end;
        }
    }
    if bound.is_nan() { f64::INFINITY } else { bound }
}

/// The optimum of the dual LP.
fn best_multipliers(model: &Model, rows: &[Constraint]) -> Result<Option<Vec<f64>>, CheckError> {
    let size = |terms: &[(Var, f64)]| {
        terms.iter().map(|&(var, coefficient)| Some(coefficient.abs() * model.unit(var)?)).sum::<Option<f64>>()
    };
    let objective_size = size(model.objective().terms());
    let mut dual = Model::new();
    let mut residuals = vec![Expr::default(); model.variables().len()];
    for &(var, coefficient) in model.objective().terms() {
        residuals[var.index()] += coefficient;
    }
    let (mut bound, mut multipliers) = (Expr::default(), Vec::new());
    for row in rows {
        let multiplier = dual.variable("", allowed_signs(row.sense()));
        if let Some((whole, own)) = objective_size.zip(size(row.difference().terms())) {
            dual.set_unit(multiplier, whole / own);
        }
        for &(var, coefficient) in row.difference().terms() {
            residuals[var.index()].add_term(multiplier, -coefficient);
        }
        bound.add_term(multiplier, -row.difference().constant());
        multipliers.push(multiplier);
    }
    // The rows hold a variable whose unit is zero there, so its residual costs nothing.
    for (var, mut residual) in model.variables().zip(residuals).filter(|(var, _)| model.unit(*var) != Some(0.0)) {
        let (least, most) = model.bounds(var);
        for (end, sign) in [(most, 1.0), (least, -1.0)].into_iter().filter(|side| side.0.is_finite()) {
            let part = dual.variable("", 0.0..);
            if let Some((whole, own)) = objective_size.zip(model.unit(var)) {
                dual.set_unit(part, whole / own);
            }
            residual.add_term(part, -sign);
            bound.add_term(part, sign * end);
        }
        dual.row("", residual.equals(0.0));
    }
    dual.minimize(bound);
    Ok(solve(&dual)?.map(|best| multipliers.iter().map(|&multiplier| best[multiplier]).collect()))
}

#[cfg(test)]
mod tests {
    use super::*;

    /// The greatest x + 2y with x + y ≤ 4, y - x ≤ 2 and x = z + 1 is 7.
    fn model() -> Model {
        let mut model = Model::new();
        let (x, y, z) = (model.variable("x", 0.0..), model.variable("y", 0.0..), model.variable("z", ..));
        model.row("", (x + y).le(4.0));
        model.row("", (x - y).ge(-2.0));
        model.row("", (x - z).equals(1.0));
        model.maximize(x + 2.0 * y);
        model
    }

    #[test]
    fn a_maximum_that_is_claimed_too_low_is_raised() {
        let mut with_units = model();
        with_units.infer_units();
        for model in [model(), with_units] {
            assert_eq!(confirmed(&model, 7.0, 7.0), Ok(7.0));
            assert!((confirmed(&model, 6.999, 7.0).unwrap() - 7.0).abs() < 1e-9);
        }
    }

    #[test]
    fn wrong_multipliers_prove_no_less_than_the_maximum() {
        let mut model = model();
        let rows: Vec<Constraint> = model.rows().map(|row| row.1).collect();
        assert_eq!(upper_bound(&model, &rows, &[1.5, -0.5, 0.0]), 7.0);
        assert_eq!(upper_bound(&model, &rows, &[1.0, 0.0, 0.0]), f64::INFINITY);
        model.infer_units();
        for multipliers in [[1.0, 0.0, 0.0], [-3.0, 2.0, 0.0], [0.0, -2.0, 5.0], [1.5, -0.5, -1.0], [f64::NAN; 3]] {
            assert!(upper_bound(&model, &rows, &multipliers) >= 7.0, "{multipliers:?}");
        }
    }
}
