//! Pricing: the lower bound, and the paths that could improve the master.
//!
//! Give each resource `e` a price `πₑ` and one matrix `dᵉ` of the set. Any plan has capacities
//! `uₑ ≥ Σₕ dᵉₕ xₕₑ`, so `Σ πₑuₑ` is at least the sum, over the demands, of the shortest route with
//! lengths `πₑ dᵉₕ`. With `π` the costs that bounds the cost, and with `Σ πₑcₑ = 1` the congestion.

use rayon::prelude::*;
use robnet_design::{Objective, Problem};
use robnet_graph::{DemandId, IdVec, Path, ResourceId};
use robnet_polytope::{Description, Polytope};

use crate::loads::Shares;

/// A resource's price, and the volumes in which its matrix exceeds the least ones.
pub(crate) struct Quote {
    pub price: f64,
    pub volumes: Vec<(usize, f64)>,
}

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
    pub fn new(problem: &Problem, quotes: Vec<Quote>) -> Self {
        let mut volumes = vec![Vec::new(); problem.demands().len()];
        let mut prices = IdVec::default();
        for quote in quotes {
            let resource = prices.push(quote.price);
            quote.volumes.into_iter().for_each(|(h, volume)| volumes[h].push((resource, volume.max(0.0))));
        }
        if problem.objective() == Objective::Congestion {
            let installed = |resource| problem.network().link_of_resource(resource).capacity.unwrap_or(0.0);
            let total: f64 = prices.entries().map(|(resource, price)| price * installed(resource)).sum();
            prices.iter_mut().for_each(|price| *price = if total > 0.0 { *price / total } else { 0.0 });
        }
        Self { prices, least: least_volumes(problem.set()), volumes }
    }

    /// Prices that need no LP: the objective's own, at the least volumes.
    pub fn initial(problem: &Problem) -> Self {
        let quote = |resource| Quote { price: problem.unit_price(resource), volumes: Vec::new() };
        Self::new(problem, problem.network().resources().ids().map(quote).collect())
    }

    pub fn offers(&self, problem: &Problem, pool: &Shares) -> Vec<Offer> {
        let network = problem.network();
        let offer = |lengths: &mut IdVec<ResourceId, f64>, (h, paths): (usize, &Vec<(Path, f64)>)| {
            lengths.iter_mut().zip(&self.prices).for_each(|(length, price)| *length = price * self.least[h]);
            self.volumes[h].iter().for_each(|&(resource, volume)| lengths[resource] = self.prices[resource] * volume);
            let length = |arc| problem.is_usable(arc).then(|| lengths[network.arcs()[arc].resource]);
            let Some((shortest, path)) = problem.demands()[DemandId::new(h)].shortest_route(network, length) else {
                return Offer::default();
            };
            let known = paths.iter().filter_map(|(path, _)| path.length(length)).fold(f64::INFINITY, f64::min);
            Offer { length: shortest, better: (shortest < known).then_some((path, known - shortest)) }
        };
        pool.as_slice().par_iter().enumerate().map_init(|| self.prices.clone(), offer).collect()
    }
}
