//! Priced lists against the model of all lists, and against laws.

use robnet_segment::design::graph::{Demand, Demands, Link, Network, Node};
use robnet_segment::design::{Objective, Problem, Routing, Solved, Uncertainty, check};
use robnet_segment::{Options, plain_model, solve};
use robnet_testkit::access::{behind_access_link, highest_utilizations};
use robnet_testkit::failing::{forwarded_needs, optimum_of, own_weights, problem};
use robnet_testkit::wide::Units;
use robnet_testkit::{assert_verified, at_most, cases, same, verified_optimum};

fn solved(problem: &Problem, options: &Options) -> Solved {
    let solved = solve(problem, options).unwrap().solved().unwrap().clone();
    assert_verified(problem, &solved);
    solved
}

fn lists_per_demand(solved: &Solved) -> Vec<usize> {
    let Routing::Forwarded(routing) = &solved.plan.routing else { panic!() };
    routing.steered.iter().map(|entry| entry.1.len()).collect()
}

#[test]
fn pricing_equals_the_model_of_all_lists() {
    for seed in 0..cases(48).into() {
        let (problem, options) = (problem(seed, 2.0, Units::ONE), Options::new(1 + usize::from(seed % 5 == 0)));
        let found = verified_optimum(&problem, &solve(&problem, &options).unwrap());
        let expected = optimum_of(&plain_model(&problem, &options).unwrap());
        assert!((found - expected).abs() <= 1e-5 * expected + 1e-7, "seed {seed}: {found} against {expected}");
    }
}

#[test]
fn no_waypoint_is_plain_forwarding_and_each_limit_holds() {
    for seed in 0..cases(32).into() {
        let problem = problem(seed, 6.0, Units { volume: 1e9, capacity: 1e10, cost: 1e-3 });
        let plain = problem.value_of(&forwarded_needs(&problem, &own_weights(problem.network())));
        assert!(same(solved(&problem, &Options::new(0)).plan.objective, plain), "seed {seed}");
        let free = solved(&problem, &Options::new(1));
        assert!(free.gap() <= 0.01, "seed {seed}: {}", free.gap());
        let [mut single, mut capped] = [Options::new(1), Options::new(1)];
        (single.single_list, capped.max_steered) = (true, Some(1));
        let [single, capped] = [single, capped].map(|options| solved(&problem, &options));
        assert!(lists_per_demand(&single).iter().all(|&lists| lists == 1) && lists_per_demand(&capped).len() <= 1);
        for limited in [single, capped] {
            assert!(
                at_most(free.bound, limited.plan.objective) && at_most(limited.plan.objective, plain),
                "seed {seed}"
            );
        }
    }
}

#[test]
fn a_plan_without_its_lists_fails_the_check() {
    let mut spoiled = 0;
    for seed in 0..64 {
        let problem = problem(seed, 2.0, Units::ONE);
        let mut plan = solved(&problem, &Options::new(1)).plan;
        let plain = problem.value_of(&forwarded_needs(&problem, &own_weights(problem.network())));
        let Routing::Forwarded(routing) = &mut plan.routing else { panic!() };
        if plan.objective < 0.999 * plain {
            routing.steered.clear();
            assert!(!check(&problem, &plan).unwrap().passed(), "seed {seed}");
            spoiled += 1;
        }
    }
    assert!(spoiled >= 5, "{spoiled}");
}

#[test]
fn an_access_link_that_nothing_relieves_hides_no_other() {
    let mut network = Network::new();
    let [s, a, t] = ["s", "a", "t"].map(|name| network.add_node(Node::new(name)).unwrap());
    for (name, from, to) in [("st", s, t), ("sa", s, a), ("at", a, t)] {
        network.add_link(Link::new(name, from, to).with_capacity(10.0).with_weight(1.0)).unwrap();
    }
    let demands = [5.0, 4.0, 3.0, 2.0, 2.0]
        .into_iter()
        .enumerate()
        .map(|(number, value)| Demand::new(number.to_string(), s, t, value));
    let demands = Demands::from_list(&network, demands).unwrap();
    let problem =
        behind_access_link(&Problem::new(network, demands, Uncertainty::Nominal, Objective::Congestion).unwrap());
    // A cap on the steered demands takes the other search.
    for max_steered in [None, Some(3)] {
        let mut options = Options::new(1);
        (options.single_list, options.max_steered) = (true, max_steered);
        let highest = highest_utilizations(&problem, &solved(&problem, &options).plan.capacities);
        assert!(same(highest[0], 100.0) && same(highest[1], 0.8), "{max_steered:?}: {highest:?}");
    }
}
