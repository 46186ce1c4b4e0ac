//! What can be wrong with a plan.

use robnet_graph::{Network, ResourceId};
use thiserror::Error;

/// One thing that is wrong with a plan. Paths and legs are numbered from 1.
#[derive(Clone, Debug, Error, PartialEq)]
#[non_exhaustive]
#[allow(missing_docs, reason = "each message documents its variant")]
pub enum Fault {
    #[error("the plan does not have one {what}")]
    Shape { what: &'static str },
    #[error("demand {demand:?}: path {number} {problem}")]
    Path { demand: String, number: usize, problem: &'static str },
    #[error("demand {demand:?}: its shares sum to {total}, not 1")]
    Shares { demand: String, total: f64 },
    #[error("demand {demand:?} has a path with the delay {delay}, above its limit of {limit}")]
    Late { demand: String, delay: f64, limit: f64 },
    #[error("link {link:?} has no delay, which delay limits need")]
    NoDelay { link: String },
    #[error("{count} demands are steered, but only {most} may be")]
    Steered { count: usize, most: usize },
    #[error("demand {demand:?} is in {count} commodities, not in one")]
    Carriers { demand: String, count: usize },
    #[error("the commodity of demand {demand:?}: {problem}")]
    Commodity { demand: String, problem: String },
    #[error("the plan does not cover the set: {reason}")]
    Cover { reason: String },
    #[error("{resource} can be loaded to {load}, but has the capacity {capacity}")]
    Overload { resource: String, load: f64, capacity: f64 },
    #[error("flows below zero can hide {amount} of the load on {resource}")]
    Hidden { resource: String, amount: f64 },
    #[error("after the failure of {state}: {fault}")]
    State { state: String, fault: Box<Fault> },
    #[error("link {link:?} has no weight above 0 that can be summed exactly with the others")]
    Weight { link: String },
    #[error("the modules cost {spend}, but only {most} may be spent")]
    Overspend { spend: f64, most: f64 },
    #[error("link {link:?} {problem}")]
    Upgrade { link: String, problem: &'static str },
    #[error("the weights of {count} links change, but only those of {most} may")]
    Changes { count: usize, most: usize },
    #[error(
        "demand {demand:?} is cut off in the state {state:?}, where a candidate that is left out would have served it"
    )]
    Unbuilt { demand: String, state: String },
    #[error("link {link:?}: {problem}")]
    Module { link: String, problem: String },
    #[error("the certificate proves nothing: {reason}")]
    Certificate { reason: String },
    #[error("the plan states the objective {stated}, but its capacities give {actual}")]
    Objective { stated: f64, actual: f64 },
}

pub(crate) fn describe(network: &Network, resource: ResourceId) -> String {
    let arc = network.arcs()[network.resources()[resource][0]];
    let [from, to] = [arc.from, arc.to].map(|node| &network.nodes()[node].name);
    format!("link {:?} from {from:?} to {to:?}", network.links()[arc.link].name)
}
