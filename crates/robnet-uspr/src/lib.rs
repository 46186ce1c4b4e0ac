#![doc = include_str!("../README.md")]

mod anneal;
mod bound;
mod check;
mod error;
mod exact;
mod infeasible;
mod iterative;
mod loads;
mod milp;
mod options;
mod outcome;
mod problem;
mod realize;
mod search;
mod trees;
mod weights;

pub use check::{Certificate, Fault, Report, check, check_today, proven_bound};
pub use error::UsprError;
pub use milp::{plain_model, try_plain_model};
pub use options::{Inequalities, Method, Options};
pub use outcome::{Evidence, Infeasibility, Outcome, Plan, Solved};
pub use problem::Problem;
pub use realize::{Realization, weights_for};
pub use robnet_core::{OPTIMALITY_GAP, Stop};
pub use robnet_graph as graph;
pub use robnet_lp::Solver;
pub use weights::{MAX_WEIGHT, Weights};

use crate::search::Search;

/// The weights of least congestion under which each demand has a unique shortest path within its delay limit.
///
/// The problem is NP-hard, even on rings. Every method returns its best plan at the stop, with a bound
/// from the splittable flow and from the largest demand. `optimal` is claimed only on a proof that holds for
/// weights of any size. With one thread, the same seed and no stop, the answer is always the same.
/// A solver that fails leaves a note on the best plan; it is an error only if no plan was found.
pub fn solve(problem: &Problem, options: &Options) -> Result<Outcome, UsprError> {
    if problem.max_changes().is_some() && !matches!(options.method, Method::Auto | Method::Search) {
        return Err(UsprError::Unsupported { what: "a limit on the changed weights needs the method auto or search" });
    }
    let pairs = problem.pairs();
    if let Some(reason) = infeasible::plain_reason(problem, &pairs) {
        return Ok(Outcome::Infeasible(reason));
    }
    let mut search = Search::new(problem, pairs, options);
    if let Some(demands) = search.realize_fixed_paths()? {
        return Ok(Outcome::Infeasible(Infeasibility::Conflict(demands)));
    }
    match options.method {
        Method::Auto => search.alternate(true)?,
        Method::Search => search.alternate(false)?,
        Method::Exact => search.exact_alone()?,
        Method::Milp => milp::run(&mut search)?,
        Method::Iterative => iterative::run(&mut search)?,
        Method::Quick => {
            search.bound_by_flow()?;
            search.anneal_briefly(1.0);
        }
    }
    search.finish()
}
