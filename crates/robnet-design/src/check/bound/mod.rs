//! Deriving a lower bound from a certificate, by linear maximisations and shortest paths.
//!
//! If each resource has a price that is at most its cost, a plan costs at least what its capacities are worth at
//! those prices. Under congestion they are worth at most the congestion times what the installed capacities are.
//! Each kind of certificate shows that they are worth at least some *payment*.

mod affine;
mod cone;
mod dynamic;
mod legs;
mod quotes;

use robnet_graph::{ArcId, IdVec, ResourceId};

use super::Fault;
use crate::{Certificate, DesignError, Objective, Problem, Routing};

/// A bound, or why the certificate gives none.
type Derived = Result<Result<f64, Fault>, DesignError>;

/// The lower bound that `certificate` proves for plans of the same kind as `routing`, or why it is no certificate for them.
///
/// It takes nothing on trust: prices are scaled to be feasible, matrices are pulled into the set, and what potentials
/// miss is charged to the bound. Of `routing` it reads only the policy, the variant, the commodities' demands and the poles.
pub fn proven_bound(problem: &Problem, routing: &Routing, certificate: &Certificate) -> Derived {
    let derived = match (certificate, routing) {
        (Certificate::Dynamic(lengths), _) => dynamic::bound(problem, lengths),
        (Certificate::Static(quotes), Routing::Static(_)) => quotes::bound(problem, quotes),
        (Certificate::Affine(duals), Routing::Affine(flows)) => affine::bound(problem, flows, &[], duals),
        (Certificate::Affine(duals), Routing::Multipolar(routing)) => {
            affine::bound(problem, &routing.flows, &routing.poles, duals)
        }
        _ => refusal(format!("it says nothing about {} routing", routing.policy())),
    }?;
    if derived.as_ref().is_ok_and(|bound| !bound.is_finite()) { refusal("its numbers overflow") } else { Ok(derived) }
}

fn refusal<T>(reason: impl Into<String>) -> Result<Result<T, Fault>, DesignError> {
    Ok(Err(Fault::Certificate { reason: reason.into() }))
}

/// Whether `value` can be a price, a length or a volume, and products of three such stay finite.
fn is_amount(value: f64) -> bool {
    (0.0..=1e100).contains(&value)
}

/// Under congestion, a link of capacity zero can carry nothing.
fn is_usable(problem: &Problem, arc: ArcId) -> bool {
    problem.objective() == Objective::Cost || problem.network().link_of(arc).capacity != Some(0.0)
}

/// The length of `arc` when each resource has `length`; infinite if it can carry nothing.
fn length_of(problem: &Problem, arc: ArcId, length: impl Fn(ResourceId) -> f64) -> f64 {
    if is_usable(problem, arc) { length(problem.network().arcs()[arc].resource) } else { f64::INFINITY }
}

/// For each resource, the factor that makes a payment at `prices` a bound on the objective.
fn factors(problem: &Problem, prices: &IdVec<ResourceId, f64>) -> IdVec<ResourceId, f64> {
    let link = |resource| problem.network().link_of_resource(resource);
    match problem.objective() {
        Objective::Cost => prices
            .entries()
            .map(|(id, &price)| if price > link(id).cost { link(id).cost / price } else { 1.0 })
            .collect(),
        Objective::Congestion => {
            let worth: f64 = prices.entries().map(|(id, price)| price * link(id).capacity.unwrap_or(0.0)).sum();
            IdVec::filled(prices.len(), if worth.is_normal() { worth.recip() } else { 0.0 })
        }
    }
}
