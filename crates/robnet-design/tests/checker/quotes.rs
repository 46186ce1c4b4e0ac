//! The certificates of static and of dynamic routing.

use robnet_design::graph::*;
use robnet_design::*;

use crate::support::*;

fn any_static() -> Routing {
    Routing::Static(whole(&[]))
}

/// Each resource at its price, and all at the same matrix.
fn quotes(prices: &[f64], volumes: &[f64]) -> Certificate {
    let volumes: Vec<_> = (0..).map(DemandId::new).zip(volumes.iter().copied()).collect();
    Certificate::Static(prices.iter().map(|&price| Quote::new(price, volumes.clone())).collect())
}

fn lengths(all: &[&[f64]]) -> Certificate {
    Certificate::Dynamic(all.iter().map(|lengths| lengths.to_vec().into()).collect())
}

/// At the links' costs, x pays 2 and y pays 5.
fn line() -> Sketch {
    Sketch::new("ab bc").costs(&[2.0, 3.0]).installed(&[10.0, 4.0]).demand("ab", 2.0, 2.0).demand("ac", 4.0, 6.0)
}

#[test]
fn a_matrix_outside_the_set_is_lowered_into_it() {
    let sends_three = Uncertainty::hose(vec![HoseBound::new(node('a'), Some(3.0), None)]);
    let scenarios = hull(&[&[5.0, 2.0], &[1.0, 8.0]]);
    let cases: [(Uncertainty, &[f64], [f64; 2]); 22] = [
        (Uncertainty::Nominal, &[9.0, 0.0], [2.0, 4.0]),
        (Uncertainty::Box, &[], [4.0, 10.0]),
        (Uncertainty::Box, &[3.0], [3.0, 10.0]),
        (Uncertainty::Box, &[9.0, 0.0], [4.0, 4.0]),
        (Uncertainty::budget(1.0), &[], [2.0, 4.0]),
        (Uncertainty::budget(1.0), &[2.5, 7.0], [2.5, 7.0]),
        (Uncertainty::budget(1.5), &[4.0, 10.0], [3.5, 8.5]),
        (hose(), &[], [0.0, 0.0]),
        (hose(), &[1.0, 3.0], [1.0, 3.0]),
        (hose(), &[4.0, 2.0], [2.0, 2.0]),
        (hose(), &[0.0, 9.0], [0.0, 4.0]),
        (sends_three, &[2.0, 4.0], [1.0, 2.0]),
        (Uncertainty::Routable, &[3.0, 2.0], [3.0, 2.0]),
        (Uncertainty::Routable, &[18.0, 2.0], [9.0, 1.0]),
        (Uncertainty::Routable, &[1.0, 8.0], [0.5, 4.0]),
        (Uncertainty::Routable, &[0.0, 8.0], [0.0, 4.0]),
        (scenarios.clone(), &[3.0, 5.0], [3.0, 5.0]),
        (scenarios.clone(), &[10.0, 0.0], [5.0, 0.0]),
        // It exceeds the first scenario by three quarters of y's peak.
        (scenarios, &[5.0, 8.0], [5.0 / 1.75, 8.0 / 1.75]),
        (hull(&[&[0.0, 2.0]]), &[7.0, 2.0], [0.0, 2.0]),
        (inequalities(&[], &[(1.0, &[1.0, 1.0], 6.0)]), &[6.0, 6.0], [3.0, 3.0]),
        (inequalities(&[], &[(5.0, &[1.0, 1.0], 6.0)]), &[1.0, 1.0], [1.0, 1.0]),
    ];
    for (set, volumes, [x, y]) in cases {
        assert_proves(&line().over(set).problem(), &any_static(), &quotes(&[2.0, 3.0], volumes), 2.0 * x + 5.0 * y);
    }
}

#[test]
fn a_routable_matrix_may_use_every_route_in_any_units() {
    for unit in [1e-9, 1.0, 1e12] {
        // The second demand has no route, and the third needs none.
        let sketch = Sketch::new("ab ab").installed(&[2.0 * unit, 6.0 * unit]).over(Uncertainty::Routable);
        let problem = sketch.demand("ab", 0.0, 0.0).demand("ba", 0.0, 0.0).demand("aa", 1.0, 0.0).problem();
        for (volume, lowered) in [(7.0, 7.0), (16.0, 8.0)] {
            let certificate = quotes(&[1.0, 1.0], &[volume * unit, unit, unit]);
            assert_proves(&problem, &any_static(), &certificate, lowered * unit);
        }
    }
}

