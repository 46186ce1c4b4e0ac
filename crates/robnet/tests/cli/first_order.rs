//! The first-order methods beside the exact ones, on numbers that span more decades than single precision holds.

use robnet_design::*;
use robnet_testkit::wide::{self, Units};
use robnet_testkit::{assert_verified, at_most, cases};

const GAP: f64 = 0.002;

/// Bits per second, and prices per bit per second.
const BITS: Units = Units { volume: 1e9, capacity: 1e9, cost: 1e-9 };

/// The seeded problems whose set `is_served`, narrow and wide, in both units.
fn problems(is_served: fn(&Uncertainty) -> bool) -> impl Iterator<Item = (u64, Problem)> {
    let problem = |seed: u64| {
        let decades = [3.0, 6.0, 9.0][seed as usize % 3];
        (seed, wide::problem(seed, decades, if seed.is_multiple_of(5) { BITS } else { Units::ONE }))
    };
    (0..u64::from(cases(48))).map(problem).filter(move |(_, problem)| is_served(problem.uncertainty()))
}

#[track_caller]
fn assert_brackets(seed: u64, problem: &Problem, rough: &Outcome, exact: &Outcome) {
    let [rough, exact] = [rough, exact].map(|outcome| outcome.solved().expect("every demand has a route"));
    assert_verified(problem, rough);
    assert!(at_most(rough.bound, exact.plan.objective) && at_most(exact.bound, rough.plan.objective), "seed {seed}");
    assert!(rough.gap() <= GAP || !rough.notes.is_empty(), "seed {seed}: nothing says why the gap is {}", rough.gap());
}

#[test]
fn static_routing_brackets_the_optimum() {
    let is_served =
        |set: &Uncertainty| !matches!(set, Uncertainty::Scenarios { .. } | Uncertainty::Inequalities { .. });
    let (mut count, mut closed) = (0, 0);
    for (seed, problem) in problems(is_served) {
        let mut options = robnet_static::Options::new(robnet_static::Method::Descent, Settings::new());
        options.gap = GAP;
        let rough = robnet_static::solve(&problem, &options).unwrap();
        assert_brackets(seed, &problem, &rough, &robnet_static::solve(&problem, &Default::default()).unwrap());
        count += 1;
        closed += u32::from(rough.solved().unwrap().gap() <= GAP);
    }
    assert!(10 * closed >= 9 * count, "without an LP, only {closed} of {count} reach the gap");
}

#[test]
fn affine_routing_brackets_the_optimum() {
    let variants = [
        (Formulation::NodeArc, Aggregation::None),
        (Formulation::Minus, Aggregation::Source),
        (Formulation::Plus, Aggregation::Sink),
        (Formulation::NodeArc, Aggregation::Source),
        (Formulation::Extended, Aggregation::None),
    ];
    for (seed, problem) in problems(|set| matches!(set, Uncertainty::Budget { .. } | Uncertainty::Hose { .. })) {
        let (formulation, aggregation) = variants[seed as usize / 2 % variants.len()];
        let mut options = robnet_affine::Options::new(Variant::new(formulation, aggregation));
        let exact = robnet_affine::solve(&problem, &options).unwrap();
        options.gap = GAP;
        assert_brackets(seed, &problem, &robnet_affine::solve(&problem, &options).unwrap(), &exact);
    }
}
