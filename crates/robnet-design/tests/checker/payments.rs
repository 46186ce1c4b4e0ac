//! Affine and multipolar certificates: what potentials, paths and cuts prove, and what their errors cost.

use robnet_design::graph::*;
use robnet_design::*;

use crate::support::*;

/// A nominal demand of 2, at price 1.
const TWO: [f64; 2] = [1.0, 2.0];

/// Each price is a multiple of the centre.
fn duals(centre: &[f64], prices: &[f64], payments: Vec<Payment>) -> Certificate {
    let prices = prices.iter().map(|&price| times(price, centre)).collect();
    Certificate::Affine(AffineCertificate::new(centre.to_vec(), prices, payments))
}

/// Each potential is a multiple of the centre.
fn potentials(centre: &[f64], heights: &[(&str, f64)]) -> Payment {
    Payment::Potentials(heights.iter().map(|&(at, height)| (waypoint(at), times(height, centre))).collect())
}

fn alone(formulation: Formulation) -> Routing {
    Routing::Affine(model(formulation, &[&[0]]))
}

/// The `heights` prove that the first demand, a nominal 2, pays `distance` per unit.
#[track_caller]
fn assert_distance(
    problem: &Problem,
    formulation: Formulation,
    prices: &[f64],
    heights: &[(&str, f64)],
    distance: f64,
) {
    assert_proves(problem, &alone(formulation), &duals(&TWO, prices, vec![potentials(&TWO, heights)]), 2.0 * distance);
}

#[test]
fn potentials_prove_their_rise_and_never_more_than_the_shortest_route() {
    let sketch = Sketch::new("ab bc ac").costs(&[1.0, 2.0, 4.0]).installed(&[4.0, 1.0, 0.5]).demand("ac", 2.0, 0.0);
    let proves = |prices: &[f64], heights: &[(&str, f64)], distance| {
        assert_distance(&sketch.problem(), Formulation::NodeArc, prices, heights, distance);
    };
    proves(&[1.0, 2.0, 4.0], &[("b", 1.0), ("c", 3.0)], 3.0);
    proves(&[1.0, 2.0, 4.0], &[("b", 1.0), ("c", 2.5)], 2.5);
    proves(&[1.0, 2.0, 4.0], &[("b", 2.0), ("c", 9.0)], 3.0);
    proves(&[9.0, 9.0, 9.0], &[("b", 9.0), ("c", 18.0)], 3.0);
    proves(&[1.0, 2.0, 4.0], &[("c", -1.0)], 0.0);
    // The source's potential is zero, whatever is given.
    proves(&[1.0, 2.0, 4.0], &[("a", -5.0), ("b", 1.0), ("c", 2.5)], 2.5);
    // What is installed is worth 8 at these prices.
    assert_distance(&sketch.congestion(), Formulation::Cycle, &[1.0, 2.0, 4.0], &[("b", 1.0), ("c", 3.0)], 3.0 / 8.0);
}

#[test]
fn a_surcharge_pays_for_a_lift_on_a_cycle() {
    let sketch = Sketch::new("ab ba").costs(&[4.0, 4.0]).installed(&[4.0, 6.0]).demand("ab", 2.0, 0.0);
    // The lift is a half, which an eighth of the cost covers.
    assert_distance(&sketch.problem(), Formulation::NodeArc, &[1.0, 0.0], &[("b", 1.5)], 1.5 / 1.125);
    assert_distance(&sketch.problem(), Formulation::NodeArc, &[1.0, 0.0], &[("b", 9.5)], 0.0);
    // Scaled, the price is 0.25 and the potential 0.4625. The full surcharge of 0.1875 leaves 0.025 to charge.
    assert_distance(&sketch.congestion(), Formulation::NodeArc, &[2.0, 0.0], &[("b", 3.7)], (0.4625 - 0.025) / 2.0);
    // A trace of a lift takes only a trace of a surcharge.
    assert_distance(&sketch.problem(), Formulation::NodeArc, &[1.0, 0.0], &[("b", 1.0 + 1e-10)], 1.0);
}

