//! Single paths against brute force, and node capacities.

use proptest::prelude::*;
use robnet_design::graph::{Demand, Demands, Link, LinkMode, Network, Node, NodeId, Path};
use robnet_design::{Objective, Problem, Uncertainty};
use robnet_static::{Options, solve};
use robnet_testkit::*;

fn optimum(problem: &Problem) -> f64 {
    verified_optimum(problem, &solve(problem, &Options::default()).unwrap())
}

fn simple_paths(
    network: &Network,
    so_far: Vec<robnet_design::graph::ArcId>,
    seen: Vec<NodeId>,
    to: NodeId,
) -> Vec<Path> {
    let node = seen[seen.len() - 1];
    if node == to {
        return vec![Path::new(so_far)];
    }
    let onward = network.outgoing(node).map(|arc| (arc, network.arcs()[arc].to)).filter(|step| !seen.contains(&step.1));
    onward
        .flat_map(|(arc, next)| {
            simple_paths(network, [&so_far[..], &[arc]].concat(), [&seen[..], &[next]].concat(), to)
        })
        .collect()
}

fn with_nodes(problem: &Problem, change: impl Fn(NodeId, &mut Node)) -> Problem {
    let mut network = Network::new();
    for (id, node) in problem.network().nodes().entries() {
        let mut node = node.clone();
        change(id, &mut node);
        network.add_node(node).unwrap();
    }
    problem.network().links().iter().for_each(|link| _ = network.add_link(link.clone()).unwrap());
    Problem::new(network, problem.demands().clone(), problem.uncertainty().clone(), problem.objective()).unwrap()
}

#[test]
fn a_node_capacity_counts_all_traffic_from_to_and_through_it() {
    for mode in [LinkMode::Duplex, LinkMode::Shared] {
        let mut network = Network::new();
        let [a, b, c] = ["a", "b", "c"].map(|name| network.add_node(Node::new(name)).unwrap());
        for (name, from, to) in [("ab", a, b), ("bc", b, c)] {
            network.add_link(Link::new(name, from, to).with_mode(mode).with_capacity(100.0)).unwrap();
        }
        let demands = [("through", a, c, 1.0), ("back", c, a, 2.0), ("from", b, a, 4.0), ("to", c, b, 8.0)];
        let demands =
            Demands::from_list(&network, demands.map(|(name, from, to, value)| Demand::new(name, from, to, value)))
                .unwrap();
        let on = |objective| Problem::new(network.clone(), demands.clone(), Uncertainty::Nominal, objective).unwrap();
        assert!(same(
            optimum(&with_nodes(&on(Objective::Congestion), |id, node| node.capacity = (id == b).then_some(10.0))),
            1.5
        ));
        assert!(same(
            optimum(&with_nodes(&on(Objective::Cost), |id, node| node.cost = (id == b).then_some(2.0))),
            18.0 + 30.0
        ));
    }
}

proptest! {
    #![proptest_config(ProptestConfig::with_cases(cases(96)))]

    #[test]
    fn single_paths_equal_brute_force(problem in problems(4, 3, 3)) {
        let network = problem.network();
        let all: Vec<Vec<Path>> = problem.demands().iter().map(|demand| simple_paths(network, Vec::new(), vec![demand.from], demand.to)).collect();
        let count: usize = all.iter().map(Vec::len).product();
        prop_assume!(count <= 200);
        let choice = |number: usize| with_demands(&problem, |id, mut demand| {
            let stride: usize = all[..id.index()].iter().map(Vec::len).product();
            demand.paths = Some(vec![all[id.index()][number / stride % all[id.index()].len()].clone()]);
            demand
        });
        let best = (0..count).map(|number| optimum(&choice(number))).fold(f64::INFINITY, f64::min);
        let mut options = Options::default();
        options.single_path = true;
        let found = verified_optimum(&problem, &solve(&problem, &options).unwrap());
        prop_assert!(same(found, best), "{found} and {best}");
    }

    #[test]
    fn nodes_that_cost_nothing_change_nothing(problem in prop_oneof![problems(5, 5, 5), restricted_problems(5, 5, 5)], chosen: u8) {
        // Traffic from a node to itself is bounded by no link, but it does pass the node.
        let problem = with_demands(&problem, |_, mut demand| {
            if demand.from == demand.to {
                (demand.to, demand.paths) = (NodeId::new((demand.from.index() + 1) % 5), None);
            }
            demand
        });
        let split = with_nodes(&problem, |id, node| node.cost = (chosen >> id.index() & 1 == 1).then_some(0.0));
        prop_assert!(same(optimum(&split), optimum(&problem)));
    }
}
