//! Dynamic plans, with each kind of proof.

use robnet_design::graph::*;
use robnet_design::*;

use crate::support::*;

fn dynamic(proof: Proof) -> Routing {
    Routing::Dynamic(DynamicRouting::new(Vec::new(), proof))
}

fn on_paths(paths: &[&[&[usize]]], envelope: &[Halfspace]) -> Routing {
    let paths = paths.iter().map(|own| own.iter().map(|arcs| path(arcs)).collect()).collect();
    dynamic(Proof::vertices(paths, envelope.to_vec()))
}

#[test]
fn each_corner_gets_a_flow_of_its_own_in_any_units() {
    for unit in [1e-9, 1.0, 1e12] {
        // When x peaks, y keeps off its link. No fixed shares fit these capacities.
        let sketch = Sketch::new("ab bc ac").demand("ab", 2.0 * unit, 2.0 * unit).demand("ac", 4.0 * unit, 2.0 * unit);
        let problem = sketch.over(Uncertainty::budget(1.0)).problem();
        let routing = on_paths(&[&[&[0]], &[&[0, 1], &[2]]], &[]);
        assert_needs(&problem, &routing, &times(unit, &[4.0, 2.0, 4.0]));
        assert_fault(&problem, &routing, &times(unit, &[4.0, 1.9999, 4.0]), "can be loaded to");
        assert_fault(&problem, &routing, &times(unit, &[3.9999, 2.0, 4.0]), "can be loaded to");
    }
}

#[test]
fn shares_that_served_one_corner_serve_another_only_if_they_fit() {
    let sketch = Sketch::new("ab ab").demand("ab", 0.0, 0.0).demand("ab", 0.0, 0.0);
    let problem = sketch.over(hull(&[&[1e-3, 3e-3], &[1.00001e-3, 2e-3]])).problem();
    assert_needs(&problem, &on_paths(&[&[&[0]], &[&[0], &[1]]], &[]), &[2e-3, 2e-3]);
    let problem = sketch.over(hull(&[&[1e-3, 3e-3], &[1.00001e-3, 2.99999e-3]])).problem();
    assert_needs(&problem, &on_paths(&[&[&[0]], &[&[0], &[1]]], &[]), &[2e-3, 2e-3]);
}

