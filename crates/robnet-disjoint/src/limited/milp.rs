//! The method that hands all demands to a back end at once.

use robnet_graph::IdVec;
use robnet_lp::{LpError, Outcome as LpOutcome};

use super::alone::{self, Effort};
use super::formulation::{Formulation, check_size};
use super::outcome::Progress;
use super::problem::Result;
use super::tightened::{MOST_VARIABLES, Tightened, lp_options};
use super::{DisjointError, Infeasibility, Options, Proof, search};

/// Formulation (1) to (4). Where the back end leaves the question open before the stop, the default method takes over.
pub(crate) fn run(progress: &mut Progress, options: &Options) -> Result<Option<Infeasibility>> {
    let problem = progress.problem;
    check_size(problem, &problem.costs, problem.routed(), false, MOST_VARIABLES, &options.stop)?;
    if let Some(infeasibility) = alone::run(progress, &Effort::Glance, &options.stop)? {
        return Ok(Some(infeasibility));
    }
    let cause = match solve_tightening(progress, options) {
        Ok(()) if progress.is_closed() || options.stop.is_due() => return Ok(None),
        Ok(()) => "the MILP ended without a proof".into(),
        Err(DisjointError::Lp(error @ LpError::Failed { .. })) => error.to_string(),
        Err(error) => return Err(error),
    };
    // An infeasible MILP comes here too, since it cannot say which demand is at fault, or why.
    progress.notes.push(format!("{cause}, so the default method took over"));
    search::run(progress, options)
}

fn solve_tightening(progress: &mut Progress, options: &Options) -> Result<()> {
    let (problem, stop, first) = (progress.problem, &options.stop, progress.best.clone());
    while problem.routed().next().is_some() {
        let tightened = Tightened::new(problem, progress.upper());
        let Some(formulation) = Formulation::plain(problem, &tightened.costs, stop)? else { break };
        let (outcome, bound) =
            formulation.model.solve_with_bound(&lp_options(stop.clone()).with_solver(options.solver))?;
        let is_complete = matches!(outcome, LpOutcome::Optimal(_));
        let Some(solution) = outcome.into_solution() else {
            progress.raise(tightened.proves(bound), Proof::Milp);
            break;
        };
        let mut paths = IdVec::filled(problem.demands().len(), Vec::new());
        if problem.routed().try_for_each(|id| formulation.paths(id, &solution).map(|own| paths[id] = own)).is_some() {
            progress.offer(problem.plan(paths));
        }
        progress.raise(tightened.proves(bound), Proof::Milp);
        if !is_complete || progress.is_closed() || !tightened.is_loose(progress.upper()) {
            break;
        }
    }
    if stop.is_due() && !progress.is_closed() && first.is_some() && progress.best == first {
        progress.shortfall = Some("the MILP found nothing better in time, so each demand has its own quick paths");
    }
    Ok(())
}
