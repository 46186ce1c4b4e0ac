//! Affine plans: conserved flows, reservations across cuts, and what each may be off by.

use robnet_design::graph::*;
use robnet_design::*;

use crate::support::*;

fn affine(commodities: Vec<Commodity>) -> Routing {
    Routing::Affine(AffineRouting::new(Variant::default(), commodities))
}

/// The first demand alone.
fn flow(legs: Vec<Leg>) -> Routing {
    affine(vec![conserved(&[0], legs)])
}

/// One commodity by source, and then the same with everything turned round, by sink.
fn both_ways(sketch: &Sketch, demands: &[usize], legs: Vec<Leg>) -> [(Sketch, Routing); 2] {
    let back = legs.iter().map(|leg| Leg::new(leg.to, leg.from, leg.arcs.clone(), leg.flow.clone())).collect();
    [
        (sketch.clone(), affine(vec![conserved(demands, legs)])),
        (sketch.reversed(), affine(vec![conserved(demands, back)])),
    ]
}

fn triangle() -> Sketch {
    Sketch::new("ab bc ac").demand("ab", 2.0, 2.0).demand("ac", 4.0, 6.0)
}

/// y goes by b as far as x leaves room below 4.
fn giving_way() -> Vec<Leg> {
    vec![leg("b c", &[1], 4.0, &[-1.0]), leg("a c", &[2], -4.0, &[1.0, 1.0])]
}