#[test]
fn a_thin_path_beside_a_fat_one_gets_its_share_and_a_closed_one_gets_none() {
    let problem = Sketch::new("ab ab ab").demand("ab", 1e9 + 1e-3, 0.0).problem();
    assert_passes(&problem, &on_paths(&[&[&[0], &[1], &[2]]], &[]), &[0.0, 1e-3, 1e9]);
    let problem = Sketch::new("ab ab").demand("ab", 3.0, 0.0).problem();
    let closed = faults(&problem, &on_paths(&[&[&[1], &[0]]], &[]), &[0.0, 0.0]);
    assert_eq!(closed, [r#"link "1" from "a" to "b" can be loaded to 3, but has the capacity 0"#]);
}

#[test]
fn each_demand_that_loads_the_network_has_sound_paths() {
    let sketch = Sketch::new("ab ba").demand("ab", 0.0, 2.0).demand("aa", 5.0, 0.0);
    let (resting, peaking) = (sketch.problem(), sketch.over(Uncertainty::Box).problem());
    assert_needs(&resting, &on_paths(&[&[], &[]], &[]), &[0.0, 0.0]);
    assert_needs(&resting, &on_paths(&[&[&[0]], &[]], &[]), &[0.0, 0.0]);
    assert_needs(&peaking, &on_paths(&[&[&[0]], &[&[0, 1]]], &[]), &[2.0, 0.0]);
    assert_fault(&peaking, &on_paths(&[&[], &[]], &[]), &[9.0; 2], "its shares sum to 0");
    assert_fault(&peaking, &on_paths(&[&[&[0], &[1]], &[]], &[]), &[9.0; 2], "path 2 is not connected");
    assert_fault(&peaking, &on_paths(&[&[&[0]]], &[]), &[9.0; 2], "one list of paths per demand");
}

#[test]
fn an_envelope_stands_for_the_set_if_it_holds_the_set() {
    let problem = two_demands("ab").over(hose()).problem();
    let within = |envelope: &[Halfspace]| on_paths(&[&[&[0]], &[&[0]]], envelope);
    assert_needs(&problem, &within(&[halfspace(&[1.0], 7.0), halfspace(&[0.0, 2.0], 12.0)]), &[13.0]);
    let a_trace_less = 6.0 * (1.0 - 0.9e-7);
    assert_needs(&problem, &within(&[halfspace(&[1.0, 1.0], a_trace_less)]), &[a_trace_less]);
    for row in [halfspace(&[1.0, 1.0], 6.0 * (1.0 - 1.1e-7)), halfspace(&[0.0, 0.0, 1.0], 9.0)] {
        let routing = within(&[halfspace(&[1.0, 1.0], 9.0), row]);
        assert_fault(&problem, &routing, &[99.0], "row 2 of its envelope does not hold");
    }
    assert_fault(
        &problem,
        &within(&[halfspace(&[1.0], 6.0)]),
        &[99.0],
        "the set is unbounded as the plan describes it",
    );
}

#[test]
fn the_tolerance_of_an_envelopes_row_cuts_no_corner_off() {
    // z is always 5, so the last row says that x + y ≤ 12. That is false by 2, which is little beside its 5e7.
    let problem = two_demands("ab").demand("ab", 5.0, 0.0).over(Uncertainty::Box).problem();
    let envelope = [
        halfspace(&[1.0], 4.0),
        halfspace(&[0.0, 1.0], 10.0),
        halfspace(&[0.0, 0.0, 1.0], 5.0),
        halfspace(&[0.0, 0.0, -1.0], -5.0),
        halfspace(&[1.0, 1.0, 1e7], 5e7 + 12.0),
    ];
    let routing = on_paths(&[&[&[0]], &[&[0]], &[&[0]]], &envelope);
    assert_fault(&problem, &routing, &[17.0], "can be loaded to");
    assert_needs(&problem, &routing, &[19.0]);
}

#[test]
fn a_less_flexible_routing_is_checked_in_its_place() {
    let problem = two_demands("ab ab").over(Uncertainty::Box).problem();
    let routing = dynamic(Proof::Routing(Box::new(Routing::Static(whole(&[&[0], &[1]])))));
    assert_needs(&problem, &routing, &[4.0, 10.0]);
    assert_fault(&problem, &routing, &[7.0, 7.0], "can be loaded to 10");
}

#[test]
fn the_installed_capacities_carry_only_the_routable_set_on_free_routes() {
    let sketch = two_demands("ab ab").installed(&[2.0, 3.0]).over(Uncertainty::Routable);
    let routing = dynamic(Proof::Installed);
    assert_needs(&sketch.problem(), &routing, &[2.0, 3.0]);
    let others = [
        sketch.over(Uncertainty::Nominal),
        sketch.restrict(|demand| demand.max_hops = Some(1)),
        sketch.restrict(|demand| demand.links = Some(vec![LinkId::new(0)])),
        sketch.restrict(|demand| demand.paths = Some(vec![path(&[0])])),
    ];
    for other in others {
        assert_fault(&other.problem(), &routing, &[2.0, 3.0], "only the routable set, on any routes");
    }
}

#[test]
fn the_worst_matrix_is_a_corner_even_for_an_idle_link() {
    let problem = two_demands("ab ab ab").over(hull(&[&[5.0, 2.0], &[1.0, 8.0]])).problem();
    let plan = plan_of(&problem, &on_paths(&[&[&[0]], &[&[1]]], &[]), &[5.0, 8.0, 0.0]);
    let worst = worst_traffic(&problem, &plan, &[0, 1, 2].map(ResourceId::new)).unwrap();
    assert_eq!([0, 1, 2].map(|link| worst[link].as_slice()), [[5.0, 2.0], [1.0, 8.0], [1.0, 8.0]]);
}
