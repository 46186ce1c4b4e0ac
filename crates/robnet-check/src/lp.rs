//! How the checker solves its LPs.

use robnet_lp::{Model, Options, Outcome, Solution, Solver};

use crate::error::CheckError;

/// Up to this many coefficients the simplex method is quick, and its vertices are exact.
const SIMPLEX_SIZE: usize = 10_000;

/// The optimum, or `None` if there is no solution.
pub(crate) fn solve(model: &Model) -> Result<Option<Solution>, CheckError> {
    let small = model.size().nonzeros <= SIMPLEX_SIZE;
    let mut infeasible = false;
    for solver in if small { [Solver::Microlp, Solver::Clarabel] } else { [Solver::Clarabel, Solver::Microlp] } {
        match model.solve(&Options::new().with_solver(solver)) {
            Ok(Outcome::Optimal(best)) => return Ok(Some(best)),
            Ok(Outcome::Infeasible) => infeasible = true,
            _ => {}
        }
    }
    if infeasible { Ok(None) } else { Err(CheckError::NoOptimum { what: "a model of the checker" }) }
}
