//! The tree against brute force, with cuts that it has to ask for.

use proptest::prelude::*;
use robnet_cuts::{Cut, Occasion, Separator, Tree};

const VARIABLES: usize = 6;

struct Hidden {
    costs: Vec<f64>,
    cuts: Vec<Cut>,
    best: f64,
    work: u64,
}

impl Hidden {
    fn price(&self, values: &[f64]) -> f64 {
        self.costs.iter().zip(values).map(|(cost, value)| cost * value.round()).sum()
    }

    fn broken(&self, values: &[f64]) -> Option<Cut> {
        self.cuts.iter().find(|cut| cut.shortfall(values) > 1e-5).cloned()
    }
}

impl Separator for Hidden {
    type Error = ();

    fn cutoff(&self) -> f64 {
        self.best * (1.0 - 1e-7)
    }

    fn is_due(&self) -> bool {
        false
    }

    fn count(&mut self, work: u64) -> u64 {
        self.work += work;
        self.work
    }

    fn separate(&mut self, values: &[f64], occasion: Occasion) -> Result<Vec<Cut>, ()> {
        let broken = self.broken(values);
        if broken.is_none() && occasion == Occasion::Whole {
            self.best = self.best.min(self.price(values));
        }
        Ok(Vec::from_iter(broken))
    }
}

fn cuts() -> impl Strategy<Value = Vec<Cut>> {
    let cut = (prop::collection::vec(-1..4i8, VARIABLES), 0..8i8).prop_filter_map("no terms", |(weights, least)| {
        let terms: Vec<_> = weights.into_iter().map(f64::from).enumerate().filter(|term| term.1 != 0.0).collect();
        (!terms.is_empty()).then(|| Cut::new(terms, least.into()).normalized())
    });
    prop::collection::vec(cut, 1..14)
}

proptest! {
    #![proptest_config(ProptestConfig { cases: 300, rng_seed: proptest::test_runner::RngSeed::Fixed(1), ..Default::default() })]

    #[test]
    fn the_bound_never_passes_the_optimum_and_ends_on_it(
        costs in prop::collection::vec(1..30u8, VARIABLES),
        power in -9..10,
        cuts in cuts(),
        most in 1..4usize,
    ) {
        let unit = 10f64.powi(power);
        let costs = Vec::from_iter(costs.into_iter().map(|cost| f64::from(cost) * unit));
        let mut hidden = Hidden { costs: costs.clone(), cuts, best: 1e3 * unit, work: 0 };
        let point = |code: usize| Vec::from_iter((0..VARIABLES).map(|at| (code / (most + 1).pow(at as u32) % (most + 1)) as f64));
        let plans = (0..(most + 1).pow(VARIABLES as u32)).map(point).filter(|values| hidden.broken(values).is_none());
        let optimum = plans.map(|values| hidden.price(&values)).fold(hidden.best, f64::min);

        let mut tree = Tree::new(costs, &[most as f64; VARIABLES], &[vec![0, 1, 2], vec![2, 3], vec![1, 3, 4, 5]]);
        while !tree.is_closed() {
            tree.grow(1, &mut hidden).unwrap();
            prop_assert!(tree.bound().min(hidden.best) <= optimum * (1.0 + 1e-9), "{} above {optimum}", tree.bound());
        }
        prop_assert!(hidden.best <= optimum * (1.0 + 1e-9) && tree.bound() >= optimum * (1.0 - 1e-6));
    }
}
