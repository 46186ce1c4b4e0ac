//! Disjoint paths under a hop limit.

mod alone;
mod benders;
mod branch;
mod check;
mod design;
mod formulation;
mod hop_limit;
mod jumps;
mod lagrange;
mod layers;
mod milp;
mod options;
mod outcome;
mod pair;
mod plan;
mod problem;
mod search;
mod tightened;

pub use check::{Fault, Report, check};
pub use formulation::plain_model;
pub use options::{Method, Options};
pub use outcome::{Infeasibility, Outcome, Proof, Solved};
pub use plan::Plan;
pub use problem::{DisjointError, Disjointness, Problem};
pub use robnet_core::OPTIMALITY_GAP;
pub use robnet_graph as graph;
pub use robnet_lp::{Solver, Stop};

use self::alone::Effort;
use self::outcome::Progress;

/// The cheapest set of links that gives each demand its K disjoint paths within the hop limit.
///
/// The problem is NP-hard from four hops on, even for one demand. The paper conjectures that its LP is integral
/// for K = 2, which is false, so the default method branches. At the stop it returns its best plan with a bound.
/// So it does, with a note, if a back end fails.
pub fn solve(problem: &Problem, options: &Options) -> Result<Outcome, DisjointError> {
    let mut progress = Progress::new(problem, Proof::Suurballe);
    let infeasibility = match options.method {
        Method::Auto => search::run(&mut progress, options)?,
        Method::Lagrangean => price(&mut progress, &options.stop)?,
        Method::Milp => milp::run(&mut progress, options)?,
    };
    Ok(infeasibility.map_or_else(|| Outcome::of(progress), Outcome::Infeasible))
}

fn price(progress: &mut Progress, stop: &Stop) -> problem::Result<Option<Infeasibility>> {
    if let demands @ 2.. = progress.problem.routed().count() {
        return Err(DisjointError::OneDemandOnly { demands });
    }
    let infeasibility = alone::run(progress, &Effort::Prices, stop)?;
    progress.shortfall =
        (!stop.is_due()).then_some("the Lagrangean bound stays below the plan; the default method closes such a gap");
    Ok(infeasibility)
}