#[test]
fn virtual_legs_hold_the_potentials_between_the_sources_and_the_sinks() {
    use Formulation::{Extended, Minus, NodeArc, Plus};
    let above_sink = Sketch::new("ab cb").demand("ab", 2.0, 0.0).problem();
    let below_source = Sketch::new("ab ac").demand("ab", 2.0, 0.0).problem();
    for (formulation, above, below) in [(NodeArc, 1.0, 1.0), (Plus, 0.0, 1.0), (Minus, 1.0, 0.0), (Extended, 0.0, 0.0)]
    {
        assert_distance(&above_sink, formulation, &[1.0; 2], &[("b", 1.0), ("c", 3.0)], above);
        assert_distance(&below_source, formulation, &[1.0; 2], &[("b", 1.0), ("c", -2.0)], below);
        assert_distance(&below_source, formulation, &[1.0; 2], &[("b", 1.0), ("c", 0.5)], 1.0);
    }
}

#[test]
fn a_restricted_demand_pays_for_the_routes_that_it_may_take() {
    for (sketch, cost) in restricted_routes() {
        let too_much = duals(&TWO, &[99.0; 7], vec![Payment::Paths(times(20.0, &TWO))]);
        assert_proves(&sketch.problem(), &alone(Formulation::Path), &too_much, 2.0 * cost);
        assert_proves(&sketch.over(hull(&[&[2.0]])).problem(), &alone(Formulation::Path), &too_much, 2.0 * cost);
        // Each potential is at least the distance, so that each leg of a shortest route needs its lift.
        let heights = [("b", 5.0), ("b1", 5.0), ("c", 6.0), ("c1", 6.0), ("d", 20.0)];
        assert_distance(&sketch.problem(), Formulation::NodeArc, &[99.0; 7], &heights, cost);
    }
}

#[test]
fn a_hop_limit_gives_a_node_a_waypoint_for_each_count_of_hops_that_can_reach_the_sink() {
    let sketch = Sketch::new("ab bc cd de ac ce be ba cc eb ae af fb").demand("ae", 2.0, 0.0);
    let problem = sketch.restrict(|demand| demand.max_hops = Some(3)).problem();
    // No lift takes a leg to this potential into the cone, so it spoils the bound wherever a leg meets it.
    let is_met = |at: &String| {
        let stray = Payment::Potentials(vec![(waypoint("e"), times(0.5, &TWO)), (waypoint(at), vec![0.0, 1.0])]);
        proven_bound(&problem, &alone(Formulation::NodeArc), &duals(&TWO, &[1.0; 13], vec![stray])).unwrap() == Ok(0.0)
    };
    let all = ('a'..='f').flat_map(|node| (1..=3).map(move |hops| format!("{node}{hops}")));
    assert_eq!(all.filter(is_met).collect::<Vec<_>>(), ["b1", "b2", "c1", "c2", "d2", "f1"]);
}

#[test]
fn a_link_of_capacity_zero_is_no_leg_under_congestion() {
    let sketch = Sketch::new("ab ab").installed(&[4.0, 0.0]).demand("ab", 2.0, 0.0);
    assert_distance(&sketch.congestion(), Formulation::NodeArc, &[1.0, 0.0], &[("b", 1.0)], 0.25);
    for set in [Uncertainty::Nominal, hull(&[&[2.0]])] {
        let certificate = duals(&TWO, &[1.0, 0.0], vec![Payment::Paths(TWO.to_vec())]);
        assert_proves(&sketch.over(set).congestion(), &alone(Formulation::Path), &certificate, 0.5);
    }
}

#[test]
fn paths_are_listed_only_while_they_are_few() {
    // Eleven doubled links in a row make 2,048 paths.
    let links: String = ('a'..).zip('b'..='l').map(|(from, to)| format!("{from}{to} {from}{to} ")).collect();
    let sketch = Sketch::new(&links).demand("al", 2.0, 0.0);
    let certificate = duals(&TWO, &[1.0; 22], vec![Payment::Paths(times(11.0, &TWO))]);
    assert_proves(&sketch.problem(), &alone(Formulation::Path), &certificate, 22.0);
    assert_refused(&sketch.over(hull(&[&[2.0]])).problem(), &alone(Formulation::Path), &certificate, "too many paths");
}

