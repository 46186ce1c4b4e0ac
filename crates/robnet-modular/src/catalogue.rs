//! What is for sale, and what some counts of it give and cost.

use std::ops::Range;

use robnet_columns::{CapacityVariable, Loads, SupplyModel};
use robnet_design::{DesignError, Meaning, Plan, Problem, Purchase, Routing};
use robnet_graph::{IdVec, Link, LinkId, ResourceId};

use crate::error::Shortage;
use crate::knapsack::{self, Packed};

/// A load may pass its capacity by this share. The checker forgives twice as much.
pub(crate) const ROUNDING: f64 = 5e-7;

/// No routing puts a demand on one link more often: once for each stretch of a list of waypoints.
const MOST_CROSSINGS: f64 = 5.0;

/// Greater counts are no longer whole numbers in floating point.
const MOST_MODULES: f64 = 1e15;

/// One count per variable.
pub(crate) type Counts = Vec<f64>;

pub(crate) struct Variable {
    pub link: LinkId,
    /// The load that one lets each resource of its link carry. It is zero for the opening of a link.
    pub gives: f64,
    pub cost: f64,
    /// Some cheapest plan has no more.
    pub most: f64,
}

/// What one link has and offers.
pub(crate) struct LinkSupply {
    /// Its modules among the variables, the cheapest per unit first.
    pub variables: Range<usize>,
    /// Their capacities and costs, as the link states them.
    modules: Vec<[f64; 2]>,
    /// The variable that pays its setup cost.
    pub opening: Option<usize>,
    pub resources: Vec<ResourceId>,
    /// The load that each of those can carry for nothing.
    pub free: f64,
}

pub(crate) struct Catalogue<'a> {
    pub problem: &'a Problem,
    /// All modules, and then all openings.
    pub variables: Vec<Variable>,
    pub module_count: usize,
    pub links: IdVec<LinkId, LinkSupply>,
}

/// The modules of `link` that no others beat, the cheapest per unit first.
fn useful_modules(link: &Link) -> Vec<[f64; 2]> {
    let mut modules: Vec<[f64; 2]> = link.modules.iter().map(|module| [module.capacity, module.cost]).collect();
    modules.sort_by(|a, b| a[1].total_cmp(&b[1]).then(b[0].total_cmp(&a[0])));
    let mut kept: Vec<[f64; 2]> = Vec::new();
    // Only cheaper ones can take a module's place.
    for [capacity, cost] in modules {
        if kept.is_empty() || knapsack::cheapest(&kept, capacity).cost > cost {
            kept.push([capacity, cost]);
            kept.sort_by(|a, b| (a[1] / a[0]).total_cmp(&(b[1] / b[0])).then(b[0].total_cmp(&a[0])));
        }
    }
    kept
}

impl<'a> Catalogue<'a> {
    pub fn of(problem: &'a Problem) -> Result<Self, DesignError> {
        let (network, supply) = (problem.network(), problem.supply());
        if supply.max_spend.is_some() {
            return Err(DesignError::Unserved { what: "a search over routes", case: "a sum to spend" });
        }
        let model = SupplyModel::in_full(problem);
        let all: Vec<(usize, f64)> = (0..problem.demands().len()).map(|h| (h, MOST_CROSSINGS)).collect();
        let traffic = problem.greatest(problem.set(), &all)? / problem.statement().strictest_limit();
        let (mut variables, mut links) = (Vec::new(), IdVec::<LinkId, LinkSupply>::default());
        for (id, link) in network.links().entries() {
            let (modules, first) = (useful_modules(link), variables.len());
            for (kind, &[capacity, cost]) in modules.iter().enumerate() {
                // So many of this kind give no more than one of a better kind, and cost no less.
                let replaced =
                    |other: &[f64; 2]| Some((other[1] / cost).ceil()).filter(|count| count * capacity <= other[0]);
                let gives = supply.max_utilization * capacity;
                let most = modules[..kind]
                    .iter()
                    .filter_map(replaced)
                    .fold((traffic / gives).ceil(), |most, count| most.min(count - 1.0));
                if most > MOST_MODULES {
                    let reason = format!(
                        "the traffic could need more than {MOST_MODULES:e} of its modules of capacity {capacity:e}; are both in the same unit?"
                    );
                    return Err(DesignError::Refused { place: format!("link {:?}", link.name), reason });
                }
                variables.push(Variable { link: id, gives, cost, most });
            }
            let mut resources: Vec<ResourceId> =
                network.arcs_of(id).iter().map(|&arc| network.arcs()[arc].resource).collect();
            resources.dedup();
            let free = model.free[resources[0]];
            links.push(LinkSupply { variables: first..variables.len(), modules, opening: None, resources, free });
        }
        let module_count = variables.len();
        for variable in &model.offers {
            if let Meaning::Opening(link) = variable.meaning
                && !links[link].variables.is_empty()
            {
                links[link].opening = Some(variables.len());
                variables.push(Variable { link, gives: 0.0, cost: variable.cost, most: 1.0 });
            }
        }
        Ok(Self { problem, variables, module_count, links })
    }

    /// The variables of which `link` needs one to get any modules: its opening, or else those modules.
    pub fn entries(&self, link: LinkId) -> Range<usize> {
        self.links[link].opening.map_or(self.links[link].variables.clone(), |variable| variable..variable + 1)
    }

