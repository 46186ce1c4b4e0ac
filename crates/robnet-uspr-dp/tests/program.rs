//! The dynamic program against brute force, with and without its upper bound.

use proptest::prelude::*;
use robnet_testkit::weights::{agree, instances, least_congestion, wide_instances};
use robnet_testkit::{cases, fixture};
use robnet_uspr_dp::uspr::graph::{Demand, Demands, Link, LinkMode, Network, Node, NodeId};
use robnet_uspr_dp::uspr::{Outcome, Problem, Stop, check};
use robnet_uspr_dp::{DpError, Options, solve};

fn options(upper_bound: bool) -> Options {
    let mut options = Options::default();
    options.upper_bound = upper_bound;
    options
}

#[track_caller]
fn optimum(problem: &Problem, upper_bound: bool) -> f64 {
    match solve(problem, &options(upper_bound)).unwrap() {
        Outcome::Optimal(solved) => {
            let report = check(problem, &solved.plan.weights);
            assert_eq!(report.faults, []);
            assert_eq!(solved.notes, [""; 0]);
            report.congestion
        }
        Outcome::Infeasible(_) => f64::INFINITY,
        other => panic!("{other:?}"),
    }
}

/// Directed links as (from, to, capacity, delay), and unit demands as (from, to, delay limit).
fn problem(links: &[(usize, usize, f64, f64)], demands: &[(usize, usize, Option<f64>)]) -> Problem {
    let mut network = Network::new();
    (0..=links.iter().map(|link| link.0.max(link.1)).max().unwrap())
        .for_each(|node| _ = network.add_node(Node::new(node.to_string())));
    for (number, &(from, to, capacity, delay)) in links.iter().enumerate() {
        let mut link = Link::new(number.to_string(), NodeId::new(from), NodeId::new(to))
            .with_mode(LinkMode::Directed)
            .with_capacity(capacity);
        link.delay = Some(delay);
        network.add_link(link).unwrap();
    }
    let demands = demands.iter().enumerate().map(|(number, &(from, to, limit))| {
        let mut demand = Demand::new(number.to_string(), NodeId::new(from), NodeId::new(to), 1.0);
        demand.max_delay = limit;
        demand
    });
    let demands = Demands::from_list(&network, demands).unwrap();
    Problem::new(network, demands).unwrap()
}

/// Each stage has a quick narrow link and a slow wide one, with the same routing contract, and there is time for one
/// slow link. Keeping only the least congested configuration finds nothing, and keeping only the quickest gives 1.
#[test]
fn one_configuration_per_routing_contract_would_lose_the_optimum() {
    for [first, second] in [[1.0, 2.0], [2.0, 1.0]] {
        let links = [(0, 1, first, 1.0), (0, 1, 4.0, 2.0), (1, 2, second, 1.0), (1, 2, 4.0, 2.0)];
        assert_eq!(optimum(&problem(&links, &[(0, 2, Some(3.0))]), false), 0.5);
    }
}

/// The only paths, 0-1-2-3-4 and 4-5-2-6-0, meet at 0, 2 and 4 and share no link.
#[test]
fn paths_in_opposite_directions_may_meet_again_and_again() {
    let links = [(0, 1), (1, 2), (2, 3), (3, 4), (4, 5), (5, 2), (2, 6), (6, 0)].map(|(from, to)| (from, to, 1.0, 0.0));
    assert_eq!(optimum(&problem(&links, &[(0, 4, None), (4, 0, None)]), false), 1.0);
}

#[test]
fn too_many_demands_are_refused() {
    let instance = fixture("backbones/polska");
    let mut small = options(false);
    small.max_table = 1_000;
    let refusal = solve(&Problem::new(instance.network, instance.demands).unwrap(), &small);
    assert!(matches!(refusal, Err(DpError::TooLarge { limit: 1_000, demands: 66, .. })), "{refusal:?}");
}

#[test]
fn a_table_that_is_too_large_leaves_the_annealed_plan() {
    let instance = fixture("backbones/polska");
    let (problem, mut small) = (Problem::new(instance.network, instance.demands).unwrap(), options(true));
    small.max_table = 1_000;
    let Outcome::Feasible(solved) = solve(&problem, &small).unwrap() else { panic!("there is no unproven plan") };
    assert!(check(&problem, &solved.plan.weights).passed() && solved.bound > 6.41);
    assert!(solved.notes[0].contains("outgrew 1000 entries"), "{:?}", solved.notes);
}

#[test]
fn a_stop_is_no_proof_of_infeasibility() {
    let mut stopped = options(false);
    stopped.stop = Stop::after(Default::default());
    assert_eq!(solve(&problem(&[(0, 1, 1.0, 1.0)], &[(0, 1, None)]), &stopped), Ok(Outcome::Stopped));
}

proptest! {
    #![proptest_config(ProptestConfig::with_cases(cases(512)))]

    #[test]
    fn the_program_matches_brute_force((network, demands) in prop_oneof![instances(5, 3, 4), instances(8, 4, 3), wide_instances(5, 3, 4)], symmetric: bool) {
        let network = network.map_links(|_, link| if symmetric && link.mode == LinkMode::Directed { link.with_mode(LinkMode::Duplex) } else { link }).unwrap();
        // A change of mode renumbers the arcs of fixed paths.
        let demands = demands.iter().cloned().map(|mut demand| {
            demand.paths = demand.paths.filter(|_| !symmetric);
            demand
        });
        let demands = Demands::from_list(&network, demands).unwrap();
        let best = least_congestion(&network, &demands, symmetric);
        let problem = Problem::new(network, demands).unwrap().with_symmetry(symmetric);
        for upper_bound in [false, true] {
            let found = optimum(&problem, upper_bound);
            prop_assert!(agree(found, best), "{found}, not {best}");
        }
    }
}
