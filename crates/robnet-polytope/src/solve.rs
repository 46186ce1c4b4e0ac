//! How the LPs over a set are solved.

use robnet_lp::{Model, Options, Outcome, Solution};

use crate::PolytopeError;

/// Up to this many coefficients the simplex method is quick enough.
const VERTEX_SIZE: usize = 10_000;

/// Solves an LP over a set, at a vertex where the size allows, so that points are exact.
pub(crate) fn solve(model: &Model) -> Result<Outcome, PolytopeError> {
    let simplex = Options::new().with_solver(robnet_lp::Solver::Microlp);
    match (model.size().nonzeros <= VERTEX_SIZE).then(|| model.solve(&simplex)) {
        Some(Ok(outcome @ Outcome::Optimal(_))) => Ok(outcome),
        _ => Ok(model.solve(&Options::new())?),
    }
}

/// The optimum of an LP that is known to have one.
pub(crate) fn optimum(model: &Model) -> Result<Solution, PolytopeError> {
    match solve(model)? {
        Outcome::Optimal(solution) => Ok(solution),
        _ => Err(PolytopeError::Numerical),
    }
}
