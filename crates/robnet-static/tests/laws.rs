//! The methods against each other, and the laws that an optimum obeys.

use std::time::Duration;

use proptest::prelude::*;
use robnet_design::{Outcome, Problem, Settings, Stop, Uncertainty, check};
use robnet_static::{Method, Options, solve};
use robnet_testkit::*;

fn optimum_by(problem: &Problem, method: Method) -> f64 {
    verified_optimum(problem, &solve(problem, &Options::new(method, Settings::new())).unwrap())
}

fn optimum(problem: &Problem) -> f64 {
    optimum_by(problem, Method::Auto)
}

proptest! {
    #[test]
    fn path_generation_equals_the_plain_model(problem in prop_oneof![problems(6, 7, 7), restricted_problems(6, 7, 5)]) {
        let (generated, plain) = (optimum_by(&problem, Method::Paths), optimum_by(&problem, Method::Dual));
        prop_assert!(same(generated, plain), "{generated} and {plain}");
    }

    #[test]
    fn the_descent_closes_in_on_the_optimum(problem in prop_oneof![problems(6, 7, 7), restricted_problems(6, 7, 5)]) {
        let (outcome, best) = (solve(&problem, &Options::new(Method::Descent, Settings::new())).unwrap(), optimum(&problem));
        prop_assert_eq!(outcome.solved().is_some(), best.is_finite());
        if let Some(solved) = outcome.solved() {
            prop_assert!(check(&problem, &solved.plan).unwrap().passed());
            prop_assert!(at_most(solved.bound, best) && at_most(best, solved.plan.objective));
            prop_assert!(solved.plan.objective <= 1.02 * best, "{} against {best}", solved.plan.objective);
        }
    }

    #[test]
    fn duality_equals_cutting_planes(problem in problems(5, 4, 4)) {
        let (dual, cuts) = (optimum_by(&problem, Method::Dual), optimum_by(&problem, Method::Cuts));
        prop_assert!(same(dual, cuts), "{dual} and {cuts}");
    }

    #[test]
    fn a_larger_set_never_costs_less(problem in problems(6, 6, 6), gamma in 0.0..3.0, more in 0.0..3.0) {
        let over = |set| optimum(&problem.with_uncertainty(set).unwrap());
        let nested = [Uncertainty::Nominal, Uncertainty::budget(gamma), Uncertainty::budget(gamma + more), Uncertainty::Box].map(over);
        prop_assert!(nested.windows(2).all(|pair| at_most(pair[0], pair[1])), "{nested:?}");
        prop_assert!(at_most(nested[0], over(Uncertainty::hose(Vec::new()))));
    }

    #[test]
    fn scaling_the_traffic_scales_the_optimum(problem in problems(6, 6, 6), exponent in -6..10i32, hose: bool) {
        let problem = problem.with_uncertainty(if hose { Uncertainty::hose(Vec::new()) } else { Uncertainty::budget(1.5) }).unwrap();
        let factor = 10f64.powi(exponent);
        let scaled = with_demands(&problem, |_, mut demand| {
            demand.value *= factor;
            demand.deviation = demand.deviation.map(|deviation| deviation * factor);
            demand
        });
        prop_assert!(same(optimum(&scaled) / factor, optimum(&problem)));
    }

    #[test]
    fn a_stop_leaves_a_valid_plan_and_bound(problem in problems(6, 6, 6), method in prop::sample::select(vec![Method::Paths, Method::Descent, Method::Dual, Method::Cuts])) {
        let stopped = solve(&problem, &Options::new(method, Settings::new().with_stop(Stop::after(Duration::ZERO)))).unwrap();
        let best = optimum(&problem);
        match stopped.solved() {
            Some(solved) => {
                prop_assert!(check(&problem, &solved.plan).unwrap().passed());
                prop_assert!(at_most(solved.bound, best) && at_most(best, solved.plan.objective));
                prop_assert!(matches!(stopped, Outcome::Feasible(_)) || same(best, solved.plan.objective));
            }
            None => prop_assert!(best.is_infinite()),
        }
    }
}

#[test]
fn the_descent_proves_a_small_gap_on_a_backbone() {
    for objective in [robnet_design::Objective::Cost, robnet_design::Objective::Congestion] {
        let problem = backbone_problem("geant", Uncertainty::budget(10.0), objective);
        let best = optimum(&problem);
        let mut options = Options::new(Method::Descent, Settings::new());
        options.gap = 0.005;
        let outcome = solve(&problem, &options).unwrap();
        let solved = outcome.solved().unwrap();
        assert!(
            solved.gap() <= 0.005 && at_most(solved.bound, best) && at_most(best, solved.plan.objective),
            "{}",
            solved.gap()
        );
    }
}
