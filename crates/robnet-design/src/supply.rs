//! The capacity that can be had and its price, as variables and rows. Every solver takes its supply from here.

use robnet_graph::{IdVec, LinkId, ResourceId};
use robnet_lp::Cut;
use robnet_model::{Buying, Statement, Total};
use robnet_sets::Stated;

type Loads = IdVec<ResourceId, f64>;

/// The capacity that is there, and what more can be bought. The objective is the price of the variables.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct SupplyModel {
    /// The load that each resource can carry for nothing.
    pub free: Loads,
    /// About what one more unit of load costs on each resource. At zero, the resource has no limit.
    pub prices: IdVec<ResourceId, f64>,
    /// The variables.
    pub offers: Vec<CapacityVariable>,
    /// The rows that they must meet besides.
    pub rules: Vec<Cut>,
}

/// Something that can be bought in some amount between two bounds.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct CapacityVariable {
    /// Per unit.
    pub cost: f64,
    /// The least amount and the greatest.
    pub bounds: [f64; 2],
    /// The load that one unit lets each of some resources carry.
    pub gives: Vec<(ResourceId, f64)>,
    /// What it stands for.
    pub meaning: Meaning,
}

/// What a [`CapacityVariable`] stands for.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Meaning {
    /// Any amount of capacity for the resources that it names, or their congestion.
    Amount,
    /// How many a link gets of its module at this position.
    Module(LinkId, usize),
    /// Whether a link pays its setup cost.
    Opening(LinkId),
}

impl CapacityVariable {
    /// The variable for any amount.
    pub fn new(cost: f64, gives: Vec<(ResourceId, f64)>) -> Self {
        Self { cost, bounds: [0.0, f64::INFINITY], gives, meaning: Meaning::Amount }
    }
}

impl SupplyModel {
    /// The model with these parts, and no rows.
    pub fn new(free: Loads, prices: IdVec<ResourceId, f64>, offers: Vec<CapacityVariable>) -> Self {
        Self { free, prices, offers, rules: Vec::new() }
    }

    /// The supply of `problem`, were capacity for sale in any amount. It knows no modules.
    pub fn of(problem: &dyn Stated) -> Self {
        let Statement { network, supply, objective, .. } = problem.statement();
        let links = || network.resources().ids().map(|id| (id, network.link_of_resource(id)));
        match objective.total() {
            Total::Greatest => Self::of_congestion(&links().map(|(_, link)| link.capacity.unwrap_or(0.0)).collect()),
            Total::Sum => Self::new(
                links().map(|(_, link)| supply.max_utilization * supply.free(link)).collect(),
                links().map(|(_, link)| link.cost / supply.max_utilization).collect(),
                links()
                    .map(|(id, link)| CapacityVariable::new(link.cost, vec![(id, supply.max_utilization)]))
                    .collect(),
            ),
        }
    }

    /// The supply of `problem` as it is stated. With modules, each link's opening comes before those, and has a row for each.
    pub fn in_full(problem: &dyn Stated) -> Self {
        let Statement { network, demands, supply, .. } = problem.statement();
        let mut model = Self::of(problem);
        if supply.buying != Buying::Modules {
            return model;
        }
        model.offers.clear();
        let traffic: f64 = (0..demands.len()).map(|index| problem.traffic().polytope().reach(index)).sum();
        let traffic = traffic / problem.statement().strictest_limit();
        for (id, link) in network.links().entries() {
            let mut resources: Vec<ResourceId> =
                network.arcs_of(id).iter().map(|&arc| network.arcs()[arc].resource).collect();
            resources.dedup();
            let opening = (supply.setup_cost(link) > 0.0).then_some(model.offers.len());
            if opening.is_some() {
                let variable = CapacityVariable::new(link.setup_cost, Vec::new());
                model.offers.push(CapacityVariable { bounds: [0.0, 1.0], meaning: Meaning::Opening(id), ..variable });
            }
            for (number, module) in link.modules.iter().enumerate() {
                let gives = supply.max_utilization * module.capacity;
                if let Some(opening) = opening {
                    model
                        .rules
                        .push(Cut::new(vec![(model.offers.len(), -1.0), (opening, (traffic / gives).ceil())], 0.0));
                }
                let variable = CapacityVariable::new(module.cost, resources.iter().map(|&id| (id, gives)).collect());
                model.offers.push(CapacityVariable { meaning: Meaning::Module(id, number), ..variable });
            }
        }
        model
    }

    /// The model whose one variable is the congestion of `capacities`.
    pub fn of_congestion(capacities: &Loads) -> Self {
        let open: Vec<_> =
            capacities.entries().filter(|entry| *entry.1 > 0.0).map(|(id, &capacity)| (id, capacity)).collect();
        let least = open.iter().map(|entry| entry.1).reduce(f64::min).unwrap_or(1.0);
        let prices =
            capacities.iter().map(|capacity| (capacity.max(least) * capacities.len() as f64).recip()).collect();
        Self::new(Loads::filled(capacities.len(), 0.0), prices, vec![CapacityVariable::new(1.0, open)])
    }

    /// The least amounts that carry `needs`, if no resource is in two variables.
    pub fn cover(&self, needs: &Loads) -> Vec<f64> {
        let amount = |variable: &CapacityVariable| {
            variable.gives.iter().map(|&(id, gives)| (needs[id] - self.free[id]) / gives).fold(0.0, f64::max)
        };
        self.offers.iter().map(amount).collect()
    }

    /// The price of `amounts`.
    pub fn price(&self, amounts: &[f64]) -> f64 {
        self.offers.iter().zip(amounts).fold(0.0, |total, (variable, amount)| total + variable.cost * amount)
    }

    /// The load that each resource can carry with `amounts`.
    pub fn capacities(&self, amounts: &[f64]) -> Loads {
        let mut capacities = self.free.clone();
        for (variable, amount) in self.offers.iter().zip(amounts) {
            for &(id, gives) in &variable.gives {
                capacities[id] += gives * amount;
            }
        }
        capacities
    }
}
