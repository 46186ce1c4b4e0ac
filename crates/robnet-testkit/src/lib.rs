#![doc = include_str!("../README.md")]

pub mod access;
pub mod failing;
pub mod operators;
pub mod paths;
pub mod weights;
pub mod wide;

use proptest::prelude::*;
use robnet_design::graph::{Demand, DemandId, Demands, IdVec, Link, LinkMode, Network, Node, NodeId, Path, ResourceId};
use robnet_design::{
    Auxiliary, Objective, Outcome, Problem, Routing, Scenario, SetRow, SetTerm, Solved, Traffic, Uncertainty, check,
    proven_bound,
};

/// The problem on the fixture `small/NAME.json`, over `set` or else the file's own.
/// Each demand's deviation is its value.
pub fn small_problem(name: &str, set: Option<Uncertainty>, objective: Objective) -> Problem {
    fixture_problem(&format!("small/{name}"), set, objective)
}

/// The same for the fixture `backbones/NAME.json`.
pub fn backbone_problem(name: &str, set: Uncertainty, objective: Objective) -> Problem {
    fixture_problem(&format!("backbones/{name}"), Some(set), objective)
}

/// `usual`, unless `PROPTEST_CASES` asks for another number of cases.
pub fn cases(usual: u32) -> u32 {
    std::env::var("PROPTEST_CASES").ok().and_then(|count| count.parse().ok()).unwrap_or(usual)
}

/// The fixture `NAME.json`, where the name starts with its folder.
pub fn fixture(name: &str) -> robnet_formats::Instance {
    let path = format!("{}/../../fixtures/{name}.json", env!("CARGO_MANIFEST_DIR"));
    robnet_formats::Instance::read(path.as_ref(), &Default::default()).expect("the fixture reads").value
}

fn fixture_problem(name: &str, set: Option<Uncertainty>, objective: Objective) -> Problem {
    let instance = fixture(name);
    let set = set.or(instance.uncertainty).expect("there is a set");
    let deviating = instance.demands.iter().map(|demand| demand.clone().with_deviation(demand.value));
    let demands = Demands::from_list(&instance.network, deviating).expect("the demands are valid");
    Problem::new(instance.network, demands, set, objective).expect("the problem is valid")
}

/// Networks with a directed ring, so that most demands have a route, and up to `extra_links` more.
///
/// They have every link mode, parallel links, self-loops, zero costs, zero capacities and a last
/// node that no link touches.
pub fn networks(nodes: usize, extra_links: usize) -> impl Strategy<Value = Network> {
    let mode = prop::sample::select(vec![LinkMode::Duplex, LinkMode::Directed, LinkMode::Shared]);
    let traits = (mode, 0..5u8, 0..12u8);
    let ring = prop::collection::vec(traits.clone(), nodes);
    let extra = prop::collection::vec((0..nodes, 0..nodes, traits), 0..=extra_links);
    (ring, extra).prop_map(move |(ring, extra)| {
        let mut network = Network::new();
        for node in 0..=nodes {
            network.add_node(Node::new(format!("n{node}"))).expect("names differ");
        }
        let ring = ring.into_iter().enumerate().map(|(node, traits)| (node, (node + 1) % nodes, traits));
        for (number, (from, to, (mode, cost, capacity))) in ring.chain(extra).enumerate() {
            let link = Link::new(format!("e{number}"), NodeId::new(from), NodeId::new(to));
            let link = link.with_mode(mode).with_cost(cost.into()).with_capacity(capacity.div_ceil(3).into());
            network.add_link(link).expect("the link is valid");
        }
        network
    })
}

/// Demands with repeated pairs, equal ends and zero values.
fn demand_lists(nodes: usize, count: usize) -> impl Strategy<Value = Vec<Demand>> {
    prop::collection::vec((0..nodes, 0..nodes, 0..5u8, 0..5u8), count).prop_map(|demands| {
        let demand = |(number, (from, to, value, deviation)): (usize, (usize, usize, u8, u8))| {
            Demand::new(format!("h{number}"), NodeId::new(from), NodeId::new(to), value.into())
                .with_deviation(deviation.into())
        };
        demands.into_iter().enumerate().map(demand).collect()
    })
}

