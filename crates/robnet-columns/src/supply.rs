//! What the engine reads from a supply model.

use robnet_design::SupplyModel;
use robnet_graph::{IdVec, ResourceId};

/// Whether each resource has no capacity, whatever is bought.
pub(crate) fn closed(supply: &SupplyModel) -> Vec<bool> {
    let most = supply.capacities(&vec![1.0; supply.offers.len()]);
    most.iter().zip(&supply.prices).map(|(&most, &price)| most == 0.0 && price > 0.0).collect()
}

/// Whether each resource buys all its capacity by itself, in any amount. Its duals then sum to its price.
pub(crate) fn is_separable(supply: &SupplyModel) -> bool {
    let is_own = |(id, variable): (ResourceId, &robnet_design::CapacityVariable)| {
        let has_price =
            matches!(variable.gives[..], [(own, gives)] if own == id && variable.cost / gives == supply.prices[id]);
        has_price && variable.bounds == [0.0, f64::INFINITY] && supply.free[id] == 0.0
    };
    supply.rules.is_empty()
        && supply.offers.len() == supply.free.len()
        && supply.free.ids().zip(&supply.offers).all(is_own)
}

/// For each resource, the factor on its `duals` with which no unbounded variable has a negative reduced cost.
///
/// Where nothing is free, a higher dual can only raise the bound, so that reduced cost becomes exactly zero.
pub(crate) fn feasible_factors(supply: &SupplyModel, duals: &IdVec<ResourceId, f64>) -> IdVec<ResourceId, f64> {
    let mut factors = IdVec::filled(duals.len(), 1.0);
    for variable in supply.offers.iter().filter(|variable| variable.bounds[1].is_infinite()) {
        let value: f64 = variable.gives.iter().map(|&(id, gives)| gives * duals[id]).sum();
        if value > variable.cost
            || (value.is_normal() && variable.gives.iter().all(|entry| supply.free[entry.0] == 0.0))
        {
            match variable.gives[..] {
                [(id, _)] if supply.offers.len() > 1 => factors[id] = variable.cost / value,
                _ => factors = IdVec::filled(duals.len(), variable.cost / value),
            }
        }
    }
    factors
}
