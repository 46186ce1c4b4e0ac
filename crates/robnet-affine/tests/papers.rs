//! The generated models, and the examples of the thesis and of Poss and Raack.

use robnet_affine::{AffineError, Options, choose, plain_model, solve};
use robnet_design::Aggregation as By;
use robnet_design::Formulation::{self, *};
use robnet_design::graph::{Demand, Demands, Link, LinkMode, Network, Node};
use robnet_design::{Objective, Plan, Problem, Routing, Scenario, Uncertainty, Variant, check};
use robnet_testkit::*;

fn figure(name: &str) -> Problem {
    small_problem(name, None, Objective::Congestion)
}

fn options(formulation: Formulation, aggregation: By) -> Options {
    Options::new(Variant::new(formulation, aggregation))
}

fn optimum(problem: &Problem, formulation: Formulation, aggregation: By) -> f64 {
    verified_optimum(problem, &solve(problem, &options(formulation, aggregation)).unwrap())
}

fn plan(problem: &Problem, formulation: Formulation, aggregation: By) -> Plan {
    solve(problem, &options(formulation, aggregation)).unwrap().solved().unwrap().plan.clone()
}

/// Two demands from `s` on a directed triangle, whose models are short enough to read.
fn triangle() -> Problem {
    let mut network = Network::new();
    let [s, v, t] = ["s", "v", "t"].map(|name| network.add_node(Node::new(name)).unwrap());
    for (name, from, to) in [("sv", s, v), ("vt", v, t), ("st", s, t)] {
        network.add_link(Link::new(name, from, to).with_mode(LinkMode::Directed).with_capacity(1.0)).unwrap();
    }
    let demands =
        Demands::from_list(&network, [Demand::new("far", s, t, 1.0), Demand::new("near", s, v, 1.0)]).unwrap();
    let matrices = [[2.0, 0.0], [1.0, 1.0]].map(|volumes| Scenario::new("m", volumes.to_vec().into()));
    Problem::new(network, demands, Uncertainty::scenarios(matrices.to_vec()), Objective::Congestion).unwrap()
}

#[test]
fn each_formulation_as_equations() {
    let alone = Formulation::all().map(|formulation| (formulation, By::None));
    for (formulation, aggregation) in alone.chain([(NodeArc, By::Source), (Minus, By::Source)]) {
        let model = plain_model(&triangle(), &options(formulation, aggregation)).unwrap();
        insta::assert_snapshot!(format!("{}_{}", formulation.name(), aggregation.name()), model);
    }
}

#[test]
fn each_strict_case_of_the_thesis_is_strict() {
    let cases = [
        ("two-diamonds", NodeArc, By::None, 1.0),
        ("open-diamond", NodeArc, By::None, 1.5),
        ("open-diamond", Plus, By::None, 1.0),
        ("open-diamond", Minus, By::None, 1.0),
        ("tailed-diamond", Plus, By::None, 4.0 / 3.0),
        ("tailed-diamond", Minus, By::None, 4.0 / 3.0),
        ("tailed-diamond", Extended, By::None, 1.25),
        ("tailed-diamond", Cut, By::None, 1.0),
        ("shared-bypass", Cut, By::None, 8.0 / 7.0),
        ("forked-diamond", NodeArc, By::None, 1.5),
        ("forked-diamond", NodeArc, By::Source, 1.0),
        // So the extended graph does not dominate aggregation.
        ("forked-diamond", Extended, By::None, 1.25),
    ];
    for (name, formulation, aggregation, known) in cases {
        let found = optimum(&figure(name), formulation, aggregation);
        assert!(same(found, known), "{name}, {formulation:?}, {aggregation:?}: {found}");
    }
    // Proposition 4.1.1.
    assert!(optimum(&figure("two-diamonds"), Path, By::None) > 1.1);
}