/// Sets of every kind over `demands` demands.
pub fn sets(demands: usize) -> impl Strategy<Value = Uncertainty> {
    let volumes = move || prop::collection::vec((0..5u8).prop_map(f64::from), demands);
    let scenarios = prop::collection::vec(volumes(), 1..6).prop_map(|matrices| {
        Uncertainty::scenarios(matrices.into_iter().map(|matrix| Scenario::new("m", matrix.into())).collect())
    });
    let inequalities = (volumes(), any::<bool>()).prop_map(move |(weights, flat)| {
        let term = |index: usize| SetTerm::Demand(DemandId::new(index));
        let total = SetRow::new(
            weights.iter().enumerate().map(|(index, weight)| (term(index), weight + 1.0)).collect(),
            flat.then_some(9.0),
            Some(9.0),
        );
        let tied = SetRow::new(vec![(term(0), 1.0), (SetTerm::Auxiliary(0), -1.0)], Some(0.5), Some(1.0));
        Uncertainty::inequalities(vec![Auxiliary::new("y", Some(0.0), Some(2.0))], vec![total, tied])
    });
    prop_oneof![
        1 => prop::sample::select(vec![Uncertainty::Nominal, Uncertainty::Box]),
        3 => (0..7u8).prop_map(|halves| Uncertainty::budget(f64::from(halves) / 2.0)),
        2 => Just(Uncertainty::hose(Vec::new())),
        2 => Just(Uncertainty::Routable),
        2 => scenarios,
        2 => inequalities,
    ]
}

/// Problems under both objectives and every kind of set.
pub fn problems(nodes: usize, extra_links: usize, demands: usize) -> impl Strategy<Value = Problem> {
    let objective = prop::sample::select(vec![Objective::Cost, Objective::Congestion]);
    (networks(nodes, extra_links), demand_lists(nodes, demands), sets(demands), objective).prop_map(
        |(network, demands, set, objective)| {
            let demands = Demands::from_list(&network, demands).expect("the demands are valid");
            Problem::new(network, demands, set, objective).expect("the problem is valid")
        },
    )
}

/// As [`problems`], with a hop limit on the first demand, a barred link for the second, and two
/// given paths for the third.
pub fn restricted_problems(nodes: usize, extra_links: usize, demands: usize) -> impl Strategy<Value = Problem> {
    (problems(nodes, extra_links, demands), 1..nodes, 0..nodes + extra_links).prop_map(|(problem, max_hops, barred)| {
        with_demands(&problem, |id, mut demand| {
            let network = problem.network();
            let lengths = [1.0, 9.0].map(|far| {
                move |arc: robnet_design::graph::ArcId| Some(if arc.index().is_multiple_of(2) { far } else { 3.0 })
            });
            match id.index() {
                0 => demand.max_hops = Some(max_hops),
                1 => demand.links = Some(network.links().ids().filter(|link| link.index() != barred).collect()),
                2 => {
                    demand.paths = Some(
                        lengths.iter().filter_map(|length| Some(demand.shortest_route(network, length)?.1)).collect(),
                    )
                }
                _ => {}
            }
            demand
        })
    })
}

/// `problem` with each demand changed by `change`.
pub fn with_demands(problem: &Problem, change: impl Fn(DemandId, Demand) -> Demand) -> Problem {
    let changed = problem.demands().entries().map(|(id, demand)| change(id, demand.clone()));
    let demands = Demands::from_list(problem.network(), changed).expect("the demands are valid");
    Problem::new(problem.network().clone(), demands, problem.uncertainty().clone(), problem.objective())
        .expect("the problem is valid")
}

