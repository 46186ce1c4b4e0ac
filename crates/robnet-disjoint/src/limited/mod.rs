//! Disjoint paths under a hop limit.

mod alone;
mod branch;
mod check;
mod design;
mod formulation;
mod lagrange;
mod layers;
mod milp;
mod outcome;
mod pair;
mod problem;

pub use check::{Fault, Report, check};
pub use formulation::plain_model;
pub use outcome::{Infeasibility, Outcome, Plan, Proof, Solved};
pub use problem::{DisjointError, Disjointness, Problem};
pub use robnet_core::OPTIMALITY_GAP;
pub use robnet_graph as graph;
pub use robnet_lp::{Solver, Stop};

use self::alone::Effort;
use self::outcome::Progress;

/// Of several demands, each by itself is solved exactly only within this share of the time.
const ALONE_SHARE: f64 = 0.3;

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
/// So it does, with a note, if a back end fails.
pub fn solve(problem: &Problem, options: &Options) -> Result<Outcome, DisjointError> {
    let demands = problem.routed().count();
    let effort = match options.method {
        Method::Lagrangean if demands > 1 => return Err(DisjointError::OneDemandOnly { demands }),
        Method::Lagrangean => Effort::Prices,
        Method::Milp => return milp::run(problem, options),
        Method::Auto => Effort::Exact { until: options.stop.share(if demands > 1 { ALONE_SHARE } else { 1.0 }) },
    };
    let mut progress = Progress::new(problem, Proof::Suurballe);
    if let Some(reason) = alone::run(&mut progress, &effort, &options.stop)? {
        return Ok(Outcome::Infeasible(reason));
    }
    if demands > 1 {
        design::run(&mut progress, options);
    } else if options.method == Method::Lagrangean && !progress.is_closed() && !options.stop.is_due() {
        progress.notes.push("the Lagrangean bound stays below the plan; the default method closes such a gap".into());
    }
    Ok(Outcome::of(progress))
}
