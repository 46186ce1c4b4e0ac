//! One suite for every back end in the build. Where one lacks something, it must say so.

#[path = "backends/spread.rs"]
mod spread;
#[path = "backends/stops.rs"]
mod stops;

use std::process::Command;

use proptest::prelude::*;
use robnet_lp::*;

fn outcomes(model: &Model) -> impl Iterator<Item = (Solver, Outcome)> {
    Solver::built().filter_map(|solver| match model.solve(&Options::new().with_solver(solver)) {
        Err(LpError::Unsupported { what: "integer variables", .. }) if !solver.takes_integers() => None,
        result => Some((solver, result.unwrap())),
    })
}

#[track_caller]
fn assert_optimum(model: &Model, expected: f64) {
    for (solver, outcome) in outcomes(model) {
        let Outcome::Optimal(best) = outcome else { panic!("{solver}: {outcome:?}") };
        for value in [best.objective(), best.bound().unwrap()] {
            assert!((value - expected).abs() <= 1e-7 * expected.abs().max(1.0), "{solver}: {value} for {expected}");
        }
    }
}

#[test]
fn optimal_with_bounds_and_a_constant() {
    let mut model = Model::new();
    let x = model.variable("x", 0.0..);
    let y = model.variable("y", 0.0..=3.0);
    let fixed = model.variable("fixed", 2.0..=2.0);
    model.row("a", (x + y + x - x).le(fixed + 2.0));
    model.row("b", (2.0 * x + y).ge(2.0));
    model.maximize(x + 2.0 * y + 10.0);
    assert_optimum(&model, 17.0);
}

#[test]
fn free_variables_and_equalities() {
    let mut model = Model::new();
    let [x, y] = ["x", "y"].map(|name| model.variable(name, ..));
    let z = model.variable("z", ..=-1.0);
    model.row("sum", (x + y).equals(-4.0));
    model.row("again", (2.0 * x + 2.0 * y).equals(-8.0));
    model.row("difference", (x - y).equals(2.0));
    model.minimize(y - z);
    assert_optimum(&model, -2.0);
}

#[test]
fn infeasible_even_with_an_improving_direction() {
    let mut model = Model::new();
    let [x, y, z] = ["x", "y", "z"].map(|name| model.variable(name, 0.0..));
    model.row("low", (x + y).le(1.0));
    model.row("high", (x + y).ge(2.0));
    for objective in [x + y, -z] {
        model.minimize(objective);
        for (solver, outcome) in outcomes(&model) {
            assert!(matches!(outcome, Outcome::Infeasible), "{solver}: {outcome:?}");
        }
    }
}

#[test]
fn unbounded() {
    let mut model = Model::new();
    let [x, y] = ["x", "y"].map(|name| model.variable(name, 0.0..));
    model.row("close", (x - y).le(1.0));
    model.maximize(x + y);
    for (solver, outcome) in outcomes(&model) {
        assert!(matches!(outcome, Outcome::Unbounded), "{solver}: {outcome:?}");
    }
    assert_optimum(&model.recession_cone(), 2.0);
}

#[test]
fn empty_rows_and_empty_models() {
    let mut model = Model::new();
    model.minimize(3.0);
    assert_optimum(&model, 3.0);
    let x = model.variable("x", 1.0..=5.0);
    model.variable("unused", ..);
    model.minimize(x);
    model.row("holds", (x - x).le(1.0));
    assert_optimum(&model, 1.0);
    model.row("fails", Expr::default().ge(1.0));
    assert!(outcomes(&model).all(|(_, outcome)| matches!(outcome, Outcome::Infeasible)));
}

#[test]
fn integers() {
    let mut model = Model::new();
    let [x, y] = ["x", "y"].map(|name| model.integer(name, 0.0..));
    let rest = model.variable("rest", 0.0..=0.5);
    model.row("a", (6.0 * x + 4.0 * y).le(24.0));
    model.row("b", (x + 2.0 * y + rest).le(6.0));
    model.maximize(5.0 * x + 4.0 * y + rest);
    assert_optimum(&model, 20.5);
    let refusal = model.solve(&Options::new().with_solver(Solver::Clarabel)).unwrap_err();
    assert_eq!(refusal.to_string(), "clarabel does not offer integer variables");
    model.row("odd", (2.0 * x + 2.0 * y).equals(3.0));
    assert!(outcomes(&model).all(|(_, outcome)| matches!(outcome, Outcome::Infeasible)));
}

#[test]
fn duals_are_the_slopes_of_the_optimum() {
    let mut model = Model::new();
    let [x, y, z] = ["x", "y", "z"].map(|name| model.variable(name, 0.0..));
    model.row("empty", Expr::default().le(1.0));
    let rows = [
        model.row("demand", (1000.0 * x + 1000.0 * y).ge(10_000.0)),
        model.row("cheap", x.le(4.0)),
        model.row("tied", z.equals(2.0)),
        model.row("loose", y.le(100.0)),
    ];
    for sign in [1.0, -1.0] {
        let cost = 2.0 * x + 5.0 * y + 7.0 * z;
        if sign > 0.0 {
            model.minimize(cost)
        } else {
            model.maximize(-cost)
        }
        for solver in Solver::built() {
            let result = model.solve(&Options::new().with_solver(solver).with_duals());
            if !solver.gives_duals() {
                assert_eq!(result.unwrap_err(), LpError::Unsupported { solver, what: "duals" });
                continue;
            }
            let best = result.unwrap().into_solution().unwrap();
            for (row, slope) in rows.into_iter().zip([0.005, -3.0, 7.0, 0.0]) {
                assert!((best.dual(row).unwrap() - sign * slope).abs() < 1e-6, "{solver}: {:?}", best.dual(row));
            }
        }
    }
}