#[test]
fn cuts_that_part_the_ends_are_paid_within_the_prices_of_their_legs() {
    let problem = Sketch::new("ab bc cb").costs(&[2.0, 3.0, 0.0]).demand("ac", 2.0, 0.0).problem();
    let proves = |cuts: &[(&str, f64)], distance: f64| {
        let cut = |&(side, held): &(&str, f64)| (side.split(' ').map(waypoint).collect(), times(held, &TWO));
        let certificate = duals(&TWO, &[2.0, 3.0, 0.0], vec![Payment::Cuts(cuts.iter().map(cut).collect())]);
        assert_proves(&problem, &alone(Formulation::Cut), &certificate, 2.0 * distance);
    };
    proves(&[("a", 2.0), ("a b", 3.0)], 5.0);
    proves(&[("a", 2.0), ("b", 3.0), ("a b c", 3.0), ("c", 3.0)], 2.0);
    proves(&[("a", 2.0), ("a b", -3.0)], 2.0);
    // The first leg needs a surcharge of a quarter, and then one of more than its cost.
    proves(&[("a", 1.0), ("a", 1.5), ("a b", 3.0)], 5.5 / 1.25);
    proves(&[("a", 4.5), ("a b", 3.0)], 0.0);
}

#[test]
fn demands_that_travel_together_pay_between_their_own_ends() {
    use Formulation::{Cut, Extended, Minus, NodeArc, Plus};
    let sketch = Sketch::new("ab bc").costs(&[2.0, 3.0]).demand("ab", 2.0, 0.0).demand("ac", 4.0, 0.0);
    let centre = [1.0, 2.0, 4.0];
    let certificate = |heights: &[(&str, f64)]| duals(&centre, &[2.0, 3.0], vec![potentials(&centre, heights)]);
    let (by_source, by_sink) = (certificate(&[("b", 2.0), ("c", 6.0)]), certificate(&[("a", 2.0), ("c", -3.0)]));
    let together = |formulation| Routing::Affine(model(formulation, &[&[0, 1]]));
    assert_proves(&sketch.problem(), &together(NodeArc), &by_source, 24.0);
    assert_proves(&sketch.problem(), &together(Minus), &certificate(&[("b", 2.0), ("c", 5.0)]), 24.0);
    assert_proves(&sketch.reversed().problem(), &together(NodeArc), &by_sink, 24.0);
    assert_proves(&sketch.reversed().problem(), &together(Plus), &by_sink, 24.0);
    // A lift before the first demand's source is charged to the second demand alone.
    assert_proves(&sketch.reversed().problem(), &together(NodeArc), &certificate(&[("a", 2.0), ("c", -4.0)]), 24.0);
    let restricted = sketch.restrict(|demand| demand.max_hops = Some(2));
    let misfits =
        [(&sketch, Plus), (&sketch, Extended), (&sketch.reversed(), Minus), (&sketch, Cut), (&restricted, NodeArc)];
    for (sketch, formulation) in misfits {
        assert_refused(&sketch.problem(), &together(formulation), &by_source, "a payment does not fit");
    }
}

#[test]
fn a_price_outside_the_cone_is_lifted_and_then_lowered_to_the_cost() {
    let problem = two_demands("ab").costs(&[6.0]).over(hose()).problem();
    let certificate = |centre: &[f64], price: &[f64], paid: &[f64]| {
        let payment = || Payment::Potentials(vec![(waypoint("b"), paid.to_vec())]);
        Certificate::Affine(AffineCertificate::new(
            centre.to_vec(),
            vec![price.to_vec()].into(),
            vec![payment(), payment()],
        ))
    };
    let routing = Routing::Affine(model(Formulation::NodeArc, &[&[0], &[1]]));
    // Four times the centre make it (6, 16, 20).
    assert_proves(&problem, &routing, &certificate(&[1.0, 1.0, 2.0], &[2.0, 12.0, 12.0], &[6.0, 16.0, 20.0]), 36.0);
    assert_proves(&problem, &routing, &certificate(&[1.0, 1.0, 2.0], &[4.0, 24.0, 24.0], &[6.0, 16.0, 20.0]), 36.0);
    // No multiple of a centre on the hose helps, so the price counts as zero. A full surcharge pays for the lifts.
    assert_proves(
        &problem,
        &routing,
        &certificate(&[1.0, 2.0, 4.0], &[2.0, 12.0, 12.0], &[2.0, 12.0, 12.0]),
        24.0 / 2.0,
    );
}

