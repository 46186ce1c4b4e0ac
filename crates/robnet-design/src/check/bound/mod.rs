//! Deriving a lower bound from a certificate, by linear maximisations and shortest paths.
//!
//! If each resource has a price that is at most its cost, a plan costs at least what its capacities are worth at
//! those prices. Under congestion they are worth at most the congestion times what the installed capacities are.
//! Each kind of certificate shows that they are worth at least some *payment*.

mod affine;
mod cone;
mod dynamic;
mod legs;
mod prices;
mod quotes;

use self::prices::{Derived, factors, is_amount, is_usable, length_of, refusal};
use crate::{Certificate, Problem, Routing};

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
