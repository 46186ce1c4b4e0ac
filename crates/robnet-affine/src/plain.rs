//! The plain path: the thesis's model at once, over the set as it is stated.

use robnet_design::{Formulation, Outcome, Plan, Problem, Variant};
use robnet_lp::Model;

use crate::commodity::Commodity;
use crate::error::{AffineError, Result};
use crate::master::Master;
use crate::space::{Ranges, Space};
use crate::{Method, Options, flows, paths, separation};

/// The commodities with all their paths or cuts.
fn listed(problem: &Problem, ranges: &Ranges, variant: Variant) -> Result<(Space, Vec<Commodity>)> {
    let space = Space::plain(problem, ranges, variant.largest);
    let mut commodities = Commodity::all(problem, ranges, &space, variant);
    for commodity in &mut commodities {
        commodity.unit = 1.0;
        let demand = commodity.name.clone();
        if variant.formulation == Formulation::Path && !paths::add_all(problem, commodity) {
            return Err(AffineError::TooMany { demand, what: "paths", limit: paths::MOST_PATHS });
        }
        if variant.formulation == Formulation::Cut {
            let too_many = AffineError::TooMany { demand, what: "cuts", limit: separation::MOST_CUTS };
            commodity.cuts = separation::all_cuts(commodity).ok_or(too_many)?;
        }
    }
    Ok((space, commodities))
}

pub(crate) fn model(problem: &Problem, ranges: &Ranges, variant: Variant) -> Result<Model> {
    let (space, commodities) = listed(problem, ranges, variant)?;
    Ok(Master::new(problem, variant.formulation, &space, &commodities).model.counterpart()?)
}

/// Solves the plain model. If the stop comes first, the plan is the static one, `start`.
pub(crate) fn solve(problem: &Problem, ranges: &Ranges, start: &Plan, options: &Options) -> Result<Outcome> {
    let variant = options.variant;
    let (space, mut commodities) = listed(problem, ranges, variant)?;
    let mut best = flows::static_plan(start, variant, &mut commodities, &space);
    let method = if options.method == Method::Cuts { robnet_robust::Method::Cuts } else { robnet_robust::Method::Dual };
    let found = Master::new(problem, variant.formulation, &space, &commodities)
        .solve(method, &options.settings.lp_options())?;
    if let Some(flows) = &found.flows {
        flows::keep_better(&mut best, problem, variant, &commodities, flows, &space)?;
    }
    Ok(Outcome::of(best, found.bound))
}
