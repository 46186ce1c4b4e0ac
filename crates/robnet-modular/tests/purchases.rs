//! The search against the plain MILP, and its plans against the checker.

use robnet_modular::ModularError;
use robnet_modular::design::graph::{Demand, Demands, Link, Module, Network, Node};
use robnet_modular::design::{Buying, Objective, Outcome, Problem, Settings, Supply, Uncertainty, check};
use robnet_survive::{Recovery, designer, plain_model};
use robnet_testkit::failing::{on, optimum_of, problem};
use robnet_testkit::wide::Units;
use robnet_testkit::{cases, same};

/// Each link offers one or two sizes, but for some that offer none.
fn shop(number: u64, units: Units) -> Problem {
    let plain = problem(2 * number, 1.0, units);
    let network = plain.network().map_links(|id, mut link| {
        let price = link.cost + 0.1 * units.cost;
        let sizes = [Module::new(1.5 * units.volume, price), Module::new(6.0 * units.volume, 2.5 * price)];
        let offered = if number % 5 == 4 && id.index() == 0 { 0 } else { 1 + number as usize % 2 };
        (link.modules, link.setup_cost) = (sizes[..offered].to_vec(), price);
        link.capacity = link.capacity.filter(|_| id.index() % 2 == 0 || *plain.uncertainty() == Uncertainty::Routable);
        link
    });
    let mut supply = Supply::new(Buying::Modules);
    (supply.setup_costs, supply.max_utilization) = (number % 3 == 1, if number % 4 == 2 { 0.8 } else { 1.0 });
    on(&plain, network.unwrap()).with_supply(supply).unwrap()
}

fn solve(problem: &Problem) -> Result<Outcome, ModularError> {
    let settings = Settings::new();
    let mut designer = designer(problem, Recovery::Reroute, &settings).unwrap().unwrap();
    robnet_modular::solve(problem, designer.as_mut(), 0.0, &settings)
}

fn price(problem: &Problem) -> f64 {
    match solve(problem) {
        Ok(Outcome::Optimal(best)) => {
            assert_eq!(check(problem, &best.plan).unwrap().faults, []);
            best.plan.objective
        }
        Err(ModularError::Short(shortage)) => {
            assert!(shortage.links == ["e0"] && shortage.lack > 0.0, "{shortage}");
            f64::INFINITY
        }
        other => panic!("{:?}", other.map(|outcome| outcome.solved().map(|best| (best.plan.objective, best.bound)))),
    }
}

#[test]
fn the_search_equals_the_plain_milp() {
    for number in 0..cases(30).into() {
        let problem = shop(number, Units::ONE);
        let (found, expected) = (price(&problem), optimum_of(&plain_model(&problem, &Settings::new()).unwrap()));
        assert!(same(found + 1e-3, expected + 1e-3), "{number}: {found} against {expected}");
    }
}

#[test]
fn modules_that_dwarf_the_traffic_cost_what_the_plain_milp_finds() {
    for number in 0..cases(16).into() {
        let usual = shop(5 * number + number % 4, Units::ONE);
        let network = usual.network().map_links(|id, mut link| {
            link.modules.iter_mut().for_each(|module| module.capacity *= 30.0);
            link.capacity = link.capacity.filter(|_| id.index() == 0 || *usual.uncertainty() == Uncertainty::Routable);
            link
        });
        let problem = on(&usual, network.unwrap()).with_supply(usual.supply()).unwrap();
        let (found, expected) = (price(&problem), optimum_of(&plain_model(&problem, &Settings::new()).unwrap()));
        assert!(same(found + 1e-3, expected + 1e-3), "{number}: {found} against {expected}");
    }
}

/// The cuts alone prove about half of that price, and branching on them would not end.
#[test]
fn joining_sixteen_sites_costs_their_cheapest_spanning_tree() {
    let mut network = Network::new();
    let nodes: Vec<_> = (0..16).map(|site| network.add_node(Node::new(format!("n{site}"))).unwrap()).collect();
    for (a, b) in (0..16).flat_map(|a| (0..a).map(move |b| (a, b))) {
        let mut link = Link::new(format!("e{a}-{b}"), nodes[a], nodes[b]);
        link.modules.push(Module::new(1_000.0, (100 + a - b) as f64));
        network.add_link(link).unwrap();
    }
    let demands = (1..16).map(|site| Demand::new(format!("h{site}"), nodes[0], nodes[site], 1.0));
    let demands = Demands::from_list(&network, demands).unwrap();
    let problem = Problem::new(network, demands, Uncertainty::Nominal, Objective::Cost).unwrap();
    assert_eq!(price(&problem.with_supply(Supply::new(Buying::Modules)).unwrap()), 15.0 * 101.0);
}

#[test]
fn other_units_buy_the_same() {
    for number in 0..cases(12).into() {
        let [usual, scaled] =
            [Units::ONE, Units { volume: 1e10, capacity: 1e10, cost: 1e-5 }].map(|units| price(&shop(number, units)));
        assert!(same(usual, scaled * 1e5), "{number}: {usual} against {scaled}");
    }
}

#[test]
fn a_spoiled_bill_fails_the_check() {
    let problem = shop(1, Units::ONE);
    let best = solve(&problem).unwrap().solved().unwrap().plan.clone();
    assert!(!best.modules.is_empty());
    for line in 0..best.modules.len() {
        let [mut fewer, mut larger, mut cheaper, mut understated] = [0; 4].map(|_| best.clone());
        fewer.modules[line].count -= 1;
        fewer.objective -= best.modules[line].cost;
        larger.modules[line].capacity *= 1.01;
        cheaper.modules[line].cost *= 0.99;
        understated.objective *= 0.999;
        for plan in [fewer, larger, cheaper, understated] {
            assert!(!check(&problem, &plan).unwrap().passed(), "{:?}", plan.modules);
        }
    }
}
