//! Affine certificates: how far a vector lies outside each set's cone, and which centres and prices are accepted.

use robnet_design::*;

use crate::support::*;

/// The links' cost, which is high enough to leave the first demand something to pay after any lift here.
const COST: f64 = 100.0;

/// The first demand's certificate on two parallel links, whose prices exceed what it claims by `rest`.
struct Probe {
    problem: Problem,
    centre: Weighted,
    largest: Option<(usize, Vec<usize>)>,
}

impl Probe {
    fn new(set: Uncertainty, centre: &[f64]) -> Self {
        let mut sketch = two_demands("ab ab").costs(&[COST; 2]).installed(&[2.0, 4.0]).over(set);
        if centre.len() > 3 {
            sketch = sketch.demand("ab", 1.0, 1.0);
        }
        Self { problem: sketch.problem(), centre: centre.to_vec(), largest: None }
    }

    /// For flows that react to `count` other demands, which the certificate says are `listed`.
    fn seeing(self, count: usize, listed: &[usize]) -> Self {
        Self { largest: Some((count, listed.to_vec())), ..self }
    }

    fn bound(&self, rest: &[f64]) -> Result<f64, String> {
        let price = times(COST, &self.centre);
        let least = price.iter().zip(rest).map(|(price, rest)| price - rest).collect();
        let mut duals = AffineCertificate::new(self.centre.clone(), vec![price; 2].into(), vec![Payment::Paths(least)]);
        let mut routing = model(Formulation::Path, &[&[0]]);
        routing.variant.largest = self.largest.as_ref().map(|largest| largest.0);
        duals.largest = self.largest.as_ref().map(|largest| demand_ids(&largest.1));
        let proven = proven_bound(&self.problem, &Routing::Affine(routing), &Certificate::Affine(duals));
        proven.unwrap().map_err(|fault| fault.to_string())
    }

    /// Each rest needs so many times the centre to get into the cone. The claim falls by as much.
    #[track_caller]
    fn assert_lifts(&self, cases: &[(&[f64], f64)]) {
        for &(rest, lift) in cases {
            let (found, wanted) = (self.bound(rest).unwrap(), ((COST - lift) * self.centre[1] - rest[1]).max(0.0));
            assert!((found - wanted).abs() <= 1e-7 * wanted, "{found} for {wanted} at {rest:?}");
        }
    }

    fn refuses(&self, words: &str) -> bool {
        self.bound(&vec![0.0; self.centre.len()]).is_err_and(|fault| fault.contains(words))
    }
}

/// No lift is enough.
const NONE: f64 = f64::INFINITY;

#[test]
fn a_vector_outside_a_budget_or_a_box_is_lifted_to_its_worst_side() {
    let centre = [1.0, 2.5, 5.5];
    Probe::new(Uncertainty::budget(1.0), &centre).assert_lifts(&[
        (&[1.0, 3.0, 7.0], 0.0),
        (&[2.0, 4.0, 14.0], 0.0),
        (&[1.0, 1.0, 4.0], 2.0),
        (&[1.0, 2.0, -0.5], 3.0),
        (&[1.0, 4.0, 10.0], 2.0),
        (&[-1.0, -2.5, -5.5], 1.0),
    ]);
    Probe::new(Uncertainty::Box, &centre).assert_lifts(&[(&[1.0, 7.0, 4.0], 2.0), (&[1.0, 2.0, 23.5], 3.0)]);
}

#[test]
fn no_lift_helps_on_a_side_that_the_centre_lies_on() {
    // The terms of y's sides are 99 times 4, twice, so it may be 7.92e-6 too low. Those of the budget are 330.
    Probe::new(Uncertainty::Nominal, &[1.0, 2.0, 4.0]).assert_lifts(&[
        (&[-2.0, -4.0, -8.0], 2.0),
        (&[1.0, 2.0, 4.0 + 1.9e-5], 0.0),
        (&[1.0, 2.0, 4.0 - 7.8e-6], 0.0),
        (&[1.0, 2.0, 4.0 + 2.1e-5], NONE),
        (&[1.0, 2.0, 4.0 - 8.0e-6], NONE),
    ]);
    // The terms of x + y ≤ 6 are 12 at the centre, and 99 times that in the claim.
    Probe::new(hose(), &[1.0, 2.0, 4.0 - 1.1e-7])
        .assert_lifts(&[(&[1.0, 2.0, 4.0 + 1.1e-5], 0.0), (&[1.0, 2.0, 4.0 + 1.2e-5], NONE)]);
    let just_inside = Probe::new(hose(), &[1.0, 2.0, 4.0 - 1.3e-7]);
    assert!((just_inside.bound(&[1.0, 2.0, 4.0 + 1.3e-6]).unwrap() - 2.0 * (99.0 - 10.0)).abs() < 0.01);
}