#[test]
fn a_demand_that_cannot_rise_spends_no_budget_and_fills_no_hose() {
    let sketch = Sketch::new("ab").demand("ab", 2.0, 2.0).demand("aa", 1.0, 0.0);
    assert_proves(&sketch.over(Uncertainty::budget(1.0)).problem(), &any_static(), &quotes(&[1.0], &[4.0, 9.0]), 4.0);
    assert_proves(&sketch.over(hose()).problem(), &any_static(), &quotes(&[1.0], &[2.0, 9.0]), 2.0);
}

#[test]
fn each_link_is_paid_at_its_own_matrix() {
    let problem = line().over(Uncertainty::budget(1.0)).problem();
    let own = vec![Quote::new(2.0, by_demand(&[4.0])), Quote::new(3.0, by_demand(&[0.0, 10.0]))];
    assert_proves(&problem, &any_static(), &Certificate::Static(own.into()), 2.0 * 8.0 + 3.0 * 10.0);
}

#[test]
fn prices_are_lowered_to_the_costs_or_divided_by_what_is_installed() {
    let (cost, congestion) = (line().problem(), line().congestion());
    for (prices, at_cost, at_congestion) in
        [([1.0, 9.0], 18.0, 42.0 / 46.0), ([8.0, 0.0], 12.0, 0.6), ([0.0; 2], 0.0, 0.0)]
    {
        for certificate in [quotes(&prices, &[]), quotes(&prices, &[2.0, 4.0]), lengths(&[&prices])] {
            assert_proves(&cost, &any_static(), &certificate, at_cost);
            assert_proves(&congestion, &any_static(), &certificate, at_congestion);
        }
    }
}

#[test]
fn a_link_of_capacity_zero_is_a_route_only_when_capacity_is_bought() {
    // The second demand has no other route, so it is zero or there is no plan.
    let sketch = Sketch::new("ab ab ba").installed(&[4.0, 0.0, 0.0]).demand("ab", 2.0, 0.0).demand("ba", 0.0, 0.0);
    for certificate in [quotes(&[1.0, 0.25, 1.0], &[]), lengths(&[&[1.0, 0.25, 1.0]])] {
        assert_proves(&sketch.problem(), &any_static(), &certificate, 0.5);
        assert_proves(&sketch.installed(&[1.0, 0.0, 0.0]).congestion(), &any_static(), &certificate, 2.0);
    }
}

#[test]
fn a_demand_pays_the_shortest_route_that_it_may_take() {
    for (sketch, cost) in restricted_routes() {
        for certificate in [quotes(&[99.0; 7], &[]), quotes(&[99.0; 7], &[2.0]), lengths(&[&[99.0; 7]])] {
            assert_proves(&sketch.problem(), &any_static(), &certificate, 2.0 * cost);
        }
    }
}

#[test]
fn each_set_of_lengths_is_paid_for_its_own_worst_matrix() {
    let sketch = Sketch::new("ab bc").costs(&[2.0, 3.0]).installed(&[10.0, 4.0]);
    let sketch = sketch.demand("ab", 2.0, 2.0).demand("bc", 4.0, 6.0);
    let cases = [
        (Uncertainty::budget(1.0), 38.0, 34.0),
        (hose(), 16.0, 16.0),
        (Uncertainty::Routable, 32.0, 32.0),
        (hull(&[&[5.0, 2.0], &[1.0, 8.0]]), 34.0, 26.0),
    ];
    for (set, apart, together) in cases {
        let problem = sketch.over(set).problem();
        assert_proves(&problem, &any_static(), &lengths(&[&[2.0, 0.0], &[0.0, 3.0]]), apart);
        // Together these are twice the costs.
        assert_proves(&problem, &any_static(), &lengths(&[&[2.0, 3.0], &[2.0, 3.0]]), together);
    }
}

#[test]
fn a_certificate_fits_the_problem_and_the_policy() {
    let problem = line().problem();
    for prices in [&[1.0][..], &[1.0, -1.0], &[1.0, f64::NAN], &[1.0, 1e101]] {
        assert_refused(&problem, &any_static(), &quotes(prices, &[]), "one price and one matrix per resource");
        assert_refused(&problem, &any_static(), &lengths(&[&[1.0, 1.0], prices]), "one length per resource");
    }
    for volumes in [&[1.0, -1.0][..], &[1.0, 1.0, 1.0]] {
        assert_refused(&problem, &any_static(), &quotes(&[1.0; 2], volumes), "one price and one matrix per resource");
    }
    let affine = Routing::Affine(model(Formulation::NodeArc, &[]));
    assert_refused(&problem, &affine, &quotes(&[1.0; 2], &[]), "it says nothing about affine routing");
    assert_proves(&problem, &affine, &lengths(&[&[2.0, 3.0]]), 24.0);
    let huge = Sketch::new("ab").installed(&[1e-300]).demand("ab", 1e100, 0.0).congestion();
    assert_refused(&huge, &affine, &lengths(&[&[1.0]]), "its numbers overflow");
}
