//! Disjoint paths under a hop limit.

mod branch;
mod check;
mod design;
mod lagrange;
mod layers;
mod milp;
mod outcome;
mod pair;
mod problem;

pub use check::{Fault, Report, check};
pub use milp::plain_model;
pub use outcome::{Infeasibility, OPTIMALITY_GAP, Outcome, Plan, Solved};
pub use problem::{DisjointError, Disjointness, Problem};
pub use robnet_graph as graph;
pub use robnet_lp::{Solver, Stop};

use robnet_graph::IdVec;

use self::pair::{Found, Pair};

/// A way to find the paths.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Method {
    /// For one demand, branch and bound on the Lagrangean bound, without any LP. For several, a local
    /// search and then the MILP of only those demands that turn out to matter.
    #[default]
    Auto,
    /// Section 3 of the paper, for one demand. It gives both bounds, which need not meet.
    Lagrangean,
    /// Formulation (1) to (4) on a MILP back end.
    Milp,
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
    /// For the local search.
    pub seed: u64,
}

impl Options {
    /// The default options for `method`.
    pub fn new(method: Method) -> Self {
        Self { method, ..Self::default() }
    }
}

/// The cheapest set of links that gives each demand its K disjoint paths within the hop limit.
///
/// The problem is NP-hard from four hops on, even for one demand. The paper conjectures that its LP is integral
/// for K = 2, which is false, so the default method branches. At the stop it returns its best plan with a bound.
pub fn solve(problem: &Problem, options: &Options) -> Result<Outcome, DisjointError> {
    let demands = problem.demands();
    if options.method == Method::Lagrangean && demands.len() != 1 {
        return Err(DisjointError::OneDemandOnly { demands: demands.len() });
    }
    let costs = problem.network().links().iter().map(|link| link.cost).collect();
    let (mut alone, mut bound) = (IdVec::default(), 0.0);
    for id in demands.ids() {
        let pair = Pair::new(problem, id, &costs);
        let found = match pair.without_hop_limit() {
            Err(cut) => return Ok(Outcome::Infeasible(cut)),
            Ok(_) if options.method == Method::Milp => continue,
            Ok(_) if options.method == Method::Lagrangean => lagrange::run(&pair, &options.stop)?,
            Ok(free) => pair.within_hop_limit(free, &options.stop)?,
        };
        match found {
            Found { paths: Some(paths), bound: own } => {
                alone.push(paths);
                bound = own.max(bound);
            }
            Found { bound, .. } if bound.is_infinite() => {
                return Ok(Outcome::Infeasible(pair.too_few_hops(&options.stop)));
            }
            Found { bound: own, .. } => return Ok(Outcome::Stopped { bound: own.max(bound) }),
        }
    }
    match options.method {
        Method::Milp => milp::run(problem, options),
        _ if demands.len() <= 1 => Ok(Outcome::of(problem.plan(alone), bound)),
        _ => design::run(problem, problem.plan(alone), bound, options),
    }
}