#[test]
fn sets_with_the_same_matrices_need_the_same_lifts() {
    let sets = [
        hose(),
        Uncertainty::Routable,
        hull(&[&[0.0, 0.0], &[6.0, 0.0], &[0.0, 6.0]]),
        inequalities(&[], &[(-FREE, &[2.0, 2.0], 12.0)]),
        inequalities(&[], &[(-6.0, &[-1.0, -1.0], FREE)]),
        inequalities(&[[-9.0, 2.0]], &[(4.0, &[1.0, 1.0, -1.0], 4.0)]),
    ];
    for set in sets {
        let probe = Probe::new(set, &[1.0, 1.0, 2.0]);
        probe.assert_lifts(&[
            (&[0.0, 0.0, 0.0], 0.0),
            (&[2.0, 5.0, 7.0], 0.0),
            (&[1.0, 6.0, 6.0], 2.0),
            (&[1.0, -3.0, 0.0], 3.0),
            (&[1.0, -1.0, 13.0], 2.0),
            (&[1.0, -2.0, 17.0], 3.0),
            (&[-2.0, -2.0, -4.0], 2.0),
        ]);
    }
}

#[test]
fn a_vector_off_the_line_of_a_flat_set_proves_nothing() {
    let rows: [(f64, &[f64], f64); 2] = [(19.0, &[3.0, 2.0], 19.0), (1.0, &[1.0, 0.0], 5.0)];
    for set in [hull(&[&[5.0, 2.0], &[1.0, 8.0]]), inequalities(&[], &rows)] {
        Probe::new(set, &[1.0, 3.0, 5.0]).assert_lifts(&[
            (&[1.0, 7.0, -1.0], 1.0),
            (&[1.0, -3.0, 14.0], 2.0),
            (&[1.0, 3.0, 5.0 + 1e-6], 0.0),
            (&[1.0, 3.0, 5.0 - 1e-6], 0.0),
            (&[1.0, 3.0, 5.0 + 1e-3], NONE),
            (&[1.0, 3.0, 5.0 - 1e-3], NONE),
        ]);
    }
}

#[test]
fn a_routable_centre_lifts_by_the_share_of_the_network_that_it_leaves_idle() {
    // On the wider link alone this centre takes three eighths, which is little enough to go by.
    Probe::new(Uncertainty::Routable, &[1.0, 0.5, 1.0]).assert_lifts(&[(&[1.0, 6.0, 6.0], 1.6)]);
    // This one fills the network. The prices in the rest's terms sum to 199, and it may be off by 1e-7 of that.
    for y in [4.0, 4.0 - 5e-8] {
        Probe::new(Uncertainty::Routable, &[1.0, 2.0, y])
            .assert_lifts(&[(&[1.0, 3.0, 3.0 + 6.0 * 1.9e-5], 0.0), (&[1.0, 3.0, 3.0 + 6.0 * 2.1e-5], NONE)]);
    }
}

