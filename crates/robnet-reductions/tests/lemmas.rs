//! Each construction, solved.

use proptest::prelude::*;
use robnet_design::graph::{DemandId, IdVec};
use robnet_design::{Objective, Problem, Scenario, Uncertainty};
use robnet_reductions::*;
use robnet_testkit::*;

fn dynamic(problem: &Problem) -> f64 {
    verified_optimum(problem, &robnet_dynamic::solve(problem, &Default::default()).unwrap())
}

fn fixed(problem: &Problem) -> f64 {
    verified_optimum(problem, &robnet_static::solve(problem, &Default::default()).unwrap())
}

/// The most clauses that one assignment of three variables satisfies.
fn most_satisfied(clauses: &[[i32; 3]]) -> usize {
    let satisfied = |bits: i32| {
        clauses.iter().filter(|clause| clause.iter().any(|&v| (bits >> (v.abs() - 1) & 1 == 1) == (v > 0))).count()
    };
    (0..8).map(satisfied).max().unwrap()
}

fn formulas() -> impl Strategy<Value = Vec<[i32; 3]>> {
    let literal = || prop::sample::select(vec![1, -1, 2, -2, 3, -3]);
    let clause = prop_oneof![literal().prop_map(|v| [v; 3]), [literal(), literal(), literal()]];
    prop::collection::vec(clause, 2..6)
}

#[test]
fn nesting_widens_the_gap() {
    let [never, always] = [[[1; 3], [-1; 3]], [[1; 3], [1; 3]]].map(|clauses| Formula::new(&clauses).unwrap());
    assert!(at_most(dynamic(&nested_instance(&never, 0.5, 2).unwrap()), 1.0));
    assert!(at_most(2.0, dynamic(&nested_instance(&always, 0.5, 2).unwrap())));
    assert!(
        nested_instance(&never, 0.5, 9).is_err()
            && nested_instance(&never, 1.0, 1).is_err()
            && Formula::new(&[[1, 0, 2]]).is_err()
    );
}

#[test]
fn a_product_multiplies_congestions() {
    let diamond = small_problem("open-diamond", None, Objective::Congestion);
    let boxed = |problem: &Problem| problem.with_uncertainty(Uncertainty::Box).unwrap();
    let blocked = nested_instance(&Formula::new(&[[1; 3]]).unwrap(), 0.5, 1).unwrap();
    // In each factor a cut decides the congestion, so both bounds of the lemma meet.
    for (outer, inner) in [(boxed(&diamond), blocked), (diamond.clone(), boxed(&diamond))] {
        let both = product(&outer, &inner).unwrap();
        let (big, small) = (outer.network(), inner.network());
        assert_eq!(both.network().links().len(), big.arcs().len() * (small.links().len() + 2 * small.nodes().len()));
        assert!(same(dynamic(&both), dynamic(&outer) * dynamic(&inner)));
    }
}

proptest! {
    #![proptest_config(ProptestConfig::with_cases(cases(48)))]

    #[test]
    fn the_congestion_tells_whether_a_formula_is_satisfiable(clauses in formulas()) {
        let (formula, count) = (Formula::new(&clauses).unwrap(), clauses.len() as f64);
        let rho = 1.0 / count;
        let (many, two) = (dynamic(&nested_instance(&formula, rho, 1).unwrap()), dynamic(&two_path_instance(&formula, 1.0 - rho).unwrap()));
        if most_satisfied(&clauses) == clauses.len() {
            prop_assert!(at_most(1.0 + rho, many) && at_most(2.0 / (2.0 - rho), two), "{many} {two}");
        } else {
            prop_assert!(at_most(many, 1.0) && at_most(two, 1.0), "{many} {two}");
        }
    }

    #[test]
    fn a_cost_oracle_gives_the_congestion_within_its_own_factor(problem in problems(4, 3, 4), waste in prop::sample::select(vec![1.0, 1.5])) {
        let network = problem.network().map_links(|_, link| { let capacity = link.capacity.unwrap() + 1.0; link.with_capacity(capacity) }).unwrap();
        let problem = Problem::new(network, problem.demands().clone(), problem.uncertainty().clone(), Objective::Congestion).unwrap();
        let mut calls = 0;
        let found = congestion_from_cost(&problem, |priced| {
            calls += 1;
            let plan = robnet_dynamic::solve(priced, &Default::default())?.solved().unwrap().plan.clone();
            Ok(plan.capacities.iter().map(|capacity| capacity * if calls % 2 == 0 { 1.0 } else { waste }).collect())
        });
        let (found, best) = (found.unwrap(), dynamic(&problem));
        prop_assert!(at_most(best, found.value) && at_most(found.value, waste * best * (1.0 + 1e-5)), "{} and {best}", found.value);
    }

    #[test]
    fn the_partition_bounds_the_gap(problem in problems(5, 5, 6)) {
        let parts = partition(&problem, 2f64.sqrt()).unwrap();
        let k = (parts.simplex.len() + parts.boxed.len()) as f64;
        let factor = parts.simplex_factor + parts.matrices.len() as f64;
        prop_assert!(at_most(factor, (8.0 * k).sqrt()));
        for id in parts.boxed {
            let peak = problem.set().max_value(&[(id.index(), 1.0)]).unwrap();
            prop_assert!(at_most(peak, parts.matrices.iter().map(|matrix| matrix[id]).sum()));
        }
        prop_assert!(at_most(fixed(&problem), factor.max(1.0) * dynamic(&problem)));
    }

    #[test]
    fn static_equals_dynamic_on_boxes_and_simplices(problem in problems(5, 5, 5)) {
        let axis = |id: DemandId| problem.demands().entries().map(|(other, demand)| if other == id { demand.value } else { 0.0 }).collect::<IdVec<_, _>>();
        let simplex = Uncertainty::scenarios(problem.demands().ids().map(|id| Scenario::new("axis", axis(id))).collect());
        for set in [Uncertainty::Box, simplex] {
            let problem = problem.with_uncertainty(set).unwrap();
            prop_assert!(same(fixed(&problem), dynamic(&problem)));
        }
    }
}
