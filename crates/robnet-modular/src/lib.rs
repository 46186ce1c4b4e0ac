#![doc = include_str!("../README.md")]
//!
//! # The search
//!
//! A *variable* is one kind of module on one link, and a plan is a *count* of each. Whether some counts are feasible depends
//! on the routing, but every reason why they are not has one form, a metric inequality: at some prices, the capacities must
//! be worth so much. A cutset of the network gives one, and so does each dual solution of the designer, or of a
//! simplex method for the flow of one matrix. Since counts are
//! whole, mixed-integer rounding makes stronger cuts of it. Zero-half cuts and partition inequalities add to those.
//!
//! The *master* is the LP over the counts and those cuts alone. It is tiny, so branch and cut on it is very fast, and asks
//! about routes mostly where the counts are whole. That gives the bound, and closes small problems. Where it stays weak because
//! links are bought in part, an LP with the strong linking inequalities gives a better one.
//!
//! Early plans for large ones come from slope scaling, and better ones from dives: the designer solves the LP with routes
//! and cuts, some links are rounded, and so on until all are. Then a large neighbourhood search frees one region of the
//! plan at a time, and either dives again or solves it as a small sub-MIP.
//!
//! The threads divide their effort by counted work and exchange news by it, so a search that ends before its stop ends
//! the same way each time.

mod branch_and_cut;
mod breakpoints;
mod bundles;
mod catalogue;
mod cutsets;
mod dive;
mod error;
mod expand;
mod feasibility;
mod floor;
mod flows;
mod headroom;
mod knapsack;
mod neighborhoods;
mod partitions;
mod record;
mod relaxation;
mod rounding;
mod schedule;
mod search;
mod slope_scaling;
mod states;
mod sub_mip;
mod timing;
#[cfg(test)]
mod validity;

use robnet_columns::{Designer, Loads};
pub use robnet_design as design;
use robnet_design::{Bound, DesignError, Outcome, Plan, Problem, Routing, Settings};

pub use self::bundles::{loads_to_buy_for, price_of_link, round_up_bundles, round_up_loads};
use self::catalogue::Catalogue;
pub use self::error::{ModularError, Shortage};
pub use self::expand::expand;
pub use self::floor::floor;
pub use self::headroom::most_headroom;
pub use self::schedule::{Schedule, schedule};

/// The cheapest modules with which some routing of `designer` serves `problem`.
///
/// It ends once the bound is within the share `gap`, at the stop, or when the tree would outgrow the memory. The problem
/// is NP-hard, so give it a stop. The first plan is always finished. The bound is that of a search tree, and has no
/// certificate.
pub fn solve(
    problem: &Problem,
    designer: &mut dyn Designer,
    gap: f64,
    settings: &Settings,
) -> Result<Outcome, ModularError> {
    solve_from(problem, designer, None, gap, settings)
}

/// The same, with a valid plan to `start` from. If none is found that is cheaper, the answer has the routing of that one.
pub fn solve_from(
    problem: &Problem,
    designer: &mut dyn Designer,
    start: Option<&Plan>,
    gap: f64,
    settings: &Settings,
) -> Result<Outcome, ModularError> {
    require_whole_bundles(problem)?;
    settings.noting(gap, |settings| search::run(&Catalogue::of(problem)?, designer, start, gap, settings))
}

/// Good modules for a `problem` whose bundles may lose a member, without a bound.
///
/// What a bundle loses depends on what is bought. The search lets it keep today's share of its capacity, and the routing
/// that it finds then gets [its own modules](round_up_bundles).
pub fn solve_bundles(
    problem: &Problem,
    designer: &mut dyn Designer,
    gap: f64,
    settings: &Settings,
) -> Result<Option<Plan>, ModularError> {
    let by_shares = search::run(&Catalogue::of(problem)?, designer, None, gap, settings)?;
    let Some(by_shares) = by_shares.solved() else { return Ok(None) };
    Ok(round_up_bundles(problem, by_shares.plan.routing.clone())?.solved().map(|solved| solved.plan.clone()))
}

fn require_whole_bundles(problem: &Problem) -> Result<(), DesignError> {
    if problem.failures().thinned_bundles(problem.network()).is_empty() {
        return Ok(());
    }
    let reason = "bundles that lose a member need solve_bundles or round_up_bundles".into();
    Err(DesignError::Refused { place: "robnet-modular".into(), reason })
}

/// The cheapest modules for a `routing` that leaves no choice, and has these `needs`. Each link is a problem of its own.
pub fn round_up(problem: &Problem, needs: Loads, routing: Routing) -> Result<Outcome, ModularError> {
    require_whole_bundles(problem)?;
    let catalogue = Catalogue::of(problem)?;
    let (counts, bound) = catalogue.cover(&needs).map_err(|resource| catalogue.shortage_of(resource, &needs))?;
    Ok(Outcome::proven(catalogue.plan(&counts, needs, routing), Bound::searched(bound)))
}
