//! The two methods against each other, and the shape of the counterpart.

use proptest::prelude::*;
use robnet_lp::Model;
use robnet_robust::*;

const METHODS: [Method; 2] = [Method::Dual, Method::Cuts];

fn numbers(range: std::ops::Range<i8>, count: usize) -> impl Strategy<Value = Vec<f64>> {
    prop::collection::vec(range.prop_map(f64::from), count)
}

/// Sets of each kind in three dimensions.
fn sets() -> impl Strategy<Value = Polytope> {
    let budget = (numbers(-1..3, 3), numbers(-2..3, 3), 0..8u8).prop_map(|(nominal, deviation, halves)| {
        Polytope::budget(nominal, deviation, f64::from(halves) / 2.0).unwrap()
    });
    let hull = prop::collection::vec(numbers(-2..4, 3), 1..5).prop_map(|points| Polytope::hull(points).unwrap());
    let system = (numbers(1..4, 4), any::<bool>()).prop_map(|(c, flat)| {
        let mut model = Model::new();
        let d = [model.variable("a", ..), model.variable("b", 0.0..), model.variable("c", ..=1.0)];
        let helper = model.variable("helper", 0.0..=c[0]);
        model.row("follows", (d[0] + 1.0).equals(helper));
        model.row("floor", d[2].ge(-c[1]));
        let total = c[2] * d[1] + helper;
        model.row("total", if flat { total.equals(c[3]) } else { total.le(c[3]) });
        Polytope::from_model(&model, &d).unwrap()
    });
    prop_oneof![budget, hull, system]
}

/// A set, then for two variables and the constant: the certain part and three parameters' weights.
type RandomRow = (Polytope, Vec<f64>);

fn side(row: &RandomRow, x: [Var; 2], param: impl Fn(usize, robnet_lp::Expr) -> UncertainExpr) -> UncertainExpr {
    let part = |k: usize| row.1[3 * k] * x[0] + row.1[3 * k + 1] * x[1] + row.1[3 * k + 2];
    sum((0..3).map(|i| param(i, part(i + 1)))) + part(0)
}

fn model_with(costs: &[f64]) -> (RobustModel, [Var; 2]) {
    let mut model = RobustModel::new();
    let x = [model.variable("free", ..), model.variable("signed", 0.0..)];
    model.minimize(costs[0] * x[0] + costs[1] * x[1]);
    (model, x)
}

proptest! {
    #[test]
    fn duality_equals_cutting_planes(rows in prop::collection::vec((sets(), numbers(-2..3, 12)), 1..4), costs in numbers(-3..4, 2)) {
        let (mut model, x) = model_with(&costs);
        let handles: Vec<_> = rows.iter().map(|row| model.for_all(&row.0, "row", side(row, x, |i, part| Param::new(i) * part).le(9.5))).collect();
        match METHODS.map(|method| model.solve(method, &Options::new()).unwrap()) {
            [Outcome::Optimal(dual), Outcome::Optimal(cuts)] => {
                prop_assert!((dual.objective() - cuts.objective()).abs() < 1e-6);
                for &row in &handles {
                    prop_assert!(dual.worst_case(row).unwrap().slack > -1e-6 && cuts.worst_case(row).unwrap().slack > -1e-6);
                }
            }
            [Outcome::Infeasible, Outcome::Infeasible] | [Outcome::Unbounded, Outcome::Unbounded] => {}
            other => prop_assert!(false, "{other:?}"),
        }
    }

    #[test]
    fn the_supports_alone_give_the_optimum(rows in prop::collection::vec((sets(), numbers(-2..3, 12)), 1..4), costs in numbers(-3..4, 2), cuts: bool) {
        let boxed = || {
            let (mut model, x) = model_with(&costs);
            for (name, constraint) in [("a", x[0].le(9.0)), ("b", x[0].ge(-9.0)), ("c", x[1].le(9.0))] {
                model.row(name, constraint);
            }
            (model, x)
        };
        let (mut model, x) = boxed();
        let handles: Vec<_> = rows.iter().map(|row| model.for_all(&row.0, "row", side(row, x, |i, part| Param::new(i) * part).le(30.5))).collect();
        let best = model.solve(METHODS[usize::from(cuts)], &Options::new().with_duals()).unwrap().into_solution().unwrap();

        let (mut relaxed, x) = boxed();
        for (row, handle) in rows.iter().zip(handles) {
            if let Some(support) = best.support(handle).unwrap() {
                prop_assert!(row.0.contains(&support.point, 1e-6).unwrap());
                relaxed.for_all(&row.0, "row", side(row, x, |i, part| (support.point[i] * part).into()).le(30.5));
            }
        }
        let bound = relaxed.solve(Method::Dual, &Options::new()).unwrap().into_solution().unwrap().objective();
        prop_assert!((bound - best.objective()).abs() < 1e-5, "{bound} for {}", best.objective());
    }
}

