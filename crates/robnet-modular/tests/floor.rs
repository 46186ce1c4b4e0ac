//! The bound from metric inequalities, against the plain model and the checker.

use robnet_design::{Buying, Objective, Outcome, Settings, Supply, Uncertainty};
use robnet_survive::{Options, plain_model};
use robnet_testkit::failing::{optimum_of, problem};
use robnet_testkit::wide::Units;
use robnet_testkit::{assert_verified, at_most, cases};

#[test]
fn the_floor_is_certified_and_near_the_static_optimum() {
    let (mut count, mut near) = (0, 0);
    for seed in 0..u64::from(cases(24)) {
        let units = if seed % 5 == 0 { Units { volume: 1e9, capacity: 1e9, cost: 1e-9 } } else { Units::ONE };
        let mut problem = problem(seed, [1.0, 2.0, 4.0][seed as usize % 3], units);
        if seed % 4 > 0 {
            problem = problem.with_uncertainty(Uncertainty::hose(Vec::new())).unwrap();
        }
        if seed % 8 < 3 && problem.objective() == Objective::Cost {
            let mut supply = Supply::new(Buying::Additions);
            supply.max_utilization = 0.8;
            problem = problem.with_supply(supply).unwrap();
        }
        let Some(floor) = robnet_modular::floor(&problem, &Settings::new()).unwrap() else { continue };
        let optimum = optimum_of(&plain_model(&problem, &Settings::new()).unwrap());
        assert!(at_most(floor.value, optimum * (1.0 + 1e-5) + 1e-7), "seed {seed}: {} above {optimum}", floor.value);
        count += 1;
        near += usize::from(floor.value >= 0.9 * optimum);
        let plan = robnet_survive::solve(&problem, &Options::default()).unwrap().solved().unwrap().plan.clone();
        assert_verified(&problem, Outcome::proven(plan, floor).solved().unwrap());
    }
    assert!(count >= 6 && 10 * near >= 8 * count, "{near} of {count} are near");
}
