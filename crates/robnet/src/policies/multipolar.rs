//! Multipolar routing.

use anyhow::{Result, ensure};
use robnet_affine::{Multipolar, Poles};
use robnet_design::{Outcome, Problem, Settings};
use robnet_formats::Matrices;
use robnet_lp::Model;
use robnet_report::text::counted;

use super::advice::with_advice;
use super::router::{Choice, Entry, Part, Router};
use crate::request::routing::Flag;
use crate::run::Run;

pub const ENTRY: Entry = Entry {
    name: "multipolar",
    flags: &[Flag::Gap, Flag::Poles, Flag::MaxPoles, Flag::Aggregate],
    choose,
    in_compare: Part::Absent,
    fills_its_time: false,
};

fn choose(choice: &Choice, run: &mut Run) -> Result<Box<dyn Router>> {
    let mut options = Multipolar::new(poles(choice, run)?, choice.settings(run));
    options.aggregation = choice.flags.affine.aggregate.unwrap_or_default();
    options.memory = choice.memory;
    options.gap = choice.gap();
    Ok(Box::new(options))
}

fn poles(choice: &Choice, run: &mut Run) -> Result<Poles> {
    let (flags, Choice { instance, tables, problem, .. }) = (choice.flags.poles, choice);
    if flags.poles.is_empty() {
        let most = flags.max_poles.unwrap_or(2 * problem.demands().len());
        // The poles get half the time, and their model the rest.
        let mut settings = choice.settings(run);
        settings.stop = settings.stop.share(0.5);
        let poles = Poles::generate(problem, most, &settings).map_err(with_advice)?;
        let count = poles.matrices().len();
        ensure!(
            count <= most || flags.max_poles.is_none(),
            "--max-poles is {most}, but even a simplex around this set has {count}"
        );
        run.assume(format!("{} generated (see --poles and --max-poles)", counted(count, "pole")));
        return Ok(poles);
    }
    let read = Matrices::read(&flags.poles, instance, &run.reading.options(tables))?;
    run.assume_all(read.notes);
    Poles::given(problem, read.value.scenarios(&instance.network, &instance.demands)?, &run.quiet_settings())
        .map_err(with_advice)
}

impl Router for Multipolar {
    fn solve(&self, problem: &Problem, settings: Settings) -> Result<Outcome> {
        let mut options = self.clone();
        options.settings = settings;
        Multipolar::solve(&options, problem).map_err(with_advice)
    }

    fn plain_model(&self, problem: &Problem) -> Result<Model> {
        Multipolar::plain_model(self, problem).map_err(with_advice)
    }
}