    pub fn bounds(&self) -> Vec<[f64; 2]> {
        self.variables.iter().map(|variable| [0.0, variable.most]).collect()
    }

    pub fn price(&self, counts: &[f64]) -> f64 {
        self.variables.iter().zip(counts).fold(0.0, |total, (variable, count)| total + variable.cost * count)
    }

    /// The load that each resource of `link` can carry.
    pub fn capacity(&self, link: LinkId, counts: &[f64]) -> f64 {
        self.links[link]
            .variables
            .clone()
            .fold(self.links[link].free, |total, variable| total + self.variables[variable].gives * counts[variable])
    }

    pub fn capacities(&self, counts: &[f64]) -> Loads {
        self.by_resource(|link| self.capacity(link, counts))
    }

    fn by_resource(&self, value: impl Fn(LinkId) -> f64) -> Loads {
        let network = self.problem.network();
        network.resources().iter().map(|arcs| value(network.arcs()[arcs[0]].link)).collect()
    }

    /// The cheapest modules with which `link` carries `load`, its opening included in their cost. `None` if there are none.
    pub fn pack(&self, link: LinkId, load: f64) -> Option<Packed> {
        let link_supply = &self.links[link];
        let lack = (load - link_supply.free) / self.problem.supply().max_utilization;
        if lack <= 0.0 {
            return Some(Packed { counts: vec![0.0; link_supply.variables.len()], cost: 0.0, bound: 0.0 });
        }
        let packed = (!link_supply.modules.is_empty()).then(|| knapsack::cheapest(&link_supply.modules, lack))?;
        let opening = link_supply.opening.map_or(0.0, |variable| self.variables[variable].cost);
        Some(Packed { cost: packed.cost + opening, bound: packed.bound + opening, ..packed })
    }

    /// Gives `link` these `modules` in `counts`, and opens it if there are any.
    pub fn set(&self, counts: &mut [f64], link: LinkId, modules: &[f64]) {
        counts[self.links[link].variables.clone()].copy_from_slice(modules);
        if let Some(opening) = self.links[link].opening {
            counts[opening] = modules.iter().sum::<f64>().min(1.0);
        }
    }

    /// The cheapest counts that carry `needs`, and a bound on their price. Or else a resource that cannot carry its need.
    pub fn cover(&self, needs: &Loads) -> Result<(Counts, f64), ResourceId> {
        let (mut counts, mut bound) = (vec![0.0; self.variables.len()], 0.0);
        for (link, link_supply) in self.links.entries() {
            let fullest = *link_supply
                .resources
                .iter()
                .max_by(|&&a, &&b| needs[a].total_cmp(&needs[b]))
                .expect("a link has a resource");
            let packed = self.pack(link, needs[fullest] / (1.0 + ROUNDING)).ok_or(fullest)?;
            self.set(&mut counts, link, &packed.counts);
            bound += packed.bound;
        }
        Ok((counts, bound))
    }

    pub fn shortage_of(&self, resource: ResourceId, needs: &Loads) -> Shortage {
        let link = self.problem.network().link_of_resource(resource);
        Shortage {
            links: vec![link.name.clone()],
            state: None,
            lack: self.problem.supply().lack(link, needs[resource]),
        }
    }

    pub fn plan(&self, counts: &[f64], needs: Loads, routing: Routing) -> Plan {
        let mut plan = Plan::new(needs, routing, self.price(counts));
        for (link, link_supply) in self.links.entries() {
            let bought =
                link_supply.modules.iter().zip(&counts[link_supply.variables.clone()]).filter(|entry| *entry.1 > 0.0);
            plan.modules
                .extend(bought.map(|(&[capacity, cost], &count)| Purchase::new(link, capacity, cost, count as u64)));
        }
        plan
    }

    /// The supply model in which any part of a module can be bought. It leaves the openings out.
    pub fn supply(&self) -> SupplyModel {
        let unit_price = |link_supply: &LinkSupply| {
            link_supply.variables.clone().next().map(|variable| {
                self.variables[variable].cost / self.variables[variable].gives / link_supply.resources.len() as f64
            })
        };
        let dearest =
            self.links.iter().filter_map(unit_price).reduce(f64::max).filter(|&price| price > 0.0).unwrap_or(1.0);
        let offer = |variable: &Variable| {
            let mut offer = CapacityVariable::new(
                variable.cost,
                self.links[variable.link].resources.iter().map(|&id| (id, variable.gives)).collect(),
            );
            offer.bounds[1] = variable.most;
            offer
        };
        let prices = self.by_resource(|link| unit_price(&self.links[link]).unwrap_or(dearest));
        SupplyModel::new(
            self.by_resource(|link| self.links[link].free),
            prices,
            self.variables[..self.module_count].iter().map(offer).collect(),
        )
    }

    /// The greatest amount of which every price is a whole multiple, if all costs are whole cents. Otherwise zero.
    pub fn grain(&self) -> f64 {
        let cents = |variable: &Variable| {
            Some((100.0 * variable.cost).round())
                .filter(|cents| (cents - 100.0 * variable.cost).abs() <= 1e-13 * cents && *cents < 1e15)
        };
        let divisor = |mut a: f64, mut b: f64| {
            while b > 0.0 {
                (a, b) = (b, a % b);
            }
            a
        };
        self.variables.iter().try_fold(0.0, |grain, variable| Some(divisor(grain, cents(variable)?))).unwrap_or(0.0)
            / 100.0
    }
}
