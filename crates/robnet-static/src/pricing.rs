//! Pricing: the lower bound, and the paths that could improve the master.
//!
//! Give each resource `e` a price `πₑ` and one matrix `dᵉ` of the set. Any plan has capacities
//! `uₑ ≥ Σₕ dᵉₕ xₕₑ`, so `Σ πₑuₑ` is at least the sum, over the demands, of the shortest route with
//! lengths `πₑ dᵉₕ`. With `π` the costs that bounds the cost, and with `Σ πₑcₑ = 1` the congestion.

use std::sync::OnceLock;

use rayon::prelude::*;
use robnet_design::{Certificate, DesignError, Problem, State, Total};
use robnet_graph::{DemandId, IdVec, Path, PathTree, ResourceId, shortest_path_tree};
use robnet_polytope::{Description, Polytope};
use robnet_robust::{RobustRow, RobustSolution};

use crate::loads::Shares;

/// A resource's price, and the volumes in which its matrix exceeds the least ones.
pub(crate) struct Quote {
    pub price: f64,
    pub volumes: Vec<(usize, f64)>,
}

impl Quote {
    /// What the duals say about `row`, whose set has these demands as its `coordinates`.
    pub fn of(
        solution: &RobustSolution,
        row: RobustRow,
        coordinates: impl Iterator<Item = usize>,
    ) -> Result<Self, DesignError> {
        let volumes = solution.support(row)?.map_or_else(Vec::new, |support| coordinates.zip(support.point).collect());
        Ok(Self { price: solution.price(row), volumes })
    }

    /// Prices that need no LP: the objective's own, at the least volumes.
    pub fn initial(problem: &Problem) -> Vec<Self> {
        problem
            .network()
            .resources()
            .ids()
            .map(|resource| Self { price: problem.unit_price(resource), volumes: Vec::new() })
            .collect()
    }
}

/// One piece's share of the prices.
#[derive(Clone, Debug)]
pub(crate) struct Prices {
    prices: IdVec<ResourceId, f64>,
    least: Vec<f64>,
    /// The quotes' volumes, by demand.
    volumes: Vec<Vec<(ResourceId, f64)>>,
}

/// What pricing found for one demand.
#[derive(Default)]
pub(crate) struct Offer {
    /// The demand's part of the bound.
    pub length: f64,
    /// The shortest route if it beats every path of the pool, with the difference.
    pub better: Option<(Path, f64)>,
}

/// Volumes that no matrix of the set goes below, and that a bound may therefore assume.
pub(crate) fn least_volumes(set: &Polytope) -> Vec<f64> {
    match set.description() {
        Description::System(system) if system.is_packing() => system.point(&vec![0.0; set.dimension()]),
        _ => vec![0.0; set.dimension()],
    }
}

impl Prices {
    /// `volumes` lists, for each demand, the resources whose matrix differs from `least` in it, in order.
    pub fn new(prices: IdVec<ResourceId, f64>, least: Vec<f64>, volumes: Vec<Vec<(ResourceId, f64)>>) -> Self {
        Self { prices, least, volumes }
    }

    /// Scales the `quotes` of the pieces with these `sets` so that together they are exactly feasible.
    pub fn of_sets(problem: &Problem, sets: &[&Polytope], quotes: Vec<Vec<Quote>>) -> Vec<Self> {
        let network = problem.network();
        let paid = |quote: &Quote| match problem.objective().total() {
            Total::Sum => quote.price.max(f64::MIN_POSITIVE.sqrt()),
            Total::Greatest => quote.price,
        };
        let totals: IdVec<ResourceId, f64> =
            (0..network.resources().len()).map(|e| quotes.iter().map(|quotes| paid(&quotes[e])).sum()).collect();
        let weighted: f64 =
            totals.entries().map(|(id, total)| total * network.link_of_resource(id).capacity.unwrap_or(0.0)).sum();
        let factor = |resource| match problem.objective().total() {
            Total::Sum => problem.unit_price(resource) / totals[resource],
            Total::Greatest if weighted > 0.0 => weighted.recip(),
            Total::Greatest => 0.0,
        };
        let of_piece = |(set, quotes): (&&Polytope, &Vec<Quote>)| {
            let mut volumes = vec![Vec::new(); problem.demands().len()];
            let mut prices = IdVec::default();
            for (resource, quote) in totals.ids().zip(quotes) {
                prices.push(paid(quote) * factor(resource));
                quote.volumes.iter().for_each(|&(h, volume)| volumes[h].push((resource, volume.max(0.0))));
            }
            Self { prices, least: least_volumes(set), volumes }
        };
        sets.iter().zip(&quotes).map(of_piece).collect()
    }