#[test]
fn an_equality_binds_on_the_affine_hull_only() {
    let segment = Polytope::hull(vec![vec![1.0, 0.0], vec![0.0, 1.0]]).unwrap();
    let build = |matched: bool| {
        let mut model = RobustModel::new();
        let rule = model.rule("rule", [Param::new(0)]);
        if matched {
            model.identity("follow", &rule, Param::new(1));
        } else {
            model.for_all(&segment, "follow", rule.clone().equals(Param::new(1)));
        }
        (model, rule)
    };
    for method in METHODS {
        let (model, rule) = build(false);
        let found = model.solve(method, &Options::new()).unwrap().into_solution().unwrap().function(&rule);
        assert!((found.at(&[0.25, 0.75]) - 0.75).abs() < 1e-9 && (found.constant - 1.0).abs() < 1e-9);
        assert!(matches!(build(true).0.solve(method, &Options::new()).unwrap(), Outcome::Infeasible));
    }
}

#[test]
fn integers_slacks_and_worst_cases() {
    let weights = Polytope::budget(vec![2.0, 3.0], vec![1.0, 2.0], 1.0).unwrap();
    let mut model = RobustModel::new();
    let [a, b] = ["a", "b"].map(|name| model.integer(name, 0.0..=3.0));
    let room = model.for_all(&weights, "room", (Param::new(0) * a + b * Param::new(1)).le(12.5));
    model.maximize(2.0 * a + 3.0 * b);
    for method in METHODS {
        let best = model.solve(method, &Options::new()).unwrap().into_solution().unwrap();
        assert_eq!((best[a], best[b]), (3.0, 1.0));
        let worst = best.worst_case(room).unwrap();
        assert_eq!((worst.point, worst.slack), (vec![3.0, 3.0], 0.5));
    }
}

#[test]
fn the_counterpart_grows_with_the_row_not_with_the_set() {
    let set = Polytope::budget(vec![1.0; 10_000], vec![0.5; 10_000], 1.5).unwrap();
    let mut model = RobustModel::new();
    let [x, y] = ["x", "y"].map(|name| model.variable(name, 0.0..));
    let [a, b, c] = [7, 70, 700].map(Param::new);
    model.for_all(&set, "shared", (a * x + b * y - c * x).le(4.0));
    model.for_all(&set, "alone", (a * y).le(3.0));
    model.maximize(x + y);
    insta::assert_snapshot!(model.counterpart().unwrap());
}

#[test]
fn a_parameter_outside_its_set_is_an_error() {
    let mut model = RobustModel::new();
    model.for_all(&Polytope::point(vec![1.0]).unwrap(), ("limit", 2), Param::new(1).le(1.0));
    for method in METHODS {
        let error = model.solve(method, &Options::new()).unwrap_err();
        assert_eq!(error.to_string(), r#"row "limit(2)" uses parameter 1, but its set has only 1 coordinates"#);
    }
}
