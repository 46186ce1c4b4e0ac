#![doc = include_str!("../README.md")]

mod choice;
mod dense;
mod descent;
mod generate;
mod loads;
mod master;
mod node_arc;
mod options;
mod piece;
mod pricing;
mod record;
mod single_path;
mod watch;

#[doc(hidden)]
pub use dense::{Layers, Repaired};
pub use generate::{Joint, solve_jointly};
pub use options::{Method, Options};
pub use piece::Piece;
#[doc(hidden)]
pub use pricing::quoted_bound;

pub use robnet_design as design;
use robnet_design::{DesignError, Outcome, Problem, Settings, Stop};
use robnet_lp::Model;

use crate::node_arc::NodeArc;

/// The share of a time limit that [`first_plan`] may take.
const FIRST_PLAN_SHARE: f64 = 0.7;

/// The best static routing and its capacities: model (1.4) of Al-Najjar's thesis.
///
/// Routes obey each demand's `paths`, `links`, `max_hops` and `max_delay`. The plan's capacities are the
/// worst-case loads of its routing, recomputed over the whole set, so the plan is valid however
/// accurate the LP solver was and whenever the stop came. The bound comes with a certificate, unless a
/// search for single paths has raised it. The problem is solvable in polynomial time.
pub fn solve(problem: &Problem, options: &Options) -> Result<Outcome, DesignError> {
    problem.require_plain("robnet-static")?;
    let cheapest = match problem.cheapest_routes()? {
        Ok(routes) => loads::single_paths(routes),
        Err(stranded) => return Ok(Outcome::Infeasible(stranded)),
    };
    options.settings.noting(options.gap, |settings| {
        let options = &Options { settings: settings.clone(), ..options.clone() };
        let outcome = choice::solve(problem, cheapest, options)?;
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

/// The node-arc model with its robust rows dualised, for another solver to read.
pub fn plain_model(problem: &Problem, options: &Options) -> Result<Model, DesignError> {
    problem.require_plain("robnet-static")?;
    // A demand that needs a route and has none stays in, and makes the model infeasible.
    let routes = problem.cheapest_routes()?;
    let routed = |id| routes.as_ref().map_or(true, |routes| routes[id].is_some());
    let settings = options.settings.clone().with_stop(Stop::never());
    Ok(NodeArc::new(problem, routed, options.single_path, f64::INFINITY, &settings)?.model.counterpart()?)
}
