//! Static routing on each back end of the build.

use proptest::prelude::*;
use robnet_design::{Settings, Solver};
use robnet_static::{Method, Options, solve};
use robnet_testkit::*;

proptest! {
    #![proptest_config(ProptestConfig::with_cases(48))]

    #[test]
    fn every_back_end_finds_the_optimum(problem in problems(5, 5, 5)) {
        let optimum = |solver| {
            let options = Options::new(Method::Auto, Settings::new().with_solver(solver));
            verified_optimum(&problem, &solve(&problem, &options).unwrap())
        };
        let best = optimum(Solver::Auto);
        for solver in Solver::built() {
            prop_assert!(same(optimum(solver), best), "{solver}");
        }
    }
}