#[test]
fn a_flow_reacts_to_other_demands_over_each_set() {
    let detour = [vec![leg("a b", &[0], 4.0, &[-1.0])], giving_way()].concat();
    let routing = affine(vec![conserved(&[0], vec![leg("a b", &[0], 0.0, &[1.0])]), conserved(&[1], detour)]);
    let cases = [
        (Uncertainty::Nominal, [4.0, 2.0, 2.0]),
        (Uncertainty::Box, [4.0, 2.0, 10.0]),
        (Uncertainty::budget(1.0), [4.0, 2.0, 8.0]),
        (hull(&[&[4.0, 1.0], &[1.0, 3.0]]), [4.0, 3.0, 1.0]),
        (inequalities(&[], &[(0.0, &[1.0, 0.0], 3.0), (4.0, &[1.0, 1.0], 9.0)]), [4.0, 4.0, 5.0]),
    ];
    for (set, loads) in cases {
        assert_needs(&triangle().over(set).problem(), &routing, &loads);
    }
    // These sets hold the empty matrix.
    for set in [hose(), Uncertainty::Routable] {
        let problem = triangle().installed(&[4.0; 3]).over(set).problem();
        assert_fault(&problem, &routing, &[99.0; 3], r#"demand "1": leg 3 can carry -4"#);
    }
}

#[test]
fn demands_with_one_source_or_one_sink_travel_together() {
    let legs = [vec![leg("a b", &[0], 4.0, &[])], giving_way()].concat();
    for (sketch, routing) in both_ways(&triangle().over(Uncertainty::budget(1.0)), &[0, 1], legs) {
        assert_needs(&sketch.problem(), &routing, &[4.0, 2.0, 8.0]);
        let restricted = sketch.restrict(|demand| demand.max_hops = Some(2)).problem();
        assert_fault(&restricted, &routing, &[99.0; 3], "it holds several demands, although");
        let Routing::Affine(mut flows) = routing else { unreachable!() };
        flows.commodities[0].conserved = false;
        assert_fault(&sketch.problem(), &Routing::Affine(flows), &[99.0; 3], "it holds several demands, although");
    }
    let crossed = Sketch::new("ab ba").demand("ab", 1.0, 0.0).demand("ba", 1.0, 0.0).problem();
    assert_fault(&crossed, &affine(vec![conserved(&[0, 1], vec![])]), &[0.0; 2], "share neither a source nor a sink");
}

#[test]
fn each_demand_that_loads_the_network_is_in_one_commodity() {
    let sketch = Sketch::new("ab").demand("ab", 0.0, 1e-9).demand("aa", 5.0, 0.0);
    let carried = || conserved(&[0], vec![leg("a b", &[0], 0.0, &[1.0])]);
    assert_needs(&sketch.problem(), &affine(vec![]), &[0.0]);
    assert_needs(&sketch.problem(), &affine(vec![carried(), conserved(&[1], vec![])]), &[0.0]);
    let fault = |commodities, words| {
        assert_fault(&sketch.over(Uncertainty::Box).problem(), &affine(commodities), &[9.0], words);
    };
    fault(vec![], "is in 0 commodities");
    fault(vec![carried(), carried()], "is in 2 commodities");
    fault(vec![conserved(&[], vec![])], "list of the instance's demands");
    fault(vec![conserved(&[0, 2], vec![])], "list of the instance's demands");
    fault(vec![conserved(&[0], vec![leg("a b", &[0], 0.0, &[1.0, 0.0, 1.0])])], "list of the instance's demands");
    let mut with_pole = carried();
    with_pole.legs[0].flow.poles.push(0.0);
    fault(vec![with_pole], "one pole per slope");
}

#[test]
fn a_leg_is_a_route_with_finite_numbers() {
    let problem = Sketch::new("ab bc ac").demand("ac", 2.0, 0.0).problem();
    let fault = |leg, words| assert_fault(&problem, &flow(vec![leg]), &[9.0; 3], words);
    fault(leg("a c", &[2], f64::NAN, &[]), "leg 1 has a number that is not finite");
    fault(leg("a c", &[2], 0.0, &[-1e151]), "leg 1 has a number that is not finite");
    fault(leg("a d", &[2], 2.0, &[]), "leg 1 has an end that is not in the network");
    fault(leg("a c", &[1], 2.0, &[]), "leg 1 is not connected");
    fault(leg("a c", &[0], 2.0, &[]), "leg 1 does not end at");
    fault(leg("a c", &[], 2.0, &[]), "leg 1 crosses no link");
}

#[test]
fn a_virtual_leg_leaves_the_sink_or_enters_the_source() {
    let problem = Sketch::new("ab bc").demand("ac", 2.0, 0.0).problem();
    let with =
        |first, second, idle| flow(vec![leg("a b", &[0], first, &[1.0]), leg("b c", &[1], second, &[1.0]), idle]);
    assert_needs(&problem, &with(0.0, 1.0, leg("c b", &[], 1.0, &[])), &[2.0, 3.0]);
    assert_needs(&problem, &with(1.0, 0.0, leg("b a", &[], 1.0, &[])), &[3.0, 2.0]);
    assert_fault(&problem, &with(0.0, -1.0, leg("c b", &[], -1.0, &[])), &[9.0; 2], "leg 3 can carry -1");
    assert_fault(&problem, &with(0.0, -1.0, leg("b c", &[], 1.0, &[])), &[9.0; 2], "leg 3 crosses no link");
    // With two sinks, a leg out of one could feed the other.
    let legs = vec![leg("a b", &[0], 0.0, &[1.0, 1.0]), leg("b c", &[], 0.0, &[0.0, 1.0])];
    for (sketch, routing) in both_ways(&triangle(), &[0, 1], legs) {
        assert_fault(&sketch.problem(), &routing, &[9.0; 3], "leg 2 crosses no link");
    }
}

#[test]
fn legs_keep_to_the_demands_restrictions() {
    let sketch = Sketch::new("ab bc cd bd").demand("ad", 2.0, 0.0);
    let route =
        |legs: &[(&str, &[usize])]| flow(legs.iter().map(|(ends, arcs)| leg(ends, arcs, 0.0, &[1.0])).collect());
    let within = |hops| sketch.restrict(|demand| demand.max_hops = Some(hops)).problem();
    let (short, long) = ([2.0, 0.0, 0.0, 2.0], [2.0, 2.0, 2.0, 0.0]);
    let unnumbered = route(&[("a b", &[0]), ("b c", &[1]), ("c d", &[2])]);
    assert_needs(&within(2), &route(&[("a b1", &[0]), ("b1 d", &[3])]), &short);
    assert_needs(&within(3), &unnumbered, &long);
    assert_fault(&within(2), &unnumbered, &long, "leg 1 has more hops than its end allows");
    assert_fault(&within(2), &route(&[("a c2", &[0, 1]), ("c2 d", &[2])]), &long, "leg 2 has more hops than its end");
    assert_fault(&within(2), &route(&[("a c1", &[0, 1]), ("c1 d", &[2])]), &long, "leg 1 has more hops than its end");
    assert_fault(&within(2), &route(&[("a c2", &[0, 1]), ("c1 d", &[2])]), &long, r#"what enters node "c""#);

    let on_links = sketch.restrict(|demand| demand.links = Some([0, 3].map(LinkId::new).into())).problem();
    assert_fault(&on_links, &unnumbered, &long, "leg 2 crosses a link that the demand may not use");
    let on_paths = sketch.restrict(|demand| demand.paths = Some(vec![path(&[0, 3])])).problem();
    assert_needs(&on_paths, &route(&[("a d", &[0, 3])]), &short);
    assert_fault(&on_paths, &route(&[("a d", &[0, 1, 2])]), &long, "leg 1 is not one of the demand's paths");
    assert_fault(&on_paths, &route(&[("a d1", &[0, 3])]), &long, "leg 1 is not one of the demand's paths");
}

#[test]
fn a_lone_demand_may_be_off_by_a_millionth_of_its_peak() {
    let problem = Sketch::new("ab ab").demand("ab", 400.0, 600.0).over(Uncertainty::Box).problem();
    let with = |first, second| flow(vec![leg("a b", &[0], first, &[1.0]), leg("a b", &[1], second, &[])]);
    for sign in [1.0, -1.0] {
        assert_passes(&problem, &with(sign * 0.9e-3, 0.0), &[1e9, 0.0]);
        assert_fault(&problem, &with(sign * 1.1e-3, 0.0), &[1e9, 0.0], "what enters node");
    }
    assert_passes(&problem, &with(0.9e-3, -0.9e-3), &[1e9, 0.0]);
    assert_fault(&problem, &with(1.1e-3, -1.1e-3), &[1e9, 0.0], "leg 2 can carry -0.0011");
}

#[test]
fn a_negative_leg_and_an_imbalance_share_the_allowance_of_the_end_nearer_the_root() {
    let sketch = Sketch::new("ab ab ac").demand("ab", 999.0, 0.0).demand("ac", 1.0, 0.0);
    let legs = |off: f64| vec![leg("a b", &[0], 0.0, &[1.0]), leg("a b", &[1], -off, &[]), leg("a c", &[2], 1.0, &[])];
    for (off, wanted) in [(0.4e-3, 0), (0.6e-3, 1)] {
        for (sketch, routing) in both_ways(&sketch, &[0, 1], legs(off)) {
            let faults = faults(&sketch.problem(), &routing, &[999.0, 0.0, 1.0]);
            assert!(faults.len() == wanted && faults.iter().all(|fault| fault.contains(r#"node "a""#)), "{faults:?}");
        }
    }
}

#[test]
fn a_small_demand_beside_a_large_one_may_miss_only_what_its_own_path_can_absorb() {
    // The large demand, the small one, the capacity of the access link, and how much of the small one may be missing.
    let cases = [(1e7, 2.0, 2.0, 2e-6), (1e7, 2.0, 1e3, 1e-3), (1e7, 2.0, 1e7, 2e-2), (1e15, 100.0, 1e15, 10.0)];
    for (large, small, access, allowance) in cases {
        let sketch = Sketch::new("ab bc").demand("ab", large, 0.0).demand("ac", small, 0.0).demand("ac", 0.0, 0.0);
        for (share, passes) in [(0.9, true), (1.1, false)] {
            let legs = vec![leg("a b", &[0], 0.0, &[1.0, 1.0]), leg("b c", &[1], -share * allowance, &[0.0, 1.0])];
            for (sketch, routing) in both_ways(&sketch, &[0, 1, 2], legs) {
                let faults = faults(&sketch.problem(), &routing, &[large + small, access]).concat();
                assert!(if passes { faults.is_empty() } else { faults.contains(r#"node "c""#) }, "{faults}");
            }
        }
    }
}

#[test]
fn under_congestion_a_path_is_as_wide_as_the_plan_may_fill_it() {
    // The core is half full, so the access link has room for 1,000.
    let sketch = Sketch::new("ab bc").installed(&[2e7, 2e3]).demand("ab", 1e7 - 2.0, 0.0).demand("ac", 2.0, 0.0);
    let missing = |amount: f64| {
        affine(vec![conserved(
            &[0, 1],
            vec![leg("a b", &[0], 0.0, &[1.0, 1.0]), leg("b c", &[1], -amount, &[0.0, 1.0])],
        )])
    };
    assert_passes(&sketch.congestion(), &missing(0.9e-3), &[1e7, 2.0]);
    assert_fault(&sketch.congestion(), &missing(1.1e-3), &[1e7, 2.0], r#"node "c""#);
}

#[test]
fn a_flow_that_also_carries_a_nodes_own_traffic_may_deliver_too_much_but_not_too_little() {
    let sketch = Sketch::new("ab bc").demand("ab", 2.0, 0.0).demand("ac", 3.0, 0.0).demand("aa", 5.0, 0.0);
    let legs = |extra| vec![leg("a b", &[0], extra, &[1.0, 1.0]), leg("b c", &[1], 0.0, &[0.0, 1.0])];
    for (sketch, routing) in both_ways(&sketch, &[0, 1, 2], legs(5.0)) {
        assert_needs(&sketch.problem(), &routing, &[10.0, 3.0]);
    }
    for (demands, extra) in [(&[0, 1, 2][..], -1.0), (&[0, 1], 5.0)] {
        for (sketch, routing) in both_ways(&sketch, demands, legs(extra)) {
            assert!(faults(&sketch.problem(), &routing, &[10.0, 3.0]).concat().contains(r#"node "b""#));
        }
    }
}

#[test]
fn a_negative_flow_that_is_small_for_its_demand_hides_no_load_on_a_thin_link() {
    let problem = Sketch::new("ab ab").demand("ab", 1e6, 0.0).demand("ab", 4.0, 0.0).problem();
    let hiding = |amount: f64| {
        let large = vec![leg("a b", &[0], amount, &[1.0]), leg("a b", &[1], -amount, &[])];
        affine(vec![conserved(&[0], large), conserved(&[1], vec![leg("a b", &[1], 0.0, &[0.0, 1.0])])])
    };
    assert_passes(&problem, &hiding(0.5), &[2e6, 4.0 * (1.0 - 0.9e-6)]);
    assert_fault(&problem, &hiding(0.5), &[2e6, 4.0 * (1.0 - 1.1e-6)], "flows below zero can hide 0.5");
    assert_fault(&problem, &hiding(1e-4), &[2e6, 4.0 - 1e-4], "flows below zero can hide");
}

#[test]
fn a_flow_is_negative_only_if_it_is_so_within_the_set() {
    // The second link has 4 - x - y of the large demand. That is 0 at the least, but -4 if both peak.
    let sketch = Sketch::new("ab ab").demand("ab", 0.0, 4.0).demand("ab", 0.0, 4.0).demand("ab", 1e8, 0.0);
    let large = vec![leg("a b", &[0], -4.0, &[1.0, 1.0, 1.0]), leg("a b", &[1], 4.0, &[-1.0, -1.0])];
    let small = conserved(&[0, 1], vec![leg("a b", &[1], 0.0, &[1.0, 1.0])]);
    let routing = affine(vec![small, conserved(&[2], large)]);
    assert_needs(&sketch.over(Uncertainty::budget(1.0)).problem(), &routing, &[1e8, 4.0]);
    assert_fault(&sketch.over(Uncertainty::Box).problem(), &routing, &[2e8, 4.0], "flows below zero can hide 4");
}

#[test]
fn a_small_load_survives_huge_ones_beside_it() {
    let problem = Sketch::new("ab ba").demand("ab", 1.0, 0.0).problem();
    let (circling, back) = (leg("a b", &[0], 1e20, &[]), leg("b a", &[1], 1e20, &[]));
    let small = |amount| leg("a b", &[0], amount, &[]);
    for position in 0..2 {
        let with = |amount| {
            let mut legs = vec![circling.clone(), back.clone()];
            legs.insert(position, small(amount));
            flow(legs)
        };
        assert_passes(&problem, &with(1.0), &[1e20; 2]);
        assert_fault(&problem, &with(3.0), &[1e20; 2], "can differ by 2");
    }
}

#[test]
fn huge_terms_that_cancel_hide_no_load() {
    // y is always 5, so the leg carries just x. In doubles its terms sum to zero.
    let problem = Sketch::new("ab").demand("ab", 2.0, 0.0).demand("aa", 5.0, 0.0).problem();
    let with = |slope: f64| flow(vec![leg("a b", &[0], -5.0 * slope, &[1.0, slope])]);
    for sign in [1.0, -1.0] {
        assert_needs(&problem, &with(sign * 1.7e9), &[2.0]);
        assert_fault(&problem, &with(sign * 1.9e9), &[2.0], "leg 1 can carry");
    }
    assert_ne!(faults(&problem, &with(1e20), &[0.0]), [""; 0]);
}

#[test]
fn a_flow_need_be_conserved_only_within_the_set() {
    // The demands are always equal, so each can go by the other's volume.
    let tied = Sketch::new("ab").demand("ab", 0.0, 0.0).demand("ab", 0.0, 0.0).over(hull(&[&[0.0; 2], &[1e-6; 2]]));
    let carried = |demand, slopes: &[f64]| conserved(&[demand], vec![leg("a b", &[0], 0.0, slopes)]);
    assert_needs(&tied.problem(), &affine(vec![carried(0, &[0.0, 1.0]), carried(1, &[1.0])]), &[2e-6]);
    // In a hose set a node's own traffic is zero.
    let sketch = Sketch::new("ab ba").demand("ab", 2.0, 0.0).demand("ba", 3.0, 0.0).demand("aa", 5.0, 0.0);
    let back = conserved(&[1], vec![leg("b a", &[1], 0.0, &[0.0, 1.0])]);
    assert_needs(&sketch.over(hose()).problem(), &affine(vec![carried(0, &[1.0, 0.0, 1.0]), back]), &[2.0, 3.0]);
}

#[test]
fn a_thin_link_is_charged_with_no_negative_flow_that_cannot_occur() {
    for unit in [1e-6, 1.0] {
        // x and y share a budget of one trace, and the large demand takes what they leave of it on the thin link.
        let (thin, trace, large) = (4.0 * unit, 1e-3 * unit, 1e8 * unit);
        let sketch = Sketch::new("ab ab").demand("ab", thin, trace).demand("ab", 0.0, trace).demand("ab", large, 0.0);
        let legs = vec![leg("a b", &[0], -thin - trace, &[1.0; 3]), leg("a b", &[1], thin + trace, &[-1.0; 2])];
        let routing = affine(vec![conserved(&[0, 1], vec![leg("a b", &[1], 0.0, &[1.0; 2])]), conserved(&[2], legs)]);
        assert_needs(&sketch.over(Uncertainty::budget(1.0)).problem(), &routing, &[large, thin + trace]);
    }
}

#[test]
fn dust_below_zero_hides_nothing_on_a_link_that_no_flow_needs() {
    let problem = Sketch::new("ab ab").demand("ab", 0.0, 1000.0).over(Uncertainty::Box).problem();
    let dusty = flow(vec![leg("a b", &[0], 0.0, &[1.0]), leg("a b", &[1], 0.0, &[-1e-7])]);
    assert_needs(&problem, &dusty, &[1000.0, 0.0]);
}

#[test]
fn the_rounding_of_terms_that_cancel_needs_no_capacity_on_a_link_that_no_flow_needs() {
    // y is always 5, so the second link carries just `amount`.
    let sketch = Sketch::new("ab ab").demand("ab", 1000.0, 0.0).demand("aa", 5.0, 0.0);
    let with = |slope: f64, amount: f64| {
        let first = leg("a b", &[0], 5.0 * slope - amount, &[1.0, -slope]);
        flow(vec![first, leg("a b", &[1], amount - 5.0 * slope, &[0.0, slope])])
    };
    // It may be a billionth of the terms, or of the demand if that is less.
    for (slope, allowed) in [(2.0, 2e-8), (-2.0, 2e-8), (200.0, 1e-6)] {
        assert_passes(&sketch.problem(), &with(slope, 0.9 * allowed), &[1000.0, 0.0]);
        assert_fault(&sketch.problem(), &with(slope, 1.1 * allowed), &[1000.0, 0.0], "can be loaded to");
    }
    assert_needs(&sketch.problem(), &with(2.0, 0.0), &[1000.0, 0.0]);
    assert_passes(&sketch.problem(), &with(2.0, 1e-4), &[1000.0, 1e-4 - 1e-8]);
    assert_fault(&sketch.problem(), &with(2.0, 2e-3), &[1000.0, 2e-3 - 1e-8], "can be loaded to");
    // Under congestion it must also fit what is installed.
    assert_passes(&sketch.installed(&[1000.0, 1.0]).congestion(), &with(2.0, 1e-8), &[1000.0, 0.0]);
    let closed = sketch.installed(&[1000.0, 0.0]).congestion();
    assert_fault(&closed, &with(2.0, 1e-8), &[1000.0, 0.0], "can be loaded to");
    // With capacity to spare, the load is reported as it is.
    let roomy = plan_of(&sketch.problem(), &with(2.0, 0.0), &[1000.0, 7.0]);
    assert_eq!(check(&sketch.problem(), &roomy).unwrap().loads.as_slice(), [1000.0, 0.0]);
}

fn reserving(amounts: &[f64]) -> Routing {
    let ends = ["a b", "a c", "b d", "c d", "b c", "c b", "d a"];
    let legs = amounts.iter().enumerate().map(|(arc, &amount)| leg(ends[arc], &[arc], amount, &[])).collect();
    affine(vec![Commodity::new(demand_ids(&[0]), legs, false)])
}

#[test]
fn a_reservation_holds_its_demand_across_every_cut() {
    let problem = Sketch::new("ab ac bd cd bc cb da").demand("ad", 4.0, 6.0).over(Uncertainty::Box).problem();
    let enough = [6.0, 5.0, 3.0, 8.0, 2.0, 0.0, 1.0];
    assert_needs(&problem, &reserving(&enough), &enough);
    let fault = |amounts: &[f64], words| assert_fault(&problem, &reserving(amounts), &[99.0; 7], words);
    fault(&[4.0, 5.0, 9.0, 9.0, 9.0, 9.0, 9.0], "legs [1, 2] can be 1 short");
    fault(&[9.0, 9.0, 4.0, 5.0, 9.0, 9.0, 9.0], "legs [3, 4] can be 1 short");
    fault(&[9.0, 3.0, 3.0, 9.0, 3.0, 9.0, 9.0], "legs [2, 3, 5] can be 1 short");
    fault(&[3.0, 9.0, 9.0, 3.0, 9.0, 3.0, 9.0], "legs [1, 4, 6] can be 1 short");
    fault(&[10.0, 10.0], "legs [] can be 10 short");

    assert_passes(&problem, &reserving(&[6.0, 5.0, 3.0, 8.0, 2.0 - 0.9e-5]), &enough);
    fault(&[6.0, 5.0, 3.0, 8.0, 2.0 - 1.1e-5], "legs [2, 3, 5] can be");
    assert_passes(&problem, &reserving(&[6.0, 5.0, 3.0, 8.0, 2.0, -0.4e-5, -0.5e-5]), &enough);
    fault(&[6.0, 5.0, 3.0, 8.0, 2.0, -0.6e-5, -0.5e-5], "its legs together can carry -0.00001");
}

#[test]
fn a_leg_that_nothing_feeds_adds_to_no_cut() {
    let problem = Sketch::new("ac bc").demand("ac", 10.0, 0.0).problem();
    let legs = vec![leg("a c", &[0], 9.0, &[]), leg("b c", &[1], 9.0, &[])];
    let routing = affine(vec![Commodity::new(demand_ids(&[0]), legs, false)]);
    assert_fault(&problem, &routing, &[9.0; 2], "legs [1] can be 1 short");
}
