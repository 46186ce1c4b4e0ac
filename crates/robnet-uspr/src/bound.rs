//! Lower bounds that need no search.

use rayon::prelude::*;
use robnet_graph::{IdVec, NodeId, ResourceId, shortest_path, shortest_path_tree};
use robnet_lp::{Expr, Model, Options, Outcome, Stop, sum};

use crate::error::Result;
use crate::problem::{Pair, Problem};

const MOST_ROUNDS: usize = 60;

type Amounts = IdVec<ResourceId, f64>;

/// What the fixed paths cause, and what one pair causes on the widest path that it has.
pub(crate) fn unsplittable(problem: &Problem, pairs: &[Pair]) -> f64 {
    let network = problem.network();
    let mut bound = problem.congestion(pairs.iter().filter_map(|pair| Some((pair.volume, pair.fixed.as_ref()?))));
    let mut widths: Vec<f64> =
        network.arcs().ids().map(|arc| problem.capacity(arc)).filter(|&capacity| capacity > 0.0).collect();
    widths.sort_by(f64::total_cmp);
    widths.dedup();
    let mut largest_first: Vec<&Pair> = pairs.iter().collect();
    largest_first.sort_by(|a, b| b.volume.total_cmp(&a.volume));
    for pair in largest_first.into_iter().take(2_000) {
        let has_route = |&width: &f64| {
            shortest_path(network, pair.from, pair.to, |arc| (problem.capacity(arc) >= width).then_some(1.0)).is_some()
        };
        if widths.first().is_some_and(|narrowest| pair.volume / narrowest > bound) {
            bound = bound.max(pair.volume / widths[widths.partition_point(has_route).max(1) - 1]);
        }
    }
    bound
}

/// The least congestion if demands could be split at will, and the link lengths that prove it.
#[derive(Clone, Default)]
pub(crate) struct Splittable {
    pub bound: f64,
    /// The capacities, weighted by these, sum to 1.
    pub lengths: Amounts,
}

/// Generates one shortest-path tree per source and round. Any lengths give a bound, so it can stop at any time.
pub(crate) fn splittable(problem: &Problem, pairs: &[Pair], stop: &Stop) -> Result<Splittable> {
    let network = problem.network();
    let capacities: Amounts = network.resources().iter().map(|arcs| problem.capacity(arcs[0])).collect();
    let mut by_source = IdVec::<NodeId, Vec<&Pair>>::filled(network.nodes().len(), Vec::new());
    pairs.iter().filter(|pair| pair.volume > 0.0).for_each(|pair| by_source[pair.from].push(pair));
    let sources: Vec<Vec<&Pair>> = by_source.into_iter().filter(|pairs| !pairs.is_empty()).collect();

    let mut best = Splittable { bound: 0.0, lengths: Amounts::filled(capacities.len(), 0.0) };
    let mut prices = Amounts::filled(capacities.len(), 1.0);
    let mut trees: Vec<Vec<Amounts>> = vec![Vec::new(); sources.len()];
    for _ in (0..MOST_ROUNDS).take_while(|_| !sources.is_empty()) {
        let total: f64 = prices.iter().zip(&capacities).filter(|entry| *entry.1 > 0.0).map(|entry| entry.0).sum();
        let lengths: Amounts = prices
            .iter()
            .zip(&capacities)
            .map(|(price, &capacity)| if capacity > 0.0 { price / total / capacity } else { 0.0 })
            .collect();
        let length_of = |loads: &Amounts| loads.iter().zip(&lengths).map(|(load, length)| load * length).sum::<f64>();
        let cheapest = |pairs: &Vec<&Pair>| {
            let tree = shortest_path_tree(network, pairs[0].from, |arc| {
                problem.admits(1.0, arc).then(|| lengths[network.arcs()[arc].resource])
            });
            let paths: Vec<_> = pairs
                .iter()
                .map(|pair| pair.fixed.clone().or_else(|| tree.path(pair.to)).unwrap_or_default())
                .collect();
            problem.loads(pairs.iter().map(|pair| pair.volume).zip(&paths))
        };
        let found: Vec<Amounts> = sources.par_iter().map(cheapest).collect();
        let bound: f64 = found.iter().map(length_of).sum();
        let mut grew = false;
        for (known, loads) in trees.iter_mut().zip(found) {
            if known.iter().all(|known| length_of(known) > length_of(&loads) + 1e-8 * bound / sources.len() as f64) {
                known.push(loads);
                grew = true;
            }
        }
        if bound > best.bound {
            best = Splittable { bound, lengths };
        }
        if !grew || stop.is_due() {
            break;
        }

        let mut model = Model::new();
        let congestion = model.variable("", 0.0..);
        let mut fullness = IdVec::<ResourceId, Expr>::filled(capacities.len(), Expr::default());
        let mut shares = Vec::new();
        for known in &trees {
            shares.push(known.iter().map(|_| model.variable("", 0.0..)).collect::<Vec<_>>());
            for (loads, &share) in known.iter().zip(&shares[shares.len() - 1]) {
                loads
                    .entries()
                    .filter(|entry| *entry.1 > 0.0)
                    .for_each(|(id, load)| fullness[id].add_term(share, load / capacities[id]));
            }
            model.row("", sum(shares[shares.len() - 1].iter().copied()).equals(1.0));
        }
        let rows: Vec<_> = fullness.into_iter().map(|fullness| model.row("", fullness.le(congestion))).collect();
        model.minimize(congestion);
        // A solver that fails here only leaves the bound weaker.
        let Ok(Outcome::Optimal(mixed) | Outcome::Approximate(mixed)) =
            model.solve(&Options::new().with_duals().with_stop(stop.clone()))
        else {
            break;
        };
        if mixed.objective() <= best.bound * (1.0 + 1e-7) {
            break;
        }
        prices = rows.into_iter().map(|row| mixed.dual(row).unwrap_or(0.0).abs()).collect();
        for (known, shares) in trees.iter_mut().zip(shares).filter(|(known, _)| known.len() > 8) {
            let mut shares = shares.into_iter();
            known.retain(|_| shares.next().is_some_and(|share| mixed[share] > 1e-7));
        }
    }
    Ok(best)
}
