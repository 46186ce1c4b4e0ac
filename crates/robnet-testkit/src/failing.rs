//! Seeded problems with weights and failures, and what routers do with them by brute force.

use rand::rngs::StdRng;
use rand::{Rng, SeedableRng};
use robnet_design::graph::{ArcId, IdVec, Network, NodeId, ResourceId};
use robnet_design::{Failures, Problem, State};
use robnet_lp::Model;

use crate::paths::simple_paths;
use crate::wide::{self, Units};

/// A [wide problem](wide::problem) without hop limits. Its links have weights from 1 to 3, delays and risks, and seeds
/// go through the kinds of failure.
pub fn problem(seed: u64, decades: f64, units: Units) -> Problem {
    let mut random = StdRng::seed_from_u64(!seed);
    let plain = crate::with_demands(&wide::problem(seed, decades, units), |_, mut demand| {
        demand.max_hops = None;
        demand
    });
    let network = plain.network().map_links(|id, mut link| {
        (link.weight, link.delay) = (Some(random.random_range(1..=3)), Some(random.random_range(1..=9).into()));
        link.risks.extend((id.index() % 3 == 0).then(|| format!("duct{}", id.index() % 2)));
        link
    });
    let mut failures = Failures::default();
    match seed % 7 {
        0 => {}
        1 => failures.nodes = true,
        2 => (failures.links, failures.risks) = (true, true),
        3 => failures.pairs = plain.network().links().len() <= 6,
        _ => failures.links = true,
    }
    on(&plain, network.expect("the links are valid")).with_failures(failures).expect("some link has a risk")
}

/// The traffic, objective and failures of `problem` on another `network` with the same nodes.
pub fn on(problem: &Problem, network: Network) -> Problem {
    Problem::new(network, problem.demands().clone(), problem.uncertainty().clone(), problem.objective())
        .and_then(|moved| moved.with_failures(problem.failures().clone()))
        .expect("the problem is valid")
}

/// The share of the traffic between two nodes on each arc, if every router splits it evenly. `None` if there is no path.
pub fn even_shares(
    network: &Network,
    weight: impl Fn(ArcId) -> Option<u64>,
    from: NodeId,
    to: NodeId,
) -> Option<IdVec<ArcId, f64>> {
    let length = |arcs: &[ArcId]| arcs.iter().map(|&arc| weight(arc)).sum::<Option<u64>>();
    let mut paths: Vec<Vec<ArcId>> = simple_paths(network, from, to).iter().map(|path| path.arcs().to_vec()).collect();
    let least = paths.iter().filter_map(|path| length(path)).min()?;
    paths.retain(|path| length(path) == Some(least));
    let is_used = |arc: &ArcId| paths.iter().any(|path| path.contains(arc));
    let ways = |arc: &ArcId| network.outgoing(network.arcs()[*arc].from).filter(is_used).count() as f64;
    let mut shares = IdVec::filled(network.arcs().len(), 0.0);
    for path in &paths {
        let share = path.iter().map(ways).product::<f64>().recip();
        path.iter().for_each(|&arc| shares[arc] += share);
    }
    Some(shares)
}

/// Each resource's greatest load over the set and the states of `problem`, when routers split evenly under `weights`.
pub fn forwarded_needs(problem: &Problem, weights: &IdVec<ArcId, u32>) -> IdVec<ResourceId, f64> {
    let network = problem.network();
    let needs_in = |state: &State| {
        let weight = |arc: ArcId| problem.is_up(state, arc).then_some(weights[arc].into());
        let shares: Vec<_> =
            problem.demands().iter().map(|demand| even_shares(network, weight, demand.from, demand.to)).collect();
        let need = |arcs: &Vec<ArcId>| {
            let on =
                |own: &Option<IdVec<ArcId, f64>>| own.iter().flat_map(|own| arcs.iter().map(|&arc| own[arc])).sum();
            let terms: Vec<(usize, f64)> = shares.iter().map(on).enumerate().filter(|term| term.1 > 0.0).collect();
            problem.greatest(problem.set(), &terms).expect("the set is bounded")
        };
        network.resources().iter().map(need).collect::<Vec<f64>>()
    };
    let needs: Vec<Vec<f64>> = problem.states().iter().map(needs_in).collect();
    (0..network.resources().len()).map(|resource| needs.iter().map(|own| own[resource]).fold(0.0, f64::max)).collect()
}

/// The weights that the links of `network` have.
pub fn own_weights(network: &Network) -> IdVec<ArcId, u32> {
    let weight = |arc: ArcId| network.link_of(arc).weight_from(network.arcs()[arc].from);
    network.arcs().ids().map(|arc| weight(arc).expect("the link has a weight") as u32).collect()
}

/// The optimum of `model`, or infinity if it has none.
pub fn optimum_of(model: &Model) -> f64 {
    let outcome = model.solve(&Default::default()).expect("the solver runs");
    outcome.into_solution().map_or(f64::INFINITY, |solution| solution.objective())
}
