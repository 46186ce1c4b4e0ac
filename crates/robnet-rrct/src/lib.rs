#![doc = include_str!("../README.md")]

mod baselines;
mod check;
mod milp;
mod outcome;
mod prices;
mod problem;
mod shortest;

pub use baselines::{always_shortest, never_move};
pub use check::{Fault, Report, check};
pub use milp::{Cycles, plain_model};
pub use outcome::{Breakdown, OPTIMALITY_GAP, Outcome, Plan, Proof, Solved};
pub use problem::{MAX_PERIODS, Problem, RrctError};
pub use robnet_graph as graph;
pub use robnet_lp::{Solver, Stop};

/// A way to find the paths.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Method {
    /// The cheapest method that is exact for the problem.
    #[default]
    Auto,
    /// Section 3.2: one shortest path under modified weights. All periods but one must have a single route.
    ShortestPath,
    /// Section 3.1: the linearised relaxation, whose cycles are then dropped.
    Relaxation,
    /// The whole MILP, with cycle cuts as they are needed.
    Cuts,
}

/// The method and its limits.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct Options {
    /// The method.
    pub method: Method,
    /// The MILP back end.
    pub solver: Solver,
    /// When to return the best plan so far.
    pub stop: Stop,
}

impl Options {
    /// The default options for `method`.
    pub fn new(method: Method) -> Self {
        Self { method, ..Self::default() }
    }
}

/// The paths that minimise objective (1) of the paper.
///
/// The problem is NP-hard even for two periods. The default method tries shortest paths where they are exact. Otherwise
/// it puts prices on the changes, which gives a bound and rules out most arcs, and leaves the rest to the MILP.
/// The paper holds its relaxation to be integral and free of cycles; it is neither.
pub fn solve(problem: &Problem, options: &Options) -> Result<Outcome, RrctError> {
    let first = match always_shortest(problem) {
        Ok(first) => first,
        Err(period) => return Ok(Outcome::Infeasible { period }),
    };
    let weights = first.periods.iter().map(|period| period.weight).sum();
    let is_static = problem.network().links().iter().all(|link| link.install + link.uninstall == 0.0);
    match options.method {
        Method::Relaxation => milp::relax(problem, first, weights, options),
        Method::Cuts => milp::cut(problem, &problem.usable(), first, weights, options),
        Method::ShortestPath => shortest::run(problem, &first),
        Method::Auto if is_static => Ok(Outcome::of(first, weights, Proof::Independent)),
        Method::Auto => shortest::run(problem, &first).or_else(|_| {
            let priced = prices::run(problem, first, &options.stop);
            match Outcome::of(priced.best.clone(), priced.bound, Proof::Prices) {
                Outcome::Feasible(_) if !options.stop.is_due() => {
                    milp::cut(problem, &priced.usable, priced.best, priced.bound, options)
                }
                outcome => Ok(outcome),
            }
        }),
    }
}
