//! Multipolar plans: the poles must reach the set, and the flows follow the poles' weights.

use robnet_design::graph::*;
use robnet_design::*;

use crate::support::*;

/// Each demand from a to b on the first link, as the mix of the poles gives it.
fn direct(poles: &[&[f64]], envelope: &[Halfspace]) -> Routing {
    let commodity =
        |demand: usize| conserved(&[demand], vec![mixed(0, poles.iter().map(|pole| pole[demand]).collect())]);
    multipolar(poles, envelope, (0..poles[0].len()).map(commodity).collect())
}

fn mixed(arc: usize, amounts: Vec<f64>) -> Leg {
    let mut leg = leg("a b", &[arc], 0.0, &[]);
    leg.flow.poles = amounts;
    leg
}

fn multipolar(poles: &[&[f64]], envelope: &[Halfspace], commodities: Vec<Commodity>) -> Routing {
    let flows = AffineRouting::new(Variant::default(), commodities);
    Routing::Multipolar(MultipolarRouting::new(matrices(poles), envelope.to_vec(), flows))
}

#[test]
fn each_pole_has_a_flow_of_its_own() {
    let problem = two_demands("ab ab").over(Uncertainty::budget(1.0)).problem();
    let poles: [&[f64]; 2] = [&[4.0, 4.0], &[2.0, 10.0]];
    let routing = |second: Vec<f64>| {
        let y = vec![mixed(0, vec![1.0, 3.0]), mixed(1, second)];
        multipolar(&poles, &[], vec![conserved(&[0], vec![leg("a b", &[0], 0.0, &[1.0])]), conserved(&[1], y)])
    };
    assert_needs(&problem, &routing(vec![3.0, 7.0]), &[5.0, 7.0]);
    let plan = plan_of(&problem, &routing(vec![3.0, 7.0]), &[5.0, 7.0]);
    assert!(are_close(worst_traffic(&problem, &plan, &[ResourceId::new(1)]).unwrap()[0].as_slice(), poles[1]));
    assert_fault(&problem, &routing(vec![3.0, 6.0]), &[9.0; 2], "what enters node");
    assert_fault(&problem, &routing(vec![3.0, 7.0, 0.0]), &[9.0; 2], "one pole per slope");
}

#[test]
fn only_mixes_within_the_set_count() {
    let poles: [&[f64]; 3] = [&[0.0, 0.0], &[20.0, 0.0], &[0.0, 20.0]];
    let cases = [
        (Uncertainty::Nominal, 6.0),
        (Uncertainty::Box, 14.0),
        (Uncertainty::budget(1.0), 12.0),
        (hose(), 6.0),
        (Uncertainty::Routable, 5.0),
        (hull(&[&[5.0, 2.0], &[1.0, 8.0]]), 9.0),
        (inequalities(&[], &[(1.0, &[1.0, 2.0], 7.0)]), 7.0),
    ];
    for (set, load) in cases {
        let problem = two_demands("ab").installed(&[5.0]).over(set).problem();
        assert_needs(&problem, &direct(&poles, &[]), &[load]);
        assert_needs(&problem, &direct(&poles, &[halfspace(&[1.0, 1.0], 20.0)]), &[load]);
    }
}

#[test]
fn poles_may_miss_a_corner_by_a_tenth_of_the_tolerance() {
    let problem = two_demands("ab").over(hose()).problem();
    let short = |share: f64| direct(&[&[6.0, 0.0], &[0.0, 6.0 * (1.0 - share)]], &[]);
    assert_passes(&problem, &short(0.9e-7), &[6.0]);
    assert_fault(&problem, &short(1.1e-7), &[6.0], "its poles do not reach the matrix");
    // That is a share of the demand's peak, however far out another pole lies.
    let with_far_pole = direct(&[&[6.0, 0.0], &[0.0, 6.0 * (1.0 - 1e-5)], &[6e3, 6e3]], &[]);
    assert_fault(&problem, &with_far_pole, &[6.0], "its poles do not reach the matrix");
}

