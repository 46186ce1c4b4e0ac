//! The back ends. Each takes a minimisation without empty rows and with consistent bounds.

mod answer;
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

pub(crate) use self::answer::Answer;
use self::answer::Reply;
pub(crate) use self::job::{Care, Findings, Job};
pub(crate) use self::microlp::Basis;
use crate::numbers::Numbers;
use crate::{Options, Outcome, Solver};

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
