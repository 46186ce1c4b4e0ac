//! The resources' prices. Under cost and in one layer they are fixed. Otherwise they are dual variables, which are never
//! negative. Under congestion, all the rooms of all layers together are worth 1 at them. Under cost, each resource's
//! rooms are worth at most 1, so that its prices sum to at most its cost.

use robnet_design::{Problem, Total};
use robnet_graph::{IdVec, ResourceId};
use robnet_pdhg::{Distances, Pack, Step, Variable, simplex_level};

use super::grid::Grid;

/// One resource's price times its room.
struct Worth {
    value: Variable,
    room: f64,
    /// The load that it carries for nothing.
    free: f64,
    /// Its load at the extrapolated point, beyond what is free, as a share of its room.
    fullness: f64,
}

/// The prices of one layer.
pub(super) struct Prices {
    /// For each resource; empty if the prices are fixed.
    worths: Vec<Worth>,
    exact: IdVec<ResourceId, f64>,
    /// In single precision, padded to whole packs.
    rounded: Vec<f32>,
}

impl Prices {
    /// `load_size` is the expected size of a resource's load.
    pub fn new(grid: &Grid, load_size: impl Fn(ResourceId) -> f64) -> Self {
        let (network, supply) = (grid.problem.network(), grid.problem.supply());
        let worth = |(resource, &room): (ResourceId, &f64)| {
            let point = if grid.prices[resource] > 0.0 { grid.prices[resource] * room } else { 0.0 };
            let free = supply.max_utilization * supply.free(network.link_of_resource(resource)) / grid.volume_unit;
            Worth { value: Variable::new(point, point, load_size(resource) / room), room, free, fullness: 0.0 }
        };
        let mut rounded: Vec<f32> = grid.prices.iter().map(|&price| price as f32).collect();
        rounded.resize(grid.padded_resources(), 0.0);
        Self {
            worths: grid.rooms.entries().filter(|_| grid.prices_move).map(worth).collect(),
            exact: grid.prices.clone(),
            rounded,
        }
    }

    pub fn point(&self) -> IdVec<ResourceId, f64> {
        self.exact.clone()
    }

    pub fn rounded(&self) -> &[f32] {
        &self.rounded
    }

    /// Takes the `loads` that the next step answers.
    pub fn meet(&mut self, loads: &[Pack]) {
        for (worth, load) in self.worths.iter_mut().zip(loads.iter().flat_map(|pack| pack.0)) {
            worth.fullness = (f64::from(load) - worth.free) / worth.room;
        }
    }

    pub fn drop_anchors(&mut self) -> f64 {
        self.worths.iter_mut().map(|worth| worth.value.drop_anchor()).sum()
    }

    /// The value of a worth before it is projected, and its step length.
    fn raised(&self, resource: usize, step: &Step) -> (f64, f64) {
        let Worth { value, fullness, .. } = &self.worths[resource];
        let rate = f64::from(step.dual) * value.scale;
        if rate > 0.0 { (value.point + rate * fullness, rate) } else { (0.0, 0.0) }
    }

    fn arrive(&mut self, resource: usize, step: &Step, level: f64) -> f64 {
        let ((raised, rate), worth) = (self.raised(resource, step), &mut self.worths[resource]);
        if rate == 0.0 {
            return 0.0;
        }
        let distance = worth.value.arrive(step, (raised - rate * level).max(0.0));
        self.exact[ResourceId::new(resource)] = worth.value.point / worth.room;
        self.rounded[resource] = (worth.value.point / worth.room) as f32;
        distance
    }

    /// The part of the whole that `resource` has here.
    fn worth(&self, resource: ResourceId) -> f64 {
        self.worths.get(resource.index()).map_or(1.0, |worth| worth.value.point)
    }
}

/// Each worth rises with its resource's fullness, less a level that is common to the worths that share a sum.
pub(super) fn step(layers: &mut [&mut Prices], total: Total, step: Step) -> Distances {
    let (resources, mut distance) = (layers[0].worths.len(), 0.0);
    let (sharing, least_level) = match total {
        Total::Sum => (1, 0.0),
        Total::Greatest => (resources.max(1), f64::NEG_INFINITY),
    };
    for group in (0..resources).step_by(sharing).map(|first| first..first + sharing) {
        let raised = layers.iter().flat_map(|prices| group.clone().map(|resource| prices.raised(resource, &step)));
        let level = simplex_level(&raised.collect::<Vec<_>>()).max(least_level);
        for prices in layers.iter_mut() {
            distance += group.clone().map(|resource| prices.arrive(resource, &step, level)).sum::<f64>();
        }
    }
    Distances::new(0.0, distance)
}

/// The prices of each layer in the problem's units, scaled to be exactly feasible.
pub(super) fn feasible(problem: &Problem, layers: &[&Prices]) -> Vec<IdVec<ResourceId, f64>> {
    let (network, supply) = (problem.network(), problem.supply());
    let sums: IdVec<ResourceId, f64> =
        network.resources().ids().map(|id| layers.iter().map(|prices| prices.worth(id)).sum()).collect();
    let all: f64 = sums.iter().sum();
    let price = |prices: &Prices, id: ResourceId| {
        let whole = match problem.objective().total() {
            // A higher price would also raise the worth of what is installed.
            Total::Sum if supply.free(network.link_of_resource(id)) > 0.0 => sums[id].max(1.0),
            Total::Sum => sums[id],
            Total::Greatest => all,
        };
        if whole.is_normal() { prices.worth(id) / whole * problem.unit_price(id) / supply.max_utilization } else { 0.0 }
    };
    layers.iter().map(|prices| sums.ids().map(|id| price(prices, id)).collect()).collect()
}
