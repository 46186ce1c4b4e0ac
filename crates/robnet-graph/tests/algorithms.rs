//! The algorithms against brute force, petgraph and their own certificates.

use petgraph::graph::NodeIndex;
use proptest::prelude::*;
use robnet_graph::*;

const NODES: usize = 6;

/// Small networks with parallel links, self-loops, zero costs and parts that are cut off.
fn networks() -> impl Strategy<Value = Network> {
    let mode = prop::sample::select(vec![LinkMode::Duplex, LinkMode::Directed, LinkMode::Shared]);
    prop::collection::vec((0..NODES, 0..NODES, mode, 0..5u8), 0..12).prop_map(|links| {
        let mut network = Network::new();
        for node in 0..NODES {
            network.add_node(Node::new(format!("n{node}"))).unwrap();
        }
        for (number, (from, to, mode, cost)) in links.into_iter().enumerate() {
            let link = Link::new(format!("e{number}"), NodeId::new(from), NodeId::new(to));
            network.add_link(link.with_mode(mode).with_cost(cost.into())).unwrap();
        }
        network
    })
}

fn simple_paths(network: &Network, visited: &[NodeId], to: NodeId) -> Vec<Vec<ArcId>> {
    let node = *visited.last().unwrap();
    if node == to {
        return vec![Vec::new()];
    }
    let onward = network.arcs().entries().filter(|(_, arc)| arc.from == node && !visited.contains(&arc.to));
    onward
        .flat_map(|(id, arc)| {
            let rests = simple_paths(network, &[visited, &[arc.to]].concat(), to);
            rests.into_iter().map(move |rest| [vec![id], rest].concat())
        })
        .collect()
}

fn ends() -> (NodeId, NodeId) {
    (NodeId::new(0), NodeId::new(NODES - 1))
}

