//! Static routing.

use anyhow::Result;
use robnet_design::{Outcome, Problem, Settings};
use robnet_lp::Model;
use robnet_static::Options;

use super::router::{Choice, Entry, Part, Router};
use super::surviving;
use crate::request::routing::{Flag, Method, Recovery};
use crate::run::Run;

pub const ENTRY: Entry = Entry {
    name: "static",
    flags: &[Flag::Gap, Flag::SinglePath, Flag::Method, Flag::Protect],
    choose,
    in_compare: Part::Baseline,
    fills_its_time: false,
};

fn choose(choice: &Choice, run: &mut Run) -> Result<Box<dyn Router>> {
    if choice.problem.is_plain() {
        return plain(choice, run);
    }
    let protects = choice.flags.routers.recovery == Some(Recovery::Protect);
    Ok(surviving::router(
        if protects { robnet_survive::Recovery::Protect } else { robnet_survive::Recovery::Reroute },
        choice,
    ))
}

fn plain(choice: &Choice, run: &mut Run) -> Result<Box<dyn Router>> {
    choice.warn_without_duals(run);
    let method = match choice.flags.search.method {
        Method::Auto => robnet_static::Method::Auto,
        Method::Dual => robnet_static::Method::Dual,
        Method::Cuts => robnet_static::Method::Cuts,
    };
    let (mut options, search) = (Options::new(method, choice.settings(run)), choice.flags.search);
    options.single_path = search.single_path;
    options.gap = choice.gap();
    Ok(Box::new(options))
}

impl Router for Options {
    fn solve(&self, problem: &Problem, settings: Settings) -> Result<Outcome> {
        let mut options = self.clone();
        options.settings = settings;
        Ok(robnet_static::solve(problem, &options)?)
    }

    fn plain_model(&self, problem: &Problem) -> Result<Model> {
        Ok(robnet_static::plain_model(problem, self)?)
    }
}
