//! The policies of `robnet-survive`, which serve failures and any supply.

use anyhow::{Result, ensure};
use robnet_design::{Buying, Outcome, Problem, Settings, Supply};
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
            let forwarded = robnet_survive::solve(&problem.clone().with_supply(Supply::default())?, &options)?;
            let Some(solved) = forwarded.solved() else { return Ok(forwarded) };
            return robnet_modular::round_up(problem, solved.plan.capacities.clone(), solved.plan.routing.clone())
                .map_err(cause_of);
        }
        match robnet_survive::designer(problem, self.recovery, &options.settings)? {
            Ok(mut designer) => {
                robnet_modular::solve(problem, designer.as_mut(), self.gap, &options.settings).map_err(cause_of)
            }
            Err(stranded) => Ok(Outcome::Infeasible(stranded)),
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
