#![doc = include_str!("../README.md")]

mod hunt;
mod master;
mod plain;
mod search;
mod sweep;
mod worst;

pub use plain::plain_model;
pub use robnet_design as design;
use robnet_design::{Bound, DesignError, Outcome, Problem, Settings, Solver, StaticRouting};

use crate::master::Master;

/// The settings that all policies share.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct Options {
    /// The solver, the limits and the listener. A back end without duals is replaced by one that has them.
    pub settings: Settings,
    /// The search ends once the bound is within this share of the objective.
    pub gap: f64,
}

impl Options {
    /// The options with `settings`.
    pub fn new(settings: Settings) -> Self {
        Self { settings, gap: 0.0 }
    }
}

/// The least capacities with which every matrix of the set has a flow: model (4.10) of Al-Najjar's thesis.
///
/// A master finds the best capacities for the matrices so far, which is a lower bound. Worse matrices
/// come first from a cheap search over link lengths, and then from a sweep over the vertices that
/// [`Problem::vertices`] lists; a whole sweep also gives a valid plan. If there are too many vertices,
/// or the stop comes before a whole sweep, the plan is the best static one. Routes obey each demand's
/// `paths`, `links`, `max_hops` and `max_delay`.
pub fn solve(problem: &Problem, options: &Options) -> Result<Outcome, DesignError> {
    options.settings.noting(options.gap, |settings| {
        let settings = &with_duals(settings);
        let first = robnet_static::first_plan(problem, settings)?;
        let Some(start) = first.solved().map(|solved| &solved.plan) else { return Ok(first) };
        search::solve(problem, start, options.gap, settings)
    })
}

/// A lower bound for every routing policy, from at most `rounds` rounds of the cheap search alone.
///
/// `start` must be a valid static routing. The listener gets each better bound, with an infinite objective.
pub fn floor(problem: &Problem, start: &StaticRouting, rounds: usize, settings: &Settings) -> Result<f64, DesignError> {
    Ok(proven_floor(problem, start, rounds, settings)?.value)
}

/// The same with its certificate.
pub fn proven_floor(
    problem: &Problem,
    start: &StaticRouting,
    rounds: usize,
    settings: &Settings,
) -> Result<Bound, DesignError> {
    problem.require_plain("robnet-dynamic")?;
    let settings = &with_duals(settings);
    let step = "the search for a bound";
    if settings.stop.is_due() {
        return Ok(Bound::default());
    }
    let Some(mut master) = settings.unless_failed(step, Master::new(problem, start, settings))? else {
        return Ok(Bound::default());
    };
    for round in (1..=rounds).take_while(|_| !settings.stop.is_due()) {
        settings.report(f64::INFINITY, master.bound);
        let goes_on = hunt::worse_matrices(&master, round).and_then(|found| {
            let settled = found.is_empty() || !master.is_rising();
            Ok(master.add(found, settled)? && !settled)
        });
        if settings.unless_failed(step, goes_on)? != Some(true) {
            break;
        }
    }
    settings.report(f64::INFINITY, master.bound);
    Ok(master.proven())
}

fn with_duals(settings: &Settings) -> Settings {
    if settings.solver.gives_duals() {
        return settings.clone();
    }
    settings.note(format!("{} gives no duals, which this policy needs, so the solver is auto", settings.solver));
    settings.clone().with_solver(Solver::Auto)
}