#[test]
fn poles_hold_the_whole_envelope_or_reach_its_corners_within_the_set() {
    let problem = two_demands("ab").over(hose()).problem();
    let poles = |size| direct(&[&[size, 0.0], &[0.0, size]], &[halfspace(&[1.0, 1.0], size)]);
    assert_needs(&problem, &poles(6.0), &[6.0]);
    assert_fault(&problem, &poles(12.0), &[99.0], "its poles do not reach the matrix");
    assert_fault(&problem, &poles(5.0), &[99.0], "row 1 of its envelope does not hold");
    let short = |share: f64| {
        direct(&[&[0.0, 0.0], &[12.0, 0.0], &[0.0, 12.0 * (1.0 - share)]], &[halfspace(&[1.0, 1.0], 12.0)])
    };
    assert_passes(&problem, &short(0.9e-7), &[6.00001]);
    assert_fault(&problem, &short(1.1e-7), &[99.0], "its poles do not reach the matrix");
}

#[test]
fn a_demand_that_is_always_zero_is_measured_against_the_poles() {
    let problem = Sketch::new("ab").demand("ab", 2.0, 0.0).demand("ab", 0.0, 0.0).problem();
    let envelope = [halfspace(&[1.0], 4.0), halfspace(&[0.0, 1.0], 0.0)];
    assert_needs(&problem, &direct(&[&[0.0, 0.0], &[4.0, 0.0], &[0.0, 3.0]], &envelope), &[2.0]);
    assert_fault(&problem, &direct(&[&[0.0, 0.0], &[4.0, 1e-9]], &envelope), &[9.0], "its poles do not reach");
}

#[test]
fn poles_that_all_but_hold_the_envelope_lose_no_part_of_the_set() {
    // y is always 5. The poles' line leaves that by a trace, so the only mix within the set has no x at all.
    let problem = Sketch::new("ab").demand("ab", 0.0, 10.0).demand("ab", 5.0, 0.0).over(Uncertainty::Box).problem();
    let envelope = [halfspace(&[1.0], 10.0), halfspace(&[0.0, 1.0], 5.0), halfspace(&[0.0, -1.0], -5.0)];
    assert_ne!(faults(&problem, &direct(&[&[0.0, 5.0], &[10.0, 5.0 + 4e-7]], &envelope), &[5.0]), [""; 0]);

    // Here x and y can each peak, but not together.
    let problem = Sketch::new("ab").demand("ab", 0.0, 10.0).demand("ab", 0.0, 10.0).demand("ab", 5.0, 0.0);
    let poles: [&[f64]; 3] = [&[0.0, 0.0, 5.0 - 2e-7], &[20.0, 0.0, 5.0 + 2e-7], &[0.0, 20.0, 5.0 + 2e-7]];
    let envelope = [halfspace(&[1.0, 1.0], 20.0), halfspace(&[0.0, 0.0, 1.0], 5.0), halfspace(&[0.0, 0.0, -1.0], -5.0)];
    assert_fault(
        &problem.over(Uncertainty::Box).problem(),
        &direct(&poles, &envelope),
        &[15.0],
        "miss a part of the set",
    );

    // A trace of a huge envelope is the whole set. The only mix within it has no x.
    let problem = two_demands("ab ab").over(hose()).problem();
    for size in [1e8, 1e15] {
        let poles: [&[f64]; 3] = [&[0.0, 6.0], &[size, 6.0], &[0.0, size]];
        let only_y = conserved(&[1], vec![leg("a b", &[1], 0.0, &[0.0, 1.0])]);
        let routing = multipolar(&poles, &[halfspace(&[1.0, 1.0], size)], vec![only_y]);
        assert_ne!(faults(&problem, &routing, &[0.0, 6.0]), [""; 0]);
    }
}

#[test]
fn poles_are_matrices() {
    let problem = two_demands("ab").problem();
    for poles in [&[][..], &[&[9.0][..]], &[&[9.0, FREE]]] {
        assert_fault(&problem, &multipolar(poles, &[], vec![]), &[99.0], "one finite volume per demand");
    }
}
