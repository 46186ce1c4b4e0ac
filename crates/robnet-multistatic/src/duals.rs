//! What a region's duals say about it.
//!
//! A static routing pays for each resource at that resource's own worst matrix, where a dynamic one
//! would pay at a common matrix. So a split gains where the priced matrices differ.

use rayon::prelude::*;
use robnet_design::{Bound, Certificate, Problem};
use robnet_graph::{DemandId, IdVec, ResourceId};
use robnet_polytope::Polytope;
use robnet_static::Piece;

pub(crate) struct Duals {
    /// The region's part of the dual objective.
    pub weight: f64,
    /// Each priced resource's price and matrix.
    pub quotes: Vec<(f64, Vec<f64>)>,
    /// Each resource's price.
    prices: IdVec<ResourceId, f64>,
    set: Polytope,
    /// For each demand, the priced deviation of its volumes from their mean.
    pub spread: IdVec<DemandId, f64>,
}

impl Duals {
    pub fn of(problem: &Problem, piece: &Piece) -> Self {
        let mut weight = 0.0;
        let mut quotes = Vec::new();
        for (resource, load) in piece.loads().entries() {
            if let Some((price, matrix)) = piece.dual(resource).filter(|dual| dual.0 * load > 0.0) {
                weight += price * load;
                quotes.push((price, matrix));
            }
        }
        let total: f64 = quotes.iter().map(|quote| quote.0).sum();
        let spread = |h: DemandId| {
            let mean = quotes.iter().map(|(price, matrix)| price * matrix[h.index()]).sum::<f64>() / total;
            quotes.iter().map(|(price, matrix)| price * (matrix[h.index()] - mean).abs()).sum::<f64>()
        };
        let prices = piece.loads().ids().map(|resource| piece.dual(resource).map_or(0.0, |dual| dual.0)).collect();
        Self { weight, prices, set: piece.set().clone(), spread: problem.demands().ids().map(spread).collect(), quotes }
    }

    /// What even dynamic routing pays at these prices for the region's dearest matrix. The prices of
    /// all regions are feasible together, so these parts sum to a bound.
    fn payment(&self, problem: &Problem) -> f64 {
        let network = problem.network();
        let length = |arc| problem.is_usable(arc).then(|| self.prices[network.arcs()[arc].resource]);
        let distance =
            |demand: &robnet_graph::Demand| demand.shortest_route(network, length).map_or(0.0, |route| route.0);
        self.set
            .maximize(&problem.demands().iter().map(distance).collect::<Vec<_>>())
            .map_or(0.0, |dearest| dearest.value)
    }

    /// The bound on every policy that the duals of `all` regions give.
    pub fn floor(problem: &Problem, all: &[Self]) -> Bound {
        let payments: Vec<f64> = all.par_iter().map(|duals| duals.payment(problem)).collect();
        Bound::new(payments.iter().sum(), Certificate::Dynamic(all.iter().map(|duals| duals.prices.clone()).collect()))
    }

    /// How much a split might gain.
    pub fn promise(&self) -> f64 {
        self.spread.iter().sum()
    }
}
