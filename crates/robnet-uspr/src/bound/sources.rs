//! From prices to a bound.
//!
//! A link's *price* is its share in the bound, and its *length* is that price per unit of capacity. Any prices that
//! are not negative and sum to 1 prove the sum of volume times distance.

use rayon::prelude::*;
use robnet_graph::shortest_path_tree;

use super::{Amounts, Certified};
use crate::problem::{Pair, Problem};

/// No link is free, or a tree could load a thin link beyond what an LP can weigh. All such floors sum to this.
const PRICE_FLOORS: f64 = 1e-9;

/// The traffic, source by source.
pub(super) struct Sources<'a> {
    problem: &'a Problem,
    pub pairs: Vec<Vec<&'a Pair>>,
    pub capacities: Amounts,
}

impl<'a> Sources<'a> {
    /// The `pairs` that have traffic.
    pub fn new(problem: &'a Problem, pairs: &'a [Pair]) -> Self {
        let network = problem.network();
        let mut lists = vec![Vec::new(); network.nodes().len()];
        pairs.iter().filter(|pair| pair.volume > 0.0).for_each(|pair| lists[pair.from.index()].push(pair));
        lists.retain(|pairs| !pairs.is_empty());
        let capacities = network.resources().iter().map(|arcs| problem.capacity(arcs[0])).collect();
        Self { problem, pairs: lists, capacities }
    }

    /// Lengths by which the capacities sum to 1, repaired from `prices` that may be any numbers.
    pub fn lengths(&self, prices: &Amounts) -> Amounts {
        let usable = |price: &f64| if price.is_finite() { price.abs() } else { 0.0 };
        let open =
            || prices.iter().map(usable).zip(&self.capacities).filter(|entry| *entry.1 > 0.0).map(|entry| entry.0);
        let floor = (PRICE_FLOORS * open().sum::<f64>() / prices.len() as f64).max(f64::MIN_POSITIVE);
        let total: f64 = open().map(|price| price.max(floor)).sum();
        let length =
            |(price, &capacity)| if capacity > 0.0 { usable(price).max(floor) / total / capacity } else { 0.0 };
        prices.iter().zip(&self.capacities).map(length).collect()
    }

    /// The loads of one source's pairs on their shortest or fixed paths.
    pub fn shortest_tree(&self, source: usize, lengths: &Amounts) -> Amounts {
        let (problem, network, pairs) = (self.problem, self.problem.network(), &self.pairs[source]);
        let tree = shortest_path_tree(network, pairs[0].from, |arc| {
            let resource = network.arcs()[arc].resource;
            (self.capacities[resource] > 0.0).then(|| lengths[resource])
        });
        let paths: Vec<_> =
            pairs.iter().map(|pair| pair.fixed.clone().or_else(|| tree.path(pair.to)).unwrap_or_default()).collect();
        problem.loads(pairs.iter().map(|pair| pair.volume).zip(&paths))
    }

    /// The bound that `prices` prove, and each source's loads on its shortest paths under them.
    pub fn priced(&self, prices: &Amounts) -> (Certified, Vec<Amounts>) {
        let lengths = self.lengths(prices);
        let trees: Vec<Amounts> =
            (0..self.pairs.len()).into_par_iter().map(|source| self.shortest_tree(source, &lengths)).collect();
        (Certified::by_lengths(trees.iter().map(|loads| total_length(loads, &lengths)).sum(), lengths), trees)
    }
}

pub(super) fn total_length(loads: &Amounts, lengths: &Amounts) -> f64 {
    loads.iter().zip(lengths).map(|(load, length)| load * length).sum()
}
