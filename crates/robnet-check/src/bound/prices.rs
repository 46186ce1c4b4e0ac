//! What every kind of certificate needs: from prices to lengths, and from a payment to a bound.

use robnet_graph::{ArcId, IdVec, ResourceId};

use crate::Fault;
use crate::error::CheckError;
use robnet_model::{Statement, Total};

use robnet_graph::LinkId;

use crate::states;

/// A bound, or why the certificate gives none.
pub(super) type Derived = Result<Result<f64, Fault>, CheckError>;

pub(super) fn refusal<T>(reason: impl Into<String>) -> Result<Result<T, Fault>, CheckError> {
    Ok(Err(Fault::Certificate { reason: reason.into() }))
}

/// Whether `value` can be a price, a length or a volume, and products of three such stay finite.
pub(super) fn is_amount(value: f64) -> bool {
    (0.0..=1e100).contains(&value)
}

/// Whether `arc` can carry traffic while nothing has failed.
pub(super) fn is_usable(problem: &Statement, arc: ArcId) -> bool {
    states::is_up(problem, &[], arc)
}

/// The length of `arc` when each resource has `length`; infinite if it can carry nothing.
pub(super) fn length_of(problem: &Statement, arc: ArcId, length: impl Fn(ResourceId) -> f64) -> f64 {
    if is_usable(problem, arc) { length(problem.network().arcs()[arc].resource) } else { f64::INFINITY }
}

/// The length of `arc` while the links `down` are; infinite if it can carry nothing then.
pub(super) fn length_in(problem: &Statement, down: &[LinkId], arc: ArcId, lengths: &IdVec<ResourceId, f64>) -> f64 {
    if states::is_up(problem, down, arc) { lengths[problem.network().arcs()[arc].resource] } else { f64::INFINITY }
}

/// For each resource, the factor that makes a payment at `prices` a bound on the objective.
pub(super) fn factors(problem: &Statement, prices: &IdVec<ResourceId, f64>) -> IdVec<ResourceId, f64> {
    let link = |resource| problem.network().link_of_resource(resource);
    match problem.objective.total() {
        Total::Sum => {
            let most = |id| link(id).cost / problem.supply.max_utilization;
            prices.entries().map(|(id, &price)| if price > most(id) { most(id) / price } else { 1.0 }).collect()
        }
        Total::Greatest => {
            let worth: f64 = prices.entries().map(|(id, price)| price * link(id).capacity.unwrap_or(0.0)).sum();
            IdVec::filled(prices.len(), if worth.is_normal() { worth.recip() } else { 0.0 })
        }
    }
}
