//! The worst case over each kind of set, whole and cut in two.

use robnet_design::graph::*;
use robnet_design::*;

use crate::support::*;

#[test]
fn the_budget_goes_to_what_adds_most() {
    let sketch = Sketch::new("ab ab").demand("ab", 0.0, 3.0).demand("ab", 0.0, 16.0).demand("ab", 8.0, 5.0);
    let routing = split(&[&[(&[0], 1.0)], &[(&[0], 0.125), (&[1], 0.875)], &[(&[0], 0.5), (&[1], 0.5)]]);
    // The deviations add 3, 2 and 2.5 to the first link, and 0, 14 and 2.5 to the second.
    for (gamma, loads) in [(0.0, [4.0, 4.0]), (0.5, [5.5, 11.0]), (1.5, [8.25, 19.25]), (2.5, [10.5, 20.5])] {
        assert_needs(&sketch.over(Uncertainty::budget(gamma)).problem(), &Routing::Static(routing.clone()), &loads);
    }
}

#[test]
fn a_hose_limits_each_end_and_ignores_a_nodes_own_traffic() {
    let sketch = Sketch::new("ac ad bc bd").demand("ac", 1.0, 0.0).demand("ad", 2.0, 0.0).demand("bc", 4.0, 0.0);
    let sketch = sketch.demand("bd", 8.0, 0.0).demand("aa", 100.0, 0.0);
    let routing = Routing::Static(whole(&[&[0], &[1], &[2], &[3], &[]]));
    assert_needs(&sketch.over(hose()).problem(), &routing, &[3.0, 3.0, 5.0, 10.0]);
    let bounds = vec![HoseBound::new(node('a'), Some(7.0), Some(0.0)), HoseBound::new(node('d'), None, Some(6.0))];
    assert_needs(&sketch.over(Uncertainty::hose(bounds)).problem(), &routing, &[5.0, 6.0, 5.0, 6.0]);
}

#[test]
fn the_routable_set_uses_every_route_in_any_units() {
    for unit in [1e-9, 1.0, 1e12] {
        let sketch = Sketch::new("ab bc ac ac cd").installed(&times(unit, &[8.0, 2.0, 3.0, 0.0, 1e-4]));
        let sketch = sketch.demand("ac", 0.0, 0.0).demand("ab", 0.0, 0.0).demand("ad", 0.0, 0.0).demand("da", 0.0, 0.0);
        let routing = split(&[&[(&[0, 1], 1.0)], &[(&[0], 0.25), (&[0], 0.75)], &[(&[2, 4], 1.0)], &[]]);
        let loads = times(unit, &[11.0, 5.0, 1e-4, 0.0, 1e-4]);
        assert_needs(&sketch.over(Uncertainty::Routable).problem(), &Routing::Static(routing), &loads);
    }
}

/// The routing that uses `low` within the halfspace `plane`, and `high` beyond it.
fn either_side(plane: Halfspace, low: StaticRouting, high: StaticRouting) -> Routing {
    let opposite = Halfspace::new(plane.weights.iter().map(|&(id, weight)| (id, -weight)).collect(), -plane.most);
    let region = |side| Region::new(Default::default(), vec![side]);
    let parts = vec![(region(plane.clone()), low), (region(opposite), high)];
    Routing::MultiStatic(MultiStaticRouting::new(parts, vec![(Region::default(), Split::Plane(plane))]))
}

