//! The least congestion that a sum can buy, for loads that are known.
//!
//! To keep every link within a share U of its capacity is to carry its load divided by U, and the price of that falls as U
//! rises. So bisection finds the least U that the sum pays for.

use robnet_design::{Bound, Outcome, Plan, Problem, Routing, Worst};

use crate::bundles::round_up_loads;
use crate::catalogue::ROUNDING;
use crate::error::{ModularError, Shortage};

/// Bisection ends once its two ends are within this share.
const PRECISION: f64 = 1e-9;

/// No link is bought for more than this many times the greatest load over the least capacity, or as many times less.
const WIDEST: f64 = 1e9;

/// The modules of least congestion for the `loads` of `routing`, if they may cost `spend`.
///
/// It is `None` if that does not pay for one module on each loaded link that has nothing installed.
pub fn most_headroom(
    problem: &Problem,
    loads: &Worst,
    routing: Routing,
    spend: f64,
) -> Result<Option<Outcome>, ModularError> {
    let (priced, network) = (problem.at_least_cost(), problem.network());
    let within = |share: f64| -> Result<Option<Plan>, ModularError> {
        let needs = loads.scaled(share.recip());
        match round_up_loads(&priced, needs.overall, &needs.intact, Routing::Forwarded(Default::default())) {
            Ok(outcome) => {
                Ok(outcome.solved().map(|solved| solved.plan.clone()).filter(|plan| plan.objective <= spend))
            }
            Err(ModularError::Short(Shortage { .. })) => Ok(None),
            Err(error) => Err(error),
        }
    };
    let sizes = network
        .links()
        .iter()
        .flat_map(|link| link.modules.iter().map(|module| module.capacity).chain([link.installed()]));
    let least = sizes.filter(|&size| size > 0.0).fold(f64::INFINITY, f64::min);
    let scale = loads.overall.iter().fold(f64::MIN_POSITIVE, |most, load| most.max(load / least));
    let (mut low, mut high) = (scale / WIDEST, scale * WIDEST);
    let Some(mut best) = within(high)? else { return Ok(None) };
    let mut bound = 0.0;
    while high > low * (1.0 + PRECISION) {
        let middle = low.sqrt() * high.sqrt();
        if let Some(plan) = within(middle)? {
            best = plan;
            high = middle;
        } else {
            low = middle;
            bound = middle * (1.0 + ROUNDING);
        }
    }
    let mut plan = Plan::new(best.capacities.iter().map(|need| need * high).collect(), routing, 0.0);
    plan.modules = best.modules;
    let loaded = plan.capacities.iter().zip(problem.provided(&plan)).filter(|(need, _)| **need > 0.0);
    plan.objective = loaded.map(|(need, capacity)| need / capacity).fold(0.0, f64::max);
    let bound = Bound::searched(plan.objective.min(bound));
    Ok(Some(Outcome::proven(plan, bound)))
}
