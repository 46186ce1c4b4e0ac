#![doc = include_str!("../README.md")]

mod baselines;
mod check;
mod formulation;
mod milp;
mod options;
mod outcome;
mod precision;
mod prices;
mod problem;
mod rounds;
mod sequence;
mod shortest;

pub use baselines::{always_shortest, never_move};
pub use check::{Fault, Report, check};
pub use formulation::{Cycles, plain_model};
pub use options::{Method, Options};
pub use outcome::{Breakdown, Outcome, Plan, Proof, Solved};
pub use problem::{MAX_PERIODS, Problem, RrctError};
pub use robnet_core::OPTIMALITY_GAP;
pub use robnet_graph as graph;
use robnet_graph::CostUnit;
pub use robnet_lp::{Solver, Stop};

/// The paths that minimise objective (1) of the paper.
///
/// The problem is NP-hard even for two periods. The default method tries shortest paths where they are exact. Otherwise
/// it puts prices on the changes, which gives a bound and rules out most arcs, and leaves the rest to the MILP.
/// The paper holds its relaxation to be integral and free of cycles; it is neither.
///
/// At the stop it returns its best plan with a bound. So it does, with a note, if a back end fails.
pub fn solve(problem: &Problem, options: &Options) -> Result<Outcome, RrctError> {
    // A link has two directions, and each can be paid for in each period.
    let unit = CostUnit::of(problem.numbers(), 2 * problem.periods());
    let counted = problem.repriced(|number| unit.count(number));
    let start = match baselines::start(&counted, &options.stop) {
        Ok(start) => start,
        Err(period) => return Ok(Outcome::Infeasible { period }),
    };
    let always_shortest = start.is_complete.then(|| problem.plan(start.plan.paths.clone()).cost);
    let mut notes = Vec::new();
    let found = rounds::run(&counted, start, options, &mut notes)?;
    let plan = problem.plan(found.plan.paths);
    let bound = unit.bound(found.bound, Some(plan.cost));
    let mut outcome = Outcome::of(Solved { plan, bound, proof: found.proof, always_shortest, notes });
    if let Outcome::Feasible(Solved { notes, proof, .. }) = &mut outcome
        && notes.is_empty()
        && !options.stop.is_due()
    {
        notes.push(format!("the plan is not proven optimal: the bound from {proof} stays below it"));
    }
    Ok(outcome)
}
