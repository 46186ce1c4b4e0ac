//! Seeded networks as operators have them: with areas or levels, LANs, bundles, overloaded routers, exits and tunnels.

use rand::rngs::StdRng;
use rand::{Rng, SeedableRng};
use robnet_design::graph::{
    Demand, Demands, Link, LinkId, Module, Network, Node, NodeId, NodeKind, Scope, shortest_path,
};
use robnet_design::{Failures, Forwarded, Objective, Problem, Routing, Simulator, Uncertainty};

/// A problem on so many `routers`, under every single failure. Routers carry each of its demands in the intact network.
///
/// Seeds go through one area, OSPF's areas and the levels of IS-IS. Weights are small, so that many paths tie.
pub fn problem(seed: u64, routers: usize, objective: Objective) -> Problem {
    let mut random = StdRng::seed_from_u64(seed);
    let unit = 10f64.powi(random.random_range(-6..10));
    let network = network(seed % 3, routers, unit, &mut random);
    let listed: Vec<Demand> =
        (0..4 * routers).map(|number| demand(&network, number, routers, unit, &mut random)).collect();
    let stated = |demands: Vec<Demand>| {
        let set = [Uncertainty::Nominal, Uncertainty::budget(2.5), Uncertainty::Box, Uncertainty::hose(Vec::new())];
        let demands = Demands::from_list(&network, demands).expect("the demands are valid");
        Problem::new(network.clone(), demands, set[(seed / 3 % 4) as usize].clone(), objective)
            .expect("the problem is valid")
    };
    let all = stated(listed.clone());
    let cut_off = Simulator::new(&all, &Routing::Forwarded(Forwarded::default())).expect("it has weights").cut_off();
    let is_served = |id| !cut_off.contains(&id) && all.cheapest_route(id).is_some();
    let served = all.demands().entries().filter(|entry| is_served(entry.0)).map(|entry| entry.1.clone()).collect();
    let mut failures = Failures::default();
    failures.links = !seed.is_multiple_of(5);
    failures.members = seed % 5 < 2;
    failures.nodes = true;
    stated(served).with_failures(failures).expect("no node has a capacity")
}

fn network(protocol: u64, routers: usize, unit: f64, random: &mut StdRng) -> Network {
    // The first third of the routers is the core. Each of the others is in one of two areas.
    let core = routers.div_ceil(3).max(2);
    let (mut network, has_limits) = (Network::new(), random.random_bool(0.25));
    for number in 0..routers {
        let mut router = Node::new(format!("r{number}"));
        router.overloaded = random.random_bool(0.08);
        router.max_paths = has_limits.then(|| random.random_range(1..4));
        router.groups.extend((number == 0 || random.random_bool(0.25)).then(|| "exit".into()));
        router.area = (protocol == 1 && number < core && random.random_bool(0.3)).then(|| random.random_range(0..3));
        network.add_node(router).expect("the router is valid");
    }
    let area = |router: usize| if router < core { 0 } else { 1 + router as u32 % 2 };
    let scope = |area: u32, random: &mut StdRng| match (protocol, area) {
        (0, _) => None,
        (1, _) if area == 0 && random.random_bool(0.15) => Some(Scope::Area(1)),
        (1, _) => Some(Scope::Area(area)),
        (_, 0) if random.random_bool(0.2) => Some(Scope::BothLevels),
        (_, 0) => Some(Scope::Level2),
        _ => Some(Scope::Level1),
    };
    let mut ends: Vec<(usize, usize, Option<Scope>)> = Vec::new();
    for router in 0..routers {
        let neighbours: Vec<usize> = (0..router.max(core))
            .filter(|&other| {
                other != router && (area(other) == area(router) || (other < core && other % 2 == router % 2))
            })
            .collect();
        for _ in 0..2 {
            ends.push((router, neighbours[random.random_range(0..neighbours.len())], scope(area(router), random)));
        }
    }
    for own in (0..3).filter(|_| random.random_bool(0.3)).collect::<Vec<u32>>() {
        let lan = network.add_node(Node::new(format!("lan{own}")).with_kind(NodeKind::Lan)).expect("it is valid");
        let scope = scope(own, random);
        let ports = (0..routers).filter(|&router| area(router) == own || router == own as usize % 2).take(4);
        ends.extend(ports.map(|router| (router, lan.index(), scope)));
    }
    for (number, (from, to, scope)) in ends.into_iter().enumerate() {
        let mut link = Link::new(format!("e{number}"), NodeId::new(from), NodeId::new(to));
        link.members = random.random_range(1..5);
        link.min_links = random.random_range(1..=link.members);
        link.capacity = Some(unit * 100.0 * f64::from(link.members));
        link.modules =
            vec![Module::new(unit * 100.0, random.random_range(8..14).into()), Module::new(unit * 400.0, 30.0)];
        link.weight = Some(random.random_range(1..4));
        link.reverse_weight = random.random_bool(0.2).then(|| random.random_range(1..4));
        link.delay = Some(random.random_range(1.0..9.0));
        link.scope = scope;
        let differs = scope == Some(Scope::BothLevels) && random.random_bool(0.5);
        link.level_1_weights = differs.then(|| [random.random_range(1..6), random.random_range(1..6)]);
        network.add_link(link).expect("the link is valid");
    }
    network.add_groups().expect("no node is called exit");
    network
}

fn demand(network: &Network, number: usize, routers: usize, unit: f64, random: &mut StdRng) -> Demand {
    let [from, to, other] = [(); 3].map(|()| NodeId::new(random.random_range(0..routers)));
    let (exit, volume) =
        (network.node_named("exit").expect("r0 is one"), unit * 10f64.powf(random.random_range(-2.0..2.3)));
    let mut demand =
        Demand::new(format!("h{number}"), from, to, volume).with_deviation(volume * random.random::<f64>());
    match random.random_range(0..12) {
        0 => demand.to = exit,
        1 => demand.from = exit,
        2 => demand.backup_from = Some(exit),
        3 => demand.backup_to = Some(exit),
        4 => [demand.backup_from, demand.backup_to] = [Some(other), Some(exit)],
        5 => {
            for _ in 0..2 {
                let lengths: Vec<f64> = network.links().iter().map(|_| random.random()).collect();
                let length = |link: LinkId| Some(lengths[link.index()]);
                let tunnel = shortest_path(network, from, to, |arc| length(network.arcs()[arc].link));
                demand.tunnels.extend(tunnel.map(|found| found.1));
            }
        }
        _ => {}
    }
    demand
}
