//! Dynamic routing against the LP over all vertices, and against the other policies.

use std::time::Duration;

use proptest::prelude::*;
use robnet_affine::{AffineError, Multipolar, Poles};
use robnet_design::{
    Aggregation, Formulation, Objective, Outcome, Problem, Proof, Routing, Settings, Stop, Uncertainty, Variant, check,
};
use robnet_dynamic::{Options, floor, plain_model, solve};
use robnet_testkit::*;

fn optimum(problem: &Problem) -> f64 {
    verified_optimum(problem, &solve(problem, &Options::default()).unwrap())
}

fn affine(problem: &Problem, formulation: Formulation) -> f64 {
    let options = robnet_affine::Options::new(Variant::new(formulation, Aggregation::None));
    verified_optimum(problem, &robnet_affine::solve(problem, &options).unwrap())
}

fn multipolar(problem: &Problem, poles: Poles) -> f64 {
    let outcome = Multipolar::new(poles, Settings::new()).solve(problem).unwrap();
    assert_routes_samples(problem, &outcome, 1);
    verified_optimum(problem, &outcome)
}

fn any_problems() -> impl Strategy<Value = Problem> {
    prop_oneof![3 => problems(5, 5, 5), 1 => restricted_problems(5, 5, 4)]
}

#[test]
fn the_diamond_as_equations() {
    insta::assert_snapshot!(plain_model(&small_problem("diamond", None, Objective::Congestion)).unwrap());
}

/// Proposition 4.3.3.
#[test]
fn dynamic_routing_beats_every_affine_one_on_the_shared_bypass() {
    let problem = small_problem("shared-bypass", None, Objective::Congestion);
    assert!(same(optimum(&problem), 1.0) && affine(&problem, Formulation::Cut) > 1.1);
}

#[test]
fn too_many_vertices_leave_a_static_plan_and_a_bound() {
    let problem = backbone_problem("di-yuan", Uncertainty::budget(8.0), Objective::Cost);
    assert!(plain_model(&problem).unwrap_err().to_string().contains("too many vertices"));
    let outcome = solve(&problem, &Options::default()).unwrap();
    let solved = outcome.solved().unwrap();
    assert!(matches!(&solved.plan.routing, Routing::Dynamic(routing) if matches!(routing.proof, Proof::Routing(_))));
    assert!(check(&problem, &solved.plan).unwrap().passed());
    assert!(solved.bound > 1.5 * optimum(&problem.with_uncertainty(Uncertainty::Nominal).unwrap()));
}

#[test]
fn the_checker_rejects_too_little_capacity_and_too_few_paths() {
    let problem = small_problem("diamond", None, Objective::Congestion);
    let plan = solve(&problem, &Options::default()).unwrap().solved().unwrap().plan.clone();
    let (mut thin, mut narrow, mut bold) = (plan.clone(), plan.clone(), plan);
    thin.capacities.iter_mut().for_each(|capacity| *capacity *= 0.999);
    thin.objective *= 0.999;
    let Routing::Dynamic(routing) = &mut narrow.routing else { unreachable!() };
    let Proof::Vertices { paths, .. } = &mut routing.proof else { unreachable!() };
    paths.iter_mut().for_each(|paths| paths.truncate(1));
    let Routing::Dynamic(routing) = &mut bold.routing else { unreachable!() };
    routing.proof = Proof::Installed;
    assert!([thin, narrow, bold].iter().all(|plan| !check(&problem, plan).unwrap().passed()));
}

#[test]
fn poles_that_miss_the_set_are_refused_and_fail_the_check() {
    let problem = small_problem("diamond", None, Objective::Congestion);
    let poles = Poles::vertices(&problem, &Settings::new()).unwrap();
    let refused = Poles::given(&problem, poles.matrices()[1..].to_vec(), &Settings::new());
    assert!(matches!(refused, Err(AffineError::Poles { .. })));

    let mut plan = Multipolar::new(poles, Settings::new()).solve(&problem).unwrap().solved().unwrap().plan.clone();
    let Routing::Multipolar(routing) = &mut plan.routing else { unreachable!() };
    routing.poles[0] = routing.poles[1].clone();
    assert!(check(&problem, &plan).unwrap().faults[0].to_string().contains("poles do not reach"));
}

proptest! {
    #![proptest_config(ProptestConfig::with_cases(cases(128)))]

    #[test]
    fn generation_equals_the_lp_over_all_vertices(problem in any_problems(), seed: u64) {
        let outcome = solve(&problem, &Options::default()).unwrap();
        let found = verified_optimum(&problem, &outcome);
        let plain = plain_model(&problem).unwrap().solve(&Default::default()).unwrap().into_solution();
        prop_assert!(found.is_infinite() || same(found, plain.unwrap().objective()));
        assert_routes_samples(&problem, &outcome, seed);
    }

    #[test]
    fn the_listed_matrices_alone_decide_the_optimum(problem in any_problems()) {
        let Outcome::Optimal(solved) = solve(&problem, &Options::default()).unwrap() else { return Ok(()) };
        let Routing::Dynamic(routing) = solved.plan.routing else { unreachable!() };
        prop_assert!(routing.matrices.iter().all(|matrix| problem.set().contains(matrix.traffic.as_slice(), 1e-6).unwrap()));
        let listed = if routing.matrices.is_empty() { 0.0 } else { optimum(&problem.with_uncertainty(Uncertainty::scenarios(routing.matrices)).unwrap()) };
        prop_assert!(same(listed, solved.plan.objective));
    }

    #[test]
    fn the_floor_lies_under_dynamic_under_affine_under_static(problem in any_problems()) {
        let Outcome::Optimal(fixed) = robnet_static::solve(&problem, &Default::default()).unwrap() else { return Ok(()) };
        let Routing::Static(start) = &fixed.plan.routing else { unreachable!() };
        let chain = [floor(&problem, start, 5, &Settings::new()).unwrap(), optimum(&problem), affine(&problem, Formulation::Extended), fixed.plan.objective];
        prop_assert!(chain.windows(2).all(|pair| at_most(pair[0], pair[1])), "{chain:?}");
    }

    #[test]
    fn poles_lead_from_affine_to_dynamic_routing(problem in problems(4, 4, 4)) {
        let settings = Settings::new();
        let [simplex, more] = [0, 9].map(|most| multipolar(&problem, Poles::around(&problem, most, &settings).unwrap()));
        let vertices = multipolar(&problem, Poles::vertices(&problem, &settings).unwrap());
        prop_assert!(same(simplex, affine(&problem, Formulation::NodeArc)) && same(vertices, optimum(&problem)));
        prop_assert!(at_most(vertices, more) && at_most(more, simplex), "{vertices} {more} {simplex}");
    }

    #[test]
    fn a_stop_leaves_a_valid_plan_and_bound(problem in any_problems(), micros in 0..5000u64) {
        let stopped = solve(&problem, &Options::new(Settings::new().with_stop(Stop::after(Duration::from_micros(micros))))).unwrap();
        let Some(solved) = stopped.solved() else { return Ok(()) };
        prop_assert_eq!(check(&problem, &solved.plan).unwrap().faults, []);
        prop_assert!(at_most(solved.bound, optimum(&problem)));
    }
}
