//! The dual simplex method against the general back ends.

use proptest::prelude::*;
use robnet_cuts::DualSimplex;
use robnet_lp::{Cut, Model, Options, sum};

const VARIABLES: usize = 5;

fn cuts() -> impl Strategy<Value = Vec<Cut>> {
    let cut = (prop::collection::vec(-1..5i8, VARIABLES), -2..12i8).prop_filter_map("no terms", |(weights, least)| {
        let terms: Vec<_> = weights.into_iter().map(f64::from).enumerate().filter(|term| term.1 != 0.0).collect();
        (!terms.is_empty()).then(|| Cut::new(terms, least.into()).normalized())
    });
    prop::collection::vec(cut, 0..40)
}

fn bounds() -> impl Strategy<Value = Vec<[f64; 2]>> {
    prop::collection::vec((0..3u8, 0..9u8).prop_map(|(least, more)| [least, least + more].map(f64::from)), VARIABLES)
}

/// Infinite if there is no solution.
fn optimum(costs: &[f64], bounds: &[[f64; 2]], cuts: &[Cut]) -> f64 {
    let mut model = Model::new();
    let variables: Vec<_> = bounds.iter().map(|&[least, most]| model.variable("", least..=most)).collect();
    for cut in cuts {
        model.row("", sum(cut.terms.iter().map(|&(at, weight)| weight * variables[at])).ge(cut.least));
    }
    model.minimize(sum(costs.iter().zip(&variables).map(|(&cost, &variable)| cost * variable)));
    model.solve(&Options::new()).unwrap().into_solution().map_or(f64::INFINITY, |best| best.objective())
}

proptest! {
    #![proptest_config(ProptestConfig { cases: 200, rng_seed: proptest::test_runner::RngSeed::Fixed(1), ..Default::default() })]

    #[test]
    fn each_solve_from_the_last_basis_finds_the_optimum(
        costs in prop::collection::vec((0..9u8).prop_map(f64::from), VARIABLES),
        power in -9..10,
        stages in prop::collection::vec((bounds(), cuts()), 3),
    ) {
        let unit = 10f64.powi(power);
        let cutoff = 1e4 * unit;
        let mut lp = DualSimplex::new(costs.iter().map(|cost| cost * unit).collect(), stages[0].0.clone());
        for (bounds, cuts) in stages {
            lp.bounds = bounds;
            lp.cuts.extend(cuts);
            let (found, expected) = (lp.solve(cutoff, true), optimum(&costs, &lp.bounds, &lp.cuts));
            if expected.is_infinite() {
                prop_assert!(found >= cutoff, "{found} for no solution");
                continue;
            }
            prop_assert!((found / unit - expected).abs() <= 1e-5 * (1.0 + expected), "{found} against {expected}");
            prop_assert!(lp.cuts.iter().all(|cut| cut.shortfall(lp.values()) <= 1e-6));

            let (values, mut narrowed) = (lp.values().to_vec(), lp.bounds.clone());
            narrowed[0][0] = narrowed[0][1];
            let branched = lp.strong_branch(0, narrowed[0], cutoff, 3);
            prop_assert!(branched / unit <= optimum(&costs, &narrowed, &lp.cuts) + 1e-5);
            prop_assert_eq!(lp.values(), values);
        }
    }
}
