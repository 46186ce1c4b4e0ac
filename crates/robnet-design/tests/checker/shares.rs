//! Static plans, and what every plan must state: its capacities and its objective.

use robnet_design::graph::*;
use robnet_design::*;

use crate::support::*;

/// Arcs 0 to 2 are a→b, b→c and a→c. The demands are a→b, and a→c split evenly over both routes.
fn triangle(
    uncertainty: Uncertainty,
    objective: Objective,
    restrict: impl Fn(&mut Demand),
) -> Result<Problem, DesignError> {
    let mut network = Network::new();
    let [a, b, c] = ["a", "b", "c"].map(|name| network.add_node(Node::new(name)).unwrap());
    for (name, from, to) in [("ab", a, b), ("bc", b, c), ("ac", a, c)] {
        network.add_link(Link::new(name, from, to).with_mode(LinkMode::Directed).with_capacity(10.0))?;
    }
    let mut far = Demand::new("far", a, c, 4.0).with_deviation(6.0);
    restrict(&mut far);
    let demands = Demands::from_list(&network, [Demand::new("near", a, b, 2.0).with_deviation(2.0), far])?;
    Problem::new(network, demands, uncertainty, objective)
}

type Shares = Vec<Vec<(Path, f64)>>;

fn plan(capacities: &[f64], objective: f64, spoil: impl Fn(&mut Shares)) -> Plan {
    let mut shares = vec![vec![(path(&[0]), 1.0)], vec![(path(&[0, 1]), 0.5), (path(&[2]), 0.5)]];
    spoil(&mut shares);
    Plan::new(capacities.to_vec().into(), Routing::Static(StaticRouting::new(shares.into())), objective)
}

fn only_fault(problem: &Problem, plan: &Plan) -> String {
    let report = check(problem, plan).unwrap();
    assert!(!report.passed());
    let [fault] = &report.faults[..] else { panic!("{:?}", report.faults) };
    fault.to_string()
}

#[test]
fn each_set_gives_its_worst_case() {
    let [near, far] = [0, 1].map(|index| SetTerm::Demand(DemandId::new(index)));
    let helper = SetTerm::Auxiliary(0);
    let rows = vec![
        SetRow::new(vec![(near, 1.0), (helper, -1.0)], Some(0.0), Some(0.0)),
        SetRow::new(vec![(far, 1.0), (helper, 1.0)], None, Some(9.0)),
    ];
    let cases = [
        (Uncertainty::Nominal, [2.0, 4.0]),
        (Uncertainty::Box, [4.0, 10.0]),
        (Uncertainty::budget(1.5), [3.0, 10.0]),
        (Uncertainty::hose(vec![]), [2.0, 4.0]),
        (Uncertainty::hose(vec![HoseBound::new(NodeId::new(1), None, Some(5.0))]), [5.0, 1.0]),
        (Uncertainty::Routable, [10.0, 10.0]),
        (
            Uncertainty::scenarios(vec![
                Scenario::new("day", vec![5.0, 1.0].into()),
                Scenario::new("night", vec![1.0, 8.0].into()),
            ]),
            [5.0, 1.0],
        ),
        (Uncertainty::inequalities(vec![Auxiliary::new("y", Some(0.0), Some(3.0))], rows), [3.0, 6.0]),
    ];
    for (uncertainty, worst) in cases {
        let problem = triangle(uncertainty, Objective::Congestion, |_| {}).unwrap();
        let plan = plan(&[20.0; 3], 2.0, |_| {});
        let report = check(&problem, &plan).unwrap();
        let first = ResourceId::new(0);
        let load = worst[0] + worst[1] / 2.0;
        assert!(report.passed() && (report.loads[first] - load).abs() < 1e-8, "{report:?}");
        let found = worst_traffic(&problem, &plan, &[first]).unwrap().remove(0);
        assert!(found.iter().zip(worst).all(|(found, worst)| (found - worst).abs() < 1e-8), "{found:?}");
        assert!((problem.set().maximize(&[1.0, 0.5]).unwrap().value - load).abs() < 1e-8);
    }
}

