//! What capacity costs.

use robnet_design::{Problem, Total};
use robnet_graph::{IdVec, ResourceId};

use crate::loading::Loads;

/// The capacity that is there, and what more can be bought.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Market {
    /// The load that each resource can carry for nothing.
    pub free: Loads,
    /// About what one more unit of load costs on each resource. At zero, the resource has no limit.
    pub prices: IdVec<ResourceId, f64>,
    /// What is for sale.
    pub offers: Vec<Offer>,
    /// What the amounts must meet besides.
    pub rules: Vec<Rule>,
}

/// Something that can be bought in any amount between two bounds.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Offer {
    /// Per unit.
    pub cost: f64,
    /// The least amount and the greatest.
    pub bounds: [f64; 2],
    /// The load that one unit lets each of some resources carry.
    pub gives: Vec<(ResourceId, f64)>,
}

impl Offer {
    /// The offer of any amount.
    pub fn new(cost: f64, gives: Vec<(ResourceId, f64)>) -> Self {
        Self { cost, bounds: [0.0, f64::INFINITY], gives }
    }
}

/// A weighted sum of amounts that must reach `least`.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Rule {
    /// The positions of the offers, with their weights.
    pub terms: Vec<(usize, f64)>,
    /// The least sum.
    pub least: f64,
}

impl Rule {
    /// The rule with these parts.
    pub fn new(terms: Vec<(usize, f64)>, least: f64) -> Self {
        Self { terms, least }
    }

    /// By how much `amounts` miss it; negative if they meet it with room to spare.
    #[inline]
    pub fn shortfall(&self, amounts: &[f64]) -> f64 {
        self.terms.iter().fold(self.least, |rest, &(offer, weight)| rest - weight * amounts[offer])
    }
}

impl Market {
    /// The market with these parts, and no rules.
    pub fn new(free: Loads, prices: IdVec<ResourceId, f64>, offers: Vec<Offer>) -> Self {
        Self { free, prices, offers, rules: Vec::new() }
    }

    /// The market in which the price of the amounts is the objective of `problem`. It knows no modules.
    pub fn of(problem: &Problem) -> Self {
        let (network, supply) = (problem.network(), problem.supply());
        let links = || network.resources().ids().map(|id| (id, network.link_of_resource(id)));
        match problem.objective().total() {
            Total::Greatest => Self::of_congestion(&links().map(|(_, link)| link.capacity.unwrap_or(0.0)).collect()),
            Total::Sum => Self::new(
                links().map(|(_, link)| supply.max_utilization * supply.free(link)).collect(),
                links().map(|(_, link)| link.cost / supply.max_utilization).collect(),
                links().map(|(id, link)| Offer::new(link.cost, vec![(id, supply.max_utilization)])).collect(),
            ),
        }
    }

    /// The market whose one offer is the congestion of `capacities`.
    pub fn of_congestion(capacities: &Loads) -> Self {
        let open: Vec<_> =
            capacities.entries().filter(|entry| *entry.1 > 0.0).map(|(id, &capacity)| (id, capacity)).collect();
        let least = open.iter().map(|entry| entry.1).reduce(f64::min).unwrap_or(1.0);
        let prices =
            capacities.iter().map(|capacity| (capacity.max(least) * capacities.len() as f64).recip()).collect();
        Self::new(Loads::filled(capacities.len(), 0.0), prices, vec![Offer::new(1.0, open)])
    }

    /// The least amounts that carry `needs`, if no resource is in two offers.
    pub fn cover(&self, needs: &Loads) -> Vec<f64> {
        let amount = |offer: &Offer| {
            offer.gives.iter().map(|&(id, gives)| (needs[id] - self.free[id]) / gives).fold(0.0, f64::max)
        };
        self.offers.iter().map(amount).collect()
    }

    /// The price of `amounts`.
    pub fn price(&self, amounts: &[f64]) -> f64 {
        self.offers.iter().zip(amounts).fold(0.0, |total, (offer, amount)| total + offer.cost * amount)
    }

    /// The load that each resource can carry with `amounts`.
    pub fn capacities(&self, amounts: &[f64]) -> Loads {
        let mut capacities = self.free.clone();
        for (offer, amount) in self.offers.iter().zip(amounts) {
            offer.gives.iter().for_each(|&(id, gives)| capacities[id] += gives * amount);
        }
        capacities
    }

    /// Whether each resource has no capacity, whatever is bought.
    pub(crate) fn closed(&self) -> Vec<bool> {
        let most = self.capacities(&vec![1.0; self.offers.len()]);
        most.iter().zip(&self.prices).map(|(&most, &price)| most == 0.0 && price > 0.0).collect()
    }

    /// For each resource, the factor on its `worths` with which no endless offer is worth more than it costs.
    ///
    /// Where nothing is free, a higher worth can only raise the bound, so the offer gets worth exactly its cost.
    pub(crate) fn factors(&self, worths: &IdVec<ResourceId, f64>) -> IdVec<ResourceId, f64> {
        let mut factors = IdVec::filled(worths.len(), 1.0);
        for offer in self.offers.iter().filter(|offer| offer.bounds[1].is_infinite()) {
            let worth: f64 = offer.gives.iter().map(|&(id, gives)| gives * worths[id]).sum();
            if worth > offer.cost || (worth.is_normal() && offer.gives.iter().all(|entry| self.free[entry.0] == 0.0)) {
                match offer.gives[..] {
                    [(id, _)] if self.offers.len() > 1 => factors[id] = offer.cost / worth,
                    _ => factors = IdVec::filled(worths.len(), offer.cost / worth),
                }
            }
        }
        factors
    }
}
