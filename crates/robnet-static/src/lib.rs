#![doc = include_str!("../README.md")]

mod descent;
mod generate;
mod loads;
mod master;
mod node_arc;
mod pricing;
mod single_path;
mod smooth;
mod watch;

pub use generate::{Joint, Piece, solve_jointly};

pub use robnet_design as design;
use robnet_design::{DesignError, Objective, Outcome, Problem, Settings, Stop, Uncertainty};
use robnet_lp::Model;

use crate::node_arc::NodeArc;

/// In pairs of a demand and an arc. A larger model would leave a time limit with nothing but the first plan.
const LARGEST_PLAIN_MODEL: usize = 40_000;

/// The share of a time limit that [`first_plan`] may take.
const FIRST_PLAN_SHARE: f64 = 0.7;

/// How to solve. Every method aims at the same optimum.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Method {
    /// [`Method::Paths`], or [`Method::Dual`] where that is faster or the back end gives no duals.
    #[default]
    Auto,
    /// Path generation. On a large problem a [`Method::Descent`] comes first if the set allows, and above
    /// 12,000 demands nothing follows it.
    Paths,
    /// The node-arc model, by its compact dual.
    Dual,
    /// The node-arc model, by cutting planes.
    Cuts,
    /// A first-order method without any LP, which ends at a gap of 0.01% or when it stalls. It serves
    /// nominal, box and budget sets; others get path generation.
    Descent,
}

/// The method, and the settings that all policies share.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct Options {
    /// How to solve.
    pub method: Method,
    /// The solver, the limits and the listener.
    pub settings: Settings,
    /// Whether each demand must keep to one path. That is NP-hard, and is solved as a MILP of up to
    /// 50,000 pairs of a demand and an arc; beyond that only by local search.
    pub single_path: bool,
    /// Path generation and the descent end once the bound is within this share of the objective.
    pub gap: f64,
}

impl Options {
    /// The options with `method` and `settings`.
    pub fn new(method: Method, settings: Settings) -> Self {
        Self { method, settings, single_path: false, gap: 0.0 }
    }
}

/// The best static routing and its capacities: model (1.4) of Al-Najjar's thesis.
///
/// Routes obey each demand's `paths`, `links` and `max_hops`. The plan's capacities are the
/// worst-case loads of its routing, recomputed over the whole set, so the plan is valid however
/// accurate the LP solver was and whenever the stop came. The bound comes with a certificate, unless a
/// search for single paths has raised it. The problem is solvable in polynomial time.
pub fn solve(problem: &Problem, options: &Options) -> Result<Outcome, DesignError> {
    let cheapest = match problem.cheapest_routes()? {
        Ok(routes) => loads::single_paths(routes),
        Err(stranded) => return Ok(Outcome::Infeasible(stranded)),
    };
    options.settings.noting(options.gap, |settings| {
        let options = &Options { settings: settings.clone(), ..options.clone() };
        let outcome = match options.method {
            Method::Auto if settings.solver.gives_duals() && !suits_plain_model(problem) => {
                generate::solve(problem, cheapest, options)
            }
            Method::Paths | Method::Descent => generate::solve(problem, cheapest, options),
            Method::Auto | Method::Dual => node_arc::solve(problem, cheapest, robnet_robust::Method::Dual, options),
            Method::Cuts => node_arc::solve(problem, cheapest, robnet_robust::Method::Cuts, options),
        }?;
        match outcome.solved() {
            Some(split) if options.single_path => single_path::solve(problem, split, settings),
            _ => Ok(outcome),
        }
    })
}

/// The static plan that another policy starts from. It leaves time for that policy's bound, and its own bounds,
/// which hold for static routing alone, do not reach the listener.
pub fn first_plan(problem: &Problem, settings: &Settings) -> Result<Outcome, DesignError> {
    let listener = settings.clone();
    let settings = settings.clone().with_stop(settings.stop.share(FIRST_PLAN_SHARE));
    let settings = settings.with_listener(move |progress| listener.report(progress.objective, 0.0));
    solve(problem, &Options::new(Method::Auto, settings))
}

/// Under these sets each master is nearly as large as the whole model, and it takes many of them.
fn suits_plain_model(problem: &Problem) -> bool {
    let has_large_masters = match problem.uncertainty() {
        Uncertainty::Routable => true,
        Uncertainty::Hose { .. } => problem.objective() == Objective::Cost,
        _ => false,
    };
    has_large_masters && problem.demands().len() * problem.network().arcs().len() <= LARGEST_PLAIN_MODEL
}

/// The node-arc model with its robust rows dualised, for another solver to read.
pub fn plain_model(problem: &Problem, options: &Options) -> Result<Model, DesignError> {
    // A demand that needs a route and has none stays in, and makes the model infeasible.
    let routes = problem.cheapest_routes()?;
    let routed = |id| routes.as_ref().map_or(true, |routes| routes[id].is_some());
    let settings = options.settings.clone().with_stop(Stop::never());
    Ok(NodeArc::new(problem, routed, options.single_path, f64::INFINITY, &settings)?.model.counterpart()?)
}
