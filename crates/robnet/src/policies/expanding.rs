//! Installed capacity and headroom for the policies that know neither.

use anyhow::{Result, bail, ensure};
use robnet_design::{Buying, Outcome, Problem, Settings};
use robnet_lp::Model;

use super::router::{Choice, Router};
use crate::run::Run;

/// The static plan that the search starts from gets this share of the time, and ends at this gap.
const START_SHARE: f64 = 0.1;
const START_GAP: f64 = 1e-3;

struct Expanding {
    policy: Box<dyn Router>,
    gap: f64,
}

pub fn refuse_modules(what: &str, problem: &Problem) -> Result<()> {
    ensure!(
        problem.supply().buying != Buying::Modules,
        "{what} does not serve --modules; plain static, igp and segment routing do"
    );
    Ok(())
}

/// The policy that `plain` chooses, which is called `what`, for any problem without failures and modules.
pub fn choose(
    what: &str,
    plain: fn(&Choice, &mut Run) -> Result<Box<dyn Router>>,
    choice: &Choice,
    run: &mut Run,
) -> Result<Box<dyn Router>> {
    ensure!(
        choice.problem.failures().is_none(),
        "{what} does not serve --failures or --drain; plain static, dynamic, igp and segment routing do"
    );
    refuse_modules(what, choice.problem)?;
    let policy = plain(&Choice { problem: &choice.problem.plain(), ..*choice }, run)?;
    Ok(if choice.problem.is_plain() { policy } else { Box::new(Expanding { policy, gap: choice.gap() }) })
}

impl Router for Expanding {
    fn solve(&self, problem: &Problem, settings: Settings) -> Result<Outcome> {
        let mut options = robnet_survive::Options::default();
        (options.settings, options.gap) = (
            settings.clone().without_notes().with_listener(|_| ()).with_stop(settings.stop.share(START_SHARE)),
            START_GAP,
        );
        let fixed = (problem.supply().buying == Buying::Additions)
            .then(|| robnet_survive::solve(problem, &options))
            .transpose()?;
        let start = fixed.as_ref().and_then(Outcome::solved).map(|solved| &solved.plan.capacities);
        robnet_modular::expand(
            problem,
            |problem, settings| self.policy.solve(problem, settings.clone()),
            start,
            self.gap,
            &settings,
        )
    }

    fn plain_model(&self, _: &Problem) -> Result<Model> {
        bail!("--export: with installed capacity or headroom, only static routing has a plain model")
    }
}
