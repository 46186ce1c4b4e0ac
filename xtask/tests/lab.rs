//! robnet beside real routers, and that the comparison can fail.

use std::process::Command;
use std::time::Duration;

use robnet_graph::{Link, LinkId, Network, Node, NodeId, NodeKind, Scope};
use xtask::lab::{Blueprint, Comparison, Departure, Protocol, Routers, obstacle, predicted};

/// Only a lab that disagrees waits this long.
const PATIENCE: Duration = Duration::from_secs(120);

fn is_skipped() -> bool {
    obstacle().inspect(|reason| println!("SKIPPED the lab: {reason}")).is_some()
}

fn assert_agrees(protocol: &str, seed: &str) {
    let mut command = Command::new(env!("CARGO_BIN_EXE_xtask"));
    command.args(["lab", "--labs", "1", "--protocol", protocol, "--seed", seed]);
    let output = command.args(["--patience", &PATIENCE.as_secs().to_string()]).output().unwrap();
    println!("{}", String::from_utf8_lossy(&output.stdout));
    assert!(output.status.success(), "{}", String::from_utf8_lossy(&output.stderr));
}

#[test]
#[ignore = "needs root, FRR and iproute2"]
fn ospf_routers_agree() {
    assert_agrees("ospf", "4");
}

#[test]
#[ignore = "needs root, FRR and iproute2"]
fn isis_routers_agree() {
    assert_agrees("isis", "27");
}

/// Links between the nodes r1 to r3 and a LAN, which are numbered from 0, each with its weight.
fn network(links: &[(usize, usize, u32, Scope)]) -> Network {
    let mut network = Network::new();
    for name in ["r1", "r2", "r3"] {
        network.add_node(Node::new(name)).unwrap();
    }
    network.add_node(Node::new("lan").with_kind(NodeKind::Lan)).unwrap();
    with_links(network, links)
}

fn with_links(mut network: Network, links: &[(usize, usize, u32, Scope)]) -> Network {
    for (number, &(from, to, weight, scope)) in links.iter().enumerate() {
        let mut link = Link::new(format!("e{number}"), NodeId::new(from), NodeId::new(to)).with_weight(weight.into());
        link.scope = Some(scope);
        network.add_link(link).unwrap();
    }
    network
}

/// At the weight 20, the direct link from r1 to r3 ties with the way through r2.
fn triangle(direct: u32, scope: Scope) -> Network {
    network(&[(0, 1, 10, scope), (1, 2, 10, scope), (0, 2, direct, scope)])
}

#[test]
#[ignore = "needs root, FRR and iproute2"]
fn a_wrong_weight_in_a_router_is_noticed() {
    if is_skipped() {
        return;
    }
    let (network, r1) = (triangle(20, Scope::Area(0)), NodeId::new(0));
    let cuts = [0, 1].map(LinkId::new);
    let blueprint = Blueprint { protocol: Protocol::Ospf, network, drained: r1, uses_max_metric: false, cuts };
    let mut lab = Routers::start(&blueprint).unwrap();
    let compare =
        |lab: &mut Routers, patience| Comparison::once_converged(lab, &blueprint.network, &[], patience).unwrap();
    let before = compare(&mut lab, PATIENCE);
    assert_eq!((before.next_hops, before.disagreements), (8, vec![]));

    lab.configure(r1, "interface e2\n ip ospf cost 21\n").unwrap();
    let mut polls = (0..PATIENCE.as_secs()).map(|_| compare(&mut lab, Duration::from_secs(1)).disagreements);
    assert!(polls.any(|found| found == ["r1 to r3: robnet has r2 on e0, r3 on e2; FRR has r2 on e0"]));
}

#[test]
#[ignore = "needs root, FRR and iproute2"]
fn a_border_router_summarises_while_it_has_a_port_in_the_backbone() {
    if is_skipped() {
        return;
    }
    let mut network = Network::new();
    for (name, area) in [("r1", 1), ("r2", 1), ("r3", 2), ("r4", 0)] {
        let mut router = Node::new(name);
        router.area = Some(area);
        network.add_node(router).unwrap();
    }
    network.add_node(Node::new("lan").with_kind(NodeKind::Lan)).unwrap();
    let links = [(0, 1, 1), (1, 2, 2), (1, 4, 0), (3, 4, 0)].map(|(from, to, area)| (from, to, 10, Scope::Area(area)));
    let (network, cuts) = (with_links(network, &links), [3, 2].map(LinkId::new));
    let blueprint =
        Blueprint { protocol: Protocol::Ospf, network, drained: NodeId::new(0), uses_max_metric: false, cuts };
    let mut lab = Routers::start(&blueprint).unwrap();
    // First r2 is left alone on the LAN, and then it loses its port too.
    for (count, next_hops) in [(0, 12), (1, 6), (2, 3)] {
        if let Some(&link) = cuts[..count].last() {
            lab.cut(&blueprint, link).unwrap();
        }
        let comparison = Comparison::once_converged(&mut lab, &blueprint.network, &cuts[..count], PATIENCE).unwrap();
        assert_eq!((comparison.next_hops, comparison.disagreements), (next_hops, vec![]));
    }
}

#[test]
fn no_departure_explains_a_wrong_weight() {
    for scope in [Scope::Area(0), Scope::Level1, Scope::Level2] {
        let found = predicted(&triangle(21, scope), &[]).unwrap();
        let comparison = Comparison::of(&triangle(20, scope), &[], &found).unwrap();
        assert_eq!((comparison.routes, comparison.disagreements.len(), comparison.departures), (4, 2, vec![]));
    }
}

#[test]
fn each_departure_explains_its_own_route_only() {
    let (area, one, two) = (Scope::Area(0), Scope::Level1, Scope::Level2);
    // Each has the links, and what FRR would install in r1 towards r3.
    let cases: [(_, &[_], &[_]); 3] = [
        (Departure::TieToOwnLan, &[(0, 3, 2, area), (1, 3, 1, area), (2, 3, 1, area), (0, 1, 1, area)], &[("e0", 2)]),
        (Departure::ParallelLinks, &[(0, 2, 1, two), (0, 2, 2, two), (0, 1, 1, two)], &[("e1", 2)]),
        (Departure::NotLeaked, &[(0, 1, 1, two), (1, 2, 1, one)], &[]),
    ];
    for (departure, links, hops) in cases {
        let (network, ends) = (network(links), [0, 2].map(NodeId::new));
        let mut found = predicted(&network, &[]).unwrap();
        found.insert(ends, hops.iter().map(|&(interface, next)| (interface.to_string(), NodeId::new(next))).collect());
        assert_eq!(Comparison::of(&network, &[], &found).unwrap().departures, [departure]);
        found.insert(ends, [("e1".to_string(), NodeId::new(1))].into());
        assert_eq!(Comparison::of(&network, &[], &found).unwrap().disagreements.len(), 1, "{departure:?}");
    }
}

#[test]
fn every_random_network_is_connected_and_has_a_lan() {
    for (protocol, seed) in (0..200).flat_map(|seed| [(Protocol::Ospf, seed), (Protocol::Isis, seed)]) {
        let Blueprint { network, cuts, .. } = Blueprint::random(protocol, seed);
        assert_eq!(petgraph::algo::connected_components(network.graph()), 1);
        let mut lans = network.nodes().ids().filter(|&node| network.nodes()[node].kind == NodeKind::Lan);
        assert!(lans.any(|lan| network.outgoing(lan).count() >= 3) && cuts[0] != cuts[1]);
    }
}
