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

/// A number whose logarithm is uniform over twelve decades.
pub fn decades() -> impl Strategy<Value = f64> + Clone {
    (-6.0..6.0).prop_map(|exponent| 10f64.powf(exponent))
}

/// [`instances`] whose volumes, capacities and delays each span twelve decades, though some stay zero.
///
/// In half of them they crowd at the two ends, so that small ones decide beside large ones. A delay limit is
/// the delay of one of the demand's paths.
pub fn wide_instances(nodes: usize, extra_links: usize, demands: usize) -> impl Strategy<Value = (Network, Demands)> {
    let links = prop::collection::vec([decades(), decades()], nodes + extra_links);
    let volumes = prop::collection::vec(decades(), demands);
    (instances(nodes, extra_links, demands), links, volumes, any::<bool>()).prop_map(
        |((network, demands), links, volumes, crowded)| {
            let wide = |old: f64, drawn: f64| match (old > 0.0, crowded) {
                (false, _) => 0.0,
                (true, false) => drawn,
                (true, true) => drawn.powf(0.1) * if drawn < 1.0 { 1e-6 } else { 1e6 },
            };
            let network = network.map_links(|id, mut link| {
                let [capacity, delay] = links[id.index()];
                link.capacity = link.capacity.map(|old| wide(old, capacity));
                link.delay = link.delay.map(|old| wide(old, delay));
                link
            });
            let network = network.expect("the links are valid");
            let demands = demands.iter().cloned().zip(volumes).map(|(mut demand, volume)| {
                let paths = simple_paths(&network, demand.from, demand.to);
                demand.value = wide(demand.value, volume);
                demand.max_delay = demand
                    .max_delay
                    .and_then(|pick| paths[pick as usize % paths.len()].length(|arc| network.link_of(arc).delay));
                demand
            });
            let demands = Demands::from_list(&network, demands).expect("the demands are valid");
            (network, demands)
        },
    )
}

/// The same instance with its volumes, capacities and delays multiplied by these `factors`.
pub fn in_units(network: &Network, demands: &Demands, factors: [f64; 3]) -> (Network, Demands) {
    let [volume, capacity, delay] = factors;
    let network = network.map_links(|_, mut link| {
        (link.capacity, link.delay) = (link.capacity.map(|old| old * capacity), link.delay.map(|old| old * delay));
        link
    });
    let network = network.expect("the links are valid");
    let demands = demands.iter().cloned().map(|mut demand| {
        (demand.value, demand.max_delay) = (demand.value * volume, demand.max_delay.map(|old| old * delay));
        demand
    });
    let demands = Demands::from_list(&network, demands).expect("the demands are valid");
    (network, demands)
}

/// Three factors from 1e-9 to 1e15, for [`in_units`].
pub fn units() -> impl Strategy<Value = [f64; 3]> {
    prop::array::uniform3((-9.0..15.0).prop_map(|exponent| 10f64.powf(exponent)))
}

/// Whether two congestions are equal, give or take the gap of two optimal plans, however small they are.
pub fn agree(a: f64, b: f64) -> bool {
    a.max(b) <= a.min(b) * (1.0 + 3e-6)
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
            demand
                .max_delay
                .is_none_or(|most| path.length(|arc| network.link_of(arc).delay) <= Some(most * (1.0 + 1e-9)))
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
