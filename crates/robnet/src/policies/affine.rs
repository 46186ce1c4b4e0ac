//! Affine routing.

use anyhow::Result;
use robnet_affine::Options;
use robnet_design::{Formulation, Outcome, Problem, Settings, Variant};
use robnet_lp::Model;

use super::advice::with_advice;
use super::router::{Choice, Entry, Part, Router};
use crate::request::routing::{Flag, Method};
use crate::run::Run;

pub const ENTRY: Entry = Entry {
    name: "affine",
    flags: &[Flag::Gap, Flag::Formulation, Flag::Largest, Flag::Aggregate, Flag::Method],
    choose,
    in_compare: Part::Restricted,
    fills_its_time: false,
};

fn choose(choice: &Choice, run: &mut Run) -> Result<Box<dyn Router>> {
    choice.warn_without_duals(run);
    let method = match choice.flags.search.method {
        Method::Auto => robnet_affine::Method::Auto,
        Method::Dual => robnet_affine::Method::Dual,
        Method::Cuts => robnet_affine::Method::Cuts,
    };
    let (flags, problem) = (choice.flags.affine, choice.problem);
    let variant = match flags.formulation {
        Some(formulation) => Variant::new(formulation, flags.aggregate.unwrap_or_default()).with_largest(flags.largest),
        None => {
            let variant = robnet_affine::choose_within(problem, flags.aggregate, flags.largest, choice.memory)?;
            run.assume(format!("the formulation is {variant}, the strongest that the size allows (see --formulation)"));
            variant
        }
    };
    let mut options = Options::new(variant).with_method(method).with_settings(run.quiet_settings());
    options.memory = choice.memory;
    options.gap = choice.gap();
    options.validate(problem).map_err(with_advice)?;
    if variant.formulation == Formulation::Cut {
        run.assume("the cut formulation is NP-hard; at --time-limit it returns its best plan and bound");
    }
    Ok(Box::new(options))
}

impl Router for Options {
    fn solve(&self, problem: &Problem, settings: Settings) -> Result<Outcome> {
        let mut options = self.clone();
        options.settings = settings;
        robnet_affine::solve(problem, &options).map_err(with_advice)
    }

    fn plain_model(&self, problem: &Problem) -> Result<Model> {
        robnet_affine::plain_model(problem, self).map_err(with_advice)
    }
}