#[test]
fn a_demand_without_a_route_pays_nothing() {
    // The second demand is always zero, and nothing limits the potential of its sink.
    let problem = Sketch::new("ab").demand("ab", 2.0, 0.0).demand("ac", 0.0, 0.0).problem();
    let (centre, forged) = ([1.0, 2.0, 0.0], vec![0.0, 0.0, 50.0]);
    let at_sink = Payment::Potentials(vec![(waypoint("c"), forged.clone())]);
    let cases = [
        (Formulation::NodeArc, vec![potentials(&centre, &[("b", 1.0)]), at_sink]),
        (Formulation::Path, vec![Payment::Paths(centre.to_vec()), Payment::Paths(forged)]),
    ];
    let together = Payment::Potentials(vec![(waypoint("b"), centre.to_vec()), (waypoint("c"), vec![0.0, 0.0, 50.0])]);
    let routing = Routing::Affine(model(Formulation::NodeArc, &[&[0, 1]]));
    assert_proves(&problem, &routing, &duals(&centre, &[1.0], vec![together]), 2.0);
    for (formulation, payments) in cases {
        assert_proves(
            &problem,
            &Routing::Affine(model(formulation, &[&[0], &[1]])),
            &duals(&centre, &[1.0], payments),
            2.0,
        );
    }
}

#[test]
fn a_huge_offset_of_the_potentials_widens_no_tolerance() {
    // No leg enters a, and the first demand is zero at the centre. So all other potentials can fall for nothing.
    let sketch = Sketch::new("ac bc").demand("ac", 0.0, 0.0).demand("bc", 2.0, 0.0);
    let centre = [1.0, 0.0, 2.0];
    for set in [Uncertainty::Nominal, hull(&[&[0.0, 2.0]])] {
        let forged = Payment::Potentials(vec![
            (waypoint("b"), times(-1e12, &centre)),
            (waypoint("c"), vec![-1e12, 0.0, 500.0 - 2e12]),
        ]);
        let routing = Routing::Affine(model(Formulation::NodeArc, &[&[0, 1]]));
        let proven = proven_bound(&sketch.over(set).problem(), &routing, &duals(&centre, &[1.0; 2], vec![forged]));
        assert!(proven.clone().unwrap().unwrap() <= 2.0, "{proven:?}");
    }
}

#[test]
fn rounding_is_allowed_for_in_potentials_of_up_to_ten_times_all_prices() {
    // The terms of the demand's sides then count as 40, twice.
    let problem = Sketch::new("ab ac").demand("ab", 2.0, 0.0).problem();
    for (off, bound) in [(7.8e-7, 2.0), (8.2e-7, 0.0)] {
        let heights = vec![(waypoint("b"), TWO.to_vec()), (waypoint("c"), vec![-1e3, off - 2e3])];
        let certificate = duals(&TWO, &[1.0; 2], vec![Payment::Potentials(heights)]);
        assert_proves(&problem, &alone(Formulation::NodeArc), &certificate, bound);
    }
}

#[test]
fn no_potential_rises_along_a_free_link() {
    let problem = Sketch::new("ab bc").costs(&[0.0, 1.0]).demand("ac", 2.0, 0.0).over(hull(&[&[2.0]])).problem();
    for (rise, bound) in [(0.0, 2.0), (50.0, 0.0)] {
        let heights = vec![(waypoint("b"), vec![0.0, rise]), (waypoint("c"), vec![1.0, 2.0 + rise])];
        let certificate = duals(&TWO, &[0.0, 1.0], vec![Payment::Potentials(heights)]);
        assert_proves(&problem, &alone(Formulation::NodeArc), &certificate, bound);
    }
}

fn with_poles(poles: &[&[f64]], flows: AffineRouting) -> Routing {
    Routing::Multipolar(MultipolarRouting::new(matrices(poles), Vec::new(), flows))
}

