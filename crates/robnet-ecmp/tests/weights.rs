//! The search against an enumeration of weights, and against its rules.

use std::time::Duration;

use robnet_ecmp::design::graph::{Demand, Demands, IdVec, Link, LinkMode, Network, Node};
use robnet_ecmp::design::{Failures, Objective, Problem, Stop, Uncertainty};
use robnet_ecmp::{Infeasibility, Options, Outcome, Rules, Solved, Weights, check, solve};
use robnet_testkit::access::{behind_access_link, highest_utilizations};
use robnet_testkit::failing::{forwarded_needs, own_weights, problem};
use robnet_testkit::wide::Units;
use robnet_testkit::{at_most, cases, operators, same, with_demands};

fn congestion(problem: &Problem, weights: &Weights) -> f64 {
    problem.value_of(&forwarded_needs(problem, weights))
}

fn solved(problem: &Problem, rules: Rules) -> Solved {
    let mut options = Options::default();
    options.rules = rules;
    let solved = solve(problem, &options).unwrap().solved().unwrap().clone();
    let report = check(problem, &options.rules, &solved.weights).unwrap();
    assert!(report.faults.is_empty(), "{:?}", report.faults);
    assert!(
        same(report.congestion, solved.congestion) && same(congestion(problem, &solved.weights), solved.congestion)
    );
    assert!(at_most(solved.bound.value, solved.congestion));
    solved
}

#[test]
fn the_weights_are_never_worse_than_todays_and_obey_their_rules() {
    for number in 0..cases(12).into() {
        let problem = problem(2 * number + 1, 4.0, Units { volume: 1e9, capacity: 1e10, cost: 1.0 });
        let (today, mut rules) = (own_weights(problem.network()), Rules::default());
        rules.max_changes = (number % 2 == 0).then_some(2);
        let best = solved(&problem, rules.clone());
        assert!(at_most(best.congestion, congestion(&problem, &today)), "{number}");
        let changes = best.weights.iter().zip(&today).filter(|(new, old)| new != old).count();
        assert!(rules.max_changes.is_none_or(|most| changes <= most), "{number}");
        assert!(best.curve.windows(2).all(|pair| pair[0].0 < pair[1].0 && pair[0].1 >= pair[1].1), "{:?}", best.curve);
    }
}

/// Three ways from s to t, of which the one through b is slow.
fn three_ways(capacities: [f64; 3]) -> Problem {
    let mut network = Network::new();
    let [s, a, b, t] = ["s", "a", "b", "t"].map(|name| network.add_node(Node::new(name)).unwrap());
    for (name, from, to, way) in [("st", s, t, 0), ("sa", s, a, 1), ("at", a, t, 1), ("sb", s, b, 2), ("bt", b, t, 2)] {
        let mut link = Link::new(name, from, to).with_mode(LinkMode::Directed).with_capacity(capacities[way]);
        (link.weight, link.delay) = (Some(1), Some([1.0, 1.0, 5.0][way]));
        network.add_link(link).unwrap();
    }
    let demands = [Demand::new("st", s, t, 6.0).with_deviation(3.0), Demand::new("at", a, t, 1.0).with_deviation(2.0)];
    let demands = Demands::from_list(&network, demands).unwrap();
    Problem::new(network, demands, Uncertainty::budget(1.0), Objective::Congestion).unwrap()
}

#[test]
fn the_search_finds_the_best_of_all_small_weights() {
    for (capacities, links) in [([4.0, 6.0, 4.0], false), ([1.0, 9.0, 5.0], false), ([3.0, 8.0, 2.0], true)] {
        let mut failures = Failures::default();
        failures.links = links;
        let problem = three_ways(capacities).with_failures(failures).unwrap();
        let weights = |code: u32| (0..5).map(|arc| 1 + code / 4u32.pow(arc) % 4).collect();
        let least = (0..1024).map(|code| congestion(&problem, &weights(code))).fold(f64::INFINITY, f64::min);
        assert!(at_most(solved(&problem, Rules::default()).congestion, least), "{capacities:?}");
    }
}

#[test]
fn a_delay_limit_closes_the_slow_way_or_is_named() {
    let limited = |limit: f64| {
        with_demands(&three_ways([6.0; 3]), |_, mut demand| {
            demand.max_delay = Some(limit);
            demand
        })
    };
    assert!(same(solved(&limited(10.0), Rules::default()).congestion, 0.75));
    assert!(same(solved(&limited(9.0), Rules::default()).congestion, 1.0));
    let tied: Weights = IdVec::from(vec![2, 1, 1, 1, 1]);
    assert_eq!(check(&limited(9.0), &Rules::default(), &tied).unwrap().faults.len(), 1);
    let outcome = solve(&limited(0.5), &Options::default()).unwrap();
    assert!(matches!(outcome, Outcome::Infeasible(Infeasibility::TooSlow(_, 1.0))));
}

#[test]
fn they_serve_areas_lans_bundles_exits_and_tunnels() {
    let mut improved = 0;
    for seed in 0..cases(18).into() {
        let (problem, mut options) = (operators::problem(seed, 6, Objective::Congestion), Options::default());
        options.rules.max_changes = (seed % 2 == 0).then_some(3);
        options.rules.kept.extend(problem.demands().ids().take(seed as usize % 3));
        options.settings.stop = Stop::after(Duration::from_millis(400));
        let solved = solve(&problem, &options).unwrap().solved().unwrap().clone();
        let report = check(&problem, &options.rules, &solved.weights).unwrap();
        assert!(report.faults.is_empty() && same(report.congestion, solved.congestion), "{seed}: {:?}", report.faults);
        let today = check(&problem, &Rules::default(), &own_weights(problem.network())).unwrap().congestion;
        assert!(at_most(solved.bound.value, solved.congestion) && at_most(solved.congestion, today), "{seed}");
        improved += usize::from(solved.congestion < 0.99 * today);
    }
    assert!(improved > 0);
}

#[test]
fn an_access_link_that_nothing_relieves_hides_no_other() {
    for links in [false, true] {
        let mut failures = Failures::default();
        failures.links = links;
        let core = three_ways([1.0, 9.0, 5.0]).with_failures(failures.clone()).unwrap();
        let problem = behind_access_link(&core).with_failures(failures).unwrap();
        let second = |weights: &Weights| highest_utilizations(&problem, &forwarded_needs(&problem, weights))[1];
        let weights = |code: u32| (0..6).map(|arc| 1 + code / 4u32.pow(arc) % 4).collect();
        let least = (0..1024).map(|code| second(&weights(code))).fold(f64::INFINITY, f64::min);
        let best = solved(&problem, Rules::default());
        assert!(same(best.congestion, 100.0) && at_most(second(&best.weights), least), "{:?}", best.weights);
        assert!(links || second(&own_weights(problem.network())) > 2.0 * least);
    }
}
