//! The back ends. Each takes a minimisation without empty rows and with consistent bounds.

#[cfg(feature = "cbc")]
mod cbc;
#[cfg(feature = "clarabel")]
mod clarabel;
mod dual;
#[cfg(feature = "highs")]
mod highs;
mod job;
pub(crate) mod microlp;

use std::sync::Arc;

pub(crate) use self::job::{Care, Findings, Job};
pub(crate) use self::microlp::Basis;
use crate::numbers::Numbers;
use crate::{Options, Outcome, Solver};

#[derive(Clone, Default)]
pub(crate) struct Answer {
    pub values: Vec<f64>,
    /// The objective's growth with each right side.
    pub duals: Option<Vec<f64>>,
    pub bound: Option<f64>,
    pub nodes: Option<u64>,
    /// How far the back end's tolerances may have moved the objective, where no duals show that.
    pub blur: f64,
    /// Whether the model was scaled around a point, which hides the worth of the columns that the point left unused.
    pub narrow: bool,
}

/// A back end's outcome, or its reason for having none.
type Reply = Result<Outcome<Answer>, String>;

/// Solves `numbers`. What a back end had when it was stopped or failed is left in `findings`.
pub(crate) fn solve(
    solver: Solver,
    numbers: &Arc<Numbers>,
    options: Options,
    care: Care,
    findings: &Findings,
) -> Reply {
    if numbers.columns.is_empty() {
        return Ok(Outcome::Optimal(Answer { duals: Some(Vec::new()), ..Answer::default() }));
    }
    let job = Job { care, findings: findings.clone(), ..Job::new(numbers, options) };
    let back_end = match solver {
        Solver::Microlp if job.options.duals => dual::solve_both,
        Solver::Microlp => |job: &Job| microlp::solve(job).0,
        #[cfg(feature = "clarabel")]
        Solver::Clarabel => clarabel::solve,
        #[cfg(feature = "cbc")]
        Solver::Cbc => cbc::solve,
        #[cfg(feature = "highs")]
        Solver::Highs => highs::solve,
        _ => unreachable!("the back end was chosen from those that are built"),
    };
    job.watch(back_end)?.unwrap_or(Ok(Outcome::Stopped))
}
