//! Random weights problems, and their optimum from the definition.

use proptest::prelude::*;
use robnet_graph::{ArcId, Demand, Demands, IdVec, Network, NodeId, Path};
use robnet_lp::{Model, Options, Outcome, Solver, sum};

use crate::paths::{choices, simple_paths};

/// Networks with delays, and demands of which some have a delay limit and some a fixed path.
pub fn instances(nodes: usize, extra_links: usize, demands: usize) -> impl Strategy<Value = (Network, Demands)> {
    let delays = prop::collection::vec(0..5u8, nodes + extra_links);
    let volume = prop::sample::select(vec![0.0, 1.0, 1.0, 2.0, 3.0, 0.1, 2.000_01]);
    let demand =
        (0..nodes, 0..nodes, volume, prop::option::weighted(0.3, 3..10u8), prop::option::weighted(0.15, 0..9usize));
    let scale = prop::sample::select(vec![1.0, 1.0, 1e-7, 3e12]);
    (crate::networks(nodes, extra_links), delays, prop::collection::vec(demand, 1..=demands), scale).prop_map(
        |(network, delays, demands, scale)| {
            let network = network.map_links(|id, mut link| {
                (link.delay, link.capacity) =
                    (Some(delays[id.index()].into()), link.capacity.map(|capacity| capacity * scale));
                link
            });
            let network = network.expect("the links are valid");
            let demands = demands.into_iter().enumerate().map(|(number, (from, to, volume, limit, fixed))| {
                let mut demand = Demand::new(format!("h{number}"), NodeId::new(from), NodeId::new(to), volume * scale);
                let paths = simple_paths(&network, demand.from, demand.to);
                demand.max_delay = limit.map(f64::from);
                demand.paths = fixed.filter(|_| from != to).map(|index| vec![paths[index % paths.len()].clone()]);
                demand
            });
            let demands = Demands::from_list(&network, demands).expect("the demands are valid");
            (network, demands)
        },
    )
}

/// Whether some weights make each of `paths` shorter than every other simple path between its ends.
pub fn are_realizable(network: &Network, paths: &[Path], symmetric: bool) -> bool {
    let mut model = Model::new();
    let weights: IdVec<ArcId, _> = network.arcs().ids().map(|_| model.variable("", 1.0..)).collect();
    for (arc, reverse) in network.reverse_arcs().entries().filter(|_| symmetric) {
        reverse.iter().for_each(|&reverse| _ = model.row("", weights[arc].equals(weights[reverse])));
    }
    let length = |path: &Path| sum(path.arcs().iter().map(|&arc| weights[arc]));
    for path in paths.iter().filter(|path| path.hops() > 0) {
        let (from, to) = (network.arcs()[path.arcs()[0]].from, network.arcs()[path.arcs()[path.hops() - 1]].to);
        for rival in simple_paths(network, from, to).iter().filter(|rival| *rival != path) {
            model.row("", length(rival).ge(length(path) + 1.0));
        }
    }
    !matches!(model.solve(&Options::new().with_solver(Solver::Microlp)).expect("the LP is solved"), Outcome::Infeasible)
}

/// The least congestion over every choice of paths that weights realise, or infinity.
pub fn least_congestion(network: &Network, demands: &Demands, symmetric: bool) -> f64 {
    let allowed = |demand: &Demand| {
        let mut paths = demand.paths.clone().unwrap_or_else(|| simple_paths(network, demand.from, demand.to));
        paths.retain(|path| {
            demand.max_delay.is_none_or(|most| path.length(|arc| network.link_of(arc).delay) <= Some(most))
        });
        paths
    };
    let congestion = |paths: &[Path]| {
        let fullness = |arcs: &Vec<ArcId>| {
            let crossing =
                demands.iter().zip(paths).filter(|(_, path)| path.arcs().iter().any(|arc| arcs.contains(arc)));
            let load: f64 = crossing.map(|(demand, _)| demand.value).sum();
            if load > 0.0 { load / network.link_of(arcs[0]).capacity.expect("links have capacities") } else { 0.0 }
        };
        network.resources().iter().map(fullness).fold(0.0, f64::max)
    };
    let lists: Vec<Vec<Path>> = demands.iter().map(allowed).collect();
    let mut all: Vec<(f64, Vec<Path>)> = choices(&lists).into_iter().map(|paths| (congestion(&paths), paths)).collect();
    all.sort_by(|a, b| a.0.total_cmp(&b.0));
    all.into_iter()
        .find(|(value, paths)| value.is_infinite() || are_realizable(network, paths, symmetric))
        .map_or(f64::INFINITY, |best| best.0)
}
