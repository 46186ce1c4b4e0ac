//! Each recovery against a plain model or an enumeration, and against laws.

use robnet_lp::{Model, sum};
use robnet_survive::design::graph::{IdVec, Path, ResourceId};
use robnet_survive::design::{
    Buying, DesignError, Failures, Objective, Outcome, Problem, Routing, Supply, Uncertainty, check,
};
use robnet_survive::{Options, Recovery, plain_model, solve};
use robnet_testkit::failing::{forwarded_needs, optimum_of, own_weights, problem};
use robnet_testkit::paths::simple_paths;
use robnet_testkit::wide::Units;
use robnet_testkit::{assert_verified, at_most, cases, small_problem, verified_optimum};

fn seeds(count: u32) -> std::ops::Range<u64> {
    0..cases(count).into()
}

fn optimum(problem: &Problem, recovery: Recovery) -> f64 {
    verified_optimum(problem, &solve(problem, &Options::new(recovery)).unwrap())
}

#[track_caller]
fn assert_near(found: f64, expected: f64, seed: u64) {
    assert!((found - expected).abs() <= 1e-5 * expected + 1e-7, "seed {seed}: {found} against {expected}");
}

#[test]
fn rerouting_equals_the_model_of_all_states() {
    for seed in seeds(48) {
        let mut problem = problem(seed, 2.0, Units::ONE);
        if seed % 6 == 0 {
            let mut supply = Supply::new(Buying::Additions);
            supply.max_utilization = 0.8;
            problem = problem.with_supply(supply).unwrap();
        }
        let expected = optimum_of(&plain_model(&problem, &Default::default()).unwrap());
        assert_near(optimum(&problem, Recovery::Reroute), expected, seed);
    }
}

#[test]
fn forwarding_needs_what_an_enumeration_of_paths_finds() {
    for seed in seeds(64) {
        let problem = problem(seed, 8.0, Units::ONE);
        let expected = problem.value_of(&forwarded_needs(&problem, &own_weights(problem.network())));
        assert!(robnet_testkit::same(optimum(&problem, Recovery::Igp), expected), "seed {seed}");
    }
}

/// The LP over all pairs of paths that share no link, nor a link and its twin.
fn over_all_pairs(problem: &Problem) -> f64 {
    let (network, states, mut model) = (problem.network(), problem.states(), Model::new());
    let is_cut = |path: &Path, state| path.arcs().iter().any(|&arc| !problem.is_up(state, arc));
    let mut costs = Vec::new();
    for (h, demand) in problem.demands().iter().enumerate() {
        let paths = simple_paths(network, demand.from, demand.to);
        let pairs = paths.iter().flat_map(|a| paths.iter().map(move |b| [a, b]));
        let mut shares = Vec::new();
        for pair in pairs.filter(|pair| !states.iter().any(|state| pair.iter().all(|path| is_cut(path, state)))) {
            let share = model.variable(("share", h, shares.len()), 0.0..);
            let arcs = pair.iter().flat_map(|path| path.arcs());
            costs.push(demand.value * arcs.map(|&arc| network.link_of(arc).cost).sum::<f64>() * share);
            shares.push(share);
        }
        if shares.is_empty() {
            return f64::INFINITY;
        }
        model.row(("split", h), sum(shares).equals(1.0));
    }
    model.minimize(sum(costs));
    optimum_of(&model)
}

#[test]
fn protection_equals_the_model_of_all_pairs_or_names_a_demand_without_one() {
    let mut served = 0;
    for seed in seeds(60).map(|seed| 2 * seed) {
        let problem = problem(seed, 3.0, Units::ONE).with_uncertainty(Uncertainty::Nominal).unwrap();
        let problem = problem.with_failures(Failures::of_links()).unwrap();
        match (solve(&problem, &Options::new(Recovery::Protect)), over_all_pairs(&problem)) {
            (Err(error @ DesignError::Refused { .. }), f64::INFINITY) => assert!(error.to_string().contains("\"h")),
            (outcome, expected) => {
                served += 1;
                assert_near(verified_optimum(&problem, &outcome.unwrap()), expected, seed);
            }
        }
    }
    assert!(served >= 10, "{served}");
}

#[test]
fn more_freedom_never_costs_more_over_many_decades() {
    for seed in seeds(32) {
        let problem = problem(seed, 6.0, Units::ONE);
        let [dynamic, reroute, igp] = [Recovery::Dynamic, Recovery::Reroute, Recovery::Igp].map(|recovery| {
            let outcome = solve(&problem, &Options::new(recovery)).unwrap();
            let solved = outcome.solved().unwrap();
            assert_verified(&problem, solved);
            assert!(solved.gap() <= 0.01, "seed {seed}, {recovery:?}: {}", solved.gap());
            (solved.bound, solved.plan.objective)
        });
        assert!(at_most(dynamic.0, reroute.1) && at_most(reroute.0, igp.1), "seed {seed}");
    }
}

#[test]
fn other_units_scale_the_optimum() {
    let units = Units { volume: 1e9, capacity: 1e11, cost: 1e-6 };
    for seed in seeds(16) {
        let [usual, scaled] = [Units::ONE, units].map(|units| problem(seed, 2.0, units));
        let expected = optimum(&usual, Recovery::Reroute);
        assert_near(optimum(&scaled, Recovery::Reroute) / units.factor(&usual), expected, seed);
    }
}

#[test]
fn spoiled_plans_fail_the_check() {
    let problem = small_problem("abilene-6", Some(Uncertainty::budget(2.0)), Objective::Cost);
    let problem = problem.with_failures(Failures::of_links()).unwrap();
    let Outcome::Optimal(best) = solve(&problem, &Options::default()).unwrap() else { panic!() };
    let needs: &IdVec<ResourceId, f64> = &best.plan.capacities;
    for (resource, _) in needs.entries().filter(|entry| *entry.1 > 0.0) {
        let mut plan = best.plan.clone();
        plan.capacities[resource] *= 0.999;
        plan.objective = problem.value_of(&plan.capacities);
        assert!(!check(&problem, &plan).unwrap().passed(), "{resource:?}");
    }
    let mut plan = best.plan.clone();
    let Routing::Rerouted(routing) = &mut plan.routing else { panic!() };
    routing.detours.clear();
    assert!(!check(&problem, &plan).unwrap().passed());
    let mut more = Failures::of_links();
    more.pairs = true;
    assert!(!check(&problem.with_failures(more).unwrap(), &best.plan).unwrap().passed());
}

#[test]
fn the_diamond_under_link_failures_as_equations() {
    let problem = small_problem("diamond", Some(Uncertainty::Nominal), Objective::Cost);
    let problem = problem.with_failures(Failures::of_links()).unwrap();
    insta::assert_snapshot!(plain_model(&problem, &Default::default()).unwrap());
}