#[test]
fn the_centre_is_a_matrix_of_the_set_at_price_one() {
    let simplex = || hull(&[&[0.0, 0.0], &[6.0, 0.0], &[0.0, 6.0]]);
    let cases = [
        (hose(), [1.0 + 0.9e-8, 1.0, 2.0], [1.0 + 1.1e-8, 1.0, 2.0]),
        (hose(), [1.0, 2.0, 4.0 + 1.1e-7], [1.0, 2.0, 4.0 + 1.3e-7]),
        (Uncertainty::Routable, [1.0, 2.0, 4.0 + 5e-7], [1.0, 2.0, 4.0 + 7e-7]),
        (Uncertainty::Routable, [1.0, 2.0, 0.0], [1.0, 2.0, -1e-9]),
        (simplex(), [1.0, 2.0, 4.0], [1.0, 2.0, 4.0 + 1e-4]),
    ];
    for (set, inside, outside) in cases {
        assert!(Probe::new(set.clone(), &inside).bound(&[0.0; 3]).is_ok(), "{inside:?}");
        assert!(Probe::new(set, &outside).refuses("its centre is not a matrix of the set"), "{outside:?}");
    }
}

#[test]
fn the_volumes_that_a_flow_does_not_react_to_may_be_anything() {
    // y varies most, and the flow of x does not see z.
    let floor = inequalities(
        &[],
        &[
            (0.0, &[1.0, 0.0, 0.0], 3.0),
            (0.0, &[0.0, 1.0, 0.0], 9.0),
            (0.0, &[0.0, 0.0, 1.0], 2.0),
            (4.0, &[1.0, 0.0, 1.0], FREE),
        ],
    );
    let cases = [
        (Uncertainty::budget(1.0), [1.0, 2.5, 5.5, 1.0], [1.0, 3.0, 7.0, 50.0], [1.0, 4.0, 10.0, 1.0], 2.0),
        (
            hull(&[&[0.0, 0.0, 1.0], &[4.0, 0.0, 1.0], &[0.0, 8.0, 1.0]]),
            [1.0, 1.0, 2.0, 1.0],
            [1.0, 2.0, 4.0, 50.0],
            [1.0, 4.0, 8.0, 1.0],
            2.0,
        ),
        // Here z has to be at least 1, so it cannot be taken to rest.
        (floor, [1.0, 2.5, 4.0, 1.75], [1.0, 2.0, 9.0, -50.0], [1.0, 1.0, 4.0, 3.0], 2.0),
    ];
    for (set, centre, inside, outside, lift) in cases {
        Probe::new(set, &centre).seeing(1, &[1]).assert_lifts(&[(&inside, 0.0), (&outside, lift)]);
    }
}

#[test]
fn a_huge_volume_that_a_flow_does_not_see_widens_no_tolerance() {
    let probe = Probe::new(Uncertainty::budget(1.0), &[1.0, 2.5, 5.5, 1.0]).seeing(1, &[1]);
    probe.assert_lifts(&[(&[1.0, 4.0, 10.0, 1e20], 2.0)]);
}

#[test]
fn the_demands_that_flows_react_to_are_those_that_vary_most() {
    let is_accepted = |set: &Uncertainty, centre: &[f64], count, listed: &[usize]| {
        !Probe::new(set.clone(), centre).seeing(count, listed).refuses("not those that the plan's flows react to")
    };
    let in_box = |count, listed: &[usize]| is_accepted(&Uncertainty::Box, &[1.0, 3.0, 5.0, 1.5], count, listed);
    assert!(in_box(1, &[1]) && in_box(2, &[0, 1]) && in_box(1, &[0, 1]) && in_box(9, &[0, 1, 2]) && in_box(0, &[]));
    assert!(!in_box(1, &[0]) && !in_box(2, &[1]) && !in_box(2, &[1, 2]) && !in_box(1, &[1, 3]));

    // Widths count, not peaks, and near ties may go either way.
    let between = |low: &[f64], high: &[f64], count, listed: &[usize]| {
        is_accepted(&hull(&[low, high]), &[&[1.0], low].concat(), count, listed)
    };
    assert!(between(&[1.0, 50.0], &[5.0, 54.0 + 3.6e-6], 1, &[0]));
    assert!(!between(&[1.0, 50.0], &[5.0, 54.0 + 4.4e-6], 1, &[0]));
    // A demand that hardly varies need not be listed.
    assert!(between(&[1.0, 50.0], &[5.0, 50.0 + 0.9e-7], 2, &[0]));
    assert!(!between(&[1.0, 50.0], &[5.0, 50.0 + 1.1e-7], 2, &[0]));
}