#[test]
fn each_set_gives_its_worst_case_on_each_side_of_a_plane() {
    // The first link has x + y / 2 while x ≤ 3, the second has it while x ≥ 3, and the third always has y / 2.
    let on = |link: usize| split(&[&[(&[link], 1.0)], &[(&[link], 0.5), (&[2], 0.5)]]);
    let routing = either_side(halfspace(&[2.0], 6.0), on(0), on(1));
    let tied = inequalities(&[[1.0, 4.0]], &[(0.0, &[1.0, 0.0, -1.0], 0.0), (-FREE, &[0.0, 2.0, 2.0], 18.0)]);
    let ranged = inequalities(
        &[[-FREE, FREE]],
        &[(1.0, &[1.0, 0.0, 0.0], 5.0), (-7.0, &[0.0, -1.0, 1.0], FREE), (0.0, &[1.0, 0.0, 1.0], 0.0)],
    );
    let cases = [
        (Uncertainty::Box, [8.0, 9.0, 5.0]),
        (Uncertainty::budget(1.0), [7.0, 6.5, 5.0]),
        (hose(), [4.5, 6.0, 3.0]),
        (Uncertainty::Routable, [4.5, 6.0, 3.0]),
        (hull(&[&[5.0, 2.0], &[1.0, 8.0]]), [5.5, 6.0, 4.0]),
        (tied, [6.0, 6.5, 4.0]),
        (ranged, [5.0, 6.0, 3.0]),
    ];
    for (set, loads) in cases {
        assert_needs(&two_demands("ab ab ab").installed(&[1.0, 2.0, 3.0]).over(set).problem(), &routing, &loads);
    }
}

#[test]
fn a_part_of_the_routable_set_keeps_each_demand_to_its_own_bottleneck() {
    // The demands into c differ a billionfold, and the last two can be nothing but their resting volumes.
    let sketch = Sketch::new("ac ba cd dc").installed(&[1e6, 1e-3, 5.0, 0.0]).over(Uncertainty::Routable);
    let sketch = sketch.demand("bc", 0.0, 0.0).demand("ad", 0.0, 0.0).demand("ac", 0.0, 0.0).demand("cd", 0.0, 0.0);
    let problem = sketch.demand("dc", 0.0, 0.0).demand("aa", 7.0, 0.0).problem();
    let shares = split(&[&[(&[1, 0], 1.0)], &[(&[0, 2], 1.0)], &[(&[0], 1.0)], &[(&[2], 1.0)], &[], &[]]);
    let routing = either_side(halfspace(&[0.0, 1.0], 2.0), shares.clone(), shares);
    assert_needs(&problem, &routing, &[1e6, 1e-3, 5.0, 0.0]);
    let plan = plan_of(&problem, &routing, &[1e6, 1e-3, 5.0, 0.0]);
    let worst = worst_traffic(&problem, &plan, &[ResourceId::new(1)]).unwrap().remove(0);
    assert!(
        are_close(&[worst.as_slice()[0], worst.as_slice()[4], worst.as_slice()[5]], &[1e-3, 0.0, 7.0]),
        "{worst:?}"
    );
}

#[test]
fn the_worst_matrix_leaves_at_rest_what_adds_nothing() {
    let routing = Routing::Static(split(&[&[(&[0], 1.0), (&[1], 0.0)], &[(&[1], 1.0)], &[]]));
    let sketch = two_demands("ab ab ab").demand("aa", 7.0, 0.0);
    for (set, wanted) in [(Uncertainty::Box, [2.0, 10.0, 7.0]), (hose(), [0.0, 6.0, 0.0])] {
        let problem = sketch.over(set).problem();
        let worst = worst_traffic(&problem, &plan_of(&problem, &routing, &[10.0; 3]), &[ResourceId::new(1)]).unwrap();
        assert!(are_close(worst[0].as_slice(), &wanted), "{worst:?}");
    }
}

#[test]
fn a_load_over_the_routable_set_never_errs_downwards() {
    // The second demand has no installed capacity at its source, so it is always zero.
    let sketch = Sketch::new("ab ca").installed(&[3.0, 0.0]).demand("ab", 0.0, 0.0).demand("cb", 0.0, 0.0);
    let problem = sketch.over(Uncertainty::Routable).problem();
    let plan = plan_of(&problem, &Routing::Static(whole(&[&[0], &[1, 0]])), &[3.0, 0.0]);
    let loads = check(&problem, &plan).unwrap().loads;
    assert!(matches!(loads.as_slice(), [3.0..3.00000001, 0.0]), "{loads:?}");
}
