//! The checker on its own: against enumeration, and on plans and certificates that are spoilt.

use proptest::prelude::*;
use robnet_testkit::cases;
use robnet_testkit::paths::simple_paths;
use robnet_testkit::weights::{agree, decades, least_congestion, wide_instances};
use robnet_uspr::graph::{ArcId, Demand, DemandId, Demands, IdVec, Link, LinkMode, Network, Node, NodeId, Path};
use robnet_uspr::{Certificate, Fault, Problem, Weights, check, check_today, proven_bound};

/// Directed links as (from, to, capacity, delay) between four nodes, which `change` may alter.
fn network(links: &[(usize, usize, f64, f64)], change: impl Fn(usize, &mut Link)) -> Network {
    let mut network = Network::new();
    (0..4).for_each(|node| _ = network.add_node(Node::new(node.to_string())));
    for (number, &(from, to, capacity, delay)) in links.iter().enumerate() {
        let mut link = Link::new(format!("e{number}"), NodeId::new(from), NodeId::new(to));
        (link.mode, link.capacity, link.delay) = (LinkMode::Directed, Some(capacity), Some(delay));
        change(number, &mut link);
        network.add_link(link).unwrap();
    }
    network
}

/// Two hops over wide and slow links, or one over a narrow and quick one.
const TRIANGLE: [(usize, usize, f64, f64); 3] = [(0, 1, 10.0, 2.0), (1, 2, 8.0, 2.0), (0, 2, 2.0, 1.0)];

fn demand(name: &str, from: usize, to: usize, volume: f64) -> Demand {
    Demand::new(name, NodeId::new(from), NodeId::new(to), volume)
}

fn problem(network: Network, demands: impl IntoIterator<Item = Demand>) -> Problem {
    let demands = Demands::from_list(&network, demands).unwrap();
    Problem::new(network, demands).unwrap()
}

fn triangle(demands: impl IntoIterator<Item = Demand>) -> Problem {
    problem(network(&TRIANGLE, |_, _| {}), demands)
}

/// The triangle with 4 units from end to end, and these weights today.
fn triangle_at(today: [f64; 3]) -> Problem {
    problem(network(&TRIANGLE, |number, link| link.set_weights([Some(today[number]), None])), [demand("h", 0, 2, 4.0)])
}

fn faults(problem: &Problem, weights: &[u32]) -> Vec<Fault> {
    check(problem, &weights.to_vec().into()).faults
}

fn limited(mut demand: Demand, limit: f64) -> Demand {
    demand.max_delay = Some(limit);
    demand
}

fn fixed(mut demand: Demand, arcs: &[usize]) -> Demand {
    demand.paths = Some(vec![Path::new(arcs.iter().copied().map(ArcId::new).collect())]);
    demand
}

fn by_lengths(problem: &Problem, lengths: &[f64]) -> f64 {
    proven_bound(problem, &Certificate::new(lengths.to_vec().into(), None))
}

fn by_demand(problem: &Problem, demand: usize) -> f64 {
    proven_bound(problem, &Certificate::new(IdVec::default(), Some(DemandId::new(demand))))
}

#[test]
fn weights_must_be_those_of_ospf() {
    let problem = triangle([demand("h", 0, 2, 4.0)]);
    assert!(check(&problem, &vec![1, 65_535, 1].into()).passed());
    let short = check(&problem, &vec![1, 1].into());
    assert!(!short.passed() && short.faults == [Fault::Shape] && short.congestion.is_nan());
    let outside = [("e0", 0), ("e2", 65_536)].map(|(link, weight)| Fault::Range { link: link.into(), weight });
    assert_eq!(faults(&problem, &[0, 1, 65_536]), outside);
}

#[test]
fn each_rule_holds_for_the_smallest_demand() {
    let beside_a_giant = |small: Demand| triangle([limited(demand("giant", 0, 1, 1e15), 1e15), small]);
    let (small, demand_name) = (|| demand("small", 0, 2, 1e-9), || "small".to_owned());
    assert_eq!(faults(&beside_a_giant(small()), &[1, 1, 2]), [Fault::Tie { demand: demand_name() }]);
    assert_eq!(faults(&beside_a_giant(fixed(small(), &[2])), &[1, 1, 3]), [Fault::Moved { demand: demand_name() }]);
    assert_eq!(faults(&beside_a_giant(fixed(small(), &[2])), &[1, 1, 1]), []);
    assert_eq!(
        faults(&beside_a_giant(demand("small", 0, 3, 0.0)), &[1, 1, 1]),
        [Fault::NoRoute { demand: demand_name() }]
    );
    let limit = 4.0 * (1.0 - 1e-8);
    let late = Fault::Late { demand: demand_name(), delay: 4.0, limit };
    assert_eq!(faults(&beside_a_giant(limited(small(), limit)), &[1, 1, 3]), [late]);
    assert_eq!(faults(&beside_a_giant(limited(small(), 4.0 * (1.0 - 1e-10))), &[1, 1, 3]), []);
}

