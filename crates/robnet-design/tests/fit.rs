//! A fitted set covers what it says, and is no larger than it must be.

use proptest::prelude::*;
use robnet_design::graph::{Demand, Demands};
use robnet_design::{Objective, Problem, Scenario, Shape, Uncertainty, fit};
use robnet_testkit::*;

/// By the polytope's own membership: each matrix is raised to the values first, unless the set is a hose.
fn covered(problem: &Problem, history: &[Scenario]) -> usize {
    let is_hose = matches!(problem.uncertainty(), Uncertainty::Hose { .. });
    let raised = |(demand, &volume): (&Demand, &f64)| if is_hose { volume } else { volume.max(demand.value) };
    let distance = |matrix: &Scenario| {
        problem
            .set()
            .nearest(&problem.demands().iter().zip(&matrix.traffic).map(raised).collect::<Vec<_>>())
            .unwrap()
            .distance
    };
    history.iter().filter(|matrix| distance(matrix) < 1e-6).count()
}

proptest! {
    #![proptest_config(ProptestConfig::with_cases(cases(48)))]

    #[test]
    fn the_coverage_is_met_exactly(volumes in prop::collection::vec(prop::collection::vec(0.0..100.0, 6), 10), tenths in 1..=10usize) {
        let instance = fixture("small/abilene-6");
        let history: Vec<Scenario> = volumes.into_iter().map(|volumes| Scenario::new("", volumes.into())).collect();
        for shape in [Shape::Budget, Shape::Hose, Shape::Box] {
            let fitted = fit(&instance.network, &instance.demands, &history, shape, tenths as f64 / 10.0).unwrap();
            let problem = Problem::new(instance.network.clone(), fitted.demands, fitted.uncertainty, Objective::Cost).unwrap();
            prop_assert!(fitted.covered >= tenths);
            prop_assert_eq!(covered(&problem, &history), fitted.covered);
            if let Uncertainty::Budget { gamma, .. } = problem.uncertainty() && *gamma > 0.01 {
                prop_assert!(covered(&problem.with_uncertainty(Uncertainty::budget(gamma - 0.01)).unwrap(), &history) < tenths);
            }
        }
    }
}

#[test]
fn loads_need_a_smaller_budget_than_matrices() {
    // Both demands cross the same links, and the fall of one offsets the rise of the other.
    let instance = fixture("small/abilene-6");
    let first = &instance.demands.as_slice()[0];
    let demands =
        Demands::from_list(&instance.network, ["a", "b"].map(|name| Demand::new(name, first.from, first.to, 0.0)))
            .unwrap();
    let history = [[8.0, 1.0], [0.0, 5.0]].map(|volumes| Scenario::new("", volumes.to_vec().into()));
    let set = |shape| fit(&instance.network, &demands, &history, shape, 1.0).unwrap().uncertainty;
    assert_eq!([set(Shape::Budget), set(Shape::BudgetByLoads)], [Uncertainty::budget(1.0), Uncertainty::budget(0.5)]);
    assert!(fit(&instance.network, &demands, &[], Shape::Budget, 1.0).is_err());
}
