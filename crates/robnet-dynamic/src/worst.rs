//! The worst matrix for given link lengths.

use robnet_design::{DesignError, Problem, Traffic};
use robnet_graph::{Demand, DemandId, IdVec, NodeId, ResourceId, shortest_path_tree};

pub(crate) type Lengths = IdVec<ResourceId, f64>;

/// The matrix of the set with the greatest sum of volume times distance, and that sum.
pub(crate) fn worst_matrix(problem: &Problem, lengths: &Lengths) -> Result<(Traffic, f64), DesignError> {
    let network = problem.network();
    let length = |arc| problem.is_usable(arc).then(|| lengths[network.arcs()[arc].resource]);
    let mut trees = IdVec::<NodeId, _>::filled(network.nodes().len(), None);
    let distance = |(id, demand): (DemandId, &Demand)| match problem.is_restricted(id) {
        true => problem.shortest_route(id, length).map(|route| route.0),
        false => trees[demand.from]
            .get_or_insert_with(|| shortest_path_tree(network, demand.from, length))
            .distance(demand.to),
    };
    let distances: Vec<f64> = problem.demands().entries().map(distance).map(Option::unwrap_or_default).collect();
    // A little weight on every demand makes the matrix one that no other dominates.
    let nudge = 1e-6 * distances.iter().copied().fold(0.0, f64::max).max(1e-100);
    let worst = problem.heaviest(&distances.iter().map(|distance| distance + nudge).collect::<Vec<_>>())?;
    let total = worst.iter().zip(&distances).map(|(volume, distance)| volume * distance).sum();
    Ok((worst.into_iter().map(|volume| volume.max(0.0)).collect(), total))
}
