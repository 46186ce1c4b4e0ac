//! Dynamic routing.

use anyhow::Result;
use robnet_design::{Outcome, Problem, Settings};
use robnet_dynamic::Options;
use robnet_lp::Model;

use super::router::{Choice, Entry, Part, Router};
use super::surviving;
use crate::request::routing::Flag;
use crate::run::Run;

pub const ENTRY: Entry =
    Entry { name: "dynamic", flags: &[Flag::Gap], choose, in_compare: Part::Floor, fills_its_time: false };

fn choose(choice: &Choice, run: &mut Run) -> Result<Box<dyn Router>> {
    if !choice.problem.is_plain() {
        return Ok(surviving::router(robnet_survive::Recovery::Dynamic, choice));
    }
    let mut options = Options::new(choice.settings(run));
    options.gap = choice.gap();
    Ok(Box::new(options))
}

impl Router for Options {
    fn solve(&self, problem: &Problem, settings: Settings) -> Result<Outcome> {
        let mut options = self.clone();
        options.settings = settings;
        Ok(robnet_dynamic::solve(problem, &options)?)
    }

    fn plain_model(&self, problem: &Problem) -> Result<Model> {
        Ok(robnet_dynamic::plain_model(problem)?)
    }
}
