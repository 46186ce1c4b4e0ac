#![doc = include_str!("../README.md")]

mod hunt;
mod master;
mod plain;
mod search;
mod sweep;

pub use plain::plain_model;
pub use robnet_design as design;
use robnet_design::{DesignError, Outcome, Problem, Settings, Solver, StaticRouting};

use crate::master::Master;

/// The settings that all policies share.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct Options {
    /// The solver, the limits and the listener. A back end without duals is replaced by one that has them.
    pub settings: Settings,
}

impl Options {
    /// The options with `settings`.
    pub fn new(settings: Settings) -> Self {
        Self { settings }
    }
}

/// The least capacities with which every matrix of the set has a flow: model (4.10) of Al-Najjar's thesis.
///
/// A master finds the best capacities for the matrices so far, which is a lower bound. Worse matrices
/// come first from a cheap search over link lengths, and then from a sweep over the vertices that
/// [`Problem::vertices`] lists; a whole sweep also gives a valid plan. If there are too many vertices,
/// or the stop comes before a whole sweep, the plan is the best static one. Routes obey each demand's
/// `paths`, `links` and `max_hops`.
pub fn solve(problem: &Problem, options: &Options) -> Result<Outcome, DesignError> {
    let settings = &with_duals(&options.settings);
    let listener = settings.clone();
    let unbounded = settings.clone().with_listener(move |progress| listener.report(progress.objective, 0.0));
    let first = robnet_static::solve(problem, &robnet_static::Options::new(Default::default(), unbounded))?;
    let Some(start) = first.solved().map(|solved| &solved.plan) else { return Ok(first) };
    search::solve(problem, start, settings)
}

/// A lower bound for every routing policy, from at most `rounds` rounds of the cheap search alone.
///
/// `start` must be a valid static routing. The listener gets each better bound, with an infinite objective.
pub fn floor(problem: &Problem, start: &StaticRouting, rounds: usize, settings: &Settings) -> Result<f64, DesignError> {
    let settings = &with_duals(settings);
    let mut master = Master::new(problem, start, settings)?;
    for round in (1..=rounds).take_while(|_| !settings.stop.is_due()) {
        settings.report(f64::INFINITY, master.bound);
        let found = hunt::worse_matrices(&master, round)?;
        let settled = found.is_empty() || !master.is_rising();
        if !master.add(found, settled)? || settled {
            break;
        }
    }
    settings.report(f64::INFINITY, master.bound);
    Ok(master.bound)
}

fn with_duals(settings: &Settings) -> Settings {
    settings.clone().with_solver(if settings.solver.gives_duals() { settings.solver } else { Solver::Auto })
}
