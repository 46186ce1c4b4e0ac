//! What is for sale, and what some counts of it give and cost.

use std::ops::Range;

use robnet_columns::{Loads, Market, Offer};
use robnet_design::{DesignError, Plan, Problem, Purchase, Routing};
use robnet_graph::{IdVec, Link, LinkId, ResourceId};

use crate::error::Shortage;
use crate::knapsack::{self, Packed};

/// A load may pass its capacity by this share. The checker forgives twice as much.
pub(crate) const ROUNDING: f64 = 5e-7;

/// No routing puts a demand on one link more often: once for each stretch of a list of waypoints.
const MOST_CROSSINGS: f64 = 5.0;

/// Greater counts are no longer whole numbers in floating point.
const MOST_MODULES: f64 = 1e15;

/// One count per item.
pub(crate) type Counts = Vec<f64>;

pub(crate) struct Item {
    pub link: LinkId,
    /// The load that one lets each resource of its link carry. It is zero for the opening of a link.
    pub gives: f64,
    pub cost: f64,
    /// Some cheapest plan has no more.
    pub most: f64,
}

/// What one link has and offers.
pub(crate) struct Stall {
    /// Its modules among the items, the cheapest per unit first.
    pub items: Range<usize>,
    /// Their capacities and costs, as the link states them.
    modules: Vec<[f64; 2]>,
    /// The item that pays its setup cost.
    pub opening: Option<usize>,
    pub resources: Vec<ResourceId>,
    /// The load that each of those can carry for nothing.
    pub free: f64,
}

pub(crate) struct Shop<'a> {
    pub problem: &'a Problem,
    /// All modules, and then all openings.
    pub items: Vec<Item>,
    pub module_count: usize,
    pub stalls: IdVec<LinkId, Stall>,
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

impl<'a> Shop<'a> {
    pub fn of(problem: &'a Problem) -> Result<Self, DesignError> {
        let (network, supply) = (problem.network(), problem.supply());
        let all: Vec<(usize, f64)> = (0..problem.demands().len()).map(|h| (h, MOST_CROSSINGS)).collect();
        let traffic = problem.greatest(problem.set(), &all)?;
        let (mut items, mut stalls) = (Vec::new(), IdVec::<LinkId, Stall>::default());
        for (id, link) in network.links().entries() {
            let (modules, first) = (useful_modules(link), items.len());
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
                items.push(Item { link: id, gives, cost, most });
            }
            let mut resources: Vec<ResourceId> =
                network.arcs_of(id).iter().map(|&arc| network.arcs()[arc].resource).collect();
            resources.dedup();
            stalls.push(Stall {
                items: first..items.len(),
                modules,
                opening: None,
                resources,
                free: supply.max_utilization * supply.free(link),
            });
        }
        let module_count = items.len();
        for (id, link) in
            network.links().entries().filter(|(_, link)| supply.setup_cost(link) > 0.0 && !link.modules.is_empty())
        {
            stalls[id].opening = Some(items.len());
            items.push(Item { link: id, gives: 0.0, cost: link.setup_cost, most: 1.0 });
        }
        Ok(Self { problem, items, module_count, stalls })
    }

    /// The items of which `link` needs one to get any modules: its opening, or else those modules.
    pub fn entries(&self, link: LinkId) -> Range<usize> {
        self.stalls[link].opening.map_or(self.stalls[link].items.clone(), |item| item..item + 1)
    }

    pub fn price(&self, counts: &[f64]) -> f64 {
        self.items.iter().zip(counts).fold(0.0, |total, (item, count)| total + item.cost * count)
    }

    /// The load that each resource of `link` can carry.
    pub fn capacity(&self, link: LinkId, counts: &[f64]) -> f64 {
        self.stalls[link]
            .items
            .clone()
            .fold(self.stalls[link].free, |total, item| total + self.items[item].gives * counts[item])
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
        let stall = &self.stalls[link];
        let lack = (load - stall.free) / self.problem.supply().max_utilization;
        if lack <= 0.0 {
            return Some(Packed { counts: vec![0.0; stall.items.len()], cost: 0.0, bound: 0.0 });
        }
        let packed = (!stall.modules.is_empty()).then(|| knapsack::cheapest(&stall.modules, lack))?;
        let opening = stall.opening.map_or(0.0, |item| self.items[item].cost);
        Some(Packed { cost: packed.cost + opening, bound: packed.bound + opening, ..packed })
    }

    /// Gives `link` these `modules` in `counts`, and opens it if there are any.
    pub fn set(&self, counts: &mut [f64], link: LinkId, modules: &[f64]) {
        counts[self.stalls[link].items.clone()].copy_from_slice(modules);
        self.stalls[link].opening.into_iter().for_each(|item| counts[item] = modules.iter().sum::<f64>().min(1.0));
    }

    /// The cheapest counts that carry `needs`, and a bound on their price. Or else a resource that cannot carry its need.
    pub fn cover(&self, needs: &Loads) -> Result<(Counts, f64), ResourceId> {
        let (mut counts, mut bound) = (vec![0.0; self.items.len()], 0.0);
        for (link, stall) in self.stalls.entries() {
            let fullest = *stall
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
        for (link, stall) in self.stalls.entries() {
            let bought = stall.modules.iter().zip(&counts[stall.items.clone()]).filter(|entry| *entry.1 > 0.0);
            plan.modules
                .extend(bought.map(|(&[capacity, cost], &count)| Purchase::new(link, capacity, cost, count as u64)));
        }
        plan
    }

    /// The market in which any part of a module can be bought. It leaves the openings out.
    pub fn market(&self) -> Market {
        let unit_price = |stall: &Stall| {
            stall
                .items
                .clone()
                .next()
                .map(|item| self.items[item].cost / self.items[item].gives / stall.resources.len() as f64)
        };
        let dearest =
            self.stalls.iter().filter_map(unit_price).reduce(f64::max).filter(|&price| price > 0.0).unwrap_or(1.0);
        let offer = |item: &Item| {
            let mut offer =
                Offer::new(item.cost, self.stalls[item.link].resources.iter().map(|&id| (id, item.gives)).collect());
            offer.bounds[1] = item.most;
            offer
        };
        let prices = self.by_resource(|link| unit_price(&self.stalls[link]).unwrap_or(dearest));
        Market::new(
            self.by_resource(|link| self.stalls[link].free),
            prices,
            self.items[..self.module_count].iter().map(offer).collect(),
        )
    }

    /// The greatest amount of which every price is a whole multiple, if all costs are whole cents. Otherwise zero.
    pub fn grain(&self) -> f64 {
        let cents = |item: &Item| {
            Some((100.0 * item.cost).round())
                .filter(|cents| (cents - 100.0 * item.cost).abs() <= 1e-13 * cents && *cents < 1e15)
        };
        let divisor = |mut a: f64, mut b: f64| {
            while b > 0.0 {
                (a, b) = (b, a % b);
            }
            a
        };
        self.items.iter().try_fold(0.0, |grain, item| Some(divisor(grain, cents(item)?))).unwrap_or(0.0) / 100.0
    }
}
