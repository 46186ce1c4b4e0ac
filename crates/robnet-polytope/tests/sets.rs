//! Each kind of set against the same set written another way.

use proptest::prelude::*;
use robnet_lp::{Model, Var, sum};
use robnet_polytope::*;

/// The budget set with `z` as auxiliary variables, which no closed form serves.
fn budget_as_model(nominal: &[f64], deviation: &[f64], gamma: f64) -> Polytope {
    let mut model = Model::new();
    let d: Vec<Var> = (0..nominal.len()).map(|i| model.variable(("d", i), ..)).collect();
    let z: Vec<Var> = (0..nominal.len()).map(|i| model.variable(("z", i), 0.0..=1.0)).collect();
    for i in 0..nominal.len() {
        model.row(("define", i), d[i].equals(nominal[i] + deviation[i] * z[i]));
    }
    model.row("budget", sum(z).le(gamma));
    Polytope::from_model(&model, &d).unwrap()
}

/// With Γ a multiple of a half, every vertex lies on the grid of halves.
fn budget_as_hull(nominal: &[f64], deviation: &[f64], gamma: f64) -> Polytope {
    let grid = (0..3usize.pow(nominal.len() as u32))
        .map(|code| (0..nominal.len()).map(|i| (code / 3usize.pow(i as u32) % 3) as f64 / 2.0).collect::<Vec<_>>());
    let points = grid
        .filter(|z| z.iter().sum::<f64>() <= gamma)
        .map(|z| (0..z.len()).map(|i| nominal[i] + z[i] * deviation[i]).collect());
    Polytope::hull(points.collect()).unwrap()
}

fn vectors(range: std::ops::Range<i8>) -> impl Strategy<Value = Vec<f64>> {
    prop::collection::vec(range.prop_map(f64::from), 4)
}

proptest! {
    #![proptest_config(ProptestConfig::with_cases(64))]

    #[test]
    fn three_descriptions_of_a_budget_set_agree(nominal in vectors(-3..9), deviation in vectors(-2..4), halves in 0..10u8, weights in vectors(-3..5), target in vectors(-3..9)) {
        let gamma = f64::from(halves) / 2.0;
        let closed = Polytope::budget(nominal.clone(), deviation.clone(), gamma).unwrap();
        let best = closed.maximize(&weights).unwrap();
        let moving = if halves == 0 { 0 } else { deviation.iter().filter(|&&step| step != 0.0).count() };
        for set in [closed.clone(), budget_as_model(&nominal, &deviation, gamma), budget_as_hull(&nominal, &deviation, gamma)] {
            prop_assert!((set.maximize(&weights).unwrap().value - best.value).abs() < 1e-7);
            let sparse = set.max_value(&[(3, weights[3]), (1, weights[1])]).unwrap();
            prop_assert!((sparse - closed.maximize(&[0.0, weights[1], 0.0, weights[3]]).unwrap().value).abs() < 1e-7);
            prop_assert!((set.nearest(&target).unwrap().distance - closed.nearest(&target).unwrap().distance).abs() < 1e-7);
            prop_assert!(set.contains(&best.point, 1e-7).unwrap());
            prop_assert_eq!(set.affine_hull().unwrap().directions.len(), moving);
            for point in set.sample(3, 5).unwrap() {
                prop_assert!(closed.contains(&point, 1e-7).unwrap());
            }
        }
    }

    #[test]
    fn admitted_points_lie_in_the_set(values in vectors(-2..7), packing: bool) {
        let mut model = Model::new();
        let d: Vec<Var> = (0..4).map(|i| model.variable(("d", i), 1.0..)).collect();
        model.row("a", (d[0] + d[1] + d[2]).le(6.0));
        model.row("b", if packing { (d[2] + 2.0 * d[3]).le(7.0) } else { (d[2] + 2.0 * d[3]).equals(7.0) });
        let set = Polytope::from_model(&model, &d).unwrap();
        let Description::System(system) = set.description() else { unreachable!() };
        prop_assert_eq!(system.is_packing(), packing);
        prop_assert!(set.contains(&system.admit(&values).unwrap(), 1e-7).unwrap());
    }
}

#[test]
fn the_affine_hull_finds_implied_equalities_at_any_scale() {
    let mut model = Model::new();
    let [a, b, tiny, pinned] = ["a", "b", "tiny", "pinned"].map(|name| model.variable(name, 0.0..));
    model.row("at most", (a + 2.0 * b).le(2e6));
    model.row("at least", (a + 2.0 * b).ge(2e6));
    model.row("tiny", tiny.le(1e-4));
    model.row("pinned", pinned.equals(3.0));
    let set = Polytope::from_model(&model, &[a, b, tiny, pinned]).unwrap();
    let hull = set.affine_hull().unwrap();
    assert!(set.contains(&hull.origin, 1e-6).unwrap());
    let [slope, alone] = &hull.directions[..] else { panic!("{hull:?}") };
    assert_eq!(alone, &[(2, 1.0)]);
    assert!(slope.len() == 2 && slope.iter().map(|&(i, step)| step * [1.0, 2.0][i]).sum::<f64>().abs() < 1e-9);
}

#[test]
fn samples_depend_on_the_seed_alone() {
    let set = Polytope::between(vec![0.0; 5], vec![1.0; 5]).unwrap();
    assert_eq!(set.sample(4, 1).unwrap(), set.sample(4, 1).unwrap());
    assert_ne!(set.sample(4, 1).unwrap(), set.sample(4, 2).unwrap());
}

#[test]
fn empty_and_unbounded_sets_say_why() {
    let message = |result: Result<Polytope, PolytopeError>| result.unwrap_err().to_string();
    assert_eq!(message(Polytope::hull(vec![])), "the set is empty: it is the hull of no points");
    assert_eq!(
        message(Polytope::budget(vec![1.0], vec![1.0], -1.0)),
        "the set is empty: the budget Γ is -1, but cannot be negative"
    );
    assert_eq!(
        message(Polytope::between(vec![2.0], vec![1.0])),
        "the set is empty: coordinate 0 must be at least 2 and at most 1"
    );
    assert_eq!(
        message(Polytope::point(vec![f64::NAN])),
        "coordinate 0 of the lower corner is NaN, which is not a finite number"
    );
    assert_eq!(message(Polytope::hull(vec![vec![1.0], vec![]])), "point 1 has 0 coordinates, but the set has 1");

    let mut model = Model::new();
    let [x, y] = ["x", "y"].map(|name| model.variable(name, 0.0..));
    let z = model.variable("z", ..);
    model.row("cap", x.le(1.0));
    assert_eq!(
        message(Polytope::from_model(&model, &[x, y])),
        r#"the set is unbounded: nothing limits "y" from above"#
    );
    model.row("bystander", (y + z).le(9.0));
    assert_eq!(
        message(Polytope::from_model(&model, &[x, z])),
        r#"the set is unbounded: nothing limits "z" from below"#
    );
    assert_eq!(Polytope::from_model(&model, &[x]).unwrap().maximize(&[1.0]).unwrap().value, 1.0);
    model.row("floor", x.ge(y + 2.0));
    assert_eq!(
        message(Polytope::from_model(&model, &[x])),
        r#"the set is empty: no point within the variables' bounds meets "cap" and "floor""#
    );
}
