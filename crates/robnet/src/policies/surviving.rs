//! The policies of `robnet-survive`, which serve failures and any supply.

use anyhow::{Context, Result, ensure};
use robnet_design::{Buying, Forwarded, Outcome, Problem, Routing, Settings, Supply, Uncertainty, Worst};
use robnet_lp::Model;
use robnet_modular::ModularError;
use robnet_survive::{Options, Recovery};

use super::router::{Choice, Router};

pub fn router(recovery: Recovery, choice: &Choice) -> Box<dyn Router> {
    let mut options = Options::new(recovery);
    options.gap = choice.gap();
    Box::new(options)
}

/// The cause of `error`, whose type says whether the problem is infeasible or a solver has failed.
pub fn cause_of(error: ModularError) -> anyhow::Error {
    match error {
        ModularError::Short(shortage) => shortage.into(),
        ModularError::Design(error) => error.into(),
        error => error.into(),
    }
}

impl Router for Options {
    fn solve(&self, problem: &Problem, settings: Settings) -> Result<Outcome> {
        let mut options = self.clone();
        options.settings = settings;
        if problem.supply().buying != Buying::Modules {
            return Ok(robnet_survive::solve(problem, &options)?);
        } else if self.recovery == Recovery::Igp {
            return forwarded_in_modules(problem, &options);
        } else if !problem.failures().thinned_bundles(problem.network()).is_empty() {
            return bundles_in_modules(problem, &options);
        }
        in_modules(problem, &options)
    }

    fn plain_model(&self, problem: &Problem) -> Result<Model> {
        ensure!(
            self.recovery == Recovery::Reroute,
            "--export: with failures or installed capacity, only static rerouting has a plain model"
        );
        Ok(robnet_survive::plain_model(problem, &self.settings)?)
    }
}

fn forwarded_in_modules(problem: &Problem, options: &Options) -> Result<Outcome> {
    if problem.takes_brackets() {
        return counters_in_modules(problem, options);
    }
    let forwarded = robnet_survive::solve(&problem.clone().with_supply(Supply::default())?, options)?;
    let Some(solved) = forwarded.solved() else { return Ok(forwarded) };
    let routing = solved.plan.routing.clone();
    let rounded = if problem.failures().members {
        robnet_modular::round_up_bundles(problem, routing)
    } else {
        robnet_modular::round_up(problem, solved.plan.capacities.clone(), routing)
    };
    Ok(rounded.map_err(cause_of)?.with_notes(solved.notes.clone()))
}

/// The ceilings get the modules, and those that the floors would need are the bound.
fn counters_in_modules(problem: &Problem, options: &Options) -> Result<Outcome> {
    let nominal = problem.with_uncertainty(Uncertainty::Nominal)?.with_supply(Supply::default())?;
    let likely = robnet_survive::solve(&nominal, options)?;
    let Some(likely) = likely.solved() else { return Ok(likely) };
    let (found, note) = robnet_survive::enclose(problem, &Forwarded::default(), options.gap, &options.settings)?;
    let round_up = |worst: &Worst, routing| {
        robnet_modular::round_up_loads(problem, worst.overall.clone(), &worst.intact, Routing::Forwarded(routing))
            .map_err(cause_of)
    };
    let least = round_up(&found.floors, Forwarded::default())?.solved().map_or(0.0, |solved| solved.bound);
    let enough = round_up(&found.ceilings, found.routing)?;
    let Some(enough) = enough.solved() else { return Ok(enough) };
    Ok(Outcome::of(enough.plan.clone(), least).with_notes(likely.notes.iter().cloned().chain(note)))
}

fn in_modules(problem: &Problem, options: &Options) -> Result<Outcome> {
    match robnet_survive::designer(problem, options.recovery, &options.settings)? {
        Ok(mut designer) => {
            robnet_modular::solve(problem, designer.as_mut(), options.gap, &options.settings).map_err(cause_of)
        }
        Err(stranded) => Ok(Outcome::Infeasible(stranded)),
    }
}

/// One search finds good routes. Another lets the bundles keep all their members, which bounds every plan, and its
/// routes get their own modules too.
fn bundles_in_modules(problem: &Problem, options: &Options) -> Result<Outcome> {
    let mut quiet = options.clone();
    quiet.settings = options.settings.clone().without_notes().with_listener(|_| ());
    let first = quiet.settings.clone().with_stop(options.settings.stop.share(0.5));
    let found = match robnet_survive::designer(problem, options.recovery, &first)? {
        Ok(mut designer) => robnet_modular::solve_bundles(problem, designer.as_mut(), options.gap, &first),
        Err(stranded) => return Ok(Outcome::Infeasible(stranded)),
    };
    let found = found.map_err(cause_of)?;
    let whole = problem.without_thinning();
    let relaxed = in_modules(&whole, &quiet)?;
    let Some(relaxed) = relaxed.solved() else { return Ok(relaxed) };
    let other = robnet_modular::round_up_bundles(problem, relaxed.plan.routing.clone()).ok();
    let plans = found.iter().chain(other.iter().flat_map(Outcome::solved).map(|solved| &solved.plan));
    let best = plans.min_by(|a, b| a.objective.total_cmp(&b.objective)).context("no routes fit the bundles")?;
    let outcome = Outcome::of(best.clone(), relaxed.bound);
    let why = "the bound is that of bundles which keep all their members, so a part of the gap cannot be saved";
    let is_open = matches!(outcome, Outcome::Feasible(_));
    Ok(outcome.with_notes(is_open.then(|| why.into())))
}
