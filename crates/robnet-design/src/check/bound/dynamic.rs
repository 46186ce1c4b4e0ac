//! The bound on every policy: under any lengths, the capacities' total length is at least each matrix's sum of volume
//! times distance.

use std::collections::BTreeMap;

use rayon::prelude::*;
use robnet_graph::{Demand, IdVec, ResourceId};

use super::{Derived, factors, is_amount, length_of, refusal};
use crate::check::routes::{self, Tree};
use crate::check::{Adversary, Load};
use crate::{DesignError, Problem};

pub(super) fn bound(problem: &Problem, all: &[IdVec<ResourceId, f64>]) -> Derived {
    let (network, resources) = (problem.network(), problem.network().resources());
    if !all.iter().all(|lengths| lengths.len() == resources.len() && lengths.iter().copied().all(is_amount)) {
        return refusal("it needs one length per resource, finite and not negative");
    }
    let factors = factors(problem, &resources.ids().map(|id| all.iter().map(|lengths| lengths[id]).sum()).collect());
    let adversary = Adversary::new(problem);
    let payment = |lengths: &IdVec<ResourceId, f64>| {
        let length = |arc| length_of(problem, arc, |resource| lengths[resource] * factors[resource]);
        let mut trees = BTreeMap::new();
        let mut distance = |demand: &Demand| match routes::is_restricted(demand) {
            true => routes::distance(network, demand, length),
            false => {
                trees.entry(demand.from).or_insert_with(|| Tree::shortest(network, demand.from, length)).labels
                    [demand.to]
            }
        };
        // A demand without a route is zero throughout the set, or there is no plan.
        let distances = problem.demands().entries().map(|(id, demand)| (id, distance(demand)));
        adversary.greatest(&Load { constant: 0.0, weights: distances.filter(|entry| entry.1.is_finite()).collect() })
    };
    Ok(Ok(all.par_iter().map(payment).collect::<Result<Vec<f64>, DesignError>>()?.iter().sum()))
}
