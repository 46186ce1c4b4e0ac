//! The plain path: the thesis's model at once, over the set as it is stated.

use robnet_design::{Bound, Formulation, OPTIMALITY_GAP, Outcome, Plan, Problem, Solver, Variant};
use robnet_lp::Model;

use crate::commodity::Commodity;
use crate::error::{AffineError, Result, unless_failed};
use crate::master::{self, Master};
use crate::space::{Ranges, Space};
use crate::{Method, Options, flows, paths, repair, search, separation};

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
    Master::whole(problem, variant.formulation, &space, &commodities)
}

/// Solves the plain model. Its duals prove the bound, and the default method does where there are none or they fall
/// short. If the stop comes first, the plan is the static one, `start`.
pub(crate) fn solve(problem: &Problem, ranges: &Ranges, start: &Plan, options: &Options) -> Result<Outcome> {
    let (variant, settings) = (options.variant, &options.settings);
    let (space, mut commodities) = listed(problem, ranges, variant)?;
    let mut best = flows::static_plan(start, variant, &mut commodities, &space);
    let method = if options.method == Method::Cuts { robnet_robust::Method::Cuts } else { robnet_robust::Method::Dual };
    let mut lp = settings.lp_options();
    lp.duals = options.method != Method::Cuts && lp.solver.gives_duals();
    let solved = master::improve(&mut best, problem, variant, &space, &commodities, method, &lp)
        .and_then(|duals| duals.map_or(Ok(Bound::default()), |duals| duals.prove(problem, &space, &best)));
    let mut bound = unless_failed(settings, "the plain model", solved)?.unwrap_or_default();
    let fixed = || flows::static_plan(start, variant, &mut commodities.clone(), &space);
    let mut best = repair::valid_or(problem, best, &commodities, settings, fixed);
    if robnet_core::gap(best.objective, bound.value) <= options.gap.max(OPTIMALITY_GAP) || settings.stop.is_due() {
        return Ok(Outcome::proven(best, bound));
    }
    settings.note(match lp.duals {
        true => "the plain model left a gap, so the default method took over",
        false => "this method or solver gives no duals, so the default method proves the bound",
    });
    let default = options.clone().with_method(Method::Auto).with_settings(settings.clone().with_solver(Solver::Auto));
    if let Some(solved) = search::solve(problem, ranges, start, &default)?.solved() {
        bound.raise(solved.proof());
        if robnet_core::gap(best.objective, solved.plan.objective) > OPTIMALITY_GAP / 4.0 {
            settings.note("the default method found a better plan than the plain model");
            best = solved.plan.clone();
        }
    }
    Ok(Outcome::proven(best, bound))
}
