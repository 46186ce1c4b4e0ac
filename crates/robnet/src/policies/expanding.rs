//! Installed capacity and headroom for the policies that know neither.

use anyhow::{Result, bail};
use robnet_design::{Buying, Outcome, Plan, Problem, Settings, Solved};
use robnet_lp::Model;

use super::restated::restated;
use super::router::{Choice, Router};
use crate::run::Run;

/// The static plan that the search starts from gets this share of the time.
const START_SHARE: f64 = 0.25;

struct Expanding {
    policy: Box<dyn Router>,
    gap: f64,
}

/// The policy that `plain` chooses, for any problem without failures and modules.
pub fn choose(
    plain: fn(&Choice, &mut Run) -> Result<Box<dyn Router>>,
    choice: &Choice,
    run: &mut Run,
) -> Result<Box<dyn Router>> {
    let policy = plain(&Choice { problem: &choice.problem.plain(), ..*choice }, run)?;
    Ok(if choice.problem.is_plain() { policy } else { Box::new(Expanding { policy, gap: choice.gap() }) })
}

impl Router for Expanding {
    fn solve(&self, problem: &Problem, settings: Settings) -> Result<Outcome> {
        let fixed = match problem.supply().buying {
            Buying::Additions => self.static_plan(problem, &settings)?,
            _ => None,
        };
        let policy = |problem: &Problem, settings: &Settings| self.policy.solve(problem, settings.clone());
        let start = fixed.as_ref().map(|plan| &plan.capacities);
        let outcome = robnet_modular::expand(problem, policy, start, self.gap, &settings)?;
        let better = fixed.zip(outcome.solved()).and_then(|(fixed, solved)| in_place_of(problem, fixed, solved));
        Ok(better.unwrap_or(outcome))
    }

    fn plain_model(&self, _: &Problem) -> Result<Model> {
        bail!("--export: with installed capacity or headroom, only static routing has a plain model")
    }
}

impl Expanding {
    fn static_plan(&self, problem: &Problem, settings: &Settings) -> Result<Option<Plan>> {
        let mut options = robnet_survive::Options::default();
        let stop = settings.stop.share(START_SHARE);
        options.settings = settings.clone().without_notes().with_listener(|_| ()).with_stop(stop);
        options.gap = self.gap;
        Ok(robnet_survive::solve(problem, &options)?.solved().map(|solved| solved.plan.clone()))
    }
}

/// The static plan `fixed` with the bound of `solved`, if it is cheaper and the policy allows it.
fn in_place_of(problem: &Problem, mut fixed: Plan, solved: &Solved) -> Option<Outcome> {
    if fixed.objective >= solved.plan.objective {
        return None;
    }
    fixed.routing = restated(problem, &fixed.routing, &solved.plan.routing)?;
    let outcome = Outcome::proven(fixed, solved.proof());
    if matches!(outcome, Outcome::Optimal(_)) {
        return Some(outcome);
    }
    let why = "the search found nothing cheaper than the static plan, so the plan is that one".to_owned();
    Some(outcome.with_notes(solved.notes.iter().cloned().chain([why])))
}
