//! The objective of some needs, many times over.

use robnet_design::{Buying, Problem};
use robnet_evaluate::Loads;
use robnet_graph::{IdVec, LinkId, ResourceId};
use robnet_modular::price_of_link;

/// Whole modules make the bill a staircase, on whose steps a search has nothing to go by. So this share of what it follows
/// is the price of the capacity that is lacking, were any amount for sale.
const SMOOTH_SHARE: f64 = 0.35;

/// A least congestion is found to within this share.
const PRECISION: f64 = 1e-9;

/// One link's prices, as far as they were asked for.
struct Staircase {
    resources: Vec<ResourceId>,
    /// The load that it carries for nothing.
    free: f64,
    /// The price of a unit of load in its cheapest module.
    unit_price: f64,
    /// A need that takes one module, for a candidate that is up.
    least_need: f64,
    /// The least and the greatest need that is known to have some price, and that price; in order.
    steps: Vec<[f64; 3]>,
}

#[derive(Clone, Copy, Default)]
pub(crate) struct Priced {
    pub objective: f64,
    /// What the search follows.
    pub guide: f64,
    /// How many links need more than they can get.
    pub short: usize,
}

pub(crate) struct Pricing<'a> {
    problem: &'a Problem,
    /// Empty unless capacity comes in modules.
    links: IdVec<LinkId, Staircase>,
    pub is_up: IdVec<LinkId, bool>,
}

impl<'a> Pricing<'a> {
    pub fn of(problem: &'a Problem) -> Self {
        let (network, supply) = (problem.network(), problem.supply());
        let unit_price = |id: LinkId| {
            let prices = network.links()[id].modules.iter().map(|module| module.cost / module.capacity);
            prices.reduce(f64::min).map(|price| price / supply.max_utilization)
        };
        let dearest = network.links().ids().filter_map(unit_price).fold(0.0, f64::max);
        let staircase = |id: LinkId| {
            let link = &network.links()[id];
            let smallest = link.modules.iter().map(|module| module.capacity).fold(f64::INFINITY, f64::min);
            Staircase {
                resources: network.arcs_of(id).iter().map(|&arc| network.arcs()[arc].resource).collect(),
                free: supply.max_utilization * link.installed(),
                unit_price: unit_price(id).unwrap_or(dearest),
                least_need: if supply.is_candidate(link) && smallest.is_finite() { 1e-9 * smallest } else { 0.0 },
                steps: Vec::new(),
            }
        };
        let links = network.links().ids().filter(|_| supply.buying == Buying::Modules).map(staircase).collect();
        Self { problem, links, is_up: network.links().ids().map(|id| !problem.failures().drains(id)).collect() }
    }

    /// The price of carrying `need` on `link`, unless it cannot.
    fn of_link(&mut self, link: LinkId, need: f64) -> Option<f64> {
        let steps = &mut self.links[link].steps;
        let position = steps.partition_point(|step| step[1] < need);
        if let Some(&[_, _, price]) = steps.get(position).filter(|step| step[0] <= need) {
            return Some(price);
        }
        let [price, most] = price_of_link(&self.problem.network().links()[link], self.problem.supply(), need)?;
        match steps.get_mut(position).filter(|step| step[0] <= most) {
            Some(step) if step[2] == price => step[0] = need,
            Some(_) => {}
            None => steps.insert(position, [need, most, price]),
        }
        Some(price)
    }

    /// The modules for `factor` times the `needs`. `see` is told each link's price.
    fn bill(&mut self, needs: &Loads, factor: f64, mut see: impl FnMut(LinkId, f64)) -> Priced {
        let (mut priced, mut smooth) = (Priced::default(), 0.0);
        for link in self.links.ids() {
            let Staircase { ref resources, free, unit_price, least_need, .. } = self.links[link];
            let need = resources.iter().fold(least_need, |most, &resource| most.max(factor * needs[resource]));
            if need > free && self.is_up[link] {
                let price = self.of_link(link, need);
                priced.objective += price.unwrap_or(0.0);
                priced.short += usize::from(price.is_none());
                smooth += unit_price * (need - free)
                    + self.problem.supply().setup_cost(&self.problem.network().links()[link]);
                see(link, price.unwrap_or(unit_price * need));
            }
        }
        Priced { guide: (1.0 - SMOOTH_SHARE) * priced.objective + SMOOTH_SHARE * smooth, ..priced }
    }

    fn pays_for(&mut self, spend: f64, needs: &Loads, congestion: f64) -> bool {
        let priced = self.bill(needs, congestion.recip(), |_, _| ());
        priced.short == 0 && priced.objective <= spend
    }

    pub fn of_needs(&mut self, needs: &Loads) -> Priced {
        let exactly = |objective| Priced { objective, guide: objective, short: 0 };
        let Some(spend) = self.problem.supply().max_spend else {
            return if self.links.is_empty() {
                exactly(self.problem.value_of(needs))
            } else {
                self.bill(needs, 1.0, |_, _| ())
            };
        };
        let (mut low, mut high) = (1e-9f64, 1e30f64);
        if !self.pays_for(spend, needs, high) {
            return Priced { short: 1, ..exactly(0.0) };
        }
        while high > low * (1.0 + PRECISION) {
            // From above, so that no step asks for far more modules than the sum buys.
            let middle = (low * high).sqrt().max(high / 1e3);
            if self.pays_for(spend, needs, middle) { high = middle } else { low = middle }
        }
        exactly(high)
    }

    /// Whether `needs`, and so all greater ones, are sure to have a `part` above `limit`. A link that is short counts so.
    pub fn is_above(&mut self, needs: &Loads, part: fn(&Priced) -> f64, limit: f64) -> bool {
        match self.problem.supply().max_spend {
            _ if limit == f64::INFINITY => false,
            Some(spend) => !self.pays_for(spend, needs, limit.max(1e-9)),
            None => Some(self.of_needs(needs)).is_some_and(|priced| priced.short > 0 || part(&priced) > limit),
        }
    }

    /// How much of the `objective` of `needs` is owed to each link.
    pub fn blame(&mut self, needs: &Loads, objective: f64) -> IdVec<LinkId, f64> {
        let (network, supply) = (self.problem.network(), self.problem.supply());
        let mut blame = IdVec::filled(network.links().len(), 0.0);
        if self.links.is_empty() {
            for (resource, &need) in needs.entries() {
                let link = network.arcs()[network.resources()[resource][0]].link;
                blame[link] += supply.lack(&network.links()[link], need) * self.problem.unit_price(resource);
            }
        } else {
            let factor = supply.max_spend.map_or(1.0, |_| objective.max(1e-9).recip());
            self.bill(needs, factor, |link, price| blame[link] = price);
        }
        blame
    }
}
