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

impl From<robnet_core::Settings> for Options {
    fn from(robnet_core::Settings { stop, seed, .. }: robnet_core::Settings) -> Self {
        Self { stop, seed, ..Self::default() }
    }
}

/// The cheapest set of links that gives each demand its K disjoint paths within the hop limit.
///
/// The problem is NP-hard from four hops on, even for one demand. The paper conjectures that its LP is integral
/// for K = 2, which is false, so the default method branches. At the stop it returns its best plan with a bound.
/// So it does, with a note, if a back end fails.
pub fn solve(problem: &Problem, options: &Options) -> Result<Outcome, DisjointError> {
    let mut progress = Progress::new(problem, Proof::Suurballe);
    let infeasibility = match options.method {
        Method::Auto => search(&mut progress, options)?,
        Method::Lagrangean => price(&mut progress, &options.stop)?,
        Method::Milp => milp::run(&mut progress, options)?,
    };
    Ok(infeasibility.map_or_else(|| Outcome::of(progress), Outcome::Infeasible))
}

/// The default method.
fn search(progress: &mut Progress, options: &Options) -> problem::Result<Option<Infeasibility>> {
    let are_several = progress.problem.routed().nth(1).is_some();
    let until = options.stop.share(if are_several { ALONE_SHARE } else { 1.0 });
    let infeasibility = alone::run(progress, &Effort::Exact { until }, &options.stop)?;
    if are_several {
        design::run(progress, options);
    }
    Ok(infeasibility)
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