#[test]
fn a_limit_of_zero_admits_no_delay_and_no_more() {
    let with_delay = |delay| problem(network(&[(0, 1, 1.0, delay)], |_, _| {}), [limited(demand("h", 0, 1, 1.0), 0.0)]);
    assert_eq!((faults(&with_delay(0.0), &[1]).len(), faults(&with_delay(1e-30), &[1]).len()), (0, 1));
}

#[test]
fn only_traffic_blocks_a_link_without_capacity() {
    let carrying = |volume| problem(network(&[(0, 1, 0.0, 0.0)], |_, _| {}), [demand("h", 0, 1, volume)]);
    assert_eq!(faults(&carrying(1e-300), &[1]), [Fault::Blocked { link: "e0".into() }]);
    assert_eq!(faults(&carrying(0.0), &[1]), []);
}

#[test]
fn changes_are_counted() {
    let problem = triangle_at([1.0, 1.0, 1.0]).with_max_changes(1).unwrap();
    let one = check(&problem, &vec![1, 1, 3].into());
    assert_eq!((one.passed(), one.changed), (true, Some(1)));
    assert_eq!(faults(&problem, &[1, 1, 1]), []);
    assert_eq!(faults(&problem, &[2, 1, 4]), [Fault::Changes { changed: 2, most: 1 }]);
}

#[test]
fn symmetry_ties_the_two_directions_of_a_cable() {
    let crosswise = [(0, 1, 10.0, 1.0), (0, 1, 100.0, 5.0), (1, 0, 100.0, 5.0), (1, 0, 10.0, 1.0)];
    let problem = problem(network(&crosswise, |_, _| {}), [demand("h", 0, 1, 1.0)]);
    assert_eq!(faults(&problem, &[2, 1, 2, 1]), []);
    let problem = problem.with_symmetry(true);
    assert_eq!(faults(&problem, &[2, 1, 1, 2]), []);
    assert_eq!(faults(&problem, &[2, 1, 2, 1]), ["e0", "e2"].map(|link| Fault::Asymmetric { link: link.into() }));
}

#[test]
fn a_demand_to_its_own_node_loads_nothing_and_breaks_no_rule() {
    let ring = network(&[(0, 1, 1.0, 1.0), (1, 0, 1.0, 1.0)], |_, link| link.delay = None);
    let problem = problem(ring, [limited(fixed(demand("h", 0, 0, 5.0), &[0, 1]), 0.0)]);
    let report = check(&problem, &vec![1, 1].into());
    assert_eq!((report.passed(), report.congestion), (true, 0.0));
    assert_eq!((by_lengths(&problem, &[1.0, 1.0]), by_demand(&problem, 0)), (0.0, 0.0));
}

#[test]
fn todays_weights_are_summed_as_decimals() {
    let today = |weights| check_today(&triangle_at(weights)).map(|report| (report.congestion, report.tied.len()));
    for tied in [[0.1, 0.2, 0.3], [0.1, 0.2, 0.1 + 0.2], [0.25, 9.75, 10.0], [16_777_213.0, 1.0, 16_777_214.0]] {
        assert_eq!(today(tied), Some((1.0, 1)), "{tied:?}");
    }
    assert_eq!(today([0.1, 0.2, 0.300_000_000_01]), Some((0.5, 0)));
    assert_eq!(today([1e-15, 1e15, 1e15]), Some((2.0, 0)));
    for unusable in [[0.0, 1.0, 1.0], [1e-30, 1.0, 1e30], [1.0, 2e38, 2e38]] {
        assert_eq!(today(unusable), None, "{unusable:?}");
    }
    assert!(check_today(&triangle([])).is_none());
    assert_eq!(check_today(&triangle_at([1.0; 3])).unwrap().changed, Some(0));
}