/// The objective of an outcome that must be optimal and pass the checker, or infinity if it is infeasible.
#[track_caller]
pub fn verified_optimum(problem: &Problem, outcome: &Outcome) -> f64 {
    match outcome {
        Outcome::Optimal(solved) => {
            assert_verified(problem, solved);
            solved.plan.objective
        }
        Outcome::Infeasible(_) => f64::INFINITY,
        _ => panic!("not optimal: {:?}", outcome.solved().map(|solved| (solved.plan.objective, solved.bound))),
    }
}

/// Asserts that the plan passes the checker, and that the certificate proves the bound and no more than is true.
/// Only a search over single paths may leave a bound without a certificate.
#[track_caller]
pub fn assert_verified(problem: &Problem, solved: &Solved) {
    assert_eq!(check(problem, &solved.plan).expect("the checker runs").faults, []);
    let proven = match (&solved.certificate, &solved.plan.routing) {
        (Some(certificate), routing) => proven_bound(problem, routing, certificate)
            .expect("the checker runs")
            .expect("the certificate is well formed"),
        (None, Routing::Static(routing)) if routing.single_path => solved.bound,
        (None, _) => 0.0,
    };
    assert!(proven >= solved.bound * (1.0 - 1e-6), "the certificate proves {proven} of {}", solved.bound);
    assert!(proven <= solved.plan.objective * (1.0 + 1e-6), "{proven} is proven above {}", solved.plan.objective);
    assert!(!solved.notes.iter().any(|note| note.contains("defect")), "{:?}", solved.notes);
}

/// Asserts that the plan of `outcome`, if it has one, sends some matrices of the set within its capacities.
#[track_caller]
pub fn assert_routes_samples(problem: &Problem, outcome: &Outcome, seed: u64) {
    let Some(solved) = outcome.solved() else { return };
    for matrix in problem.set().sample(4, seed).expect("the set has points") {
        let traffic: Traffic = matrix.into_iter().map(|volume| volume.max(0.0)).collect();
        let routed = robnet_design::route(problem, &solved.plan, &traffic).expect("the matrix is routed");
        assert_eq!((routed.distance, routed.overflowing.len()), (0.0, 0));
        assert_carries(problem, &traffic, &routed.paths, &routed.limits);
    }
}

#[track_caller]
fn assert_carries(
    problem: &Problem,
    traffic: &Traffic,
    paths: &IdVec<DemandId, Vec<(Path, f64)>>,
    capacities: &IdVec<ResourceId, f64>,
) {
    let network = problem.network();
    let mut loads = IdVec::<ResourceId, f64>::filled(capacities.len(), 0.0);
    for (id, demand) in problem.demands().entries() {
        let sent: f64 = paths[id].iter().map(|path| path.1).sum();
        assert!((sent - traffic[id]).abs() <= 1e-9 * traffic[id], "{}: {sent} of {}", demand.name, traffic[id]);
        for (path, amount) in &paths[id] {
            assert!(*amount > 0.0 && path.joins(network, demand.from, demand.to));
            assert!(demand.max_hops.is_none_or(|most| path.hops() <= most));
            assert!(demand.paths.as_ref().is_none_or(|given| given.contains(path)));
            for &arc in path.arcs() {
                assert!(demand.may_cross(network, arc));
                loads[network.arcs()[arc].resource] += amount;
            }
        }
    }
    assert!(
        loads.iter().zip(capacities).all(|(load, capacity)| *load <= capacity * (1.0 + 1e-5)),
        "{loads:?} in {capacities:?}"
    );
}

/// Whether `a` ≤ `b`, give or take the gap of two optimal plans.
pub fn at_most(a: f64, b: f64) -> bool {
    a <= b * (1.0 + 3e-6)
}

/// Whether `a` = `b`, give or take the gap of two optimal plans.
pub fn same(a: f64, b: f64) -> bool {
    at_most(a, b) && at_most(b, a)
}
