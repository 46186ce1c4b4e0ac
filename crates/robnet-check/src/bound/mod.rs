//! Deriving a lower bound from a certificate, by linear maximisations and shortest paths.
//!
//! If each resource has a price that is at most its cost, a plan costs at least what its capacities are worth at
//! those prices. Under congestion they are worth at most the congestion times what the installed capacities are.
//! Each kind of certificate shows that they are worth at least some *payment*.

mod affine;
mod cases;
mod cone;
mod dynamic;
mod legs;
mod lists;
mod prices;
mod quotes;
mod reached;

use self::prices::{Derived, factors, is_amount, is_usable, length_of, refusal};
use robnet_graph::{IdVec, ResourceId};

use super::brackets::Brackets;
use super::{counters, price, survival, timely};
use robnet_core::Stop;
use robnet_model::{Buying, Certificate, Forwarded, Freedom, Objective, Routing, Statement, Supply};

/// The lower bound that `certificate` proves for plans of the same kind as `routing`, or why it is no certificate for them.
///
/// It takes nothing on trust: prices are scaled to be feasible, matrices are pulled into the set, and what potentials
/// miss is charged to the bound. Of `routing` it reads only the policy, the variant, the commodities' demands and the poles.
pub fn proven_bound(problem: &Statement, routing: &Routing, certificate: &Certificate) -> Derived {
    let is_forced = *certificate == Certificate::Forced;
    let problem = &*counters::restated(problem, is_forced.then_some(routing))?;
    let is_static =
        matches!(routing, Routing::Static(_) | Routing::Rerouted(_) | Routing::Protected(_) | Routing::Forwarded(_));
    let derived = match (certificate, routing) {
        _ if problem.supply.buying == Buying::Modules => refusal("no certificate bounds a design in modules"),
        _ if !problem.limits.is_empty() && !heeds_limits(certificate) => refusal("it leaves out the limits"),
        (Certificate::Priced(..), _) if problem.failures.drained.is_some() => refusal("it leaves out the drain"),
        (Certificate::Priced(prices, inner), _) => priced(problem, routing, prices, inner),
        (Certificate::Forced, Routing::Forwarded(Forwarded { waypoints: None | Some(0), .. })) => {
            match Brackets::of(problem, routing)? {
                Some(brackets) => reached::bound(problem, &brackets),
                None => forced(problem),
            }
        }
        (Certificate::Cases(Freedom::Flows, all), _) => cases::flows(problem, all),
        (Certificate::Cases(Freedom::Paths, all), _) if is_static => cases::paths(problem, all),
        (Certificate::Cases(Freedom::Pairs, all), Routing::Protected(_)) => cases::pairs(problem, all),
        (Certificate::Cases(Freedom::Lists, all), Routing::Forwarded(routing)) => lists::bound(problem, all, routing),
        _ if problem.supply != Supply::default() => refusal("it leaves out what is installed, or the headroom"),
        (Certificate::Dynamic(lengths), _) => dynamic::bound(problem, lengths),
        (Certificate::Static(quotes), _) if is_static => quotes::bound(problem, quotes),
        (Certificate::Affine(_), _) if timely::any_binds(problem) => {
            proven_bound(&timely::as_given_paths(problem)?, routing, certificate)
        }
        (Certificate::Affine(duals), Routing::Affine(flows)) => affine::bound(problem, flows, &[], duals),
        (Certificate::Affine(duals), Routing::Multipolar(routing)) => {
            affine::bound(problem, &routing.flows, &routing.poles, duals)
        }
        _ => refusal(format!("it says nothing about {} routing", routing.policy())),
    }?;
    if derived.as_ref().is_ok_and(|bound| !bound.is_finite()) { refusal("its numbers overflow") } else { Ok(derived) }
}

fn heeds_limits(certificate: &Certificate) -> bool {
    matches!(certificate, Certificate::Forced | Certificate::Cases(Freedom::Paths | Freedom::Lists, _))
}

/// Under plain forwarding there is one routing, so what its loads need is the optimum.
fn forced(problem: &Statement) -> Derived {
    let routing = Routing::Forwarded(Forwarded::default());
    match survival::all(problem, &routing, &IdVec::default(), &[], &Stop::never())? {
        Ok(survived) => Ok(Ok(price::of_needs(problem, &survived.needs()))),
        Err(faults) => refusal(faults[0].to_string()),
    }
}

/// At prices within the costs, any plan pays what it would pay for all its capacity, less what is installed.
fn priced(problem: &Statement, routing: &Routing, prices: &IdVec<ResourceId, f64>, inner: &Certificate) -> Derived {
    let network = problem.network();
    let most = |id| network.link_of_resource(id).cost / problem.supply.max_utilization;
    let are_sound = prices.len() == network.resources().len()
        && prices.entries().all(|(id, price)| (0.0..=most(id)).contains(price));
    if !are_sound || problem.objective != Objective::Cost {
        return refusal("it needs one price per resource, from zero to that resource's cost");
    }
    let credit: f64 = prices.entries().map(|(id, &unit)| unit * price::free_load(problem, id)).sum();
    Ok(proven_bound(&problem.repriced(prices)?, routing, inner)?.map(|paid| (paid - credit).max(0.0)))
}