#[test]
fn large_demands_beside_small_costs() {
    let mut model = Model::new();
    let share = model.variable("share", 0.0..=1.0);
    let [near, far] = ["near", "far"].map(|name| model.variable(name, 0.0..));
    model.row("near", (3e6 * share + 1.2e6).le(near));
    model.row("far", (3e6 * (1.0 - share)).le(far));
    model.row("room", near.le(2.2e6));
    model.minimize(1e-3 * near + 1.001e-3 * far);
    assert_optimum(&model, 2200.0 + 2002.0);
}

#[test]
fn a_growing_model_follows_its_rows() {
    for solver in Solver::built().chain([Solver::Auto]) {
        let mut model = Model::new();
        let [x, y] = ["x", "y"].map(|name| model.variable(name, 0.0..));
        model.maximize(x + 2.0 * y);
        let mut growing = GrowingModel::new(model, Options::new().with_solver(solver));
        assert!(matches!(growing.solve().unwrap(), Outcome::Unbounded), "{solver}");
        for (row, optimum) in [((x + y).le(4.0), 8.0), ((1e6 * y).le(3e6), 7.0), (x.equals(0.5), 6.5)] {
            growing.row("cut", row);
            let Outcome::Optimal(solution) = growing.solve().unwrap() else { panic!("{solver}") };
            assert!((solution.objective() - optimum).abs() < 1e-6, "{solver}");
        }
        growing.row("too_much", y.ge(5.0));
        assert!(matches!(growing.solve().unwrap(), Outcome::Infeasible), "{solver}");
    }
}

#[test]
fn a_start_does_not_change_the_optimum() {
    let mut model = Model::new();
    let [x, y] = ["x", "y"].map(|name| model.integer(name, 0.0..=9.0));
    let z = model.variable("z", 0.0..);
    model.row("room", (2.0 * x + 3.0 * y + 1e-3 * z).equals(12.5));
    model.maximize(3.0 * x + 4.0 * y);
    for solver in Solver::built().filter(|solver| solver.takes_integers()) {
        let mut options = Options::new().with_solver(solver);
        options.start = Some(vec![0.0, 4.0, 500.0]);
        let Outcome::Optimal(best) = model.solve(&options).unwrap() else { panic!("{solver}") };
        assert_eq!(best.objective(), 18.0, "{solver}");
    }
}

#[test]
fn bad_numbers_and_missing_back_ends_are_named() {
    let mut model = Model::new();
    let x = model.variable("x", 0.0..);
    model.row(("limit", 3), (f64::NAN * x).le(1.0));
    let error = model.solve(&Options::new()).unwrap_err().to_string();
    assert_eq!(error, r#"the coefficient of "x" in row "limit(3)" has the value NaN, which is not a finite number"#);
    for solver in [Solver::Cbc, Solver::Highs] {
        let result = Model::new().solve(&Options::new().with_solver(solver));
        assert_eq!(
            result.err(),
            (!Solver::built().any(|built| built == solver)).then_some(LpError::NotBuilt { solver })
        );
    }
}

/// The harness captures only Rust's printing, so the suite runs again in a child process.
#[test]
fn nothing_is_written_to_stdout() {
    let child = Command::new(std::env::current_exe().unwrap())
        .args(["--nocapture", "--quiet", "--skip", "nothing_is_written", "--skip", "large_lp", "--skip", "spread::"])
        .output()
        .unwrap();
    assert!(child.status.success());
    let stdout = String::from_utf8(child.stdout).unwrap();
    let from_the_harness = |line: &&str| {
        line.starts_with("running ") || line.starts_with("test result: ") || line.chars().all(|c| c == '.')
    };
    assert_eq!(stdout.lines().find(|line| !from_the_harness(line)), None);
}

proptest! {
    #![proptest_config(ProptestConfig::with_cases(48))]

    /// The greedy rule solves a fractional knapsack, whatever the units.
    #[test]
    fn units_do_not_change_the_optimum(items in prop::collection::vec((1..20u8, 1..20u8, -6..7i32), 1..8), row_unit in -6..7i32, cost_unit in -6..7i32) {
        let mut model = Model::new();
        let (mut weight, mut worth) = (Expr::default(), Expr::default());
        for (item, &(size, value, unit)) in items.iter().enumerate() {
            let unit = 10f64.powi(unit);
            let amount = model.variable(("amount", item), 0.0..=unit);
            weight += amount * (f64::from(size) / unit);
            worth += amount * (f64::from(value) / unit);
        }
        model.row("room", (weight * 10f64.powi(row_unit)).le(25.0 * 10f64.powi(row_unit)));
        model.maximize(worth * 10f64.powi(cost_unit));

        let mut items: Vec<(f64, f64)> = items.iter().map(|item| (item.0.into(), item.1.into())).collect();
        items.sort_by(|a, b| (b.1 / b.0).total_cmp(&(a.1 / a.0)));
        let take = |(room, total): (f64, f64), &(size, value): &(f64, f64)| (room - size.min(room), total + value * size.min(room) / size);
        let greedy = items.iter().fold((25.0, 0.0), take).1;
        for (solver, outcome) in outcomes(&model) {
            let found = outcome.into_solution().unwrap().objective() / 10f64.powi(cost_unit);
            prop_assert!((found - greedy).abs() < 1e-6 * greedy, "{solver}: {found} for {greedy}");
        }
    }
}
