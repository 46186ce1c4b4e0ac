//! The fast path against the plain one, and the order of the formulations, on random problems.

use std::time::Duration;

use proptest::prelude::*;
use robnet_affine::{Method, Options, solve};
use robnet_design::Aggregation as By;
use robnet_design::Formulation::{self, *};
use robnet_design::{Outcome, Problem, Settings, Solver, Stop, Uncertainty, Variant, check};
use robnet_testkit::*;

fn optimum_with(problem: &Problem, options: &Options) -> f64 {
    verified_optimum(problem, &solve(problem, options).unwrap())
}

fn optimum(problem: &Problem, formulation: Formulation, aggregation: By) -> f64 {
    optimum_with(problem, &Options::new(Variant::new(formulation, aggregation)))
}

fn static_optimum(problem: &Problem) -> f64 {
    verified_optimum(problem, &robnet_static::solve(problem, &Default::default()).unwrap())
}

fn variants() -> impl Strategy<Value = Variant> {
    let alone = Formulation::all().map(|formulation| (formulation, By::None));
    let together =
        [(NodeArc, By::Source), (NodeArc, By::Sink), (NodeArc, By::Cover), (Plus, By::Sink), (Minus, By::Source)];
    (prop::sample::select(alone.chain(together).collect::<Vec<_>>()), prop::option::weighted(0.25, 0..3usize))
        .prop_map(|((formulation, aggregation), largest)| Variant::new(formulation, aggregation).with_largest(largest))
}

fn any_problems() -> impl Strategy<Value = Problem> {
    prop_oneof![3 => problems(5, 5, 5), 1 => restricted_problems(5, 5, 4)]
}

proptest! {
    #![proptest_config(ProptestConfig::with_cases(cases(128)))]

    #[test]
    fn the_default_method_equals_the_plain_model(problem in any_problems(), variant in variants()) {
        let fast = optimum_with(&problem, &Options::new(variant));
        let plain = optimum_with(&problem, &Options::new(variant).with_method(Method::Dual));
        prop_assert!(same(fast, plain), "{fast} and {plain}");
    }

    #[test]
    fn a_named_back_end_and_cutting_planes_agree(problem in problems(4, 3, 3), variant in variants()) {
        let named = Options::new(variant).with_settings(Settings::new().with_solver(Solver::Clarabel));
        let (named, cuts) = (optimum_with(&problem, &named), optimum_with(&problem, &Options::new(variant).with_method(Method::Cuts)));
        prop_assert!(same(named, cuts), "{named} and {cuts}");
    }

    /// Figure 4.7.
    #[test]
    fn the_formulations_are_ordered(problem in any_problems()) {
        let [path, node_arc, cycle, plus, minus, extended, cut] =
            [Path, NodeArc, Cycle, Plus, Minus, Extended, Cut].map(|formulation| optimum(&problem, formulation, By::None));
        let [by_source, by_sink, by_cover] = [By::Source, By::Sink, By::Cover].map(|by| optimum(&problem, NodeArc, by));
        let (plus_by_sink, minus_by_source) = (optimum(&problem, Plus, By::Sink), optimum(&problem, Minus, By::Source));
        let chains: [&[f64]; 7] = [
            &[cut, extended, plus, node_arc, cycle, node_arc, path, static_optimum(&problem)],
            &[extended, minus, node_arc],
            &[plus_by_sink, by_sink, node_arc],
            &[minus_by_source, by_source, node_arc],
            &[by_cover, node_arc],
            &[plus_by_sink, plus],
            &[minus_by_source, minus],
        ];
        prop_assert!(chains.iter().all(|chain| chain.windows(2).all(|pair| at_most(pair[0], pair[1]))), "{chains:?}");
    }

    #[test]
    fn seeing_more_demands_never_costs_more(problem in problems(5, 5, 5)) {
        let seeing = |largest| optimum_with(&problem, &Options::new(Variant::new(Extended, By::None).with_largest(largest)));
        let optima = [None, Some(2), Some(0)].map(seeing);
        prop_assert!(at_most(optima[0], optima[1]) && at_most(optima[1], optima[2]), "{optima:?}");
        prop_assert!(at_most(optima[2], static_optimum(&problem)));
    }

    /// Poss and Raack: a set with a greatest matrix leaves nothing to react to.
    #[test]
    fn on_a_box_affine_equals_static(problem in problems(6, 6, 6)) {
        let problem = problem.with_uncertainty(Uncertainty::Box).unwrap();
        prop_assert!(same(optimum(&problem, Extended, By::None), static_optimum(&problem)));
    }

    #[test]
    fn every_matrix_of_the_set_gets_paths_that_fit(problem in any_problems(), variant in variants(), seed: u64) {
        assert_routes_samples(&problem, &solve(&problem, &Options::new(variant)).unwrap(), seed);
    }

    #[test]
    fn a_stop_leaves_a_valid_plan_and_bound(problem in any_problems(), variant in variants(), micros in 0..3000u64) {
        let settings = Settings::new().with_stop(Stop::after(Duration::from_micros(micros)));
        let stopped = solve(&problem, &Options::new(variant).with_settings(settings)).unwrap();
        let best = optimum_with(&problem, &Options::new(variant));
        match stopped.solved() {
            Some(solved) => {
                prop_assert_eq!(check(&problem, &solved.plan).unwrap().faults, []);
                prop_assert!(at_most(solved.bound, best) && at_most(best, solved.plan.objective));
            }
            None => prop_assert!(matches!(stopped, Outcome::Infeasible(_)) && best.is_infinite()),
        }
    }
}