proptest! {
    #[test]
    fn distances_agree_with_petgraph(network in networks()) {
        let cost = |arc| network.link_of(arc).cost;
        let tree = shortest_path_tree(&network, ends().0, |arc| Some(cost(arc)));
        let peer = petgraph::algo::dijkstra(network.graph(), NodeIndex::new(0), None, |edge| cost(*edge.weight()));
        for node in network.nodes().ids() {
            prop_assert_eq!(tree.distance(node), peer.get(&NodeIndex::new(node.index())).copied());
            let length = tree.path(node).and_then(|path| path.length(|arc| Some(cost(arc))));
            prop_assert_eq!(length, tree.distance(node));
        }
    }

    #[test]
    fn restricted_routes_agree_with_enumeration(network in networks(), max_hops in 0..7usize, barred in 0..12usize, listed: bool) {
        let (from, to) = ends();
        let cost = |arc| Some(network.link_of(arc).cost);
        let all: Vec<Path> = simple_paths(&network, &[from], to).into_iter().map(Path::new).collect();
        let mut demand = Demand::new("h", from, to, 1.0);
        demand.max_hops = Some(max_hops);
        demand.links = Some(network.links().ids().filter(|link| link.index() != barred).collect());
        demand.paths = listed.then(|| all.clone());
        let fits = |path: &Path| path.hops() <= max_hops && path.arcs().iter().all(|&arc| network.arcs()[arc].link.index() != barred);
        let expected = all.iter().filter(|path| fits(path)).filter_map(|path| path.length(cost)).reduce(f64::min);

        let found = demand.shortest_route(&network, cost);
        prop_assert_eq!(found.as_ref().map(|found| found.0), expected);

        let routes = RouteGraph::new(&network, &demand, |_| true);
        let step_cost = |step| routes.steps().find(|entry| entry.0 == step).and_then(|entry| Path::new(entry.1.to_vec()).length(cost));
        let stepped = shortest_path(routes.graph(), routes.source(), routes.sink(), step_cost);
        prop_assert_eq!(stepped.as_ref().map(|found| found.0), expected);

        for path in found.map(|found| found.1).into_iter().chain(stepped.map(|found| routes.route(&found.1))) {
            prop_assert!(path.joins(&network, from, to) && fits(&path));
            prop_assert_eq!(path.length(cost), expected);
        }
    }

    /// Each tolerance is a share of the number that it guards, and the capacities span twelve decades in any unit.
    #[test]
    fn a_maximum_flow_fills_its_cut_and_splits_into_paths(
        network in networks(),
        exponents in prop::collection::vec(0.0..12.0, 24),
        unit in -15.0..9.0,
    ) {
        let (from, to) = ends();
        let capacity = |arc: ArcId| network.link_of(arc).cost * 10f64.powf(unit + exponents[arc.index()]);
        let result = max_flow(&network, from, to, capacity);
        prop_assert!(result.source_side[from] && !result.source_side[to]);
        let cut: f64 = result.cut.iter().map(|&arc| capacity(arc)).sum();
        prop_assert!((cut - result.value).abs() <= 1e-14 * cut);

        let paths = decompose(&network, from, to, &result.flow);
        let total: f64 = paths.iter().map(|(_, amount)| amount).sum();
        prop_assert!((total - result.value).abs() <= 1e-14 * cut);
        prop_assert!(paths.iter().all(|(path, _)| path.joins(&network, from, to)));
        for arc in network.arcs().ids() {
            let load: f64 = paths.iter().filter(|(path, _)| path.arcs().contains(&arc)).map(|(_, amount)| amount).sum();
            prop_assert!(load <= capacity(arc) * (1.0 + 1e-14));
        }
    }

    /// A plan pays each cost up to twice. Half a unit below its count, a bound still proves its penalties.
    #[test]
    fn lowered_penalties_keep_the_order_of_plans_and_their_bounds(
        costs in prop::collection::vec(prop_oneof![1..30u64, (1..4u64).prop_map(|grains| grains * 10u64.pow(12))], 6),
        plans in prop::array::uniform2(prop::collection::vec(0..=2u64, 6)),
    ) {
        let unit = CostUnit::of(costs.iter().map(|&cost| cost as f64), 2);
        let [(cost, count), (other_cost, other_count)] = plans.map(|times| {
            let paid = costs.iter().zip(times).map(|(&cost, times)| (cost as f64, times as f64));
            paid.fold((0.0, 0.0), |sums, (cost, times)| (sums.0 + times * cost, sums.1 + times * unit.count(cost)))
        });
        prop_assert!(count < 1e5 && cost.total_cmp(&other_cost) == count.total_cmp(&other_count));
        prop_assert!((unit.bound(count, None) - cost).abs() <= 1e-14 * cost);
        if costs.iter().any(|&cost| cost < 30) {
            prop_assert!((cost - 16.0..=cost).contains(&unit.bound(count - 0.5, None)));
        }
    }

    #[test]
    fn whole_costs_have_the_same_counts_in_any_unit(costs in prop::collection::vec(0..5000u32, 0..12), exponent in -9.0..15.0) {
        let counts = |factor: f64| {
            let costs = costs.iter().map(|&cost| f64::from(cost) * factor);
            let unit = CostUnit::of(costs.clone(), 1);
            costs.map(|cost| unit.count(cost)).collect::<Vec<_>>()
        };
        let divisor = (1..5000).rev().find(|divisor| costs.iter().all(|cost| cost % divisor == 0)).unwrap();
        let expected: Vec<f64> = costs.iter().map(|cost| f64::from(cost / divisor)).collect();
        prop_assert_eq!([counts(1.0), counts(10f64.powf(exponent))], [expected.clone(), expected]);
    }
}

#[test]
fn decomposition_keeps_a_thin_path_beside_a_wide_one() {
    let mut network = Network::new();
    let [a, b] = ["a", "b"].map(|name| network.add_node(Node::new(name)).unwrap());
    for name in ["wide", "thin"] {
        network.add_link(Link::new(name, a, b).with_mode(LinkMode::Directed)).unwrap();
    }
    let amounts: Vec<f64> = decompose(&network, a, b, &vec![1e13, 1.0].into()).iter().map(|path| path.1).collect();
    assert_eq!(amounts, [1e13, 1.0]);
}

#[test]
fn a_demand_from_a_node_to_itself_takes_the_empty_path_under_any_restriction() {
    let mut network = Network::new();
    let node = network.add_node(Node::new("a")).unwrap();
    let mut demand = Demand::new("h", node, node, 1.0);
    (demand.paths, demand.links, demand.max_hops) = (Some(Vec::new()), Some(Vec::new()), Some(0));
    assert_eq!(demand.shortest_route(&network, |_| None), Some((0.0, Path::default())));
    let routes = RouteGraph::new(&network, &demand, |_| true);
    assert_eq!(routes.source(), routes.sink());
}

#[test]
fn decomposition_drops_a_cycle_through_both_ends() {
    let mut network = Network::new();
    let [a, b] = ["a", "b"].map(|name| network.add_node(Node::new(name)).unwrap());
    network.add_link(Link::new("ab", a, b)).unwrap();
    let paths = decompose(&network, a, b, &vec![5.0, 3.0].into());
    assert_eq!(paths, [(Path::new(vec![ArcId::new(0)]), 2.0)]);
}
