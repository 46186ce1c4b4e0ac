//! The rule for status and gap, in any units.

use robnet_core::{Standing, Status, gap};

#[test]
fn the_rule_is_the_same_in_every_unit() {
    for unit in (-30..=30).map(|decade| 10f64.powi(decade)) {
        let standing = |bound: f64| Standing::of(unit, bound * unit);
        assert_eq!(standing(1.0 - 9e-7).status, Status::Optimal);
        assert_eq!(standing(1.0 - 2e-6).status, Status::Feasible);
        assert_eq!((standing(1.0 + 9e-7).status, standing(1.0 + 9e-7).bound), (Status::Optimal, unit));
        assert_eq!((standing(-1.0).bound, standing(-1.0).defect), (0.0, None));
        assert!((gap(unit, 0.75 * unit) - 0.25).abs() < 1e-12);
    }
}

#[test]
fn a_bound_above_the_objective_is_a_defect() {
    for (objective, bound) in [(1.0, 1.0 + 2e-6), (0.0, 1e-300), (1.0, f64::INFINITY), (1.0, f64::NAN)] {
        let standing = Standing::of(objective, bound);
        assert_eq!((standing.status, standing.bound), (Status::Feasible, 0.0));
        assert!(standing.defect.unwrap().to_string().contains("defect"));
    }
}

#[test]
fn nothing_is_better_than_zero() {
    assert!(Standing::of(0.0, 0.0).is_optimal());
}
