//! The check of several years' plans for one network.

use std::borrow::Cow;

use robnet_core::Stop;
use robnet_graph::{Demand, IdVec};
use robnet_model::{Forwarded, Plan, Routing, Statement};

use crate::counters;
use crate::error::CheckError;
use crate::plan::{Report, check, judged, misshapen};
use crate::survival::{self, Year};

/// The same as [`check`] for each of `years`.
///
/// Where routers forward alike in all, and only the volumes and the purchases differ, each state is routed once.
pub fn check_years(years: &[(&Statement, &Plan)], stop: &Stop) -> Result<Vec<Report>, CheckError> {
    let one_by_one = || years.iter().map(|&(problem, plan)| check(problem, plan, stop)).collect();
    let is_fit = |&(problem, plan): &(&Statement, &Plan)| {
        misshapen(problem, plan).is_none() && is_routed_alike(years[0], (problem, plan))
    };
    if years.is_empty() || !years.iter().all(is_fit) {
        return one_by_one();
    }
    let restated = years.iter().map(|&(problem, plan)| counters::restated(problem, Some(&plan.routing)));
    let restated: Vec<Cow<Statement>> = restated.collect::<Result<_, _>>()?;
    let mut together = Vec::new();
    for (problem, (_, plan)) in restated.iter().zip(years) {
        together.push(Year { problem, routing: &plan.routing, bought: &plan.modules });
    }
    // A fault belongs to one year, which its own check tells.
    let Ok(survived) = survival::in_years(&together, &IdVec::default(), stop)? else { return one_by_one() };
    let years = restated.iter().zip(years).zip(survived);
    Ok(years.map(|((problem, (_, plan)), all)| judged(problem, plan, all.needs(), Some(all))).collect())
}

fn is_routed_alike((first, first_plan): (&Statement, &Plan), (other, other_plan): (&Statement, &Plan)) -> bool {
    let routes = |plan: &Plan| -> Option<Forwarded> {
        let Routing::Forwarded(routing) = &plan.routing else { return None };
        let mut routing = routing.clone();
        routing.brackets = None;
        Some(routing)
    };
    let is_same_demand = |(demand, other): (&Demand, &Demand)| {
        let mut other = other.clone();
        other.value = demand.value;
        other.deviation = demand.deviation;
        *demand == other
    };
    routes(first_plan).is_some_and(|routing| Some(routing) == routes(other_plan))
        && first.network == other.network
        && (first.objective, first.binds_delays) == (other.objective, other.binds_delays)
        && (&first.failures, &first.limits) == (&other.failures, &other.limits)
        && first.further_cases == other.further_cases
        && first.demands().len() == other.demands().len()
        && first.demands().iter().zip(other.demands().iter()).all(is_same_demand)
}