#[test]
fn multipolar_vectors_are_weights_that_mix_into_the_set() {
    let routing = with_poles(&[&[0.0, 0.0], &[12.0, 0.0], &[0.0, 12.0]], model(Formulation::Path, &[&[0]]));
    let simplex = hull(&[&[0.0, 0.0], &[6.0, 0.0], &[0.0, 6.0]]);
    for set in [hose(), simplex, Uncertainty::Routable] {
        let problem = two_demands("ab").costs(&[6.0]).installed(&[6.0]).over(set).problem();
        let proves = |price: &[f64], least: &[f64], bound| {
            let payments = vec![Payment::Paths(least.to_vec())];
            let duals = AffineCertificate::new(vec![0.75, 0.125, 0.125], vec![price.to_vec()].into(), payments);
            let proven = proven_bound(&problem, &routing, &Certificate::Affine(duals)).unwrap().unwrap();
            assert!(f64::abs(proven - bound) < 1e-6, "{proven} for {bound}");
        };
        proves(&[3.0, 3.0, 0.0], &[3.0, 3.0, 0.0], 36.0);
        // Four times the centre take the price into the set, and as much makes up for a negative weight in the rest.
        proves(&[0.0, 2.0, 0.0], &[3.0, 2.5, 0.5], 30.0);
        proves(&[3.0, 3.0, 0.0], &[0.0, 3.0, 0.5], 36.0 - 4.0 * 1.5);
    }
}

#[test]
fn an_affine_certificate_fits_the_plan() {
    let problem = Sketch::new("ab").demand("ab", 2.0, 0.0).problem();
    let paths = || vec![Payment::Paths(TWO.to_vec())];
    let sound = duals(&TWO, &[1.0], paths());
    let of = |commodities: &[&[usize]]| Routing::Affine(model(Formulation::Path, commodities));
    assert_proves(&problem, &of(&[&[0]]), &sound, 2.0);
    let poles = |pole: &[f64]| with_poles(&[pole, &[2.0]], model(Formulation::Path, &[&[0]]));
    for routing in [of(&[&[1]]), of(&[&[0, 0]]), poles(&[2.0, 2.0]), poles(&[-2.0])] {
        assert_refused(&problem, &routing, &sound, "the plan's commodities or poles do not fit");
    }
    for certificate in [duals(&TWO, &[1.0, 1.0], paths()), duals(&TWO, &[1.0], vec![])] {
        assert_refused(&problem, &of(&[&[0]]), &certificate, "one price per resource and one payment per commodity");
    }
    for vector in [vec![1.0], vec![1.0, f64::NAN], vec![1.0, -1e101]] {
        let potentials = Payment::Potentials(vec![(waypoint("b"), vector.clone())]);
        for payment in [potentials, Payment::Cuts(vec![(vec![], vector.clone())]), Payment::Paths(vector.clone())] {
            assert_refused(&problem, &of(&[&[0]]), &duals(&TWO, &[1.0], vec![payment]), "one of its vectors");
        }
        assert_refused(&problem, &of(&[&[0]]), &duals(&vector, &[1.0], paths()), "one of its vectors");
    }
    assert_refused(&problem, &alone(Formulation::NodeArc), &sound, "a payment does not fit");
    let by_potentials = duals(&TWO, &[1.0], vec![potentials(&TWO, &[])]);
    assert_refused(&problem, &alone(Formulation::Cut), &by_potentials, "a payment does not fit");
    assert_refused(&problem, &Routing::Static(whole(&[])), &sound, "it says nothing about static routing");
}

#[test]
fn only_affine_flows_that_react_to_few_demands_have_a_certificate_that_says_so() {
    let problem = Sketch::new("ab").demand("ab", 2.0, 0.0).problem();
    let listing = |centre: &[f64]| {
        let mut duals = AffineCertificate::new(
            centre.to_vec(),
            vec![centre.to_vec()].into(),
            vec![Payment::Paths(centre.to_vec())],
        );
        duals.largest = Some(vec![DemandId::new(0)]);
        Certificate::Affine(duals)
    };
    let mut flows = model(Formulation::Path, &[&[0]]);
    assert_refused(
        &problem,
        &Routing::Affine(flows.clone()),
        &listing(&TWO),
        "not those that the plan's flows react to",
    );
    flows.variant.largest = Some(1);
    assert_proves(&problem, &Routing::Affine(flows.clone()), &listing(&TWO), 2.0);
    assert_refused(
        &problem,
        &with_poles(&[&[2.0]], flows),
        &listing(&[1.0]),
        "not those that the plan's flows react to",
    );
}