#[test]
fn affine_beats_static_on_the_diamond_and_equals_it_on_the_open_one() {
    for (name, affine) in [("diamond", 1.0), ("open-diamond", 1.5)] {
        let problem = figure(name);
        assert!(same(verified_optimum(&problem, &robnet_static::solve(&problem, &Default::default()).unwrap()), 1.5));
        assert!(same(optimum(&problem, NodeArc, By::None), affine));
    }
}

/// The open diamond's matrices are all dominated by the diamond's, and yet no affine flow serves them as well.
#[test]
fn an_affine_routing_need_not_serve_a_dominated_matrix() {
    let (closed, open) = (figure("diamond"), figure("open-diamond"));
    let plan = plan(&closed, NodeArc, By::None);
    assert!(check(&closed, &plan).unwrap().passed());
    let dominated = closed.with_uncertainty(open.uncertainty().clone()).unwrap();
    assert!(!check(&dominated, &plan).unwrap().passed());
    assert!(same(optimum(&dominated, NodeArc, By::None), 1.5));
}

#[test]
fn a_cover_has_the_fewest_commodities() {
    let mut network = Network::new();
    let [hub, a, b, c] = ["hub", "a", "b", "c"].map(|name| network.add_node(Node::new(name)).unwrap());
    let mut demands = Vec::new();
    for (name, leaf) in [("a", a), ("b", b), ("c", c)] {
        network.add_link(Link::new(name, hub, leaf)).unwrap();
        demands.extend([
            Demand::new(format!("to {name}"), hub, leaf, 1.0),
            Demand::new(format!("from {name}"), leaf, hub, 1.0),
        ]);
    }
    let demands = Demands::from_list(&network, demands).unwrap();
    let problem = Problem::new(network, demands, Uncertainty::Nominal, Objective::Cost).unwrap();
    let count = |aggregation| match plan(&problem, NodeArc, aggregation).routing {
        Routing::Affine(routing) => routing.commodities.len(),
        _ => unreachable!(),
    };
    assert_eq!([By::None, By::Source, By::Sink, By::Cover].map(count), [6, 4, 4, 2]);
}

#[test]
fn pairs_that_are_not_valid_are_refused_with_the_reason() {
    let pairs = Formulation::all().flat_map(|formulation| By::all().map(move |by| options(formulation, by)));
    let refusals: Vec<String> =
        pairs.filter_map(|options| Some(options.validate(&triangle()).err()?.to_string())).collect();
    insta::assert_snapshot!(refusals.join("\n"));
}

#[test]
fn size_decides_the_default_and_the_refusal() {
    let budget = |name| backbone_problem(name, Uncertainty::budget(10.0), Objective::Cost);
    assert_eq!(choose(&triangle(), None, None).unwrap(), Variant::new(Extended, By::None));
    assert_eq!(choose(&budget("abilene"), None, None).unwrap(), Variant::new(Minus, By::Source));
    assert!(choose(&budget("geant"), None, None).unwrap().largest.is_none());
    assert!(robnet_affine::choose_within(&budget("geant"), None, None, 3e7).unwrap().largest.is_some());
    let mut short_of_memory = options(NodeArc, By::None);
    short_of_memory.memory = 2e9;
    let refused = solve(&budget("germany50"), &short_of_memory);
    assert!(matches!(refused, Err(AffineError::TooLarge { size, .. }) if size.coefficients == 662 * 176 * 663));
}

/// Enough parameters for the structured method to eliminate them one by one, with and without private ones.
#[test]
fn many_parameters_give_the_optimum_of_a_general_solver() {
    let problem = backbone_problem("di-yuan", Uncertainty::budget(2.5), Objective::Cost);
    for largest in [None, Some(3)] {
        let fast = Options::new(Variant::new(NodeArc, By::Cover).with_largest(largest));
        let general =
            fast.clone().with_settings(robnet_design::Settings::new().with_solver(robnet_design::Solver::Clarabel));
        let [fast, general] =
            [fast, general].map(|options| verified_optimum(&problem, &solve(&problem, &options).unwrap()));
        assert!(same(fast, general), "{fast} and {general}");
    }
}
