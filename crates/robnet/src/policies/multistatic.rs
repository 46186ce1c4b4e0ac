//! Multi-static routing.

use anyhow::{Result, bail};
use robnet_design::{Outcome, Problem, Settings};
use robnet_lp::Model;
use robnet_multistatic::Options;

use super::router::{Choice, Entry, Part, Router};
use crate::request::routing::{Flag, Partition, Strategy};
use crate::run::Run;

/// Under a time limit, only memory limits the routings.
const TIMED_ROUTINGS: usize = 2_000;

pub const ENTRY: Entry = Entry {
    name: "multi-static",
    flags: &[Flag::Gap, Flag::Strategy, Flag::Partition, Flag::MaxRoutings],
    choose,
    in_compare: Part::Restricted,
    fills_its_time: true,
};

fn choose(choice: &Choice, run: &mut Run) -> Result<Box<dyn Router>> {
    let flags = choice.flags.regions;
    let mut options = Options::new(run.quiet_settings());
    options.strategy = match flags.strategy {
        Some(Strategy::All) => robnet_multistatic::Strategy::All,
        Some(Strategy::Priced) => robnet_multistatic::Strategy::Priced,
        Some(Strategy::Dearest) => robnet_multistatic::Strategy::Dearest,
        Some(Strategy::Promising) | None => robnet_multistatic::Strategy::Promising,
    };
    options.partition = match flags.partition {
        Some(Partition::Arbitrary) => robnet_multistatic::Partition::Arbitrary,
        Some(Partition::Hyperplane) => robnet_multistatic::Partition::Hyperplane,
        Some(Partition::Guided) | None => robnet_multistatic::Partition::Guided,
    };
    let timed = options.settings.stop.remaining().map(|_| TIMED_ROUTINGS);
    options.max_routings = flags.max_routings.map(|count| count as usize).or(timed).unwrap_or(options.max_routings);
    options.gap = choice.gap();
    Ok(Box::new(options))
}

impl Router for Options {
    fn solve(&self, problem: &Problem, settings: Settings) -> Result<Outcome> {
        let mut options = self.clone();
        options.settings = settings;
        Ok(robnet_multistatic::solve(problem, &options)?)
    }

    fn plain_model(&self, _: &Problem) -> Result<Model> {
        bail!("--export: multi-static routing solves a sequence of models, and has no single one")
    }
}