#[test]
fn spoiled_capacities_are_rejected() {
    let problem = triangle(Uncertainty::budget(1.0), Objective::Cost, |_| {}).unwrap();
    assert!(check(&problem, &plan(&[7.0, 5.0, 5.0], 17.0, |_| {})).unwrap().passed());
    let fault = |capacities: &[f64], objective| only_fault(&problem, &plan(capacities, objective, |_| {}));
    assert_eq!(
        fault(&[6.9999, 5.0, 5.0], 16.9999),
        r#"link "ab" from "a" to "b" can be loaded to 7, but has the capacity 6.9999"#
    );
    assert_eq!(fault(&[7.0, 5.0, 5.0], 16.0), "the plan states the objective 16, but its capacities give 17");
    assert_eq!(fault(&[7.0, 5.0, 5.0], f64::NAN), "the plan states the objective NaN, but its capacities give 17");
    assert_eq!(fault(&[7.0, 5.0], 12.0), "the plan does not have one capacity per resource");
    assert!(!check(&problem, &plan(&[f64::NAN, 5.0, 5.0], 17.0, |_| {})).unwrap().passed());
}

#[test]
fn spoiled_routings_are_rejected() {
    let problem = triangle(Uncertainty::budget(1.0), Objective::Cost, |_| {}).unwrap();
    let fault = |spoil: &dyn Fn(&mut Shares)| only_fault(&problem, &plan(&[99.0; 3], 297.0, spoil));
    assert_eq!(fault(&|shares| shares[1][0].1 = 0.25), r#"demand "far": its shares sum to 0.75, not 1"#);
    assert_eq!(fault(&|shares| shares[1][0].1 = f64::NAN), r#"demand "far": its shares sum to NaN, not 1"#);
    assert_eq!(fault(&|shares| shares[0].clear()), r#"demand "near": its shares sum to 0, not 1"#);
    assert_eq!(
        fault(&|shares| (shares[1][0].1, shares[1][1].1) = (-1.0, 2.0)),
        r#"demand "far": path 1 has a negative share"#
    );
    assert_eq!(fault(&|shares| shares[1][0].0 = path(&[1])), r#"demand "far": path 1 is not connected"#);
    assert_eq!(fault(&|shares| shares[1][0].0 = path(&[9])), r#"demand "far": path 1 is not connected"#);
    assert_eq!(
        fault(&|shares| shares[1][0].0 = path(&[0])),
        r#"demand "far": path 1 does not end at the demand's sink"#
    );
    assert_eq!(fault(&|shares| shares.truncate(1)), "the plan does not have one list of paths per demand");
}

#[test]
fn broken_restrictions_are_rejected() {
    let fault = |restrict: &dyn Fn(&mut Demand)| {
        only_fault(&triangle(Uncertainty::Nominal, Objective::Cost, restrict).unwrap(), &plan(&[9.0; 3], 27.0, |_| {}))
    };
    assert!(fault(&|far| far.max_hops = Some(1)).ends_with("path 1 has more hops than the demand allows"));
    assert!(
        fault(&|far| far.links = Some(vec![LinkId::new(2)]))
            .ends_with("path 1 crosses a link that the demand may not use")
    );
    assert!(fault(&|far| far.paths = Some(vec![path(&[0, 1])])).ends_with("path 2 is not one of the demand's paths"));
}

#[test]
fn bad_sets_say_why() {
    let error = |uncertainty| triangle(uncertainty, Objective::Cost, |_| {}).unwrap_err().to_string();
    let near = vec![(SetTerm::Demand(DemandId::new(0)), 1.0)];
    assert_eq!(error(Uncertainty::budget(-1.0)), "the budget Γ is -1, but must be finite and not negative");
    assert_eq!(error(Uncertainty::scenarios(vec![])), "the set is empty: it is the hull of no points");
    assert_eq!(
        error(Uncertainty::inequalities(vec![], vec![SetRow::new(near.clone(), None, Some(1.0))])),
        r#"the set is unbounded: nothing limits "far" from above"#
    );
    assert_eq!(
        error(Uncertainty::inequalities(vec![], vec![SetRow::new(near, Some(2.0), Some(1.0))])),
        r#"the set is empty: no point within the variables' bounds meets "row 1 min" and "row 1 max""#
    );
}

#[test]
fn each_link_has_the_tolerance_of_its_own_capacity() {
    let problem = Sketch::new("ab cd").demand("ab", 1e9, 0.0).demand("cd", 1e-3, 0.0).problem();
    let routing = Routing::Static(whole(&[&[0], &[1]]));
    assert_passes(&problem, &routing, &[1e9 * (1.0 - 0.9e-6), 1e-3 * (1.0 - 0.9e-6)]);
    assert_fault(&problem, &routing, &[1e9 * (1.0 - 1.1e-6), 1e-3], r#"from "a" to "b" can be loaded"#);
    assert_fault(&problem, &routing, &[1e9, 1e-3 * (1.0 - 1.1e-6)], r#"from "c" to "d" can be loaded"#);
}

#[test]
fn a_capacity_is_finite_and_not_negative_even_on_a_free_idle_link() {
    let problem = Sketch::new("ab ab").costs(&[1.0, 0.0]).demand("ab", 2.0, 0.0).problem();
    for capacity in [-1.0, f64::INFINITY] {
        let plan = Plan::new(vec![2.0, capacity].into(), Routing::Static(whole(&[&[0]])), 2.0);
        assert!(matches!(check(&problem, &plan).unwrap().faults[0], Fault::Overload { .. }));
    }
}

#[test]
fn the_objective_is_recomputed_to_a_millionth() {
    let sketch = Sketch::new("ab bc ac").costs(&[2.0, 3.0, 9.0]).installed(&[400.0, 50.0, 0.0]).demand("ac", 4.0, 0.0);
    let report = |problem: &Problem, idle: f64, stated: f64| {
        check(problem, &Plan::new(vec![100.0, 200.0, idle].into(), Routing::Static(whole(&[&[0, 1]])), stated)).unwrap()
    };
    for (problem, objective) in [(sketch.problem(), 800.0), (sketch.congestion(), 4.0)] {
        assert_eq!(report(&problem, 0.0, 1.0).objective, objective);
        for (error, passes) in [(0.9e-6, true), (-0.9e-6, true), (1.1e-6, false), (-1.1e-6, false)] {
            assert_eq!(report(&problem, 0.0, objective * (1.0 + error)).passed(), passes);
        }
    }
    // Nothing fits on a link of capacity zero.
    assert!(!report(&sketch.congestion(), 1e-30, 4.0).passed());
}

#[test]
fn shares_sum_to_one_within_a_billionth() {
    let problem = Sketch::new("ab ab").demand("ab", 4.0, 0.0).problem();
    let routing = |second| Routing::Static(split(&[&[(&[0], 0.25), (&[1], second)]]));
    assert_passes(&problem, &routing(0.75 - 0.9e-9), &[1.0, 3.0]);
    assert_fault(&problem, &routing(0.75 - 1.1e-9), &[1.0, 3.0], "its shares sum to");
    assert_fault(&problem, &routing(0.75 + 1.1e-9), &[1.0, 3.0], "its shares sum to");
}

#[test]
fn a_link_carries_each_path_each_time_that_it_is_crossed() {
    let problem = Sketch::new("ab ba bc").demand("ac", 4.0, 4.0).demand("ab", 1.0, 8.0);
    let routing = split(&[&[(&[0, 2], 0.75), (&[0, 1, 0, 2], 0.25), (&[0, 2], 0.0)], &[(&[0], 1.0)]]);
    assert_needs(&problem.over(Uncertainty::budget(1.0)).problem(), &Routing::Static(routing), &[14.0, 2.0, 8.0]);
}

#[test]
fn both_directions_load_a_shared_link() {
    let sketch = Sketch::new("ab").demand("ab", 2.0, 0.0).demand("ba", 3.0, 0.0);
    let routing = Routing::Static(whole(&[&[0], &[1]]));
    assert_needs(&sketch.mode(LinkMode::Shared).problem(), &routing, &[5.0]);
    assert_needs(&sketch.mode(LinkMode::Duplex).problem(), &routing, &[2.0, 3.0]);
}

#[test]
fn only_a_demand_that_loads_nothing_may_go_without_paths() {
    let sketch = Sketch::new("ab ba").demand("ab", 0.0, 1e-9).demand("aa", 5.0, 0.0);
    let routing = Routing::Static(split(&[&[], &[(&[0, 1], 0.5)]]));
    assert_needs(&sketch.problem(), &routing, &[0.0, 0.0]);
    assert_fault(&sketch.over(Uncertainty::Box).problem(), &routing, &[9.0, 9.0], "its shares sum to 0");
    let half = Routing::Static(split(&[&[(&[0], 0.5)], &[]]));
    assert_fault(&sketch.problem(), &half, &[9.0, 9.0], "its shares sum to 0.5");
}

#[test]
fn a_single_path_plan_splits_nothing() {
    let problem = Sketch::new("ab ab").demand("ab", 4.0, 0.0).restrict(|demand| demand.max_hops = Some(1)).problem();
    let single = |mut routing: StaticRouting| {
        routing.single_path = true;
        Routing::Static(routing)
    };
    assert_needs(&problem, &single(whole(&[&[1]])), &[0.0, 4.0]);
    let halves = single(split(&[&[(&[0], 0.5), (&[1], 0.5)]]));
    assert_fault(&problem, &halves, &[4.0, 4.0], "path 2 is one more than a single path");
}
