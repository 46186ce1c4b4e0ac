//! The policies of `robnet-survive`, which serve failures and any supply.

use std::time::Duration;

use anyhow::{Context, Result, ensure};
use robnet_design::{Buying, Outcome, Plan, Problem, Routing, Settings};
use robnet_lp::Model;
use robnet_survive::{Options, Recovery};

use super::forwarding::{self, cause_of};
use super::router::{Choice, Router};
use super::start::Start;

/// From so many states times demands on, the prices of a design over a hose do not settle within minutes. A bound that
/// needs no routing then gets this share of the time limit.
const SLOW_HOSE: usize = 25_000;
const FLOOR_SHARE: f64 = 0.25;

/// That bound leaves a gap of its own, so it is not worth more than this.
const LONGEST_FLOOR: Duration = Duration::from_secs(30);

pub fn router(recovery: Recovery, choice: &Choice) -> Box<dyn Router> {
    let mut options = Options::new(recovery);
    options.gap = choice.gap();
    Box::new(options)
}

impl Router for Options {
    fn solve(&self, problem: &Problem, settings: Settings) -> Result<Outcome> {
        let mut options = self.clone();
        options.settings = settings;
        match self.recovery {
            _ if problem.supply().buying != Buying::Modules => in_any_amounts(problem, &options),
            Recovery::Igp => forwarding::in_modules(problem, &options),
            Recovery::Reroute => rerouted_in_modules(problem, &options, Start::of(problem, &options.settings)),
            _ => in_modules(problem, &options, None),
        }
    }

    fn plain_model(&self, problem: &Problem) -> Result<Model> {
        ensure!(
            self.recovery == Recovery::Reroute,
            "--export: with failures or installed capacity, only static rerouting has a plain model"
        );
        Ok(robnet_survive::plain_model(problem, &self.settings)?)
    }
}

fn in_any_amounts(problem: &Problem, options: &Options) -> Result<Outcome> {
    let (settings, states) = (&options.settings, problem.failures().count(problem.network()));
    let is_slow = problem.hoses().is_some() && states > 1 && states * problem.demands().len() >= SLOW_HOSE;
    if !(is_slow && options.recovery == Recovery::Reroute && settings.stop.remaining().is_some()) {
        return Ok(robnet_survive::solve(problem, options)?);
    }
    robnet_survive::check_states(problem, settings)?;
    let stop = settings.stop.share(FLOOR_SHARE).or_after(LONGEST_FLOOR);
    let mut options = options.clone();
    options.floor = robnet_modular::floor(problem, &settings.clone().with_stop(stop))?.unwrap_or_default();
    Ok(robnet_survive::solve(problem, &options)?)
}

/// Free routes in modules, and never dearer than the plan to `start` from.
pub fn rerouted_in_modules(problem: &Problem, options: &Options, start: Option<Start>) -> Result<Outcome> {
    let outcome = if problem.failures().thinned_bundles(problem.network()).is_empty() {
        in_modules(problem, options, start.as_ref().map(|start| &start.plan))?
    } else {
        bundles_in_modules(problem, options)?
    };
    let Some((solved, start)) = outcome.solved().zip(start) else { return Ok(outcome) };
    if solved.plan.objective <= start.plan.objective && !matches!(solved.plan.routing, Routing::Forwarded(_)) {
        return Ok(outcome);
    }
    let why = "the search found nothing cheaper than the routers' own paths, so the plan has those".to_owned();
    let notes = solved.notes.iter().cloned().chain([why]);
    Ok(Outcome::proven(start.on_paths(problem), solved.proof()).with_notes(notes))
}

fn in_modules(problem: &Problem, options: &Options, start: Option<&Plan>) -> Result<Outcome> {
    match robnet_survive::designer(problem, options.recovery, &options.settings)? {
        Ok(mut designer) => {
            robnet_modular::solve_from(problem, designer.as_mut(), start, options.gap, &options.settings)
                .map_err(cause_of)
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
    let relaxed = in_modules(&whole, &quiet, None)?;
    let Some(relaxed) = relaxed.solved() else { return Ok(relaxed) };
    let other = robnet_modular::round_up_bundles(problem, relaxed.plan.routing.clone()).ok();
    let plans = found.iter().chain(other.iter().flat_map(Outcome::solved).map(|solved| &solved.plan));
    let best = plans.min_by(|a, b| a.objective.total_cmp(&b.objective)).context("no routes fit the bundles")?;
    let outcome = Outcome::of(best.clone(), relaxed.bound);
    let why = "the bound is that of bundles which keep all their members, so a part of the gap cannot be saved";
    let is_open = matches!(outcome, Outcome::Feasible(_));
    Ok(outcome.with_notes(is_open.then(|| why.into())))
}