    /// The volume of demand `h` in the matrix of `resource`.
    fn volume(&self, h: usize, resource: ResourceId) -> f64 {
        let quoted = &self.volumes[h];
        quoted.binary_search_by_key(&resource, |entry| entry.0).map_or(self.least[h], |position| quoted[position].1)
    }

    pub fn lengths(&self) -> &IdVec<ResourceId, f64> {
        &self.prices
    }

    /// For the prices of the whole set.
    pub fn certificate(&self) -> Certificate {
        let mut quotes: IdVec<ResourceId, _> =
            self.prices.iter().map(|&price| robnet_design::Quote::new(price, Vec::new())).collect();
        for (h, volumes) in self.volumes.iter().enumerate() {
            for &(resource, volume) in
                volumes.iter().filter(|entry| entry.1 != self.least[h] && self.prices[entry.0] > 0.0)
            {
                quotes[resource].volumes.push((DemandId::new(h), volume));
            }
        }
        Certificate::Static(quotes)
    }

    pub fn dual(&self, resource: ResourceId) -> (f64, Vec<f64>) {
        (self.prices[resource], (0..self.least.len()).map(|h| self.volume(h, resource)).collect())
    }

    pub fn offers(&self, problem: &Problem, pool: &Shares) -> Vec<Offer> {
        let (network, demands) = (problem.network(), problem.demands());
        let resource = |arc| problem.is_usable(arc).then(|| network.arcs()[arc].resource);
        let trees: Vec<OnceLock<PathTree>> = network.nodes().iter().map(|_| OnceLock::new()).collect();
        // A path that is shortest at the least volumes stays so if the demand is no greater on any of its resources.
        let by_tree = |h: usize| {
            let (demand, quoted) = (&demands[DemandId::new(h)], &self.volumes[h]);
            if problem.is_restricted(DemandId::new(h))
                || self.least[h] == 0.0
                || quoted.iter().any(|entry| entry.1 < self.least[h])
            {
                return None;
            }
            let grow = || shortest_path_tree(network, demand.from, |arc| resource(arc).map(|id| self.prices[id]));
            let path = trees[demand.from.index()].get_or_init(grow).path(demand.to)?;
            let is_quoted = |&arc| quoted.iter().any(|entry| Some(entry.0) == resource(arc));
            (!path.arcs().iter().any(is_quoted)).then_some(path)
        };
        let offer = |(h, paths): (usize, &Vec<(Path, f64)>)| {
            let length = |arc| resource(arc).map(|id| self.prices[id] * self.volume(h, id));
            let searched = || Some(problem.shortest_route(DemandId::new(h), length)?.1);
            let Some(path) = by_tree(h).or_else(searched) else { return Offer::default() };
            let shortest = path.length(length).expect("the path is over usable arcs");
            let known = paths.iter().filter_map(|(path, _)| path.length(length)).fold(f64::INFINITY, f64::min);
            Offer { length: shortest, better: (shortest < known).then_some((path, known - shortest)) }
        };
        pool.as_slice().par_iter().enumerate().with_min_len(16).map(offer).collect()
    }
}

/// The bound that `quotes` prove for `state` alone, if all capacity is bought anew. Their matrices must be the set's.
pub fn quoted_bound(problem: &Problem, state: &State, quotes: &IdVec<ResourceId, robnet_design::Quote>) -> f64 {
    let (network, demands) = (problem.network(), problem.demands());
    let least = problem.traffic().stated_budget().map(|_| demands.iter().map(|demand| demand.value).collect());
    let mut volumes = vec![Vec::new(); demands.len()];
    for (resource, quote) in quotes.entries() {
        for &(id, volume) in &quote.volumes {
            volumes[id.index()].push((resource, volume));
        }
    }
    let prices = quotes.iter().map(|quote| quote.price).collect();
    let prices = Prices::new(prices, least.unwrap_or_else(|| vec![0.0; demands.len()]), volumes);
    let paid = |h: usize| {
        let length = |arc| {
            let resource = network.arcs()[arc].resource;
            problem.is_up(state, arc).then(|| prices.prices[resource] * prices.volume(h, resource))
        };
        let route = match state.links[..] {
            [] => problem.shortest_route(DemandId::new(h), length),
            _ => demands[DemandId::new(h)].shortest_route(network, length),
        };
        route.map_or(0.0, |route| route.0)
    };
    let paid: f64 = (0..demands.len()).into_par_iter().map(paid).collect::<Vec<f64>>().iter().sum();
    let installed = |(id, price): (ResourceId, &f64)| price * network.link_of_resource(id).capacity.unwrap_or(0.0);
    match problem.objective().total() {
        Total::Sum => paid,
        Total::Greatest if paid > 0.0 => paid / prices.prices.entries().map(installed).sum::<f64>(),
        Total::Greatest => 0.0,
    }
}
