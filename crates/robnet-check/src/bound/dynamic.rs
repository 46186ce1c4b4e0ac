//! The bound on every policy: under any lengths, the capacities' total length is at least each matrix's sum of volume
//! times distance.

use std::collections::BTreeMap;

use rayon::prelude::*;
use robnet_graph::{Demand, IdVec, ResourceId};

use super::{Derived, factors, is_amount, refusal};
use crate::error::CheckError;
use crate::routes::{self, Tree};
use crate::{Adversary, Load, timely};
use robnet_model::Statement;

use robnet_graph::LinkId;

use super::prices::length_in;

pub(super) fn bound(problem: &Statement, all: &[IdVec<ResourceId, f64>]) -> Derived {
    let resources = problem.network().resources();
    if !all.iter().all(|lengths| lengths.len() == resources.len() && lengths.iter().copied().all(is_amount)) {
        return refusal("it needs one length per resource, finite and not negative");
    }
    let factors = factors(problem, &resources.ids().map(|id| all.iter().map(|lengths| lengths[id]).sum()).collect());
    let adversary = Adversary::new(problem);
    let payment = |lengths: &IdVec<ResourceId, f64>| {
        payment(&adversary, &[], &lengths.iter().zip(&factors).map(|(length, factor)| length * factor).collect())
    };
    Ok(Ok(all.par_iter().map(payment).collect::<Result<Vec<f64>, CheckError>>()?.iter().sum()))
}

/// The greatest sum of volume times distance while the links `down` are.
pub(super) fn payment(
    adversary: &Adversary,
    down: &[LinkId],
    lengths: &IdVec<ResourceId, f64>,
) -> Result<f64, CheckError> {
    let (problem, network) = (adversary.problem, adversary.problem.network());
    let length = |arc| length_in(problem, down, arc, lengths);
    let mut trees = BTreeMap::new();
    let mut distance = |demand: &Demand| match routes::needs_own_search(network, demand)
        || timely::binds(problem, down, demand)
    {
        true => timely::distance(problem, down, demand, length),
        false => {
            trees.entry(demand.from).or_insert_with(|| Tree::shortest(network, demand.from, length)).labels[demand.to]
        }
    };
    // A demand without a route is exempt, or is zero throughout the set, or there is no plan.
    let distances = problem.demands().entries().map(|(id, demand)| (id, distance(demand)));
    adversary.greatest(&Load { constant: 0.0, weights: distances.filter(|entry| entry.1.is_finite()).collect() })
}