#[test]
fn lengths_prove_the_bound_of_a_cut() {
    let problem = triangle([demand("far", 0, 2, 4.0), demand("near", 1, 2, 3.0)]);
    assert_eq!(by_lengths(&problem, &[0.0, 2.0, 2.0]), 0.7);
    // Only the longer way is open to a fixed path and to the demands that share it.
    let kept = triangle([demand("free", 0, 2, 4.0), fixed(demand("kept", 0, 2, 2.0), &[0, 1])]);
    assert_eq!(by_lengths(&kept, &[0.0, 3.0, 0.0]), 0.75);
    let closed = network(&TRIANGLE, |number, link| link.capacity = link.capacity.filter(|_| number < 2).or(Some(0.0)));
    assert_eq!(by_lengths(&self::problem(closed, [demand("h", 0, 2, 4.0)]), &[0.0, 1.0, 0.0]), 0.5);
}

#[test]
fn a_demand_proves_the_bound_of_its_widest_path_in_time() {
    let others = [demand("same start", 0, 1, 1.0), demand("same end", 1, 2, 1.0)];
    let with_limit = |limit| {
        triangle([demand("a", 0, 2, 4.0), limited(demand("b", 0, 2, 2.0), limit)].into_iter().chain(others.clone()))
    };
    assert_eq!([4.0, 3.9, 0.5].map(|limit| by_demand(&with_limit(limit), 0)), [0.75, 3.0, 0.0]);
}

#[test]
fn malformed_evidence_proves_nothing() {
    let problem = triangle([demand("h", 0, 2, 4.0)]);
    let spoilt: [&[f64]; 8] = [
        &[],
        &[1.0, 1.0],
        &[0.0; 3],
        &[-0.5, 1.0, 1.0],
        &[f64::NAN, 1.0, 1.0],
        &[f64::INFINITY, 1.0, 1.0],
        &[0.0, 1e-320, 1e-320],
        &[0.0, 1e308, 1e308],
    ];
    assert_eq!(spoilt.map(|lengths| by_lengths(&problem, lengths)), [0.0; 8]);
    assert_eq!(by_demand(&problem, 1), 0.0);
    assert_eq!(by_lengths(&triangle([demand("h", 0, 2, 1e10)]), &[0.0, 1e300, 1e300]), 0.0);
}

proptest! {
    #![proptest_config(ProptestConfig::with_cases(cases(256)))]

    #[test]
    fn the_checker_sees_every_tie_and_every_load((network, demands) in wide_instances(5, 4, 4), weights in prop::collection::vec(1..4u32, 18)) {
        let weights: Weights = weights[..network.arcs().len()].iter().copied().collect();
        let report = check(&Problem::new(network.clone(), demands.clone()).unwrap(), &weights);
        let mut loads = vec![0.0; network.resources().len()];
        for (id, demand) in demands.entries() {
            let length = |path: &Path| path.arcs().iter().map(|&arc| weights[arc]).sum::<u32>();
            let mut shortest = simple_paths(&network, demand.from, demand.to);
            let least = shortest.iter().map(length).min();
            shortest.retain(|path| Some(length(path)) == least);
            prop_assert_eq!((report.tied.contains(&id), &report.paths[id]), (shortest.len() > 1, &(shortest.len() == 1).then(|| shortest[0].clone())));
            for path in &shortest {
                let choices = |hop: usize| {
                    let alike = shortest.iter().filter(|other| other.arcs().starts_with(&path.arcs()[..hop]));
                    alike.map(|other| other.arcs()[hop]).collect::<std::collections::BTreeSet<_>>().len() as f64
                };
                let amount = demand.value / (0..path.hops()).map(choices).product::<f64>();
                path.arcs().iter().for_each(|&arc| loads[network.arcs()[arc].resource.index()] += amount);
            }
        }
        prop_assert!(report.loads.iter().zip(&loads).all(|(&found, &load)| agree(found, load)));
        let fullness = report.loads.entries().map(|(id, load)| load / network.link_of_resource(id).capacity.unwrap());
        prop_assert_eq!(report.congestion, fullness.fold(0.0, f64::max));
    }

    #[test]
    fn no_certificate_proves_more_than_the_optimum(
        (network, demands) in wide_instances(4, 3, 4),
        prices in prop::collection::vec(prop::option::of(decades()), 14),
        named in 0..4usize,
    ) {
        let length = |(id, price): (_, &Option<f64>)| price.unwrap_or(0.0) / network.link_of_resource(id).capacity.unwrap().max(1e-9);
        let certificate = Certificate::new(network.resources().ids().zip(&prices).map(length).collect(), Some(DemandId::new(named)));
        let best = least_congestion(&network, &demands, false);
        prop_assert!(proven_bound(&Problem::new(network, demands).unwrap(), &certificate) <= best * (1.0 + 1e-12));
    }
}
