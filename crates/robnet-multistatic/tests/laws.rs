//! Multi-static routing between static and dynamic routing, and plans that the checker must reject.

use proptest::prelude::*;
use robnet_design::graph::DemandId;
use robnet_design::{MultiStaticRouting, Objective, Outcome, Problem, Routing, Split, Uncertainty, check};
use robnet_multistatic::{Options, Partition, Strategy as Choice, solve};
use robnet_testkit::*;

fn refined(problem: &Problem, strategy: Choice, partition: Partition, max_routings: usize) -> Outcome {
    let mut options = Options::default();
    (options.strategy, options.partition, options.max_routings) = (strategy, partition, max_routings);
    solve(problem, &options).unwrap()
}

fn dynamic(problem: &Problem) -> f64 {
    verified_optimum(problem, &robnet_dynamic::solve(problem, &Default::default()).unwrap())
}

fn strategies() -> impl Strategy<Value = Choice> {
    prop::sample::select(vec![Choice::All, Choice::Priced, Choice::Dearest, Choice::Promising])
}

fn has_faces(problem: &Problem) -> bool {
    matches!(problem.uncertainty(), Uncertainty::Budget { .. } | Uncertainty::Hose { .. })
}

#[test]
fn regions_that_do_not_cover_are_rejected() {
    let problem = small_problem("abilene-6", Some(Uncertainty::budget(1.0)), Objective::Cost);
    type Spoil = fn(&mut MultiStaticRouting);
    let spoils: [(Partition, Spoil); 7] = [
        (Partition::Guided, |routing| _ = routing.parts.pop()),
        (Partition::Guided, |routing| _ = routing.splits.remove(0)),
        (Partition::Guided, |routing| {
            if let Split::Levels(_, levels) = &mut routing.splits[0].1 {
                levels.remove(1);
            }
        }),
        (Partition::Guided, |routing| _ = routing.parts[0].0.levels.insert(DemandId::new(0), 2.0)),
        (Partition::Arbitrary, |routing| {
            if let Split::Idle(groups) = &mut routing.splits[0].1 {
                groups.pop();
            }
        }),
        (Partition::Arbitrary, |routing| {
            if let Split::Idle(groups) = &mut routing.splits[0].1 {
                groups[0] = groups[1].clone();
            }
        }),
        (Partition::Hyperplane, |routing| routing.parts[0].0.halfspaces[0].most -= 0.1),
    ];
    for (number, (partition, spoil)) in spoils.into_iter().enumerate() {
        let mut plan = refined(&problem, Choice::All, partition, 16).solved().unwrap().plan.clone();
        assert!(check(&problem, &plan).unwrap().passed());
        let Routing::MultiStatic(routing) = &mut plan.routing else { unreachable!() };
        assert!(routing.parts.len() > 1, "{number}");
        spoil(routing);
        assert!(check(&problem, &plan).unwrap().faults[0].to_string().contains("does not cover"), "{number}");
    }
}

#[test]
fn two_routings_serve_the_diamond_and_one_does_not() {
    let problem = small_problem("diamond", None, Objective::Congestion);
    let outcome = refined(&problem, Choice::Promising, Partition::Guided, 8);
    assert!(same(verified_optimum(&problem, &outcome), 1.0));
    let mut plan = outcome.solved().unwrap().plan.clone();
    let Routing::MultiStatic(routing) = &mut plan.routing else { unreachable!() };
    assert_eq!(routing.parts.len(), 2);
    routing.parts.pop();
    assert!(check(&problem, &plan).unwrap().faults[0].to_string().contains("does not cover"));
}

#[test]
fn guided_faces_beat_arbitrary_ones() {
    let problem = small_problem("abilene-15", Some(Uncertainty::budget(4.0)), Objective::Cost);
    let [guided, arbitrary] =
        [Partition::Guided, Partition::Arbitrary].map(|partition| refined(&problem, Choice::Promising, partition, 12));
    assert!(guided.solved().unwrap().plan.objective < arbitrary.solved().unwrap().plan.objective - 0.1);
}

proptest! {
    #![proptest_config(ProptestConfig::with_cases(cases(128)))]

    #[test]
    fn refinement_descends_from_static_towards_dynamic(
        problem in prop_oneof![3 => problems(5, 6, 6), 1 => restricted_problems(5, 5, 4)],
        strategy in strategies(),
        partition in prop::sample::select(vec![Partition::Guided, Partition::Arbitrary, Partition::Hyperplane]),
        seed: u64,
    ) {
        let partition = if partition == Partition::Arbitrary && !has_faces(&problem) { Partition::Guided } else { partition };
        let outcome = refined(&problem, strategy, partition, 8);
        let Some(solved) = outcome.solved() else { return Ok(()) };
        prop_assert_eq!(check(&problem, &solved.plan).unwrap().faults, []);
        let Routing::MultiStatic(routing) = &solved.plan.routing else { unreachable!() };
        prop_assert!(routing.parts.len() <= 8);
        let fixed = verified_optimum(&problem, &robnet_static::solve(&problem, &Default::default()).unwrap());
        let mut chain = vec![fixed];
        chain.extend(routing.history.iter().map(|step| step.objective).chain([solved.plan.objective, dynamic(&problem), solved.bound]));
        prop_assert!(chain.windows(2).all(|pair| at_most(pair[1], pair[0])), "{chain:?}");
        assert_routes_samples(&problem, &outcome, seed);
    }

    #[test]
    fn full_refinement_reaches_the_dynamic_optimum(problem in problems(4, 6, 5), gamma in 1..6u8, hose: bool, arbitrary: bool, strategy in strategies()) {
        let problem = problem.with_uncertainty(if hose { Uncertainty::hose(Vec::new()) } else { Uncertainty::budget(f64::from(gamma) / 2.0) }).unwrap();
        let outcome = refined(&problem, strategy, if arbitrary { Partition::Arbitrary } else { Partition::Guided }, 500);
        let found = outcome.solved().map_or(f64::INFINITY, |solved| solved.plan.objective);
        prop_assert!(same(found, dynamic(&problem)), "{found} and {}", dynamic(&problem));
prop_assert!(outcome.solved().is_none_or(|solved| check(&problem, &solved.plan).unwrap().passed()));
    }
}
